//! What global constraints share when they are laid out for a search.

use std::ops::RangeInclusive;

use crate::domain::{Atom, Domain};
use crate::propagation::{Compiler, Gatherer};
use crate::view::Affine;

/// Keeps only the values of `x` that lie in one of the ranges, from the start.
pub(super) fn restrict_to(
    compiler: &mut Compiler,
    x: Affine,
    ranges: impl IntoIterator<Item = RangeInclusive<i64>>,
) {
    let allowed = compiler.store.preimage(x, &Domain::from_ranges(ranges));
    compiler.restrict(x.base.index(), &allowed);
}

/// Says that a propagator with so many entries will remove values from all over the domain of `x`.
pub(super) fn expect_holes(compiler: &mut Compiler, x: Affine, entries: usize) {
    compiler.gatherer::<Perforated>().0.push((x.base.index(), entries));
}

/// It acts last, when no constraint will declare a domain anew.
#[derive(Default)]
struct Perforated(Vec<(usize, usize)>);

impl Gatherer for Perforated {
    fn finish(self: Box<Self>, compiler: &mut Compiler) {
        self.0.into_iter().for_each(|(var, entries)| compiler.store.make_dense(var, entries));
    }
}

/// Hands a clause to the learner, without what the starting domains decide.
pub(super) fn add_clause(compiler: &mut Compiler, atoms: impl IntoIterator<Item = Atom>) {
    let mut atoms: Vec<Atom> = atoms.into_iter().filter(|&atom| !compiler.store.refutes(atom)).collect();
    atoms.sort_unstable();
    atoms.dedup();
    if atoms.iter().any(|&atom| compiler.store.entails(atom) || atoms.binary_search(&!atom).is_ok()) {
        return;
    }
    match atoms[..] {
        [] => compiler.fact(Atom::FALSE),
        [only] => compiler.fact(only),
        _ => compiler.learner_clause(atoms),
    }
}

/// The most values that a propagator takes one by one from inside a domain. A longer range of them
/// stays until a bound reaches it.
pub(super) const MAX_SINGLE_REMOVALS: u64 = 4096;
