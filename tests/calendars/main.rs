//! Tasks, calendars and resources: against their definitions, in any unit of time, at any size, and with bad data.

mod cases;
mod faults;
mod random;
mod reasons;
mod size;
mod units;
