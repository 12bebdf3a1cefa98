//! An assignment with the violation of every node, kept up to date as variables change, and taken back by a trail.
//!
//! Every variable always has a value of its domain, which is what keeps the sums from overflowing.

use rustc_hash::FxHashMap;

use super::layout::{Graph, Wake};
use super::measure::{distance_to_rows, distance_to_words, overload, tour_gap, word_work};
use super::node::{Function, read, violation};
use crate::view::{Affine, View, image};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Cell {
    /// The node's sum, its count of repeats, its element's index or its maximum.
    memory: i64,
    violation: i64,
    /// What a unit of violation adds to the penalty.
    weight: f64,
    level: u32,
    is_queued: bool,
}

/// A point to return to, at which all nodes were up to date.
#[derive(Clone, Copy)]
pub struct Mark {
    values: usize,
    cells: usize,
    tallies: usize,
    pub penalty: f64,
    violated_count: usize,
}

pub struct State {
    pub values: Vec<i64>,
    cells: Vec<Cell>,
    /// For a node that counts repeats and a value, how many views have it and the exclusive or of their places.
    tallies: FxHashMap<(u32, i64), (u32, u32)>,
    /// The nodes to evaluate, by level; how many there are; and a level that none is below.
    queues: Vec<Vec<u32>>,
    queued: usize,
    lowest: usize,
    /// Since the last commit: old values; old memories and violations; and for tallies a node, a place and its old
    /// and new value.
    value_trail: Vec<(u32, i64)>,
    cell_trail: Vec<(u32, i64, i64)>,
    tally_trail: Vec<(u32, u32, i64, i64)>,
    /// What the weighted violations have risen by since the last commit.
    pub penalty: f64,
    pub violated_count: usize,
    /// The violated nodes as of the last commit, and the place of each node among them.
    pub violated: Vec<u32>,
    places: Vec<u32>,
    /// Scratch for measuring global constraints.
    events: Vec<(i64, i64)>,
    costs: Vec<i64>,
    pub work: u64,
}

impl State {
    /// Takes a value of its domain for each variable. Those of the defined ones do not matter.
    pub fn new(graph: &Graph, values: Vec<i64>) -> Self {
        Self::weighted(graph, values, &|_| 1.0)
    }

    /// Likewise with a weight for each node. One of weight 0 is never violated.
    pub fn weighted(graph: &Graph, values: Vec<i64>, weight: &dyn Fn(usize) -> f64) -> Self {
        let cell = |(node, &level): (usize, &u32)| Cell {
            memory: 0,
            violation: 0,
            weight: weight(node),
            level,
            is_queued: false,
        };
        let mut state = Self {
            values,
            cells: graph.levels.iter().enumerate().map(cell).collect(),
            tallies: FxHashMap::default(),
            queues: vec![Vec::new(); graph.levels.iter().max().map_or(0, |&level| level as usize + 1)],
            queued: 0,
            lowest: 0,
            value_trail: Vec::new(),
            cell_trail: Vec::new(),
            tally_trail: Vec::new(),
            penalty: 0.0,
            violated_count: 0,
            violated: Vec::new(),
            places: vec![NONE; graph.nodes.len()],
            events: Vec::new(),
            costs: Vec::new(),
            work: 0,
        };
        for (position, node) in (0..).zip(&graph.nodes) {
            state.enqueue(position);
            if let Some((terms, constant)) = node.function.sum() {
                state.cells[position as usize].memory =
                    terms.iter().fold(constant, |sum, term| sum + term.0 * state.values[term.1]);
            } else if let Function::Repeats { views, except } = &node.function {
                for (place, &x) in (0..).zip(views) {
                    let value = read(&state.values, x);
                    let is_repeat = state.count_in(position, place, value) && Some(value) != *except;
                    state.cells[position as usize].memory += i64::from(is_repeat);
                }
            }
        }
        state.settle(graph);
        state.commit();
        state
    }

    #[inline]
    pub fn read(&self, x: Affine) -> i64 {
        read(&self.values, x)
    }

    #[inline]
    pub fn violation(&self, node: usize) -> i64 {
        self.cells[node].violation
    }

    /// The value of the sum of a node that has one.
    #[inline]
    pub fn sum(&self, node: usize) -> i64 {
        self.cells[node].memory
    }

    #[inline]
    pub fn weight(&self, node: usize) -> f64 {
        self.cells[node].weight
    }

    #[inline]
    pub fn weight_mut(&mut self, node: usize) -> &mut f64 {
        &mut self.cells[node].weight
    }

    /// How many views of a node that counts repeats have a value, and the place of that view if it is one.
    pub fn holders(&self, node: usize, value: i64) -> (u32, usize) {
        self.tallies.get(&(node as u32, value)).map_or((0, 0), |tally| (tally.0, tally.1 as usize))
    }

    /// Tells whether another view has the value.
    fn count_in(&mut self, node: u32, place: u32, value: i64) -> bool {
        let tally = self.tallies.entry((node, value)).or_default();
        *tally = (tally.0 + 1, tally.1 ^ place);
        tally.0 > 1
    }

    /// Likewise.
    fn count_out(&mut self, node: u32, place: u32, value: i64) -> bool {
        let (count, places) = self.tallies.remove(&(node, value)).unwrap_or((1, place));
        if count > 1 {
            self.tallies.insert((node, value), (count - 1, places ^ place));
        }
        count > 1
    }

    #[inline(always)]
    fn enqueue(&mut self, node: u32) -> &mut Cell {
        let cell = &mut self.cells[node as usize];
        if !cell.is_queued {
            cell.is_queued = true;
            self.cell_trail.push((node, cell.memory, cell.violation));
            self.queues[cell.level as usize].push(node);
            (self.queued, self.lowest) = (self.queued + 1, self.lowest.min(cell.level as usize));
        }
        cell
    }

    /// Gives a variable a value of its domain. What follows from that waits for [`settle`](Self::settle).
    pub fn set(&mut self, graph: &Graph, var: usize, value: i64) {
        debug_assert!(graph.contains(var, value));
        let old = std::mem::replace(&mut self.values[var], value);
        if old == value {
            return;
        }
        self.value_trail.push((var as u32, old));
        self.work += 12 + 2 * graph.readers[var].len() as u64;
        for &(node, wake) in &graph.readers[var] {
            match wake {
                Wake::Term(coefficient) => {
                    let cell = self.enqueue(node);
                    cell.memory = cell.memory - coefficient * old + coefficient * value;
                }
                Wake::Cell(place) if self.cells[node as usize].memory != i64::from(place) => {}
                Wake::Rival(place) => {
                    if let Function::Maximum(list) = &graph.nodes[node as usize].function
                        && image(list[place as usize], old).max(image(list[place as usize], value))
                            >= self.cells[node as usize].memory
                    {
                        self.enqueue(node);
                    }
                }
                Wake::Counted(place) => {
                    if let Function::Repeats { views, except } = &graph.nodes[node as usize].function {
                        let [old, new] = [old, value].map(|value| image(views[place as usize], value));
                        let fewer = self.count_out(node, place, old) && Some(old) != *except;
                        let more = self.count_in(node, place, new) && Some(new) != *except;
                        self.tally_trail.push((node, place, old, new));
                        self.enqueue(node).memory += i64::from(more) - i64::from(fewer);
                        self.work += 50;
                    }
                }
                Wake::Cell(_) | Wake::Other => {
                    self.enqueue(node);
                }
            }
        }
        let askers = &graph.askers[var];
        for asked in [old, value].into_iter().filter(|_| !askers.is_empty()) {
            let first = askers.partition_point(|asker| asker.0 < asked);
            for asker in askers[first..].iter().take_while(|asker| asker.0 == asked) {
                self.enqueue(asker.1);
            }
        }
    }

    /// The value of a node's function. Its sum or count is up to date.
    #[inline(always)]
    fn compute(&mut self, graph: &Graph, node: usize) -> i64 {
        let (values, cell) = (&self.values[..], &mut self.cells[node]);
        match &graph.nodes[node].function {
            Function::Sum { .. } | Function::Repeats { .. } => cell.memory,
            Function::Holds { comparison, .. } => i64::from(violation(0, *comparison, cell.memory) == 0),
            Function::Odd { .. } => cell.memory & 1,
            Function::Atom(atom) => atom.admits(values[atom.index()]).into(),
            &Function::Product([x, y]) => read(values, x).saturating_mul(read(values, y)),
            Function::Maximum(list) => {
                self.work += 2 * list.len() as u64;
                cell.memory = list.iter().fold(i64::MIN, |most, &x| most.max(read(values, x)));
                cell.memory
            }
            Function::Element { cells, index } => {
                cell.memory = read(values, *index);
                read(values, cells[cell.memory as usize])
            }
            Function::Data { values: data, index } => data[read(values, *index) as usize],
            function => self.measure(graph, function),
        }
    }

    #[inline(never)]
    fn measure(&mut self, graph: &Graph, function: &Function) -> i64 {
        let values = &self.values[..];
        match function {
            Function::Missed { next, is_partial } => {
                self.work += 5 * next.len() as u64;
                tour_gap(values, next, *is_partial)
            }
            Function::Table { views, rows, is_forbidden } => {
                let (distance, cells) =
                    distance_to_rows(values, views, rows, if *is_forbidden { 1 } else { views.len() + 1 });
                self.work += 3 * cells;
                if *is_forbidden { i64::from(distance == 0) } else { distance as i64 }
            }
            Function::Word { views, dfa } => {
                self.work += word_work(views, dfa);
                distance_to_words(values, (views, dfa), &|x, range| graph.allows(x, range), &mut self.costs)
            }
            Function::Disorder { pairs, is_strict } => {
                let first = pairs.iter().position(|&(x, y)| read(values, x) != read(values, y));
                self.work += 3 * first.unwrap_or(pairs.len()) as u64;
                first
                    .map_or(*is_strict, |place| read(values, pairs[place].0) > read(values, pairs[place].1))
                    .into()
            }
            Function::Overload { tasks, capacity } => {
                let mut area = 0_i64;
                self.work += 40 * tasks.len() as u64;
                overload(values, (tasks, *capacity), &mut self.events, &mut |start, end, excess| {
                    area = area.saturating_add(excess.saturating_mul(end.saturating_sub(start)));
                });
                area
            }
            _ => unreachable!("the other functions are computed in line"),
        }
    }

    /// The value of a node's function, when all is settled.
    pub fn value_of(&mut self, graph: &Graph, node: usize) -> i64 {
        match graph.nodes[node].function {
            Function::Maximum(_) => self.cells[node].memory,
            _ => self.compute(graph, node),
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, graph: &Graph, position: usize) {
        let (node, value) = (&graph.nodes[position], self.compute(graph, position));
        let is_guarded = self.read(Affine::of(node.guard)) == 1;
        if node.claim.is_some() {
            let (var, is_falling) = (node.result.base.index(), node.result.factor < 0);
            let most = node.result.at_most(if is_guarded { value.max(-i64::MAX) } else { i64::MAX });
            let new = graph.nearest(var, most.value, is_falling);
            if new != self.values[var] {
                self.set(graph, var, new);
            }
        }
        let counts = is_guarded && self.cells[position].weight > 0.0;
        let new = if counts { violation(self.read(node.result), node.relation, value) } else { 0 };
        let cell = &mut self.cells[position];
        let old = std::mem::replace(&mut cell.violation, new);
        cell.is_queued = false;
        self.penalty += cell.weight * (new - old) as f64;
        self.violated_count = self.violated_count + usize::from(new > 0) - usize::from(old > 0);
    }

    /// Brings all nodes and defined variables up to date.
    pub fn settle(&mut self, graph: &Graph) {
        let mut level = self.lowest;
        while self.queued > 0 {
            while let Some(node) = self.queues[level].pop() {
                (self.queued, self.work) = (self.queued - 1, self.work + 18);
                self.evaluate(graph, node as usize);
            }
            (level, self.work) = (level + 1, self.work + 2);
        }
        self.lowest = usize::MAX;
    }

    pub fn mark(&self) -> Mark {
        Mark {
            values: self.value_trail.len(),
            cells: self.cell_trail.len(),
            tallies: self.tally_trail.len(),
            penalty: self.penalty,
            violated_count: self.violated_count,
        }
    }

    /// Takes back all changes since a mark, which must have been settled.
    pub fn undo_to(&mut self, mark: Mark) {
        debug_assert_eq!(self.queued, 0);
        for (var, old) in self.value_trail.drain(mark.values..).rev() {
            self.values[var as usize] = old;
        }
        for (node, memory, violation) in self.cell_trail.drain(mark.cells..).rev() {
            (self.cells[node as usize].memory, self.cells[node as usize].violation) = (memory, violation);
        }
        while let Some((node, place, old, new)) =
            self.tally_trail.get(mark.tallies..).and_then(<[_]>::last).copied()
        {
            self.tally_trail.pop();
            self.count_out(node, place, new);
            self.count_in(node, place, old);
        }
        (self.penalty, self.violated_count) = (mark.penalty, mark.violated_count);
    }

    /// The variables that have changed since a mark, some of them more than once.
    pub fn changed_since(&self, mark: Mark) -> impl Iterator<Item = usize> + '_ {
        self.value_trail[mark.values..].iter().map(|entry| entry.0 as usize)
    }

    /// The nodes that are more violated than at some time since a mark, the latest last.
    pub fn worsened_since(&self, mark: Mark) -> impl Iterator<Item = usize> + '_ {
        let entries = self.cell_trail[mark.cells..].iter();
        entries.filter(|entry| self.cells[entry.0 as usize].violation > entry.2).map(|entry| entry.0 as usize)
    }

    /// Makes the changes final, and brings the list of violated nodes up to date.
    pub fn commit(&mut self) {
        for (node, ..) in self.cell_trail.drain(..) {
            let place = self.places[node as usize];
            match (self.cells[node as usize].violation > 0, place != NONE) {
                (true, false) => {
                    self.places[node as usize] = self.violated.len() as u32;
                    self.violated.push(node);
                }
                (false, true) => {
                    self.violated.swap_remove(place as usize);
                    self.places[node as usize] = NONE;
                    if let Some(&moved) = self.violated.get(place as usize) {
                        self.places[moved as usize] = place;
                    }
                }
                _ => {}
            }
        }
        self.value_trail.clear();
        self.tally_trail.clear();
        self.penalty = 0.0;
    }

    /// Whether the values and violations are those that a fresh evaluation gives.
    pub fn is_consistent(&self, graph: &Graph) -> bool {
        let reset = |(var, &value): (usize, &i64)| {
            if graph.definer(var).is_some() { graph.bounds[var][0] } else { value }
        };
        let fresh = Self::new(graph, self.values.iter().enumerate().map(reset).collect());
        fresh.values == self.values
            && fresh
                .cells
                .iter()
                .zip(&self.cells)
                .all(|(a, b)| (a.memory, a.violation) == (b.memory, b.violation))
            && fresh.tallies == self.tallies
            && [self.violated_count, self.violated.len()] == [fresh.violated.len(); 2]
    }
}
