//! Translates between the tours of a fleet and the values of its variables.

use arcwise_routing::Itinerary;
use arcwise_structures::fleet::{Bound, Circuit, Times};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::domain::Store;
use crate::view::Affine;

/// What a variable is a quantity of. The side constraints use this to tell what can change it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Of a stop, whatever its route is otherwise.
    Assignment,
    Start,
    /// Of the whole route or fleet.
    Route,
    Time,
    Duration,
}

/// Takes a view and its value.
pub(super) type Sink<'a> = &'a mut dyn FnMut(Affine, i64);

/// What a vehicle adds to the variables that all vehicles share: for each `route_times` its departure and its finish,
/// and then each `route_length`. Empty if it is not used.
pub(super) type Share = SmallVec<[i64; 4]>;

pub(super) struct Binding {
    pub(super) bound: Bound<Affine>,
    /// The Boolean of each arc of a circuit that has those.
    arcs: FxHashMap<(usize, usize), Affine>,
    /// By node of a circuit, its stop.
    stop_at: FxHashMap<usize, usize>,
}

impl Binding {
    pub(super) fn new(bound: &Bound<Affine>) -> Self {
        let circuit = || bound.circuit.iter();
        Self {
            arcs: circuit().flat_map(|own| &own.arcs).map(|&(tail, head, x)| ((tail, head), x)).collect(),
            stop_at: circuit().flat_map(|own| own.stops.iter().copied().zip(0..)).collect(),
            bound: bound.clone(),
        }
    }

    /// Each variable that the search sets, with its kind and the node of the fleet that it belongs to, if one.
    pub(super) fn variables(&self) -> Vec<(Affine, Kind, Option<usize>)> {
        let (bound, all, mut found) = (&self.bound, &self.bound.variables, Vec::new());
        let stops = bound.fleet.stops.len();
        let mut add = |list: &[Affine], kind: Kind, first: Option<usize>| {
            found.extend(
                list.iter().enumerate().map(|(index, &x)| (x, kind, first.map(|first| first + index))),
            );
        };
        add(&all.next, Kind::Route, Some(0));
        add(&all.vehicle, Kind::Assignment, Some(0));
        add(&all.is_visited, Kind::Assignment, Some(0));
        add(&all.start, Kind::Start, Some(0));
        add(&all.is_used, Kind::Route, Some(stops));
        add(&all.length, Kind::Route, Some(stops));
        add(&all.duration, Kind::Duration, Some(stops));
        add(&all.departure, Kind::Duration, Some(stops));
        add(&all.finish, Kind::Time, Some(stops));
        all.rests.iter().for_each(|rests| add(rests, Kind::Time, None));
        bound.lengths.iter().for_each(|length| add(&[length.1], Kind::Route, None));
        for (index, times) in bound.times.iter().enumerate() {
            add(&times.starts[..1], Kind::Time, None);
            add(&[times.departure], Kind::Duration, None);
            add(&times.starts[1..], if index == 0 { Kind::Start } else { Kind::Route }, Some(0));
        }
        for (stop, &x) in bound.times.iter().take(1).flat_map(|times| times.services[1..].iter().enumerate())
        {
            if !bound.fleet.stops[stop].services.is_empty() {
                add(&[x], Kind::Assignment, Some(stop));
            }
        }
        if let Some(circuit) = &bound.circuit {
            let depots = circuit
                .depots
                .iter()
                .zip(stops..)
                .flat_map(|(&(start, end), node)| [(start, node), (end, node)]);
            for (own, node) in circuit.stops.iter().copied().zip(0..).chain(depots) {
                let time = if node < stops { Kind::Start } else { Kind::Time };
                let lists = circuit.levels.iter().map(|list| (list, Kind::Route));
                for (list, kind) in lists.chain([(&circuit.clock, time), (&circuit.label, Kind::Assignment)])
                {
                    found.extend(list.get(own).copied().flatten().map(|x| (x, kind, Some(node))));
                }
                found.extend(circuit.next.get(own).map(|&x| (x, Kind::Route, Some(node))));
            }
            found.extend(
                circuit.arcs.iter().map(|&(tail, _, x)| (x, Kind::Route, self.stop_at.get(&tail).copied())),
            );
        }
        found
    }

    /// The arcs of a vehicle's tour in a circuit.
    fn legs<'a>(
        circuit: &'a Circuit<Affine>,
        tour: &'a Itinerary,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let (start, end) = circuit.depots[tour.vehicle];
        let stops = || tour.stops.iter().map(|&stop| circuit.stops[stop]);
        [start].into_iter().chain(stops()).zip(stops().chain([end]))
    }

    /// Writes the successors of a tour, or the Booleans of its arcs.
    pub(super) fn write_arcs(&self, tour: &Itinerary, set: Sink<'_>) {
        let Bound { fleet, variables, circuit, .. } = &self.bound;
        match circuit {
            Some(circuit) if circuit.next.is_empty() => {
                Self::legs(circuit, tour).filter_map(|arc| self.arcs.get(&arc)).for_each(|&x| set(x, 1));
            }
            Some(circuit) => {
                Self::legs(circuit, tour).for_each(|(tail, head)| set(circuit.next[tail], head as i64))
            }
            None => {
                let tails = [fleet.start_node(tour.vehicle)].into_iter().chain(tour.stops.iter().copied());
                let heads = tour.stops.iter().copied().chain([fleet.end_node(tour.vehicle)]);
                tails.zip(heads).for_each(|(tail, head)| set(variables.next[tail], head as i64));
            }
        }
    }

    /// Writes the other variables of a tour and its stops. Returns its share.
    pub(super) fn write_quantities(&self, domains: &Store, tour: &Itinerary, set: Sink<'_>) -> Share {
        let (bound, all, vehicle) = (&self.bound, &self.bound.variables, tour.vehicle);
        if let Some(circuit) = &bound.circuit {
            self.write_levels(circuit, tour, set);
            return Share::new();
        }
        let mut put = |list: &[Affine], index: usize, value: i64| {
            list.get(index).into_iter().for_each(|&x| set(x, value))
        };
        for (position, &stop) in tour.stops.iter().enumerate() {
            put(&all.vehicle, stop, vehicle as i64);
            put(&all.is_visited, stop, 1);
            put(&all.start, stop, tour.times.starts.get(position).copied().unwrap_or(0));
            if let Some(&service) = bound.fleet.stops[stop].services.get(vehicle) {
                bound.times.iter().take(1).for_each(|times| put(&times.services, stop + 1, service));
            }
        }
        let (is_used, idle) = (!tour.stops.is_empty(), bound.fleet.vehicles[vehicle].shift.earliest);
        let (departure, finish) =
            if is_used { (tour.times.departure, tour.times.finish) } else { (idle, idle) };
        put(&all.is_used, vehicle, is_used.into());
        put(&all.length, vehicle, tour.length);
        put(&all.duration, vehicle, finish - departure);
        put(&all.departure, vehicle, departure);
        put(&all.finish, vehicle, finish);
        for (rest, &x) in all.rests.get(vehicle).into_iter().flatten().enumerate() {
            set(x, tour.times.rests.get(rest).copied().unwrap_or(domains.min(x)));
        }
        let mut share = Share::new();
        for (index, times) in bound.times.iter().enumerate().filter(|_| is_used) {
            let Some(resource) = index.checked_sub(1) else {
                share.extend([departure, finish]);
                continue;
            };
            let levels = bound.fleet.levels(resource, vehicle, &tour.stops).unwrap_or_default();
            tour.stops.iter().zip(&levels).for_each(|(&stop, &level)| set(times.starts[stop + 1], level));
            share.extend([
                bound.fleet.resources[resource].ranges[vehicle].earliest,
                levels.last().copied().unwrap_or(0),
            ]);
        }
        for (distances, _) in bound.lengths.iter().filter(|_| is_used) {
            let legs = || {
                bound.fleet.legs(vehicle, &tour.stops).into_iter().map(|(from, to)| distances.at(from, to))
            };
            let is_known = distances.identity() == bound.fleet.distances.identity();
            share.push(if is_known { tour.length } else { legs().fold(0, i64::saturating_add) });
        }
        share
    }

    /// A depot may start one tour and end another. Its variables are then written for the end.
    fn write_levels(&self, circuit: &Circuit<Affine>, tour: &Itinerary, set: Sink<'_>) {
        let fleet = &self.bound.fleet;
        let mut write = |list: &[Option<Affine>], first: i64, values: &mut dyn Iterator<Item = i64>| {
            let (start, _) = circuit.depots[tour.vehicle];
            let nodes = Self::legs(circuit, tour).map(|leg| leg.1).zip(values);
            let is_shared =
                circuit.depots[(tour.vehicle + circuit.depots.len() - 1) % circuit.depots.len()].1 == start;
            for (node, value) in (!is_shared).then_some((start, first)).into_iter().chain(nodes) {
                list.get(node).into_iter().flatten().for_each(|&x| set(x, value));
            }
        };
        let label = circuit.labels.get(tour.vehicle).copied().unwrap_or(0);
        write(&circuit.label, label, &mut std::iter::repeat(label));
        write(
            &circuit.clock,
            tour.times.departure,
            &mut tour.times.starts.iter().copied().chain([tour.times.finish]),
        );
        for (resource, list) in circuit.levels.iter().enumerate() {
            let levels = fleet.levels(resource, tour.vehicle, &tour.stops).unwrap_or_default();
            write(list, fleet.resources[resource].ranges[tour.vehicle].earliest, &mut levels.into_iter());
        }
    }

    pub(super) fn write_absent(&self, domains: &Store, stop: usize, set: Sink<'_>) {
        let all = &self.bound.variables;
        if let Some(circuit) = &self.bound.circuit {
            return circuit
                .next
                .get(circuit.stops[stop])
                .into_iter()
                .for_each(|&x| set(x, circuit.stops[stop] as i64));
        }
        set(all.next[stop], stop as i64);
        all.is_visited.get(stop).into_iter().for_each(|&x| set(x, 0));
        all.vehicle.get(stop).into_iter().chain(all.start.get(stop)).for_each(|&x| set(x, domains.min(x)));
    }

    /// Writes the variables that all vehicles share.
    pub(super) fn write_shared(&self, domains: &Store, shares: &[Share], set: Sink<'_>) {
        let entries = |index: usize| shares.iter().filter_map(move |share| share.get(index).copied());
        for (index, Times { starts, services, departure, .. }) in self.bound.times.iter().enumerate() {
            let loading = domains.min(services[0]);
            let first = entries(2 * index).min().map_or(domains.min(*departure), |leave| leave - loading);
            let first = nearest(domains, *departure, first, false);
            set(*departure, first);
            let last = entries(2 * index + 1).fold(first + loading, i64::max);
            set(starts[0], nearest(domains, starts[0], last, true).max(last));
        }
        for (index, length) in self.bound.lengths.iter().enumerate() {
            set(length.1, entries(2 * self.bound.times.len() + index).fold(0, i64::saturating_add));
        }
    }

    /// The stops of each vehicle, as far as the values that are known lead from its start.
    pub(super) fn read_tours(&self, value_of: &dyn Fn(Affine) -> Option<i64>) -> Vec<Vec<usize>> {
        let Bound { fleet, variables, circuit, .. } = &self.bound;
        let (mut heads, mut is_taken) =
            (FxHashMap::<usize, Vec<usize>>::default(), vec![false; fleet.stops.len()]);
        for &(tail, head, x) in circuit.iter().flat_map(|circuit| &circuit.arcs) {
            if value_of(x) == Some(1) {
                heads.entry(tail).or_default().push(head);
            }
        }
        if let Some(circuit) = circuit.as_ref().filter(|circuit| circuit.next.is_empty()) {
            // An arc from the depot may be no choice of the model's, so a first stop is one that no other leads to.
            let mut is_first = vec![true; fleet.stops.len()];
            let entered = circuit.stops.iter().filter_map(|node| self.stop_at.get(heads.get(node)?.first()?));
            entered.for_each(|&stop| is_first[stop] = false);
            let firsts = circuit.stops.iter().zip(is_first).filter(|entry| entry.1 && !heads.is_empty());
            heads.insert(circuit.depots[0].0, firsts.map(|entry| *entry.0).collect());
        }
        let mut stop_after = |node: usize| match circuit {
            Some(circuit) => {
                let own = circuit
                    .stops
                    .get(node)
                    .copied()
                    .unwrap_or_else(|| circuit.depots[node - fleet.stops.len()].0);
                let head = circuit
                    .next
                    .get(own)
                    .map_or_else(|| heads.get_mut(&own)?.pop(), |&x| Some(value_of(x)? as usize));
                self.stop_at.get(&head?).copied()
            }
            None => Some(value_of(variables.next[node])? as usize).filter(|&head| head < fleet.stops.len()),
        };
        let tour = |vehicle: usize| {
            let (mut stops, mut node) = (Vec::new(), fleet.start_node(vehicle));
            while let Some(stop) = stop_after(node).filter(|&stop| {
                !is_taken[stop] && fleet.stops[stop].reload_of.is_none_or(|owner| owner == vehicle)
            }) {
                (is_taken[stop], node) = (true, stop);
                stops.push(stop);
            }
            stops
        };
        (0..fleet.vehicles.len()).map(tour).collect()
    }

    /// By stop, its start. Empty if the model has no times.
    pub(super) fn read_starts(&self, value_of: &dyn Fn(Affine) -> i64) -> Vec<i64> {
        match &self.bound.circuit {
            Some(circuit) => circuit
                .stops
                .iter()
                .filter_map(|&node| Some(circuit.clock.get(node)?.map_or(0, value_of)))
                .collect(),
            None => self.bound.variables.start.iter().map(|&x| value_of(x)).collect(),
        }
    }
}

/// The value of a view that is nearest to `value` on one side, or else on the other.
pub(super) fn nearest(domains: &Store, x: Affine, value: i64, upward: bool) -> i64 {
    use crate::view::{View, image};
    let (var, value) = (x.base.index(), value.clamp(domains.min(x), domains.max(x)));
    let bound = if upward { x.at_least(value) } else { x.at_most(value) }.value;
    let own = if upward == (x.factor > 0) {
        domains.value_from(var, bound)
    } else {
        domains.value_until(var, bound)
    };
    own.map_or(value, |own| image(x, own))
}
