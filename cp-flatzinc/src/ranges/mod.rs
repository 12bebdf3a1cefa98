//! Finite ranges for variables that are unbounded, or too wide for the engine's arithmetic.
//!
//! A variable gets the bounds that the constraints prove. If those are not enough, a limit on its magnitude is
//! guessed. A search within guessed limits finds true solutions, but its claim that there are no more holds only if
//! each limit turns out to be harmless.

mod components;
mod inference;
mod interval;
mod rules;
#[cfg(test)]
mod tests;

use arcwise_core::domain::{Domain, MAX_VALUE};
use components::{Component, Components};
use inference::Inference;
use interval::{INFINITY, Interval, times};

use crate::program::{Constraint, Goal, Instance, Program, Term, Variable};

/// The first guess for a linear component reaches this far, if less is not known to do. Other solvers stop there.
const LINEAR_REACH: i128 = i32::MAX as i128;
/// The least first guess for a nonlinear one, where a search may have to try each value.
const NONLINEAR_REACH: i128 = 64;
/// Each round guesses this many times as far, so that eight rounds reach the end of the engine's integers.
const WIDENING: i128 = 256;

/// A guess that a variable's magnitude is at most the limit.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub variable: usize,
    pub limit: i64,
}

/// The solutions so far, as far as they bear on what is left to look for.
#[derive(Clone, Copy, Default)]
pub struct Found {
    /// The best objective. Only a better one is of interest.
    pub objective: Option<i64>,
    /// While solutions are listed, the greatest magnitude of a value in them. Only different ones are of interest.
    pub magnitude: i64,
}

/// The greatest magnitude that each variable may have if the engine's arithmetic is to hold.
pub struct Ceilings(Vec<i64>);

impl Ceilings {
    pub fn new(program: &Program) -> Self {
        Self(vec![MAX_VALUE; program.variables.len()])
    }

    /// Lowers those of the widest variables of a constraint that could overflow. Tells whether there was room to.
    pub fn lower(&mut self, program: &Program, constraint: &Constraint, domains: &[Domain]) -> bool {
        let weighted = program.as_linear(constraint).map(|(terms, _)| terms);
        let is_linear = weighted.is_some();
        let weighted = weighted.unwrap_or_else(|| {
            program.flatten(program.arguments_of(constraint)).map(|term| (1, term)).collect()
        });
        // A sum is safe if no term exceeds its share of 64 bits.
        let share = i128::from((i64::MAX / weighted.len().max(1) as i64).min(MAX_VALUE));
        let mut terms: Vec<(usize, i128, Interval)> = weighted
            .iter()
            .filter_map(|&(weight, term)| Some((term.variable()?, i128::from(weight.abs()))))
            .map(|(variable, weight)| (variable, weight, Interval::around(&domains[variable])))
            .collect();
        terms.retain(|&(_, weight, bounds)| {
            weight > 0 && bounds.magnitude() > bounds.least_magnitude().max(1)
        });
        let Some(greatest) = terms.iter().map(|term| term.1 * term.2.magnitude()).max() else { return false };
        let allowed = if is_linear && greatest > share { share } else { greatest / 2 };
        let mut is_lowered = false;
        for (variable, weight, bounds) in terms {
            let ceiling = (allowed / weight).max(bounds.least_magnitude()).max(1);
            if ceiling < bounds.magnitude() {
                self.0[variable] = self.0[variable].min(ceiling as i64);
                is_lowered = true;
            }
        }
        is_lowered
    }
}

/// What is proved of the solutions that are still of interest.
pub struct Ranges<'a> {
    program: &'a Program,
    ceilings: &'a Ceilings,
    found: Found,
    /// The variables whose declared domains cannot be taken as they are.
    wide: Vec<usize>,
    proved: Inference<'a>,
    components: Components,
}

impl<'a> Ranges<'a> {
    pub fn infer(program: &'a Program, ceilings: &'a Ceilings, found: Found) -> Self {
        let better = found.objective.and_then(|best| match program.goal {
            Goal::Satisfy => None,
            Goal::Minimize(term) => Some((term, Interval::at_most(i128::from(best) - 1))),
            Goal::Maximize(term) => Some((term, Interval::at_least(i128::from(best) + 1))),
        });
        let is_wide = |&variable: &usize| {
            Interval::around(&program.variables[variable].domain).magnitude() > ceilings.0[variable].into()
                || better.is_some_and(|better| better.0 == Term::Variable(variable))
        };
        let wide: Vec<usize> = (0..program.variables.len()).filter(is_wide).collect();
        let mut proved = Inference::new(program, &wide);
        if let Some((objective, better)) = better {
            proved.narrow(objective, better);
        }
        proved.propagate();
        let components = Components::find(program, &proved.bounds);
        Self { program, ceilings, found, wide, proved, components }
    }

    /// The program within finite domains, and the guesses that this took. Later rounds guess further.
    pub fn guess(&self, round: u32) -> (Instance, Vec<Guess>) {
        let (mut inference, mut guesses) = (self.proved.clone(), Vec::new());
        // A defined variable gets its bounds from those of the others, if it can.
        for is_defined in [false, true] {
            for &variable in &self.wide {
                let bounds = inference.bounds[variable];
                let reach = match self.components.of(variable) {
                    Some(component) if !bounds.is_bounded() => self.reach(component, round, is_defined),
                    _ => INFINITY,
                };
                let limit = reach.min(self.ceilings.0[variable].into());
                if self.program.variables[variable].is_defined == is_defined && bounds.magnitude() > limit {
                    guesses.push(Guess { variable, limit: limit as i64 });
                    inference.narrow(Term::Variable(variable), Interval::within(limit));
                }
            }
            inference.propagate();
        }
        let mut domains: Vec<Domain> =
            self.program.variables.iter().map(|variable| variable.domain.clone()).collect();
        for &variable in &self.wide {
            domains[variable] = domains[variable].intersection(&inference.bounds[variable].to_domain());
        }
        let instance = if inference.is_infeasible {
            Instance { domains: vec![Domain::default(); domains.len()], constraints: Vec::new() }
        } else {
            Instance { domains, constraints: self.program.constraints.clone() }
        };
        (instance, guesses)
    }

    fn reach(&self, component: &Component, round: u32, is_defined: bool) -> i128 {
        // To go past the radius costs little, and keeps the rounds of an endless list of solutions few.
        let enough = times(component.radius(self.further()), interval::power(2, round.into()));
        let least = if component.is_nonlinear { NONLINEAR_REACH } else { LINEAR_REACH };
        let first = component.scale(self.further()).max(least);
        if is_defined { enough } else { enough.min(times(first, interval::power(WIDENING, round.into()))) }
    }

    /// To differ from a solution is to lie below or above one of its values.
    fn further(&self) -> i128 {
        i128::from(self.found.magnitude) + 1
    }

    /// The values of a variable that are enough to search: if there is a solution of interest, one has them all.
    fn enough(&self, variable: usize) -> Interval {
        let radius =
            self.components.of(variable).map_or(INFINITY, |component| component.radius(self.further()));
        self.proved.bounds[variable].intersection(Interval::within(radius))
    }

    /// The guesses that may have cut off a solution of interest. If a search within all the guesses has found
    /// none and there are no such doubts, the model has none.
    pub fn doubts(&self, guesses: &[Guess]) -> Vec<Guess> {
        let is_doubtful = |&Guess { variable, limit }: &Guess| {
            !self.proved.is_infeasible && self.enough(variable).magnitude() > limit.into()
        };
        guesses.iter().copied().filter(is_doubtful).collect()
    }

    /// A relaxation that needs no doubtful guess: it leaves out all that concerns the variables in doubt.
    /// There is none if that would leave out a variable that is `needed`.
    pub fn relaxation(&self, doubts: &[Guess], mut needed: impl Iterator<Item = Term>) -> Option<Instance> {
        let mut is_doubted = vec![false; self.program.variables.len()];
        for doubt in doubts {
            is_doubted[self.components.number_of(doubt.variable)] = true;
        }
        let is_left_out = |term: Term| {
            term.variable().is_some_and(|variable| is_doubted[self.components.number_of(variable)])
        };
        if needed.any(is_left_out) {
            return None;
        }
        // What was inferred from doubtful guesses must not be kept, so each range is made anew.
        let domain = |(variable, declared): (usize, &Variable)| {
            let bounds = self.enough(variable);
            match is_left_out(Term::Variable(variable)) {
                true => Some(Domain::interval(0, 0)),
                false if bounds.magnitude() > MAX_VALUE.into() => None,
                false => Some(declared.domain.intersection(&bounds.to_domain())),
            }
        };
        let domains = self.program.variables.iter().enumerate().map(domain).collect::<Option<_>>()?;
        let mut constraints = self.program.constraints.clone();
        constraints.retain(|constraint| {
            !self.program.flatten(self.program.arguments_of(constraint)).any(is_left_out)
        });
        Some(Instance { domains, constraints })
    }

    /// If the objective has a best value, its magnitude is at most this. `None` if no such limit is known or needed.
    pub fn objective_radius(&self) -> Option<i64> {
        let variable = self.program.goal.objective()?.variable()?;
        self.components.of(variable)?.radius(0).try_into().ok()
    }
}
