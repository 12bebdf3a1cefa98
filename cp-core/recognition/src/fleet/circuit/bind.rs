//! States a network as a fleet.
//!
//! Each stop is a place, and so is each kind of vehicle: the legs from that place are those of the vehicle's start, and
//! the legs to it those of its end.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use arcwise_structures::fleet::{
    Bound, Circuit, Fleet, Lateness, Matrix, Measure, NO_ROAD, Resource, Shipment, Stop, Total, UNLIMITED,
    Variables, Vehicle, Window,
};
use rustc_hash::{FxHashMap, FxHasher};

use super::arcs::Arcs;
use super::depots::Layout;
use super::network::{Dimension, Network};
use crate::difference::Signed;
use crate::form::Form;
use crate::graph::Outline;
use crate::view::{Affine, BoolVar, IntVar};

/// Costs that are not whole numbers are kept in so many parts of a unit.
const COST_STEPS: f64 = 1024.0;

fn whole(number: f64) -> i64 {
    (number.round() as i64).clamp(-UNLIMITED, UNLIMITED)
}

/// A dimension as steps between fixed windows. A node that has no variable, and the start of a vehicle, have one value.
struct Steps<'a> {
    dimension: &'a Dimension,
    /// By node: the range of its value, and for a depot the limit of the tour that ends there.
    ranges: Vec<(f64, f64)>,
    limits: Vec<f64>,
    /// By arc, the lag from the value at its tail to the peak.
    to_peak: FxHashMap<usize, f64>,
}

impl<'a> Steps<'a> {
    fn new(outline: &Outline, network: &Network, layout: &Layout<'_>, dimension: &'a Dimension) -> Self {
        let least = |x: Signed| x.least(outline.domains.bounds_of(x.var())) as f64;
        let range = |x: &Option<Signed>| x.map_or((0.0, 0.0), |x| (least(x), -least(x.opposite())));
        let lags = network.peak.iter().flat_map(|peak| &peak.lags);
        let lags =
            lags.filter(|lag| std::ptr::eq(&network.dimensions[lag.0], dimension)).map(|lag| (lag.1, lag.2));
        let ranges: Vec<(f64, f64)> = dimension.variables.iter().map(range).collect();
        let limits = ranges.iter().map(|range| range.1).collect();
        let mut steps = Self { dimension, ranges, limits, to_peak: lags.collect() };
        for &(_, end) in layout.depots.iter().filter(|depot| dimension.variables[depot.1].is_none()) {
            let last_stops = layout.stops.iter().filter(|&&stop| network.allows(stop, end));
            let finish = |&stop: &usize| {
                let arc = network.arc(stop, end);
                dimension.transits[arc].ceiling.min(steps.ranges[stop].1)
                    + steps.to_peak.get(&arc).unwrap_or(&0.0)
            };
            steps.limits[end] = last_stops.map(finish).reduce(f64::max).unwrap_or(0.0);
        }
        layout.depots.iter().for_each(|&(start, _)| steps.ranges[start].1 = steps.ranges[start].0);
        steps
    }

    /// An arc with no lag gets the greatest step that constrains nothing.
    fn step(&self, network: &Network, tail: usize, head: usize, is_last: bool) -> f64 {
        let (arc, most) = (network.arc(tail, head), self.ranges[tail].1);
        let transit = self.dimension.transits[arc];
        let step = match self.dimension.variables[head] {
            Some(_) => transit.lag.max(transit.floor - most),
            None if is_last => self.to_peak.get(&arc).copied().unwrap_or(0.0),
            None => -most,
        };
        // A ceiling on the tail is a step to the limit of the head, if all that matters there is that limit.
        let is_capped = transit.ceiling < most && (is_last || self.dimension.variables[head].is_none());
        if is_capped { step.max(self.limits[head] - transit.ceiling) } else { step }
    }

    fn window(&self, node: usize) -> Window {
        Window::new(whole(self.ranges[node].0), whole(self.ranges[node].1))
    }

    fn range(&self, (start, end): (usize, usize)) -> Window {
        Window::new(whole(self.ranges[start].0), whole(self.limits[end]))
    }
}

fn views(dimension: &Dimension) -> Vec<Option<Affine>> {
    let view = |x: Signed| Affine {
        base: IntVar::internal(x.var()),
        factor: if x.is_opposite() { -1 } else { 1 },
        shift: 0,
    };
    dimension.variables.iter().map(|x| x.map(view)).collect()
}

struct Binder<'a> {
    network: &'a Network,
    layout: Layout<'a>,
    /// The first is the time if it `has_clock`.
    steps: Vec<Steps<'a>>,
    has_clock: bool,
    /// By place, its node as a tail and as a head; and by vehicle, its place.
    nodes: Vec<(usize, usize)>,
    places: Vec<usize>,
}

/// `None` if the network has no stop or no vehicle.
pub(super) fn bind(outline: &Outline, network: &Network) -> Option<Bound<Affine>> {
    let layout = Layout::new(network);
    let mut steps: Vec<Steps<'_>> =
        layout.dimensions.iter().map(|own| Steps::new(outline, network, &layout, own)).collect();
    // The time is a dimension that never falls: the one with the cost, or else the one with the longest lag.
    let merit = |own: &Steps<'_>| {
        (!own.to_peak.is_empty(), !own.dimension.weights.is_empty(), own.dimension.lags().map(whole).max())
    };
    let rises = |own: &Dimension| !own.is_opposite() && own.lags().all(|lag| lag >= 0.0);
    let clock = (0..steps.len())
        .filter(|&index| rises(steps[index].dimension))
        .max_by_key(|&index| merit(&steps[index]));
    clock.into_iter().for_each(|clock| steps.swap(0, clock));
    let nodes = layout.stops.iter().map(|&stop| (stop, stop)).collect();
    let mut binder = Binder { network, layout, steps, has_clock: clock.is_some(), nodes, places: Vec::new() };
    if binder.layout.stops.is_empty() || binder.layout.depots.is_empty() || outline.should_stop() {
        return None;
    }
    binder.place_vehicles();
    let (fleet, has_whole_cost) = binder.fleet(outline);
    let circuit = binder.circuit();
    // The search keeps its tours whole, so only the constraints that say just that are known to hold.
    let is_kept = |form: &Form| match form {
        Form::Circuit { next: views, .. } | Form::AllDifferent { views, .. } => {
            views.iter().map(|x| x.base.index()).eq(circuit.next.iter().map(|x| x.base.index()))
        }
        Form::Linear(_)
        | Form::Clause(_)
        | Form::Literal { .. }
        | Form::InDomain(..)
        | Form::Parity(_)
        | Form::Product { .. }
        | Form::Square { .. }
        | Form::Absolute { .. }
        | Form::Maximum { .. }
        | Form::Element { .. }
        | Form::DataElement { .. }
        | Form::Inverse { .. }
        | Form::Table { .. }
        | Form::Regular { .. }
        | Form::Lex { .. }
        | Form::Cardinality { .. }
        | Form::DistinctAtMost { .. }
        | Form::BinPacking { .. }
        | Form::Cumulative { .. }
        | Form::Disjunctive { .. }
        | Form::Transits { .. }
        | Form::Opaque { .. } => false,
    };
    let side = (0..).zip(&outline.forms).filter(|entry| !is_kept(entry.1)).map(|entry| entry.0).collect();
    let declared = Bound::new(Arc::new(fleet), Variables::default());
    Some(Bound { is_declared: false, circuit: Some(circuit), side, has_whole_cost, ..declared })
}

impl Binder<'_> {
    /// Vehicles whose legs are all alike share a place.
    fn place_vehicles(&mut self) {
        let (network, mut known) = (self.network, FxHashMap::default());
        for &(start, end) in &self.layout.depots {
            let mut hasher = FxHasher::default();
            for (tail, head) in self.layout.stops.iter().flat_map(|&stop| [(start, stop), (stop, end)]) {
                let arc = network.arc(tail, head);
                let amounts =
                    network.budgets.iter().map(|budget| budget.amounts[arc]).chain([network.costs[arc]]);
                let steps = self.steps.iter().map(|steps| steps.step(network, tail, head, head == end));
                amounts.chain(steps).for_each(|number| {
                    (network.is_allowed[arc], whole(COST_STEPS * number)).hash(&mut hasher)
                });
            }
            let place = *known.entry(hasher.finish()).or_insert(self.nodes.len());
            self.nodes.resize(self.nodes.len().max(place + 1), (start, end));
            self.places.push(place);
        }
    }

    /// `entry` takes the two nodes of an allowed arc, and whether it ends a tour.
    fn matrix(&self, forbidden: i64, entry: &dyn Fn(usize, usize, bool) -> f64) -> Matrix {
        let stops = self.layout.stops.len();
        Matrix::tabulate(self.nodes.len(), &mut |from, to| match (self.nodes[from].0, self.nodes[to].1) {
            _ if from.min(to) >= stops => 0,
            (tail, head) if self.network.allows(tail, head) => whole(entry(tail, head, to >= stops)),
            _ => forbidden,
        })
    }

    fn step_matrix(&self, steps: &Steps<'_>, forbidden: i64) -> Matrix {
        self.matrix(forbidden, &|tail, head, is_last| steps.step(self.network, tail, head, is_last))
    }

    /// The fleet, and whether its costs are the model's.
    fn fleet(&self, outline: &Outline) -> (Fleet, bool) {
        let (network, Layout { stops, depots, links, .. }) = (self.network, &self.layout);
        let mut fleet = Fleet::new(Matrix::zero(0), 0);
        let has_whole_cost = self.add_costs(&mut fleet) && network.explains_cost;
        if !has_whole_cost
            && fleet.costs.per_distance[0] == 0.0
            && fleet.costs.peak.is_none()
            && fleet.costs.lateness.is_empty()
        {
            // Short tours are the best guess at what the cost favours.
            fleet.costs.per_distance.fill(1.0);
        }
        let clock = self.steps.first().filter(|_| self.has_clock);
        let travel = clock.map_or_else(|| fleet.distances.clone(), |clock| self.step_matrix(clock, 0));
        let labels = self.labels();
        for (&depot, &place) in depots.iter().zip(&self.places) {
            let mut vehicle = Vehicle::new(place, Some(place), travel.clone(), 0);
            vehicle.is_required = !network.allows(depot.0, depot.1);
            vehicle.shift = clock.map_or(vehicle.shift, |clock| clock.range(depot));
            fleet.vehicles.push(vehicle);
        }
        for (place, &node) in stops.iter().enumerate() {
            let mut stop = Stop { is_optional: network.allows(node, node), ..Stop::new(place, 0) };
            stop.windows[0] = clock.map_or(Window::ALWAYS, |clock| clock.window(node));
            if let Some(label) = self.layout.label {
                let allows = |(&(start, _), &own): (&(usize, usize), &i64)| {
                    label.variables[node]
                        .map_or(network.allows(start, node), |x| outline.domains.has_value(x.var(), own))
                };
                stop.allowed = depots.iter().zip(&labels).map(allows).collect();
                stop.allowed.truncate(if stop.allowed.contains(&false) { depots.len() } else { 0 });
            }
            fleet.stops.push(stop);
        }
        for steps in
            self.steps.iter().skip(usize::from(self.has_clock)).take_while(|_| !outline.should_stop())
        {
            fleet.resources.push(Resource {
                steps: self.step_matrix(steps, 0),
                amounts: vec![0; stops.len()],
                windows: stops.iter().map(|&stop| steps.window(stop)).collect(),
                ranges: depots.iter().map(|&depot| steps.range(depot)).collect(),
            });
        }
        for budget in &network.budgets {
            let amount = |tail: usize, head: usize| budget.amounts[network.arc(tail, head)];
            let idle: f64 = depots.iter().chain(links).map(|&(start, end)| amount(start, end)).sum();
            fleet.totals.push(Total {
                legs: self.matrix(0, &|tail, head, _| amount(tail, head)),
                missed: stops.iter().map(|&stop| whole(amount(stop, stop))).collect(),
                used: depots.iter().map(|&(start, end)| -whole(amount(start, end))).collect(),
                limit: whole((budget.limit - idle).floor()),
            });
        }
        self.add_shipments(&mut fleet);
        (fleet, has_whole_cost)
    }

    fn labels(&self) -> Vec<i64> {
        let label =
            |depot: &(usize, usize)| whole(self.layout.label_after(self.network, depot.0).unwrap_or(0.0));
        self.layout.depots.iter().filter(|_| self.layout.label.is_some()).map(label).collect()
    }

    /// Sets the distances and the costs, and tells whether those are all that the network has.
    fn add_costs(&self, fleet: &mut Fleet) -> bool {
        let (network, Layout { stops, depots, .. }) = (self.network, &self.layout);
        let cost = |tail: usize, head: usize| network.costs[network.arc(tail, head)];
        let costs_from = |tail: usize| {
            let heads = stops.iter().copied().chain(depots.iter().map(|depot| depot.1));
            let is_leg = move |&head: &usize| head != tail && network.allows(tail, head);
            heads.filter(is_leg).map(move |head| cost(tail, head))
        };
        let first_leg = |start: usize| {
            stops.iter().find(|&&stop| network.allows(start, stop)).map_or(0.0, |&stop| cost(start, stop))
        };
        let varies = stops
            .iter()
            .any(|&tail| costs_from(tail).zip(costs_from(tail).skip(1)).any(|(a, b)| a != b))
            || depots.iter().any(|&(start, _)| {
                stops.iter().any(|&stop| network.allows(start, stop) && cost(start, stop) != first_leg(start))
            });
        let scale = if network.costs.iter().all(|cost| cost.fract() == 0.0) { 1.0 } else { COST_STEPS };
        let costs = &mut fleet.costs;
        costs.per_distance = vec![if varies { 1.0 / scale } else { 0.0 }; depots.len()];
        // If all legs from a node cost the same, that is a cost of visiting it, and something else must tell what is near.
        let of_stop =
            |&stop: &usize| cost(stop, stop) - costs_from(stop).next().filter(|_| !varies).unwrap_or(0.0);
        costs.per_miss =
            stops.iter().map(|stop| if network.allows(*stop, *stop) { of_stop(stop) } else { 0.0 }).collect();
        costs.per_use = depots
            .iter()
            .map(|&(start, end)| if varies { 0.0 } else { first_leg(start) } - cost(start, end))
            .collect();
        fleet.distances = match (self.steps.first(), network.budgets.first()) {
            (Some(steps), _) if !varies => self.step_matrix(steps, NO_ROAD),
            (_, Some(budget)) if !varies => {
                self.matrix(NO_ROAD, &|tail, head, _| budget.amounts[network.arc(tail, head)])
            }
            _ => self.matrix(NO_ROAD, &|tail, head, _| if varies { scale * cost(tail, head) } else { 0.0 }),
        };
        let (clock, others) = self.steps.split_at(usize::from(self.has_clock));
        if let [clock] = clock {
            let weight = |node: usize| clock.dimension.weights.get(node).copied().unwrap_or(0.0);
            let late = |(stop, &node): (usize, &usize)| Lateness {
                stop,
                due: clock.window(node).earliest,
                weight: weight(node),
            };
            costs.lateness = stops.iter().enumerate().map(late).filter(|late| late.weight > 0.0).collect();
            costs.per_duration = depots.iter().map(|depot| weight(depot.1)).collect();
            costs.counts_from_shift = true;
            costs.peak = network
                .peak
                .as_ref()
                .filter(|_| !clock.to_peak.is_empty())
                .map(|peak| (Measure::Finish, peak.weight));
        }
        others.iter().all(|steps| steps.to_peak.is_empty() && steps.dimension.weights.is_empty())
    }

    /// Takes the requests whose stops are required and are in no other. If the model lets the two be on different
    /// routes, that only narrows the search.
    fn add_shipments(&self, fleet: &mut Fleet) {
        let (requests, mut counts) = (&self.network.requests, vec![0; self.network.size()]);
        requests.iter().flat_map(|request| request.nodes).for_each(|node| counts[node] += 1);
        let stop_at = |node: usize| {
            self.layout
                .stops
                .binary_search(&node)
                .ok()
                .filter(|_| counts[node] == 1 && !self.network.allows(node, node))
        };
        for request in requests {
            if let [Some(from), Some(to)] = request.nodes.map(stop_at) {
                fleet.shipments.push(Shipment { from, to, load: Vec::new(), is_ordered: request.is_ordered });
            }
        }
    }

    fn circuit(&self) -> Circuit<Affine> {
        let (clock, others) = self.steps.split_at(usize::from(self.has_clock));
        let mut circuit = Circuit {
            stops: self.layout.stops.clone(),
            depots: self.layout.depots.clone(),
            next: Vec::new(),
            arcs: Vec::new(),
            is_required: self.network.arcs.circuit().is_some(),
            is_searched: true,
            clock: clock.first().map_or(Vec::new(), |clock| views(clock.dimension)),
            levels: others.iter().map(|steps| views(steps.dimension)).collect(),
            label: self.layout.label.map_or(Vec::new(), views),
            labels: self.labels(),
        };
        match &self.network.arcs {
            Arcs::Successors { next, .. } => circuit.next.clone_from(next),
            Arcs::Booleans { atoms, customers, .. } => {
                // All copies of the depot are one node of the model.
                circuit
                    .depots
                    .iter_mut()
                    .for_each(|depot| *depot = (depot.0.min(*customers), depot.1.min(*customers)));
                for (arc, atom) in atoms.iter().enumerate() {
                    if let Some(atom) = atom.filter(|atom| atom.index() != 0) {
                        let literal = BoolVar::from_code(2 * atom.index() + usize::from(!atom.admits(1)));
                        circuit.arcs.push((
                            arc / (customers + 1),
                            arc % (customers + 1),
                            Affine::of(literal),
                        ));
                    }
                }
            }
        }
        circuit
    }
}
