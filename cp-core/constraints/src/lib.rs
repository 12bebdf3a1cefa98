//! The propagators, normal forms and encodings of Arcwise.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{lists, modular, platform, sorting};
use arcwise_kernel::{domain, propagation, state, view};

pub mod encode;
pub mod form;
pub mod propagators;
