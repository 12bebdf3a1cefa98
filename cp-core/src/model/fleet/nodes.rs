//! The circuit that all routes of a fleet form, and the encodings that `routes` and `tours` share.
//!
//! Its first nodes are the stops. Then comes a node for each vehicle, at which that vehicle starts and the one before
//! it ends.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::domain::{Domain, MAX_VALUE};
use crate::form::{Form, Linear, Sum};
use crate::model::{Condition, Error, Lowering, any, circuit, count, eq, ge, le, ne, subcircuit, sum};
use crate::view::{Affine, Constant, Opposite};

/// The most stops whose pairs are ordered. Their number is quadratic, and larger fleets are seldom proved anyway.
const MAX_PAIRED_STOPS: usize = 40;
/// The most pairs of a stop and a vehicle that get a literal for the sake of redundant constraints.
const MAX_ASSIGNMENTS: usize = 10_000;
/// The most constraints that are read to find the variables on which a model has rules of its own. Each declared part
/// reads them again.
const MAX_SCANNED_FORMS: usize = 50_000;

#[derive(Clone)]
pub(super) struct Nodes {
    /// By node, its successor. A stop that is left out is its own.
    pub(super) next: Vec<Affine>,
    /// By stop. That of a stop that is left out is the number of vehicles.
    pub(super) vehicle: Vec<Affine>,
}

/// A quantity along the routes: by stop and then by vehicle, its level when a node is left and when it is reached.
/// A vehicle's entries are those of its start and its end.
#[derive(Clone, Default)]
pub(super) struct Levels {
    pub(super) leave: Vec<Affine>,
    pub(super) reach: Vec<Affine>,
}

pub(super) fn constant(value: i64) -> Affine {
    Affine::of(Constant(value))
}

pub(super) fn opposite(x: Affine) -> Affine {
    Affine::of(Opposite(x))
}

pub(super) fn plus(x: Affine, amount: i64) -> Affine {
    Affine { shift: x.shift + amount, ..x }
}

pub(super) fn helper(lowering: &mut Lowering<'_>, min: i64, max: i64) -> Result<Affine, Error> {
    lowering.declare(&Domain::interval(min, max)).map(Affine::of)
}

/// For each view, whether a constraint other than those of routes is on its variable. A large model is not read,
/// and has `false` throughout. This only chooses among redundant constraints.
pub(super) fn are_constrained(lowering: &Lowering<'_>, views: &[Affine]) -> Vec<bool> {
    let (forms, mut is_read) = (lowering.problem.forms(), Vec::new());
    if forms.len() <= MAX_SCANNED_FORMS {
        is_read.resize(lowering.problem.store.variable_count(), false);
        for (_, form) in
            forms.filter(|entry| !matches!(entry.1, Form::Transits { .. } | Form::BinPacking { .. }))
        {
            form.for_each_view(&mut |x| is_read[x.base.index()] = x.base.index() != 0);
        }
    }
    views.iter().map(|x| is_read.get(x.base.index()) == Some(&true)).collect()
}

/// Gives the sum of some views a variable, and restates each linear constraint that has a multiple of that sum with the
/// variable in its place. Bounds pass poorly between two sums over the same terms, and so get a direct way.
/// `None` if there is no such constraint.
pub(super) fn name_sum(lowering: &mut Lowering<'_>, terms: &[Affine]) -> Option<Affine> {
    let signs = FxHashMap::from_iter(terms.iter().map(|x| (x.base.index(), x.factor)));
    let are_plain = signs.len() == terms.len() && signs.iter().all(|(&var, sign)| var > 0 && sign.abs() == 1);
    if !are_plain || lowering.problem.forms().len() > MAX_SCANNED_FORMS {
        return None;
    }
    // The greatest multiple that leaves each of the terms its sign.
    let multiple = |linear: &Linear| {
        let own =
            Vec::from_iter(linear.terms.iter().filter_map(|term| Some(term.0 * signs.get(&term.1.index())?)));
        let least = own.iter().copied().min_by_key(|coefficient| coefficient.abs())?;
        (own.len() == terms.len() && own.iter().all(|own| own.signum() == least.signum())).then_some(least)
    };
    let found = Vec::from_iter(lowering.problem.forms().filter_map(|(owner, form)| {
        let Form::Linear(linear) = form else { return None };
        Some((owner, multiple(&linear)?, linear))
    }));
    found.first()?;
    let total = lowering.defining(|lowering| lowering.view(sum(terms))).ok()?;
    for (owner, multiple, Linear { terms: own, comparison, bound, guard, .. }) in found {
        let own = own.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect();
        let mut restated = Sum { terms: own, comparison, bound: bound.into(), guard };
        terms.iter().for_each(|&term| restated.add(-multiple, term));
        restated.add(multiple, total);
        // It follows from the constraint that it restates, and so leaves a diagnosis together with that.
        let form = restated.into_form(&lowering.problem.store, false);
        form.into_iter().for_each(|form| lowering.problem.post_form(form, owner));
    }
    Some(total)
}

impl Levels {
    pub(super) fn push(&mut self, leave: Affine, reach: Affine) {
        self.leave.push(leave);
        self.reach.push(reach);
    }

    pub(super) fn negated(&self) -> Self {
        let [leave, reach] =
            [&self.leave, &self.reach].map(|list| list.iter().copied().map(opposite).collect());
        Self { leave, reach }
    }
}

/// Whether the redundant constraints on times hold, which takes services that are not negative, and cannot overflow.
pub(super) fn are_plain(lowering: &Lowering<'_>, times: &Levels, services: &[Affine]) -> bool {
    let store = &lowering.problem.store;
    let is_moderate = |&x: &Affine| store.max(x).max(-store.min(x)).max(x.shift.abs()) <= MAX_VALUE / 8;
    services.iter().all(|&service| store.min(service) >= 0)
        && times.leave.iter().chain(&times.reach).chain(services).all(is_moderate)
}

impl Nodes {
    pub(super) fn stops(&self) -> usize {
        self.vehicle.len()
    }

    pub(super) fn vehicles(&self) -> usize {
        self.next.len() - self.stops()
    }

    pub(super) fn is_used(&self, vehicle: usize) -> Condition {
        ne(self.next[self.stops() + vehicle], self.stops() + (vehicle + 1) % self.vehicles())
    }

    /// A list by stop and then by vehicle, as one by the node at which each stop is reached and each vehicle ends.
    pub(super) fn by_arrival<T>(&self, mut list: Vec<T>) -> Vec<T> {
        list[self.stops()..].rotate_right(1);
        list
    }

    /// A matrix by nodes. `None` if the search is stopped first.
    pub(super) fn steps(
        &self,
        lowering: &Lowering<'_>,
        step: &dyn Fn(usize, usize) -> i64,
    ) -> Option<Arc<[i64]>> {
        let (nodes, mut steps) = (self.next.len(), Vec::new());
        for from in 0..nodes {
            if lowering.should_stop() {
                return None;
            }
            steps.extend((0..nodes).map(|to| step(from, to)));
        }
        Some(steps.into())
    }

    /// Along each arc that is taken, the level rises by at least its step.
    pub(super) fn transits(&self, lowering: &mut Lowering<'_>, levels: Levels, steps: Option<Arc<[i64]>>) {
        let (next, reach) = (self.next.clone(), self.by_arrival(levels.reach));
        lowering.add(Form::Transits { next, leave: levels.leave, reach, steps });
    }

    /// The successors form a circuit, and each stop has the vehicle of its route. The stops that `are_assigned` have
    /// other constraints on their vehicle.
    pub(super) fn lower_circuit(
        &self,
        lowering: &mut Lowering<'_>,
        is_partial: bool,
        are_assigned: &[bool],
    ) -> Result<(), Error> {
        lowering.post(if is_partial { subcircuit(&self.next) } else { circuit(&self.next) })?;
        // The number of the vehicle neither falls nor rises along a route, which also keeps the vehicles in order.
        let mut numbers = self.vehicle.clone();
        numbers.extend((0..self.vehicles() as i64).map(constant));
        let numbers = Levels { leave: numbers.clone(), reach: numbers };
        for levels in [numbers.clone(), numbers.negated()] {
            self.transits(lowering, levels, None);
        }
        // A vehicle that has a stop is used. For a lone one this is not redundant: a subcircuit could leave it out.
        let is_alone = is_partial && self.vehicles() == 1;
        let linked = self.vehicle.iter().zip(are_assigned).filter(|entry| is_alone || *entry.1);
        for (own, _) in linked.take(if is_alone { usize::MAX } else { MAX_ASSIGNMENTS / self.vehicles() }) {
            for vehicle in 0..self.vehicles() {
                lowering.post(ne(own, vehicle) | self.is_used(vehicle))?;
            }
        }
        Ok(())
    }

    /// Keeps the sum of the demands on each trip within its vehicle's capacity. The stops after those with a demand
    /// are the `reloads` of these vehicles, each of which ends a trip. Returns, by stop with a demand, a variable that
    /// is at least the sum before it. The flag tells whether the model has rules of its own on the stops' vehicles.
    pub(super) fn lower_loads(
        &self,
        lowering: &mut Lowering<'_>,
        demands: &[i64],
        capacities: &[i64],
        reloads: &[usize],
        has_side_constraints: bool,
    ) -> Result<Vec<Affine>, Error> {
        let (largest, mut levels) = (capacities.iter().copied().max().unwrap_or(0), Levels::default());
        for &demand in demands {
            // A demand that no vehicle can carry leaves no arc out of its stop.
            let load = helper(lowering, 0, (largest - demand).max(0))?;
            levels.push(plus(load, demand), load);
        }
        let before = levels.reach.clone();
        for vehicle in reloads.iter().copied().chain(0..self.vehicles()) {
            levels.push(constant(0), constant(capacities[vehicle]));
        }
        self.transits(lowering, levels, None);
        if reloads.is_empty() {
            self.pack(lowering, demands, capacities, has_side_constraints)?;
        }
        Ok(before)
    }

    /// The same as bin packing on the stops' vehicles, which needs no order of the stops to fail. It is redundant.
    fn pack(
        &self,
        lowering: &mut Lowering<'_>,
        demands: &[i64],
        capacities: &[i64],
        has_side_constraints: bool,
    ) -> Result<(), Error> {
        let (vehicles, store) = (self.vehicles(), &lowering.problem.store);
        let items = Vec::from_iter(self.vehicle.iter().copied().zip(demands.iter().copied()));
        let total: i128 = demands.iter().map(|&demand| i128::from(demand)).sum();
        let required = items.iter().filter(|item| store.max(item.0) < vehicles as i64);
        let required: i128 = required.map(|item| i128::from(item.1)).sum();
        let may_leave_out = self.vehicle.iter().any(|&vehicle| store.max(vehicle) == vehicles as i64);
        let used = count((0..vehicles).map(|vehicle| self.is_used(vehicle)));
        lowering.post(ge(used, vehicles_needed(required, capacities)))?;

        let can_bind = capacities.iter().any(|&capacity| i128::from(capacity) < total);
        let is_small = items.len() * vehicles <= MAX_ASSIGNMENTS
            && total * (vehicles as i128 + 1) <= (MAX_VALUE / 4).into();
        if !(can_bind && is_small) || !has_side_constraints && is_easy_to_pack(demands, capacities) {
            return Ok(());
        }
        let mut loads = Vec::new();
        for (vehicle, &capacity) in capacities.iter().enumerate() {
            let capacity = capacity.min(total as i64);
            loads.push(helper(lowering, 0, capacity)?);
            lowering.post(le(loads[vehicle], count([self.is_used(vehicle)]) * capacity))?;
        }
        if may_leave_out {
            loads.push(helper(lowering, 0, (total - required) as i64)?);
        }
        lowering.post(eq(sum(&loads), total))?;
        lowering.add(Form::BinPacking { items, loads });
        Ok(())
    }

    /// A route lasts at least its travel and services, whenever it departs. This is redundant, but with an open
    /// departure the bounds of the times alone do not show it. `services` is by stop, and none is negative.
    pub(super) fn bound_durations(
        &self,
        lowering: &mut Lowering<'_>,
        services: &[Affine],
        durations: &[Affine],
        steps: Arc<[i64]>,
    ) -> Result<(), Error> {
        let longest = durations.iter().map(|&x| lowering.problem.store.max(x)).fold(0, i64::max);
        let mut busy = Levels::default();
        for &service in services {
            let before = helper(lowering, 0, longest)?;
            busy.push(plus(before, lowering.problem.store.min(service)), before);
        }
        durations.iter().for_each(|&duration| busy.push(constant(0), duration));
        self.transits(lowering, busy, Some(steps));
        Ok(())
    }

    /// Two stops of one vehicle lie at least the shortest path apart, in one order or the other. This redundant rule
    /// lets times and vehicles see each other before any arc is chosen.
    ///
    /// `vehicle` has the stops to be paired, and differs between any two that are left out. `services` is by stop.
    /// With `has_side_constraints` on their times or vehicles every pair gets the rule, and otherwise only those that
    /// their windows keep apart.
    pub(super) fn order_pairs(
        &self,
        lowering: &mut Lowering<'_>,
        vehicle: &[Affine],
        (times, services, steps): (&Levels, &[Affine], &[i64]),
        has_side_constraints: bool,
    ) -> Result<(), Error> {
        let (stops, store) = (self.stops(), &lowering.problem.store);
        if stops > MAX_PAIRED_STOPS || !are_plain(lowering, times, services) {
            return Ok(());
        }
        // By Floyd and Warshall, the least time from the end of one service to the start of another.
        let mut gaps =
            Vec::from_iter(steps.chunks(self.next.len()).take(stops).map(|row| row[..stops].to_vec()));
        for (via, &service) in services.iter().enumerate() {
            let onward = gaps[via].clone();
            for row in &mut gaps {
                let there = row[via].saturating_add(store.min(service));
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(gap, &rest)| *gap = there.saturating_add(rest).min(*gap));
            }
        }
        for (a, b) in (0..vehicle.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let store = &lowering.problem.store;
            let orders = [(a, b), (b, a)]
                .map(|(first, then)| (plus(times.leave[first], gaps[first][then]), times.reach[then]));
            let is_certain = orders.iter().any(|&(ready, start)| store.max(ready) <= store.min(start));
            let is_possible = orders.iter().any(|&(ready, start)| store.min(ready) <= store.max(start));
            if !is_possible {
                lowering.post(ne(vehicle[a], vehicle[b]))?;
            } else if has_side_constraints && !is_certain {
                let orders = orders.map(|(ready, start)| le(ready, start));
                lowering.post(any(orders.into_iter().chain([ne(vehicle[a], vehicle[b])])))?;
            }
        }
        Ok(())
    }
}

/// Whether vehicles are alike, no demand takes more than a third of one, and first fit decreasing needs no more of them
/// than the total does. Bin packing then prunes too little for its cost, which is about a fifth of each conflict's.
fn is_easy_to_pack(demands: &[i64], capacities: &[i64]) -> bool {
    let needed = vehicles_needed(demands.iter().map(|&demand| i128::from(demand)).sum(), capacities);
    let (mut room, mut sorted) = (vec![capacities[0]; needed.min(capacities.len())], demands.to_vec());
    sorted.sort_unstable();
    let fits = |&demand: &i64| {
        let first = room.iter_mut().find(|room| **room >= demand);
        demand <= capacities[0] / 3 && first.map(|room| *room -= demand).is_some()
    };
    capacities.iter().all(|&capacity| capacity == capacities[0]) && sorted.iter().rev().all(fits)
}

/// How many of the largest vehicles it takes to carry a total; one more than there are if all cannot.
pub(super) fn vehicles_needed(mut total: i128, capacities: &[i64]) -> usize {
    let (mut sorted, mut needed) = (capacities.to_vec(), 0);
    sorted.sort_unstable();
    while total > 0 && needed <= capacities.len() {
        total -= sorted.pop().map_or(0, i128::from);
        needed += 1;
    }
    needed
}

/// Whether the successors form one circuit with the vehicles in order and all other stops as their own successors.
/// If so, the stops of each vehicle.
pub(super) fn routes_of(next: &[i64], stops: usize) -> Option<Vec<Vec<usize>>> {
    let (vehicles, mut is_visited) = (next.len() - stops, vec![false; stops]);
    let mut routes = vec![Vec::new(); vehicles];
    for (vehicle, route) in routes.iter_mut().enumerate() {
        let mut node = next[stops + vehicle] as usize;
        while node != stops + (vehicle + 1) % vehicles {
            if std::mem::replace(is_visited.get_mut(node)?, true) {
                return None;
            }
            route.push(node);
            node = next[node] as usize;
        }
    }
    (0..stops).all(|stop| is_visited[stop] || next[stop] == stop as i64).then_some(routes)
}
