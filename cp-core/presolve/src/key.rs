//! A form as a list of numbers. Equal keys mean equal constraints.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::form::{Comparison, Form, Linear};
use crate::view::Affine;

/// The numbers that a view takes in a key.
pub(super) const VIEW_LENGTH: usize = 3;

pub(super) fn hash(key: &[i64]) -> u64 {
    FxBuildHasher.hash_one(key)
}

/// The view that a form defines as a function of its other arguments.
pub(super) fn result_of(form: &Form) -> Option<Affine> {
    match *form {
        Form::Literal { literal, .. } => Some(Affine::of(literal)),
        Form::Product { result, .. }
        | Form::Square { result, .. }
        | Form::Absolute { result, .. }
        | Form::Maximum { result, .. }
        | Form::Element { result, .. }
        | Form::DataElement { result, .. } => Some(result),
        Form::Linear(_)
        | Form::Clause(_)
        | Form::InDomain(..)
        | Form::Parity(_)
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
}

/// Sorts the numbers from `first` on as records of `N`, for arguments whose order means nothing.
fn sort_records<const N: usize>(key: &mut [i64], first: usize) {
    key[first..].as_chunks_mut::<N>().0.sort_unstable();
}

/// Writes the key of a form with each variable renamed. That of a function ends with its result.
pub(super) fn write_key(form: &Form, rename: &dyn Fn(usize) -> usize, key: &mut Vec<i64>) {
    let record = |x: Affine| [rename(x.base.index()) as i64, x.factor, x.shift];
    key.clear();
    let (kind, is_unordered) = match form {
        Form::Linear(linear) => return write_linear(linear, rename, key),
        Form::Clause(atoms) => {
            key.push(1);
            key.extend(
                atoms.iter().flat_map(|atom| [rename(atom.index()) as i64, atom.relation as i64, atom.value]),
            );
            return sort_records::<VIEW_LENGTH>(key, 1);
        }
        Form::Literal { literal, atom } => {
            key.extend([2, rename(atom.index()) as i64, atom.relation as i64, atom.value]);
            return key.extend(record(Affine::of(*literal)));
        }
        Form::InDomain(_, set) => {
            key.extend(set.ranges().flat_map(|range| [*range.start(), *range.end()]));
            (3, false)
        }
        Form::Parity(_) => (4, true),
        Form::Product { .. } => (5, true),
        Form::Square { .. } => (6, false),
        Form::Absolute { .. } => (7, false),
        Form::Maximum { .. } => (8, true),
        Form::Element { .. } => (9, false),
        Form::DataElement { values, .. } => {
            key.extend_from_slice(values);
            (10, false)
        }
        Form::AllDifferent { except, hall_sets, .. } => {
            key.extend(except.iter().chain(&[*hall_sets as i64]));
            (11, true)
        }
        Form::Circuit { is_partial, .. } => (12 + i64::from(*is_partial), false),
        Form::Inverse { .. } => (14, false),
        Form::Table { rows, is_forbidden, .. } => {
            // A model has one copy of equal rows.
            key.push(Arc::as_ptr(rows).addr() as i64);
            (15 + i64::from(*is_forbidden), false)
        }
        Form::Regular { dfa, .. } => {
            key.push(dfa.symbols.len() as i64);
            key.extend(dfa.symbols.iter().flat_map(|&(min, max)| [min, max]));
            for (steps, &accepts) in dfa.transitions.iter().zip(&dfa.accepting) {
                key.extend([steps.len() as i64, accepts.into()]);
                key.extend(steps.iter().flat_map(|&(symbol, next)| [i64::from(symbol), i64::from(next)]));
            }
            (17, false)
        }
        Form::Lex { is_strict, .. } => (18 + i64::from(*is_strict), false),
        Form::Cardinality { counts, .. } => {
            key.extend(counts.iter().map(|count| count.0));
            (20, false)
        }
        Form::DistinctAtMost { .. } => (21, false),
        Form::BinPacking { items, .. } => {
            key.extend(items.iter().map(|item| item.1));
            (22, false)
        }
        Form::Cumulative { .. } => (23, false),
        Form::Disjunctive { setups: matrix, .. } | Form::Transits { steps: matrix, .. } => {
            key.extend_from_slice(matrix.as_deref().unwrap_or_default());
            (if matches!(form, Form::Disjunctive { .. }) { 24 } else { 26 }, false)
        }
        Form::Opaque { propagator, .. } => {
            key.push(Arc::as_ptr(propagator).addr() as i64);
            (25, false)
        }
    };
    // The kind and the length of the data come first, so that no two kinds or splits give one key.
    key.splice(..0, [kind, key.len() as i64]);
    let first = key.len();
    form.for_each_view(&mut |x| key.extend(record(x)));
    if is_unordered {
        let end = key.len() - if result_of(form).is_some() { VIEW_LENGTH } else { 0 };
        sort_records::<VIEW_LENGTH>(&mut key[..end], first);
    }
}

fn write_linear(linear: &Linear, rename: &dyn Fn(usize) -> usize, key: &mut Vec<i64>) {
    const HEADER: usize = 5;
    let guard = linear.guard.atom();
    key.extend([0, linear.comparison as i64, rename(guard.index()) as i64, guard.value, linear.bound]);
    key.extend(
        linear.terms.iter().flat_map(|&(coefficient, var)| [rename(var.index()) as i64, coefficient, 0]),
    );
    sort_records::<VIEW_LENGTH>(key, HEADER);
    if linear.comparison != Comparison::AtMost && key[HEADER + 1] < 0 {
        key[HEADER - 1] = -linear.bound;
        key[HEADER..].chunks_mut(VIEW_LENGTH).for_each(|term| term[1] = -term[1]);
    }
}
