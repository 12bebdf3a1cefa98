//! Constructs a plan, and then shares the work among the methods that suit the schedule.

use std::sync::Arc;

use arcwise_base::bandit::{Bandit, Settings};
use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{Plan, Schedule};
use fastrand::Rng;

use crate::insertion::InsertionSearch;
use crate::layout::Layout;
use crate::lists::{Construction, Decoder, ListSearch};
use crate::parts::PartSearch;
use crate::permutation::PermutationSearch;
use crate::score::{Context, Incumbent, Score};
use crate::tabu::{LatenessSearch, TabuSearch};
use crate::{Exact, Parameters, Side};

const LISTS: usize = 0;
const SHOP: usize = 1;
const INSERTION: usize = 2;
const PERMUTATION: usize = 3;
const PARTS: usize = 4;
const METHODS: usize = 5;

/// The priors of the method that fits the structure best, of one that is often as good, and of the others. A method
/// that gains gets 11 on top.
const LEADING: f64 = 40.0;
const RIVAL: f64 = 8.0;
const SPARE: f64 = 1.0;

/// Each method is built when its first turn comes.
#[derive(Default)]
struct Methods {
    construction: Option<Construction>,
    is_constructed: bool,
    decoder: Option<Decoder>,
    lists: Option<ListSearch>,
    tabu: Option<TabuSearch>,
    lateness: Option<LatenessSearch>,
    insertion: Option<InsertionSearch>,
    permutation: Option<PermutationSearch>,
    parts: Option<(PartSearch, Box<dyn Exact>)>,
    /// By method, the last version of the best plan that it knows.
    versions: [u64; METHODS],
}

/// An anytime search for a good plan of one schedule.
pub struct Search {
    layout: Layout,
    parameters: Parameters,
    stop: Arc<StopFlag>,
    rng: Rng,
    best: Incumbent,
    methods: Methods,
    priors: [f64; METHODS],
    bandit: Bandit,
    /// What it has done and not yet reported.
    work: u64,
}

fn priors(layout: &Layout) -> [f64; METHODS] {
    let (has, mut priors) = (layout.has, [0.0; METHODS]);
    priors[LISTS] = SPARE;
    priors[INSERTION] = if InsertionSearch::suits(layout) { SPARE } else { 0.0 };
    priors[SHOP] = if TabuSearch::suits(layout) { LEADING } else { 0.0 };
    if PermutationSearch::suits(layout) {
        priors[PERMUTATION] = if has.same_orders || has.cycles { LEADING } else { RIVAL };
    }
    if has.cycles && priors[INSERTION] > 0.0 {
        priors[INSERTION] = if priors[PERMUTATION] > 0.0 { RIVAL } else { LEADING };
    } else if priors[SHOP] > 0.0 && layout.goals.len() > 1 {
        priors[INSERTION] *= RIVAL;
    }
    if !priors.contains(&LEADING) || !layout.budgets.is_empty() || has.mode_costs {
        (priors[LISTS], priors[INSERTION]) =
            (LEADING, priors[INSERTION].max(RIVAL * priors[INSERTION].min(1.0)));
    }
    priors
}

impl Search {
    /// It takes time linear in the size of the schedule.
    pub fn new(schedule: &Schedule, parameters: Parameters, stop: Arc<StopFlag>, rng: Rng) -> Self {
        let layout = Layout::new(schedule);
        Self {
            work: 40 * layout.pass_work() + 100 * layout.ways.len() as u64,
            best: Incumbent { plan: layout.blank_plan(), score: Score::WORST, version: 0 },
            priors: priors(&layout),
            layout,
            parameters,
            stop,
            rng,
            methods: Methods::default(),
            bandit: Bandit::new(METHODS, Settings::METHODS),
        }
    }

    /// Lets it solve time windows exactly too, if the schedule admits that.
    pub fn solve_parts_with(&mut self, exact: Box<dyn Exact>) {
        if PartSearch::suits(&self.layout) && self.size() > self.parameters.part_size {
            self.priors[PARTS] = SPARE;
            self.methods.parts = Some((PartSearch::new(&self.parameters), exact));
        }
    }

    /// The score of the best plan. Its violation is infinite until there is one.
    pub fn score(&self) -> Score {
        self.best.score
    }

    /// A number that rises whenever the best plan changes.
    pub fn version(&self) -> u64 {
        self.best.version
    }

    /// The best plan.
    pub fn plan(&self) -> Plan {
        self.layout.export(self.best.plan.clone())
    }

    /// The number of tasks that take a resource or have a choice.
    pub fn size(&self) -> usize {
        self.layout.active.len()
    }

    /// Whether it has tried every way to construct a first plan.
    pub fn is_constructed(&self) -> bool {
        self.methods.is_constructed
    }

    /// Whether no plan can be better than the best.
    pub fn is_finished(&self) -> bool {
        let has = self.layout.has;
        let is_free = self.layout.goals.is_empty() && !has.mode_costs && !has.changeover_costs;
        self.best.score.violation == 0.0 && is_free
            || self.layout.active.is_empty() && self.methods.is_constructed
    }

    /// Takes a valid plan from elsewhere as the best, if it is better or `is_binding`. The tasks that are derived get
    /// their times anew.
    pub fn adopt(
        &mut self,
        plan: Plan,
        is_derived: &dyn Fn(usize) -> bool,
        is_binding: bool,
        side: Option<&mut (dyn Side + '_)>,
    ) {
        let Self { layout, parameters, stop, rng, best, .. } = self;
        let mut context = Context { layout, parameters, stop, side, best, rng, work: 0 };
        let mut plan = layout.import(plan);
        context.settle_milestones(&mut plan, is_derived);
        if layout.has.earliness {
            context.work += crate::timing::delay_early_tasks(layout, &mut plan);
        }
        let score = context.score(&plan);
        if is_binding {
            context.best.score = Score::WORST;
            self.methods.versions = [u64::MAX; METHODS];
            self.methods.parts.iter_mut().for_each(|parts| parts.0.forget());
        }
        context.offer(&plan, score);
        self.work += context.work;
    }

    /// Learns that the best plan is no solution of the model, so that any other that seems to be one replaces it.
    pub fn discredit(&mut self) {
        self.best.score.violation = self.best.score.violation.max(f64::MIN_POSITIVE);
        (self.methods.lists, self.methods.versions) = (None, [u64::MAX; METHODS]);
    }

    /// Generates a plan that follows the order and the modes of one that need not be valid.
    pub fn follow(&mut self, plan: Plan, side: Option<&mut (dyn Side + '_)>) {
        let Self { layout, parameters, stop, rng, best, methods, .. } = self;
        let mut context = Context { layout, parameters, stop, side, best, rng, work: 0 };
        let decoder = methods.decoder.get_or_insert_with(|| Decoder::new(&context));
        let mut plan = layout.import(plan);
        let starts: Vec<i64> = plan.times.iter().map(|times| times[0]).collect();
        context.work += decoder.sort(&|task| starts[task]);
        let releases: Vec<i64> = (0..layout.len())
            .map(|task| if layout.is_milestone(task) { i64::MIN } else { starts[task] })
            .collect();
        for releases in [&releases[..], &[]] {
            let own =
                decoder.decode(&mut context, crate::generator::Scheme::Serial, (&[], releases), &mut plan);
            if own < Score::WORST {
                let score = context.with_side(&plan, own);
                context.offer(&plan, score);
            }
        }
        self.work += context.work;
    }

    /// Searches for about so much work, and returns the work done since the last call.
    pub fn search(&mut self, work: u64, mut side: Option<&mut (dyn Side + '_)>) -> u64 {
        while self.work < work && !self.stop.is_raised() && (side.is_some() || !self.is_finished()) {
            let Self { layout, parameters, stop, rng, best, methods, .. } = self;
            let before = best.score;
            let mut context =
                Context { layout, parameters, stop, side: side.as_deref_mut(), best, rng, work: 0 };
            if !methods.is_constructed {
                methods.construct(&mut context);
                self.work += context.work;
                // A first solution is reported before anything else is done.
                if before.violation > 0.0 && self.best.score.violation == 0.0 {
                    break;
                }
                continue;
            }
            if layout.active.is_empty() {
                self.work = work;
                break;
            }
            let mut priors = self.priors;
            if context.side.is_some() || before.violation > 0.0 {
                priors[LISTS] = if before.violation > 0.0 { LEADING } else { priors[LISTS].max(2.0 * RIVAL) };
                for method in [INSERTION, PARTS] {
                    priors[method] *= f64::from(before.violation == 0.0);
                }
            }
            if methods.tabu.as_ref().is_some_and(|tabu| tabu.is_finished)
                && methods.versions[SHOP] == context.best.version
            {
                priors[SHOP] = 0.0;
            }
            let method = self.bandit.next(&|method| (priors[method] > 0.0).then_some(0.0)).unwrap_or(LISTS);
            methods.run(method, (work - self.work).min(parameters.turn), &mut context);
            let (done, after) = (context.work, self.best.score);
            if after < before {
                let gain = if before.violation > 0.0 { layout.mean_weight } else { before.cost - after.cost };
                self.bandit.reward(method, gain);
            }
            self.bandit.charge(method, done as f64, &priors);
            self.work += done;
        }
        std::mem::take(&mut self.work)
    }
}

impl Methods {
    fn construct(&mut self, context: &mut Context<'_, '_>) {
        let decoder = self.decoder.get_or_insert_with(|| Decoder::new(context));
        let construction = self.construction.get_or_insert_with(|| Construction::new(context));
        context.work += 100;
        if !construction.step(context, decoder) {
            (self.construction, self.is_constructed) = (None, true);
        }
    }

    /// Gives a method a turn. It first takes over the best plan, if another has found that.
    fn run(&mut self, method: usize, work: u64, context: &mut Context<'_, '_>) {
        let decoder = self.decoder.get_or_insert_with(|| Decoder::new(context));
        let (is_behind, stop) = (self.versions[method] != context.best.version, context.stop);
        let mut repeat = |context: &mut Context<'_, '_>,
                          step: &mut dyn FnMut(&mut Context<'_, '_>) -> bool| {
            context.work += 100;
            while step(context) && context.work < work && !stop.is_raised() {}
            self.versions[method] = context.best.version;
        };
        match method {
            LISTS => {
                let search = self.lists.get_or_insert_with(|| ListSearch::new(context));
                if is_behind {
                    search.load(context, decoder);
                }
                repeat(context, &mut |context| {
                    search.step(context, decoder);
                    true
                });
            }
            SHOP if context.layout.goals.len() > 1 => {
                let search = self.lateness.get_or_insert_with(|| LatenessSearch::new(context));
                if is_behind {
                    search.load(context);
                }
                repeat(context, &mut |context| {
                    search.step(context);
                    true
                });
            }
            SHOP => {
                self.tabu.take_if(|_| is_behind);
                let search = self.tabu.get_or_insert_with(|| TabuSearch::new(context));
                repeat(context, &mut |context| {
                    search.step(context);
                    !search.is_finished
                });
            }
            INSERTION => {
                let search = self.insertion.get_or_insert_with(|| InsertionSearch::new(context));
                if is_behind {
                    search.load(context);
                }
                repeat(context, &mut |context| {
                    search.step(context);
                    true
                });
            }
            PARTS => {
                let Some((search, exact)) = &mut self.parts else { return };
                repeat(context, &mut |context| {
                    search.step(context, decoder, &mut **exact);
                    true
                });
            }
            _ => {
                let search = self.permutation.get_or_insert_with(|| PermutationSearch::new(context));
                repeat(context, &mut |context| {
                    search.step(context, decoder);
                    true
                });
            }
        }
    }
}
