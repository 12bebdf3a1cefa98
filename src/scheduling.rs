//! Calendars, and capacities that change over time.
//!
//! Tasks are declared by [`Builder::task`](crate::Builder::task) and [`Builder::task_on`](crate::Builder::task_on),
//! and the constraints on them are in [`expr`](crate::expr).

pub use arcwise_core::model::{Calendar, IntoCapacity, Step, Steps, Stretch};
