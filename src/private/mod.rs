//! What the expansion of `model!` calls. No part of the public API.
#![allow(missing_docs, clippy::missing_errors_doc, clippy::must_use_candidate)]

pub mod build;
mod cells;
mod context;
mod draft;
mod fault;
mod nested;
mod number;
mod operand;
mod predicate;
mod probe;
mod solution;
mod vetting;

// The user may have given any of these names another meaning.
pub use std::{
    clone::Clone,
    cmp::{Eq, Ord, PartialEq, PartialOrd},
    fmt::Debug,
    format,
    hash::Hash,
    option::Option::{None, Some},
    primitive::{bool, i64},
    result::Result::{self, Err, Ok},
    vec::Vec,
};

pub use arcwise_core::{
    domain::{Domain, MAX_VALUE},
    model::{
        Assignment, Condition, Error, Expr, Model, Pairs, Relation, Site, Solution, Strength, ValueChoice,
        VariableOrder,
    },
    view::{Affine, BoolVar, Comparisons, Const, IntVar, Offset, Opposite, Scale, Variable},
};
pub use arcwise_macros::compile_model;
#[cfg(feature = "serde")]
pub use serde;

pub use self::{
    cells::{Cells, array, sequence, sizes},
    context::{Context, Role},
    draft::{Draft, finish},
    fault::Fault,
    nested::{Entry, Nested, Span},
    number::{Integer, Number, data, number, truth},
    operand::{Logical, Operand, logical, operand},
    predicate::{Body, Predicate, Returned, predicate},
    probe::{Items, Lent, Pair, Shown, Subscripted, fallbacks, item, slice},
    solution::{Generated, Read},
    vetting::{Made, Rehearsal},
};
pub use crate::expr;
