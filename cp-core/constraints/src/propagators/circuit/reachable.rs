//! Connectivity for `subcircuit`: the cycle stays within the component of a node that it must visit.

use super::nodes::Nodes;
use crate::domain::Events;
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::view::{Affine, View};

#[derive(Clone)]
pub(super) struct Reachable<const WORDS: usize> {
    next: Vec<Affine>,
    all: Nodes<WORDS>,
    arcs: Vec<Nodes<WORDS>>,
}

impl<const WORDS: usize> Reachable<WORDS> {
    pub(super) fn new(next: Vec<Affine>) -> Self {
        Self { all: Nodes::below(next.len()), arcs: vec![Nodes::NONE; next.len()], next }
    }

    fn reached_from(&self, root: usize) -> Nodes<WORDS> {
        let (mut reached, mut done) = (Nodes::only(root), Nodes::NONE);
        while let Some(node) = (reached - done).first() {
            (reached, done) = (reached | self.arcs[node], done | Nodes::only(node));
        }
        reached
    }

    fn leading_to(&self, root: usize) -> Nodes<WORDS> {
        let (mut leading, mut before) = (Nodes::only(root), Nodes::NONE);
        while leading != before {
            before = leading;
            for node in (self.all - leading).iter() {
                if !(self.arcs[node] & leading).is_empty() {
                    leading = leading | Nodes::only(node);
                }
            }
        }
        leading
    }
}

impl<const WORDS: usize> Propagator for Reachable<WORDS> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::Quadratic);
        setup.watch_all(&self.next, Events::ANY);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (next, all) = (&self.next, self.all);
        let Some(root) = (0..next.len()).find(|&node| !engine.contains(next[node], node as i64)) else {
            return Ok(Progress::Fixpoint);
        };
        for (arcs, &x) in self.arcs.iter_mut().zip(next) {
            *arcs = Nodes::domain_of(engine, x) & all;
        }
        let (reached, leading) = (self.reached_from(root), self.leading_to(root));
        for (inside, sources) in [(reached, reached), (leading, all - leading)] {
            for node in (all - inside).iter() {
                engine.fix(next[node], node as i64, |why| {
                    why.push(next[root].differs_from(root as i64));
                    sources.explain_no_arcs(why, next, all - sources);
                })?;
            }
        }
        Ok(Progress::NoFixpoint)
    }
}
