//! What the columns of the relaxation stand for, and their bounds.

use crate::domain::{Atom, Relation, Store};

/// Every column is an integer: each solution of the model extends to integer values that satisfy all rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Variable(u32),
    /// 1 if the atom holds, else 0.
    Atom(Atom),
    /// The variable that is optimized. Only its bound on the `worse` side is followed, and only at the root:
    /// the other is the relaxation's own result, and would hide how the optimum rises.
    Objective {
        var: u32,
        worse: usize,
    },
    /// Nothing that the search can see, such as the choice of a table's row.
    Hidden,
}

impl Meaning {
    /// The bounds in a store, if they are followed at every node.
    #[inline(always)]
    pub(super) fn bounds(self, store: &Store) -> Option<[i64; 2]> {
        match self {
            Self::Variable(var) => Some(store.bounds_of(var as usize)),
            Self::Atom(atom) => Some([store.entails(atom).into(), (!store.refutes(atom)).into()]),
            Self::Objective { .. } | Self::Hidden => None,
        }
    }

    pub(super) fn is_visible(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Atom(_))
    }

    /// The statement that a visible column is at least (`side` 0) or at most `value`, which not all its values are.
    #[inline]
    pub(super) fn bound_atom(self, side: usize, value: i64) -> Atom {
        match self {
            Self::Variable(var) => {
                Atom::new(var as usize, [Relation::AtLeast, Relation::AtMost][side], value)
            }
            Self::Atom(atom) if side == 0 => atom,
            Self::Atom(atom) => !atom,
            Self::Objective { .. } | Self::Hidden => unreachable!("the column is not visible"),
        }
    }

    /// The value of a visible column in a solution.
    pub(super) fn value_in(self, solution: &[i64]) -> Option<i64> {
        match self {
            Self::Variable(var) => Some(solution[var as usize]),
            Self::Atom(atom) => Some(atom.admits(solution[atom.index()]).into()),
            Self::Objective { .. } | Self::Hidden => None,
        }
    }
}

/// `factor * column + shift`. Column 0 is the constant zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub(super) column: u32,
    pub(super) factor: i64,
    pub(super) shift: i64,
}

impl Term {
    pub(super) const fn constant(value: i64) -> Self {
        Self { column: 0, factor: 0, shift: value }
    }

    pub(super) const fn of(column: u32) -> Self {
        Self { column, factor: 1, shift: 0 }
    }

    /// The opposite of a term that is 0 or 1.
    pub(super) fn negation(self) -> Self {
        Self { factor: -self.factor, shift: 1 - self.shift, ..self }
    }

    /// Its least and greatest value, given the bounds of the columns.
    #[inline(never)]
    pub(super) fn range(self, bounds: &[[i64; 2]]) -> [i128; 2] {
        let image = |bound: i64| i128::from(self.factor) * i128::from(bound) + i128::from(self.shift);
        let [a, b] = bounds[self.column as usize].map(image);
        [a.min(b), a.max(b)]
    }

    pub(super) fn value(self, values: &[f64]) -> f64 {
        self.factor as f64 * values[self.column as usize] + self.shift as f64
    }
}
