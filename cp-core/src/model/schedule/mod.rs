//! Tasks and resources: their declarations, what they mean, and their exact encodings.
//!
//! A constraint that must hold declares a part of a schedule, which the heuristics read. It checks its data and its
//! arithmetic at once, in linear time, and defers its encoding until an exact search needs that.

mod calendar;
mod calendar_resources;
mod calendar_tasks;
mod order;
mod propagators;
pub(super) mod resources;
mod sequence;
mod setups;
mod stock;
mod task;
mod task_constraints;

pub use calendar::{Calendar, Step, Steps, Stretch};
pub use calendar_resources::{IntoCapacity, cumulative_tasks, cumulative_while_open};
pub use calendar_tasks::within;
pub use order::{same_order, successors};
pub use resources::{cumulative, cumulative_optional, disjunctive, disjunctive_optional};
pub use sequence::{sequence, sequence_by, sequence_while_open};
pub use stock::stock;
pub use task::{Task, TaskVar};
pub use task_constraints::{alternative, disjunctive_tasks, precedes, span};

use super::globals::{overlaps, unequal_lengths};
use super::{Error, Global, Lowering};
use crate::structures::Declaration;
use crate::structures::schedule::{MAX_TIME, Part};
use crate::view::Affine;

impl Lowering<'_> {
    /// Declares a part whose encoding `lower` adds. The caller has checked that its arithmetic cannot overflow.
    fn declare_part(
        &mut self,
        part: Part<Affine>,
        lower: impl Fn(&mut Lowering<'_>) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        self.defer(Declaration::Schedule(part), lower)
    }

    /// Likewise for a resource or a stock. A schedule has fixed `limits`, and `sizes` that follow from a choice between
    /// two modes. Any other part is lowered at once.
    fn declare_sized_part(
        &mut self,
        part: Part<Affine>,
        (sizes, limits): (&[Affine], &[Affine]),
        lower: impl Fn(&mut Lowering<'_>) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let store = &self.problem.store;
        if sizes.iter().all(|&size| store.size(size) <= 2)
            && limits.iter().all(|&limit| store.is_fixed(limit))
        {
            self.declare_part(part, lower)
        } else {
            lower(self)
        }
    }

    /// An error unless each view lies where the times of a task or their differences do. The encodings add up no more
    /// than three of them.
    fn check_times<'a>(&self, views: impl IntoIterator<Item = &'a Affine>) -> Result<(), Error> {
        let store = &self.problem.store;
        let fits = |&x: &Affine| store.min(x) >= -MAX_TIME && store.max(x) <= 2 * MAX_TIME;
        if views.into_iter().all(fits) { Ok(()) } else { Err(self.overflow()) }
    }
}

fn constant(value: i64) -> Affine {
    Affine::of(crate::view::Constant(value))
}
