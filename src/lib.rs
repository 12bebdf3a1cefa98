//! Constraint programming with models checked and specialized at compile time.

pub use arcwise_core::domain::{Domain, Integer, MAX_VALUE};
pub use arcwise_core::model::{Assignment, Builder, Error, ErrorKind, Model, Origin, Solution, Strength};
pub use arcwise_core::view::{BoolVar, IntVar};

/// Expressions, conditions and global constraints, for the [`Builder`].
pub mod expr {
    pub use arcwise_core::model::{
        Automaton, AutomatonError, IntoAutomaton, Table, all_different, all_different_except, circuit,
        forbidden, inverse, regular, subcircuit, table,
    };
    pub use arcwise_core::model::{
        Condition, Expr, bin_packing, cumulative, cumulative_optional, disjunctive, disjunctive_optional, global_cardinality, increasing, lex_less, lex_less_eq, no_overlap, nvalue, value_precedence, abs, all, any, count, element, element_at, eq, ge, gt, if_then_else, iff, implies,
        is_in, le, lt, max, min, ne, pow, sum, xor,
    };
}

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
