//! Ruin and recreate under simulated annealing.

mod construction;
mod insertion;
mod lags;
mod objective;
mod pricing;
mod recreate;
mod ruin;
mod shipments;
mod trials;
mod vehicles;

use arcwise_structures::fleet::Window;
use fastrand::Rng;

use self::insertion::Candidates;
use self::objective::{Prices, Value};
use self::pricing::Pricing;
use crate::neighbours::Neighbours;
use crate::parameters::Parameters;
use crate::plan::{IndexSet, Plan};
use crate::problem::Problem;
use crate::route::{Itinerary, Route};
use crate::side::Side;

/// The iterations between changes of the prices.
const PRICE_PERIOD: u64 = 50;

/// Every run has this many iterations, so that its cooling means something on a few stops.
const MIN_RUN: f64 = 50.0;

/// The best feasible solution, which is brought up to date route by route.
struct Best {
    /// Infinite if there is none.
    cost: f64,
    routes: Vec<Route>,
    windows: Vec<Window>,
    /// The vehicles whose routes in the plan may differ.
    stale: IndexSet,
    is_known: bool,
    is_reported: bool,
}

/// The time limit is not known, so the temperature falls in runs that grow geometrically.
#[derive(Default)]
struct Cooling {
    /// The iterations of this run for each stop, and how many are left in all.
    length: f64,
    left: u64,
    temperature: f64,
    factor: f64,
}

pub(crate) struct Annealer {
    parameters: Parameters,
    neighbours: Neighbours,
    plan: Plan,
    prices: Prices,
    pricing: Option<Pricing>,
    /// That of the plan at its last commit. `None` during construction.
    current: Option<Value>,
    best: Best,
    cooling: Cooling,
    iterations: u64,
    /// By stop, its distance from the nearest depot.
    remoteness: Vec<f32>,

    /// The stops to put back, last first.
    waiting: Vec<u32>,
    /// The vehicle and the gap of each string that the last ruin removed.
    cuts: Vec<(usize, usize)>,
    candidates: Candidates,
    /// Scratch.
    trial: Route,
    best_trial: Route,
    sequences: [Vec<u32>; 2],
    keys: Vec<u64>,
    rng: Rng,
}

impl Annealer {
    pub(crate) fn new(
        problem: &Problem,
        neighbours: Neighbours,
        (side, hinted): (Option<Box<dyn Side>>, &[Vec<u32>]),
        parameters: Parameters,
        rng: Rng,
    ) -> Self {
        let (plan, vehicles) = (Plan::new(problem), problem.vans.len());
        let pricing = side.map(Pricing::new);
        let mut annealer = Self {
            prices: Prices::new(problem, neighbours.mean_distance(), pricing.as_ref()),
            best: Best {
                cost: f64::INFINITY,
                routes: std::iter::repeat_with(Route::default).take(vehicles).collect(),
                windows: plan.evaluator.windows.clone(),
                stale: IndexSet::new(vehicles),
                is_known: false,
                is_reported: true,
            },
            candidates: Candidates::new(problem),
            remoteness: construction::remoteness(problem),
            parameters,
            neighbours,
            plan,
            pricing,
            current: None,
            cooling: Cooling::default(),
            iterations: 0,
            waiting: Vec::new(),
            cuts: Vec::new(),
            trial: Route::default(),
            best_trial: Route::default(),
            sequences: Default::default(),
            keys: Vec::new(),
            rng,
        };
        annealer.plan.penalties = vec![annealer.least_penalty(); problem.stop_count];
        annealer.begin_construction(problem, hinted);
        annealer
    }

    fn charge(&mut self, work: u64) {
        self.plan.evaluator.work += work;
    }

    fn least_penalty(&self) -> f64 {
        self.parameters.absence_penalty * self.prices.unit
    }

    /// Places one more stop or makes one iteration, and returns the work done.
    pub(crate) fn advance(&mut self, problem: &Problem) -> u64 {
        match self.current {
            Some(current) => self.iterate(problem, current),
            None => self.construct(problem),
        }
        std::mem::take(&mut self.plan.evaluator.work) + self.pricing.as_mut().map_or(0, Pricing::take_work)
    }

    fn iterate(&mut self, problem: &Problem, current: Value) {
        let tolerance = -self.cooling.temperature * (1.0 - self.rng.f64()).ln();
        let threshold = self.prices.objective(&current) + tolerance;
        self.choose_pricing();
        self.ruin(problem);
        self.vary_routes(problem);
        // No insertion lowers the cost of a route, so a plan without faults need not be finished once it is too dear.
        let ceiling =
            if current.faults == 0 && !self.prices.has_side_cost { threshold } else { f64::INFINITY };
        let value = self.recreate(problem, ceiling).then(|| self.measure(problem));
        value.iter().for_each(|value| self.prices.observe(&current, value));
        let is_accepted = |value: &Value| {
            let faults = (value.faults - current.faults) as f64;
            self.prices.objective(value) + self.prices.fault * faults <= threshold || self.is_record(value)
        };
        match value.filter(is_accepted) {
            Some(value) => self.commit(value),
            None => {
                self.plan.undo(problem);
                self.pricing.iter_mut().for_each(Pricing::revert);
            }
        }
        self.iterations += 1;
        self.raise_penalties();
        if self.iterations.is_multiple_of(PRICE_PERIOD) {
            self.adapt_prices(problem);
        }
        self.cooling.temperature *= self.cooling.factor;
        self.cooling.left -= 1;
        if self.cooling.left == 0 {
            self.return_to_best(problem);

            self.start_run(problem, self.cooling.length * self.parameters.run_growth);
        }
        self.charge(250);
    }

    fn start_run(&mut self, problem: &Problem, length: f64) {
        let Parameters { first_temperature, last_temperature, full_run, .. } = self.parameters;
        let first = (first_temperature * (length / full_run).min(1.0).sqrt()).max(last_temperature);
        let iterations = (length * problem.stop_count as f64).max(MIN_RUN);
        let factor = (last_temperature / first).powf(1.0 / iterations);
        self.cooling =
            Cooling { length, left: iterations as u64, temperature: first * self.prices.unit, factor };
    }

    /// By more than rounding can explain.
    fn is_below(&self, cost: f64, other: f64) -> bool {
        cost + 1e-11 * cost.abs() + 1e-6 * self.prices.unit / self.prices.weight < other
    }

    fn is_record(&self, value: &Value) -> bool {
        value.is_feasible() && self.is_below(value.cost, self.best.cost)
    }

    /// Makes the plan, whose value has just been measured, the current one.
    fn commit(&mut self, value: Value) {
        self.plan.touched.items().iter().for_each(|&vehicle| _ = self.best.stale.insert(vehicle));
        self.plan.commit();
        self.pricing.iter_mut().for_each(Pricing::commit);
        self.current = Some(value);
        if self.is_record(&value) {
            self.record(value.cost);
        }
    }

    fn record(&mut self, cost: f64) {
        (self.best.cost, self.best.is_known, self.best.is_reported) = (cost, true, false);
        while let Some(vehicle) = self.best.stale.pop() {
            let route = &self.plan.routes[vehicle as usize];
            self.best.routes[vehicle as usize].copy_from(route);
            for stop in route.stops().map(|stop| stop as usize) {
                self.best.windows[stop] = self.plan.evaluator.windows[stop];
            }
            self.plan.evaluator.work += 40 + 4 * route.len() as u64;
        }
    }

    fn return_to_best(&mut self, problem: &Problem) {
        if self.best.is_known && !self.best.stale.items().is_empty() {
            let tours: Vec<Vec<u32>> = self.best.routes.iter().map(|route| route.stops().collect()).collect();
            let windows = self.best.windows.clone();
            let value = self.load(problem, &tours, &|stop| windows[stop as usize]);
            self.commit(value);
        }
    }

    /// Makes the plan that of some tours, without committing it.
    fn load(&mut self, problem: &Problem, tours: &[Vec<u32>], window_of: &dyn Fn(u32) -> Window) -> Value {
        self.waiting.clear();
        for stop in 0..problem.stop_count as u32 {
            if self.plan.is_left_out(stop) {
                self.plan.set_left_out(problem, stop, false);
            }
            self.plan.locations[stop as usize].vehicle = crate::problem::NONE;
            self.plan.set_window(stop, problem.jobs[stop as usize].window);
        }
        for (vehicle, stops) in tours.iter().enumerate() {
            let served = stops.iter().filter(|&&stop| !problem.jobs[stop as usize].is_reload);
            served.for_each(|&stop| self.plan.set_window(stop, window_of(stop)));
            self.plan.open(vehicle).assign(problem, vehicle, stops);
            self.plan.close(problem, vehicle);
        }
        for stop in 0..problem.stop_count as u32 {
            if !self.plan.is_routed(stop) {
                self.leave_out(problem, stop);
            }
        }
        self.plan.recount(problem);
        self.charge(60 * problem.stop_count as u64);
        self.measure(problem)
    }

    /// The best solution, unless it has been reported.
    pub(crate) fn report(&mut self, problem: &Problem) -> Option<Vec<Itinerary>> {
        let describe = |route: &Route| {
            let mut itinerary = Itinerary::default();
            route.describe(problem, &mut itinerary);
            itinerary
        };
        (!std::mem::replace(&mut self.best.is_reported, true))
            .then(|| self.best.routes.iter().map(describe).collect())
    }

    pub(crate) fn best_cost(&self) -> f64 {
        self.best.cost
    }

    /// Lets any feasible plan be the next to be reported.
    pub(crate) fn forget_best(&mut self) {
        (self.best.cost, self.best.is_known) = (f64::INFINITY, false);
    }

    /// Goes on from a solution that was found elsewhere, if it is better than the best by this search's measure.
    /// `solution` is for the side constraints, whose other variables may have changed.
    pub(crate) fn adopt(&mut self, problem: &Problem, tours: &[Vec<u32>], starts: &[i64], solution: &[i64]) {
        if self.current.is_none() {
            self.end_construction(problem);
        }
        let mut is_held = vec![false; problem.stop_count];
        if let Some(pricing) = &mut self.pricing {
            pricing.adopt(solution);
            is_held.clone_from(&pricing.interest.starts);
            // The best was measured with other values of those variables.
            self.best.cost = f64::INFINITY;
        }
        let window_of = |stop: u32| match (problem.jobs[stop as usize].window, starts.get(stop as usize)) {
            (_, Some(&start)) if !problem.lags[stop as usize].is_empty() => Window::new(start, start),
            (window, Some(&start)) if is_held[stop as usize] => Window::new(start, window.latest),
            (window, _) => window,
        };
        let value = self.load(problem, tours, &window_of);
        if self.is_record(&value) || self.pricing.is_some() {
            self.commit(value);
            self.best.is_reported = true;
        } else {
            self.plan.undo(problem);
            // The solution has gained elsewhere, and would gain more from the best of these tours.
            self.best.is_reported &= !(self.best.is_known && self.is_below(self.best.cost, value.cost));
        }
    }
}
