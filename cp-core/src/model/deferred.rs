//! Declared parts of fleets and schedules. Heuristics read them as they are, and their normal forms, which may be
//! quadratic in their size, are made only when an exact search needs them.

use std::sync::Arc;

use super::Error;
use super::lower::{Lowering, Sharing, Timing};
use super::variables::Variables;
use crate::encode::Problem;
use crate::platform::StopFlag;
use crate::propagation::Owner;
use crate::structures::Declaration;
use crate::view::Affine;

/// Adds the normal forms of a declared part.
pub(super) trait Lower: Fn(&mut Lowering<'_>) -> Result<(), Error> + Send + Sync + 'static {}

impl<F: Fn(&mut Lowering<'_>) -> Result<(), Error> + Send + Sync + 'static> Lower for F {}

pub(super) struct Deferred<F: ?Sized> {
    pub(super) owner: Owner,
    /// Whether it only gives a helper its meaning, and so stays when its owner is left out.
    pub(super) is_definition: bool,
    pub(super) declaration: Declaration<Affine>,
    pub(super) lower: F,
}

/// In the order of posting.
#[derive(Clone, Default)]
pub(crate) struct Declarations(pub(super) Vec<Arc<Deferred<dyn Lower>>>);

impl Declarations {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Declaration<Affine>> {
        self.0.iter().map(|deferred| &deferred.declaration)
    }

    /// The number of statements up to the last that has a part.
    pub(crate) fn statement_count(&self) -> u32 {
        self.0.last().map_or(0, |deferred| deferred.owner.0 + 1)
    }

    /// The definitions, and the parts whose owner is `kept`.
    pub(crate) fn subset(&self, kept: &dyn Fn(Owner) -> bool) -> Self {
        Self(
            self.0
                .iter()
                .filter(|deferred| deferred.is_definition || kept(deferred.owner))
                .cloned()
                .collect(),
        )
    }

    /// Takes back the parts of the statements from `first` on.
    pub(super) fn truncate(&mut self, first: Owner) {
        self.0.truncate(self.0.partition_point(|deferred| deferred.owner < first));
    }

    /// Adds their normal forms to a copy of their model's problem, where those of each statement stay together.
    /// New helpers follow the model's variables. If `stop` is raised, or on an error, some forms are missing.
    pub(crate) fn lower_into(&self, problem: &mut Problem, stop: &StopFlag) -> Result<(), Error> {
        if self.is_empty() {
            return Ok(());
        }
        let (mut variables, mut sharing) =
            (Variables::new(problem.store.variable_count()), Sharing::default());
        let result = self.0.iter().take_while(|_| !stop.is_raised()).try_for_each(|deferred| {
            let timing = Timing::Now(Some(stop));
            let mut lowering = Lowering::new(problem, &mut variables, &mut sharing, deferred.owner, timing);
            let result = match deferred.is_definition {
                true => lowering.defining(&deferred.lower),
                false => (deferred.lower)(&mut lowering),
            };
            sharing.end_statement();
            result
        });
        problem.sort_by_owner();
        result
    }
}
