//! Domains, views, expressions and the propagation engine of Arcwise.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{lists, platform};

pub mod domain;
pub mod expr;
pub mod propagation;
pub mod state;
pub mod view;
