//! Building and reading Boolean expressions.

use std::{ops::Not, sync::Arc};

use super::Comparison;
use super::ErrorKind;
use super::tree::deepest;
use super::{Condition, Logic, Node, Operands, Shape, Strength};
use crate::domain::{Atom, MAX_VALUE};
use crate::view::{Affine, BoolVar, IntVar, View, mistaken_bool};

impl Condition {
    pub(super) fn new(shape: Shape) -> Self {
        Self { shape, negated: false, strength: None }
    }

    #[doc(hidden)]
    pub fn logic(logic: Logic) -> Self {
        let depth = match &logic {
            Logic::All(list) | Logic::Odd(list) => list.iter().map(Self::depth).max().unwrap_or(0),
            Logic::In(expr, _) => deepest([expr]),
            Logic::Global(_, args, _) => deepest(args.iter().flatten()),
        };
        Self::new(Shape::Logic(Node::new(logic, depth)))
    }

    /// A condition that is an error to use.
    #[doc(hidden)]
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(Shape::Logic(Node::faulty(ErrorKind::Invalid, message)))
    }

    /// Asks for this strength of propagation, here and in the parts of a conjunction that ask for none.
    pub fn with_strength(self, strength: Strength) -> Self {
        Self { strength: Some(strength), ..self }
    }

    /// The atom that this is, if it compares one of so many variables with a constant.
    #[doc(hidden)]
    pub fn as_atom(&self, variables: usize) -> Option<Atom> {
        self.as_atom_if(|var| var.index() < variables)
    }

    #[doc(hidden)]
    pub fn as_atom_if(&self, is_known: impl Fn(IntVar) -> bool) -> Option<Atom> {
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
