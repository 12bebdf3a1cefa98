//! What lowering needs of a global constraint.
//!
//! A condition holds its global, which lowers itself to further conditions. So `expr` names this trait, and that is
//! all it knows of this folder.

use super::Lowering;
use crate::model::{Condition, Error, Strength};
use crate::view::Affine;

/// A constraint over lists of views. Posting and decomposing may call back into the lowering.
pub(crate) trait Global: Send + Sync + 'static {
    /// Whether the constraint holds of these values, by its definition alone. Solutions are checked with this.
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

    /// A digest of the data that it has beside its lists.
    fn digest(&self) -> i64 {
        0
    }
}
