//! First schedules: each of a few dispatch rules, projections for a few makespans, and then passes backwards and forwards while they gain.
//! A step is one pass over the tasks.

use arcwise_structures::schedule::Plan;

use super::decoder::Decoder;
use super::projection::Projection;
use super::rules::{Paths, Rule};
use crate::budgets::{Budgets, burdens};
use crate::generator::Scheme::{self, Parallel, Serial};
use crate::score::{Context, Score};

const ATTEMPTS: [(Rule, Scheme); 8] = [
    (Rule::LatestStart, Parallel),
    (Rule::LatestStart, Serial),
    (Rule::JobSlope, Parallel),
    (Rule::JobSlope, Serial),
    (Rule::Progress, Parallel),
    (Rule::JobRatio, Parallel),
    (Rule::JobRatio, Serial),
    (Rule::JobSlack, Serial),
];

/// The makespans that projections aim at, from the least that the loads allow (0) to the best so far (1).
const AIMS: [f64; 3] = [0.0, 0.5, 0.8];

/// A plan is generated from a projection after so many rounds.
const ROUNDS_PER_PLAN: usize = 40;

pub(crate) struct Construction {
    /// It has the modes that every attempt starts from.
    blank: Plan,
    paths: Paths,
    free: Vec<bool>,
    attempts: usize,
    projection: Option<Projection>,
    rounds: usize,
    /// The plan that is being justified, whether its times are negated, and the rounds since one gained.
    plan: Plan,
    is_late: bool,
    stale_rounds: u32,
}

impl Construction {
    pub(crate) fn new(context: &mut Context<'_, '_>) -> Self {
        let (layout, mut blank) = (context.layout, context.layout.blank_plan());
        let burdens = burdens(layout);
        for task in layout.flexible.iter().map(|&task| task as usize) {
            let lightest = layout.ways_of(task).min_by(|&a, &b| burdens[a].total_cmp(&burdens[b]));
            blank.modes[task] = lightest.map_or(0, |way| way - layout.way(task, 0)) as u32;
        }
        let mut budgets = Budgets::default();
        budgets.count(layout, &blank.modes);
        let count = layout.flexible.len();
        let effort = (usize::MAX, 2 * count + 200, (200_000 / count.max(1)).clamp(2, 32));
        context.work += budgets.repair(layout, &mut blank.modes, &burdens, effort, context.rng);
        context.work += 10 * layout.pass_work() + 10 * layout.ways.len() as u64;
        let (paths, free) = (Paths::new(layout, &blank), vec![true; layout.len()]);
        Self {
            plan: blank.clone(),
            blank,
            paths,
            free,
            attempts: 0,
            projection: None,
            rounds: 0,
            is_late: false,
            stale_rounds: 0,
        }
    }

    /// Returns false when it has nothing more to try.
    pub(crate) fn step(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) -> bool {
        let layout = context.layout;
        if let Some(&(rule, scheme)) = ATTEMPTS.get(self.attempts) {
            self.attempts += 1;
            if layout.jobs.len() > 1 || matches!(rule, Rule::LatestStart) {
                let keys = self.paths.keys(layout, &self.blank, rule);
                decoder.list.clone_from(&layout.order);
                context.work += 2 * layout.pass_work() + decoder.sort(&|task| keys[task]);
                self.plan.clone_from(&self.blank);
                let own = decoder.decode(context, scheme, (&self.free, &[]), &mut self.plan);
                self.offer(context, own);
            }
            return true;
        }
        if self.project(context, decoder) {
            return true;
        }
        if !decoder.is_reversible || self.stale_rounds >= context.parameters.stale_justifications {
            return false;
        }
        // Rounds by the parallel scheme go on from their last plan, and those by the serial one from the best.
        let scheme =
            if self.stale_rounds + 1 == context.parameters.stale_justifications { Serial } else { Parallel };
        if self.is_late {
            let own = decoder.shift_early(context, scheme, &self.free, &mut self.plan);
            self.stale_rounds = if self.offer(context, own) { 0 } else { self.stale_rounds + 1 };
        } else {
            if self.stale_rounds == 0 || scheme == Serial {
                self.plan.clone_from(&context.best.plan);
            }
            decoder.shift_late(context, scheme, &self.free, &mut self.plan);
        }
        self.is_late = !self.is_late;
        true
    }

    /// Makes a round of projection. Returns false when there are no more.
    fn project(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) -> bool {
        let (layout, rounds) = (context.layout, context.parameters.projection_rounds);
        if self.rounds == 0 {
            self.projection = Projection::new(layout, &context.best.plan);
            context.work += 20 * layout.pass_work();
        }
        let (aim, round) = (AIMS.get(self.rounds / rounds), self.rounds % rounds);
        self.rounds += 1;
        let (Some(projection), Some(aim)) = (&mut self.projection, aim) else { return false };
        if round == 0 {
            let goal = layout.goals[0].point;
            let delay = context.best.plan.time(goal)
                - Paths::new(layout, &context.best.plan).heads[goal.task as usize];
            if delay as f64 <= projection.least_delay {
                self.projection = None;
                return false;
            }
            projection.aim_at(projection.least_delay + aim * (delay as f64 - projection.least_delay));
        }
        context.work += projection.step();
        if (round + 1).is_multiple_of(ROUNDS_PER_PLAN.min(rounds)) {
            context.work += decoder.sort(&|task| projection.key(task));
            self.plan.clone_from(&context.best.plan);
            let own = decoder.decode(context, Serial, (&[], &[]), &mut self.plan);
            self.offer(context, own);
        }
        true
    }

    fn offer(&self, context: &mut Context<'_, '_>, own: Score) -> bool {
        own < Score::WORST && {
            let score = context.with_side(&self.plan, own);
            context.offer(&self.plan, score)
        }
    }
}
