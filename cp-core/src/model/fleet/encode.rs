//! The exact encoding of `tours`: the circuit, the order of shipments and reloads, lengths and loads.

use std::sync::Arc;

use super::nodes::{Levels, Nodes, are_constrained, constant, helper, name_sum, opposite, plus};
use super::tours::{Declared, truth};
use super::validate::Checked;
use crate::domain::Domain;
use crate::model::{Error, Expr, Lowering, element, eq, iff, implies, is_in, le, lt, ne, sum};
use crate::structures::fleet::{Fleet, Matrix, NO_ROAD, Variables};
use crate::view::Affine;

pub(super) struct Encoding<'a, 'b> {
    pub(super) lowering: &'a mut Lowering<'b>,
    pub(super) checked: &'a Checked,
    pub(super) fleet: &'a Fleet,
    pub(super) all: &'a Variables<Affine>,
    pub(super) nodes: Nodes,
}

pub(super) fn lower_tours(lowering: &mut Lowering<'_>, declared: &Declared) -> Result<(), Error> {
    let (checked, all) = (&*declared.checked, &declared.variables);
    // What the rest of the model speaks of is read before the encoding adds to it.
    let stops = all.vehicle.len();
    let are_read = are_constrained(lowering, &[&all.vehicle[..], &all.start, &all.duration].concat());
    let total_length = if let [only] = all.length[..] { Some(only) } else { name_sum(lowering, &all.length) };

    let nodes = Nodes { next: all.next.clone(), vehicle: Vec::new() };
    let mut encoding = Encoding { lowering, checked, fleet: &checked.fleet, all, nodes };
    encoding.assign_stops(&declared.nowhere, &are_read[..stops])?;
    encoding.order_stops()?;
    encoding.measure_lengths(total_length)?;
    let are_assigned = are_read[..stops].contains(&true) || !checked.fleet.shipments.is_empty();
    (0..checked.fleet.dimensions).try_for_each(|dimension| encoding.limit_loads(dimension, are_assigned))?;
    encoding.keep_times(are_read[..2 * stops].contains(&true), are_read[2 * stops..].contains(&true))
}

impl Encoding<'_, '_> {
    /// The vehicle that a node is the start of.
    pub(super) fn starter(&self, node: usize) -> Option<usize> {
        node.checked_sub(self.fleet.stops.len())
    }

    /// The vehicle that a node is the end of.
    pub(super) fn finisher(&self, node: usize) -> Option<usize> {
        let vehicles = self.fleet.vehicles.len();
        self.starter(node).map(|following| (following + vehicles - 1) % vehicles)
    }

    /// A matrix's entry for an arc. It is 0 where no vehicle drives.
    pub(super) fn leg(&self, matrix: &Matrix, from: usize, to: usize) -> i64 {
        let (stops, vehicles) = (&self.fleet.stops, &self.fleet.vehicles);
        match (self.starter(from), self.finisher(to)) {
            (Some(_), Some(_)) => 0,
            (Some(vehicle), None) => matrix.at(vehicles[vehicle].start, stops[to].place),
            (None, Some(vehicle)) => vehicles[vehicle].end.map_or(0, |end| matrix.at(stops[from].place, end)),
            (None, None) => matrix.at(stops[from].place, stops[to].place),
        }
    }

    /// Keeps each node from the successors to which it has no road. Returns the steps with 0 for those, unless the
    /// search is stopped.
    pub(super) fn roads(
        &mut self,
        step: &dyn Fn(&Self, usize, usize) -> i64,
    ) -> Result<Option<Arc<[i64]>>, Error> {
        let Some(mut steps) = self.nodes.steps(self.lowering, &|from, to| step(self, from, to)) else {
            return Ok(None);
        };
        let rows = Arc::get_mut(&mut steps).expect("they are new").chunks_mut(self.all.next.len());
        for (row, &next) in rows.zip(&self.all.next) {
            let closed = take_closed(row);
            if !closed.is_empty() {
                self.lowering.post(!is_in(next, closed))?;
            }
        }
        Ok(Some(steps))
    }

    /// A value by vehicle, as the vehicle of a stop has it.
    pub(super) fn of_vehicle(
        &self,
        stop: usize,
        values: impl Iterator<Item = Affine>,
        left_out: i64,
    ) -> Expr {
        element(values.chain([constant(left_out)]), self.nodes.vehicle[stop])
    }

    fn assign_stops(&mut self, nowhere: &[i64], are_assigned: &[bool]) -> Result<(), Error> {
        let (all, vehicles) = (self.all, self.fleet.vehicles.len() as i64);
        for (stop, own) in self.fleet.stops.iter().enumerate() {
            let (next, is_visited) = (all.next[stop], truth(all.is_visited[stop]));
            self.lowering.post(iff(is_visited, ne(next, stop)))?;
            if !own.is_optional {
                self.nodes.vehicle.push(all.vehicle[stop]);
                continue;
            }
            let numbers =
                own.reload_of.map_or(Domain::interval(0, vehicles), |owner| [owner as i64, vehicles].into());
            let number = Affine::of(self.lowering.declare(&numbers)?);
            self.nodes.vehicle.push(number);
            let vehicle = self.of_vehicle(stop, (0..vehicles).map(constant), nowhere[stop]);
            self.lowering.post(eq(all.vehicle[stop], vehicle) & iff(is_visited, ne(number, vehicles)))?;
            if own.reload_of.is_some() {
                let successors =
                    Domain::from_ranges([0..=self.checked.stops as i64 - 1, stop as i64..=stop as i64]);
                self.lowering.post(is_in(next, successors))?;
            }
        }
        for (vehicle, &is_used) in all.is_used.iter().enumerate() {
            self.lowering.post(iff(truth(is_used), self.nodes.is_used(vehicle)))?;
        }
        self.nodes.lower_circuit(
            self.lowering,
            self.fleet.stops.iter().any(|stop| stop.is_optional),
            are_assigned,
        )
    }

    /// Shipments are picked up first, and like reloads are made in order. Times cannot tell, since they may be equal.
    fn order_stops(&mut self) -> Result<(), Error> {
        let stops = self.fleet.stops.len();
        let reloads =
            (0..stops).filter(|&stop| self.checked.repeats_reload(stop)).map(|stop| (stop - 1, stop));
        let pairs = Vec::from_iter(self.fleet.shipments.iter().map(|own| (own.from, own.to)).chain(reloads));
        if pairs.is_empty() {
            return Ok(());
        }
        let mut ranks = Levels::default();
        for _ in 0..stops {
            let rank = helper(self.lowering, 0, stops as i64 - 1)?;
            ranks.push(plus(rank, 1), rank);
        }
        for (first, then) in pairs {
            let (start, vehicle) = (&self.all.start, &self.nodes.vehicle);
            let follows = lt(ranks.reach[first], ranks.reach[then])
                & le(start[first] + self.fleet.stops[first].service, start[then]);
            self.lowering.post(implies(truth(self.all.is_visited[then]), follows))?;
            let together = eq(vehicle[first], vehicle[then]);
            self.lowering.post(if then < self.checked.stops {
                together
            } else {
                implies(truth(self.all.is_visited[then]), together)
            })?;
        }
        self.fleet.vehicles.iter().for_each(|_| ranks.push(constant(0), constant(stops as i64)));
        self.nodes.transits(self.lowering, ranks, None);
        Ok(())
    }

    /// `total` is the sum of all lengths, if the model has a use for it.
    fn measure_lengths(&mut self, total: Option<Affine>) -> Result<(), Error> {
        let Some(steps) = self.roads(&|own, from, to| own.leg(&own.fleet.distances, from, to))? else {
            return Ok(());
        };
        let (lengths, mut legs) = (&self.all.length, Vec::new());
        if let Some(total) = total {
            for (row, &next) in steps.chunks(self.all.next.len()).zip(&self.all.next) {
                if self.lowering.should_stop() {
                    return Ok(());
                }
                legs.push(self.lowering.view(element(row, next))?);
            }
            self.lowering.post(eq(sum(legs), total))?;
        }
        if lengths.len() == 1 {
            return Ok(());
        }
        let store = &self.lowering.problem.store;
        let (longest, mut driven) =
            (lengths.iter().map(|&length| store.max(length)).max().unwrap_or(0), Levels::default());
        for _ in &self.fleet.stops {
            let distance = helper(self.lowering, 0, longest)?;
            driven.push(distance, distance);
        }
        lengths.iter().for_each(|&length| driven.push(constant(0), length));
        // The distance driven rises by no less than each leg, and by no more.
        self.nodes.transits(self.lowering, driven.negated(), Some(steps.iter().map(|&step| -step).collect()));
        self.nodes.transits(self.lowering, driven, Some(steps));
        Ok(())
    }

    /// The deliveries of a trip fit, and so do its pickups. Where loads both rise and fall, each stop needs room for
    /// the deliveries still to come, the pickups so far and the shipments under way together.
    fn limit_loads(&mut self, dimension: usize, has_side_constraints: bool) -> Result<(), Error> {
        let (stops, reloads) = self.fleet.stops.split_at(self.checked.stops);
        let deliveries = Vec::from_iter(stops.iter().map(|stop| stop.delivery[dimension]));
        let pickups = Vec::from_iter(stops.iter().map(|stop| stop.pickup[dimension]));
        let shipped: i64 = self.fleet.shipments.iter().map(|shipment| shipment.load[dimension]).sum();
        let [delivered, picked] = [&deliveries, &pickups].map(|list| list.iter().sum::<i64>());
        let total = delivered + picked + shipped;
        let capacities =
            Vec::from_iter(self.fleet.vehicles.iter().map(|vehicle| vehicle.capacity[dimension].min(total)));
        if capacities.iter().all(|&capacity| capacity == total) {
            return Ok(());
        }
        let owners = Vec::from_iter(reloads.iter().filter_map(|reload| reload.reload_of));
        let mut on_arrival = vec![Expr::default(); stops.len()];
        if delivered > 0 {
            self.nodes.lower_loads(self.lowering, &deliveries, &capacities, &owners, has_side_constraints)?;
        }
        if picked > 0 {
            on_arrival = self
                .nodes
                .lower_loads(self.lowering, &pickups, &capacities, &owners, has_side_constraints)?
                .into_iter()
                .map(Expr::from)
                .collect();
        }
        if total == delivered || total == picked {
            return Ok(());
        }
        // The deliveries to come are negated, so that they too rise along a trip.
        let (mut to_come, mut under_way) = (Levels::default(), Levels::default());
        for stop in 0..self.all.next.len() {
            let is_stop = stop < self.fleet.stops.len();
            let change = if is_stop { self.checked.shipped(stop, dimension) } else { 0 };
            let shipments =
                if is_stop { helper(self.lowering, (-change).max(0), shipped)? } else { constant(shipped) };
            under_way.push(if is_stop { plus(shipments, change) } else { constant(0) }, shipments);
            let Some(&delivery) = deliveries.get(stop) else {
                to_come.push(constant(-delivered), constant(0));
                continue;
            };
            let goods = helper(self.lowering, delivery, delivered)?;
            to_come.push(plus(opposite(goods), delivery), opposite(goods));
            let peak = std::mem::take(&mut on_arrival[stop])
                + goods
                + shipments
                + (pickups[stop] - delivery + change).max(0);
            self.lowering
                .post(le(peak, self.of_vehicle(stop, capacities.iter().copied().map(constant), 2 * total)))?;
        }
        for (levels, amount) in [(to_come, delivered), (under_way, shipped)] {
            if amount > 0 {
                self.nodes.transits(self.lowering, levels, None);
            }
        }
        Ok(())
    }
}

/// The positions of a row that have no road. Their entries become 0.
pub(super) fn take_closed(row: &mut [i64]) -> Domain {
    let closed = (0..).zip(row).filter(|entry| *entry.1 == NO_ROAD);
    closed
        .map(|(to, step)| {
            *step = 0;
            to
        })
        .collect()
}
