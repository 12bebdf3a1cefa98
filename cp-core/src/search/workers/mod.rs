//! The techniques that have an engine of their own, each as a worker.
//!
//! Each file has one function that the portfolio calls when the technique's first turn comes. It returns
//! `None`, cheaply, if the technique does not apply. None is asked when every solution is wanted.

pub(super) mod cores;
#[cfg(feature = "local-search")]
pub(super) mod local;
#[cfg(feature = "relaxation")]
pub(super) mod relaxation;
