//! Models: variables, constraints as expressions, and their translation to stored constraints.

mod builder;
mod built;
mod callback;
mod check;
mod declare;
mod direct;
mod error;
mod expr;
mod first_digest;
mod globals;
mod lower;
mod names;
mod origin;
mod pairs;
mod plan;
mod stated;
mod variables;

pub use builder::Builder;
pub(crate) use builder::Objective;
pub(crate) use built::Scope;
pub use built::{Assignment, Model, Solution};
pub use callback::Pruner;
pub use direct::Relation;
pub use error::{Error, ErrorKind};
pub use expr::*;
pub use globals::*;
use lower::Lowering;
pub(crate) use names::ArrayRow;
pub use origin::{Origin, Place, Site};
pub use pairs::Pairs;
pub use plan::*;
