//! The propagation and search engine of Arcwise. Depend on `arcwise` instead.
//!
//! Each module uses only those before it: platform, sorting, stride, lists, modular, state, domain, view, propagation,
//! propagators, form, encode, learning, presolve, relaxation, local_search, model, search.

pub mod domain;
mod encode;
mod form;
mod learning;
mod lists;
mod local_search;
pub mod model;
mod modular;
mod platform;
pub mod presolve;
pub mod propagation;
mod propagators;
mod relaxation;
pub mod search;
mod sorting;
pub mod state;
mod stride;
#[cfg(feature = "testing")]
pub mod testing;
pub mod view;
