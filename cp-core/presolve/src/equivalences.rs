//! Literals that imply each other, found as the strongly connected components of the binary clauses.

use super::presolver::{Outcome, Presolver};
use super::stats::Reduction;
use crate::form::{Comparison, Form, Sum};
use crate::lists::Lists;
use crate::view::{Affine, BoolVar};

/// For each node, the first node of its component that the walk met (Tarjan, 1972), without recursion.
fn components(count: usize, successors: &Lists<u32>) -> Vec<u32> {
    const UNSEEN: u32 = u32::MAX;
    let (mut leaders, mut entered, mut lowest) = (vec![UNSEEN; count], vec![UNSEEN; count], vec![0; count]);
    let (mut open, mut path, mut time) = (Vec::new(), Vec::new(), 0);
    for start in 0..count {
        path.extend((entered[start] == UNSEEN).then_some((start, 0)));
        while let Some((node, position)) = path.pop() {
            if position == 0 {
                (entered[node], lowest[node], time) = (time, time, time + 1);
                open.push(node);
            } else if let Some(&done) =
                successors[node].get(position - 1).filter(|&&done| leaders[done as usize] == UNSEEN)
            {
                lowest[node] = lowest[node].min(lowest[done as usize]);
            }
            if let Some(&next) = successors[node].get(position) {
                path.push((node, position + 1));
                path.extend((entered[next as usize] == UNSEEN).then_some((next as usize, 0)));
            } else if lowest[node] == entered[node] {
                while let Some(member) = open.pop_if(|member| entered[*member] >= entered[node]) {
                    leaders[member] = node as u32;
                }
            }
        }
    }
    leaders
}

impl Presolver<'_> {
    /// The two literals that a clause of two Booleans keeps from both being true.
    pub(super) fn as_exclusion(&self, form: &Form) -> Option<[BoolVar; 2]> {
        let Form::Clause(atoms) = form else { return None };
        let atoms = <[_; 2]>::try_from(&atoms[..]).ok()?;
        atoms
            .iter()
            .all(|atom| self.is_boolean(atom.index()))
            .then(|| atoms.map(|atom| BoolVar::of_atom(!atom)))
    }

    /// Equates the literals that imply each other by binary clauses and by further pairs that exclude each other.
    pub(super) fn equate_literals(&mut self, exclusions: &[[BoolVar; 2]]) -> Outcome {
        let pairs =
            self.live().filter_map(|entry| self.as_exclusion(entry.1)).chain(exclusions.iter().copied());
        let implication =
            |given: BoolVar, excluded: BoolVar| (given.code() as u32, (!excluded).code() as u32);
        let edges: Vec<_> = pairs.flat_map(|[a, b]| [implication(a, b), implication(b, a)]).collect();
        let count = if edges.is_empty() { 0 } else { 2 * self.domains.len() };
        for (code, leader) in components(count, &Lists::new(count, &edges)).into_iter().enumerate() {
            if leader as usize != code {
                let [a, b] = [code, leader as usize].map(|code| Affine::of(BoolVar::from_code(code)));
                self.add_sum(Sum::of(&[(1, a), (-1, b)], Comparison::Equal, 0))?;
                self.count(Reduction::Equivalent);
            }
        }
        Ok(())
    }
}
