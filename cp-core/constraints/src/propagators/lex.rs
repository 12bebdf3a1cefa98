//! Lexicographic order, at domain strength (Frisch, Hnich, Kiziltan, Miguel and Walsh,
//! "Global constraints for lexicographic orderings", 2002).

use smallvec::SmallVec;

use crate::domain::{Atom, Events};
use crate::propagation::{Engine, Inequalities, Progress, Propagation, Propagator, Setup, Why};
use crate::state::Rev;
use crate::view::{Affine, Opposite, View};

#[derive(Clone)]
pub struct LexOrder {
    pairs: Vec<(Affine, Affine)>,
    /// Whether it fails when all pairs are equal.
    is_strict: bool,
    /// The pairs before this one are fixed and equal.
    first_open: Rev<usize>,
}

impl LexOrder {
    pub fn new(pairs: Vec<(Affine, Affine)>, is_strict: bool) -> Self {
        Self { pairs, is_strict, first_open: Rev::default() }
    }
}

/// No pair can have its left side less than its right.
fn none_less(pairs: &[(Affine, Affine)], why: &mut Why<'_>) {
    for &(x, y) in pairs {
        why.min_of(x);
        why.push(y.at_most(why.min(x)));
    }
}

impl Propagator for LexOrder {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for &(x, y) in &self.pairs {
            setup.watch(x, Events::MIN);
            setup.watch(y, Events::MAX);
        }
        self.first_open = setup.reversible(0);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        for open in engine.get(self.first_open)..self.pairs.len() {
            let ((x, y), rest) = (self.pairs[open], &self.pairs[open + 1..]);
            let tied = rest.iter().take_while(|&&(x, y)| engine.min(x) == engine.max(y)).count();
            let must_be_less = rest.get(tied).map_or(self.is_strict, |&(x, y)| engine.min(x) > engine.max(y));
            let reason = |why: &mut Why<'_>| {
                none_less(&self.pairs[..open], why);
                if must_be_less {
                    none_less(&rest[..tied], why);
                    if let Some(&(x, y)) = rest.get(tied) {
                        why.min_of(x);
                        why.push(y.at_most(why.min(x) - 1));
                    }
                }
            };
            let (least, most, gap) = (engine.min(x), engine.max(y), i64::from(must_be_less));
            for (conclusion, premise) in
                [(y.at_least(least + gap), x.at_least(least)), (x.at_most(most - gap), y.at_most(most))]
            {
                engine.enforce(conclusion, |why| {
                    reason(why);
                    why.push(premise);
                })?;
            }
            if engine.min(x) < engine.max(y) {
                engine.set(self.first_open, open);
                return Ok(if engine.max(x) < engine.min(y) {
                    Progress::Subsumed
                } else {
                    Progress::NoFixpoint
                });
            }
        }
        if self.is_strict {
            Err(engine.fail(|why| none_less(&self.pairs, why)))
        } else {
            Ok(Progress::Subsumed)
        }
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let store = out.store;
        let is_tied = |pair: &&(Affine, Affine)| store.min(pair.0) == store.max(pair.1);
        let open = self.pairs.iter().take_while(is_tied).count();
        let Some(&(x, y)) = self.pairs.get(open) else { return };
        let end = open + 1 + self.pairs[open + 1..].iter().take_while(is_tied).count();
        let must_be_less = self.pairs.get(end).map_or(self.is_strict, |&(x, y)| store.min(x) > store.max(y));
        // The other pairs that this rests on are tied, but for a last one in the wrong order.
        let others = self.pairs.iter().enumerate().take(if must_be_less { end + 1 } else { open });
        let mut premises: SmallVec<[Atom; 16]> = SmallVec::new();
        for (position, &(x, y)) in others.filter(|entry| entry.0 != open) {
            premises.extend([x.at_least(store.min(x)), y.at_most(store.min(x) - i64::from(position == end))]);
        }
        let terms = [x, Affine::of(Opposite(y))];
        out.sum_at_most(2, &|position| terms[position], -i64::from(must_be_less), &premises);
    }
}
