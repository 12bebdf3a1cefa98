//! Local search by itself, for a fixed amount of work, on models whose optimum a complete search can tell.

mod general;
mod routing;
mod schedule;

use std::rc::Rc;

use super::confirm::Confirmer;
use super::method::Method;
use crate::graph::Outline;
use crate::propagation::{Fixpoint, Mode};
use crate::view::{Affine, IntVar};
use arcwise_core::model::{Builder, Expr, eq};

/// A model, as its outline and with the means to judge proposals.
struct Case {
    builder: Builder,
    cost: IntVar,
    outline: Rc<Outline>,
    confirmer: Confirmer,
}

impl Case {
    fn new(mut builder: Builder, objective: Expr) -> Self {
        let cost = builder.int(-1_000_000..=1_000_000).unwrap();
        builder.post(eq(cost, objective)).unwrap();
        let mut space = builder.problem().compile(Mode::Plain);
        assert_eq!(space.propagate(), Fixpoint::Reached);
        let outline = Rc::new(Outline::new(
            &builder.problem(),
            space.store().clone(),
            Some(Affine::of(cost)),
            Default::default(),
        ));
        Self { builder, cost, outline, confirmer: Confirmer::new(space, Some(Affine::of(cost)), 0) }
    }

    /// The least cost that a method comes to in so many turns, each proposal of which must be a better solution.
    fn best_of(&mut self, method: &mut dyn Method, turns: usize) -> Option<i64> {
        let mut best = None;
        for _ in 0..turns {
            method.search(200_000);
            if let Some(atoms) = method.propose() {
                let solution = self.confirmer.confirm(&atoms, None, best.unwrap_or(i64::MAX));
                let solution = solution.unwrap_or_else(|| panic!("a proposal is no solution below {best:?}"));
                best = Some(solution[self.cost.index()]);
                method.adopt(&solution, true);
            }
        }
        best
    }

    fn optimum(mut self) -> Option<i64> {
        self.builder.minimize(self.cost).unwrap();
        self.builder.build(|_| ()).solve().objective
    }
}
