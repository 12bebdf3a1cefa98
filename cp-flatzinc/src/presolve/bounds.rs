//! Finds bounds for the variables that were declared without, and assumes them where the constraints give none.
//!
//! The bounds need only be finite and sound: the engine tightens them before it searches.

use std::collections::VecDeque;

use arcwise_core::domain::{Domain, MAX_VALUE};

use super::{Link, as_linear, divide_bounds};
use crate::program::{
    Argument, Constraint, Control, Function, Goal, NO_MAX, NO_MIN, Predicate, Program, Relation, Term,
};

/// The least and the greatest value; `None` is no bound.
type Bounds = [Option<i128>; 2];

/// Inference gives up after reading each constraint this many times on average, so it takes linear time.
const PASSES: usize = 32;

/// A variable whose bounds were assumed.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub variable: usize,
    pub min: i64,
    pub max: i64,
    /// Whether the lower and the upper bound were assumed.
    is_assumed: [bool; 2],
}

impl Guess {
    /// Whether a value lies in the outer quarter of the range, at an end that was assumed.
    pub fn is_strained_by(self, value: i64) -> bool {
        let quarter = self.max.abs_diff(self.min) / 4;
        [self.min, self.max]
            .iter()
            .zip(self.is_assumed)
            .any(|(end, is_assumed)| is_assumed && end.abs_diff(value) <= quarter)
    }
}

pub struct Bounded {
    /// A finite domain for each root.
    pub domains: Vec<Domain>,
    pub guesses: Vec<Guess>,
    /// Whether nothing but guesses keeps the objective from improving for ever.
    pub is_objective_open: bool,
}

/// How far an assumed bound should reach: over 32 bits, as in other solvers, and well past the model's constants.
pub fn widest_guess(program: &Program) -> i64 {
    let scalars = program.arguments.iter().filter(|argument| matches!(argument, Argument::Term(_)));
    let terms = scalars.flat_map(|argument| program.terms_of(argument)).chain(&program.terms);
    let domains = program.sets.iter().chain(program.variables.iter().map(|variable| &variable.domain));
    let bounds = domains.filter_map(Domain::bounds).flat_map(<[i64; 2]>::from);
    let constants = terms
        .filter_map(|term| term.constant())
        .chain(bounds.filter(|&bound| bound != NO_MIN && bound != NO_MAX));
    constants
        .map(|constant| constant.abs().saturating_mul(4))
        .fold(i32::MAX.into(), i64::max)
        .min(MAX_VALUE / 2)
}

/// Where the constraints give a root no bound, it is cut off `reach` from zero or from its one bound.
pub fn infer_bounds(program: &Program, links: &[Link], reach: i64) -> Bounded {
    let mut inference = Inference::new(program, links);
    inference.propagate();

    let is_objective_open = match program.goal {
        Goal::Satisfy => false,
        Goal::Minimize(term) => inference.of(term)[0].is_none(),
        Goal::Maximize(term) => inference.of(term)[1].is_none(),
    };
    let mut open: Vec<usize> = (0..links.len()).filter(|&index| inference.is_open[index]).collect();
    // A defined variable gets its bounds from those of the others.
    open.sort_by_key(|&index| program.variables[index].is_defined);
    let mut guesses = Vec::new();
    for variable in open {
        let [min, max] = inference.bounds[variable];
        let is_assumed = [min.is_none(), max.is_none()];
        if is_assumed.contains(&true) {
            let (reach, limit) = (i128::from(reach), i128::from(MAX_VALUE));
            let min = min.unwrap_or_else(|| (max.unwrap_or(0).min(0) - reach).max(-limit));
            let max = max.unwrap_or_else(|| (min.max(0) + reach).min(limit));
            guesses.push(Guess { variable, min: min as i64, max: max as i64, is_assumed });
            inference.narrow_root(variable, [Some(min), Some(max)]);
            inference.propagate();
        }
    }
    let domains = program.variables.iter().zip(inference.bounds).map(|(variable, bounds)| match bounds {
        [Some(min), Some(max)] => variable.domain.intersection(&Domain::interval(min as i64, max as i64)),
        _ => variable.domain.clone(),
    });
    Bounded { domains: domains.collect(), guesses, is_objective_open }
}

struct Inference<'a> {
    program: &'a Program,
    links: &'a [Link],
    /// Those of each root. They lie within ±`MAX_VALUE`.
    bounds: Vec<Bounds>,
    /// Whether the variable is a root that was declared without a bound.
    is_open: Vec<bool>,
    /// Pairs of an open root and a constraint on it, sorted.
    occurrences: Vec<(usize, usize)>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// How many more terms may be read.
    budget: usize,
}

fn representable(bounds: Bounds) -> Bounds {
    bounds.map(|bound| bound.filter(|bound| bound.unsigned_abs() <= MAX_VALUE.unsigned_abs().into()))
}

impl<'a> Inference<'a> {
    fn new(program: &'a Program, links: &'a [Link]) -> Self {
        let declared = program.variables.iter().map(|variable| variable.domain.bounds().unwrap_or((0, 0)));
        let bounds: Vec<Bounds> =
            declared.map(|(min, max)| representable([Some(min.into()), Some(max.into())])).collect();
        let is_open: Vec<bool> = (0..links.len())
            .map(|index| links[index].root == index && bounds[index].contains(&None))
            .collect();
        let mut inference = Self {
            program,
            links,
            bounds,
            is_open,
            occurrences: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; program.constraints.len()],
            budget: 0,
        };
        if inference.is_open.contains(&true) {
            inference.index_constraints();
        }
        inference
    }

    fn index_constraints(&mut self) {
        for (position, constraint) in self.program.constraints.iter().enumerate() {
            if constraint.control != Control::Always {
                continue;
            }
            for term in self.program.flatten(self.program.arguments_of(constraint)) {
                self.budget += PASSES;
                if let Term::Variable(index) = term
                    && self.is_open[self.links[index].root]
                {
                    self.occurrences.push((self.links[index].root, position));
                    self.enqueue(position);
                }
            }
        }
        self.occurrences.sort_unstable();
    }

    fn enqueue(&mut self, position: usize) {
        if !std::mem::replace(&mut self.is_queued[position], true) {
            self.queue.push_back(position);
        }
    }

    fn propagate(&mut self) {
        while self.budget > 0
            && let Some(position) = self.queue.pop_front()
        {
            self.is_queued[position] = false;
            let constraint = &self.program.constraints[position];
            self.budget = self
                .budget
                .saturating_sub(self.program.flatten(self.program.arguments_of(constraint)).count());
            self.apply(constraint);
        }
    }

    fn apply(&mut self, constraint: &Constraint) {
        let arguments = self.program.arguments_of(constraint);
        match (as_linear(self.program, constraint), constraint.predicate) {
            (Some((_, Relation::NotEqual)), _) => {}
            (Some((terms, relation)), _) => {
                self.sum_at_most_zero(&terms, 1);
                if relation == Relation::Equal {
                    self.sum_at_most_zero(&terms, -1);
                }
            }
            (None, Predicate::Function(function)) => {
                let terms: Vec<Term> = self.program.flatten(arguments).collect();
                if let Some((&result, operands)) = terms.split_last() {
                    self.function(function, operands, result);
                }
            }
            (None, Predicate::Member) => {
                let (min, max) = self.program.set_of(&arguments[1]).bounds().unwrap_or((0, 0));
                self.narrow(
                    self.program.terms_of(&arguments[0])[0],
                    representable([Some(min.into()), Some(max.into())]),
                );
            }
            _ => {}
        }
    }

    /// Applies `sign * sum(coefficient * term) <= 0`, unless its arithmetic overflows.
    fn sum_at_most_zero(&mut self, terms: &[(i64, Term)], sign: i128) -> Option<()> {
        let terms = terms
            .iter()
            .filter(|term| term.0 != 0)
            .map(|&(coefficient, term)| (sign * i128::from(coefficient), term));
        let least: Vec<Option<i128>> = terms
            .clone()
            .map(|(coefficient, term)| Some(coefficient * self.of(term)[usize::from(coefficient < 0)]?))
            .collect();
        let unbounded = least.iter().filter(|least| least.is_none()).count();
        let slack = least.iter().flatten().try_fold(0_i128, |slack, &least| slack.checked_sub(least))?;
        for ((coefficient, term), own) in terms.zip(least) {
            if unbounded == usize::from(own.is_none()) {
                let most = slack.checked_add(own.unwrap_or(0)).filter(|&most| most > i128::MIN)?;
                self.narrow(term, representable(divide_bounds([None, Some(most)], coefficient)));
            }
        }
        Some(())
    }

    fn function(&mut self, function: Function, operands: &[Term], result: Term) {
        let magnitude =
            |term| self.of(term).iter().try_fold(0, |most: i128, bound| Some(most.max((*bound)?.abs())));
        let within = |most: Option<i128>| representable([most.map(|most| -most), most]);
        let [result_min, result_max] = self.of(result);
        let (of_result, of_operands) = match (function, operands) {
            (Function::Times, &[a, b]) => {
                (within(magnitude(a).zip(magnitude(b)).map(|(a, b)| a * b)), [None; 2])
            }
            (Function::Divide, &[a, _]) => (within(magnitude(a)), [None; 2]),
            (Function::Remainder, &[a, b]) => {
                (within(magnitude(a).into_iter().chain(magnitude(b)).min()), [None; 2])
            }
            (Function::Power, &[base, exponent]) => {
                let exponent = self.of(exponent)[1].and_then(|most| u32::try_from(most.max(0)).ok());
                let most = magnitude(base)
                    .zip(exponent)
                    .and_then(|(base, exponent)| base.max(1).checked_pow(exponent));
                (within(most), [None; 2])
            }
            (Function::Abs, &[a]) => ([Some(0), magnitude(a)], within(result_max)),
            (Function::Min, _) => (self.hull(operands), [result_min, None]),
            (Function::Max, _) => (self.hull(operands), [None, result_max]),
            (Function::Element, &[index, ref entries @ ..]) => {
                self.narrow(index, [Some(1), Some(entries.len() as i128)]);
                (self.hull(entries), [None; 2])
            }
            _ => return,
        };
        self.narrow(result, of_result);
        operands.iter().for_each(|&operand| self.narrow(operand, of_operands));
    }

    fn hull(&self, terms: &[Term]) -> Bounds {
        let join = |a: Bounds, b: Bounds| {
            [a[0].zip(b[0]).map(|(a, b)| a.min(b)), a[1].zip(b[1]).map(|(a, b)| a.max(b))]
        };
        terms.iter().map(|&term| self.of(term)).reduce(join).unwrap_or([Some(0); 2])
    }

    fn of(&self, term: Term) -> Bounds {
        match term {
            Term::Constant(value) => [Some(value.into()); 2],
            Term::Variable(index) => {
                let Link { root, factor, shift } = self.links[index];
                let [min, max] =
                    self.bounds[root].map(|bound| Some(bound? * i128::from(factor) + i128::from(shift)));
                representable(if factor > 0 { [min, max] } else { [max, min] })
            }
        }
    }

    fn narrow(&mut self, term: Term, bounds: Bounds) {
        if let Term::Variable(index) = term {
            let link = self.links[index];
            self.narrow_root(link.root, representable(link.root_bounds(bounds)));
        }
    }

    fn narrow_root(&mut self, root: usize, [min, max]: Bounds) {
        if !self.is_open[root] {
            return;
        }
        let [old_min, old_max] = self.bounds[root];
        self.bounds[root] = [old_min.max(min), old_max.into_iter().chain(max).min()];
        if (old_min.is_none() && min.is_some()) || (old_max.is_none() && max.is_some()) {
            let start = self.occurrences.partition_point(|&(variable, _)| variable < root);
            let end = self.occurrences.partition_point(|&(variable, _)| variable <= root);
            (start..end).for_each(|entry| self.enqueue(self.occurrences[entry].1));
        }
    }
}
