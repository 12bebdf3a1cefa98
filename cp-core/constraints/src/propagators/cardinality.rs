//! `global_cardinality` at domain strength on the list, within the bounds of the counts
//! (Régin, "Generalized arc consistency for global cardinality constraint", 1996).
//!
//! The nodes are the counted values, one for all other values, and a sink. An arc between values says that an
//! item could move that way; one to or from the sink, that a value has room for more or an item to spare.

use super::encoding::remove_unnamed;
use crate::domain::{Events, Store, ones};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::sorting::sort_by_key;
use crate::view::{Affine, View};

/// Rows of bits, one for each node.
#[derive(Clone, Default)]
struct Matrix {
    bits: Vec<u64>,
    words: usize,
}

impl Matrix {
    fn new(rows: usize, nodes: usize) -> Self {
        Self { bits: vec![0; rows * nodes.div_ceil(64)], words: nodes.div_ceil(64) }
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    fn has(&self, row: usize, node: usize) -> bool {
        self.row(row)[node / 64] >> (node % 64) & 1 == 1
    }

    fn add_if(&mut self, wanted: bool, row: usize, node: usize) {
        self.bits[row * self.words + node / 64] |= u64::from(wanted) << (node % 64);
    }

    fn nodes(&self, row: usize) -> impl Iterator<Item = usize> + '_ {
        self.row(row)
            .iter()
            .enumerate()
            .flat_map(|(word, &bits)| ones(bits).map(move |bit| 64 * word + bit as usize))
    }
}

/// In a search for a path: a node that it has not reached, and one that it starts from.
const UNREACHED: usize = usize::MAX;
const SOURCE: usize = usize::MAX - 1;

#[derive(Clone, Default)]
pub struct CardinalityFlow {
    list: Vec<Affine>,
    /// Ascending and distinct, with the count of each.
    values: Vec<i64>,
    counts: Vec<Affine>,
    /// The node of each item in the last flow, which is repaired rather than trailed.
    placed: Vec<usize>,
    /// By node, the number of items placed there.
    loads: Vec<i64>,
    /// By item, the nodes that it can take.
    domains: Matrix,
    /// By node, the nodes that it has a path to.
    reach: Matrix,
    /// By node, the item that a search for a path moves there.
    moved: Vec<usize>,
    queue: Vec<usize>,
}

impl CardinalityFlow {
    /// With more values, the closure at each run costs more than it saves.
    pub const MAX_VALUES: usize = 1024;

    pub fn new(list: Vec<Affine>, mut counted: Vec<(i64, Affine)>) -> Self {
        sort_by_key(&mut counted, |entry| entry.0);
        let (values, counts) = counted.into_iter().unzip();
        Self { list, values, counts, ..Self::default() }
    }

    fn has_room(&self, store: &Store, node: usize, more: i64) -> bool {
        self.counts.get(node).is_none_or(|&count| self.loads[node] + more <= store.max(count))
    }

    fn can_spare(&self, store: &Store, node: usize, fewer: i64) -> bool {
        self.loads[node] - fewer >= self.counts.get(node).map_or(0, |&count| store.min(count).max(0))
    }

    fn read_domains(&mut self, store: &Store) {
        self.domains.bits.fill(0);
        self.loads.fill(0);
        for (item, &x) in self.list.iter().enumerate() {
            let mut counted = 0;
            for (node, &value) in self.values.iter().enumerate() {
                let is_possible = store.contains(x, value);
                counted += u64::from(is_possible);
                self.domains.add_if(is_possible, item, node);
            }
            self.domains.add_if(counted < store.size(x), item, self.values.len());
            if !self.domains.has(item, self.placed[item]) {
                self.placed[item] = self.domains.nodes(item).next().unwrap_or(0);
            }
            self.loads[self.placed[item]] += 1;
        }
    }

    /// Moves one item's worth from a source to a target. If that cannot be, `moved` marks what the sources reach.
    fn shift(
        &mut self,
        is_source: impl Fn(&Self, usize) -> bool,
        is_target: impl Fn(&Self, usize) -> bool,
    ) -> bool {
        self.queue.clear();
        for node in 0..self.loads.len() {
            self.moved[node] = if is_source(self, node) { SOURCE } else { UNREACHED };
            self.queue.extend((self.moved[node] == SOURCE).then_some(node));
        }
        let mut next = 0;
        while let Some(&(mut node)) = self.queue.get(next) {
            next += 1;
            if is_target(self, node) {
                self.loads[node] += 1;
                while self.moved[node] != SOURCE {
                    node = std::mem::replace(&mut self.placed[self.moved[node]], node);
                }
                self.loads[node] -= 1;
                return true;
            }
            for item in (0..self.list.len()).filter(|&item| self.placed[item] == node) {
                for to in self.domains.nodes(item) {
                    if self.moved[to] == UNREACHED {
                        self.moved[to] = item;
                        self.queue.push(to);
                    }
                }
            }
        }
        false
    }

    fn repair<E: Engine>(&mut self, engine: &mut E) -> Result<(), Conflict> {
        for node in 0..self.values.len() {
            while !self.has_room(engine, node, 0) && !engine.should_stop() {
                if !self.shift(|_, from| from == node, |flow, to| flow.has_room(engine, to, 1)) {
                    return Err(
                        engine.fail(|why| self.explain_cut(why, |node| self.moved[node] != UNREACHED, false))
                    );
                }
            }
            while !self.can_spare(engine, node, 0) && !engine.should_stop() {
                if !self.shift(|flow, from| flow.can_spare(engine, from, 1), |_, to| to == node) {
                    return Err(
                        engine.fail(|why| self.explain_cut(why, |node| self.moved[node] != UNREACHED, true))
                    );
                }
            }
        }
        Ok(())
    }

    fn find_reach(&mut self, store: &Store) {
        let (sink, words) = (self.loads.len(), self.reach.words);
        self.reach.bits.fill(0);
        for (item, &node) in self.placed.iter().enumerate() {
            (0..words).for_each(|word| self.reach.bits[node * words + word] |= self.domains.row(item)[word]);
        }
        for node in 0..sink {
            self.reach.add_if(true, node, node);
            self.reach.add_if(self.has_room(store, node, 1), node, sink);
            self.reach.add_if(self.can_spare(store, node, 1), sink, node);
        }
        for via in 0..=sink {
            for from in 0..=sink {
                if self.reach.has(from, via) {
                    (0..words).for_each(|word| {
                        self.reach.bits[from * words + word] |= self.reach.bits[via * words + word]
                    });
                }
            }
        }
    }

    /// Says that the items inside a set of nodes cannot leave it, and that either the values outside need all
    /// the other items, or the values inside have room for no more.
    fn explain_cut(&self, why: &mut Why<'_>, is_inside: impl Fn(usize) -> bool, is_by_need: bool) {
        let outside = || (0..self.values.len()).filter(|&node| !is_inside(node));
        for (&x, _) in self.list.iter().zip(&self.placed).filter(|entry| is_inside(*entry.1)) {
            if is_by_need || is_inside(self.values.len()) {
                outside().for_each(|node| why.push(x.differs_from(self.values[node])));
            } else {
                why.domain_of(x);
            }
        }
        if is_by_need {
            outside().for_each(|node| why.min_of(self.counts[node]));
        } else {
            (0..self.values.len())
                .filter(|&node| is_inside(node))
                .for_each(|node| why.max_of(self.counts[node]));
        }
    }
}

impl Propagator for CardinalityFlow {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.list, Events::ANY);
        setup.watch_all(&self.counts, Events::BOUNDS);
        setup.set_cost(Cost::Cubic);
        let (items, nodes) = (self.list.len(), self.values.len() + 1);
        (self.placed, self.loads, self.moved) = (vec![0; items], vec![0; nodes], vec![0; nodes]);
        (self.domains, self.reach) = (Matrix::new(items, nodes + 1), Matrix::new(nodes + 1, nodes + 1));
        self.queue.reserve(nodes);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        self.read_domains(engine);
        self.repair(engine)?;
        if engine.should_stop() {
            return Ok(Progress::NoFixpoint);
        }
        self.find_reach(engine);
        for (item, &x) in self.list.iter().enumerate() {
            for node in self.domains.nodes(item).filter(|&node| !self.reach.has(node, self.placed[item])) {
                let is_by_need = self.reach.has(node, self.loads.len());
                let reason = |why: &mut Why<'_>| {
                    self.explain_cut(why, |other| self.reach.has(node, other), is_by_need)
                };
                match self.values.get(node) {
                    Some(&value) => engine.remove(x, value, reason)?,
                    None => remove_unnamed(engine, x, &self.values, reason)?,
                }
            }
        }
        Ok(Progress::Fixpoint)
    }
}
