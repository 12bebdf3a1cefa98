//! Tasks with precedences and resources as a scheduling problem, and the searches made for that.

mod modes;
mod pairs;
mod project;
mod read;
mod search;
mod serial;
mod tabu;

pub(super) use self::search::ScheduleSearch;
