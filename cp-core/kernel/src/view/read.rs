//! Reading domains through views.

use super::{Affine, BoolVar, View, sealed::Shape};
use crate::domain::{Atom, Domain, Relation, Store};

/// The view's value when its base is `value`.
#[inline(always)]
pub fn image(view: impl View, value: i64) -> i64 {
    view.factor() * value + view.shift()
}

impl BoolVar {
    /// The statement that this is true.
    #[inline(always)]
    pub fn atom(self) -> Atom {
        let (relation, value) =
            if self.is_negated() { (Relation::AtMost, 0) } else { (Relation::AtLeast, 1) };
        Atom::new(self.base().index(), relation, value)
    }

    /// The literal that an atom on a Boolean is, which its two values do not agree on.
    #[doc(hidden)]
    pub fn of_atom(atom: Atom) -> Self {
        Self::from_code(2 * atom.index() + usize::from(atom.admits(0)))
    }
}

impl Atom {
    /// The same statement about a view that equals the variable.
    #[doc(hidden)]
    pub fn on(self, x: impl View) -> Self {
        let value = self.clamped().value;
        match self.relation {
            Relation::AtLeast => x.at_least(value),
            Relation::AtMost => x.at_most(value),
            Relation::Equal => x.equals(value),
            Relation::NotEqual => x.differs_from(value),
        }
    }
}

impl Store {
    /// The least value.
    #[inline(always)]
    pub fn min<V: View>(&self, x: V) -> i64 {
        if V::IS_CONSTANT {
            x.shift()
        } else {
            image(x, self.bound_of(x.base().index(), usize::from(x.factor() < 0)))
        }
    }

    /// The greatest value.
    #[inline(always)]
    pub fn max<V: View>(&self, x: V) -> i64 {
        if V::IS_CONSTANT {
            x.shift()
        } else {
            image(x, self.bound_of(x.base().index(), usize::from(x.factor() > 0)))
        }
    }

    /// Whether one value is left.
    #[inline(always)]
    pub fn is_fixed(&self, x: impl View) -> bool {
        let [min, max] = self.bounds_of(x.base().index());
        min == max
    }

    /// The value, if only one is left.
    #[inline(always)]
    pub fn value(&self, x: impl View) -> Option<i64> {
        self.is_fixed(x).then(|| self.min(x))
    }

    /// The least and the greatest value of any of the views.
    #[inline]
    #[doc(hidden)]
    pub fn hull(&self, views: impl Iterator<Item: View>) -> (i64, i64) {
        views.fold((i64::MAX, i64::MIN), |(min, max), x| (min.min(self.min(x)), max.max(self.max(x))))
    }

    /// The number of values.
    #[inline(always)]
    pub fn size(&self, x: impl View) -> u64 {
        self.size_of(x.base().index())
    }

    /// Whether `value` is still possible.
    #[inline(always)]
    pub fn contains(&self, x: impl View, value: i64) -> bool {
        !self.refutes(x.equals(value))
    }

    /// Whether the literal is known to be true.
    #[inline(always)]
    pub fn is_true(&self, literal: BoolVar) -> bool {
        let negated = literal.code() & 1;
        self.bound_of(literal.base().index(), negated) != negated as i64
    }

    /// Whether the literal is known to be false.
    #[inline(always)]
    pub fn is_false(&self, literal: BoolVar) -> bool {
        self.is_true(!literal)
    }

    /// The least remaining value that is at least `value`.
    #[inline]
    pub fn next_value(&self, x: impl View, value: i64) -> Option<i64> {
        self.nearest(x.at_least(value)).map(|member| image(x, member))
    }

    /// The greatest remaining value that is at most `value`.
    #[inline]
    pub fn previous_value(&self, x: impl View, value: i64) -> Option<i64> {
        self.nearest(x.at_most(value)).map(|member| image(x, member))
    }

    /// The member nearest to a bound that it admits.
    #[inline(always)]
    #[doc(hidden)]
    pub fn nearest(&self, bound: Atom) -> Option<i64> {
        match bound.relation {
            Relation::AtLeast => self.value_from(bound.index(), bound.value),
            _ => self.value_until(bound.index(), bound.value),
        }
    }

    /// The remaining values, ascending. To prune while looping, step with [`next_value`](Self::next_value).
    #[inline]
    pub fn values<V: View>(&self, x: V) -> impl Iterator<Item = i64> + use<'_, V> {
        std::iter::successors(Some(self.min(x)), move |value| self.next_value(x, value + 1))
    }

    /// The remaining value with `position` values below it, if there is one.
    pub fn nth_value(&self, x: impl View, position: u64) -> Option<i64> {
        let from_top = (self.size(x) - 1).checked_sub(position)?;
        Some(image(x, self.nth_value_of(x.base().index(), if x.factor() > 0 { position } else { from_top })))
    }

    /// A word whose bit `i` tells whether `base + i` is still possible.
    #[inline(always)]
    pub fn window(&self, x: impl View, base: i64) -> u64 {
        if x.factor() == 1 {
            // The view's values are within the limit, so a start that wraps is still 64 or more from all of them.
            self.window_of(x.base().index(), base.wrapping_sub(x.shift()))
        } else {
            self.scaled_window(x, base)
        }
    }

    /// The same for a view whose values all lie within `base..base + 64`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn window_around(&self, x: impl View, base: i64) -> u64 {
        if x.factor() == 1 && self.word_of(x.base().index()).is_some() {
            self.word_from(x.base().index(), base - x.shift())
        } else {
            self.any_window(Affine::of(x), base)
        }
    }

    #[cold]
    #[inline(never)]
    fn any_window(&self, x: Affine, base: i64) -> u64 {
        self.window(x, base)
    }

    fn scaled_window(&self, x: impl View, base: i64) -> u64 {
        if x.factor() == -1 {
            return self
                .window_of(x.base().index(), x.shift().saturating_sub(base).saturating_sub(63))
                .reverse_bits();
        }
        std::iter::successors(self.next_value(x, base), |value| self.next_value(x, value + 1))
            .take_while(|value| value.abs_diff(base) < 64)
            .fold(0, |bits, value| bits | 1 << (value - base))
    }

    /// The values of the base at which the view is in `set`.
    #[doc(hidden)]
    pub fn preimage(&self, x: impl View, set: &Domain) -> Domain {
        let ranges = set.ranges().map(|range| {
            let (from, to) = (x.at_least(*range.start()).value, x.at_most(*range.end()).value);
            if x.factor() > 0 { from..=to } else { to..=from }
        });
        let values = Domain::from_ranges(ranges);
        let (min, max) = values.bounds().unwrap_or((1, 0));
        values.intersection(&self.domain_within(x.base().index(), min, max))
    }

    /// A copy of the domain. This allocates; for a scaled view it takes time in the number of values.
    pub fn domain(&self, x: impl View) -> Domain {
        self.domain_of_view(Affine { base: x.base(), factor: x.factor(), shift: x.shift() })
    }

    fn domain_of_view(&self, x: Affine) -> Domain {
        let (min, max) = (self.min(x), self.max(x));
        if self.size(x) - 1 == max.abs_diff(min) {
            return Domain::interval(min, max);
        }
        let base = self.domain_of(x.base().index());
        if x.factor().abs() > 1 {
            return base.values().map(|value| image(x, value)).collect();
        }
        Domain::from_ranges(base.ranges().map(|range| {
            let (start, end) = (image(x, *range.start()), image(x, *range.end()));
            start.min(end)..=start.max(end)
        }))
    }
}
