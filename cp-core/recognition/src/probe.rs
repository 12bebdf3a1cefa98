//! What one choice implies, such as an arc of a circuit or a machine for a task, found by evaluating the forms that
//! it reaches.
//!
//! Elements, implications and big-M sums all come down to the same values, bounds and differences here.

use smallvec::SmallVec;

use super::difference::{Difference, Signed};
use crate::domain::{Atom, Relation};
use crate::form::{Comparison, Form, Linear};
use crate::graph::Outline;
use crate::view::{Affine, IntVar, View, image};

/// A longer sum is about the whole tour, not about one arc.
pub const MAX_LOCAL_TERMS: usize = 6;

/// The most forms that one arc is followed through, beyond those on its own variable.
const MAX_VISITS: u64 = 4096;

pub struct Probe {
    /// For each variable, its value if the root or the arc fixes it.
    values: Vec<Option<i64>>,
    /// The variables that the arc fixes.
    pub assigned: Vec<usize>,
    /// The least values that it implies for others.
    pub floors: Vec<(Signed, i64)>,
    /// The differences that it implies, and the domains do not.
    pub differences: Vec<Difference>,
    is_refuted: bool,
    /// The variable of the assumed atom and the value that it is otherwise presumed to have.
    presumed: Option<(usize, i64)>,

    /// The forms on the variable in focus that any of its values may matter to.
    general: Vec<u32>,
    /// Those that only one value does, by that value.
    by_value: Vec<(i64, u32)>,
    /// How many forms it has looked at.
    pub visits: u64,
}

impl Probe {
    pub fn new(outline: &Outline) -> Self {
        Self {
            values: (0..outline.variable_count()).map(|var| outline.fixed_value(var)).collect(),
            assigned: Vec::new(),
            floors: Vec::new(),
            differences: Vec::new(),
            is_refuted: false,
            presumed: None,
            general: Vec::new(),
            by_value: Vec::new(),
            visits: 0,
        }
    }

    pub fn value(&self, var: usize) -> Option<i64> {
        self.values[var]
    }

    /// Prepares for the values of one variable, so that each costs only the forms that it matters to.
    pub fn focus(&mut self, outline: &Outline, var: usize) {
        self.general.clear();
        self.by_value.clear();
        for &position in outline.positions_on(var) {
            let key = match &outline.forms[position as usize] {
                Form::Literal { literal, atom }
                    if atom.index() == var && atom.relation == Relation::Equal =>
                {
                    self.is_idle(outline, (!*literal).atom(), position).then_some(atom.value)
                }
                Form::Clause(atoms) => atoms
                    .iter()
                    .find(|atom| atom.index() == var && atom.relation == Relation::NotEqual)
                    .map(|atom| atom.value),
                Form::Linear(_)
                | Form::Literal { .. }
                | Form::InDomain(..)
                | Form::Parity(_)
                | Form::Product { .. }
                | Form::Square { .. }
                | Form::Absolute { .. }
                | Form::Maximum { .. }
                | Form::Element { .. }
                | Form::DataElement { .. }
                | Form::AllDifferent { .. }
                | Form::Circuit { .. }
                | Form::Inverse { .. }
                | Form::Table { .. }
                | Form::Regular { .. }
                | Form::Lex { .. }
                | Form::Cardinality { .. }
                | Form::DistinctAtMost { .. }
                | Form::BinPacking { .. }
                | Form::Cumulative { .. }
                | Form::Disjunctive { .. }
                | Form::Transits { .. }
                | Form::Opaque { .. } => None,
            };
            match key {
                Some(value) => self.by_value.push((value, position)),
                None => self.general.push(position),
            }
        }
        crate::sorting::sort_by_key(&mut self.by_value, |entry| entry.0);
        self.visits += 4 * outline.positions_on(var).len() as u64;
    }

    /// Whether nothing follows from an atom on a Boolean, but by the form that defines it.
    fn is_idle(&mut self, outline: &Outline, atom: Atom, definition: u32) -> bool {
        self.clear();
        self.require(outline, atom);
        let mut others =
            outline.positions_on(atom.index()).iter().filter(|&&position| position != definition);
        others.all(|&position| match &outline.forms[position as usize] {
            Form::Clause(atoms) => atoms.iter().any(|&other| self.truth(outline, other) == Some(true)),
            Form::Linear(sum) => {
                self.linear(outline, sum);
                self.assigned.len() <= 1 && self.floors.is_empty() && self.differences.is_empty()
            }
            Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => false,
        })
    }

    fn clear(&mut self) {
        self.assigned.drain(..).for_each(|var| self.values[var] = None);
        self.presumed.take().into_iter().for_each(|(var, value)| self.values[var] = Some(value));
        self.floors.clear();
        self.differences.clear();
        self.is_refuted = false;
    }

    /// Takes an atom on a Boolean to be false unless it is the one assumed, as nearly all arcs are.
    pub fn presume_false(&mut self, atom: Atom) {
        self.values[atom.index()].get_or_insert(i64::from(atom.admits(0)));
    }

    /// Finds what follows from an atom whose variable is in focus. Tells whether it may hold.
    pub fn assume(&mut self, outline: &Outline, atom: Atom) -> bool {
        self.clear();
        let var = atom.index();
        self.presumed = self.values[var].filter(|_| outline.is_boolean(var)).map(|value| (var, value));
        self.presumed.iter().for_each(|_| self.values[var] = None);
        // An atom on a Boolean is a bound, whose value is the one that it leaves.
        self.assign(outline, var, atom.value);
        let first = self.by_value.partition_point(|entry| entry.0 < atom.value);
        for place in first..self.by_value.partition_point(|entry| entry.0 <= atom.value) {
            self.visit(outline, self.by_value[place].1);
        }
        for place in 0..self.general.len() {
            self.visit(outline, self.general[place]);
        }
        let (mut done, limit) = (1, self.visits + MAX_VISITS);
        while let Some(&var) = self.assigned.get(done).filter(|_| !self.is_refuted && self.visits < limit) {
            done += 1;
            outline.positions_on(var).iter().for_each(|&position| self.visit(outline, position));
        }
        !self.is_refuted
    }

    fn read(&self, x: Affine) -> Option<i64> {
        self.values[x.base.index()].map(|value| image(x, value))
    }

    #[inline(never)]
    fn truth(&self, outline: &Outline, atom: Atom) -> Option<bool> {
        match self.values[atom.index()] {
            Some(value) => Some(atom.admits(value)),
            None if outline.domains.entails(atom) => Some(true),
            None => outline.domains.refutes(atom).then_some(false),
        }
    }

    #[inline(never)]
    fn assign(&mut self, outline: &Outline, var: usize, value: i64) {
        match self.values[var] {
            Some(known) => self.is_refuted |= known != value,
            None if outline.domains.has_value(var, value) => {
                self.values[var] = Some(value);
                self.assigned.push(var);
            }
            None => self.is_refuted = true,
        }
    }

    #[inline(never)]
    fn assign_view(&mut self, outline: &Outline, x: Affine, value: i64) {
        self.assign(outline, x.base.index(), x.equals(value).value);
    }

    /// Notes an atom. Only a Boolean is thereby assigned, and so followed further.
    #[inline(never)]
    fn require(&mut self, outline: &Outline, atom: Atom) {
        let var = atom.index();
        match self.truth(outline, atom) {
            Some(holds) => self.is_refuted |= !holds,
            None if outline.is_boolean(var) => self.assign(outline, var, atom.admits(1).into()),
            None => {
                if matches!(atom.relation, Relation::AtLeast | Relation::Equal) {
                    self.floors.push((Signed::new(var, false), atom.value));
                }
                if matches!(atom.relation, Relation::AtMost | Relation::Equal) {
                    self.floors.push((Signed::new(var, true), -atom.value));
                }
            }
        }
    }

    #[inline(never)]
    fn note(&mut self, outline: &Outline, difference: Option<Difference>) {
        let least = |x: Signed| x.least(outline.domains.bounds_of(x.var()));
        let Some(Difference { from, to, lag }) = difference else { return };
        self.is_refuted |= -least(to.opposite()) - least(from) < lag;
        if least(to) + least(from.opposite()) < lag {
            self.differences.extend(difference);
        }
    }

    /// Notes `low <= high`.
    #[inline(never)]
    fn order(&mut self, outline: &Outline, low: Affine, high: Affine) {
        match (self.read(low), self.read(high)) {
            (Some(value), _) => self.require(outline, high.at_least(value)),
            (_, Some(value)) => self.require(outline, low.at_most(value)),
            _ => self.note(outline, Difference::of_views(low, high)),
        }
    }

    fn visit(&mut self, outline: &Outline, position: u32) {
        self.visits += 1;
        match &outline.forms[position as usize] {
            Form::Linear(sum) => self.linear(outline, sum),
            Form::Clause(atoms) => self.clause(outline, atoms),
            &Form::Literal { literal, atom } => match self.truth(outline, atom) {
                Some(holds) => self.assign_view(outline, Affine::of(literal), holds.into()),
                None => {
                    if let Some(holds) = self.truth(outline, literal.atom()) {
                        self.require(outline, if holds { atom } else { !atom });
                    }
                }
            },
            Form::DataElement { values, index, result } => {
                if let Some(index) = self.read(*index) {
                    self.assign_view(outline, *result, values[index as usize]);
                }
            }
            Form::Element { cells, index, result, .. } => {
                let Some(cell) = self.read(*index).map(|index| cells[index as usize]) else { return };
                match self.read(cell) {
                    Some(value) => self.assign_view(outline, *result, value),
                    None => [(cell, *result), (*result, cell)]
                        .into_iter()
                        .for_each(|(a, b)| self.order(outline, a, b)),
                }
            }
            Form::Maximum { list, result } if list.len() <= MAX_LOCAL_TERMS => {
                match list.iter().try_fold(i64::MIN, |most, &x| Some(most.max(self.read(x)?))) {
                    Some(most) => self.assign_view(outline, *result, most),
                    None => list.iter().for_each(|&x| self.order(outline, x, *result)),
                }
            }
            &Form::Product { x, y, result } => {
                if let (Some(x), Some(y)) = (self.read(x), self.read(y)) {
                    self.assign_view(outline, result, x.saturating_mul(y));
                }
            }
            &Form::Square { x, result } => {
                self.read(x).into_iter().for_each(|x| self.assign_view(outline, result, x.saturating_mul(x)));
            }
            &Form::Absolute { x, result } => {
                self.read(x).into_iter().for_each(|x| self.assign_view(outline, result, x.abs()));
            }
            Form::InDomain(..)
            | Form::Parity(_)
            | Form::Maximum { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }

    fn clause(&mut self, outline: &Outline, atoms: &[Atom]) {
        let mut open = None;
        for &atom in atoms {
            match self.truth(outline, atom) {
                Some(false) => {}
                None if open.is_none() => open = Some(atom),
                _ => return,
            }
        }
        self.require(outline, open.unwrap_or(Atom::FALSE));
    }

    fn linear(&mut self, outline: &Outline, sum: &Linear) {
        if sum.terms.len() > MAX_LOCAL_TERMS || self.truth(outline, sum.guard.atom()) != Some(true) {
            return;
        }
        let (mut open, mut bound) = (SmallVec::<[(i64, usize); MAX_LOCAL_TERMS]>::new(), sum.bound);
        for &(coefficient, var) in &sum.terms {
            match self.values[var.index()] {
                Some(value) => bound -= coefficient * value,
                None => open.push((coefficient, var.index())),
            }
        }
        let view = |(factor, var): (i64, usize)| Affine { base: IntVar::internal(var), factor, shift: 0 };
        match (&open[..], sum.comparison) {
            ([], Comparison::AtMost) => self.is_refuted |= bound < 0,
            ([], comparison) => self.is_refuted |= (bound == 0) != (comparison == Comparison::Equal),
            (&[term], Comparison::AtMost) => self.require(outline, view(term).at_most(bound)),
            (&[term], Comparison::Equal) => self.assign_view(outline, view(term), bound),
            (&[a, b], Comparison::AtMost) => self.note(outline, Difference::of_sum(a, b, bound)),
            (&[a, b], Comparison::Equal) => {
                self.note(outline, Difference::of_sum(a, b, bound));
                self.note(outline, Difference::of_sum((-a.0, a.1), (-b.0, b.1), -bound));
            }
            _ => {}
        }
    }
}
