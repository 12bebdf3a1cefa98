//! Dispatch rules: priorities for a first schedule.

use arcwise_structures::schedule::{END, Plan, START};

use crate::layout::{BACKWARD, FORWARD, Layout, NEVER, NONE};

/// What the lags alone say of each task, in the modes of a plan.
pub(super) struct Paths {
    pub(super) heads: Vec<i64>,
    /// The latest start at which no deadline is missed and no goal is later than it must be.
    pub(super) latest: Vec<i64>,
    /// The greatest weight of a goal that follows it.
    weights: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// The least latest start first. For a makespan that is the most work remaining, and for lateness the least slack.
    LatestStart,
    /// Whole jobs by their latest start.
    JobSlack,
    /// Whole jobs by their work for each unit of weight (Smith, 1956).
    JobRatio,
    /// First the jobs whose work lies on the resources that most jobs come to late (Palmer, 1965).
    JobSlope,
    /// By the share of its job's work that is done, so that all jobs advance alike.
    Progress,
}

impl Paths {
    /// One pass each way, which ignores the lags that lead backwards within a group.
    pub(super) fn new(layout: &Layout, plan: &Plan) -> Self {
        let way = |task: usize| &layout.ways[layout.way(task, plan.modes[task])];
        let gap = |direction: usize, task: usize, edge: &crate::layout::Edge| {
            let own = way(task).shortest * i64::from(edge.own_side);
            let other = way(edge.other as usize).shortest * i64::from(edge.other_side);
            edge.gap + if direction == FORWARD { other - own } else { own - other }
        };
        let mut heads: Vec<i64> = (0..layout.len()).map(|task| way(task).earliest[START]).collect();
        for task in layout.order.iter().map(|&task| task as usize) {
            for edge in
                layout.edges[FORWARD][task].iter().filter(|edge| edge.applies(plan.modes[task], &plan.modes))
            {
                heads[task] =
                    heads[task].max(heads[edge.other as usize] + gap(FORWARD, task, edge)).min(NEVER);
            }
        }
        let latest_of =
            |task: usize| layout.ways[layout.ways_of(task)].iter().map(|way| way.latest[START]).max();
        let mut latest: Vec<i64> = (0..layout.len()).map(|task| latest_of(task).unwrap_or(0)).collect();
        let mut weights = vec![0.0; layout.len()];
        for goal in layout.goals.iter().filter(|goal| goal.weight > 0.0) {
            let task = goal.point.task as usize;
            (latest[task], weights[task]) = (latest[task].min(heads[task]), weights[task] + goal.weight);
        }
        for task in layout.order.iter().rev().map(|&task| task as usize) {
            for edge in
                layout.edges[BACKWARD][task].iter().filter(|edge| edge.applies(plan.modes[task], &plan.modes))
            {
                latest[task] =
                    latest[task].min(latest[edge.other as usize] - gap(BACKWARD, task, edge)).max(-NEVER);
                weights[task] = f64::max(weights[task], weights[edge.other as usize]);
            }
        }
        Self { heads, latest, weights }
    }

    /// By task, its key under a rule.
    pub(super) fn keys(&self, layout: &Layout, plan: &Plan, rule: Rule) -> Vec<i64> {
        let duration =
            |task: u32| layout.ways[layout.way(task as usize, plan.modes[task as usize])].shortest as f64;
        let work: Vec<f64> =
            layout.jobs.iter().map(|job| job.iter().map(|&task| duration(task)).sum()).collect();
        let by_job: Vec<f64> = match rule {
            Rule::LatestStart => return self.latest.clone(),
            Rule::Progress => {
                let mut keys = vec![i64::MIN; layout.len()];
                for (job, work) in layout.jobs.iter().zip(&work) {
                    let mut done = 0.0;
                    for &task in job {
                        keys[task as usize] = (1e9 * done / work.max(1.0)) as i64;
                        done += duration(task);
                    }
                }
                return keys;
            }
            Rule::JobSlack => layout.jobs.iter().map(|job| self.latest[job[0] as usize] as f64).collect(),
            Rule::JobRatio => {
                let weight = |job: &[u32]| self.weights[job[0] as usize].max(1e-9 * layout.mean_weight);
                layout.jobs.iter().zip(&work).map(|(job, work)| work / weight(job)).collect()
            }
            Rule::JobSlope => slopes(layout, plan),
        };
        let mut jobs: Vec<(i64, u32)> = (0..).zip(&by_job).map(|(job, &key)| (ordered(key), job)).collect();
        jobs.sort_unstable();
        let mut keys = vec![i64::MIN; layout.len()];
        for (rank, &(_, job)) in (0..).zip(&jobs) {
            let first = self.heads[layout.jobs[job as usize][0] as usize];
            for task in layout.jobs[job as usize].iter().map(|&task| task as usize) {
                keys[task] = (rank << 32) + (self.heads[task] - first).clamp(0, u32::MAX.into());
            }
        }
        debug_assert!(
            (0..layout.len()).all(|task| (keys[task] == i64::MIN) == (layout.job_of[task] == NONE))
        );
        keys
    }
}

/// An integer that compares as the float does.
fn ordered(key: f64) -> i64 {
    let bits = key.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// By job, how early the resources of its work come in the routes of all jobs.
fn slopes(layout: &Layout, plan: &Plan) -> Vec<f64> {
    let mut stages = vec![(0.0, 0.0); layout.resources.len()];
    for job in layout.jobs.iter() {
        for (place, &task) in job.iter().enumerate() {
            for claim in layout.ways_of(task as usize).flat_map(|way| &layout.uses[way]) {
                let stage = &mut stages[claim.resource as usize];
                *stage = (stage.0 + 0.5 - (place as f64 + 0.5) / job.len() as f64, stage.1 + 1.0);
            }
        }
    }
    let slope = |&task: &u32| {
        let way = layout.way(task as usize, plan.modes[task as usize]);
        let length = |claim: &arcwise_structures::schedule::Use| {
            let stage = stages[claim.resource as usize];
            (layout.ways[way].shortest + claim.offsets[END] - claim.offsets[START]) as f64 * stage.0 / stage.1
        };
        layout.uses[way].iter().map(length).sum::<f64>()
    };
    layout.jobs.iter().map(|job| job.iter().map(slope).sum()).collect()
}
