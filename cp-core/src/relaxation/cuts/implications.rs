//! Clique and implied-bound cuts. What a Boolean implies is found by deciding it and propagating, so every
//! constraint takes part, those without rows too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::point::Cuts;
use crate::domain::{Atom, Relation};
use crate::learning::{Learner, Settled};
use crate::relaxation::columns::{Meaning, Term};
use crate::relaxation::program::{INTEGRALITY, Program};
use crate::relaxation::simplex::{Entry, Lists, sort_by_value};

/// The most implications that are kept, about 50 MB.
const MAX_STORED: usize = 10_000_000;
/// A clique must be violated by this much, and is extended by at most so many literals that are false in the solution.
const LEAST_VIOLATION: f64 = 0.02;
const MAX_EXTENSION: usize = 40;

/// Twice a Boolean column, plus the side of the bound that it takes.
type Literal = u32;

fn term_of(program: &Program, literal: Literal) -> Term {
    let above = Term { column: literal / 2, factor: 1, shift: -program.root[literal as usize / 2][0] };
    if literal % 2 == 1 { above } else { above.negation() }
}

fn weight(program: &Program, literal: Literal) -> f64 {
    term_of(program, literal).value(&program.values)
}

/// What follows from a literal at the root.
#[derive(Default)]
struct Implied {
    conflicts: Vec<Literal>,
    /// A wide column, a side and its bound there.
    bounds: Vec<(u32, usize, i64)>,
}

#[derive(Default)]
pub(super) struct Implications {
    /// By variable, its columns; and the column of each atom `x == v`.
    columns: Lists<u32>,
    by_atom: FxHashMap<Atom, u32>,
    known: FxHashMap<Literal, Implied>,
    stored: usize,
    /// By variable or literal, the last time it was marked.
    marks: Vec<u32>,
    time: u32,
}

impl Implications {
    /// Forgets what it knows, since the root has narrowed and more may follow now.
    pub(super) fn reset(&mut self, program: &Program, variables: usize) {
        *self = Self { marks: vec![0; variables.max(2 * program.root.len())], ..Self::default() };
        self.columns.reset(&vec![0; variables], 1);
        for &column in &program.open {
            match program.meanings[column as usize] {
                Meaning::Variable(var) => self.columns.push(var as usize, column),
                Meaning::Atom(atom) => {
                    self.columns.push(atom.index(), column);
                    self.by_atom.insert(atom, column);
                }
                Meaning::Objective { .. } | Meaning::Hidden => {}
            }
        }
    }

    /// Makes sure that the literal's implications are known. False if the learner cannot go on.
    fn probe(&mut self, literal: Literal, program: &Program, learner: &mut Learner, cuts: &mut Cuts) -> bool {
        if self.known.contains_key(&literal) {
            return true;
        }
        let (column, side) = (literal as usize / 2, literal as usize % 2);
        let atom = program.meanings[column].bound_atom(1 - side, program.root[column][side]);
        let (mut implied, before, mut settled) = (Implied::default(), learner.work(), Settled::Fixpoint);
        let store = learner.space.store();
        if self.stored < MAX_STORED && !store.entails(atom) && !store.refutes(atom) {
            let start = learner.space.core.journal.events.len();
            learner.decide(atom);
            settled = learner.settle();
            if settled == Settled::Fixpoint {
                implied = self.read(program, learner, start, cuts);
                implied.conflicts.retain(|&other| other / 2 != literal / 2);
                learner.backjump(0);
            }
            while settled == Settled::Learned {
                settled = learner.settle();
            }
        }
        // The learner counts its own work; here it only brings the limit nearer.
        cuts.work_limit = cuts.work_limit.saturating_sub(learner.work() - before);
        self.stored += implied.conflicts.len() + 6 * implied.bounds.len();
        self.known.insert(literal, implied);
        settled == Settled::Fixpoint
    }

    /// The columns that the events from `start` on have narrowed.
    fn read(&mut self, program: &Program, learner: &Learner, start: usize, cuts: &mut Cuts) -> Implied {
        let (mut implied, store) = (Implied::default(), learner.space.store());
        self.time += 1;
        for atom in learner.space.core.journal.events[start..].iter().map(|event| event.atom) {
            let columns = if atom.relation == Relation::NotEqual {
                self.by_atom.get(&!atom).map_or(&[][..], std::slice::from_ref)
            } else if std::mem::replace(&mut self.marks[atom.index()], self.time) != self.time {
                self.columns.get(atom.index())
            } else {
                continue;
            };
            cuts.work += 20 + 8 * columns.len() as u64;
            for &column in columns {
                let root = program.root[column as usize];
                let bounds = program.meanings[column as usize].bounds(store).unwrap_or(root);
                for side in (0..2).filter(|&side| bounds[side] != root[side]) {
                    if program.is_boolean(column) {
                        implied.conflicts.push(2 * column + side as u32);
                    } else {
                        implied.bounds.push((column, side, bounds[side]));
                    }
                }
            }
        }
        implied
    }

    /// The learner is at the root, at a fixpoint. It is left so, unless it is exhausted or interrupted.
    pub(super) fn separate(&mut self, program: &Program, learner: &mut Learner, cuts: &mut Cuts) {
        let columns = program.fractional.iter().filter(|&&column| program.is_boolean(column));
        let literals = columns.flat_map(|&column| [2 * column, 2 * column + 1]);
        let mut seeds: Vec<_> =
            literals.map(|index| Entry { index, value: (weight(program, index) - 0.6).abs() }).collect();
        sort_by_value(&mut seeds);
        let mut seen = FxHashSet::default();
        for seed in seeds.iter().map(|entry| entry.index) {
            if cuts.is_out_of_work() || !self.probe(seed, program, learner, cuts) {
                return;
            }
            self.cut_bounds(seed, program, cuts);
            if !self.cut_clique(seed, program, learner, &mut seen, cuts) {
                return;
            }
        }
    }

    /// A wide column is within its implied bound if the literal holds, and within the root's if not.
    fn cut_bounds(&self, literal: Literal, program: &Program, cuts: &mut Cuts) {
        let (term, weight) = (term_of(program, literal), weight(program, literal));
        for &(column, side, bound) in &self.known[&literal].bounds {
            let (root, sign) = (program.root[column as usize][side], [-1, 1][side]);
            let limit = root as f64 + (bound - root) as f64 * weight;
            cuts.work += 8;
            if sign as f64 * (program.values[column as usize] - limit) > LEAST_VIOLATION
                && sign * (root - bound) > 0
            {
                cuts.sum.add_row(sign.into(), &[(column, 1)], root);
                cuts.sum.add_term((sign * (root - bound)).into(), term);
                cuts.offer(program);
            }
        }
    }

    /// Grows a clique greedily from a literal. False if the learner cannot go on.
    fn cut_clique(
        &mut self,
        seed: Literal,
        program: &Program,
        learner: &mut Learner,
        seen: &mut FxHashSet<u64>,
        cuts: &mut Cuts,
    ) -> bool {
        let open = self.known[&seed].conflicts.iter().filter(|&&literal| program.is_boolean(literal / 2));
        let mut candidates: Vec<_> =
            open.map(|&index| Entry { index, value: weight(program, index) }).collect();
        cuts.work += 10 * candidates.len() as u64;
        let (mut clique, mut total, mut extension) = (vec![seed], weight(program, seed), 0);
        while let Some(&next) = candidates.iter().max_by(|a, b| a.value.total_cmp(&b.value)) {
            if next.value <= INTEGRALITY {
                // An order-free digest of the members that matter tells a clique that has been found before.
                let digest = clique.iter().map(|&literal| fastrand::Rng::with_seed(literal.into()).u64(..));
                if total < 1.0 + LEAST_VIOLATION
                    || extension == 0 && !seen.insert(digest.fold(0, u64::wrapping_add))
                {
                    return true;
                }
                extension += 1;
            }
            clique.push(next.index);
            total += next.value;
            if extension == MAX_EXTENSION || cuts.is_out_of_work() {
                break;
            }
            if !self.probe(next.index, program, learner, cuts) {
                return false;
            }
            self.time += 1;
            let conflicts = &self.known[&next.index].conflicts;
            conflicts.iter().for_each(|&literal| self.marks[literal as usize] = self.time);
            cuts.work += (50 + conflicts.len() + 4 * candidates.len()) as u64;
            candidates.retain(|entry| self.marks[entry.at()] == self.time);
        }
        if total > 1.0 + LEAST_VIOLATION {
            clique.iter().for_each(|&literal| cuts.sum.add_term(1, term_of(program, literal)));
            cuts.sum.add_constant(-1, 1);
            cuts.offer(program);
        }
        true
    }
}
