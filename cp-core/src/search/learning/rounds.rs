//! Rounds of neighbourhood search between the runs of a learning search. A round only makes the first
//! decisions, so all that it learns holds everywhere. Rounds get more of the effort while they pay.

use crate::domain::{Atom, Store};
use crate::search::explorer::Brief;
use crate::search::neighbourhood::RandomNeighbourhood;

pub(super) const ROUND_FAILURES: u64 = 40;

pub(super) struct Rounds {
    neighbourhood: RandomNeighbourhood,
    pub(super) is_on: bool,
    kept: Vec<Atom>,
    /// For each decision made for this round, where in `kept` to go on from.
    decided: Vec<usize>,
    /// The nodes that rounds earn for each node outside them, and those that they have left.
    ratio: f64,
    credit: f64,
    nodes_at_switch: u64,
}

impl Rounds {
    pub(super) fn new(brief: &Brief) -> Self {
        Self {
            neighbourhood: RandomNeighbourhood::new(brief),
            is_on: false,
            kept: Vec::new(),
            decided: Vec::new(),
            ratio: 0.5,
            credit: 0.0,
            nodes_at_switch: 0,
        }
    }

    pub(super) fn note_improvement(&mut self) {
        self.ratio = (self.ratio * if self.is_on { 2.0 } else { 0.95 }).clamp(0.03, 8.0);
    }

    /// Whether a failure after so many decisions shows that the round holds nothing better.
    pub(super) fn is_refuted_at(&self, decisions: usize) -> bool {
        self.is_on && decisions <= self.decided.len()
    }

    pub(super) fn end(&mut self, was_refuted: bool) {
        self.neighbourhood.adapt(was_refuted);
    }

    /// At the root, starts a round around the best solution if one is due.
    pub(super) fn consider(&mut self, nodes: u64, best: &[Option<i64>]) {
        let spent = (nodes - std::mem::replace(&mut self.nodes_at_switch, nodes)) as f64;
        self.credit += if self.is_on { -spent } else { spent * self.ratio };
        if self.is_on && self.credit <= 0.0 {
            self.ratio = (self.ratio * 0.9).max(0.03);
        }
        self.is_on = self.credit > 0.0;
        self.decided.clear();
        if self.is_on {
            self.kept = self.neighbourhood.pick(|var| *best.get(var.index())?);
        }
    }

    /// The decision that follows so many others, if it is the round's to make.
    pub(super) fn next(&mut self, store: &Store, decisions: usize) -> Option<Atom> {
        if !self.is_on || decisions > self.decided.len() {
            return None;
        }
        self.decided.truncate(decisions);
        let is_open = |&at: &usize| !store.entails(self.kept[at]) && !store.refutes(self.kept[at]);
        let position = (self.decided.last().copied().unwrap_or(0)..self.kept.len()).find(is_open)?;
        self.decided.push(position + 1);
        Some(self.kept[position])
    }
}
