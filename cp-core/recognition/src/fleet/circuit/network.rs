//! A circuit as a routing problem: what each arc costs, and what it does to the quantities that follow the route.

use super::arcs::Arcs;
use crate::difference::Signed;

/// What an arc does to a quantity: at the head it is at least `floor`, and `lag` more than at the tail, where
/// it is at most `ceiling`. What is not limited is infinite.
#[derive(Clone, Copy)]
pub(super) struct Transit {
    pub(super) lag: f64,
    pub(super) floor: f64,
    pub(super) ceiling: f64,
}

/// A quantity that builds up along the route, such as time or load. One that is bounded from above by its
/// predecessor's is a dimension of opposites, and one tied by equations is two dimensions.
pub(super) struct Dimension {
    /// The variable of each node that has one.
    pub(super) variables: Vec<Option<Signed>>,
    /// By arc.
    pub(super) transits: Vec<Transit>,
    /// By node, the weight of its value in the cost. Empty if none has any.
    pub(super) weights: Vec<f64>,
}

/// A limit on a sum over the arcs taken.
pub(super) struct Budget {
    /// By arc.
    pub(super) amounts: Vec<f64>,
    pub(super) limit: f64,
}

/// Two stops on one route, such as a pickup and its delivery.
pub(super) struct Request {
    pub(super) nodes: [usize; 2],
    /// Whether the first must come first. Time windows may see to that by themselves.
    pub(super) is_ordered: bool,
}

/// A cost that is the greatest of some values of dimensions, such as the last return.
pub(super) struct Peak {
    pub(super) weight: f64,
    /// Each dimension and arc that bounds it from below, and by how much above the value at the tail.
    pub(super) lags: Vec<(usize, usize, f64)>,
}

/// Arcs are numbered `tail * size + head`. A node whose own loop is allowed may stay out of the tour.
pub(super) struct Network {
    pub(super) arcs: Arcs,
    pub(super) is_allowed: Vec<bool>,
    /// By arc, what it adds to the cost.
    pub(super) costs: Vec<f64>,
    pub(super) dimensions: Vec<Dimension>,
    pub(super) budgets: Vec<Budget>,
    pub(super) peak: Option<Peak>,
    pub(super) requests: Vec<Request>,
    /// Whether each term of the cost is set by some arc, or is a value of a dimension or the peak.
    pub(super) explains_cost: bool,
}

impl Dimension {
    pub(super) fn lags(&self) -> impl Iterator<Item = f64> {
        self.transits.iter().map(|transit| transit.lag).filter(|lag| lag.is_finite())
    }

    pub(super) fn is_opposite(&self) -> bool {
        self.variables.iter().flatten().any(|x| x.is_opposite())
    }
}

impl Network {
    pub(super) fn size(&self) -> usize {
        self.arcs.size()
    }

    pub(super) fn arc(&self, tail: usize, head: usize) -> usize {
        tail * self.size() + head
    }

    pub(super) fn allows(&self, tail: usize, head: usize) -> bool {
        self.is_allowed[self.arc(tail, head)]
    }

    /// Whether any of the cost is known to depend on the arcs.
    pub(super) fn has_cost(&self) -> bool {
        self.costs.iter().any(|&cost| cost != 0.0)
            || self.peak.is_some()
            || self.dimensions.iter().any(|dimension| !dimension.weights.is_empty())
    }
}
