//! Posts a program to the builder.

mod builtins;
mod globals;
mod variables;

use arcwise_core::{
    model::{self, Builder, ErrorKind, Model, ValueChoice, VariableOrder, iff, implies},
    view::Affine,
};
use globals::Catalogue;
use variables::{Role, Variables, roles};

use crate::{
    presolve::{self, Bounded, Guess, Link},
    program::{Constraint, Control, Goal, Predicate, Program, Term},
    source::{Message, Result},
};

/// The values that a solution has.
pub struct Values {
    /// Those of the terms of the program's outputs, in order.
    pub shown: Vec<i64>,
    /// Whether some variable lies far out in a range that was assumed for it.
    pub strains_a_guess: bool,
}

/// A program that is ready to be searched.
pub struct Translation {
    pub model: Model<Values>,
    pub hints: Vec<(Affine, i64)>,
    /// The views of the strategy's neighbourhood.
    pub relaxed: Vec<Affine>,
    /// The first variable whose bounds were assumed.
    pub guess: Option<Guess>,
    /// Whether only assumed bounds limit the objective.
    pub is_objective_open: bool,
    pub variable_count: usize,
    pub view_count: usize,
}

/// Why a program could not be posted.
struct Fault {
    message: Message,
    is_overflow: bool,
}

impl Fault {
    fn at(offset: u32) -> impl FnOnce(model::Error) -> Self {
        move |error| Self {
            message: Message::new(offset, error.message()),
            is_overflow: error.kind() == ErrorKind::Overflow,
        }
    }
}

/// If the search `enumerates`, solutions that show the same values count as one.
pub fn translate(program: &mut Program, enumerates: bool) -> Result<Translation> {
    /// Assumed bounds that would have to be nearer than this are of no use.
    const LEAST_REACH: i64 = 16;
    let links = presolve::recover_views(program);
    let mut reach = presolve::widest_guess(program);
    loop {
        let bounded = presolve::infer_bounds(program, &links, reach);
        match post_program(program, &links, &bounded, enumerates) {
            Err(fault) if fault.is_overflow && !bounded.guesses.is_empty() && reach > LEAST_REACH => {
                reach /= 8
            }
            result => return result.map_err(|fault| fault.message),
        }
    }
}

fn post_program(
    program: &Program,
    links: &[Link],
    bounded: &Bounded,
    enumerates: bool,
) -> Result<Translation, Fault> {
    let roles = roles(program, links, enumerates);
    let mut poster = Poster {
        program,
        builder: Builder::new(),
        variables: Variables::new(program, links, &bounded.domains),
        catalogue: Catalogue::default(),
    };
    poster.constraints(&roles)?;
    poster.finish(&roles, bounded).map_err(Fault::at(program.goal_offset))
}

struct Poster<'a> {
    program: &'a Program,
    builder: Builder,
    variables: Variables<'a>,
    catalogue: Catalogue<'a>,
}

impl Poster<'_> {
    /// Declares the variables and posts the constraints. A Boolean that only names a comparison is left to the
    /// builder, which gives one literal to all comparisons that say the same or the opposite.
    fn constraints(&mut self, roles: &[Role]) -> Result<(), Fault> {
        let program = self.program;
        let mut is_deferred = vec![false; roles.len()];
        for root in program.constraints.iter().filter_map(|constraint| self.named_root(constraint)) {
            is_deferred[root] = roles[root] == Role::Helper;
        }
        self.variables.declare(&mut self.builder, roles, |root| !is_deferred[root])?;
        let mut waiting = Vec::new();
        for constraint in &program.constraints {
            if !self.define(constraint)? {
                waiting.push(constraint);
            }
        }
        self.variables.declare(&mut self.builder, roles, |_| true)?;
        waiting.into_iter().try_for_each(|constraint| self.post(constraint))
    }

    /// The root of the Boolean that this constraint equates with a comparison.
    fn named_root(&self, constraint: &Constraint) -> Option<usize> {
        let compares =
            matches!(constraint.predicate, Predicate::Compare(_) | Predicate::Linear(_) | Predicate::Member);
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
        let literal = self.builder.literal(condition).map_err(Fault::at(constraint.offset))?;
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
        self.builder.post(condition).map_err(Fault::at(constraint.offset))
    }

    fn condition(&mut self, constraint: &Constraint) -> Result<model::Condition, Fault> {
        let arguments = self.program.arguments_of(constraint);
        let condition = match constraint.predicate {
            Predicate::Global(global) => self.global(global, arguments).map_err(|text| Fault {
                message: Message::new(constraint.offset, text),
                is_overflow: false,
            })?,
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
        let phased = program.strategy.phases.iter().flat_map(|phase| &program.terms[phase.terms.range()]);
        for root in
            phased.copied().chain(program.goal.objective()).filter_map(|term| self.variables.open_root(term))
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

    fn finish(mut self, roles: &[Role], bounded: &Bounded) -> Result<Translation, model::Error> {
        self.objective_and_phases(roles)?;
        let (program, strategy) = (self.program, &self.program.strategy);
        let shown = self.checked(program.shown_terms())?;
        let guessed = self.checked(bounded.guesses.iter().map(|guess| Term::Variable(guess.variable)))?;
        let guessed: Vec<(Affine, Guess)> =
            guessed.into_iter().zip(bounded.guesses.iter().copied()).collect();
        let hinted = self.checked(strategy.hints.iter().map(|hint| hint.0))?;
        let relaxed = strategy
            .neighbourhood
            .iter()
            .flat_map(|neighbourhood| &program.terms[neighbourhood.terms.range()]);
        let relaxed = self.checked(relaxed.copied())?;
        let view_count = self.variables.view_count();
        Ok(Translation {
            model: self.builder.build(move |solution| Values {
                shown: shown.iter().map(|&view| solution.value(view)).collect(),
                strains_a_guess: guessed
                    .iter()
                    .any(|&(view, guess)| guess.is_strained_by(solution.value(view))),
            }),
            hints: hinted.into_iter().zip(strategy.hints.iter().map(|hint| hint.1)).collect(),
            relaxed,
            guess: bounded.guesses.first().copied(),
            is_objective_open: bounded.is_objective_open,
            variable_count: program.variables.len() - view_count,
            view_count,
        })
    }
}
