//! Forms as predicates on the values of their arguments, which are in the order of `Form::for_each_view`.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::domain::Store;
use crate::form::{Comparison, Dfa, Form};
use crate::view::{Affine, BoolVar};

pub(super) type Arguments = SmallVec<[Affine; 8]>;

pub(super) fn arguments(form: &Form) -> Arguments {
    let mut views = Arguments::new();
    form.for_each_view(&mut |view| views.push(view));
    views
}

/// The value of a view, given that of its variable within its domain.
pub(super) fn apply(view: Affine, value: i64) -> i64 {
    view.factor.wrapping_mul(value).wrapping_add(view.shift)
}

/// Whether `visit` holds of each variable of the form that is not fixed. On sums and clauses it ends at the first that fails.
pub(super) fn all_variables(form: &Form, domains: &Store, mut visit: impl FnMut(usize) -> bool) -> bool {
    let mut check = |var: usize| domains.bound_of(var, 0) == domains.bounds_of(var)[1] || visit(var);
    if let Form::Linear(sum) = form {
        sum.terms.iter().all(|term| check(term.1.index())) && check(sum.guard.atom().index())
    } else if let Form::Clause(atoms) = form {
        atoms.iter().all(|atom| check(atom.index()))
    } else {
        let mut holds = true;
        form.for_each_view(&mut |view| holds = holds && check(view.base.index()));
        holds
    }
}

/// The least and greatest value of some terms.
pub(super) fn extent(domains: &Store, terms: impl Iterator<Item = (i64, usize)>) -> [i128; 2] {
    terms.fold([0, 0], |[least, most], (coefficient, var)| {
        let [a, b] = domains.bounds_of(var).map(|bound| i128::from(bound) * i128::from(coefficient));
        [least + a.min(b), most + a.max(b)]
    })
}

/// Whether the form holds throughout the domains, which are at a fixpoint, or other forms say the same.
pub(super) fn is_redundant(form: &Form, domains: &Store) -> bool {
    if let Form::Clause(atoms) = form {
        atoms.iter().any(|&atom| domains.entails(atom))
    } else if let Form::Linear(sum) = form {
        let [least, most] = extent(domains, sum.terms.iter().map(|term| (term.0, term.1.index())));
        let bound = i128::from(sum.bound);
        domains.is_false(sum.guard)
            || match sum.comparison {
                Comparison::AtMost => most <= bound,
                Comparison::Equal => least == bound && most == bound,
                Comparison::NotEqual => bound < least || most < bound,
            }
    } else if let Form::Literal { literal, atom } = form {
        domains.is_true(*literal) && domains.entails(*atom)
            || domains.is_false(*literal) && domains.refutes(*atom)
    } else {
        matches!(form, Form::Cardinality { .. } | Form::DistinctAtMost { .. })
            || all_variables(form, domains, |_| false)
    }
}

/// Appends what tells the form from others with the same arguments. `None` for a kind that [`holds`] does not know.
pub(super) fn describe(form: &Form, key: &mut Vec<i64>) -> Option<()> {
    match form {
        Form::Linear(sum) => key.extend([0, sum.comparison as i64, sum.bound]),
        Form::Clause(atoms) => {
            key.extend([1, atoms.len() as i64]);
            key.extend(atoms.iter().flat_map(|atom| [atom.relation as i64, atom.value]));
        }
        Form::Literal { atom, .. } => key.extend([2, atom.relation as i64, atom.value]),
        Form::InDomain(_, set) => {
            key.extend([3, set.ranges().len() as i64]);
            key.extend(set.ranges().flat_map(|range| [*range.start(), *range.end()]));
        }
        Form::Parity(_) => key.push(4),
        Form::Product { .. } => key.push(5),
        Form::Square { .. } => key.push(6),
        Form::Absolute { .. } => key.push(7),
        Form::Maximum { .. } => key.push(8),
        Form::Element { .. } => key.push(9),
        Form::DataElement { values, .. } => key.extend([10, values.as_ptr().addr() as i64]),
        Form::AllDifferent { except, .. } => key.extend([11, except.is_some().into(), except.unwrap_or(0)]),
        Form::Table { rows, is_forbidden, .. } => {
            key.extend([12, Arc::as_ptr(rows).addr() as i64, (*is_forbidden).into()])
        }
        Form::Regular { dfa, .. } => key.extend([13, Arc::as_ptr(dfa).addr() as i64]),
        Form::Lex { is_strict, .. } => key.extend([14, (*is_strict).into()]),
        Form::Circuit { .. }
        | Form::Inverse { .. }
        | Form::Cardinality { .. }
        | Form::DistinctAtMost { .. }
        | Form::BinPacking { .. }
        | Form::Cumulative { .. }
        | Form::Disjunctive { .. }
        | Form::Transits { .. }
        | Form::Opaque { .. } => return None,
    }
    Some(())
}

/// Appends a description of the form, in which a variable that is not fixed is its `code`.
pub(super) fn signature(
    form: &Form,
    domains: &Store,
    code: &mut dyn FnMut(usize) -> i64,
    key: &mut Vec<i64>,
) -> Option<()> {
    describe(form, key)?;
    let count = key.len();
    key.push(0);
    form.for_each_view(&mut |view| match domains.value(view) {
        Some(value) => key.extend([0, value, 0]),
        None => key.extend([view.factor, view.shift, code(view.base.index())]),
    });
    key[count] = (key.len() - count) as i64;
    Some(())
}

pub(super) fn compares(total: i128, comparison: Comparison, bound: i128) -> bool {
    match comparison {
        Comparison::AtMost => total <= bound,
        Comparison::Equal => total == bound,
        Comparison::NotEqual => total != bound,
    }
}

/// The state after a value, unless the automaton rejects it.
pub(super) fn read(dfa: &Dfa, state: usize, value: i64) -> Option<usize> {
    let symbol = dfa.symbols.partition_point(|range| range.1 < value);
    dfa.symbols.get(symbol).filter(|range| range.0 <= value)?;
    dfa.transitions[state].iter().find(|step| step.0 as usize == symbol).map(|step| step.1 as usize)
}

/// The position of the argument that the others determine, if the form is a function.
pub(super) fn result_position(form: &Form, arguments: usize) -> Option<usize> {
    let is_function = matches!(
        form,
        Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
    );
    if matches!(form, Form::Literal { .. }) { Some(0) } else { is_function.then(|| arguments - 1) }
}

/// The value that a function's result must have. `None` if it has none, or the form is no function.
pub(super) fn result(form: &Form, values: &[i64]) -> Option<i64> {
    let inputs = &values[..values.len().saturating_sub(1)];
    match form {
        Form::Literal { atom, .. } => Some(atom.admits(values[1]).into()),
        Form::Product { .. } => inputs[0].checked_mul(inputs[1]),
        Form::Square { .. } => inputs[0].checked_mul(inputs[0]),
        Form::Absolute { .. } => inputs[0].checked_abs(),
        Form::Maximum { .. } => inputs.iter().copied().max(),
        Form::Element { cells, .. } => {
            inputs[..cells.len()].get(usize::try_from(inputs[cells.len()]).ok()?).copied()
        }
        Form::DataElement { values, .. } => values.get(usize::try_from(inputs[0]).ok()?).copied(),
        Form::Linear(_)
        | Form::Clause(_)
        | Form::InDomain(..)
        | Form::Parity(_)
        | Form::AllDifferent { .. }
        | Form::Table { .. }
        | Form::Regular { .. }
        | Form::Lex { .. }
        | Form::Circuit { .. }
        | Form::Inverse { .. }
        | Form::Cardinality { .. }
        | Form::DistinctAtMost { .. }
        | Form::BinPacking { .. }
        | Form::Cumulative { .. }
        | Form::Disjunctive { .. }
        | Form::Transits { .. }
        | Form::Opaque { .. } => None,
    }
}

/// Whether a form of a kind that has a [description](describe) holds.
pub(super) fn holds(form: &Form, values: &[i64]) -> bool {
    match form {
        Form::Linear(sum) => {
            let (terms, guard) = values.split_at(sum.terms.len());
            guard[0] == 0
                || compares(terms.iter().copied().map(i128::from).sum(), sum.comparison, sum.bound.into())
        }
        Form::Clause(atoms) => atoms.iter().zip(values).any(|(atom, &value)| atom.admits(value)),
        Form::InDomain(_, set) => set.contains(values[0]),
        Form::Parity(_) => values.iter().sum::<i64>() % 2 == 1,
        Form::Literal { .. }
        | Form::Product { .. }
        | Form::Square { .. }
        | Form::Absolute { .. }
        | Form::Maximum { .. }
        | Form::Element { .. }
        | Form::DataElement { .. } => {
            result(form, values) == result_position(form, values.len()).map(|place| values[place])
        }
        Form::AllDifferent { except, .. } => (0..values.len())
            .all(|place| Some(values[place]) == *except || !values[..place].contains(&values[place])),
        Form::Table { rows, is_forbidden, .. } => {
            let mut rows = rows.iter();
            rows.any(|row| row.cells().zip(values).all(|(cell, &x)| cell.is_none_or(|cell| cell == x)))
                != *is_forbidden
        }
        Form::Regular { dfa, .. } => values
            .iter()
            .try_fold(0, |state, &value| read(dfa, state, value))
            .is_some_and(|state| dfa.accepting[state]),
        Form::Lex { is_strict, .. } => {
            values.chunks(2).find(|pair| pair[0] != pair[1]).map_or(!is_strict, |pair| pair[0] < pair[1])
        }
        Form::Circuit { .. }
        | Form::Inverse { .. }
        | Form::Cardinality { .. }
        | Form::DistinctAtMost { .. }
        | Form::BinPacking { .. }
        | Form::Cumulative { .. }
        | Form::Disjunctive { .. }
        | Form::Transits { .. }
        | Form::Opaque { .. } => unreachable!("a form without a description is a side constraint"),
    }
}

/// The value of the variable at which a view has a value.
pub(super) fn invert(view: Affine, value: i128) -> Option<i64> {
    let (scaled, factor) = (value - i128::from(view.shift), i128::from(view.factor));
    (factor != 0 && scaled % factor == 0).then(|| i64::try_from(scaled / factor).ok()).flatten()
}

/// `guard => Σ coefficient * variable (comparison) bound`, over variables that are not fixed.
pub(super) struct Inequality {
    pub(super) terms: Vec<(i64, usize)>,
    pub(super) comparison: Comparison,
    pub(super) bound: i128,
    pub(super) guard: Option<BoolVar>,
}

impl Inequality {
    /// A linear form, or a clause over Booleans. The variables ascend.
    pub(super) fn of(form: &Form, domains: &Store) -> Option<Self> {
        let mut terms = Vec::new();
        if let Form::Linear(sum) = form {
            let mut bound = i128::from(sum.bound);
            for &(coefficient, var) in &sum.terms {
                match domains.value(var) {
                    Some(value) => bound -= i128::from(coefficient) * i128::from(value),
                    None => terms.push((coefficient, var.index())),
                }
            }
            return Some(Self {
                terms,
                comparison: sum.comparison,
                bound,
                guard: Some(sum.guard).filter(|&guard| !domains.is_true(guard)),
            });
        }
        let Form::Clause(atoms) = form else { return None };
        let mut keys = Vec::new();
        for atom in atoms.iter().filter(|&&atom| !domains.refutes(atom)) {
            (domains.bounds_of(atom.index()) == [0, 1]).then_some(())?;
            keys.push(2 * atom.index() as i64 + i64::from(atom.admits(1)));
        }
        keys.sort_unstable();
        keys.dedup();
        keys.windows(2).all(|pair| pair[0] / 2 != pair[1] / 2).then_some(())?;
        terms.extend(keys.iter().map(|key| (1 - 2 * (key % 2), (key / 2) as usize)));
        let bound = terms.iter().filter(|term| term.0 > 0).count() as i128 - 1;
        Some(Self { terms, comparison: Comparison::AtMost, bound, guard: None })
    }
}
