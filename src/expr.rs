//! Expressions, conditions and global constraints, for the [`Builder`](crate::Builder).

pub use arcwise_core::model::{
    Automaton, AutomatonError, IntoAutomaton, Table, all_different, all_different_except, circuit, forbidden,
    inverse, regular, subcircuit, table,
};
pub use arcwise_core::model::{
    Condition, Expr, abs, all, any, bin_packing, count, cumulative, cumulative_optional, disjunctive,
    disjunctive_optional, element, element_at, eq, ge, global_cardinality, gt, if_then_else, iff, implies,
    increasing, is_in, le, lex_less, lex_less_eq, lt, max, min, ne, no_overlap, nvalue, pow, sum,
    value_precedence, xor,
};
pub use arcwise_core::model::{
    alternative, cumulative_tasks, cumulative_while_open, disjunctive_tasks, precedes, same_order, sequence,
    sequence_by, sequence_while_open, span, stock, successors, within,
};
pub use arcwise_core::model::{route_length, route_loads, route_times, vehicle_of, vehicles_used};
