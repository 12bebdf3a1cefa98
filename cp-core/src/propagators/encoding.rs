//! What global constraints share when they are laid out for a search.

use std::ops::RangeInclusive;

use crate::domain::{Atom, Domain};
use crate::propagation::Compiler;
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
