//! Posts a program to the builder.

mod builtins;
mod flow;
mod globals;
mod reification;
mod variables;
mod views;

use std::fmt;

use arcwise_core::{
    model::{self, Builder, ErrorKind, Model, Site, ValueChoice, VariableOrder, iff, implies},
    view::Affine,
};
use globals::Catalogue;
use variables::{Role, Variables, roles};

use crate::{
    program::{Constraint, Control, Goal, Instance, Output, Predicate, Program, Term},
    ranges::{Ceilings, Found, Guess, Ranges},
    source::{Message, Result},
};

/// The builder notes each constraint's place in the file as the value of this site's one loop.
static SITE: Site = Site::new("FlatZinc", 0, "", &["offset"]);

/// An error of a search, at the constraint that it names or else at the solve item.
pub fn locate(program: &Program, error: &model::Error) -> Message {
    let noted = error.origin().and_then(|origin| origin.loop_values().next());
    Message::new(noted.map_or(program.goal_offset, |(_, offset)| offset as u32), error.message())
}

/// The values that a solution has for the terms of the program's outputs, in order.
pub type Values = Vec<i64>;

/// How many of the program's variables are of each kind, and how many of its constraints were posted.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub integers: u64,
    pub booleans: u64,
    pub views: u64,
    pub constraints: u64,
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { integers, booleans, views, constraints } = self;
        write!(f, "{} variables, {views} views and {constraints} constraints", integers + booleans)
    }
}

/// A program that is ready to be searched.
pub struct Translation {
    pub model: Model<Values>,
    pub hints: Vec<(Affine, i64)>,
    /// The views of the strategy's neighbourhood.
    pub relaxed: Vec<Affine>,
    pub sizes: Sizes,
}

/// A translation, and what its ranges rest on.
pub struct Fitted {
    pub translation: Translation,
    pub guesses: Vec<Guess>,
    /// See [`Ranges::objective_radius`].
    pub objective_radius: Option<i64>,
}

/// Why a program could not be posted.
pub enum Fault {
    Invalid(Message),
    /// The constraints whose arithmetic could overflow, which narrower ranges may mend. There is at least one.
    Overflows(Vec<(Constraint, Message)>),
}

impl Fault {
    fn at(offset: u32) -> impl FnOnce(model::Error) -> Self {
        move |error| Self::Invalid(Message::new(offset, error.message()))
    }
}

/// Translates the program within the ranges of a round, and lowers ceilings until its arithmetic fits.
pub fn translate_within_ranges(
    program: &Program,
    ceilings: &mut Ceilings,
    found: Found,
    round: u32,
    enumerates: bool,
) -> Result<Fitted> {
    loop {
        let ranges = Ranges::infer(program, ceilings, found);
        let ((instance, guesses), objective_radius) = (ranges.guess(round), ranges.objective_radius());
        match translate(program, instance, enumerates) {
            Ok(translation) => return Ok(Fitted { translation, guesses, objective_radius }),
            Err(Fault::Invalid(message)) => return Err(message),
            Err(Fault::Overflows(overflows)) => {
                let domains = ranges.guess(round).0.domains;
                for (constraint, message) in overflows {
                    if !ceilings.lower(program, &constraint, &domains) {
                        return Err(message);
                    }
                }
            }
        }
    }
}

/// If the search `enumerates`, solutions that show the same values count as one.
pub fn translate(program: &Program, mut instance: Instance, enumerates: bool) -> Result<Translation, Fault> {
    let links = views::recover_views(program, &mut instance);
    reification::complete_reifications(program, &mut instance, &links, enumerates);
    let roles = roles(program, &links, enumerates);
    let mut poster = Poster {
        program,
        builder: Builder::new(),
        variables: Variables::new(program, &links, &instance.domains),
        catalogue: Catalogue::default(),
        overflows: Vec::new(),
    };
    poster.constraints(&instance.constraints, &roles)?;
    if !poster.overflows.is_empty() {
        return Err(Fault::Overflows(poster.overflows));
    }
    poster.finish(&roles, instance.constraints.len()).map_err(Fault::at(program.goal_offset))
}

struct Poster<'a> {
    program: &'a Program,
    builder: Builder,
    variables: Variables<'a>,
    catalogue: Catalogue<'a>,
    overflows: Vec<(Constraint, Message)>,
}

impl Poster<'_> {
    /// Declares the variables and posts the constraints. A Boolean that only names a comparison is left to the
    /// builder, which gives one literal to all comparisons that say the same or the opposite.
    fn constraints(&mut self, constraints: &[Constraint], roles: &[Role]) -> Result<(), Fault> {
        let mut is_deferred = vec![false; roles.len()];
        for root in constraints.iter().filter_map(|constraint| self.named_root(constraint)) {
            is_deferred[root] = roles[root] == Role::Helper;
        }
        self.variables.declare(&mut self.builder, roles, |root| !is_deferred[root])?;
        let mut waiting = Vec::new();
        for constraint in constraints {
            if !self.define(constraint)? {
                waiting.push(constraint);
            }
        }
        self.variables.declare(&mut self.builder, roles, |_| true)?;
        waiting.into_iter().try_for_each(|constraint| self.post(constraint))
    }

    /// The root of the Boolean that this constraint equates with a comparison.
    fn named_root(&self, constraint: &Constraint) -> Option<usize> {
        let compares = constraint.predicate.is_comparison();
        match constraint.control {
            Control::Iff(name) if compares && constraint.strength.is_none() => self.variables.open_root(name),
            _ => None,
        }
    }

    /// Makes the constraint the meaning of its Boolean, if that has none yet. Tells whether it did.
    fn define(&mut self, constraint: &Constraint) -> Result<bool, Fault> {
        let Control::Iff(name) = constraint.control else { return Ok(false) };
        let mut operands = self.program.flatten(self.program.arguments_of(constraint));
        if self.variables.is_declared(name)
            || self.named_root(constraint).is_none()
            || !operands.all(|term| self.variables.is_declared(term))
        {
            return Ok(false);
        }
        let condition = self.condition(constraint)?;
        // If this fails, so will posting it.
        let Ok(literal) = self.builder.literal(condition) else { return Ok(false) };
        self.variables.define(name, literal);
        Ok(true)
    }

    fn post(&mut self, constraint: &Constraint) -> Result<(), Fault> {
        let condition = self.condition(constraint)?;
        let condition = match constraint.control {
            Control::Always => condition,
            Control::Iff(Term::Constant(0)) => !condition,
            Control::Iff(truth) => iff(self.variables.literal(truth), condition),
            Control::If(guard) => implies(self.variables.literal(guard), condition),
        };
        match self.builder.post(condition) {
            Err(error) if error.kind() == ErrorKind::Overflow => {
                self.overflows.push((*constraint, Message::new(constraint.offset, error.message())));
                Ok(())
            }
            result => result.map_err(Fault::at(constraint.offset)),
        }
    }

    fn condition(&mut self, constraint: &Constraint) -> Result<model::Condition, Fault> {
        self.builder.at(&SITE, &[Some(constraint.offset.into())]);
        let arguments = self.program.arguments_of(constraint);
        let condition = match constraint.predicate {
            Predicate::Global(global) => self
                .global(global, arguments)
                .map_err(|text| Fault::Invalid(Message::new(constraint.offset, text)))?,
            builtin => self.builtin(builtin, arguments),
        };
        Ok(match constraint.strength {
            Some(strength) => condition.with_strength(strength),
            None => condition,
        })
    }

    /// The views of some terms, which the builder has checked.
    fn checked(&mut self, terms: impl IntoIterator<Item = Term>) -> Result<Vec<Affine>, model::Error> {
        terms.into_iter().map(|term| self.builder.view(self.variables.view(term))).collect()
    }

    fn objective_and_phases(&mut self, roles: &[Role]) -> Result<(), model::Error> {
        let program = self.program;
        match program.goal {
            Goal::Satisfy => {}
            Goal::Minimize(term) => self.builder.minimize(self.variables.view(term))?,
            Goal::Maximize(term) => self.builder.maximize(self.variables.view(term))?,
        }
        let mut is_left: Vec<bool> = roles.iter().map(|&role| role == Role::Decision).collect();
        for root in program
            .phased_terms()
            .chain(program.goal.objective())
            .filter_map(|term| self.variables.open_root(term))
        {
            is_left[root] = false;
        }
        for phase in &program.strategy.phases {
            let views = program.terms[phase.terms.range()].iter().map(|&term| self.variables.view(term));
            self.builder.branch(views, phase.order, phase.choice)?;
        }
        let left = (0..roles.len()).filter(|&root| is_left[root]).map(Term::Variable);
        let left =
            self.checked(left.filter(|&term| self.variables.constant(term).is_none()).collect::<Vec<_>>())?;
        if !program.strategy.phases.is_empty() && !left.is_empty() {
            self.builder.branch(left, VariableOrder::DomWdeg, ValueChoice::Min)?;
        }
        Ok(())
    }

    /// Tells the builder the shapes of the arrays of several dimensions that solutions show, which is where it looks for
    /// the rows of a roster first. An element is left out if it is fixed, or a view of an earlier variable.
    fn name_arrays(&mut self) {
        let (program, mut last) = (self.program, 0);
        let first_variable = |output: &&Output| {
            let terms = program.terms[output.terms.range()].iter();
            terms.filter_map(|&term| self.variables.open_root(term)).next()
        };
        let mut arrays = Vec::from_iter(program.outputs.iter().filter(|output| output.dimensions.len() > 1));
        arrays.sort_by_cached_key(first_variable);
        for output in arrays {
            let mut subscripts = vec![0; output.dimensions.len()];
            for &term in &program.terms[output.terms.range()] {
                let var = self.variables.view(term).base;
                if var.index() > last {
                    last = var.index();
                    self.builder.name_cell(var, "output".into(), &subscripts);
                }
                for (subscript, &(first, last)) in subscripts.iter_mut().zip(&output.dimensions).rev() {
                    *subscript = if (*subscript as u64) < last.abs_diff(first) { *subscript + 1 } else { 0 };
                    if *subscript > 0 {
                        break;
                    }
                }
            }
        }
    }

    fn finish(mut self, roles: &[Role], constraints: usize) -> Result<Translation, model::Error> {
        self.builder.at(&SITE, &[]);
        self.objective_and_phases(roles)?;
        self.name_arrays();
        let (program, strategy) = (self.program, &self.program.strategy);
        let shown = self.checked(program.shown_terms())?;
        let hinted = self.checked(strategy.hints.iter().map(|hint| hint.0))?;
        let relaxed = strategy
            .neighbourhood
            .iter()
            .flat_map(|neighbourhood| &program.terms[neighbourhood.terms.range()]);
        let relaxed = self.checked(relaxed.copied())?;
        Ok(Translation {
            sizes: Sizes { constraints: constraints as u64, ..self.variables.sizes() },
            model: self
                .builder
                .build(move |solution| shown.iter().map(|&view| solution.value(view)).collect()),
            hints: hinted.into_iter().zip(strategy.hints.iter().map(|hint| hint.1)).collect(),
            relaxed,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_of_the_engine_points_at_the_constraint() {
        let mut builder = Builder::new();
        builder.at(&SITE, &[Some(42)]);
        let error = builder.post(model::all_different([model::max([0; 0])])).unwrap_err();
        assert_eq!(locate(&Program::default(), &error).offset, 42);
    }
}
