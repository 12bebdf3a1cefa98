//! Watching a search: every node, and which constraint removed which values.

mod html;
mod names;
mod observer;
mod profile;
mod trace;

pub use html::SearchTree;
pub(super) use observer::Notifier;
pub use observer::{Node, NodeKind, Observer, Removal};
pub use profile::{Profile, ProfileLine};
pub use trace::Trace;
