//! Constraint programming with models checked and specialized at compile time.

pub use arcwise_core::domain::{Domain, Integer, MAX_VALUE};
pub use arcwise_core::model::{Assignment, Builder, Error, ErrorKind, Model, Origin, Solution, Strength};
pub use arcwise_core::search::{Count, Outcome, Stats, Status};
pub use arcwise_core::view::{BoolVar, IntVar};

/// Steering, stopping and watching a search.
pub mod search {
    pub use arcwise_core::model::{ValueChoice, VariableOrder};
    pub use arcwise_core::search::{
        CancelToken, Diagnosis, Node, NodeKind, Observer, Profile, ProfileLine, Removal, Report, Restarts,
        Restoration, Search, SearchTree, Session, Solutions, Subproblem, Trace,
    };
}

/// Expressions, conditions and global constraints, for the [`Builder`].
pub mod expr {
    pub use arcwise_core::model::{
        Automaton, AutomatonError, IntoAutomaton, Table, all_different, all_different_except, circuit,
        forbidden, inverse, regular, subcircuit, table,
    };
    pub use arcwise_core::model::{
        Condition, Expr, abs, all, any, bin_packing, count, cumulative, cumulative_optional, disjunctive,
        disjunctive_optional, element, element_at, eq, ge, global_cardinality, gt, if_then_else, iff,
        implies, increasing, is_in, le, lex_less, lex_less_eq, lt, max, min, ne, no_overlap, nvalue, pow,
        sum, value_precedence, xor,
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
