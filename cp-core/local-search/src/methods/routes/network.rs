//! A circuit as a routing problem: what each arc costs, and what it does to the quantities that follow the route.

use super::arcs::Arcs;
use crate::difference::Signed;
use crate::sorting::sort_by;

/// The length of a list of neighbours.
const NEIGHBOURS: usize = 48;

/// What an arc does to a quantity: at the head it is at least `floor`, and `lag` more than at the tail, where
/// it is at most `ceiling`. What is not limited is infinite.
#[derive(Clone, Copy)]
pub(crate) struct Transit {
    pub(super) lag: f64,
    pub(super) floor: f64,
    pub(super) ceiling: f64,
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// By how much `value` exceeds `limit`.
#[inline(always)]
pub(super) fn excess(value: f64, limit: f64) -> f64 {
    greater(value - limit, 0.0)
}

// An excess is charged where it arises and then forgiven, which makes the excess of a changed route a matter of
// constant time (Nagata, Bräysy and Dullaert, 2010).
impl Transit {
    /// The least value at the head, given that at the tail.
    #[inline(always)]
    pub(crate) fn forward(self, earliest: f64) -> f64 {
        greater(lesser(earliest, self.ceiling) + self.lag, self.floor)
    }

    /// The greatest value at the tail that adds no excess, given that at the head.
    #[inline(always)]
    pub(crate) fn backward(self, latest: f64) -> f64 {
        lesser(greater(latest, self.floor) - self.lag, self.ceiling)
    }
}

/// A quantity that builds up along the route, such as time or load. One that is bounded from above by its
/// predecessor's is a dimension of opposites, and one tied by equations is two dimensions.
#[derive(Clone)]
pub(crate) struct Dimension {
    /// The variable of each node that has one.
    pub(crate) variables: Vec<Option<Signed>>,
    /// By arc.
    pub(crate) transits: Vec<Transit>,
    /// By node, the weight of its value in the cost. Empty if none has any.
    pub(super) weights: Vec<f64>,
}

/// A limit on a sum over the arcs taken.
#[derive(Clone)]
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

/// The other stop of a request.
#[derive(Clone, Copy)]
pub(super) struct Partner {
    pub(super) node: usize,
    pub(super) may_precede: bool,
    pub(super) may_follow: bool,
}

/// Arcs are numbered `tail * size + head`. A node whose own loop is allowed may stay out of the tour.
#[derive(Clone)]
pub(crate) struct Network {
    pub(crate) arcs: Arcs,
    size: usize,
    pub(crate) is_allowed: Vec<bool>,
    /// By arc, what it adds to the cost. One that is not allowed costs more than any tour without.
    pub(super) costs: Vec<f64>,
    pub(crate) dimensions: Vec<Dimension>,
    pub(super) budgets: Vec<Budget>,
    /// If the cost is the greatest of some values of dimensions, such as the last return: each dimension and arc that
    /// holds it up, and by how much above the value at the tail. The costs are then only a guide.
    pub(super) peak: Vec<(usize, usize, f64)>,
    /// By arc, its cost with an estimate of what it adds through the dimensions. Empty if that is nothing.
    estimates: Vec<f64>,
    /// For each node, the nearest others that are no depots.
    pub(crate) neighbours: Vec<Vec<u32>>,
    /// The nodes that must be visited, and through which no dimension is carried.
    pub(super) is_depot: Vec<bool>,
    /// By node. Empty if there are no requests.
    pub(super) partners: Vec<Option<Partner>>,
    /// What a near neighbour costs more than the nearest, on average: the size of a small change in cost.
    pub(super) scale: f64,
    /// Whether any of the cost is known to depend on the arcs.
    pub(crate) has_cost: bool,
}

impl Network {
    pub(super) fn new(
        arcs: Arcs,
        is_allowed: Vec<bool>,
        costs: Vec<f64>,
        dimensions: Vec<Dimension>,
        budgets: Vec<Budget>,
        peak: Vec<(usize, usize, f64)>,
    ) -> Self {
        let has_cost = costs.iter().any(|&cost| cost != 0.0)
            || dimensions.iter().any(|dimension| !dimension.weights.is_empty());
        let (estimates, neighbours, is_depot) = (Vec::new(), Vec::new(), Vec::new());
        let mut network = Self {
            size: arcs.size(),
            arcs,
            is_allowed,
            costs,
            dimensions,
            budgets,
            peak,
            estimates,
            neighbours,
            is_depot,
            partners: Vec::new(),
            scale: 1.0,
            has_cost,
        };
        network.find_depots();
        network.estimate();
        if !network.peak.is_empty() {
            (network.costs, network.has_cost) = (std::mem::take(&mut network.estimates), true);
        }
        network.find_neighbours();
        let dearest =
            network.costs.iter().chain(&network.estimates).fold(1.0, |most, cost| greater(most, cost.abs()));
        let forbidden = 4.0 * dearest * network.size() as f64;
        for table in [&mut network.costs, &mut network.estimates] {
            table.iter_mut().zip(&network.is_allowed).filter(|arc| !arc.1).for_each(|arc| *arc.0 = forbidden);
        }
        network
    }

    /// Takes the requests whose stops are required and are in no other. If the model lets the two be on different
    /// routes, that only narrows the search.
    pub(super) fn with_requests(mut self, requests: &[Request]) -> Self {
        let mut counts = vec![0; self.size];
        requests.iter().flat_map(|request| request.nodes).for_each(|node| counts[node] += 1);
        for &Request { nodes: [pickup, delivery], is_ordered } in
            requests.iter().filter(|_| self.is_depot.contains(&true))
        {
            let is_plain = |node: usize| counts[node] == 1 && !self.is_depot[node] && !self.is_optional(node);
            if is_plain(pickup) && is_plain(delivery) {
                self.partners.resize(self.size, None);
                self.partners[pickup] =
                    Some(Partner { node: delivery, may_precede: !is_ordered, may_follow: true });
                self.partners[delivery] =
                    Some(Partner { node: pickup, may_precede: true, may_follow: !is_ordered });
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn partner(&self, node: usize) -> Option<Partner> {
        self.partners.get(node).copied().flatten()
    }

    #[inline(always)]
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    pub(crate) fn arc(&self, tail: usize, head: usize) -> usize {
        tail * self.size() + head
    }

    pub(crate) fn is_optional(&self, node: usize) -> bool {
        self.is_allowed[self.arc(node, node)]
    }

    /// Whether the cost rises with values along the routes, not only at their ends, which no estimate by arc can tell.
    pub(super) fn weighs_delays(&self) -> bool {
        let mut weights =
            self.dimensions.iter().flat_map(|dimension| dimension.weights.iter().zip(&self.is_depot));
        weights.any(|(&weight, &is_depot)| weight > 0.0 && !is_depot)
    }

    /// By arc, the best guess at what it adds to the cost.
    pub(super) fn estimates(&self) -> &[f64] {
        if self.estimates.is_empty() { &self.costs } else { &self.estimates }
    }

    fn find_depots(&mut self) {
        let size = self.size();
        let carries = |dimension: &Dimension, node: usize| {
            let has_lag = |arc: usize| dimension.transits[arc].lag.is_finite();
            (0..size).any(|tail| has_lag(tail * size + node))
                && (0..size).any(|head| has_lag(node * size + head))
        };
        let is_depot = |node: usize| {
            !self.dimensions.is_empty()
                && !self.is_optional(node)
                && !self.dimensions.iter().any(|dimension| carries(dimension, node))
        };
        self.is_depot = (0..size).map(is_depot).collect();
    }

    /// Takes an arc to delay one weighted node by its lag. Without any cost, short lags are likeliest to fit.
    fn estimate(&mut self) {
        for (position, dimension) in self.dimensions.iter().enumerate() {
            let total: f64 = dimension.weights.iter().sum();
            let weight = match dimension.weights.iter().filter(|&&weight| weight > 0.0).count() {
                0 if position == self.peak.first().map_or(0, |entry| entry.0) && !self.has_cost => 1.0,
                0 => continue,
                count => total / count as f64,
            };
            if self.estimates.is_empty() {
                self.estimates = self.costs.clone();
            }
            let floors = dimension.transits.iter().map(|transit| transit.floor);
            let base = floors.filter(|floor| floor.is_finite()).fold(f64::INFINITY, lesser);
            for (estimate, transit) in self.estimates.iter_mut().zip(&dimension.transits) {
                *estimate +=
                    weight * if transit.lag.is_finite() { transit.lag } else { excess(transit.floor, base) };
            }
        }
    }

    fn find_neighbours(&mut self) {
        let (size, mut spread, mut samples) = (self.size(), 0.0, 0.0);
        for node in 0..size {
            let length =
                |arc: usize| if self.is_allowed[arc] { self.estimates()[arc] } else { f64::INFINITY };
            let others = (0..size).filter(|&other| other != node && !self.is_depot[other]);
            let mut near: Vec<(f64, u32)> = others
                .map(|other| {
                    (lesser(length(self.arc(node, other)), length(self.arc(other, node))), other as u32)
                })
                .filter(|entry| entry.0.is_finite())
                .collect();
            // Only those within a sampled bound are sorted, if that leaves enough.
            let mut sample: Vec<f64> = near.iter().step_by(8).map(|entry| entry.0).collect();
            sort_by(&mut sample, f64::total_cmp);
            let bound = sample.get(NEIGHBOURS / 4).copied().unwrap_or(f64::INFINITY);
            if near.iter().filter(|entry| entry.0 <= bound).count() >= NEIGHBOURS {
                near.retain(|entry| entry.0 <= bound);
            }
            sort_by(&mut near, |a, b| a.0.total_cmp(&b.0));
            near.truncate(NEIGHBOURS);
            if let Some(far) = near.get(9).or(near.last()).filter(|_| !self.is_depot[node]) {
                (spread, samples) = (spread + far.0 - near[0].0, samples + 1.0);
            }
            self.neighbours.push(near.iter().map(|entry| entry.1).collect());
        }
        let has_distances = |node: usize| {
            let mut costs = (0..size)
                .filter(|&head| head != node)
                .map(|head| self.arc(node, head))
                .filter(|&arc| self.is_allowed[arc])
                .map(|arc| self.estimates()[arc]);
            costs.next().is_some_and(|first| costs.any(|cost| cost != first))
        };
        if spread > 0.0 && (0..size).any(has_distances) {
            self.scale = spread / samples;
        } else {
            // All arcs out of a node cost the same, so it is the choice of nodes that counts.
            let optional = (0..size).filter(|&node| self.is_optional(node));
            let prize = |node: usize| {
                self.neighbours[node].first().map_or(0.0, |&other| {
                    (self.costs[self.arc(node, node)] - self.costs[self.arc(node, other as usize)]).abs()
                })
            };
            self.scale = greater(optional.map(prize).sum::<f64>() / (4 * size) as f64, 0.25);
        }
    }
}
