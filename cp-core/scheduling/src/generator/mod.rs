//! Schedule generation: turns a list of the tasks into a plan, for any layout.
//!
//! The serial scheme takes the tasks in the order of the list, and puts each at the first time that is left for it.
//! The parallel scheme always takes the task that can start soonest, and of those the first in the list. That leaves no
//! resource idle while a task could use it, which may miss the optimum but is far ahead on large shops.
//!
//! Resources and calendars always hold in the result. Deadlines, maximum lags, budgets and stocks may not.

mod dispatch;
mod groups;
mod placement;
mod timeline;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{END, Plan, START};

use self::dispatch::Dispatcher;
use self::placement::Fit;
pub(crate) use self::placement::first_times;
use self::timeline::{Entry, Line, Pool, Profile};
use crate::Parameters;
use crate::budgets::Budgets;
use crate::layout::{BACKWARD, Layout, NEVER};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scheme {
    Serial,
    Parallel,
}

/// What a plan is generated from, beside the modes that it has.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub(crate) scheme: Scheme,
    /// Every task once.
    pub(crate) list: &'a [u32],
    /// By task, whether the generator chooses its mode. Empty if it chooses none.
    pub(crate) free: &'a [bool],
    /// By task, a time before which it does not start. Empty if there are none.
    pub(crate) releases: &'a [i64],
}

impl Recipe<'_> {
    #[inline]
    fn is_free(&self, task: usize) -> bool {
        self.free.get(task) == Some(&true)
    }
}

/// Ranks in the list, the least first.
type Ranks = BinaryHeap<Reverse<u32>>;

/// The most tasks that are looked at for one that a stock can serve, before the first goes ahead regardless.
const MAX_STARVED_LOOKS: usize = 256;

pub(crate) struct Generator {
    /// By resource. Each has either a line or a profile.
    profiles: Vec<Profile>,
    lines: Vec<Line>,
    has_line: Vec<bool>,
    /// By resource, the time before which its gaps are given up.
    floors: Vec<i64>,
    has_floors: bool,
    /// For each stock, its goods and then its room.
    pools: Vec<Pool>,
    stock_log: Vec<Entry>,
    /// By pool, the leaders that wait for more of it.
    starved: Vec<Ranks>,
    budgets: Budgets,
    /// By task: its place in the list, the lags that its group still waits for, and further lower bounds on its times.
    ranks: Vec<u32>,
    waiting: Vec<u32>,
    least: Vec<[i64; 2]>,
    is_placed: Vec<bool>,
    /// The leaders that have become ready.
    released: Vec<u32>,
    dispatcher: Dispatcher,
    /// The latest end so far.
    horizon: i64,
    /// A free task takes the mode with the least price plus `time_price` for each unit of time until it ends.
    /// Its setups count `setup_aversion` times more, since they also delay others.
    pub(crate) prices: Vec<f64>,
    pub(crate) time_price: f64,
    pub(crate) setup_aversion: f64,
    max_scan: u64,
    placements_per_member: usize,
    stop: Arc<StopFlag>,
    pub(crate) work: u64,
}

impl Generator {
    pub(crate) fn new(layout: &Layout, parameters: &Parameters, stop: &Arc<StopFlag>) -> Self {
        let resources = layout.resources.len();
        let has_line = |index: usize| layout.resources[index].setups.is_some() || layout.keeps_order[index];
        Self {
            profiles: (0..resources).map(|_| Profile::default()).collect(),
            lines: (0..resources).map(|_| Line::default()).collect(),
            has_line: (0..resources).map(has_line).collect(),
            floors: vec![i64::MIN; resources],
            has_floors: false,
            pools: (0..2 * layout.stocks.len()).map(|_| Pool::default()).collect(),
            stock_log: Vec::new(),
            starved: vec![Ranks::new(); 2 * layout.stocks.len()],
            budgets: Budgets::default(),
            ranks: vec![0; layout.len()],
            waiting: Vec::new(),
            least: vec![[i64::MIN; 2]; layout.len()],
            is_placed: vec![false; layout.len()],
            released: Vec::new(),
            dispatcher: Dispatcher::default(),
            horizon: i64::MIN,
            prices: layout.ways.iter().map(|way| way.cost).collect(),
            time_price: layout.mean_weight,
            setup_aversion: 1.0,
            max_scan: parameters.max_scan,
            placements_per_member: parameters.placements_per_member,
            stop: Arc::clone(stop),
            work: 0,
        }
    }

    /// Gives every task its times, and the free ones their modes. Returns false if it was stopped.
    pub(crate) fn generate(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &mut Plan) -> bool {
        layout.match_span_modes(plan);
        self.reset(layout, recipe, plan);
        // What cannot move goes first, so that nothing takes its room.
        for &task in layout.active.iter().filter(|&&task| layout.is_fixed[task as usize]) {
            let task = task as usize;
            if layout.groups[layout.leaders[task] as usize].is_empty() {
                let times =
                    first_times(&layout.ways[layout.way(task, 0)], layout.ways[layout.way(task, 0)].earliest);
                let fit = self.fit(layout, task, 0, times);
                self.place(layout, plan, task, fit);
            }
        }
        match recipe.scheme {
            Scheme::Serial => self.run_serially(layout, recipe, plan),
            Scheme::Parallel => self.dispatch(layout, recipe, plan),
        }
        if self.stop.is_raised() {
            return false;
        }
        layout.tighten_spans(plan);
        true
    }

    fn reset(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &Plan) {
        for (index, resource) in layout.resources.iter().enumerate() {
            self.lines[index].0.clear();
            self.profiles[index].0.clear();
            self.profiles[index].0.extend_from_slice(resource.capacity.steps());
        }
        if std::mem::take(&mut self.has_floors) {
            self.floors.fill(i64::MIN);
        }
        for (pools, stock) in self.pools.chunks_mut(2).zip(&layout.stocks) {
            pools[0].reset(stock.initial);
            pools[1].reset(stock.capacity - stock.initial);
        }
        self.starved.iter_mut().for_each(Ranks::clear);
        self.stock_log.clear();
        self.released.clear();
        self.budgets.count(layout, &plan.modes);
        (0..).zip(recipe.list).for_each(|(rank, &task)| self.ranks[task as usize] = rank);
        self.waiting.clone_from(&layout.entries);
        self.least.fill([i64::MIN; 2]);
        self.least.iter_mut().zip(recipe.releases).for_each(|(least, &release)| least[START] = release);
        self.is_placed.fill(false);
        self.horizon = -NEVER;
        self.work += 100 + 10 * layout.resources.len() as u64 + 3 * layout.pass_work();
    }

    /// The rank at which a leader's group is taken: that of its first member.
    #[inline]
    fn rank_of(&self, layout: &Layout, leader: usize) -> u32 {
        layout.groups[leader].iter().map(|&task| self.ranks[task as usize]).fold(self.ranks[leader], u32::min)
    }

    fn run_serially(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &mut Plan) {
        // The groups that were passed over, and are now ready.
        let mut overdue = Ranks::new();
        let (mut next, mut is_forced) = (0, false);
        while !self.stop.is_raised() {
            for place in 0..self.released.len() {
                let rank = self.rank_of(layout, self.released[place] as usize);
                if rank < next {
                    overdue.push(Reverse(rank));
                }
            }
            self.released.clear();
            let rank = match overdue.pop() {
                Some(Reverse(rank)) => rank,
                None if (next as usize) < recipe.list.len() => {
                    next += 1;
                    next - 1
                }
                None => {
                    is_forced = true;
                    let Some(rank) = self.least_starved(layout, recipe, plan) else { return };
                    rank
                }
            };
            let leader = layout.leaders[recipe.list[rank as usize] as usize] as usize;
            if self.waiting[leader] == 0 {
                if !std::mem::take(&mut is_forced) && self.starves(layout, recipe, plan, leader) {
                    continue;
                }
                self.schedule(layout, recipe, plan, leader, None);
            }
        }
    }

    /// Places a leader's group, at the given fit if it is one task, and releases what has waited for it.
    #[inline]
    fn schedule(
        &mut self,
        layout: &Layout,
        recipe: &Recipe<'_>,
        plan: &mut Plan,
        leader: usize,
        fit: Option<Fit>,
    ) {
        let alone = [leader as u32];
        let mut members = &layout.groups[leader];
        if members.is_empty() {
            members = &alone;
            if !self.is_placed[leader] {
                let fit = fit.unwrap_or_else(|| self.best_fit(layout, plan, leader, recipe.is_free(leader)));
                self.place(layout, plan, leader, fit);
            }
        } else {
            self.place_group(layout, recipe, plan, leader);
        }
        self.waiting[leader] = u32::MAX;
        for edge in members.iter().flat_map(|&task| &layout.edges[BACKWARD][task as usize]) {
            let other = layout.leaders[edge.other as usize];
            self.waiting[other as usize] -= 1;
            if self.waiting[other as usize] == 0 {
                self.released.push(other);
            }
        }
        while let Some((pool, _, _)) = self.stock_log.pop() {
            self.feed(layout, recipe, plan, pool as usize);
        }
    }

    #[inline]
    fn place(&mut self, layout: &Layout, plan: &mut Plan, task: usize, fit: Fit) {
        let way = layout.way(task, fit.mode);
        if fit.mode != plan.modes[task] {
            self.budgets.switch(layout, layout.way(task, plan.modes[task]), way);
        }
        (plan.times[task], plan.modes[task], self.is_placed[task]) = (fit.times, fit.mode, true);
        self.horizon = self.horizon.max(fit.times[END].min(NEVER));
        self.occupy(layout, task, way, fit.times, 1);
        if !layout.stocks.is_empty() {
            self.change_stocks(layout, way, fit.times);
        }
    }

    /// A pool that has too little for a leader's group, and how much that needs of it.
    fn lack(&self, layout: &Layout, recipe: &Recipe<'_>, plan: &Plan, leader: usize) -> Option<(usize, i64)> {
        if !layout.groups[leader].is_empty() {
            return self.pool_lacking_for_group(layout, plan, leader);
        }
        let lacks = |way: usize| layout.ways[way].is_absent || self.lacking_pool(layout, way).is_some();
        let has_no_choice = !recipe.is_free(leader) || layout.ways_of(leader).all(lacks);
        self.lacking_pool(layout, layout.way(leader, plan.modes[leader]))
            .filter(|_| has_no_choice && !self.is_placed[leader])
    }

    /// If a stock cannot serve a leader's group yet, sets it aside until another task has changed that stock.
    #[inline]
    fn starves(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &Plan, leader: usize) -> bool {
        if layout.stocks.is_empty() {
            return false;
        }
        self.work += 30;
        let Some((pool, _)) = self.lack(layout, recipe, plan, leader) else { return false };
        let rank = self.rank_of(layout, leader);
        self.starved[pool].push(Reverse(rank));
        // It no longer counts as ready when the list comes to another member of its group.
        self.waiting[leader] = 1;
        true
    }

    /// Releases the first of those that wait for a pool, if it can now be served. When that is placed, the next follows.
    fn feed(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &Plan, pool: usize) {
        let Some(&Reverse(rank)) = self.starved[pool].peek() else { return };
        let leader = layout.leaders[recipe.list[rank as usize] as usize];
        self.work += 40;
        if self.lack(layout, recipe, plan, leader as usize).is_none_or(|lack| lack.0 != pool) {
            self.starved[pool].pop();
            self.waiting[leader as usize] = 0;
            self.released.push(leader);
        }
    }

    /// When nothing else is ready: the rank of a group that a stock can serve after all, or else of the first.
    fn least_starved(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &Plan) -> Option<u32> {
        let (mut passed, mut found) = (Vec::new(), None);
        while found.is_none() && passed.len() < MAX_STARVED_LOOKS {
            let tops =
                self.starved.iter().enumerate().filter_map(|(pool, ranks)| Some((ranks.peek()?.0, pool)));
            let Some((rank, pool)) = tops.min() else { break };
            self.starved[pool].pop();
            self.work += 60 + self.starved.len() as u64;
            match self.lack(
                layout,
                recipe,
                plan,
                layout.leaders[recipe.list[rank as usize] as usize] as usize,
            ) {
                Some(_) => passed.push((rank, pool)),
                None => found = Some(rank),
            }
        }
        let rank = found.or(passed.first().map(|entry| entry.0))?;
        for &(other, pool) in passed.iter().filter(|entry| entry.0 != rank) {
            self.starved[pool].push(Reverse(other));
        }
        self.waiting[layout.leaders[recipe.list[rank as usize] as usize] as usize] = 0;
        Some(rank)
    }
}
