//! Assembles a declared fleet from its parts, and narrows it by the domains of its variables.

use std::sync::Arc;

use arcwise_structures::fleet::{
    Bound, Fleet, Matrix, Part, Resource, Stop, Times, UNLIMITED, Variables, Vehicle, Window,
};

use super::quantities::{Quantities, hull, quantities, windows};
use crate::graph::Outline;
use crate::view::{Affine, View};

/// A fleet while it takes in the other constraints and the objective.
pub(super) struct Draft<'a> {
    pub(super) outline: &'a Outline,
    pub(super) fleet: Fleet,
    /// Its own fleet is not kept up to date.
    pub(super) bound: Bound<Affine>,
    pub(super) quantities: Quantities,
    /// By form, whether the fleet's data says all that it does.
    pub(super) is_absorbed: Vec<bool>,
}

impl<'a> Draft<'a> {
    /// `None` unless the part is a declaration. The others are all parts of the model.
    pub(super) fn new(outline: &'a Outline, part: &Part<Affine>, parts: &[&Part<Affine>]) -> Option<Self> {
        let bound = match part {
            Part::Tours { fleet, variables } => Bound::new(Arc::clone(fleet), variables.clone()),
            Part::Routes { id, next, vehicle } => {
                let variables =
                    Variables { next: next.clone(), vehicle: vehicle.clone(), ..Variables::default() };
                assemble_routes(outline, *id, variables, parts)
            }
            Part::Loads { .. } | Part::Times { .. } | Part::Length { .. } => return None,
        };
        (!bound.fleet.vehicles.is_empty()).then(|| Self {
            outline,
            fleet: Fleet::clone(&bound.fleet),
            quantities: quantities(outline, &bound),
            is_absorbed: vec![false; outline.forms.len()],
            bound,
        })
    }

    pub(super) fn finish(mut self) -> Bound<Affine> {
        self.narrow_stops();
        self.narrow_vehicles();
        self.absorb_rules();
        let other_terms = self.absorb_cost();
        self.list_side(&other_terms);
        if self.bound.side.is_empty() && self.bound.side_cost.is_empty() && self.fleet.lags.is_empty() {
            self.drop_idle_deadlines();
        }
        Bound { fleet: Arc::new(self.fleet), ..self.bound }
    }

    fn narrow_stops(&mut self) {
        let (all, domains, vehicles) =
            (&self.bound.variables, &self.outline.domains, self.fleet.vehicles.len());
        for (index, stop) in self.fleet.stops.iter_mut().enumerate() {
            if let Some(&x) = all.start.get(index) {
                stop.windows = windows(self.outline, x);
            }
            let visited = all.is_visited.get(index).map_or(Window::new(0, 1), |&x| hull(self.outline, x));
            let Some(&vehicle) = all.vehicle.get(index).filter(|_| stop.reload_of.is_none()) else {
                continue;
            };
            let may_be_absent = domains.min(vehicle) < 0;
            stop.is_optional &= may_be_absent && visited.earliest == 0;
            let choices = domains.size_of(vehicle.base.index()) - u64::from(may_be_absent);
            if choices < vehicles as u64 || visited.latest == 0 {
                let allows = |own: usize| {
                    visited.latest == 1 && domains.contains(vehicle, own as i64) && stop.allows(own)
                };
                stop.allowed = (0..vehicles).map(allows).collect();
            }
        }
    }

    fn narrow_vehicles(&mut self) {
        let (all, outline, stops) = (&self.bound.variables, self.outline, self.fleet.stops.len());
        let longest_tour = self.fleet.distances.largest().saturating_mul(stops as i64 + 1).min(UNLIMITED);
        let mut idle = Vec::new();
        for index in 0..self.fleet.vehicles.len() {
            let is_empty = all.next[stops + index].equals(self.fleet.end_node(index) as i64);
            let of = |list: &[Affine]| list.get(index).map_or(Window::ALWAYS, |&x| hull(outline, x));
            let (length, duration, is_used) = (of(&all.length), of(&all.duration), of(&all.is_used));
            let vehicle = &mut self.fleet.vehicles[index];
            vehicle.is_required |= outline.domains.refutes(is_empty)
                || is_used.earliest.max(length.earliest).max(duration.earliest) > 0
                || of(&all.departure).earliest.max(of(&all.finish).earliest) > vehicle.shift.earliest;
            vehicle.shift.earliest = vehicle.shift.earliest.max(of(&all.departure).earliest);
            vehicle.shift.latest = vehicle.shift.latest.min(of(&all.finish).latest);
            if duration.latest < vehicle.shift.latest - vehicle.shift.earliest {
                vehicle.longest_shift = vehicle.longest_shift.min(duration.latest);
            }
            if length.latest < longest_tour {
                vehicle.longest_distance = vehicle.longest_distance.min(length.latest);
            }
            for (rest, &x) in vehicle.rests.iter_mut().zip(all.rests.get(index).into_iter().flatten()) {
                rest.window = hull(outline, x);
            }
            if outline.domains.entails(is_empty) || is_used.latest == 0 {
                idle.push(index);
            }
        }
        for stop in self.fleet.stops.iter_mut().filter(|_| !idle.is_empty()) {
            stop.allowed.resize(self.fleet.vehicles.len(), true);
            idle.iter().for_each(|&vehicle| stop.allowed[vehicle] = false);
        }
    }

    /// Every time has a bounded domain. If no tour can reach any of those bounds, the search need not keep times.
    fn drop_idle_deadlines(&mut self) {
        let Fleet { stops, vehicles, .. } = &mut self.fleet;
        let openings = stops
            .iter()
            .flat_map(|stop| stop.windows.iter().map(|window| window.earliest).chain([stop.release]));
        let last_opening =
            openings.chain(vehicles.iter().map(|vehicle| vehicle.shift.earliest)).max().unwrap_or(0);
        let longest_leg = vehicles.iter().map(|vehicle| vehicle.travel_times.largest()).max().unwrap_or(0);
        let services =
            stops.iter().map(|stop| stop.services.iter().copied().fold(stop.service, i64::max).max(0));
        let horizon = services
            .fold(last_opening + longest_leg, |sum, service| sum.saturating_add(service + longest_leg));
        if vehicles
            .iter()
            .all(|own| own.rests.is_empty() && own.longest_shift == UNLIMITED && own.shift.latest >= horizon)
            && stops.iter().all(|stop| matches!(stop.windows[..], [window] if window.latest >= horizon))
        {
            stops.iter_mut().for_each(|stop| stop.windows[0].latest = UNLIMITED);
            vehicles.iter_mut().for_each(|vehicle| vehicle.shift.latest = UNLIMITED);
        }
    }
}

/// A service whose time is a variable is planned at its least.
fn assemble_routes(
    outline: &Outline,
    own_id: usize,
    variables: Variables<Affine>,
    parts: &[&Part<Affine>],
) -> Bound<Affine> {
    let (stops, vehicles) = (variables.vehicle.len(), variables.next.len() - variables.vehicle.len());
    let (mut loads, mut all_times, mut lengths) = (Vec::new(), Vec::<Times<Affine>>::new(), Vec::new());
    for part in parts {
        match part {
            Part::Loads { id, demands, capacities } if *id == own_id => loads.push((demands, capacities)),
            Part::Times { id, times } if *id == own_id => all_times.push(times.clone()),
            Part::Length { id, distances, total } if *id == own_id => {
                lengths.push((distances.clone(), *total))
            }
            _ => {}
        }
    }
    let mut matrices =
        lengths.iter().map(|length| &length.0).chain(all_times.iter().map(|times| &times.travel));
    let distances = matrices.next().cloned().unwrap_or_else(|| Matrix::zero(stops + 1));
    let travel = all_times.first().map_or(&distances, |times| &times.travel).clone();
    let mut fleet = Fleet::new(distances, loads.len());
    fleet.vehicles = vec![Vehicle::new(0, Some(0), travel, loads.len()); vehicles];
    fleet.stops = (1..=stops).map(|place| Stop::new(place, loads.len())).collect();
    for (dimension, (demands, capacities)) in loads.into_iter().enumerate() {
        // Rounding all of them down keeps every feasible route feasible.
        let divisor = if demands.iter().chain(capacities).all(|&amount| amount <= UNLIMITED) { 1 } else { 8 };
        fleet
            .stops
            .iter_mut()
            .zip(demands)
            .for_each(|(stop, demand)| stop.delivery[dimension] = demand / divisor);
        fleet
            .vehicles
            .iter_mut()
            .zip(capacities)
            .for_each(|(own, most)| own.capacity[dimension] = most / divisor);
    }
    let (least, mut variables) = (|x: Affine| hull(outline, x).earliest, variables);
    for (index, times) in all_times.iter().enumerate() {
        let range = Window::new(
            least(times.departure) + least(times.services[0]),
            outline.domains.max(times.starts[0]),
        );
        let (starts, services) = (&times.starts[1..], times.services[1..].iter().map(|&x| least(x)));
        if index == 0 {
            fleet.vehicles.iter_mut().for_each(|vehicle| vehicle.shift = range);
            fleet.stops.iter_mut().zip(services).for_each(|(stop, service)| stop.service = service);
            variables.start = starts.to_vec();
        } else {
            fleet.resources.push(Resource {
                steps: times.travel.clone(),
                amounts: services.collect(),
                windows: starts.iter().map(|&x| hull(outline, x)).collect(),
                ranges: vec![range; vehicles],
            });
        }
    }
    Bound { times: all_times, lengths, ..Bound::new(Arc::new(fleet), variables) }
}
