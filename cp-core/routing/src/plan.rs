//! A solution in the making: a route for each vehicle, with a journal by which an iteration is taken back.

use arcwise_structures::fleet::{Measure, Window};
use smallvec::SmallVec;

use crate::problem::{NONE, Problem};
use crate::route::{Evaluator, Route};

/// A set of small numbers that can be listed, and changed in constant time.
#[derive(Default)]
pub(crate) struct IndexSet {
    items: Vec<u32>,
    places: Vec<u32>,
}

impl IndexSet {
    pub(crate) fn new(limit: usize) -> Self {
        Self { items: Vec::new(), places: vec![NONE; limit] }
    }

    pub(crate) fn items(&self) -> &[u32] {
        &self.items
    }

    pub(crate) fn contains(&self, item: u32) -> bool {
        self.places[item as usize] != NONE
    }

    /// Tells whether it is new.
    pub(crate) fn insert(&mut self, item: u32) -> bool {
        let is_new = !self.contains(item);
        if is_new {
            self.places[item as usize] = self.items.len() as u32;
            self.items.push(item);
        }
        is_new
    }

    pub(crate) fn remove(&mut self, item: u32) {
        let place = std::mem::replace(&mut self.places[item as usize], NONE);
        if place != NONE {
            self.items.swap_remove(place as usize);
            if let Some(&moved) = self.items.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
    }

    pub(crate) fn pop(&mut self) -> Option<u32> {
        self.items.pop().inspect(|&item| self.places[item as usize] = NONE)
    }
}

/// The vehicle and the position of a stop. The vehicle is `NONE` if it is on no route.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub(crate) vehicle: u32,
    pub(crate) position: u32,
}

/// Sums over the routes, and over the stops that are left out.
#[derive(Clone, Default)]
pub(crate) struct Sums {
    pub(crate) cost: f64,
    pub(crate) length: f64,
    pub(crate) gaps: i64,
    pub(crate) infeasible_routes: i64,
    /// The penalties of the required stops that are left out.
    pub(crate) absence: f64,
    pub(crate) totals: SmallVec<[f64; 2]>,
}

/// A stop is on a route, is left out, or is neither while it waits to be put back.
pub(crate) struct Plan {
    pub(crate) routes: Vec<Route>,
    /// By stop, but for the reloads.
    pub(crate) locations: Vec<Location>,
    pub(crate) evaluator: Evaluator,
    pub(crate) sums: Sums,
    /// The stops that are left out: the required ones and the optional ones.
    pub(crate) missing: IndexSet,
    pub(crate) skipped: IndexSet,
    /// By stop, the penalty for leaving it out though it is required.
    pub(crate) penalties: Vec<f64>,
    /// The vehicles with stops, and by class those without.
    pub(crate) used: IndexSet,
    pub(crate) free: Vec<Vec<u32>>,
    /// By vehicle, its place among the free ones of its class.
    free_places: Vec<u32>,

    /// Since the last commit: the vehicles whose routes have changed, and in the same order the old routes.
    pub(crate) touched: IndexSet,
    old_routes: Vec<Route>,
    /// Each stop that was left out or ceased to be, with whether it had been; and each old window.
    pub(crate) old_absences: Vec<(u32, bool)>,
    old_windows: Vec<(u32, Window)>,
    old_sums: Sums,
    /// The vehicles whose routes the side constraints have yet to be told of.
    pub(crate) unreported: IndexSet,
}

impl Plan {
    /// Every stop waits.
    pub(crate) fn new(problem: &Problem) -> Self {
        let (stops, vehicles) = (problem.stop_count, problem.vans.len());
        let mut plan = Self {
            routes: Vec::new(),
            locations: vec![Location { vehicle: NONE, position: 0 }; stops],
            evaluator: Evaluator::new(problem),
            sums: Sums { totals: SmallVec::from_elem(0.0, problem.fleet.totals.len()), ..Sums::default() },
            missing: IndexSet::new(stops),
            skipped: IndexSet::new(stops),
            penalties: vec![0.0; stops],
            used: IndexSet::new(vehicles),
            free: vec![Vec::new(); problem.classes.len()],
            free_places: vec![NONE; vehicles],
            touched: IndexSet::new(vehicles),
            old_routes: Vec::new(),
            old_absences: Vec::new(),
            old_windows: Vec::new(),
            old_sums: Sums::default(),
            unreported: IndexSet::new(vehicles),
        };
        plan.routes.resize_with(vehicles, Route::default);
        for vehicle in (0..vehicles).rev() {
            plan.routes[vehicle].assign(problem, vehicle, &[]);
            plan.close(problem, vehicle);
        }
        plan
    }

    #[inline]
    pub(crate) fn is_routed(&self, stop: u32) -> bool {
        self.locations[stop as usize].vehicle != NONE
    }

    pub(crate) fn is_left_out(&self, stop: u32) -> bool {
        self.missing.contains(stop) || self.skipped.contains(stop)
    }

    /// The vehicle and the position of a stop that is on a route.
    pub(crate) fn locate(&self, stop: u32) -> (usize, usize) {
        let location = self.locations[stop as usize];
        (location.vehicle as usize, location.position as usize)
    }

    /// Begins a change of a route, which [`close`](Self::close) ends.
    pub(crate) fn open(&mut self, vehicle: usize) -> &mut Route {
        if self.touched.insert(vehicle as u32) {
            let place = self.touched.items().len() - 1;
            if place == self.old_routes.len() {
                self.old_routes.push(Route::default());
            }
            self.old_routes[place].copy_from(&self.routes[vehicle]);
            self.evaluator.work += 40 + self.routes[vehicle].visits.len() as u64;
        }
        self.add_to_sums(vehicle, -1);
        &mut self.routes[vehicle]
    }

    pub(crate) fn close(&mut self, problem: &Problem, vehicle: usize) {
        self.routes[vehicle].refresh(problem, &mut self.evaluator);
        self.close_refreshed(problem, vehicle);
    }

    pub(crate) fn close_refreshed(&mut self, problem: &Problem, vehicle: usize) {
        self.add_to_sums(vehicle, 1);
        self.index(problem, vehicle);
        self.unreported.insert(vehicle as u32);
    }

    fn add_to_sums(&mut self, vehicle: usize, sign: i64) {
        let (route, sums) = (&self.routes[vehicle], &mut self.sums);
        sums.cost += sign as f64 * route.measures.cost;
        sums.length += sign as f64 * route.measures.length as f64;
        sums.gaps += sign * i64::from(route.measures.gaps);
        sums.infeasible_routes += sign * i64::from(route.measures.is_infeasible);
        sums.totals.iter_mut().zip(&route.totals).for_each(|(sum, part)| *sum += sign as f64 * part);
    }

    /// Notes where a route's stops are, and whether its vehicle is free.
    fn index(&mut self, problem: &Problem, vehicle: usize) {
        let route = &self.routes[vehicle];
        for (position, visit) in (0..).zip(&route.visits) {
            if let Some(location) = self.locations.get_mut(visit.stop as usize) {
                *location = Location { vehicle: vehicle as u32, position };
            }
        }
        let (free, place) = (&mut self.free[problem.vans[vehicle].class], self.free_places[vehicle]);
        if route.is_empty() && place == NONE {
            self.free_places[vehicle] = free.len() as u32;
            free.push(vehicle as u32);
            self.used.remove(vehicle as u32);
        } else if !route.is_empty() && place != NONE {
            free.swap_remove(place as usize);
            free.get(place as usize).into_iter().for_each(|&moved| self.free_places[moved as usize] = place);
            self.free_places[vehicle] = NONE;
            self.used.insert(vehicle as u32);
        }
    }

    /// Takes the visit at a position out of a route that is open. Returns its stop, which then waits, unless it is a
    /// reload.
    pub(crate) fn take(&mut self, problem: &Problem, vehicle: usize, position: usize) -> Option<u32> {
        let stop = self.routes[vehicle].visits[position].stop;
        self.routes[vehicle].remove(problem, position);
        self.evaluator.work += 25;
        self.locations.get_mut(stop as usize)?.vehicle = NONE;
        Some(stop)
    }

    /// Leaves out a stop that waits, or makes one wait that was left out.
    pub(crate) fn set_left_out(&mut self, problem: &Problem, stop: u32, is_left_out: bool) {
        let (job, sign) = (&problem.jobs[stop as usize], if is_left_out { 1.0 } else { -1.0 });
        self.old_absences.push((stop, !is_left_out));
        self.note_absence(problem, stop, is_left_out);
        if job.is_optional {
            self.sums.cost += sign * job.per_miss;
        } else {
            self.sums.absence += sign * self.penalties[stop as usize];
        }
        for (sum, total) in self.sums.totals.iter_mut().zip(&problem.fleet.totals) {
            *sum += sign * total.missed.get(stop as usize).map_or(0.0, |&amount| amount as f64);
        }
    }

    fn note_absence(&mut self, problem: &Problem, stop: u32, is_left_out: bool) {
        let set = if problem.jobs[stop as usize].is_optional { &mut self.skipped } else { &mut self.missing };
        if is_left_out {
            set.insert(stop);
        } else {
            set.remove(stop);
        }
    }

    /// The route of the stop, if it has one, must be refreshed afterwards.
    pub(crate) fn set_window(&mut self, stop: u32, window: Window) {
        let old = std::mem::replace(&mut self.evaluator.windows[stop as usize], window);
        if old != window {
            self.old_windows.push((stop, old));
        }
    }

    /// The greatest value of a measure among the vehicles that are used.
    pub(crate) fn peak(&mut self, measure: Measure) -> Option<i64> {
        self.evaluator.work += 3 * self.used.items().len() as u64;
        self.used.items().iter().map(|&vehicle| self.routes[vehicle as usize].measures.of(measure)).max()
    }

    /// Adds up the costs afresh, so that rounding errors do not accumulate.
    pub(crate) fn recount(&mut self, problem: &Problem) {
        let misses = self.skipped.items().iter().map(|&stop| problem.jobs[stop as usize].per_miss);
        self.sums.cost = self.routes.iter().map(|route| route.measures.cost).chain(misses).sum();
        self.sums.absence = self.missing.items().iter().map(|&stop| self.penalties[stop as usize]).sum();
    }

    /// Starts a new journal. No stop may wait.
    pub(crate) fn commit(&mut self) {
        while self.touched.pop().is_some() {}
        self.old_absences.clear();
        self.old_windows.clear();
        if self.missing.items().is_empty() {
            self.sums.absence = 0.0;
        }
        self.old_sums.clone_from(&self.sums);
    }

    /// Takes back all changes since the last commit.
    pub(crate) fn undo(&mut self, problem: &Problem) {
        while let Some(vehicle) = self.touched.pop() {
            std::mem::swap(
                &mut self.routes[vehicle as usize],
                &mut self.old_routes[self.touched.items().len()],
            );
            self.index(problem, vehicle as usize);
            self.evaluator.work += 20 + self.routes[vehicle as usize].visits.len() as u64;
        }
        for place in (0..self.old_absences.len()).rev() {
            let (stop, was_left_out) = self.old_absences[place];
            self.note_absence(problem, stop, was_left_out);
        }
        while let Some((stop, _)) = self.old_absences.pop() {
            if self.is_left_out(stop) {
                self.locations[stop as usize].vehicle = NONE;
            }
        }
        while let Some((stop, window)) = self.old_windows.pop() {
            self.evaluator.windows[stop as usize] = window;
        }
        while self.unreported.pop().is_some() {}
        self.sums.clone_from(&self.old_sums);
    }

    /// Changes the penalty of a stop between iterations.
    pub(crate) fn set_penalty(&mut self, stop: u32, penalty: f64) {
        let old = std::mem::replace(&mut self.penalties[stop as usize], penalty);
        if self.missing.contains(stop) {
            self.sums.absence += penalty - old;
            self.old_sums.absence = self.sums.absence;
        }
    }
}
