//! The relaxation under construction: columns for variables and atoms, and the rows that tie them together.

use rustc_hash::FxHashMap;

use crate::columns::{Meaning, Term};
use crate::domain::{Atom, Relation, Store};
use crate::form::Form;
use crate::model::LinearModel;
use crate::platform::StopFlag;
use crate::row::Sum;
use crate::sorting::sort_by_key;
use crate::view::{Affine, IntVar, View};

/// The most columns and entries together. With more, one solve takes longer than most searches.
const MAX_SIZE: usize = 3_000_000;
/// The largest domain that gets a column for each value.
pub(super) const MAX_VALUES: u64 = 5_000;

pub(super) const AT_MOST_ZERO: [Option<i64>; 2] = [None, Some(0)];
pub(super) const ZERO: [Option<i64>; 2] = [Some(0); 2];

/// The atoms on one variable that have a term.
#[derive(Clone, Default)]
struct Atoms {
    equal: Vec<(i64, Term)>,
    at_least: Vec<(i64, Term)>,
}

impl Atoms {
    fn list_of(&mut self, atom: Atom) -> &mut Vec<(i64, Term)> {
        if atom.relation == Relation::Equal { &mut self.equal } else { &mut self.at_least }
    }
}

pub(super) struct Draft<'a> {
    pub(super) store: &'a Store,
    stop: &'a StopFlag,
    pub(super) model: LinearModel,
    /// By row, the column that it defines and keeps within its bounds, or 0. It may end before the rows do.
    pub(super) definitions: Vec<u32>,
    /// The columns and entries so far.
    pub(super) size: usize,
    pub(super) sum: Sum,
    /// By variable, its column or 0, and its atoms.
    columns: Vec<u32>,
    atoms: Vec<Atoms>,
    /// By atom, the place of its term in its variable's list.
    places: FxHashMap<Atom, usize>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(store: &'a Store, stop: &'a StopFlag) -> Self {
        Self {
            store,
            stop,
            model: LinearModel {
                meanings: vec![Meaning::Hidden],
                bounds: vec![[0, 0]],
                ..Default::default()
            },
            definitions: Vec::new(),
            size: 0,
            sum: Sum::default(),
            columns: vec![0; store.variable_count()],
            atoms: vec![Atoms::default(); store.variable_count()],
            places: FxHashMap::default(),
        }
    }

    /// Whether the search has ended. The draft then takes no more rows or values, and is thrown away.
    pub(super) fn should_stop(&self) -> bool {
        self.stop.is_raised()
    }

    pub(super) fn has_room_for(&self, entries: usize) -> bool {
        self.size.saturating_add(entries) <= MAX_SIZE && !self.should_stop()
    }

    #[inline(never)]
    fn column(&mut self, meaning: Meaning, bounds: [i64; 2]) -> u32 {
        self.size += 1;
        self.model.meanings.push(meaning);
        self.model.bounds.push(bounds);
        self.model.bounds.len() as u32 - 1
    }

    pub(super) fn hidden_boolean(&mut self) -> Term {
        Term::of(self.column(Meaning::Hidden, [0, 1]))
    }

    #[inline(never)]
    pub(super) fn term(&mut self, view: Affine) -> Term {
        let Affine { base, factor, shift } = view;
        if let Some(value) = self.store.value(view) {
            return Term::constant(value);
        }
        let var = base.index();
        if self.columns[var] == 0 {
            self.columns[var] = self.column(Meaning::Variable(var as u32), self.store.bounds_of(var));
        }
        Term { column: self.columns[var], factor, shift }
    }

    pub(super) fn has_column(&self, view: Affine) -> bool {
        self.columns[view.base.index()] != 0
    }

    /// Adds `sides[0] <= Σ coefficient * term <= sides[1]`.
    #[inline(never)]
    pub(super) fn row(&mut self, terms: &[(i128, Term)], sides: [Option<i64>; 2]) {
        if self.has_room_for(terms.len()) {
            terms.iter().for_each(|&(coefficient, term)| self.sum.add_term(coefficient, term));
            self.size += terms.len();
            self.model.rows.extend(self.sum.take_row(sides, &self.model.bounds));
        }
    }

    /// Adds `result == Σ value * term`, where exactly one term is 1 and each value is within the result's bounds.
    #[inline(never)]
    pub(super) fn define(&mut self, result: Term, cases: &[(i64, Term)]) {
        let mut terms: Vec<_> = cases.iter().map(|&(value, term)| (value.into(), term)).collect();
        terms.push((-1, result));
        let row = self.model.rows.len();
        self.row(&terms, ZERO);
        if row < self.model.rows.len() {
            self.definitions.resize(row, 0);
            self.definitions.push(result.column);
        }
    }

    #[inline(never)]
    pub(super) fn count(&mut self, terms: &[Term], sides: [Option<i64>; 2]) {
        self.row(&terms.iter().map(|&term| (1, term)).collect::<Vec<_>>(), sides);
    }

    /// Bounds the number of the cases that hold, less a term.
    #[inline(never)]
    pub(super) fn compare_cases(&mut self, cases: &[(i64, Term)], term: Term, sides: [Option<i64>; 2]) {
        let mut terms: Vec<_> = cases.iter().map(|case| (1, case.1)).collect();
        terms.push((-1, term));
        self.row(&terms, sides);
    }

    /// The one way to write an open atom: `x == v` or `x >= v` for a member `v`, and whether it is negated.
    fn canonical(&self, atom: Atom) -> (Atom, bool) {
        let is_negated = matches!(atom.relation, Relation::AtMost | Relation::NotEqual);
        let (atom, var) = (if is_negated { !atom } else { atom }, atom.index());
        if atom.relation == Relation::Equal {
            return (atom, is_negated);
        }
        let [min, max] = self.store.bounds_of(var);
        match self.store.value_from(var, atom.value).unwrap_or(max) {
            value if value == max => (Atom::new(var, Relation::Equal, max), is_negated),
            value if self.store.value_until(var, value - 1) == Some(min) => {
                (Atom::new(var, Relation::Equal, min), !is_negated)
            }
            value => (Atom { value, ..atom }, is_negated),
        }
    }

    /// The term that is 1 just when the atom holds. If the atom has none yet, it becomes `offered` or a new column.
    #[inline(never)]
    fn literal_or(&mut self, atom: Atom, offered: Option<Term>) -> Term {
        if self.store.entails(atom) || self.store.refutes(atom) {
            return Term::constant(self.store.entails(atom).into());
        }
        let orient = |term: Term, is_negated: bool| if is_negated { term.negation() } else { term };
        let [min, max] = self.store.bounds_of(atom.index());
        if max - min == 1 {
            return orient(
                Term { shift: -min, ..self.term(Affine::of(IntVar::internal(atom.index()))) },
                atom.admits(min),
            );
        }
        let (atom, is_negated) = self.canonical(atom);
        if let Some(&place) = self.places.get(&atom) {
            return orient(self.atoms[atom.index()].list_of(atom)[place].1, is_negated);
        }
        let term = match offered {
            Some(term) => orient(term, is_negated),
            None => Term::of(self.column(Meaning::Atom(atom), [0, 1])),
        };
        let meaning = &mut self.model.meanings[term.column as usize];
        if *meaning == Meaning::Hidden && term == Term::of(term.column) {
            *meaning = Meaning::Atom(atom);
        }
        let list = self.atoms[atom.index()].list_of(atom);
        self.places.insert(atom, list.len());
        list.push((atom.value, term));
        orient(term, is_negated)
    }

    pub(super) fn literal(&mut self, atom: Atom) -> Term {
        self.literal_or(atom, None)
    }

    /// The term of `view == value`.
    #[inline(never)]
    pub(super) fn case(&mut self, view: Affine, value: i64) -> Term {
        self.literal(view.equals(value))
    }

    /// States that an atom holds just when a 0-1 term is 1.
    #[inline(never)]
    pub(super) fn equate(&mut self, atom: Atom, term: Term) {
        let own = self.literal_or(atom, Some(term));
        if own != term {
            self.row(&[(1, own), (-1, term)], ZERO);
        }
    }

    /// Takes a form that gives an atom a Boolean, and tells whether it is one.
    pub(super) fn name_literal(&mut self, form: &Form) -> bool {
        let &Form::Literal { literal, atom } = form else { return false };
        let term = self.term(Affine::of(literal));
        self.equate(atom, term);
        true
    }

    pub(super) fn can_encode(&self, view: Affine) -> bool {
        let size = self.store.size(view);
        self.is_encoded(view) || size <= MAX_VALUES && self.has_room_for(4 * size as usize)
    }

    /// Whether at least half of the view's values have a term.
    #[inline(never)]
    pub(super) fn is_encoded(&self, view: Affine) -> bool {
        let size = self.store.size(view);
        size <= 2 || 2 * self.atoms[view.base.index()].equal.len() as u64 >= size
    }

    /// Each value of the view with its term, if the domain is small enough.
    #[inline(never)]
    pub(super) fn values(&mut self, view: Affine) -> Option<Vec<(i64, Term)>> {
        let store = self.store;
        (self.can_encode(view) && !self.should_stop())
            .then(|| store.values(view).map(|value| (value, self.case(view, value))).collect())
    }

    /// Adds the rows between each variable and its atoms. No atom gets a term afterwards.
    pub(super) fn link_atoms(&mut self) {
        for var in 0..self.atoms.len() {
            if self.should_stop() {
                return;
            }
            let x = Affine::of(IntVar::internal(var));
            let missing = self.store.size(x) - self.atoms[var].equal.len() as u64;
            if !self.atoms[var].equal.is_empty() && missing == 1 {
                self.values(x);
            }
            let Atoms { equal, mut at_least } = std::mem::take(&mut self.atoms[var]);
            sort_by_key(&mut at_least, |step| step.0);
            if equal.len() as u64 == self.store.size(x) {
                self.link_all_values(var, &equal, &at_least);
            } else {
                self.link_some_values(x, equal);
                self.link_thresholds(x, &at_least);
            }
        }
    }

    fn link_all_values(&mut self, var: usize, equal: &[(i64, Term)], at_least: &[(i64, Term)]) {
        self.compare_cases(equal, Term::constant(1), ZERO);
        if self.columns[var] != 0 {
            self.define(Term::of(self.columns[var]), equal);
        }
        // Each threshold is the next one and the values between them.
        for (place, &(first, term)) in at_least.iter().enumerate() {
            let (end, next) = at_least.get(place + 1).copied().unwrap_or((i64::MAX, Term::constant(0)));
            let mut between = equal.to_vec();
            between.retain(|case| (first..end).contains(&case.0));
            between.push((end, next));
            self.compare_cases(&between, term, ZERO);
        }
    }

    fn link_some_values(&mut self, x: Affine, equal: Vec<(i64, Term)>) {
        if equal.is_empty() {
            return;
        }
        self.compare_cases(&equal, Term::constant(1), AT_MOST_ZERO);
        let (store, own) = (self.store, self.term(x));
        let is_plain = |&value: &i64| !self.places.contains_key(&x.equals(value));
        let least = store.values(x).find(is_plain);
        let most = std::iter::successors(Some(store.max(x)), |&value| store.previous_value(x, value - 1))
            .find(is_plain);
        for (sign, plain) in [(1, least), (-1, most)] {
            let plain = plain.expect("some value has no term");
            let mut terms: Vec<_> =
                equal.iter().map(|&(value, term)| (sign * i128::from(value - plain), term)).collect();
            terms.extend([(sign, Term::constant(plain)), (-sign, own)]);
            self.row(&terms, AT_MOST_ZERO);
        }
    }

    fn link_thresholds(&mut self, x: Affine, at_least: &[(i64, Term)]) {
        if at_least.is_empty() {
            return;
        }
        let (own, [min, max]) = (self.term(x), self.store.bounds_of(x.base.index()));
        let mut below = vec![(1, Term::constant(min)), (-1, own)];
        let mut above = vec![(1, own), (-1, Term::constant(at_least[0].0 - 1))];
        let mut previous = min;
        for (place, &(value, term)) in at_least.iter().enumerate() {
            let next = at_least.get(place + 1);
            below.push(((value - std::mem::replace(&mut previous, value)).into(), term));
            above.push(((value - next.map_or(max + 1, |next| next.0)).into(), term));
            if let Some(next) = next {
                self.row(&[(1, next.1), (-1, term)], AT_MOST_ZERO);
            }
        }
        self.row(&below, AT_MOST_ZERO);
        self.row(&above, AT_MOST_ZERO);
    }
}
