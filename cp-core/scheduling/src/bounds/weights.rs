//! A bound from the choice of modes: the Lagrangian relaxation of the total load of some resources and of the budgets.
//!
//! The target comes after each resource's least head, its load over its capacity, and its least tail, and so after any
//! weighted mean of those sums. Weighted excesses over the budgets, which are not positive, may be added. That total
//! is least if each task takes its cheapest mode. Floats adjust the weights by subgradients, and integers prove.

use arcwise_base::lists::Lists;
use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::Schedule;

use super::div_ceil;
use super::resources::Claims;

/// The rounds in which the weights are adjusted.
const MAX_ROUNDS: usize = 400;
/// The greatest relative change of a weight in the first round, and in the last.
const FIRST_STEP: f64 = 0.3;
const LAST_STEP: f64 = 0.002;
/// The greatest weight is this integer.
const WEIGHT_SCALE: f64 = 1_048_576.0;

/// `constant + Σ amounts <= capacity * target`. A budget has no capacity.
#[derive(Clone, Copy)]
struct Row {
    capacity: i128,
    constant: i128,
}

pub(super) struct Loads {
    rows: Vec<Row>,
    /// For each mode of each task that has a choice, pairs of a row and an amount.
    modes: Lists<(usize, i128)>,
    /// For each of those tasks, the number of its modes.
    counts: Vec<usize>,
    known: i128,
}

impl Loads {
    /// The rows of the resources, which ascend, and of the budgets if `tasks` are all. `known` is a bound on the target.
    pub(super) fn new(
        schedule: &Schedule,
        claims: &Claims,
        resources: &[u32],
        tasks: &[u32],
        known: i128,
    ) -> Option<Self> {
        let budgets = if tasks.len() == schedule.tasks.len() { &schedule.budgets[..] } else { &[] };
        let capacities = resources.iter().map(|&at| schedule.resources[at as usize].capacity.max());
        let rows = capacities.map(|capacity| Row { capacity: capacity.into(), constant: 0 });
        let rows = rows
            .chain(budgets.iter().map(|&most| Row { capacity: 0, constant: -i128::from(most) }))
            .collect();
        let mut loads = Self { rows, modes: Lists::default(), counts: Vec::new(), known };
        let (mut idle, mut amounts) = (vec![[1_i128 << 100; 2]; resources.len()], Vec::new());
        for &task in tasks {
            let (modes, mut own) =
                (&schedule.tasks[task as usize].modes, claims.of_task[task as usize].iter().peekable());
            for (number, mode) in (0..).zip(modes) {
                amounts.clear();
                while let Some(claim) = own.next_if(|claim| claim.mode == number) {
                    let Ok(row) = resources.binary_search(&claim.resource) else { continue };
                    idle[row] = [idle[row][0].min(claim.job.head), idle[row][1].min(claim.job.tail)];
                    amounts.push((row, claim.job.work * i128::from(claim.demand)));
                }
                let spending = mode.spending.iter().filter(|_| !budgets.is_empty());
                amounts.extend(
                    spending.map(|&(budget, amount)| (resources.len() + budget as usize, amount.into())),
                );
                if modes.len() > 1 {
                    loads.modes.push(&amounts);
                } else {
                    for &(row, amount) in &amounts {
                        loads.rows[row].constant = loads.rows[row].constant.checked_add(amount)?;
                    }
                }
            }
            loads.counts.extend((modes.len() > 1).then_some(modes.len()));
        }
        for (row, [head, tail]) in loads.rows.iter_mut().zip(idle) {
            // A resource may stay unused, and then says no more than what is known.
            row.constant = row.constant.checked_add(row.capacity.checked_mul(known.min(head + tail))?)?;
        }
        Some(loads)
    }

    /// By row, its left side if each task takes the mode that is cheapest under the weights.
    fn cheapest(&self, weights: &[i128]) -> Option<Vec<i128>> {
        let (mut sums, mut modes) =
            (Vec::from_iter(self.rows.iter().map(|row| row.constant)), self.modes.iter());
        for &count in &self.counts {
            let mut best = (i128::MAX, &[][..]);
            for amounts in modes.by_ref().take(count) {
                let price = weighted(amounts.iter().copied(), weights)?;
                best = if price < best.0 { (price, amounts) } else { best };
            }
            for &(row, amount) in best.1 {
                sums[row] = sums[row].checked_add(amount)?;
            }
        }
        Some(sums)
    }

    /// The best bound of as many rounds as `reads` allows, from which it takes the amounts that it reads.
    pub(super) fn bound(&self, reads: &mut usize, stop: &StopFlag) -> i128 {
        let size = self.rows.len() + self.modes.len() + self.modes.item_count();
        let rounds = (*reads / size.max(1)).clamp(1, MAX_ROUNDS);
        *reads = reads.saturating_sub(rounds * size);
        // The weights are of rows that are scaled to about the same size.
        let size_of = |row: &Row| {
            if row.capacity > 0 { row.capacity as f64 * self.known as f64 } else { row.constant as f64 }
        };
        let sizes = Vec::from_iter(self.rows.iter().map(|row| size_of(row).abs().max(1.0)));
        let (mut weights, mut best) = (Vec::from_iter(sizes.iter().map(|size| 1.0 / size)), self.known);
        for round in (0..rounds).take_while(|_| !stop.is_raised()) {
            let greatest = weights.iter().copied().fold(0.0, f64::max);
            let exact =
                Vec::from_iter(weights.iter().map(|weight| (weight / greatest * WEIGHT_SCALE) as i128));
            let Some(sums) = self.cheapest(&exact) else { break };
            let total = weighted(sums.iter().copied().enumerate(), &exact);
            let capacity = weighted(self.rows.iter().map(|row| row.capacity).enumerate(), &exact);
            let Some((total, capacity @ 1..)) = total.zip(capacity) else { break };
            best = best.max(div_ceil(total, capacity));
            let mean = total as f64 / capacity as f64;
            let excess = |row: usize| (sums[row] as f64 - self.rows[row].capacity as f64 * mean) / sizes[row];
            let most = (0..sums.len()).map(excess).fold(f64::MIN_POSITIVE, f64::max);
            let step = LAST_STEP + (FIRST_STEP - LAST_STEP) * (1.0 - round as f64 / rounds as f64).powi(3);
            for (row, weight) in weights.iter_mut().enumerate() {
                *weight *= 1.0 + step * (excess(row) / most).max(-1.0);
            }
        }
        best
    }
}

fn weighted(mut amounts: impl Iterator<Item = (usize, i128)>, weights: &[i128]) -> Option<i128> {
    // A weight has 21 bits, so that this is much faster than a checked product.
    amounts.try_fold(0_i128, |total, (row, amount)| {
        (amount.unsigned_abs() < 1 << 100).then(|| total.checked_add(amount * weights[row]))?
    })
}
