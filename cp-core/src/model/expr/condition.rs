//! Boolean expressions.

use std::{fmt, ops::Not, sync::Arc};

use super::integer::deepest;
use super::{Expr, Node, Operands};
use crate::domain::{Atom, Domain, MAX_VALUE};
use crate::form::Comparison;
use crate::model::{ErrorKind, Global};
use crate::view::{Affine, BoolVar, IntVar, View, mistaken_bool};

/// How much a constraint prunes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strength {
    /// It acts on fixed variables.
    Value,
    /// Every bound has a support.
    Bounds,
    /// Every value has a support.
    Domain,
}

/// A Boolean expression. `bool` and [`BoolVar`] convert to it, and `! & | ^` combine it.
#[derive(Clone, Debug)]
#[must_use = "a condition does nothing until it is posted"]
pub struct Condition {
    pub(crate) shape: Shape,
    /// Kept apart from the shape: a comparison of an undefined term is false, and so its negation is true.
    pub(crate) negated: bool,
    pub(crate) strength: Option<Strength>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// Never negated, since the literal itself can be.
    Literal(BoolVar),
    /// With zero.
    Compare(Expr, Comparison),
    Logic(Arc<Node<Logic>>),
}

pub(crate) enum Logic {
    All(Operands<Condition>),
    Odd(Operands<Condition>),
    In(Expr, Domain),
    Global(&'static str, Vec<Vec<Expr>>, Arc<dyn Global>),
}

impl fmt::Debug for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All(list) => f.debug_tuple("All").field(list).finish(),
            Self::Odd(list) => f.debug_tuple("Odd").field(list).finish(),
            Self::In(expr, domain) => f.debug_tuple("In").field(expr).field(domain).finish(),
            Self::Global(name, args, _) => f.debug_tuple(name).field(args).finish(),
        }
    }
}

impl Condition {
    pub(super) fn new(shape: Shape) -> Self {
        Self { shape, negated: false, strength: None }
    }

    pub(super) fn logic(logic: Logic) -> Self {
        let depth = match &logic {
            Logic::All(list) | Logic::Odd(list) => list.iter().map(Self::depth).max().unwrap_or(0),
            Logic::In(expr, _) => deepest([expr]),
            Logic::Global(_, args, _) => deepest(args.iter().flatten()),
        };
        Self::new(Shape::Logic(Node::new(logic, depth)))
    }

    pub(crate) fn global(name: &'static str, args: Vec<Vec<Expr>>, global: impl Global) -> Self {
        Self::logic(Logic::Global(name, args, Arc::new(global)))
    }

    /// A condition that is an error to use.
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(Shape::Logic(Node::faulty(ErrorKind::Invalid, message)))
    }

    /// Asks for this strength of propagation, here and in the parts of a conjunction that ask for none.
    pub fn with_strength(self, strength: Strength) -> Self {
        Self { strength: Some(strength), ..self }
    }

    /// The atom that this is, if it compares one of so many variables with a constant.
    pub(crate) fn as_atom(&self, variables: usize) -> Option<Atom> {
        self.as_atom_if(|var| var.index() < variables)
    }

    pub(in crate::model) fn as_atom_if(&self, is_known: impl Fn(IntVar) -> bool) -> Option<Atom> {
        let (x, comparison) = match &self.shape {
            Shape::Literal(literal) => (Affine::of(!*literal), Comparison::Equal),
            Shape::Compare(expr, comparison) => (expr.as_view()?, *comparison),
            Shape::Logic(_) => return None,
        };
        if x.factor == 0 || x.shift.unsigned_abs() > MAX_VALUE as u64 || !is_known(x.base) {
            return None;
        }
        let atom = match comparison {
            Comparison::AtMost => x.at_most(0),
            Comparison::Equal => x.equals(0),
            Comparison::NotEqual => x.differs_from(0),
        };
        Some(if self.negated { !atom } else { atom })
    }

    pub(super) fn depth(&self) -> u32 {
        match &self.shape {
            Shape::Literal(_) => 0,
            Shape::Compare(expr, _) => deepest([expr]),
            Shape::Logic(node) => node.depth,
        }
    }

    /// Joins conditions, taking apart those that `parts` finds to be of the same kind, so that chains stay flat.
    pub(super) fn flatten(
        list: Vec<Self>,
        parts: fn(&mut Logic) -> Option<&mut Operands<Self>>,
        join: fn(Operands<Self>) -> Logic,
    ) -> Self {
        let (mut flat, mut depth) = (Operands::default(), 0);
        for mut condition in list {
            if let (Shape::Logic(node), false, None) =
                (&mut condition.shape, condition.negated, condition.strength)
                && let Some(Node { operation: Ok(logic), depth: outer }) = Arc::get_mut(node)
                && let Some(inner) = parts(logic)
            {
                depth = depth.max(*outer - 1);
                flat.append(std::mem::take(inner));
            } else {
                depth = depth.max(condition.depth());
                flat.push(condition);
            }
        }
        flat.into_only().unwrap_or_else(|flat| Self::new(Shape::Logic(Node::new(join(flat), depth))))
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self.shape {
            Shape::Literal(literal) => (!literal).into(),
            _ => Self { negated: !self.negated, ..self },
        }
    }
}

impl From<BoolVar> for Condition {
    fn from(literal: BoolVar) -> Self {
        Self::new(Shape::Literal(literal))
    }
}

/// A `bool` that comes from comparing handles, as in `post(x < y)`, makes a condition that is an error to use.
impl From<bool> for Condition {
    #[track_caller]
    fn from(value: bool) -> Self {
        if let Some(message) = mistaken_bool(value) {
            return Self::invalid(message);
        }
        if value { BoolVar::TRUE } else { BoolVar::FALSE }.into()
    }
}

impl<T: Clone + Into<Self>> From<&T> for Condition {
    #[track_caller]
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}
