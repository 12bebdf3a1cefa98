//! Annealing over the list, the modes and the delays that a plan is generated from. It suits every layout, and is the
//! method that steers by the side constraints: violation is a penalty whose price adapts.

mod construction;
mod decoder;
mod moves;
mod projection;
mod rules;

use arcwise_base::bandit::{Bandit, Settings};
use arcwise_structures::schedule::{Plan, START};

pub(crate) use self::construction::Construction;
pub(crate) use self::decoder::Decoder;
use self::moves::{Draft, Move, Origin, SPACING};
use crate::budgets::burdens;
use crate::generator::Scheme;
use crate::score::{Context, Cooling, Score};

/// The ways to decode: a scheme, whether the plan is justified, and its prior share of the work.
const DECODINGS: [(Scheme, bool, f64); 3] =
    [(Scheme::Serial, true, 3.0), (Scheme::Parallel, true, 1.0), (Scheme::Serial, false, 1.0)];

/// After so many steps on a plan that is no solution, the price of violation and the weights of side constraints rise.
const STEPS_PER_RAISE: u32 = 24;

pub(crate) struct ListSearch {
    plan: Plan,
    /// The tasks by their starts in the plan, and the delays that it was generated with.
    list: Vec<u32>,
    releases: Vec<i64>,
    score: Score,
    /// The tie-breaking cost of the plan.
    strain: f64,
    /// The least score since it last took over a plan.
    pub(crate) least_score: Score,
    draft: Draft,
    justified: Plan,
    burdens: Vec<f64>,
    culprits: Vec<u32>,
    /// Each kind of move as often as it is to be made.
    moves: Vec<Move>,
    decodings: Bandit,
    cooling: Cooling,
    /// The cost of delaying a goal by a task, and the price of violation as a multiple of that.
    scale: f64,
    penalty: f64,
    steps: u32,
}

impl ListSearch {
    pub(crate) fn new(context: &mut Context<'_, '_>) -> Self {
        let (layout, has) = (context.layout, context.layout.has);
        let reads_times = context.side.as_ref().is_some_and(|side| side.reads_times());
        let has_delays =
            reads_times || has.earliness || !layout.spans.is_empty() || !layout.stocks.is_empty();
        let has_jobs = layout.jobs.len() > 1 && layout.jobs.len() < layout.active.len();
        let shares = [
            (Move::Shift, 6),
            (Move::Critical, 3),
            (Move::Job, 3 * usize::from(has_jobs)),
            (Move::SwapJobs, 2 * usize::from(layout.jobs.len() > 1)),
            (Move::Window, 1),
            (Move::Resource, 1),
            (Move::Batch, 4 * usize::from(has.setups || has.changeover_costs)),
            (
                Move::Mode,
                if layout.flexible.is_empty() {
                    0
                } else if layout.budgets.is_empty() {
                    3
                } else {
                    12
                },
            ),
            (Move::Delay, if reads_times { 6 } else { usize::from(has_delays) }),
        ];
        let scale = cost_scale(context);
        Self {
            plan: Plan::default(),
            list: Vec::new(),
            releases: vec![i64::MIN; if has_delays { layout.len() } else { 0 }],
            score: Score::WORST,
            strain: 0.0,
            least_score: Score::WORST,
            draft: Draft::default(),
            justified: Plan::default(),
            burdens: burdens(layout),
            culprits: Vec::new(),
            moves: shares.into_iter().flat_map(|(kind, share)| std::iter::repeat_n(kind, share)).collect(),
            decodings: Bandit::new(DECODINGS.len(), Settings::METHODS),
            cooling: Cooling::new(context.parameters.list_temperatures, scale, 4 * layout.active.len()),
            scale,
            penalty: 1.0,
            steps: 0,
        }
    }

    /// Goes on from the best plan.
    pub(crate) fn load(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) {
        self.plan.clone_from(&context.best.plan);
        self.score = context.score(&self.plan);
        (self.least_score, self.strain) = (self.score, self.strain_of(context, &self.plan));
        self.releases.fill(i64::MIN);
        context.work += decoder.sort(&|task| self.plan.times[task][START]);
        self.list.clone_from(&decoder.list);
        if !self.releases.is_empty() {
            // The tasks that would start sooner by themselves keep their delays.
            self.draft.plan.clone_from(&self.plan);
            decoder.decode(context, Scheme::Serial, (&[], &[]), &mut self.draft.plan);
            if context.score(&self.draft.plan) > self.score {
                for task in context.layout.active.iter().map(|&task| task as usize) {
                    let start = self.plan.times[task][START];
                    self.releases[task] =
                        if self.draft.plan.times[task][START] == start { i64::MIN } else { start };
                }
            }
        }
    }

    /// Most changes of mode leave a makespan as it is. Among such plans, those with light modes have more room.
    fn strain_of(&self, context: &Context<'_, '_>, plan: &Plan) -> f64 {
        let layout = context.layout;
        let burden = |&task: &u32| {
            let way = layout.way(task as usize, plan.modes[task as usize]);
            self.burdens[way] - layout.ways[way].cost
        };
        let share = if layout.goals.len() == 1 { context.parameters.strain_share } else { 0.0 };
        share * layout.flexible.iter().map(burden).sum::<f64>()
    }

    fn energy(&self, score: Score, strain: f64) -> f64 {
        score.cost + strain + self.scale * self.penalty * score.violation
    }

    /// Tries one candidate.
    pub(crate) fn step(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) {
        let (layout, before) = (context.layout, context.work);
        self.make_draft(context);
        decoder.list.clone_from(&self.list);
        context.work += decoder.sort(&|task| self.draft.keys[task]);
        let priors = DECODINGS.map(|(_, justifies, prior)| match decoder.is_reversible {
            false if justifies && prior > 1.0 => 0.0,
            _ => prior,
        });
        let decoding = self.decodings.next(&|arm| (priors[arm] > 0.0).then_some(0.0)).unwrap_or(0);
        let (scheme, justifies, _) = DECODINGS[decoding];
        let limit = self.energy(self.score, self.strain) + self.cooling.tolerance(context.rng);
        let mut plan = std::mem::take(&mut self.draft.plan);
        let mut score = decoder.decode(context, scheme, (&self.draft.free, &self.draft.releases), &mut plan);
        if score < Score::WORST && plan != self.plan {
            let is_delayed = self.draft.releases.iter().any(|&release| release > i64::MIN);
            score = context.with_side(&plan, score);
            if justifies && decoder.is_reversible && !is_delayed {
                self.justified.clone_from(&plan);
                decoder.shift_late(context, Scheme::Serial, &[], &mut self.justified);
                let own = decoder.shift_early(context, Scheme::Serial, &[], &mut self.justified);
                let justified =
                    if own < Score::WORST { context.with_side(&self.justified, own) } else { own };
                if justified <= score {
                    std::mem::swap(&mut plan, &mut self.justified);
                    score = justified;
                }
            }
            let strain = self.strain_of(context, &plan);
            if score < self.least_score {
                self.least_score = score;
                self.decodings.reward(decoding, 1.0);
                context.offer(&plan, score);
            }
            if self.energy(score, strain) <= limit {
                std::mem::swap(&mut self.plan, &mut plan);
                std::mem::swap(&mut self.releases, &mut self.draft.releases);
                (self.score, self.strain) = (score, strain);
                context.work += decoder.sort(&|task| self.plan.times[task][START]);
                self.list.clone_from(&decoder.list);
            }
        }
        self.draft.plan = plan;
        context.work += 300 + layout.pass_work();
        self.decodings.charge(decoding, (context.work - before) as f64, &priors);
        self.adapt(context);
    }

    fn make_draft(&mut self, context: &mut Context<'_, '_>) {
        let (layout, draft, rng) = (context.layout, &mut self.draft, &mut *context.rng);
        draft.keys.resize(layout.len(), 0);
        (0..).zip(&self.list).for_each(|(rank, &task)| draft.keys[task as usize] = SPACING * rank);
        draft.plan.times.clone_from(&self.plan.times);
        draft.plan.modes.clone_from(&self.plan.modes);
        draft.releases.clone_from(&self.releases);
        draft.free.clear();
        draft.free.resize(layout.len(), layout.budgets.is_empty() && rng.f64() < 0.1);
        let origin = Origin {
            layout,
            plan: &self.plan,
            list: &self.list,
            burdens: &self.burdens,
            culprits: &self.culprits,
        };
        for done in 0..1 + usize::from(rng.f64() < 0.4) + usize::from(rng.u8(..8) == 0) {
            let kind = self.moves[rng.usize(..self.moves.len())];
            // A critical path is read from the keys, so only before they change.
            draft.apply(if kind == Move::Critical && done > 0 { Move::Shift } else { kind }, &origin, rng);
        }
        context.work += std::mem::take(&mut draft.work);
    }

    /// Cools, and moves the price of violation so that the search stays near the edge of what is allowed.
    fn adapt(&mut self, context: &mut Context<'_, '_>) {
        self.steps = self.steps.wrapping_add(1);
        self.cooling.step();
        if !self.steps.is_multiple_of(STEPS_PER_RAISE) {
            return;
        }
        self.culprits.clear();
        if self.score.violation == 0.0 {
            self.penalty = (self.penalty / 1.05).max(0.2);
            return;
        }
        self.penalty = (self.penalty * 1.2).min(if context.best.score.violation == 0.0 { 1e9 } else { 4.0 });
        if context.side.is_some() {
            context.score(&self.plan);
            if let Some(side) = &mut context.side {
                side.raise_weights(&mut self.culprits);
            }
            self.score = context.score(&self.plan);
            self.least_score = if self.least_score.violation > 0.0 { self.score } else { self.least_score };
        }
    }
}

/// What it costs to delay one goal by the duration of one task or, without goals, to make one poor choice.
pub(crate) fn cost_scale(context: &Context<'_, '_>) -> f64 {
    let layout = context.layout;
    if !layout.goals.is_empty() {
        return layout.mean_weight * layout.mean_duration;
    }
    let spread = |costs: &mut dyn Iterator<Item = f64>| {
        let (least, most) =
            costs.fold((f64::MAX, f64::MIN), |(least, most), cost| (least.min(cost), most.max(cost)));
        (most - least).max(0.0)
    };
    let modes = layout
        .flexible
        .iter()
        .map(|&task| spread(&mut layout.ways[layout.ways_of(task as usize)].iter().map(|way| way.cost)));
    let rows = layout.resources.iter().flat_map(|resource| &resource.changeover_costs);
    let total: f64 = modes.chain(rows.map(|row| spread(&mut row.iter().map(|&cost| cost as f64)))).sum();
    let side =
        if context.side.is_some() && total == 0.0 { context.best.score.cost.abs().min(1e18) } else { 0.0 };
    ((total + side) / layout.active.len().max(1) as f64).max(1.0)
}
