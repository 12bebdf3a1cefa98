//! Lower bounds on the cost of a schedule, in exact integers, from its data alone.
//!
//! Each priced time is at least its head, the longest path to it. If few times are priced, as with a makespan, each
//! also waits for the work that a resource, or a set of alternative machines, must do between the heads of its tasks
//! and their tails to that time. Stocks, and lags that hold only in some modes are left out.

mod paths;
mod resources;
mod shared_work;
#[cfg(test)]
mod tests;
mod weights;

use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::Schedule;

use self::paths::Network;
use self::resources::Claims;
use self::weights::Loads;

/// Each priced time takes a pass over the resources, and where there are many, few tasks lead to any one.
const MAX_TARGETS: usize = 4;

/// A cost that no plan of the schedule beats. `None` if it is beyond 128 bits.
///
/// It takes near-linear time. Once `stop` is raised it returns soon, with a weaker bound.
pub fn least_cost(schedule: &Schedule, stop: &StopFlag) -> Option<i128> {
    let network = Network::new(schedule);
    let heads = network.heads(stop);
    let has_few_targets = schedule.time_costs.iter().filter(|term| term.1 > 0).count() <= MAX_TARGETS;
    let mut cost = schedule.fixed_cost;
    for &(point, weight) in &schedule.time_costs {
        let modes = &schedule.tasks[point.task as usize].modes;
        let latest = i128::from(modes.iter().map(|mode| mode.latest[point.side]).max()?);
        let mut time = if weight < 0 { latest } else { heads[point.task as usize][point.side].into() };
        if weight > 0 && has_few_targets && !stop.is_raised() {
            let claims = Claims::new(schedule, &heads, &network.tails(point, stop), stop);
            time = time.max(resources::bound(schedule, &claims, stop));
            time = shared_work::bound(schedule, &claims, time, stop);
            time = bound_by_modes(schedule, &claims, time, stop).unwrap_or(time);
        }
        // Beyond its latest time there is no plan, and any bound holds.
        cost = cost.checked_add(time.min(latest + 1) * i128::from(weight))?;
    }
    let modes = schedule.tasks.iter().filter_map(|task| task.modes.iter().map(|mode| mode.cost).min());
    let rows = schedule.resources.iter().flat_map(|resource| &resource.changeover_costs);
    let changeovers = rows.filter_map(|row| row.iter().copied().min());
    modes.chain(changeovers).try_fold(cost, |cost, least| cost.checked_add(least.into()))
}

/// The bound of all resources and budgets together, where modes trade one for another and not only machines.
fn bound_by_modes(schedule: &Schedule, claims: &Claims, known: i128, stop: &StopFlag) -> Option<i128> {
    let has_pools =
        !schedule.budgets.is_empty() || schedule.resources.iter().any(|resource| !resource.is_machine());
    if !has_pools || schedule.tasks.iter().all(|task| task.modes.len() == 1) {
        return None;
    }
    let [resources, tasks] =
        [schedule.resources.len(), schedule.tasks.len()].map(|count| Vec::from_iter(0..count as u32));
    Some(
        Loads::new(schedule, claims, &resources, &tasks, known)?.bound(&mut { shared_work::MAX_READS }, stop),
    )
}

/// The least integer that is not below the quotient by a positive divisor.
fn div_ceil(dividend: i128, divisor: i128) -> i128 {
    dividend.div_euclid(divisor) + i128::from(dividend.rem_euclid(divisor) > 0)
}
