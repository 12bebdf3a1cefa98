//! Priorities from a continuous picture of the whole shop, for a given makespan. Dispatch rules decide from left to
//! right, and cannot see that a machine will run dry later; here every task moves at once.
//!
//! Times that respect the jobs and times that respect the machines are pulled together by the alternating direction
//! method of multipliers (Boyd et al., 2011). Both projections are isotonic regressions along a chain, for a machine in
//! the order of the present midpoints. That set is not convex, so the result only ranks the tasks.

use arcwise_structures::schedule::{Plan, START};

use super::rules::Paths;
use crate::layout::{BACKWARD, Layout, NONE};

/// What is kept of the multipliers in each round. Without any decay the iteration keeps circling, and with 0.9 it
/// stalls on square shops.
const MEMORY: f64 = 0.96;

pub(super) struct Projection {
    /// Paths of lags that cover the tasks on machines, and the tasks of each machine by their midpoints.
    chains: Vec<Vec<u32>>,
    machines: Vec<Vec<u32>>,
    /// By task: its duration, the least time to the next of its chain, and its weight in a regression.
    durations: Vec<f64>,
    steps: Vec<f64>,
    weights: Vec<f64>,
    /// By task, its earliest start, and its latest start if the goal is as early as the lags allow.
    windows: Vec<[f64; 2]>,
    /// By how much the goal may be later than that; and the least such delay that the machines' loads allow.
    delay: f64,
    pub(super) least_delay: f64,
    /// By task, its start by the jobs and by the machines, and its multiplier.
    by_jobs: Vec<f64>,
    by_machines: Vec<f64>,
    multipliers: Vec<f64>,
    targets: Vec<f64>,
    /// Blocks of the regression: the weighted sum, the weight and the number of tasks.
    blocks: Vec<(f64, f64, usize)>,
}

impl Projection {
    /// `None` unless there is one goal, and most tasks are on machines and in jobs.
    pub(super) fn new(layout: &Layout, plan: &Plan) -> Option<Self> {
        let (&[goal], false) = (&layout.goals[..], layout.has.cycles || layout.has.same_orders) else {
            return None;
        };
        let (paths, count) = (Paths::new(layout, plan), layout.len());
        let (mut machines, mut is_listed) = (vec![Vec::new(); layout.resources.len()], vec![false; count]);
        for &task in &layout.active {
            let uses = &layout.uses[layout.way(task as usize, plan.modes[task as usize])];
            if let Some(claim) =
                uses.iter().find(|claim| layout.resources[claim.resource as usize].is_machine())
            {
                machines[claim.resource as usize].push(task);
                is_listed[task as usize] = true;
            }
        }
        let origin = paths.heads[goal.point.task as usize];
        // A task that does not lead to the goal may be as late as any other.
        let windows: Vec<[f64; 2]> = (0..count)
            .map(|task| {
                [paths.heads[task], paths.latest[task].min(origin)].map(|time| (time - origin) as f64)
            })
            .collect();
        let durations: Vec<f64> =
            (0..count).map(|task| layout.ways[layout.way(task, plan.modes[task])].shortest as f64).collect();
        let (mut chains, mut steps) = (Vec::new(), durations.clone());
        for &first in &layout.order {
            let (mut chain, mut task) = (Vec::new(), first);
            while task != NONE && std::mem::take(&mut is_listed[task as usize]) {
                chain.push(task);
                let is_next = |edge: &&crate::layout::Edge| {
                    is_listed[edge.other as usize] && (edge.own_side, edge.other_side) == (1, 0)
                };
                let next = layout.edges[BACKWARD][task as usize].iter().find(is_next);
                steps[task as usize] += next.map_or(0.0, |edge| edge.gap as f64);
                task = next.map_or(NONE, |edge| edge.other);
            }
            chains.extend((!chain.is_empty()).then_some(chain));
        }
        let on_machines: usize = machines.iter().map(Vec::len).sum();
        machines.retain(|tasks| !tasks.is_empty());
        let overload = |tasks: &Vec<u32>| {
            let [from, to] = extent(tasks, &windows, &durations);
            tasks.iter().map(|&task| durations[task as usize]).sum::<f64>() - (to - from)
        };
        let least_delay = machines.iter().map(overload).fold(0.0, f64::max);
        (goal.weight > 0.0
            && goal.point.side == START
            && 2 * on_machines > layout.active.len()
            && chains.len() < on_machines)
            .then(|| Self {
                least_delay,
                weights: durations.iter().map(|duration| duration.max(1.0).powf(0.3)).collect(),
                chains,
                machines,
                durations,
                steps,
                windows,
                delay: 0.0,
                by_jobs: vec![0.0; count],
                by_machines: vec![0.0; count],
                multipliers: vec![0.0; count],
                targets: vec![0.0; count],
                blocks: Vec::new(),
            })
    }

    /// Starts anew for a delay of the goal, with each job's slack spread evenly over it.
    pub(super) fn aim_at(&mut self, delay: f64) {
        self.delay = delay;
        self.multipliers.fill(0.0);
        for chain in &self.chains {
            for (place, &task) in chain.iter().enumerate() {
                let [earliest, latest] = self.windows[task as usize];
                self.by_machines[task as usize] =
                    earliest + (latest + delay - earliest) * (place as f64 + 0.5) / chain.len() as f64;
            }
        }
    }

    /// One round. Returns the work done.
    pub(super) fn step(&mut self) -> u64 {
        let Self { targets, multipliers, durations, weights, blocks, windows, delay, .. } = self;
        targets
            .iter_mut()
            .zip(&self.by_machines)
            .zip(&*multipliers)
            .for_each(|((target, time), multiplier)| *target = time - multiplier);
        for chain in &self.chains {
            regress(chain, (&self.steps, weights, targets), [f64::MIN, f64::MAX], blocks, &mut self.by_jobs);
        }
        for (task, time) in self.by_jobs.iter_mut().enumerate() {
            *time = time.min(windows[task][1] + *delay).max(windows[task][0]);
            targets[task] = *time + multipliers[task];
        }
        let (midpoint, mut moves) = (|task: u32| targets[task as usize] + durations[task as usize] / 2.0, 0);
        for tasks in &mut self.machines {
            for done in 1..tasks.len() {
                let (task, mut place) = (tasks[done], done);
                while place > 0 && midpoint(tasks[place - 1]) > midpoint(task) {
                    (tasks[place], place, moves) = (tasks[place - 1], place - 1, moves + 1);
                }
                tasks[place] = task;
                if done - place > 64 {
                    arcwise_base::sorting::sort_by(tasks, |&a, &b| midpoint(a).total_cmp(&midpoint(b)));
                    moves += 40 * tasks.len() as u64;
                    break;
                }
            }
            let [from, to] = extent(tasks, windows, durations);
            regress(tasks, (durations, weights, targets), [from, to + *delay], blocks, &mut self.by_machines);
            for task in tasks.iter().map(|&task| task as usize) {
                multipliers[task] = MEMORY * multipliers[task] + self.by_jobs[task] - self.by_machines[task];
            }
        }
        50 * targets.len() as u64 + 3 * moves
    }

    /// A task's midpoint, in sixteenths.
    pub(super) fn key(&self, task: usize) -> i64 {
        (16.0 * self.by_jobs[task] + 8.0 * self.durations[task]) as i64
    }
}

/// The first start and the last end that the windows of some tasks allow.
fn extent(tasks: &[u32], windows: &[[f64; 2]], durations: &[f64]) -> [f64; 2] {
    let own = tasks
        .iter()
        .map(|&task| [windows[task as usize][0], windows[task as usize][1] + durations[task as usize]]);
    own.fold([f64::MAX, f64::MIN], |all, own| [all[0].min(own[0]), all[1].max(own[1])])
}

/// The starts within `from..to` that keep the tasks in order, each a step after the last, and are nearest to their
/// targets in weighted squares: the pool-adjacent-violators algorithm.
fn regress(
    tasks: &[u32],
    (steps, weights, targets): (&[f64], &[f64], &[f64]),
    [from, to]: [f64; 2],
    blocks: &mut Vec<(f64, f64, usize)>,
    starts: &mut [f64],
) {
    let mut length = 0.0;
    blocks.clear();
    for task in tasks.iter().map(|&task| task as usize) {
        let mut block = ((targets[task] - length) * weights[task], weights[task], 1);
        while let Some(last) = blocks.pop_if(|last| last.0 * block.1 >= block.0 * last.1) {
            block = (block.0 + last.0, block.1 + last.1, block.2 + last.2);
        }
        blocks.push(block);
        length += steps[task];
    }
    let (mut rest, mut offset) = (tasks.iter(), 0.0);
    for &(total, weight, count) in blocks.iter() {
        let origin = (total / weight).min(to - length).max(from);
        for &task in rest.by_ref().take(count) {
            starts[task as usize] = origin + offset;
            offset += steps[task as usize];
        }
    }
}
