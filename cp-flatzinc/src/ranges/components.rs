//! How far from zero a search must look to miss nothing, where the constraints leave variables unbounded.
//!
//! Unbounded variables that share constraints form a component. Fix all the bounded variables, and in each constraint
//! the case that holds: the side of a disjunction, the greatest operand of a maximum. Most constraints then become
//! linear, and the component a system `A x <= b` in `n` variables. If that has an integer solution, it has one within
//! `n * Δ * (max |b| + 1)` of zero, and likewise an optimal one, where `Δ` is the greatest subdeterminant of `A`: any
//! solution is a point between the vertices plus at most `n` rays, whose whole multiples can be dropped.
//!
//! By Schinzel's inequality, `Δ` is at most the product of the `n` greatest norms of the rows, where a row's norm is
//! the sum of its positive or of its negative coefficients, whichever is greater. So differences count for nothing.

use rustc_hash::FxHashMap;

use super::{
    interval::{INFINITY, Interval, times},
    rules::bounds_of,
};
use crate::program::{Argument, Constraint, Function, Global, Predicate, Program, Term};

#[derive(Default)]
pub struct Component {
    /// `n`, which includes the quotient that each remainder hides.
    size: usize,
    /// The norms of the rows, where they exceed 1.
    norms: Vec<i128>,
    /// A limit on `Δ`, once all the rows are known.
    determinant: i128,
    /// A limit on `|b|`.
    constant: i128,
    /// Whether some constraint is not linear in any case, so that no distance is known to be enough.
    pub is_nonlinear: bool,
}

impl Component {
    /// A distance in proportion to the component's constants. It is enough if all the rows are differences.
    /// The system may have further rows that compare a variable with a value of up to `further` in magnitude.
    pub fn scale(&self, further: i128) -> i128 {
        times(self.size as i128, self.constant.max(further).saturating_add(1))
    }

    /// A distance that is enough, or [`INFINITY`].
    pub fn radius(&self, further: i128) -> i128 {
        if self.is_nonlinear { INFINITY } else { times(self.scale(further), self.determinant) }
    }

    fn add_row(&mut self, norm: i128, constant: i128) {
        self.norms.extend((norm > 1).then_some(norm));
        self.constant = self.constant.max(constant);
    }

    fn add(&mut self, program: &Program, constraint: &Constraint, bounds: &[Interval]) {
        let arguments = program.arguments_of(constraint);
        let magnitude = |term: Term| bounds_of(bounds, term).magnitude();
        let is_unbounded =
            |argument: &Argument| program.terms_of(argument).iter().any(|&term| magnitude(term) == INFINITY);
        if let Some((terms, _)) = program.as_linear(constraint) {
            // A strict or negated comparison moves the constant by 1.
            let (mut sums, mut constant) = ([0, 0], 1_i128);
            for (coefficient, term) in terms {
                match magnitude(term) {
                    INFINITY => sums[usize::from(coefficient < 0)] += i128::from(coefficient.abs()),
                    magnitude => {
                        constant = constant.saturating_add(i128::from(coefficient.abs()) * magnitude)
                    }
                }
            }
            return self.add_row(sums[0].max(sums[1]), constant);
        }
        let finite = || program.flatten(arguments).map(magnitude).filter(|&magnitude| magnitude < INFINITY);
        let operand = |position: usize| magnitude(program.terms_of(&arguments[position])[0]);
        match constraint.predicate {
            Predicate::Function(function @ (Function::Times | Function::Divide | Function::Remainder)) => {
                // The bounded factor or divisor is a coefficient beside at most two others.
                let coefficient =
                    if function == Function::Times { operand(0).min(operand(1)) } else { operand(1) };
                self.is_nonlinear |= coefficient == INFINITY;
                self.size += usize::from(function == Function::Remainder);
                let constant = finite().fold(2, |product, magnitude| times(product, magnitude + 1));
                return self.add_row(coefficient.saturating_add(2), constant);
            }
            Predicate::Function(Function::Power) => self.is_nonlinear = true,
            Predicate::Function(Function::Abs) => self.add_row(2, 0),
            // With unbounded sizes these have more rows than are worth counting.
            Predicate::Global(Global::Cumulative) => {
                self.is_nonlinear |= arguments[1..3].iter().any(is_unbounded)
            }
            Predicate::Global(Global::Disjunctive) => self.is_nonlinear |= is_unbounded(&arguments[1]),
            Predicate::Global(Global::NoOverlap) => {
                self.is_nonlinear |= arguments[2..].iter().any(is_unbounded)
            }
            // It follows from the linear constraints that stand beside it.
            Predicate::Global(Global::FlowCost) => return,
            _ => {}
        }
        // What is left compares a variable, or the difference of two, with a sum of bounded terms, a count or an index.
        let sets = arguments.iter().filter(|argument| matches!(argument, Argument::Set(_)));
        let ends = sets.map(|set| finite_magnitude(Interval::around(program.set_of(set))));
        self.add_row(1, finite().chain(ends).sum::<i128>() + program.flatten(arguments).count() as i128);
    }
}

/// The greatest magnitude of a bound that is finite.
fn finite_magnitude(bounds: Interval) -> i128 {
    [bounds.min.abs(), bounds.max.abs()].into_iter().filter(|&end| end < INFINITY).max().unwrap_or(0)
}

pub struct Components {
    /// A forest over the variables, in which each unbounded one points to the root of its component.
    parents: Vec<usize>,
    by_root: FxHashMap<usize, Component>,
}

impl Components {
    pub fn find(program: &Program, bounds: &[Interval]) -> Self {
        let mut components = Self { parents: (0..bounds.len()).collect(), by_root: FxHashMap::default() };
        if bounds.iter().all(|bounds| bounds.is_bounded()) {
            return components;
        }
        let unbounded = |constraint| {
            let variables = program.flatten(program.arguments_of(constraint)).filter_map(Term::variable);
            variables.filter(|&variable| !bounds[variable].is_bounded())
        };
        for constraint in &program.constraints {
            unbounded(constraint).reduce(|first, other| components.join(first, other));
        }
        for variable in (0..bounds.len()).filter(|&variable| !bounds[variable].is_bounded()) {
            let root = components.root(variable);
            components.parents[variable] = root;
            let component = components.by_root.entry(root).or_default();
            component.size += 1;
            component.add_row(1, finite_magnitude(bounds[variable]));
        }
        for constraint in &program.constraints {
            if let Some(variable) = unbounded(constraint).next() {
                let component = components.by_root.entry(components.parents[variable]).or_default();
                component.add(program, constraint, bounds);
            }
        }
        for component in components.by_root.values_mut() {
            component.norms.sort_unstable();
            component.determinant = component.norms.iter().rev().take(component.size).copied().fold(1, times);
        }
        components
    }

    /// A number that the variables of one component share. A bounded variable has one of its own.
    pub fn number_of(&self, variable: usize) -> usize {
        self.parents[variable]
    }

    /// `None` for a bounded variable.
    pub fn of(&self, variable: usize) -> Option<&Component> {
        self.by_root.get(&self.parents[variable])
    }

    fn root(&mut self, mut variable: usize) -> usize {
        while self.parents[variable] != variable {
            self.parents[variable] = self.parents[self.parents[variable]];
            variable = self.parents[variable];
        }
        variable
    }

    /// Returns the common root.
    fn join(&mut self, first: usize, second: usize) -> usize {
        let (root, other) = (self.root(first), self.root(second));
        self.parents[other] = root;
        root
    }
}
