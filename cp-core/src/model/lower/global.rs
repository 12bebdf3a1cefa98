//! What lowering needs of a global constraint.

use std::any::Any;
use std::sync::Arc;

use super::Lowering;
use crate::model::expr::{Logic, Meaning};
use crate::model::{Condition, Error, Expr, Strength};
use crate::view::Affine;

/// A constraint over lists of views. Posting and decomposing may call back into the lowering.
pub(crate) trait Global: Send + Sync + 'static {
    /// See [`Meaning::holds`].
    fn holds(&self, args: &[&[i64]]) -> bool;

    /// Posts the constraint, where it must hold.
    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error>;

    /// The same constraint in simpler terms, for negation and reification. It declares no variables and posts
    /// nothing, but may name parts with `view` and `literal`; it is false where such a view is undefined.
    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error>;

    /// The condition that is recorded in its place, for the check and the digest.
    fn stated_as(&self) -> Option<Condition> {
        None
    }

    /// See [`Meaning::digest`].
    fn digest(&self) -> i64 {
        0
    }
}

/// A global as a condition holds it. Expressions and the check of solutions see only its meaning.
struct Lowerable(Box<dyn Global>);

impl Meaning for Lowerable {
    fn holds(&self, args: &[&[i64]]) -> bool {
        self.0.holds(args)
    }

    fn digest(&self) -> i64 {
        self.0.digest()
    }
}

/// The condition that a global holds of these lists.
pub(crate) fn global(name: &'static str, args: Vec<Vec<Expr>>, global: impl Global) -> Condition {
    Condition::logic(Logic::Global(name, args, Arc::new(Lowerable(Box::new(global)))))
}

/// The global that a condition was made of.
pub(in crate::model) fn global_of(meaning: &dyn Meaning) -> &dyn Global {
    let meaning: &dyn Any = meaning;
    &*meaning.downcast_ref::<Lowerable>().expect("`global` makes every global").0
}
