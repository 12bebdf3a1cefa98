//! A series of small rounds, nested so that each costs about as much as the part that it frees.
//!
//! Where a round frees a small share of the variables, choosing them and fixing the others would be most of its work.
//! So the parts of many rounds are chosen at once, as the leaves of a tree. The first premises fix all that is outside
//! every part, and those of each further level what is outside one of the subtrees. A round redoes only the levels
//! at which its path leaves that of the last.

use crate::domain::{Atom, Relation};
use crate::search::worker::Neighbourhood;

/// The subtrees of a node.
const BRANCHES: usize = 4;
/// All parts together free at most this share. Where they would free more, fixing the rest saves too little.
const MAX_SHARE: f64 = 1.0 / 6.0;
/// With more rounds in a series, its kind would keep the others waiting too long.
const MAX_ROUNDS: usize = 256;

/// The number of rounds in a series whose rounds each free this share of so many variables, and at least two.
pub(super) fn series_length(share: f64, variables: usize) -> usize {
    let (mut rounds, share) = (1, share.max(2.0 / variables as f64));
    while rounds < MAX_ROUNDS && share * (BRANCHES * rounds) as f64 <= MAX_SHARE {
        rounds *= BRANCHES;
    }
    rounds
}

#[derive(Default)]
pub(super) struct Nest {
    /// By round, the variables that it frees. Their number is a power of [`BRANCHES`].
    parts: Vec<Vec<u32>>,
    /// The variables that are kept unless they are freed, in the order of their premises.
    kept: Vec<u32>,
    done: usize,
    /// By level of the last round, the number of premises up to its end.
    ends: Vec<usize>,
    /// By variable; false between calls.
    is_marked: Vec<bool>,
}

impl Nest {
    pub(super) fn start(&mut self, parts: Vec<Vec<u32>>, kept: Vec<u32>) {
        (self.parts, self.kept, self.done) = (parts, kept, 0);
    }

    /// Drops the rounds that are left.
    pub(super) fn end(&mut self) {
        self.done = self.parts.len();
    }

    pub(super) fn is_over(&self) -> bool {
        self.done == self.parts.len()
    }

    /// What the latest round frees.
    pub(super) fn part(&self) -> &[u32] {
        &self.parts[self.done - 1]
    }

    pub(super) fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// The next round. Of the variables outside its part, those that `is_held` have their values in `best`.
    pub(super) fn round(&mut self, best: &[i64], is_held: &dyn Fn(usize) -> bool) -> Neighbourhood {
        self.is_marked.resize(best.len(), false);
        let (mut level, mut span) = (0, self.parts.len());
        while !self.done.is_multiple_of(span) {
            (level, span) = (level + 1, span / BRANCHES);
        }
        self.ends.truncate(level);
        let (retained, mut atoms) = (self.ends.last().copied().unwrap_or(0), Vec::new());
        while span > 0 {
            let subtree = |span: usize| &self.parts[self.done / span * span..][..span];
            let outer = if self.ends.is_empty() {
                std::slice::from_ref(&self.kept)
            } else {
                subtree(BRANCHES * span)
            };
            mark(&mut self.is_marked, subtree(span), true);
            for var in outer.iter().flatten().map(|&var| var as usize) {
                if !self.is_marked[var] && is_held(var) {
                    atoms.push(Atom::new(var, Relation::Equal, best[var]));
                }
            }
            mark(&mut self.is_marked, subtree(span), false);
            self.ends.push(retained + atoms.len());
            span /= BRANCHES;
        }
        self.done += 1;
        Neighbourhood { retained, atoms, is_guided: true }
    }
}

fn mark(is_marked: &mut [bool], parts: &[Vec<u32>], value: bool) {
    parts.iter().flatten().for_each(|&var| is_marked[var as usize] = value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_round_frees_just_its_part_for_few_new_premises() {
        let (variables, rounds) = (2000, series_length(3.0 / 2000.0, 2000));
        assert_eq!(rounds, 64);
        // Neighbouring parts overlap.
        let parts: Vec<Vec<u32>> =
            (0..rounds as u32).map(|part| (2 * part..2 * part + 3).collect()).collect();
        let (mut nest, mut premises, mut made) = (Nest::default(), Vec::new(), 0);
        nest.start(parts.clone(), (0..variables as u32).collect());
        for part in parts {
            let round = nest.round(&vec![7; variables], &|_| true);
            made += round.atoms.len();
            premises.truncate(round.retained);
            premises.extend(round.atoms);
            let mut is_free = vec![true; variables];
            premises.iter().for_each(|atom| is_free[atom.index()] = false);
            assert_eq!(Vec::from_iter((0..variables as u32).filter(|&var| is_free[var as usize])), part);
        }
        assert!(nest.is_over() && made < 2 * variables, "{made}");
    }
}
