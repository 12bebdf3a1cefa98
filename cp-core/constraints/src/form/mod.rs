//! Normal forms: what a stored constraint means, as plain data.
//!
//! Presolve, the encodings, the linear relaxation and local search all read a model through these.
//! Every view in a form is [representable](crate::view::is_representable) over the domains of its problem.
//! A variable may occur more than once in a global. Handles are told apart by their index alone.

mod linear;
mod sum;
mod views;

use std::sync::Arc;

use smallvec::SmallVec;

pub use arcwise_kernel::expr::Comparison;

pub use self::linear::Linear;
pub use self::sum::Sum;
use crate::domain::{Atom, Domain};
use crate::propagation::Install;
pub use crate::propagators::{Dfa, HallSets, Reach, Rows, Task};
use crate::view::{Affine, BoolVar, IntVar};

/// One constraint. Where a variant says what "the domains" guarantee, it means those of its problem.
#[derive(Clone)]
pub enum Form {
    Linear(Linear),
    /// At least one of the atoms holds. A Boolean's atom is `b >= 1` or `b <= 0`.
    Clause(SmallVec<[Atom; 3]>),
    /// `literal` is true just when `atom` holds, which is `x == v` or `x >= v`.
    Literal {
        literal: BoolVar,
        atom: Atom,
    },
    /// The variable takes a value of the set.
    InDomain(IntVar, Domain),
    /// An odd number of the literals are true.
    Parity(Vec<BoolVar>),
    /// `x * y == result`.
    Product {
        x: Affine,
        y: Affine,
        result: Affine,
    },
    /// `x * x == result`. The domains keep `x` from being negative.
    Square {
        x: Affine,
        result: Affine,
    },
    /// `|x| == result`.
    Absolute {
        x: Affine,
        result: Affine,
    },
    /// `result` is the greatest of a list that is not empty.
    Maximum {
        list: Vec<Affine>,
        result: Affine,
    },
    /// `cells[index] == result`, from 0. The domains keep the index in range.
    /// A product with a Boolean, and an `if`, are elements of two cells.
    Element {
        cells: Vec<Affine>,
        index: Affine,
        result: Affine,
        reach: Reach,
    },
    /// Likewise for constant cells.
    DataElement {
        values: Arc<[i64]>,
        index: Affine,
        result: Affine,
    },
    /// No two views take the same value, unless it is `except`.
    AllDifferent {
        views: Vec<Affine>,
        except: Option<i64>,
        hall_sets: HallSets,
        /// Whether the strength allows for comparing the numbers of views and values.
        may_count_values: bool,
    },
    /// The successors, from 0, form one cycle. If it `is_partial`, a node may stay out as its own successor.
    /// An `AllDifferent` on the same views stands beside it, and its propagators rely on that.
    Circuit {
        next: Vec<Affine>,
        is_partial: bool,
    },
    /// `f[i] == j` just when `g[j] == i`, for two lists of one length that hold indices.
    Inverse {
        f: Vec<Affine>,
        g: Vec<Affine>,
    },
    /// The views match one of the rows, or none of them. There is a view for each column.
    Table {
        views: Vec<Affine>,
        rows: Arc<Rows>,
        is_forbidden: bool,
    },
    /// The automaton accepts the views' values.
    Regular {
        views: Vec<Affine>,
        dfa: Arc<Dfa>,
    },
    /// The first members of the pairs come before the second in dictionary order, or equal them unless it `is_strict`.
    Lex {
        pairs: Vec<(Affine, Affine)>,
        is_strict: bool,
    },
    /// Each value, and how often it occurs in the list. Sums over literals say the same beside it.
    Cardinality {
        list: Vec<Affine>,
        counts: Vec<(i64, Affine)>,
    },
    /// The list has at most `count` distinct values. Sums over literals say the same beside it.
    DistinctAtMost {
        list: Vec<Affine>,
        count: Affine,
    },
    /// The bin and the size of each item, and the load of each bin. Other constraints keep the bins in range
    /// and state the total of the loads.
    BinPacking {
        items: Vec<(Affine, i64)>,
        loads: Vec<Affine>,
    },
    /// At no time do the demands of the running tasks exceed the capacity. Other constraints keep durations,
    /// demands and the capacity from being negative.
    Cumulative {
        tasks: Vec<Task>,
        capacity: Affine,
        finds_edges: bool,
    },
    /// No two tasks run at once; one of no duration may lie anywhere. Each demand is 1.
    /// Other constraints tie each end to its task and keep durations from being negative.
    Disjunctive {
        tasks: Vec<Task>,
        ends: Vec<Affine>,
        /// A square matrix by rows, with nothing negative: the least time from the end of one task to the start of
        /// any later one, not just the next. Ignoring it relaxes the constraint.
        setups: Option<Arc<[i64]>>,
    },
    /// `leave[i] + steps[i][next[i]] <= reach[next[i]]` for each node `i` that is not its own successor:
    /// a time or a load that builds up along a tour. The domains keep the successors in range.
    Transits {
        next: Vec<Affine>,
        leave: Vec<Affine>,
        reach: Vec<Affine>,
        /// A square matrix by rows, within ±`MAX_VALUE`. Without one, every step is 0.
        steps: Option<Arc<[i64]>>,
    },
    /// A propagator whose meaning no other stage knows: a user's, or one for a calendar. It reads only the variables
    /// of its scope.
    Opaque {
        scope: Vec<IntVar>,
        propagator: Arc<dyn Install>,
    },
}
