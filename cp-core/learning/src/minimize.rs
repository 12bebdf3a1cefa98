//! Shortens a nogood: by the reasons of its facts (Sörensson and Biere, "Minimizing learned clauses", 2009),
//! then by what its atoms mean (Feydy, Schutt and Stuckey, "Semantic learning for lazy clause generation", 2013).

use super::Limits;
use super::analysis::{Analysis, Fact, Graph, Mark, join};
use crate::domain::Relation;
use crate::propagation::Cause;

impl Analysis {
    pub(super) fn minimize(&mut self, graph: Graph<'_>, limits: &Limits) {
        self.note_depths(graph);
        let mut kept = 1;
        self.budget =
            limits.minimization_premises + limits.minimization_premises_per_fact * self.nogood.len();
        for index in 1..self.nogood.len() {
            let fact = self.nogood[index];
            if !self.follows(graph, fact, limits.minimization_depth) {
                self.nogood[kept] = fact;
                kept += 1;
            }
        }
        self.nogood.truncate(kept);
        self.drop_subsumed_atoms();
    }

    /// Notes which levels the nogood spans, and returns their number.
    pub(super) fn note_depths(&mut self, graph: Graph<'_>) -> u32 {
        self.depths.count(self.nogood.iter().map(|fact| graph.event(fact.time).depth), u32::MAX)
    }

    /// Whether earlier facts of the nogood imply `fact`.
    fn follows(&mut self, graph: Graph<'_>, fact: Fact, steps: u32) -> bool {
        match graph.event(fact.time).cause {
            _ if self.budget == 0 => false,
            Cause::Decision => false,
            // Most checks fail at one of the first premises, so a clause is read no further than needed.
            Cause::Clause(clause) => graph.clause_premises(clause, fact.time).all(|premise| {
                (self.budget, self.steps) = (self.budget.saturating_sub(1), self.steps + 1);
                self.is_covered(graph, premise, steps)
            }),
            _ => {
                let first = self.facts.len();
                let premises = self.expand(graph, fact);
                self.budget = self.budget.saturating_sub(premises);
                let follows =
                    (first..first + premises).all(|index| self.is_covered(graph, self.facts[index], steps));
                self.facts.truncate(first);
                follows
            }
        }
    }

    /// Whether a premise is part of the nogood, or follows from it within so many steps.
    #[inline]
    fn is_covered(&mut self, graph: Graph<'_>, Fact { atom, time }: Fact, steps: u32) -> bool {
        match self.marks[time as usize] {
            Mark::Needed | Mark::Implied => {
                let needed = self.needed[time as usize];
                let event = || graph.event(time).atom;
                needed == atom || needed == event() || join(event(), needed, atom) == needed
            }
            Mark::Independent => false,
            Mark::Unseen => {
                // An event on a level that the nogood lacks leads back to that level's decision.
                let follows = steps > 0
                    && self.depths.contains(graph.event(time).depth)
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
