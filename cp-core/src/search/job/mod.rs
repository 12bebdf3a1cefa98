//! Jobs: searches that outlast a process, by a checkpoint, or span several, over a [`Link`].
//!
//! Each part uses only those before it:
//!
//! - `lock`, `files`: how one run comes to own a checkpoint;
//! - `frontier`, `question`, `progress`, `checkpoint`: what is asked and what is left, as they are stored;
//! - `messages`, `link`: what ranks tell each other;
//! - `share`, `rank`, `follower`: the search threads of any rank, and the loop of those that follow;
//! - `completer`, `ledger`, `team`, `coordinator`: rank 0's books, and its worker, which an ordinary run drives;
//! - `calls`: the public calls.
//!
//! A checkpoint on one machine is a job of one rank.

mod calls;
mod checkpoint;
mod completer;
mod coordinator;
mod files;
mod follower;
mod frontier;
mod ledger;
mod link;
mod lock;
mod messages;
mod progress;
mod question;
mod rank;
mod share;
mod team;

pub use calls::{Job, JobSolutions};
pub use link::Link;
