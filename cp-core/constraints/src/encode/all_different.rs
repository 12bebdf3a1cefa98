//! `all_different` and `circuit`.

use super::encoder::Encoder;
use crate::domain::{Atom, Domain};
use crate::form::HallSets;
use crate::propagators::{
    AllDifferentByValue, BackOff, ByBounds, ByDomain, ByValueExcept, Circuit, union_of,
};
use crate::sorting::sort_by_key;
use crate::view::{Affine, View};

/// The longest permutation whose values each get a clause, which takes memory in the square of its length.
const MAX_COVERED: usize = 128;
/// The longest list that gets a matching, or a count of its values that heeds holes, unasked.
/// Either may visit every value of every view.
const MAX_MATCHED: usize = 1024;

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
        sort_by_key(&mut sorted, key);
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
        if views.len() < 3 {
            return;
        }
        let (by_bounds, by_domain) =
            (|| ByBounds::new(views.to_vec()), || ByDomain::new(views.to_vec(), except));
        match (hall_sets, except) {
            (HallSets::Singletons, _) => {}
            (HallSets::Intervals, None) => self.propagator(by_bounds()),
            _ => return self.propagator(by_domain()),
        }
        // Clauses cannot count, so learning gets the stronger stages as long as they pay, unless asked not to.
        if self.learns() && may_count_values {
            if (hall_sets, except) == (HallSets::Singletons, None) {
                self.propagator(BackOff::new(by_bounds()));
            }
            if views.len() <= MAX_MATCHED {
                self.propagator(BackOff::new(by_domain()));
            }
        }
    }

    /// Fails if the views have too few values together. If they have none to spare, learning is told that each
    /// is taken.
    fn count_values(&mut self, views: &[Affine]) {
        let (store, needed) = (&self.compiler.store, views.len() as u64);
        if views.iter().any(|&x| store.size(x) > needed) {
            return;
        }
        let values = if views.len() <= MAX_MATCHED {
            union_of(store, views)
        } else {
            let (min, max) = store.hull(views.iter().copied());
            Domain::interval(min, max)
        };
        if values.size() < needed {
            self.compiler.fact(Atom::FALSE);
        } else if values.size() == needed && views.len() <= MAX_COVERED && self.learns() {
            values.values().for_each(|value| self.learner_clause(views.iter().map(|x| x.equals(value))));
        }
    }

    pub(super) fn circuit(&mut self, next: &[Affine], is_partial: bool) {
        self.install(Circuit { next: next.to_vec(), is_partial, backs_off: self.learns() });
    }
}
