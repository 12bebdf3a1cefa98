//! A quantity that builds up along the arcs of a tour, such as time or load.

use std::sync::Arc;

use crate::domain::Events;
use crate::propagation::{Conflict, Engine, Inequalities, Progress, Propagation, Propagator, Setup};
use crate::view::{Affine, Opposite, View};

/// `leave[i] + steps[i][next[i]] <= reach[next[i]]` for each node `i` that is not its own successor.
///
/// It removes the arcs that the bounds rule out, and passes bounds along those that are fixed.
#[derive(Clone)]
pub struct Transits {
    /// Each is the index of a node.
    pub next: Vec<Affine>,
    pub leave: Vec<Affine>,
    pub reach: Vec<Affine>,
    /// A square matrix by rows. Without one, every step is 0.
    pub steps: Option<Arc<[i64]>>,
}

impl Transits {
    #[inline]
    fn step(&self, from: usize, to: usize) -> i64 {
        self.steps.as_ref().map_or(0, |steps| steps[from * self.next.len() + to])
    }

    /// Filters an arc that is still possible.
    #[inline]
    fn check_arc<E: Engine>(&self, engine: &mut E, from: usize, to: usize) -> Result<(), Conflict> {
        if from == to {
            return Ok(());
        }
        let (next, leave, reach) = (self.next[from], self.leave[from], self.reach[to]);
        let step = self.step(from, to);
        let (earliest, latest) = (engine.min(leave) + step, engine.max(reach) - step);
        if engine.min(leave) > latest {
            return engine.remove(next, to as i64, |why| {
                why.push(leave.at_least(latest + 1));
                why.max_of(reach);
            });
        }
        if !engine.is_fixed(next) {
            return Ok(());
        }
        for (source, conclusion) in
            [(leave, reach.at_least(earliest)), (Affine::of(Opposite(reach)), leave.at_most(latest))]
        {
            engine.enforce(conclusion, |why| {
                why.value_of(next);
                why.min_of(source);
                if leave.factor.abs() == 1 && reach.factor.abs() == 1 {
                    why.last_slides();
                }
            })?;
        }
        Ok(())
    }
}

impl Propagator for Transits {
    /// A node's tag asks for the arcs out of it, and that plus the number of nodes for the arcs into it.
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for node in 0..self.next.len() {
            setup.watch_tagged(self.next[node], Events::FIX, node);
            setup.watch_tagged(self.leave[node], Events::MIN, node);
            setup.watch_tagged(self.reach[node], Events::MAX, self.next.len() + node);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        while let Some(tag) = engine.next_changed().filter(|_| !engine.should_stop()) {
            if let Some(to) = tag.checked_sub(self.next.len()) {
                for (from, &next) in self.next.iter().enumerate() {
                    if engine.contains(next, to as i64) {
                        self.check_arc(engine, from, to)?;
                    }
                }
            } else {
                let mut successor = Some(engine.min(self.next[tag]));
                while let Some(to) = successor {
                    self.check_arc(engine, tag, to as usize)?;
                    successor = engine.next_value(self.next[tag], to + 1);
                }
            }
        }
        Ok(Progress::NoFixpoint)
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        for (from, &next) in self.next.iter().enumerate() {
            let Some(to) = out.store.value(next).map(|to| to as usize).filter(|&to| to != from) else {
                continue;
            };
            let terms = [self.leave[from], Affine::of(Opposite(self.reach[to]))];
            out.sum_at_most(2, &|position| terms[position], -self.step(from, to), &[next.equals(to as i64)]);
        }
    }
}
