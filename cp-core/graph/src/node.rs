//! One constraint of the graph.

use std::sync::Arc;

use crate::domain::Atom;
use crate::form::{Comparison, Dfa, Rows, Task};
use crate::view::{Affine, BoolVar, Constant, IntVar, image};

#[inline(always)]
pub fn read(values: &[i64], x: Affine) -> i64 {
    image(x, values[x.base.index()])
}

pub(super) fn variable(var: usize) -> Affine {
    Affine::of(IntVar::internal(var))
}

pub(super) fn opposite(x: Affine) -> Affine {
    Affine { factor: -x.factor, shift: -x.shift, ..x }
}

/// Over the domains, the magnitudes of a sum's terms and constant add up to no more than 64 bits hold.
pub enum Function {
    /// `constant + Σ coefficient * variable`.
    Sum {
        terms: Vec<(i64, usize)>,
        constant: i64,
    },
    /// Whether `0 (comparison) constant + Σ coefficient * variable`.
    Holds {
        terms: Vec<(i64, usize)>,
        constant: i64,
        comparison: Comparison,
    },
    /// Whether that sum is odd.
    Odd {
        terms: Vec<(i64, usize)>,
        constant: i64,
    },
    Atom(Atom),
    Product([Affine; 2]),
    Maximum(Vec<Affine>),
    Element {
        cells: Vec<Affine>,
        index: Affine,
    },
    Data {
        values: Arc<[i64]>,
        index: Affine,
    },
    // The rest measure a violation.
    /// The number of views whose value an earlier one has.
    Repeats {
        views: Vec<Affine>,
        except: Option<i64>,
    },
    /// The number of nodes that the circuit misses.
    Missed {
        next: Vec<Affine>,
        is_partial: bool,
    },
    /// The fewest views to change so as to match a row, or to match none.
    Table {
        views: Vec<Affine>,
        rows: Arc<Rows>,
        is_forbidden: bool,
    },
    /// The fewest views to change for the automaton to accept them.
    Word {
        views: Vec<Affine>,
        dfa: Arc<Dfa>,
    },
    /// Whether the pairs are out of dictionary order.
    Disorder {
        pairs: Vec<(Affine, Affine)>,
        is_strict: bool,
    },
    /// The demand beyond the capacity, summed over time.
    Overload {
        tasks: Vec<Task>,
        capacity: Affine,
    },
}

impl Function {
    /// The terms and the constant of the sum that it is kept up to date by.
    pub fn sum(&self) -> Option<(&[(i64, usize)], i64)> {
        match self {
            Self::Sum { terms, constant }
            | Self::Holds { terms, constant, .. }
            | Self::Odd { terms, constant } => Some((terms, *constant)),
            _ => None,
        }
    }

    pub fn is_measure(&self) -> bool {
        use Function::{Disorder, Missed, Overload, Repeats, Table, Word};
        matches!(
            self,
            Repeats { .. } | Missed { .. } | Table { .. } | Word { .. } | Disorder { .. } | Overload { .. }
        )
    }

    /// Visits the variable of each argument. Those of a list come first, in order.
    pub fn for_each_input(&self, visit: &mut dyn FnMut(usize)) {
        let mut all = |views: &[Affine]| views.iter().for_each(|x| visit(x.base.index()));
        match self {
            Self::Sum { terms, .. } | Self::Holds { terms, .. } | Self::Odd { terms, .. } => {
                terms.iter().for_each(|term| visit(term.1));
            }
            Self::Atom(atom) => visit(atom.index()),
            Self::Product(factors) => all(factors),
            Self::Element { cells, index } => [&cells[..], &[*index]].into_iter().for_each(all),
            Self::Data { index, .. } => all(&[*index]),
            Self::Maximum(views)
            | Self::Repeats { views, .. }
            | Self::Missed { next: views, .. }
            | Self::Table { views, .. }
            | Self::Word { views, .. } => all(views),
            Self::Disorder { pairs, .. } => pairs.iter().for_each(|&(x, y)| all(&[x, y])),
            Self::Overload { tasks, capacity } => {
                tasks.iter().for_each(|task| all(&[task.start, task.duration, task.demand]));
                all(&[*capacity]);
            }
        }
    }
}

/// How sure it is that a node is meant to define its result. On a cycle, the least sure gives way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// The result is only ever wanted as far to one side as the node allows.
    Extreme,
    Equation,
    Gate,
    Function,
    Atom,
}

/// `guard => result (relation) function`.
pub struct Node {
    pub function: Function,
    pub relation: Comparison,
    pub result: Affine,
    pub guard: BoolVar,
    /// With a claim, the node sets the result's variable to the value of its domain that comes nearest to equality.
    pub claim: Option<Claim>,
}

impl Node {
    pub(super) fn equation(function: Function, result: Affine) -> Self {
        Self { function, relation: Comparison::Equal, result, guard: BoolVar::TRUE, claim: None }
    }

    /// The constraint that a measure of violation is zero.
    pub(super) fn zero(function: Function) -> Self {
        Self::equation(function, Affine::of(Constant(0)))
    }

    /// Whether it is a linear equation that always applies and defines nothing.
    pub fn is_balance(&self) -> bool {
        (self.claim, self.relation, self.guard) == (None, Comparison::Equal, BoolVar::TRUE)
            && matches!(self.function, Function::Sum { .. })
    }

    /// Visits each variable that it reads.
    pub fn for_each_input(&self, visit: &mut dyn FnMut(usize)) {
        self.function.for_each_input(visit);
        visit(self.guard.atom().index());
        if self.claim.is_none() {
            visit(self.result.base.index());
        }
    }
}

/// By how much `left (comparison) right` fails.
#[inline(always)]
pub(super) fn violation(left: i64, comparison: Comparison, right: i64) -> i64 {
    match comparison {
        Comparison::AtMost => left.saturating_sub(right).max(0),
        Comparison::Equal => left.saturating_sub(right).saturating_abs(),
        Comparison::NotEqual => i64::from(left == right),
    }
}
