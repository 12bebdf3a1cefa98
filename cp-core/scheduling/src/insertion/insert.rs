//! The best insertion of some tasks, usually a job, into the partial order of the others: branch and bound over the mode
//! of each task and its position on each machine, the cheapest first, within a limit on the branches.

use arcwise_structures::schedule::{END, START};
use fastrand::Rng;

use super::graph::{Graph, Slot};
use super::paths::Paths;
use crate::budgets::Budgets;
use crate::layout::{Layout, NEVER, NONE};

/// A mode, and a position on the machine of one of its uses.
#[derive(Clone, Copy)]
struct Branch {
    /// The cost so far at least, and a measure of waiting and delay that breaks ties.
    bound: f64,
    friction: i64,
    /// What the mode and the changeovers add.
    price: f64,
    mode: u32,
    position: u32,
}

/// What a branch changes beside the graph.
#[derive(Clone, Copy)]
struct Mark {
    trail: usize,
    first_word: usize,
    excess: i64,
    rise: f64,
    horizon: i64,
    prices: f64,
}

pub(super) struct Inserter {
    pub(super) graph: Graph,
    pub(super) paths: Paths,
    pub(super) budgets: Budgets,
    /// Whether the tails tell the whole cost, so that nodes are settled only as far as they are needed.
    is_lazy: bool,
    /// The least weight of a goal.
    weight: f64,
    horizon: i64,
    /// What the modes and changeovers of the branches add to the cost.
    pub(super) prices: f64,
    /// The most that a branch may add to the cost, and the branches that may still be tried.
    limit: f64,
    branches_left: usize,
    path: Vec<Branch>,
    best: Vec<Branch>,
    /// Stacks with a part for each level.
    open: Vec<Branch>,
    saved_words: Vec<u64>,
    /// A branch is overlooked with this chance in 256, which varies the result.
    pub(super) blink: u8,
    rng: Rng,
}

/// What it adds to the changeover costs of a machine to put a slot between two others.
pub(super) fn changeover(layout: &Layout, graph: &Graph, slot: &Slot, around: [u32; 2]) -> f64 {
    let resource = &layout.resources[slot.machine as usize];
    let [before, after] = around
        .map(|other| graph.state.slots.get(other as usize).map_or(resource.members, |other| other.member));
    let cost = |from: u32, to: u32| {
        resource.changeover_costs.get(from as usize).map_or(0.0, |row| row[to as usize] as f64)
    };
    cost(before, slot.member) + cost(slot.member, after)
        - cost(before, after)
        - cost(slot.member, slot.member)
}

impl Inserter {
    pub(super) fn new(layout: &Layout, rng: Rng) -> Self {
        let graph = Graph::new(layout);
        Self {
            is_lazy: graph.is_monotone && layout.goals.len() == 1,
            weight: layout.goals.iter().map(|goal| goal.weight).reduce(f64::min).unwrap_or(0.0),
            graph,
            paths: Paths::default(),
            budgets: Budgets::default(),
            horizon: 0,
            prices: 0.0,
            limit: 0.0,
            branches_left: 0,
            path: Vec::new(),
            best: Vec::new(),
            open: Vec::new(),
            saved_words: Vec::new(),
            blink: 0,
            rng,
        }
    }

    /// Inserts tasks that are out so that the cost rises by at most `limit`, and returns the rise. After `None`, the
    /// graph must be restored.
    pub(super) fn insert(
        &mut self,
        layout: &Layout,
        tasks: &[u32],
        limit: f64,
        branches: usize,
    ) -> Option<f64> {
        self.paths.update_tails(&self.graph);
        (self.limit, self.branches_left, self.prices) = (limit, branches, 0.0);
        self.horizon = if self.is_lazy { i64::MIN } else { i64::MAX };
        self.best.clear();
        self.branch(layout, tasks, 0);
        if self.best.is_empty() {
            return None;
        }
        self.limit = limit;
        let (best, mut done) = (std::mem::take(&mut self.best), 0);
        for task in tasks.iter().map(|&task| task as usize) {
            for index in 0..layout.uses[layout.way(task, best[done].mode)].len().max(1) {
                if !self.apply(layout, task, index, best[done]).0 {
                    return None;
                }
                done += 1;
            }
        }
        self.best = best;
        self.paths.settle_all(&mut self.graph).then(|| {
            self.paths.sort(&mut self.graph);
            self.paths.rise + self.prices
        })
    }

    #[inline]
    fn bound(&self) -> f64 {
        self.paths.rise.max(self.weight * self.paths.excess as f64) + self.prices
    }

    /// The greatest excess that keeps the cost within the limit, beside these prices.
    #[inline]
    fn max_excess(&self, prices: f64) -> i64 {
        if self.weight > 0.0 {
            (((self.limit - prices) / self.weight).floor() as i64).clamp(-1, NEVER)
        } else {
            NEVER
        }
    }

    /// Lists the branches for a use of a task, in a mode.
    #[inline]
    fn list(&mut self, layout: &Layout, task: usize, index: usize, mode: u32) {
        let (way, graph, tails) = (layout.way(task, mode), &self.graph, &self.paths.tails);
        let (heads, own) = (&graph.state.heads, &layout.ways[way]);
        let (price, base) = (if index == 0 { own.cost } else { 0.0 }, self.bound());
        let Some(claim) = layout.uses[way].get(index) else {
            self.open.push(Branch { bound: base + price, friction: 0, price, mode, position: NONE });
            return;
        };
        let [start, end] = graph.places[task];
        let places = [START, END].map(|side| super::graph::Place {
            offset: graph.places[task][side].offset + claim.offsets[side],
            ..graph.places[task][side]
        });
        let slot = Slot {
            places,
            task: task as u32,
            machine: claim.resource,
            member: claim.member,
            entries: [0; 2],
        };
        let least_start = heads[start.node as usize].max(own.earliest[START] - start.offset);
        let span = start.offset + own.shortest - end.offset;
        let tail = tails[start.node as usize].max(span + tails[end.node as usize]);
        let (sequence, slots) = (&graph.state.sequences[claim.resource as usize], &graph.state.slots);
        let most = if layout.has.changeover_costs { NEVER } else { self.max_excess(self.prices + price) };
        let least_end = heads[end.node as usize].max(least_start + span) + places[END].offset;
        let excess_of =
            |next: &Slot, end: i64| end - next.places[START].offset + tails[next.places[START].node as usize];
        // Tails fall along a machine, and heads rise.
        let first = sequence.partition_point(|&next| excess_of(&slots[next as usize], least_end) > most);
        for position in first..=sequence.len() {
            let around = graph.around(claim.resource as usize, position);
            let [before, after] = around.map(|other| slots.get(other as usize));
            let ready =
                |before: &Slot| heads[before.places[END].node as usize] + graph.length(layout, before, &slot);
            let time = before.map_or(least_start, |before| least_start.max(ready(before)));
            let (mut excess, mut friction) = (time + tail, time + own.shortest - heads[start.node as usize]);
            if excess > most && !layout.has.setups {
                break;
            }
            if let Some(after) = after {
                let node = after.places[START].node as usize;
                let pushed = heads[end.node as usize].max(time + span) + graph.length(layout, &slot, after);
                (excess, friction) =
                    (excess.max(pushed + tails[node]), friction + (pushed - heads[node]).max(0));
            }
            let price = price
                + if layout.has.changeover_costs { changeover(layout, graph, &slot, around) } else { 0.0 };
            let bound = (base - self.prices).max(self.weight * excess as f64) + self.prices + price;
            self.paths.work += 12;
            if bound <= self.limit && (self.blink == 0 || self.rng.u8(..) >= self.blink) {
                self.open.push(Branch { bound, friction, price, mode, position: position as u32 });
            }
        }
        self.paths.work += 40;
    }

    /// Makes a branch. Tells whether the times are still within the limit, and whether it has entered a sequence.
    #[inline]
    fn apply(&mut self, layout: &Layout, task: usize, index: usize, branch: Branch) -> (bool, bool) {
        self.prices += branch.price;
        self.paths.max_excess = self.max_excess(self.prices);
        let (graph, paths) = (&mut self.graph, &mut self.paths);
        let [start, end] = graph.places[task].map(|place| place.node);
        self.horizon = self.horizon.max(paths.key(start)).max(paths.key(end));
        paths.work += 60;
        if index == 0 {
            let old = std::mem::replace(&mut graph.state.modes[task], branch.mode);
            graph.state.is_out[task] = false;
            if layout.ways_of(task).len() > 1 {
                self.budgets.switch(layout, layout.way(task, old), layout.way(task, branch.mode));
                graph.refresh(layout, task);
                graph.affected_nodes(task).for_each(|node| paths.wake(node));
                paths.work += 150;
                for node in [start, end] {
                    let ([least, most], head) =
                        (graph.state.windows[node as usize], graph.state.heads[node as usize]);
                    if head > most || head < least && !paths.raise(graph, node, least) {
                        return (false, false);
                    }
                }
            }
        }
        if branch.position == NONE {
            return (paths.settle(graph, self.horizon, NONE), false);
        }
        let slot = graph.first_slots[task] + index as u32;
        let machine = graph.assign(layout, slot);
        let [before, after] = graph.around(machine, branch.position as usize);
        let source = graph.state.slots.get(before as usize).map_or(NONE, |before| before.places[END].node);
        if source != NONE {
            self.horizon = self.horizon.max(paths.key(source));
        }
        if !paths.settle(graph, self.horizon, NONE) {
            return (false, false);
        }
        graph.state.sequences[machine].insert(branch.position as usize, slot);
        for (first, second, tail) in [(before, slot, source), (slot, after, end)] {
            graph.join(layout, first, second);
            if tail != NONE {
                paths.wake(tail);
                if !paths.settle(graph, self.horizon, tail) {
                    return (false, true);
                }
            }
        }
        (true, true)
    }

    /// Tries the branches for a use of the first of the tasks, and goes on with the rest.
    fn branch(&mut self, layout: &Layout, tasks: &[u32], index: usize) {
        let Some(task) = tasks.first().map(|&task| task as usize) else {
            self.best.clone_from(&self.path);
            self.limit = self.bound() - 0.5 * if self.weight > 0.0 { self.weight.min(1.0) } else { 1.0 };
            return;
        };
        let (first, old_mode) = (self.open.len(), self.graph.state.modes[task]);
        for mode in if index == 0 { 0..layout.ways_of(task).len() as u32 } else { old_mode..old_mode + 1 } {
            if mode == old_mode
                || self.budgets.allow(layout, layout.way(task, old_mode), layout.way(task, mode))
            {
                self.list(layout, task, index, mode);
            }
        }
        let (paths, words) = (&self.paths, self.saved_words.len());
        let (trail, first_word, excess, rise) =
            (paths.trail.len(), paths.first_word, paths.excess, paths.rise);
        let mark = Mark { trail, first_word, excess, rise, horizon: self.horizon, prices: self.prices };
        self.saved_words.extend_from_slice(&self.paths.pending[first_word..]);
        while self.branches_left > 0 && self.open.len() > first {
            let key = |place: &usize| (self.open[*place].bound, self.open[*place].friction);
            let cheapest = (first..self.open.len()).reduce(|a, b| if key(&b) < key(&a) { b } else { a });
            self.paths.work += 3 * (self.open.len() - first) as u64 + self.paths.pending.len() as u64;
            let branch = self.open.swap_remove(cheapest.unwrap_or(first));
            if branch.bound > self.limit {
                break;
            }
            self.branches_left -= 1;
            let (holds, has_entered) = self.apply(layout, task, index, branch);
            let uses = &layout.uses[layout.way(task, branch.mode)];
            if holds && self.bound() <= self.limit {
                self.path.push(branch);
                if index + 1 < uses.len() {
                    self.branch(layout, tasks, index + 1)
                } else {
                    self.branch(layout, &tasks[1..], 0)
                }
                self.path.pop();
            }
            if has_entered {
                self.graph.unlink(layout, uses[index].resource as usize, branch.position as usize);
            }
            if let Some(slot) = uses.get(index).map(|_| self.graph.first_slots[task] as usize + index) {
                self.graph.state.slots[slot].machine = NONE;
            }
            if index == 0 {
                (self.graph.state.modes[task], self.graph.state.is_out[task]) = (old_mode, true);
                if layout.ways_of(task).len() > 1 {
                    self.budgets.switch(layout, layout.way(task, branch.mode), layout.way(task, old_mode));
                    self.graph.refresh(layout, task);
                }
            }
            self.return_to(mark, words);
        }
        self.open.truncate(first);
        self.saved_words.truncate(words);
    }

    #[inline]
    fn return_to(&mut self, mark: Mark, words: usize) {
        let paths = &mut self.paths;
        paths.undo_to(&mut self.graph, mark.trail);
        paths.pending[paths.first_word.min(mark.first_word)..mark.first_word].fill(0);
        paths.pending[mark.first_word..].copy_from_slice(&self.saved_words[words..]);
        (paths.first_word, paths.excess, paths.rise) = (mark.first_word, mark.excess, mark.rise);
        (self.horizon, self.prices) = (mark.horizon, mark.prices);
    }
}
