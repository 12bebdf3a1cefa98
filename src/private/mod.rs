//! What the expansion of `model!` calls. No part of the public API.
#![allow(missing_docs, clippy::missing_errors_doc, clippy::must_use_candidate)]

pub mod build;
mod cases;
mod cells;
mod columns;
mod context;
mod draft;
mod fault;
mod keys;
mod matrix;
mod nested;
mod number;
mod operand;
#[cfg(feature = "serde")]
pub mod portable;
mod predicate;
mod probe;
mod publish;
mod solution;
mod sorts;
mod tasks;
mod value;
mod vetting;
pub mod words;

// The user may have given any of these names another meaning.
pub use std::{
    clone::Clone,
    cmp::{Eq, Ord, PartialEq, PartialOrd},
    collections::{BTreeMap, BTreeSet},
    convert::{From, Into},
    fmt::Debug,
    format,
    hash::Hash,
    option::Option::{self, None, Some},
    primitive::{bool, i64, str, usize},
    result::Result::{self, Err, Ok},
    string::String,
    unreachable,
    vec::Vec,
};

pub use arcwise_core::{
    domain::{Domain, MAX_VALUE},
    model::{
        Assignment, Calendar, Condition, EnumVar, Error, Expr, Fleet, Model, Pairs, Relation, Route,
        RoutesVar, SetExpr, SetVar, Site, Solution, Steps, StopVar, Strength, Task, TaskVar, Tour, ToursVar,
        Value, ValueChoice, VariableOrder, VehicleVar,
    },
    view::{Affine, BoolVar, Comparisons, Const, IntVar, Offset, Opposite, Scale},
};
pub use arcwise_macros::compile_model;
#[cfg(feature = "serde")]
pub use serde;

pub use self::{
    cases::{Cases, each_arm},
    cells::{Cells, Span, array, sequence, sizes},
    columns::{Columns, Tagged},
    context::{Context, Role},
    draft::{Built, Draft},
    fault::Fault,
    keys::{IntoKey, Key, Keyed, axis, integer_key, item_name, missing_key, repeated_key},
    matrix::{Rows, Stored, gathered_rows},
    nested::{Entry, Known, Nested},
    number::{Integer, Number, data, number, truth},
    operand::{Logical, Operand, logical, operand},
    predicate::{Body, Predicate, Returned, predicate},
    probe::{Items, Lent, Pair, Shown, Subscripted, item, slice},
    publish::{Output, Published, publish},
    solution::{Generated, Read},
    sorts::{Datum, Enums, HoldsVariant, Of, Sort, Sorted, Term, Terms, datum, integer_term, position, term},
    tasks::{
        Capacity, Level, OneCalendar, OneRoutes, OneTask, OneTours, calendar, capacity, fleet, routes, task,
        tours,
    },
    vetting::{Code, Made, Usage},
    words::Passed,
};
pub use crate::{__value as value, expr};

/// The traits that method lookup goes on to where an inherent method does not apply. Expansions import them all.
pub mod fallbacks {
    pub use super::keys::fallbacks::{ByKey as _, Cloned as _, Unprintable as _};
    pub use super::matrix::Unreadable as _;
    pub use super::predicate::Plain as _;
    pub use super::probe::fallbacks::{
        AddClone as _, AddIterable as _, AnyKey as _, AnyList as _, AnyVariant as _, MapVariant as _,
        Unshown as _,
    };
    pub use super::probe::{CompareReferent as _, CompareValues as _};
    pub use super::sorts::{Declarable as _, Unnamed as _};
    pub use super::vetting::{Harmless as _, OfOutcome as _};
    pub use super::words::ToUsers as _;
}
