//! `guard => a + b + c == total` at domain strength. A bounds propagator runs beside it.

use crate::domain::{Events, Store};
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::propagators::same_values::MAX_SCANNED;
use crate::view::{Affine, BoolVar, View};

#[derive(Clone)]
pub(crate) struct SupportedSum {
    pub(crate) terms: [Affine; 3],
    pub(crate) total: i64,
    pub(crate) guard: BoolVar,
}

/// Whether `a + b == rest` can hold. Each miss skips to the next value that the other view allows.
fn is_supported(store: &Store, a: Affine, b: Affine, rest: i64) -> bool {
    let mut from = rest - store.max(b);
    for _ in 0..MAX_SCANNED {
        let Some(value) = store.next_value(a, from) else { return false };
        match store.previous_value(b, rest - value) {
            Some(other) if other == rest - value => return true,
            Some(other) => from = rest - other,
            None => return false,
        }
    }
    true
}

impl Propagator for SupportedSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.terms, Events::ANY);
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(Cost::Quadratic);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if !engine.is_true(self.guard) {
            return Ok(Progress::Fixpoint);
        }
        let mut progress = Progress::Fixpoint;
        for turn in 0..3 {
            let [x, a, b] = [0, 1, 2].map(|offset| self.terms[(turn + offset) % 3]);
            if engine.size(x) > MAX_SCANNED {
                progress = Progress::NoFixpoint;
                continue;
            }
            let mut next = Some(engine.min(x));
            while let Some(value) = next.filter(|_| !engine.should_stop()) {
                let rest = self.total - value;
                if !is_supported(engine, a, b, rest) {
                    engine.remove(x, value, |why| {
                        why.literal(self.guard);
                        // Each value of the smaller domain lacks its partner in the other. Beyond a word of
                        // them, the other's bounds and holes are likely to be the shorter list.
                        let (few, many) = if why.size(a) <= why.size(b) { (a, b) } else { (b, a) };
                        why.domain_of(few);
                        if why.size(few) > 64 {
                            return why.domain_of(many);
                        }
                        let mut next = Some(why.min(few));
                        while let Some(value) = next {
                            why.push(many.differs_from(rest - value));
                            next = why.next_value(few, value + 1);
                        }
                    })?;
                }
                next = engine.next_value(x, value + 1);
            }
        }
        Ok(progress)
    }
}
