//! What global constraints share for reading and narrowing domains with holes, mostly as they are laid out.

use std::ops::RangeInclusive;

use crate::domain::{Domain, MAX_VALUE, Store};
use crate::propagation::{Compiler, Conflict, Engine, Gatherer, Why};
use crate::view::{Affine, View};

/// Keeps only the values of `x` that lie in one of the ranges, from the start.
pub fn restrict_to(
    compiler: &mut Compiler,
    x: Affine,
    ranges: impl IntoIterator<Item = RangeInclusive<i64>>,
) {
    let allowed = compiler.store.preimage(x, &Domain::from_ranges(ranges));
    compiler.restrict(x.base.index(), &allowed);
}

/// The values that any of the views can take.
pub fn union_of(store: &Store, views: &[Affine]) -> Domain {
    let mut ranges = Vec::new();
    views.iter().for_each(|&x| ranges.extend(store.domain(x).ranges()));
    Domain::from_ranges(ranges)
}

/// Visits the positions in an ascending list of the values that `x` can take. It leaps over the gaps of both, so
/// a small domain costs little in a long list, and the reverse.
pub fn values_among(store: &Store, x: Affine, set: &[i64], visit: &mut dyn FnMut(usize)) {
    let mut next = Some(store.min(x));
    while let Some(value) = next {
        let position = set.partition_point(|&member| member < value);
        let Some(&member) = set.get(position) else { return };
        if member == value {
            visit(position);
        }
        next = store.next_value(x, member.max(value + 1));
    }
}

/// Says that a propagator with so many entries will remove values from all over the domain of `x`.
pub fn expect_holes(compiler: &mut Compiler, x: Affine, entries: usize) {
    if compiler.store.is_wide(x.base.index()) {
        compiler.gatherer::<DenseDomains>().sources.push((x.base.index(), entries));
    }
}

/// Says that a propagator will copy holes between the domains of `x` and of each of the others.
pub(super) fn share_holes(compiler: &mut Compiler, x: impl View, others: &[impl View]) {
    for other in others {
        let (a, b) = (x.base().index(), other.base().index());
        if compiler.store.is_wide(a) && compiler.store.is_wide(b) {
            compiler.gatherer::<DenseDomains>().links.extend([(a, b), (b, a)]);
        }
    }
}

/// The most words of all requested bitsets together: 64 MB of cells. A list of `n` variables over `n` values
/// would otherwise take memory in the square of `n` before the first hole.
const MAX_BITSET_WORDS: usize = 1 << 22;

/// The wide domains that are better held as bitsets. It acts last, when none will be declared anew.
#[derive(Default)]
struct DenseDomains {
    /// A variable, and the most words that its bitset may take.
    sources: Vec<(usize, usize)>,
    /// A variable, and another that gets its holes.
    links: Vec<(usize, usize)>,
}

impl Gatherer for DenseDomains {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        self.links.sort_unstable();
        let limit = compiler.store.state.len() + MAX_BITSET_WORDS;
        while let Some((var, entries)) = self.sources.pop().filter(|_| compiler.store.state.len() < limit) {
            if compiler.store.make_dense(var, entries) {
                let from_here = &self.links[self.links.partition_point(|link| link.0 < var)..];
                self.sources
                    .extend(from_here.iter().take_while(|link| link.0 == var).map(|link| (link.1, entries)));
            }
        }
    }
}

/// The most values that a propagator takes one by one from inside a domain. A longer range of them
/// stays until a bound reaches it: removing 10^9 values singly would take longer than any search.
pub(super) const MAX_SINGLE_REMOVALS: u64 = 4096;

/// Removes the values that are not among the ascending `named`; from a very wide domain, those at the bounds.
pub(super) fn remove_unnamed<E: Engine>(
    engine: &mut E,
    x: Affine,
    named: &[i64],
    reason: impl Fn(&mut Why<'_>),
) -> Result<(), Conflict> {
    let least = named.get(named.partition_point(|&value| value < engine.min(x)));
    engine.set_min(x, least.map_or(MAX_VALUE + 1, |&value| value), |why| {
        reason(why);
        why.min_of(x);
    })?;
    let greatest = named[..named.partition_point(|&value| value <= engine.max(x))].last();
    engine.set_max(x, greatest.map_or(-MAX_VALUE - 1, |&value| value), |why| {
        reason(why);
        why.max_of(x);
    })?;
    if engine.size(x) <= MAX_SINGLE_REMOVALS + named.len() as u64 {
        let mut next = Some(engine.min(x));
        while let Some(value) = next {
            if named.binary_search(&value).is_err() {
                engine.remove(x, value, &reason)?;
            }
            next = engine.next_value(x, value + 1);
        }
    }
    Ok(())
}
