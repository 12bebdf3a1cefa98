//! `all_different` and `circuit`.

use super::encoder::Encoder;
use crate::domain::Atom;
use crate::form::HallSets;
use crate::propagators::{AllDifferentByValue, ByBounds, ByDomain, ByValueExcept, Circuit};
use crate::view::{Affine, View};

/// The longest permutation whose values each get a clause, which takes memory in the square of its length.
const MAX_COVERED: usize = 128;

impl Encoder<'_> {
    pub(super) fn all_different(
        &mut self,
        views: &[Affine],
        except: Option<i64>,
        hall_sets: HallSets,
        may_count_values: bool,
    ) {
        // Search would otherwise try every value of a view that is listed twice.
        let mut sorted = views.to_vec();
        let key = |x: &Affine| (x.base.index(), x.factor, x.shift);
        sorted.sort_unstable_by_key(key);
        for pair in sorted.windows(2).filter(|pair| key(&pair[0]) == key(&pair[1])) {
            self.compiler.fact(except.map_or(Atom::FALSE, |value| pair[0].equals(value)));
        }
        if except.is_none() && may_count_values {
            self.count_values(views);
        }
        match except {
            None => self.install(AllDifferentByValue { views: views.to_vec(), may_fuse: self.fuses() }),
            Some(except) => self.propagator(ByValueExcept { views: views.to_vec(), except }),
        }
        match (hall_sets, except) {
            _ if views.len() < 3 => {}
            (HallSets::Singletons, _) => {}
            (HallSets::Intervals, None) => self.propagator(ByBounds::new(views.to_vec())),
            _ => self.propagator(ByDomain::new(views.to_vec(), except)),
        }
    }

    /// Fails if the range has too few values. If it has none to spare, learning is told that each is taken.
    fn count_values(&mut self, views: &[Affine]) {
        let (min, max) = self.compiler.store.hull(views.iter().copied());
        let values = max.abs_diff(min).saturating_add(1);
        if values < views.len() as u64 {
            self.compiler.fact(Atom::FALSE);
        } else if values == views.len() as u64 && views.len() <= MAX_COVERED && self.learns() {
            (min..=max).for_each(|value| self.learner_clause(views.iter().map(|x| x.equals(value))));
        }
    }

    pub(super) fn circuit(&mut self, next: &[Affine], is_partial: bool) {
        self.install(Circuit { next: next.to_vec(), is_partial });
    }
}
