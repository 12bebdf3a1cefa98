//! Annealing over the sequences of a shop whose cost has many goals, such as weighted lateness. A move is drawn from
//! the critical path of one late goal (Kreipl, "A large step random walk for minimizing total weighted tardiness in a
//! job shop", 2000). No estimate holds for all goals at once, so it is made, and the heads behind it are computed.

use arcwise_structures::schedule::Plan;
use fastrand::Rng;

use super::shop::{Scratch, Shop};
use crate::layout::{BACKWARD, FORWARD, NONE};
use crate::lists::cost_scale;
use crate::score::{Context, Cooling};

/// The farthest that a task is moved within its block.
const MAX_REACH: usize = 12;

pub(crate) struct LatenessSearch {
    shop: Shop,
    /// Each goal's task, with its weight and its least end.
    goals: Vec<(usize, f64, i64)>,
    cost: f64,
    least_cost: f64,
    cooling: Cooling,
    /// A critical path from its end, with whether each task is held up by its machine.
    path: Vec<(usize, bool)>,
    /// The order, the heads and the lateness by place before a move.
    saved: (Vec<u32>, Vec<i64>, Vec<i64>),
    scratch: Scratch,
    plan: Plan,
}

impl LatenessSearch {
    pub(crate) fn new(context: &mut Context<'_, '_>) -> Self {
        let (layout, temperatures) = (context.layout, context.parameters.lateness_temperatures);
        let shop = super::shop_of(layout, &context.best.plan);
        let least_end = |task: usize| shop.links[FORWARD][task].release + shop.current[task].duration;
        let goal = |goal: &crate::layout::Goal| {
            (goal.point.task as usize, goal.weight, least_end(goal.point.task as usize))
        };
        let mut search = Self {
            goals: layout.goals.iter().map(goal).collect(),
            cost: 0.0,
            least_cost: 0.0,
            cooling: Cooling::new(temperatures, cost_scale(context), 100 * layout.active.len()),
            path: Vec::new(),
            saved: Default::default(),
            scratch: Scratch::default(),
            plan: context.best.plan.clone(),
            shop,
        };
        search.cost = search.total();
        search.least_cost = search.cost;
        search
    }

    /// Goes on from the best plan, at the same temperature.
    pub(crate) fn load(&mut self, context: &mut Context<'_, '_>) {
        self.shop = super::shop_of(context.layout, &context.best.plan);
        self.cost = self.total();
        self.least_cost = self.cost;
    }

    fn cost_of(&self, &(task, weight, least): &(usize, f64, i64)) -> f64 {
        weight * (self.shop.finishes[FORWARD][task] - least) as f64
    }

    fn total(&self) -> f64 {
        self.goals.iter().map(|goal| self.cost_of(goal)).sum()
    }

    /// Walks back from a goal that costs something, which is chosen by weight.
    fn find_path(&mut self, rng: &mut Rng) {
        let weight = |goal: &(usize, f64, i64)| if self.cost_of(goal) > 0.0 { goal.1 } else { 0.0 };
        let mut share = rng.f64() * self.goals.iter().map(weight).sum::<f64>();
        let goal = self.goals.iter().find(|goal| {
            share -= weight(goal);
            share < 0.0
        });
        let (shop, mut next) = (&self.shop, goal.map(|goal| goal.0));
        self.path.clear();
        while let Some(task) = next {
            let (start, links) = (shop.start(FORWARD, task), &shop.links[FORWARD][task]);
            let lagged = shop.lags[FORWARD][task]
                .iter()
                .find(|lag| shop.finishes[FORWARD][lag.0 as usize] + lag.1 == start);
            let is_held = shop.finishes[FORWARD][links.neighbour as usize] + links.setup == start
                && (lagged.is_none() || rng.bool());
            next = if is_held { Some(links.neighbour as usize) } else { lagged.map(|lag| lag.0 as usize) };
            self.path.push((task, is_held));
        }
    }

    /// A task of the path, with its new choice and neighbours.
    fn draw_move(&mut self, rng: &mut Rng) -> Option<(usize, u32, [usize; 2])> {
        let shop = &mut self.shop;
        let first = rng.usize(..self.path.len().max(1));
        let task = self.path.get(first)?.0;
        if shop.choices[task].len() > 1 && rng.f64() < 0.5 {
            // Now and then it is the task before it that makes room.
            let task = if self.path[first].1 && rng.bool() { self.path[first + 1].0 } else { task };
            let [a, b] = [(); 2].map(|()| rng.usize(..shop.choices[task].len()));
            let index = if shop.choices[task][a].duration <= shop.choices[task][b].duration { a } else { b };
            let choice = shop.choices[task][index];
            if choice.machine != shop.current[task].machine && choice.machine != NONE {
                let (ready, start) = (shop.ready(FORWARD, task), shop.start(FORWARD, task));
                let time = rng.i64(ready.min(start)..=start);
                let mut around = [shop.len(), shop.firsts[choice.machine as usize] as usize];
                while around[1] < shop.len() && shop.start(FORWARD, around[1]) < time {
                    (around, shop.work) = ([around[1], shop.neighbour(BACKWARD, around[1])], shop.work + 3);
                }
                return Some((task, index as u32, around));
            }
        }
        let late = (first..self.path.len()).chain(0..first).find(|&place| self.path[place].1)?;
        let block = self.path[late..].iter().take(MAX_REACH).take_while(|entry| entry.1).count();
        let early = late + if rng.bool() { 1 } else { rng.usize(1..=block) };
        let (late, early) = (self.path[late].0, self.path[early].0);
        Some(match rng.bool() {
            true => (late, shop.chosen[late], [shop.neighbour(FORWARD, early), early]),
            false => (early, shop.chosen[early], [late, shop.neighbour(BACKWARD, late)]),
        })
    }

    pub(crate) fn step(&mut self, context: &mut Context<'_, '_>) {
        self.find_path(context.rng);
        context.work += 150
            + 10 * self.path.len() as u64
            + 6 * self.goals.len() as u64
            + std::mem::take(&mut self.shop.work);
        if self.cooling.step() {
            self.load(context);
            return;
        }
        let Some((task, index, neighbours)) = self.draw_move(context.rng) else { return };
        let shop = &mut self.shop;
        let (old_index, old) =
            (shop.chosen[task], [FORWARD, BACKWARD].map(|side| shop.neighbour(side, task)));
        self.saved.0.clone_from(&shop.order);
        let Some([low, high]) = shop.relocate(task, index, neighbours, &mut self.scratch) else { return };
        self.saved.1.clone_from(&shop.finishes[FORWARD]);
        self.saved.2.clone_from(&shop.worst);
        let most_late = shop.lateness().max(0);
        shop.update_heads(low);
        shop.work += shop.len() as u64 / 2;
        let cost = self.total();
        let shop = &mut self.shop;
        if shop.lateness() > most_late
            || cost > self.cost && cost > self.cost + self.cooling.tolerance(context.rng)
        {
            shop.put(task, old_index, old);
            std::mem::swap(&mut shop.order, &mut self.saved.0);
            std::mem::swap(&mut shop.finishes[FORWARD], &mut self.saved.1);
            std::mem::swap(&mut shop.worst, &mut self.saved.2);
            (low..=high).for_each(|place| shop.places[shop.order[place] as usize] = place as u32);
            return;
        }
        self.cost = cost;
        if cost < self.least_cost {
            self.least_cost = cost;
            super::offer(shop, &mut self.plan, context);
        }
    }
}
