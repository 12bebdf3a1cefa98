//! Clique and implied-bound cuts. What a Boolean implies is found by deciding it and propagating, so every
//! constraint takes part, those without rows too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::point::Cuts;
use crate::columns::{Meaning, Term};
use crate::domain::{Atom, Relation};
use crate::learning::{Learner, Settled};
use crate::program::{INTEGRALITY, Program};
use crate::simplex::{Entry, Lists, sort_by_value};

/// The most implications that are kept, about 50 MB.
const MAX_STORED: usize = 10_000_000;
/// A clique must be violated by this much, and is extended by at most so many literals that are false in the solution.
const LEAST_VIOLATION: f64 = 0.02;
const MAX_EXTENSION: usize = 40;

/// A literal with fewer implications seldom empties a whole row.
const LEAST_DEGREE: u32 = 4;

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

/// `terms <= bound`.
struct Inequality {
    terms: Vec<(u32, i64)>,
    bound: i64,
    /// The place of its row among the waiting ones, if it is all that the row says.
    source: Option<usize>,
    /// By how much the terms can pass the bound at the root, and by how much less under the literal at hand.
    excess: i64,
    relief: i64,
}

#[derive(Default)]
pub(super) struct Implications {
    /// By variable, its columns; and the column of each atom `x == v`.
    columns: Lists<u32>,
    by_atom: FxHashMap<Atom, usize>,
    known: FxHashMap<Literal, Implied>,
    stored: usize,
    /// The model's long inequalities, and by twice a column plus a side, those that it loads most at that side,
    /// with the size of its coefficient.
    inequalities: Vec<Inequality>,
    loads: Lists<(u32, i64)>,
    /// By variable or literal, the last time it was marked.
    marks: Vec<u32>,
    /// Likewise by column.
    seen: Vec<u32>,
    time: u32,
}

impl Implications {
    /// Forgets what it knows, since the root has narrowed and more may follow now.
    pub(super) fn reset(&mut self, program: &Program, variables: usize) {
        *self = Self {
            marks: vec![0; variables.max(2 * program.root.len())],
            seen: vec![0; program.root.len()],
            ..Self::default()
        };
        self.columns.reset(&vec![0; variables], 1);
        for &column in &program.open {
            match program.meanings[column as usize] {
                Meaning::Variable(var) => self.columns.push(var as usize, column),
                Meaning::Atom(atom) => {
                    self.columns.push(atom.index(), column);
                    self.by_atom.insert(atom, column as usize);
                }
                Meaning::Objective { .. } | Meaning::Hidden => {}
            }
        }
        self.loads.reset(&vec![0; 2 * program.root.len()], 0);
        let rows = program.active.iter().chain(&program.waiting).enumerate();
        for (place, row) in rows.filter(|(_, row)| !row.is_cut && !row.is_equation() && row.terms.len() > 2) {
            let source = place.checked_sub(program.active.len()).filter(|_| row.sides.contains(&None));
            for (sign, side) in [(-1, row.sides[0]), (1, row.sides[1])] {
                let Some(side) = side else { continue };
                let terms: Vec<_> =
                    row.terms.iter().map(|&(column, coefficient)| (column, sign * coefficient)).collect();
                let mut excess = -sign * side;
                for &(column, coefficient) in &terms {
                    let heavier = usize::from(coefficient > 0);
                    excess += coefficient * program.root[column as usize][heavier];
                    self.loads.push(
                        2 * column as usize + heavier,
                        (self.inequalities.len() as u32, coefficient.abs()),
                    );
                }
                self.inequalities.push(Inequality { terms, bound: sign * side, source, excess, relief: 0 });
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
            let own;
            let columns = if atom.relation == Relation::NotEqual {
                own = self.by_atom.get(&!atom).map(|&column| column as u32);
                own.as_slice()
            } else if std::mem::replace(&mut self.marks[atom.index()], self.time) != self.time {
                self.columns.get(atom.index())
            } else {
                continue;
            };
            cuts.work += 20 + 8 * columns.len() as u64;
            for &column in columns
                .iter()
                .filter(|&&column| std::mem::replace(&mut self.seen[column as usize], self.time) != self.time)
            {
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

    /// Strengthens the inequalities by the literals that many rows of two terms start from. It needs no solution.
    /// The rows must be as at the last reset.
    pub(super) fn strengthen_rows(&mut self, program: &mut Program, learner: &mut Learner, cuts: &mut Cuts) {
        let (mut degrees, mut rows) = (vec![0; 2 * program.root.len()], Vec::new());
        let can_decide =
            |column: u32| program.is_boolean(column) && program.meanings[column as usize].is_visible();
        for row in program.waiting.iter().filter(|row| row.terms.len() == 2 && !self.inequalities.is_empty())
        {
            for &(column, coefficient) in row.terms.iter().filter(|term| can_decide(term.0)) {
                degrees[2 * column as usize + usize::from((coefficient > 0) == row.sides[1].is_some())] += 1;
            }
        }
        for literal in
            (0..degrees.len() as Literal).filter(|&literal| degrees[literal as usize] >= LEAST_DEGREE)
        {
            if cuts.is_out_of_work() || !self.probe(literal, program, learner, cuts) {
                break;
            }
            self.strengthen(literal, program, cuts, &mut |cuts, source| {
                rows.extend(cuts.take_row(program).map(|row| (row, source)));
            });
        }
        // The first stronger form of a row takes its place, or covers and roundings would go on using the weak one.
        let mut is_replaced = vec![false; program.waiting.len()];
        for (row, source) in rows {
            match source.filter(|&place| !std::mem::replace(&mut is_replaced[place], true)) {
                Some(place) => program.waiting[place] = row,
                None => program.waiting.push(row),
            }
        }
    }

    /// Below the root, cuts by the implications that are known already.
    pub(super) fn separate_known(&self, program: &Program, cuts: &mut Cuts) {
        for literal in program.fractional.iter().flat_map(|&column| [2 * column, 2 * column + 1]) {
            cuts.work += 10;
            if self.known.contains_key(&literal) && program.is_boolean(literal / 2) && !cuts.is_out_of_work()
            {
                self.cut_bounds(literal, program, cuts);
            }
        }
    }

    /// The learner is at the root, at a fixpoint. It is left so, unless it is exhausted or interrupted.
    pub(super) fn separate(&mut self, program: &Program, learner: &mut Learner, cuts: &mut Cuts) {
        let mut seeds = Vec::new();
        for &column in program.fractional.iter().filter(|&&column| program.is_boolean(column)) {
            for index in 2 * column..2 * column + 2 {
                seeds.push(Entry { index, value: (weight(program, index) - 0.6).abs() });
            }
        }
        sort_by_value(&mut seeds);
        let mut seen = FxHashSet::default();
        for seed in seeds.iter().map(|entry| entry.index) {
            if cuts.is_out_of_work() || !self.probe(seed, program, learner, cuts) {
                return;
            }
            self.cut_bounds(seed, program, cuts);
            self.strengthen(seed, program, cuts, &mut |cuts, _| cuts.offer_for_good(program));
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
                cuts.offer_for_good(program);
            }
        }
        // A clique takes in only one of the Booleans that are true, or nearly so, against a fractional literal.
        for &other in self.known[&literal].conflicts.iter().filter(|&&other| program.is_boolean(other / 2)) {
            cuts.work += 4;
            if weight + term_of(program, other).value(&program.values) > 1.0 + LEAST_VIOLATION {
                [term, term_of(program, other), Term::constant(-1)]
                    .into_iter()
                    .for_each(|term| cuts.sum.add_term(1, term));
                cuts.offer_for_good(program);
            }
        }
    }

    /// If the literal keeps an inequality short of its bound, the rest of the room is the literal's coefficient.
    /// So a capacity whose users all need one Boolean comes to depend on it.
    fn strengthen(
        &mut self,
        literal: Literal,
        program: &Program,
        cuts: &mut Cuts,
        take: &mut dyn FnMut(&mut Cuts, Option<usize>),
    ) {
        let (implied, mut relieved) = (&self.known[&literal], Vec::new());
        let booleans =
            implied.conflicts.iter().map(|&other| (other as usize, program.is_boolean(other / 2).into()));
        let wide = implied.bounds.iter().map(|&(column, side, bound)| {
            let root = program.root[column as usize][side];
            (2 * column as usize + side, if side == 0 { bound - root } else { root - bound })
        });
        // The root may have narrowed since `excess` was taken, which only makes the true relief greater.
        for (end, step) in booleans.chain(wide).filter(|change: &(usize, i64)| change.1 > 0) {
            cuts.work += 6 + 4 * self.loads.get(end).len() as u64;
            for &(place, size) in self.loads.get(end) {
                let inequality = &mut self.inequalities[place as usize];
                relieved.extend((inequality.relief == 0).then_some(place));
                inequality.relief += size * step;
            }
        }
        for place in relieved {
            let inequality = &mut self.inequalities[place as usize];
            let room = std::mem::take(&mut inequality.relief) - inequality.excess;
            if room > 0 {
                cuts.sum.add_row(1, &inequality.terms, inequality.bound);
                cuts.sum.add_term(room.into(), term_of(program, literal));
                take(cuts, inequality.source);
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
