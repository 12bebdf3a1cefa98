//! The relaxation of a model as plain data.

use super::columns::{Meaning, Term};
use super::row::Row;

/// The cost is `unit * Σ coefficient * column + offset`. The terms are as small as those of a row.
#[derive(Default)]
pub(super) struct Objective {
    pub(super) terms: Vec<(u32, i64)>,
    pub(super) unit: i64,
    pub(super) offset: i128,
}

/// What a node, or a set of them, takes of a quantity that builds up along a route.
///
/// Along any path within the set, the demands add up to at most `ceiling - floor`.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub(super) demand: i128,
    pub(super) floor: i128,
    pub(super) ceiling: i128,
}

impl Stop {
    /// The empty set. Its limits lie beyond any value plus any step.
    pub(super) const NONE: Self = Self { demand: 0, floor: 1 << 64, ceiling: -1 << 64 };

    pub(super) fn joined(self, other: Self) -> Self {
        Self {
            demand: self.demand + other.demand,
            floor: self.floor.min(other.floor),
            ceiling: self.ceiling.max(other.ceiling),
        }
    }

    /// The least number of paths that cover the set.
    #[inline(never)]
    pub(super) fn routes(self) -> i128 {
        let room = (self.ceiling - self.floor).max(1);
        ((self.demand + room - 1) / room).max(1)
    }
}

/// A load or a time along a tour.
pub(super) struct Dimension {
    /// By node; `None` for a depot, where the quantity may fall. There is at least one depot.
    pub(super) stops: Vec<Option<Stop>>,
}

impl Dimension {
    /// `None` if one route could take all the stops.
    pub(super) fn new(stops: Vec<Option<Stop>>) -> Option<Self> {
        let all = stops.iter().flatten().copied().fold(Stop::NONE, Stop::joined);
        (all.routes() > 1).then_some(Self { stops })
    }
}

/// The arcs of a `circuit`, for subtour, blossom and capacity cuts.
pub(super) struct Tour {
    /// By node, each possible successor with its 0-1 term.
    pub(super) arcs: Vec<Vec<(u32, Term)>>,
    /// Whether a node may stay out, by an arc to itself.
    pub(super) is_partial: bool,
    /// By node, if it is the tour of a declared fleet; else empty.
    pub(super) is_depot: Vec<bool>,
    pub(super) dimensions: Vec<Dimension>,
}

pub(super) struct Job {
    pub(super) start: Term,
    pub(super) duration: Term,
    pub(super) demand: Term,
    /// Its end, if a column has it or the duration is fixed.
    pub(super) end: Option<Term>,
    /// How long after its end the makespan is at least, if the model ties the two.
    pub(super) tail: Option<i64>,
}

/// A resource, for energy and completion-time cuts. An `all_different` is one whose jobs take one unit of time.
pub(super) struct Machine {
    pub(super) jobs: Vec<Job>,
    pub(super) capacity: Term,
}

#[derive(Default)]
pub(super) struct LinearModel {
    pub(super) meanings: Vec<Meaning>,
    pub(super) bounds: Vec<[i64; 2]>,
    pub(super) rows: Vec<Row>,
    pub(super) objective: Objective,
    pub(super) tours: Vec<Tour>,
    pub(super) machines: Vec<Machine>,
    /// The column that is minimized, if the objective is a single one.
    pub(super) makespan: Option<u32>,
}
