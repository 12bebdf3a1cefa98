//! Constraint programming with models checked and specialized at compile time.
//!
//! Write a model inline with [`model!`], or step by step with a [`Builder`]. Either gives a [`Model`] to
//! [`solve`](Model::solve), enumerate, [`count`](Model::count) or [`search`](Model::search) with settings.
//!
//! ```
//! let n = 8;
//! let mut queens = arcwise::model! {
//!     var q[n] in 0..n;
//!     all_different(q);
//!     all_different(q[i] + i for i in 0..n);
//!     all_different(q[i] - i for i in 0..n);
//! }?;
//! let board: Vec<i64> = queens.solve().solution.unwrap().q;
//! assert_eq!(queens.count().solutions, 92);
//! # Ok::<(), arcwise::Error>(())
//! ```
//!
//! The manual is in the package's `docs` folder. The feature `serde` makes solutions and subproblems
//! serializable, `checkpoint` lets a search go on after its process has ended, and `testing`
//! adds a harness for propagators of your own. `local-search` and `relaxation` are on by default: without them the
//! library builds sooner and solves the same models, but large ones far more slowly.

pub use arcwise_core::domain::{Domain, Integer, MAX_VALUE};
pub use arcwise_core::model::{
    Assignment, Builder, Clash, Error, ErrorKind, Model, Origin, Solution, Strength,
};
pub use arcwise_core::model::{EnumVar, SetExpr, SetVar, Value, Violation};
pub use arcwise_core::model::{Route, RoutesVar, Task, TaskVar};
pub use arcwise_core::search::{Count, Outcome, Stats, Status};
pub use arcwise_core::view::{BoolVar, IntVar};
/// Lets an enum without fields be the type of variables. Where the library goes by another name, add
/// `#[arcwise(crate = name)]`.
///
/// ```
/// #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
/// enum Colour { Red, Green }
///
/// let mut model = arcwise::model! { var a, b: Colour; a != b; a == Colour::Green; }?;
/// assert_eq!(model.solve().solution.unwrap().b, Colour::Red);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub use arcwise_macros::Value;

pub mod routing;
pub mod scheduling;
pub mod search;

pub mod expr;

/// Views of variables: `a * x + b` with no variable or propagator of its own.
pub mod view {
    pub use arcwise_core::view::{Affine, Const, Constant, Offset, Opposite, Parameter, Scale, View};
}

/// What it takes to write a propagator.
pub mod propagator {
    pub use arcwise_core::domain::{Atom, Events, Store};
    pub use arcwise_core::model::Pruner;
    pub use arcwise_core::propagation::{
        Conflict, Cost, Engine, Past, Progress, Propagation, Propagator, Setup, Watch, Why, no_reason,
    };
    pub use arcwise_core::state::{Rev, RevArray, RevSparseSet, RevStack, State, Storable};
    pub use arcwise_core::view::View;
}

#[cfg(feature = "testing")]
pub use arcwise_core::testing;
#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
#[cfg(doctest)]
mod manual;

/// Compiles a model that is written inline.
///
/// `model! { statements }` is an expression of type `Result<Model<S>, Error>`, where `S` has one public field
/// for each top-level `var` and `pub let`.
///
/// ```
/// let mut model = arcwise::model! {
///     var x, y in 0..=9;
///     x + y == 10;
///     maximize x * y;
/// }?;
/// assert_eq!(model.solve().solution.unwrap().x, 5);
/// # Ok::<(), arcwise::Error>(())
/// ```
///
/// As an item, it defines named models and predicates.
///
/// ```
/// arcwise::model! {
///     pub predicate apart(var a, var b, gap: u32) {
///         abs(a - b) >= gap;
///     }
///
///     pub model Seats(count: usize) {
///         var alice, bob in 0..count;
///         apart(alice, bob, 3);
///     }
/// }
/// assert_eq!(Seats::model(4)?.count().solutions, 2);
/// # Ok::<(), arcwise::Error>(())
/// ```
///
/// The manual's page on the language lists every statement and expression.
#[macro_export]
macro_rules! model {
    ($($tokens:tt)*) => {
        $crate::__private::compile_model! { $crate $($tokens)* }
    };
}
