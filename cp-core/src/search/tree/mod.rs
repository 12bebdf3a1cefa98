//! Plain search: one depth-first tree, and the workers that steer it.
//!
//! `path`, `copies`, `nogoods` and `posted` are what a tree holds. The tree itself is in `state`, `backtrack` and
//! `explore`, each of which uses only those before it. `discrepancies`, `progress` and `stealing` wrap it, and
//! `outline` shows it to a job.

mod backtrack;
mod copies;
mod discrepancies;
mod explore;
mod nogoods;
#[cfg(feature = "checkpoint")]
mod outline;
mod path;
mod posted;
mod progress;
mod state;
mod stealing;

pub(super) use discrepancies::Discrepancies;
pub(super) use progress::Estimating;
pub(super) use state::Tree;
pub(super) use stealing::{Parts, Stealing};
