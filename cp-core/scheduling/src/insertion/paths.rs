//! Longest paths in the graph: from scratch, and incrementally as arcs are added.
//!
//! Nodes are settled in the order of the heads that they had before. Where no path goes back in time, the head of a
//! node is known once all nodes up to it are settled, so later ones can wait; their tails say what a delay will cost.

use super::graph::Graph;
use crate::layout::{BACKWARD, FORWARD, NEVER, NONE};

#[derive(Default)]
pub(super) struct Paths {
    /// By node: its place in the order, and how much it can be delayed before a goal is, as `-slack - head`.
    ranks: Vec<u32>,
    pub(super) tails: Vec<i64>,
    /// By place, the head that its node had when the order was made.
    keys: Vec<i64>,
    /// A bit for each place whose node has arcs to follow. None is set in a word before `first_word`.
    pub(super) pending: Vec<u64>,
    pub(super) first_word: usize,
    /// The nodes whose heads have risen, each with its old head.
    pub(super) trail: Vec<(u32, i64)>,
    /// The most that a node is later than it may be without delaying a goal, and the most that it may come to.
    pub(super) excess: i64,
    pub(super) max_excess: i64,
    /// By how much the goals that are settled have risen in cost.
    pub(super) rise: f64,
    pub(super) work: u64,
}

impl Paths {
    /// Sorts the nodes by their heads.
    pub(super) fn sort(&mut self, graph: &mut Graph) {
        let (order, heads) = (&mut graph.state.order, &graph.state.heads);
        self.keys.clear();
        self.keys.extend(order.iter().map(|&node| heads[node as usize]));
        let mut moves = 0;
        for done in 1..order.len() {
            let (key, node, mut place) = (self.keys[done], order[done], done);
            while place > 0 && self.keys[place - 1] > key {
                (self.keys[place], order[place]) = (self.keys[place - 1], order[place - 1]);
                place -= 1;
            }
            (self.keys[place], order[place], moves) = (key, node, moves + done - place);
            if moves > 40 * order.len() {
                let mut entries: Vec<(i64, u32)> =
                    self.keys.iter().copied().zip(order.iter().copied()).collect();
                entries.sort_unstable();
                (self.keys, *order) = entries.into_iter().unzip();
                break;
            }
        }
        self.work += (8 * order.len() + moves) as u64;
        self.rank(graph);
    }

    pub(super) fn rank(&mut self, graph: &Graph) {
        self.ranks.resize(graph.len(), 0);
        (0..).zip(&graph.state.order).for_each(|(rank, &node)| self.ranks[node as usize] = rank);
        self.pending.clear();
        self.pending.resize(graph.len().div_ceil(64), 0);
        self.first_word = self.pending.len();
    }

    /// The head that a node had when the order was made.
    #[inline]
    pub(super) fn key(&self, node: u32) -> i64 {
        self.keys[self.ranks[node as usize] as usize]
    }

    /// Label correction from the given times, in sweeps along the order. Returns false if there is a positive cycle.
    fn longest_paths(&mut self, graph: &Graph, direction: usize, times: &mut [i64]) -> bool {
        let (count, arcs) = (graph.len(), &graph.state.arcs[direction]);
        let step_of = |rank: usize| if direction == FORWARD { rank } else { count - 1 - rank };
        let mut late: Vec<u32> = Vec::new();
        // Each sweep settles at least one more arc of every path, and nearly always all of them.
        let mut visits = count as u64 * (count as u64).min(60) + 64;
        for step in 0..count {
            let mut node = graph.state.order[step_of(step)] as usize;
            loop {
                let time = times[node];
                for arc in &arcs[graph.arcs_of(direction, node)] {
                    let to = arc.to as usize;
                    let is_raised = time + arc.length > times[to];
                    times[to] = times[to].max(time + arc.length);
                    if is_raised & (step_of(self.ranks[to] as usize) <= step) {
                        late.push(arc.to);
                    }
                }
                let Some(next) = late.pop() else { break };
                (node, visits, self.work) = (next as usize, visits - 1, self.work + 15);
                if visits == 0 || times[node] > NEVER {
                    return false;
                }
            }
        }
        self.work += (4 * count + 2 * arcs.len()) as u64;
        true
    }

    /// Computes the heads anew, and sorts by them. Returns false if there are none.
    pub(super) fn update_heads(&mut self, graph: &mut Graph) -> bool {
        let mut heads = std::mem::take(&mut graph.state.heads);
        heads.iter_mut().zip(&graph.state.windows).for_each(|(head, window)| *head = window[0]);
        let is_consistent = self.longest_paths(graph, FORWARD, &mut heads);
        graph.state.heads = heads;
        self.sort(graph);
        is_consistent
    }

    /// Computes the tails to the present times of the goals, and starts a new trail.
    pub(super) fn update_tails(&mut self, graph: &Graph) {
        let mut tails = std::mem::take(&mut self.tails);
        tails.clear();
        let own = |(&weight, &head): (&f64, &i64)| if weight > 0.0 { -head } else { -NEVER };
        tails.extend(graph.weights.iter().zip(&graph.state.heads).map(own));
        self.longest_paths(graph, BACKWARD, &mut tails);
        self.tails = tails;
        self.trail.clear();
        (self.excess, self.rise) = (0, 0.0);
    }

    /// Notes that a node has an arc to follow.
    #[inline]
    pub(super) fn wake(&mut self, node: u32) {
        let rank = self.ranks[node as usize] as usize;
        self.pending[rank / 64] |= 1 << (rank % 64);
        self.first_word = self.first_word.min(rank / 64);
    }

    /// Raises a head to a later time. Returns false if that is too late.
    #[inline]
    pub(super) fn raise(&mut self, graph: &mut Graph, node: u32, time: i64) -> bool {
        let (index, state) = (node as usize, &mut graph.state);
        let old = std::mem::replace(&mut state.heads[index], time);
        self.trail.push((node, old));
        self.rise += graph.weights[index] * (time - old) as f64;
        self.excess = self.excess.max(time + self.tails[index]);
        self.wake(node);
        self.excess <= self.max_excess && time <= state.windows[index][1]
    }

    /// Settles the nodes whose keys are at most `horizon`. Returns false if one is too late, or if `guard` is raised:
    /// it is the tail of the one new arc, which then closes a positive cycle.
    #[inline]
    pub(super) fn settle(&mut self, graph: &mut Graph, horizon: i64, guard: u32) -> bool {
        let mut visits = 16 * graph.len() + 64;
        while let Some(&word) = self.pending.get(self.first_word) {
            if word == 0 {
                self.first_word += 1;
                continue;
            }
            let rank = 64 * self.first_word + word.trailing_zeros() as usize;
            if self.keys[rank] > horizon {
                break;
            }
            self.pending[self.first_word] = word & (word - 1);
            let node = graph.state.order[rank] as usize;
            let head = graph.state.heads[node];
            for entry in graph.arcs_of(FORWARD, node) {
                let arc = graph.state.arcs[FORWARD][entry];
                if head + arc.length > graph.state.heads[arc.to as usize]
                    && (arc.to == guard || !self.raise(graph, arc.to, head + arc.length))
                {
                    return false;
                }
            }
            (visits, self.work) = (visits - 1, self.work + 18);
            if visits == 0 {
                return false;
            }
        }
        true
    }

    pub(super) fn settle_all(&mut self, graph: &mut Graph) -> bool {
        self.settle(graph, i64::MAX, NONE)
    }

    /// Takes back the heads that have risen since the trail had a length.
    #[inline]
    pub(super) fn undo_to(&mut self, graph: &mut Graph, length: usize) {
        for (node, head) in self.trail.drain(length..).rev() {
            graph.state.heads[node as usize] = head;
        }
    }
}
