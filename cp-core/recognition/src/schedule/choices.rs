//! Modes that are written from parts: a variable for the machine or the mode, Booleans of which one is true, or a
//! Boolean for presence. What each value implies is found by evaluating the forms that it reaches.

use arcwise_structures::schedule::Modes;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Reader, Role, is_rigid, variable};
use crate::domain::{Atom, Relation};
use crate::form::{Comparison, Form, Linear};
use crate::graph::Outline;
use crate::view::{Affine, View, image};

/// The most modes of one task, and so the most terms of a sum that defines a size.
const MAX_MODES: usize = 256;

/// How many definitions may lie between a size and what selects it.
const MAX_DEPTH: usize = 4;

/// The most forms that one choice is followed through, and that are looked at for one variable's definition.
const MAX_VISITS: usize = 2048;

/// What chooses among the modes of a task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Selector {
    Variable(usize),
    /// The position of a sum of Booleans that is 1.
    OneOf(usize),
}

pub(super) type Values = FxHashMap<usize, i64>;

fn is_one_of(outline: &Outline, sum: &Linear) -> bool {
    let (unit, is_unit) = (sum.bound, |term: &(i64, _)| term.0 == sum.bound);
    sum.is_equation()
        && unit.abs() == 1
        && sum.terms.len() <= MAX_MODES
        && sum.terms.iter().all(|term| is_unit(term) && outline.domains.min(term.1) >= 0)
}

/// What decides a variable. If nothing does and it `may_be_free`, that is the variable itself.
pub(super) fn selector(outline: &Outline, var: usize, may_be_free: bool, depth: usize) -> Option<Selector> {
    let (domains, is_boolean) = (&outline.domains, outline.is_boolean(var));
    let is_open = |other: usize| other != var && outline.fixed_value(other).is_none();
    let from = |other: usize| {
        (depth < MAX_DEPTH && is_open(other)).then(|| selector(outline, other, true, depth + 1)).flatten()
    };
    let defined = outline.positions_on(var).iter().take(MAX_VISITS).find_map(|&position| {
        match &outline.forms[position as usize] {
            Form::Literal { literal, atom } if Affine::of(*literal).base.index() == var => {
                (domains.size_of(atom.index()) <= MAX_MODES as u64 && atom.relation == Relation::Equal)
                    .then(|| from(atom.index()))?
            }
            Form::DataElement { index, result, .. } if result.base.index() == var => from(index.base.index()),
            Form::Element { index, result, cells, .. } if result.base.index() == var => {
                let is_data = cells.iter().all(|&cell| domains.is_fixed(cell));
                (is_data || cells.len() == 2).then(|| from(index.base.index()))?
            }
            Form::Linear(sum) if is_boolean && is_one_of(outline, sum) => {
                Some(Selector::OneOf(position as usize))
            }
            Form::Linear(sum) if !is_boolean && sum.is_equation() && sum.terms.len() <= MAX_MODES => {
                let mut others = sum.terms.iter().map(|term| term.1.index()).filter(|&other| is_open(other));
                others.clone().all(|other| outline.is_boolean(other)).then(|| others.next().and_then(from))?
            }
            Form::Clause(atoms) if !is_boolean && atoms.len() == 2 => {
                let own =
                    atoms.iter().position(|atom| atom.index() == var && atom.relation == Relation::Equal)?;
                from(atoms[1 - own].index())
            }
            Form::Linear(_)
            | Form::Clause(_)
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
        }
    });
    defined.or((may_be_free && domains.size_of(var) <= MAX_MODES as u64).then_some(Selector::Variable(var)))
}

impl Selector {
    /// Each way to decide it.
    fn alternatives(self, outline: &Outline) -> Vec<Vec<(usize, i64)>> {
        match self {
            Self::Variable(var) => {
                outline.domains.values(variable(var)).map(|value| vec![(var, value)]).collect()
            }
            Self::OneOf(position) => {
                let terms = outline.required_sum(position).map_or(&[][..], |sum| &sum.terms);
                let chosen = |one: usize| {
                    terms
                        .iter()
                        .enumerate()
                        .map(|(place, term)| (term.1.index(), i64::from(place == one)))
                        .collect()
                };
                (0..terms.len()).map(chosen).collect()
            }
        }
    }
}

/// Unit propagation of values.
struct Evaluation<'a> {
    outline: &'a Outline,
    values: Values,
    open: Vec<usize>,
    /// Bounds that clauses have required, of which two may meet.
    bounds: Vec<Atom>,
    is_refuted: bool,
}

impl Evaluation<'_> {
    fn value(&self, var: usize) -> Option<i64> {
        self.outline.fixed_value(var).or_else(|| self.values.get(&var).copied())
    }

    fn read(&self, x: Affine) -> Option<i64> {
        self.value(x.base.index()).map(|value| image(x, value))
    }

    fn truth(&self, atom: Atom) -> Option<bool> {
        let domains = &self.outline.domains;
        let by_domain = || (domains.entails(atom) || domains.refutes(atom)).then(|| domains.entails(atom));
        self.value(atom.index()).map(|value| atom.admits(value)).or_else(by_domain)
    }

    #[inline(never)]
    fn require(&mut self, atom: Atom) {
        let var = atom.index();
        if let Some(holds) = self.truth(atom) {
            self.is_refuted |= !holds;
            return;
        }
        let [least, most] = self.outline.domains.bounds_of(var);
        let meets = |other: &Atom| {
            other.var == atom.var && other.value == atom.value && other.relation != atom.relation
        };
        let value = match atom.relation {
            _ if self.outline.domains.size_of(var) == 2 => {
                if atom.admits(least) {
                    least
                } else {
                    most
                }
            }
            Relation::Equal => atom.value,
            Relation::AtLeast if atom.value == most => most,
            Relation::AtMost if atom.value == least => least,
            Relation::AtLeast | Relation::AtMost if self.bounds.iter().any(meets) => atom.value,
            Relation::AtLeast | Relation::AtMost => return self.bounds.push(atom),
            Relation::NotEqual => return,
        };
        self.values.insert(var, value);
        self.open.push(var);
    }

    fn visit(&mut self, form: &Form) {
        match form {
            Form::Linear(sum)
                if sum.terms.len() <= MAX_MODES + 1 && self.truth(sum.guard.atom()) == Some(true) =>
            {
                let (mut open, mut bound): (SmallVec<[_; 2]>, _) = (smallvec![], sum.bound);
                for &(factor, base) in &sum.terms {
                    match self.value(base.index()) {
                        Some(value) => bound -= factor * value,
                        None if open.is_empty() => open.push(Affine { base, factor, shift: 0 }),
                        None => return,
                    }
                }
                let x = open.first().copied().unwrap_or(variable(0));
                match sum.comparison {
                    Comparison::AtMost => self.require(x.at_most(bound)),
                    Comparison::Equal => self.require(x.equals(bound)),
                    Comparison::NotEqual => self.require(!x.equals(bound)),
                }
            }
            Form::Clause(atoms) if atoms.len() <= MAX_MODES + 1 => {
                let mut open = atoms.iter().filter(|&&atom| self.truth(atom) != Some(false));
                if let (atom, None) = (open.next(), open.next()) {
                    self.require(atom.copied().unwrap_or(Atom::FALSE));
                }
            }
            &Form::Literal { literal, atom } => match (self.truth(atom), self.truth(literal.atom())) {
                (Some(holds), _) => self.require(if holds { literal } else { !literal }.atom()),
                (None, Some(holds)) => self.require(if holds { atom } else { !atom }),
                (None, None) => {}
            },
            Form::DataElement { values, index, result } => {
                let cell = self.read(*index).and_then(|index| values.get(index as usize));
                cell.into_iter().for_each(|&value| self.require(result.equals(value)));
            }
            Form::Element { cells, index, result, .. } => {
                let cell = self.read(*index).and_then(|index| self.read(*cells.get(index as usize)?));
                cell.into_iter().for_each(|value| self.require(result.equals(value)));
            }
            &Form::Product { x, y, result } => {
                let product = self.read(x).zip(self.read(y)).map(|(x, y)| x.saturating_mul(y));
                product.into_iter().for_each(|value| self.require(result.equals(value)));
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Square { .. }
            | Form::Absolute { .. }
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
}

/// The one clause that asks for a Boolean's value, if all other forms on it hold when it has the opposite.
fn sole_cause(outline: &Outline, var: usize, value: i64) -> Option<&[Atom]> {
    let is_cost = outline.cost.is_some_and(|cost| cost.base.index() == var);
    (outline.is_boolean(var) && !is_cost && outline.positions_on(var).len() <= MAX_MODES).then_some(())?;
    let (mut cause, is_asked) = (None, |atom: &Atom| atom.index() == var && atom.admits(value));
    for form in outline.forms_on(var) {
        match form {
            Form::Clause(atoms) if !atoms.iter().any(is_asked) => {}
            Form::Clause(atoms) if cause.is_none() => cause = Some(&atoms[..]),
            Form::Linear(sum) if is_asked(&sum.guard.atom()) => {}
            Form::Linear(_)
            | Form::Clause(_)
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
            | Form::Opaque { .. } => return None,
        }
    }
    cause
}

/// The values that some imply. `None` if they contradict the constraints.
fn evaluate(outline: &Outline, given: &[(usize, i64)]) -> Option<Values> {
    let mut evaluation = Evaluation {
        outline,
        values: Values::default(),
        open: Vec::new(),
        bounds: Vec::new(),
        is_refuted: false,
    };
    given.iter().for_each(|&(var, value)| evaluation.require(variable(var).equals(value)));
    let (mut done, mut visits) = (0, 0);
    while let Some(&var) = evaluation.open.get(done).filter(|_| !evaluation.is_refuted) {
        let forms = outline.forms_on(var).take(MAX_VISITS.saturating_sub(visits));
        forms.for_each(|form| evaluation.visit(form));
        (done, visits) = (done + 1, visits + outline.positions_on(var).len());
    }
    (!evaluation.is_refuted).then_some(evaluation.values)
}

impl Reader<'_> {
    /// Gives a task that has one mode a copy of it for each way to decide the selectors, and returns what each implies.
    /// The variables that all of them decide become the task's.
    pub(super) fn expand_modes(&mut self, task: u32, selectors: &[Selector]) -> Vec<Values> {
        let (outline, mut decisions) = (self.outline, vec![Vec::new()]);
        for alternatives in selectors.iter().map(|selector| selector.alternatives(outline)) {
            if decisions.len() * alternatives.len() <= MAX_MODES {
                decisions = decisions
                    .iter()
                    .flat_map(|given| alternatives.iter().map(move |own| [&given[..], own].concat()))
                    .collect();
            }
        }
        let mut implied: Vec<Values> =
            decisions.iter().filter_map(|given| evaluate(outline, given)).collect();
        // A Boolean that only switches constraints on is off in the modes that do not require it.
        let assigned: rustc_hash::FxHashSet<(usize, i64)> =
            implied.iter().flatten().map(|(&var, &value)| (var, value)).collect();
        for (var, value) in assigned {
            let Some(cause) = sole_cause(outline, var, value) else { continue };
            for values in &mut implied {
                if cause.iter().any(|atom| values.get(&atom.index()).is_some_and(|&known| atom.admits(known)))
                {
                    values.entry(var).or_insert(1 - value);
                }
            }
        }
        let modes = &mut self.schedule.tasks[task as usize].modes;
        *modes = vec![modes[0].clone(); implied.len()];
        let Some(first) = implied.first() else { return implied };
        let is_common = |var: &usize| implied.iter().all(|values| values.contains_key(var));
        let mut common: Vec<usize> = first.keys().copied().filter(is_common).collect();
        common.sort_unstable();
        for var in common {
            let values: Vec<i64> = implied.iter().map(|values| values[&var]).collect();
            match self.roles[var] {
                Role::Unknown => {
                    self.roles[var] = Role::Tabled { task, first: self.table.len() };
                    let choices = (0..).zip(&values).map(|(mode, &value)| (mode, variable(var), value));
                    self.bindings[task as usize].choices.extend(choices);
                    self.table.extend(values);
                }
                Role::Duration { task: own, .. } if own == task => {
                    for (mode, value) in self.schedule.tasks[task as usize].modes.iter_mut().zip(values) {
                        (mode.shortest, mode.longest) = (mode.shortest.max(value), mode.longest.min(value));
                    }
                }
                // Another task has the same choice, such as the plant that a whole job goes to.
                _ if decisions[0].iter().any(|given| given.0 == var) => {
                    let Some(other) = self.owner(var).filter(|&other| other != task) else { continue };
                    let least = outline.domains.bounds_of(var)[0];
                    let its = self
                        .indices(other, Modes::ALL)
                        .map(|mode| self.value_in(var, other, mode).unwrap_or(least));
                    let its: Vec<i64> = its.collect();
                    if outline.domains.bounds_of(var)[1].abs_diff(least) < 1 << 32 {
                        self.tie_modes([
                            (task, &|mode| values[mode as usize] - least),
                            (other, &|mode| its[mode as usize] - least),
                        ]);
                    }
                }
                _ => {}
            }
        }
        implied
    }

    /// A variable of a task that equals its duration in each mode is taken for that, so that sums with it name the end.
    pub(super) fn find_duration(&mut self, task: u32, implied: &[Values]) {
        for &var in implied.first().into_iter().flat_map(Values::keys) {
            let is_duration = |(mode, own): (u32, &_)| {
                is_rigid(own) && self.value_in(var, task, mode) == Some(own.shortest)
            };
            if !self.outline.is_boolean(var) && (0..).zip(self.modes(task)).all(is_duration) {
                self.roles[var] = Role::Duration { task, modes: Modes::ALL };
            }
        }
    }

    /// Whether a form is on the variables of one task's modes alone, and holds in each.
    pub(super) fn holds_in_every_mode(&self, form: &Form) -> bool {
        let (mut vars, mut owners) = (Vec::new(), None);
        form.for_each_view(&mut |x| {
            vars.extend(self.outline.fixed_value(x.base.index()).is_none().then_some(x.base.index()))
        });
        let is_owned =
            vars.iter().all(|&var| self.owner(var).is_some_and(|task| *owners.get_or_insert(task) == task));
        let Some(task) = owners.filter(|_| is_owned) else { return false };
        self.indices(task, Modes::ALL).all(|mode| {
            let values =
                vars.iter().filter_map(|&var| Some((var, self.value_in(var, task, mode)?))).collect();
            let mut evaluation = Evaluation {
                outline: self.outline,
                values,
                open: Vec::new(),
                bounds: Vec::new(),
                is_refuted: false,
            };
            evaluation.visit(form);
            !evaluation.is_refuted
        })
    }

    /// The start that an optional task takes from another variable whenever a Boolean is true, as an option does.
    pub(super) fn shared_start(&self, start: Affine, presence: Atom) -> Option<Affine> {
        let (outline, own) = (self.outline, start.base.index());
        // For each other variable, the least and the greatest difference from the start.
        let mut ties: SmallVec<[(usize, [Option<i64>; 2]); 2]> = smallvec![];
        for form in outline.forms_on(own).take(MAX_VISITS) {
            let Form::Linear(sum) = form else { continue };
            let guard = sum.guard.atom();
            let is_excuse = |atom: &Atom| atom.index() == presence.index() && !atom.admits(presence.value);
            let implies_guard = |form: &Form| matches!(form, Form::Clause(atoms) if atoms.len() == 2 && atoms.contains(&guard) && atoms.iter().any(is_excuse));
            let is_guarded =
                is_excuse(&!guard) || outline.forms_on(guard.index()).take(MAX_MODES).any(implies_guard);
            let ([(1, x), (-1, y)] | [(-1, y), (1, x)], true) = (&sum.terms[..], is_guarded) else {
                continue;
            };
            let (other, side, gap) =
                if x.index() == own { (y.index(), 1, sum.bound) } else { (x.index(), 0, -sum.bound) };
            let place = ties.iter().position(|tie| tie.0 == other).unwrap_or_else(|| {
                ties.push((other, [None; 2]));
                ties.len() - 1
            });
            match sum.comparison {
                Comparison::Equal => ties[place].1 = [Some(gap); 2],
                Comparison::AtMost => ties[place].1[side] = Some(gap),
                Comparison::NotEqual => {}
            }
        }
        // The task's own end is tied to its start as well, but to no other option's.
        let ties = ties
            .into_iter()
            .filter_map(|(other, [least, most])| Some((other, least.filter(|_| least == most)?)));
        let (other, gap) = ties.min_by_key(|tie| tie.1.abs()).filter(|tie| tie.1 >= 0)?;
        Some(Affine { shift: start.shift.checked_add(gap)?, ..variable(other) })
    }
}
