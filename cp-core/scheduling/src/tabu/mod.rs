//! Tabu search over the sequences of machines, for shops with one goal such as the makespan.
//!
//! The goal gets a deadline just before its best time, so the search only ever has lateness to remove.

mod lateness;
mod shop;
mod walk;
mod window;

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::{END, Plan, START};

pub(crate) use self::lateness::LatenessSearch;
use self::shop::{Choice, Shop, Snapshot};
use self::walk::Walk;
use self::window::Sweep;
use crate::layout::{BACKWARD, FORWARD, Layout, NONE};
use crate::score::Context;

/// After so many sweeps without a gain, the windows grow by half.
const STALE_SWEEPS: u32 = 6;

pub(crate) struct TabuSearch {
    shop: Shop,
    walk: Walk,
    goal: Option<usize>,
    /// On a large shop: the sweep in hand, and its open window with the moves that are left for it.
    sweep: Option<Sweep>,
    window: Option<(Shop, u32)>,
    /// The size of the windows, and the sweeps since one has gained.
    window_size: usize,
    stale_sweeps: u32,
    plan: Plan,
    /// Whether the lags alone are as late, so that no sequence is better.
    pub(crate) is_finished: bool,
}

/// The modes that a task may take without a change to any gap from an end to a start, or to a cost.
fn choices_of(layout: &Layout, plan: &Plan, task: usize, is_pinned: bool) -> Vec<Choice> {
    let (own_mode, own) = (plan.modes[task], layout.way(task, plan.modes[task]));
    let is_alike = |&mode: &u32| {
        let (index, way) = (layout.way(task, mode), &layout.ways[layout.way(task, mode)]);
        let is_as_long = way.shortest == layout.ways[own].shortest;
        let keeps_gaps = [FORWARD, BACKWARD].into_iter().all(|direction| {
            layout.edges[direction][task].iter().all(|edge| {
                (is_as_long || usize::from(edge.own_side) == direction)
                    && edge.modes[0].contains(mode) == edge.modes[0].contains(own_mode)
            })
        });
        let is_on_machine = !layout.uses[index].is_empty() && !layout.uses[own].is_empty();
        mode == own_mode
            || keeps_gaps
                && !is_pinned
                && is_on_machine
                && way.cost == layout.ways[own].cost
                && layout.spending[index] == layout.spending[own]
    };
    let choice = |mode: u32| {
        let (way, claim) =
            (&layout.ways[layout.way(task, mode)], layout.uses[layout.way(task, mode)].first());
        let (machine, member) = claim.map_or((NONE, 0), |claim| (claim.resource, claim.member));
        let start = way.earliest[START].max(way.earliest[END] - way.shortest);
        let end = way.latest[END].min(way.latest[START] + way.shortest);
        Choice { machine, member, mode, duration: way.shortest, releases: [start, -end] }
    };
    (0..layout.ways_of(task).len() as u32).filter(is_alike).map(choice).collect()
}

/// The shop with the sequences of a plan.
fn shop_of(layout: &Layout, plan: &Plan) -> Shop {
    // Costs are taken at the ends of tasks, and a single goal has a deadline that no choice may replace.
    let mut is_pinned = vec![false; layout.len()];
    for goal in layout.goals.iter().filter(|goal| goal.point.side == START || layout.goals.len() == 1) {
        is_pinned[goal.point.task as usize] = true;
    }
    let (mut choices, mut chosen) = (Lists::default(), Vec::new());
    for (task, &is_pinned) in is_pinned.iter().enumerate() {
        let own = choices_of(layout, plan, task, is_pinned);
        chosen.push(own.iter().position(|choice| choice.mode == plan.modes[task]).unwrap_or(0) as u32);
        choices.push(&own);
    }
    let duration = |task: usize| layout.ways[layout.way(task, plan.modes[task])].shortest;
    let lags = [FORWARD, BACKWARD].map(|direction| {
        let mut lags = Vec::new();
        for task in 0..layout.len() {
            for edge in layout.edges[direction][task]
                .iter()
                .filter(|edge| edge.applies(plan.modes[task], &plan.modes))
            {
                let own = duration(task) * i64::from(usize::from(edge.own_side) != direction);
                let other =
                    duration(edge.other as usize) * i64::from(usize::from(edge.other_side) == direction);
                lags.push((task as u32, (edge.other, edge.gap - own - other)));
            }
        }
        Lists::new(layout.len(), &lags)
    });
    let mut shop =
        Shop::new(choices, lags, layout.resources.iter().map(|resource| resource.setups.clone()).collect());
    shop.sort(&|_, task| plan.times[task][START]);
    shop.restore(&Snapshot { order: shop.order.clone(), chosen });
    shop.work += 20 * layout.pass_work() + 30 * layout.ways.len() as u64;
    shop
}

/// Offers the plan in which every task of a shop is as early as can be.
fn offer(shop: &Shop, plan: &mut Plan, context: &mut Context<'_, '_>) {
    for task in 0..shop.len() {
        plan.times[task] = [shop.start(FORWARD, task), shop.finishes[FORWARD][task]];
        plan.modes[task] = shop.current[task].mode;
    }
    context.layout.tighten_spans(plan);
    let score = context.score(plan);
    context.offer(plan, score);
}

impl TabuSearch {
    /// Whether a layout is a shop. With several goals it takes a [`LatenessSearch`].
    pub(crate) fn suits(layout: &Layout) -> bool {
        let (has, is_plain) = (layout.has, |way: usize| match layout.uses[way] {
            [] => true,
            [claim] => claim.offsets == [0; 2] && layout.ways[way].shortest > 0,
            _ => false,
        });
        !(has.cycles
            || has.calendars
            || has.cumulatives
            || has.same_orders
            || has.earliness
            || has.huge_numbers
            || has.changeover_costs)
            && layout.stocks.is_empty()
            && (0..layout.ways.len()).all(is_plain)
    }

    /// Starts from the best plan.
    pub(crate) fn new(context: &mut Context<'_, '_>) -> Self {
        let (layout, plan) = (context.layout, &context.best.plan);
        let shop = shop_of(layout, plan);
        let machines = layout.users.iter().filter(|users| !users.is_empty()).count();
        let mut search = Self {
            shop,
            walk: Walk::new(),
            goal: layout.goals.first().map(|goal| goal.point.task as usize),
            sweep: None,
            window: None,
            window_size: context
                .parameters
                .window_size
                .max(machines * context.parameters.window_tasks_per_machine),
            stale_sweeps: 0,
            plan: plan.clone(),
            is_finished: false,
        };
        search.walk.start(&search.shop);
        search
    }

    /// Offers the plan of sequences that meet every deadline, and moves the goal's up.
    fn harvest(&mut self, context: &mut Context<'_, '_>) {
        let shop = &mut self.shop;
        offer(shop, &mut self.plan, context);
        match self.goal {
            Some(goal) => shop.set_deadline(goal, shop.finishes[FORWARD][goal] - 1),
            None => self.is_finished = true,
        }
        shop.update(0, shop.len() - 1);
        self.walk.keep(shop);
    }

    pub(crate) fn step(&mut self, context: &mut Context<'_, '_>) {
        if self.sweep.is_none() && self.shop.lateness() <= 0 {
            self.harvest(context);
        } else if self.sweep.is_some() || self.shop.len() > 2 * self.window_size {
            self.step_in_window(context);
        } else {
            self.is_finished = !self.walk.step(&mut self.shop, context.rng);
            if self.walk.stale_moves > context.parameters.tabu_patience * self.shop.len() as u32 {
                self.shop.restore(&self.walk.elite);
                (self.walk.stale_moves, self.walk.shakes) = (0, context.rng.u32(2..20));
            }
        }
        context.work += std::mem::take(&mut self.shop.work);
    }

    fn step_in_window(&mut self, context: &mut Context<'_, '_>) {
        let (shop, patience) = (&mut self.shop, self.window_size as u32);
        let Some(sweep) = &mut self.sweep else {
            // Between its earliest and its latest times, so that the windows differ from one sweep to the next.
            let share = context.rng.f64();
            shop.sort(&|shop, task| {
                (share * shop.start(FORWARD, task) as f64
                    - (1.0 - share) * shop.finishes[BACKWARD][task] as f64) as i64
            });
            self.sweep = Some(Sweep::new(shop));
            return;
        };
        match &mut self.window {
            None => {
                let size = context.rng.usize(self.window_size / 2..=3 * self.window_size / 2).max(2);
                let window = sweep.open(shop, size);
                self.walk.start(&window);
                self.window = Some((window, 8 * patience));
            }
            Some((window, moves)) => {
                let has_moves = self.walk.step(window, context.rng);
                (*moves, context.work) =
                    (moves.saturating_sub(1), context.work + std::mem::take(&mut window.work));
                if has_moves && *moves > 0 && self.walk.stale_moves < patience {
                    return;
                }
                let is_last = sweep.first + window.len() == shop.len();
                sweep.close(
                    shop,
                    &self.walk.elite,
                    if is_last { window.len() } else { window.len().div_ceil(2) },
                );
                self.window = None;
                if is_last {
                    self.sweep = None;
                    shop.update(0, shop.len() - 1);
                    self.stale_sweeps = if shop.lateness() <= 0 { 0 } else { self.stale_sweeps + 1 };
                    if self.stale_sweeps >= STALE_SWEEPS {
                        (self.window_size, self.stale_sweeps) = (self.window_size * 3 / 2 + 1, 0);
                        self.walk.start(shop);
                    }
                }
            }
        }
    }
}
