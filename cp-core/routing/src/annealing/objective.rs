//! What the annealing minimizes: the cost, a guide where that is flat, and penalties whose prices adapt.

use arcwise_structures::fleet::Measure;

use super::Annealer;
use super::pricing::Pricing;
use crate::problem::Problem;

/// The most that a penalty or a price may exceed its least value by.
const MAX_RISE: f64 = 1e6;

/// Of the required stops that are left out, so many have their penalties raised in an iteration. While none is,
/// as many penalties are lowered at each change of the prices.
const MAX_RAISED: usize = 8;

/// A spell of [`Balance`] ends after so many changes of the prices without progress.
const MAX_STALLS: u32 = 12;

/// The measures of a complete plan.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) cost: f64,
    /// The fleet's own cost.
    own_cost: f64,
    length: f64,
    /// The legs with no road, and the routes that break a limit.
    pub(super) faults: i64,
    absence: f64,
    /// By how much the totals exceed their limits, in typical legs.
    excess: f64,
    pub(super) violation: f64,
    imbalance: f64,
}

/// A rule on the greatest or least of the vehicles' lengths or times gives no reward for a step that leaves another
/// vehicle at that extreme. So while a rule on vehicles keeps the search from its first solution, every other spell
/// without progress also charges each tour for its difference from the mean length.
#[derive(Default)]
pub(super) struct Balance {
    /// 0 in the other spells.
    price: f64,
    target: f64,
    /// The least violation of this spell, and the changes of the prices since then.
    least_violation: f64,
    stalls: u32,
}

impl Balance {
    pub(super) fn is_on(&self) -> bool {
        self.price > 0.0
    }

    #[inline]
    pub(super) fn of(&self, length: i64) -> f64 {
        self.price * (length as f64 - self.target).abs()
    }
}

impl Value {
    pub(super) fn is_feasible(&self) -> bool {
        self.faults == 0 && self.absence == 0.0 && self.excess == 0.0 && self.violation == 0.0
    }
}

pub(super) struct Prices {
    /// The cost of a leg to a near neighbour, by which temperatures and penalties are measured.
    pub(super) unit: f64,
    /// What a unit of distance adds to the objective beyond its cost. Short routes leave room for improvements.
    pub(super) guide: f64,
    pub(super) fault: f64,
    pub(super) excess: f64,
    pub(super) violation: f64,
    pub(super) balance: Balance,
    /// By total, one over a typical leg's amount.
    excess_scales: Vec<f64>,
    /// Whether the side has a cost, and whether that replaces the fleet's own.
    pub(super) has_side_cost: bool,
    pub(super) has_whole_side_cost: bool,
    /// What the cost is multiplied by. It is 1 unless only the side knows the cost, whose scale is then found from how
    /// it changes: these are the sums of its changes and of those of the guide.
    pub(super) weight: f64,
    changes: Option<(f64, f64)>,
}

fn mean(numbers: &mut dyn Iterator<Item = f64>) -> f64 {
    let sizes = numbers.filter(|&number| number != 0.0);
    let (sum, count) = sizes.fold((0.0, 0.0), |(sum, count), number| (sum + number.abs(), count + 1.0));
    if count > 0.0 { sum / count } else { 0.0 }
}

impl Prices {
    /// `near` is the distance to a near neighbour.
    pub(super) fn new(problem: &Problem, near: f64, pricing: Option<&Pricing>) -> Self {
        let (fleet, costs) = (&problem.fleet, &problem.fleet.costs);
        let pairs =
            || problem.jobs.windows(2).take(100).map(|pair| (pair[0].place as usize, pair[1].place as usize));
        let typical = |matrix: &arcwise_structures::fleet::Matrix| {
            let roads = pairs().map(|(from, to)| matrix.at(from, to));
            mean(
                &mut roads
                    .filter(|&entry| entry != arcwise_structures::fleet::NO_ROAD)
                    .map(|entry| entry as f64),
            )
        };
        let leg = typical(&fleet.distances).max(1.0);
        let pace = fleet.vehicles.first().map_or(1.0, |own| typical(&own.travel_times).max(1.0) / leg);
        let per_distance = mean(&mut costs.per_distance.iter().copied());
        let per_time = mean(&mut costs.per_duration.iter().copied())
            + mean(&mut costs.lateness.iter().map(|late| late.weight));
        let per_peak = costs
            .peak
            .map_or(0.0, |(measure, weight)| weight * if measure == Measure::Length { 1.0 } else { pace });
        // With a peak, the guide is about the mean of what the peak is the greatest of.
        let fleet_size = fleet.vehicles.len().min(problem.stop_count).max(1) as f64;
        let (prize, fee) =
            (mean(&mut costs.per_miss.iter().copied()), mean(&mut costs.per_use.iter().copied()));
        let is_flat = per_distance + per_peak + per_time + prize + fee == 0.0;
        let (has_side_cost, has_whole_side_cost) = pricing
            .map_or((false, false), |pricing| (pricing.interest.has_cost, pricing.interest.has_whole_cost));
        let guide = if per_distance > 0.0 {
            0.0
        } else if per_peak + per_time > 0.0 {
            per_peak / fleet_size + 0.1 * per_time * pace
        } else if is_flat {
            1.0 / near
        } else {
            (0.2 * prize + 0.02 * fee) / near
        };
        let unit = near * (per_distance + guide + 0.5 * per_time * pace);
        let scale = |total: &arcwise_structures::fleet::Total| {
            leg / near / (typical(&total.legs) + mean(&mut total.missed.iter().map(|&x| x as f64))).max(1.0)
        };
        Self {
            unit,
            guide,
            fault: ((per_distance + guide) * problem.gap as f64).max(1e3 * unit),
            excess: 3.0 * unit,
            violation: 3.0 * unit,
            excess_scales: fleet.totals.iter().map(scale).collect(),
            has_side_cost,
            has_whole_side_cost,
            weight: 1.0,
            balance: Balance::default(),
            changes: (has_whole_side_cost || has_side_cost && is_flat).then_some((0.0, 0.0)),
        }
    }

    /// Without the faults, whose price would swamp the rest in a sum of floats.
    pub(super) fn objective(&self, value: &Value) -> f64 {
        self.weight * value.cost
            + self.guide * value.length
            + value.absence
            + value.imbalance
            + self.excess * value.excess
            + self.violation * value.violation
    }

    /// Notes what an iteration would change.
    pub(super) fn observe(&mut self, old: &Value, new: &Value) {
        if let Some((of_cost, of_guide)) = self.changes.as_mut().filter(|_| old.absence == new.absence) {
            *of_cost += (new.cost - old.cost).abs();
            // Where the guide is added to the cost, it must count for less.
            *of_guide +=
                (new.own_cost - old.own_cost).abs() + 4.0 * self.guide * (new.length - old.length).abs();
        }
    }

    /// The excess of the totals, given each one's value.
    pub(super) fn excess_of(&self, problem: &Problem, total: &dyn Fn(usize) -> f64) -> f64 {
        let limits = problem.fleet.totals.iter().zip(&self.excess_scales).enumerate();
        limits.map(|(index, (own, scale))| scale * (total(index) - own.limit as f64).max(0.0)).sum()
    }
}

impl Annealer {
    /// The value of the plan, in which no stop may wait.
    pub(super) fn measure(&mut self, problem: &Problem) -> Value {
        let score = self.side_score(problem);
        let peak = problem
            .fleet
            .costs
            .peak
            .and_then(|(measure, weight)| Some(weight * self.plan.peak(measure)? as f64));
        let sums = &self.plan.sums;
        let own_cost = sums.cost + peak.unwrap_or(0.0);
        Value {
            cost: score.cost + if self.prices.has_whole_side_cost { 0.0 } else { own_cost },
            own_cost,
            length: sums.length,
            faults: sums.gaps + sums.infeasible_routes,
            absence: if self.plan.missing.items().is_empty() {
                0.0
            } else {
                sums.absence.max(f64::MIN_POSITIVE)
            },
            excess: self.prices.excess_of(problem, &|total| sums.totals[total]),
            violation: score.violation,
            imbalance: self.imbalance(),
        }
    }

    fn imbalance(&self) -> f64 {
        let (balance, routes) = (&self.prices.balance, self.plan.routes.iter());
        if balance.price > 0.0 { routes.map(|route| balance.of(route.measures.length)).sum() } else { 0.0 }
    }

    /// `violation` is that before the weights were raised, and `growth` the factor by which that has raised it.
    fn review_balance(&mut self, problem: &Problem, violation: f64, growth: f64) {
        let conflicts = self.pricing.iter().flat_map(|pricing| &pricing.conflicts);
        let concerns_vehicles = conflicts.filter(|&&node| node as usize >= problem.jobs.len()).count() > 1;
        let balance = &mut self.prices.balance;
        if self.best.is_known || !concerns_vehicles {
            *balance = Balance::default();
            return;
        }
        balance.stalls = if violation < 0.98 * balance.least_violation { 0 } else { balance.stalls + 1 };
        if balance.stalls == 0 || balance.least_violation == 0.0 {
            balance.least_violation = violation;
        }
        balance.least_violation *= growth;
        if balance.stalls >= MAX_STALLS {
            let rate = self.prices.unit / self.neighbours.mean_distance();
            let target = self.plan.sums.length / self.plan.used.items().len().max(1) as f64;
            *balance = Balance {
                price: if balance.price > 0.0 { 0.0 } else { 3.0 * rate },
                target,
                ..Balance::default()
            };
            // The violation would otherwise outweigh the balance, and keep the plan where it is.
            self.prices.violation = self.prices.unit / (violation * growth).max(1.0);
        }
    }

    /// A stop that stays out grows dearer, until the search trades it for stops that are easier to place.
    pub(super) fn raise_penalties(&mut self) {
        let (count, most) = (self.plan.missing.items().len(), MAX_RISE * self.least_penalty());
        if count == 0 {
            return;
        }
        let first = self.rng.usize(..count);
        for offset in 0..count.min(MAX_RAISED) {
            let stop = self.plan.missing.items()[(first + offset) % count];
            let penalty = self.plan.penalties[stop as usize] * self.parameters.absence_growth;
            self.plan.set_penalty(stop, penalty.min(most));
        }
        self.current.iter_mut().for_each(|current| current.absence = self.plan.sums.absence);
    }

    /// Raises the price of what the current plan violates, and lowers the others.
    pub(super) fn adapt_prices(&mut self, problem: &Problem) {
        let Some(current) = self.current else { return };
        let (unit, least) = (self.prices.unit, self.least_penalty());
        for (price, amount) in
            [(&mut self.prices.excess, current.excess), (&mut self.prices.violation, current.violation)]
        {
            *price = (*price * if amount > 0.0 { 1.2 } else { 0.9 }).clamp(unit / MAX_RISE, unit * MAX_RISE);
        }
        if let Some((of_cost, of_guide)) =
            self.prices.changes.filter(|changes| changes.0.min(changes.1) > 0.0)
        {
            (self.prices.weight, self.prices.changes) =
                (of_guide / of_cost, Some((0.95 * of_cost, 0.95 * of_guide)));
        }
        if current.absence == 0.0 {
            for _ in 0..problem.stop_count.min(MAX_RAISED) {
                let penalty = &mut self.plan.penalties[self.rng.usize(..problem.stop_count)];
                *penalty = least.max(0.7 * *penalty);
            }
        }
        if let Some(pricing) = &mut self.pricing {
            let violation = pricing.review(problem, current.violation > 0.0);
            self.review_balance(problem, current.violation, violation / current.violation);
            self.current = Some(Value { violation, imbalance: self.imbalance(), ..current });
        }
    }
}
