//! What global constraints share when they are laid out for a search.

use std::ops::RangeInclusive;

use crate::domain::{Domain, MAX_VALUE};
use crate::propagation::{Compiler, Conflict, Engine, Gatherer, Why};
use crate::view::Affine;

/// Keeps only the values of `x` that lie in one of the ranges, from the start.
pub(crate) fn restrict_to(
    compiler: &mut Compiler,
    x: Affine,
    ranges: impl IntoIterator<Item = RangeInclusive<i64>>,
) {
    let allowed = compiler.store.preimage(x, &Domain::from_ranges(ranges));
    compiler.restrict(x.base.index(), &allowed);
}

/// Says that a propagator with so many entries will remove values from all over the domain of `x`.
pub(crate) fn expect_holes(compiler: &mut Compiler, x: Affine, entries: usize) {
    if compiler.store.is_wide(x.base.index()) {
        compiler.gatherer::<DenseDomains>().sources.push((x.base.index(), entries));
    }
}

/// Says that a propagator will copy holes between the domains of `x` and of each of the others.
pub(super) fn share_holes(compiler: &mut Compiler, x: Affine, others: &[Affine]) {
    for other in others {
        if [x, *other].iter().all(|view| compiler.store.is_wide(view.base.index())) {
            let (a, b) = (x.base.index(), other.base.index());
            compiler.gatherer::<DenseDomains>().links.extend([(a, b), (b, a)]);
        }
    }
}

/// The wide domains that are better held as bitsets. It acts last, when none will be declared anew.
#[derive(Default)]
struct DenseDomains {
    sources: Vec<(usize, usize)>,
    links: Vec<(usize, usize)>,
}

impl Gatherer for DenseDomains {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        self.links.sort_unstable();
        while let Some((var, entries)) = self.sources.pop() {
            if compiler.store.make_dense(var, entries) {
                let from_here = &self.links[self.links.partition_point(|link| link.0 < var)..];
                self.sources
                    .extend(from_here.iter().take_while(|link| link.0 == var).map(|link| (link.1, entries)));
            }
        }
    }
}

/// The most values that a propagator takes one by one from inside a domain. A longer range of them
/// stays until a bound reaches it.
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
