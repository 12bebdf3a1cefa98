//! A FlatZinc model as flat, type-checked data.

mod linear;
mod predicate;
mod strategy;

use std::ops::Range;

use arcwise_core::domain::Domain;
pub use predicate::{Form, Function, Global, Kind, Predicate, Relation, Signature};
pub use strategy::{Neighbourhood, Phase, Strategy};

/// Stands in a [`Domain`] for a missing lower bound.
pub const NO_MIN: i64 = i64::MIN;
/// Stands in a [`Domain`] for a missing upper bound.
pub const NO_MAX: i64 = i64::MAX;

/// An integer or a Boolean, which counts 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(i64),
    /// An index into [`Program::variables`].
    Variable(usize),
}

impl Term {
    pub fn constant(self) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Variable(_) => None,
        }
    }

    pub fn variable(self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Variable(index) => Some(index),
        }
    }
}

/// A stretch of one of the program's pools.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// Each entry of a pool takes a byte of the file at least, so indices fit.
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    /// Adds entries to a pool.
    pub fn append<T>(pool: &mut Vec<T>, entries: impl IntoIterator<Item = T>) -> Self {
        let start = pool.len();
        pool.extend(entries);
        Self::new(start..pool.len())
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What a constraint is given.
#[derive(Clone, Copy, Debug)]
pub enum Argument {
    Term(Term),
    /// A stretch of [`Program::terms`].
    Array(Span),
    /// An index into [`Program::sets`].
    Set(usize),
}

pub struct Variable {
    pub domain: Domain,
    pub offset: u32,
    pub is_boolean: bool,
    /// Made by flattening, not declared in the model.
    pub is_introduced: bool,
    /// A function of other variables.
    pub is_defined: bool,
}

/// When a constraint holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Always,
    /// Exactly when the Boolean is true.
    Iff(Term),
    /// At least when the Boolean is true.
    If(Term),
}

#[derive(Clone, Copy)]
pub struct Constraint {
    pub predicate: Predicate,
    /// A stretch of [`Program::arguments`] that matches the predicate's signature. A function's result comes last.
    pub arguments: Span,
    pub control: Control,
    pub strength: Option<arcwise_core::model::Strength>,
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub enum Goal {
    #[default]
    Satisfy,
    Minimize(Term),
    Maximize(Term),
}

impl Goal {
    pub fn objective(self) -> Option<Term> {
        match self {
            Self::Satisfy => None,
            Self::Minimize(term) | Self::Maximize(term) => Some(term),
        }
    }
}

/// A variable or an array that solutions show.
#[derive(Clone)]
pub struct Output {
    pub name: String,
    pub is_boolean: bool,
    /// The first and last index in each dimension; none for a single variable.
    pub dimensions: Vec<(i64, i64)>,
    pub terms: Span,
}

#[derive(Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub goal: Goal,
    /// Where the solve item starts.
    pub goal_offset: u32,
    pub strategy: Strategy,
    pub outputs: Vec<Output>,
    pub arguments: Vec<Argument>,
    pub terms: Vec<Term>,
    pub sets: Vec<Domain>,
}

/// What is searched of a program: some of its constraints, and a finite domain for each of its variables.
pub struct Instance {
    pub domains: Vec<Domain>,
    pub constraints: Vec<Constraint>,
}

impl Program {
    /// The terms of all the outputs, in order.
    pub fn shown_terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.outputs.iter().flat_map(|output| &self.terms[output.terms.range()]).copied()
    }

    /// The terms of all the phases of the search, in order.
    pub fn phased_terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.strategy.phases.iter().flat_map(|phase| &self.terms[phase.terms.range()]).copied()
    }

    pub fn arguments_of(&self, constraint: &Constraint) -> &[Argument] {
        &self.arguments[constraint.arguments.range()]
    }

    /// An array's entries, or a single term as an array of one. A set has none.
    pub fn terms_of<'a>(&'a self, argument: &'a Argument) -> &'a [Term] {
        match argument {
            Argument::Term(term) => std::slice::from_ref(term),
            Argument::Array(span) => &self.terms[span.range()],
            Argument::Set(_) => &[],
        }
    }

    /// The terms of all the arguments, in order.
    pub fn flatten<'a>(&'a self, arguments: &'a [Argument]) -> impl Iterator<Item = Term> + 'a {
        arguments.iter().flat_map(|argument| self.terms_of(argument)).copied()
    }

    /// The values of an argument that the signature says is fixed.
    pub fn constants_of<'a>(&'a self, argument: &'a Argument) -> impl Iterator<Item = i64> + 'a {
        self.terms_of(argument).iter().filter_map(|term| term.constant())
    }

    /// An argument that the signature says is a set.
    pub fn set_of(&self, argument: &Argument) -> &Domain {
        match *argument {
            Argument::Set(index) => &self.sets[index],
            _ => unreachable!("the reader checks each argument's kind"),
        }
    }
}
