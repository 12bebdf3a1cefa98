//! Shortens a nogood: by the reasons of its facts (Sörensson and Biere, "Minimizing learned clauses", 2009),
//! then by what its atoms mean (Feydy, Schutt and Stuckey, "Semantic learning for lazy clause generation", 2013).

use super::analysis::{Analysis, Fact, Graph, Mark, join};
use crate::domain::Relation;
use crate::propagation::Cause;

/// How far back a redundancy check looks.
const MAX_STEPS: u32 = 24;
/// How many premises the checks of one nogood may ask for, since some reasons are very long.
const PREMISES_PER_FACT: usize = 50;
const SPARE_PREMISES: usize = 10_000;

impl Analysis {
    pub(super) fn minimize(&mut self, graph: Graph<'_>) {
        self.note_depths(graph);
        let mut kept = 1;
        self.budget = PREMISES_PER_FACT * self.nogood.len() + SPARE_PREMISES;
        for index in 1..self.nogood.len() {
            let fact = self.nogood[index];
            if !self.follows(graph, fact, MAX_STEPS) {
                self.nogood[kept] = fact;
                kept += 1;
            }
        }
        self.nogood.truncate(kept);
        self.drop_subsumed_atoms();
    }

    /// Notes which levels the nogood spans, and returns their number.
    pub(super) fn note_depths(&mut self, graph: Graph<'_>) -> u32 {
        self.has_depth.clear();
        self.has_depth.resize(graph.space.depth() + 1, false);
        let is_new = |fact: &&Fact| {
            !std::mem::replace(&mut self.has_depth[graph.event(fact.time).depth as usize], true)
        };
        self.nogood.iter().filter(is_new).count() as u32
    }

    /// Whether earlier facts of the nogood imply `fact`.
    fn follows(&mut self, graph: Graph<'_>, fact: Fact, steps: u32) -> bool {
        if self.budget == 0 || graph.event(fact.time).cause == Cause::Decision {
            return false;
        }
        let first = self.facts.len();
        graph.premises(fact, &mut self.scratch, &mut self.facts);
        self.budget = self.budget.saturating_sub(self.facts.len() - first);
        let follows = (first..self.facts.len()).all(|index| self.is_covered(graph, self.facts[index], steps));
        self.facts.truncate(first);
        follows
    }

    #[inline]
    fn is_covered(&mut self, graph: Graph<'_>, Fact { atom, time }: Fact, steps: u32) -> bool {
        let (event, needed) = (graph.event(time), self.needed[time as usize]);
        match self.marks[time as usize] {
            Mark::Needed | Mark::Implied => needed == event.atom || join(event.atom, needed, atom) == needed,
            Mark::Independent => false,
            Mark::Unseen => {
                let is_boolean = graph.space.core.journal.is_boolean(atom.index());
                let atom = if is_boolean { event.atom } else { atom };
                let follows = steps > 0
                    && self.has_depth[event.depth as usize]
                    && self.follows(graph, Fact { atom, time }, steps - 1);
                self.marks[time as usize] = if follows { Mark::Implied } else { Mark::Independent };
                self.needed[time as usize] = atom;
                self.marked.push(time);
                follows
            }
        }
    }

    /// Drops each atom that another on the same variable implies. The stronger one is always the later.
    fn drop_subsumed_atoms(&mut self) {
        let asserting = self.nogood[0];
        self.nogood.sort_unstable_by_key(|fact| (fact.atom.var, !fact.time));
        let (mut var, mut min, mut max) = (u32::MAX, 0, 0);
        self.nogood.retain(|&Fact { atom, .. }| {
            if atom.var != var {
                (var, min, max) = (atom.var, i64::MIN, i64::MAX);
            }
            let before = (min, max);
            match atom.relation {
                Relation::AtLeast => min = min.max(atom.value),
                Relation::AtMost => max = max.min(atom.value),
                Relation::Equal => (min, max) = (atom.value, atom.value),
                Relation::NotEqual => return (min..=max).contains(&atom.value),
            }
            before != (min, max)
        });
        let position =
            self.nogood.iter().position(|fact| fact.time == asserting.time).expect("the latest fact is kept");
        self.nogood.swap(0, position);
    }
}
