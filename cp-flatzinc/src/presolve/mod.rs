//! Undoes what flattening did to variables: finds those that are views of others, and Booleans that name a comparison.

mod links;
mod reification;

pub use links::{Link, recover_views};
pub use reification::complete_reifications;
