//! Conflict analysis to the first unique implication point.
//!
//! Each event is asked only for as much as the conflict needs: `x >= 3` of an event `x >= 7`.

use super::activity::Activity;
use super::clauses::Clauses;
use crate::domain::{Atom, Relation};
use crate::propagation::{Cause, Event, Space};

/// A true atom, and the event that made it so.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    pub(super) atom: Atom,
    pub(super) time: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Unseen,
    Needed,
    /// Follows from the needed events.
    Implied,
    Independent,
}

/// The implication graph of the current path.
#[derive(Clone, Copy)]
pub(super) struct Graph<'a> {
    pub(super) space: &'a Space,
    pub(super) clauses: &'a Clauses,
}

impl Graph<'_> {
    #[inline(always)]
    pub(super) fn event(&self, time: u32) -> &Event {
        &self.space.core.journal.events[time as usize]
    }

    /// Moves true atoms to `facts`, less those that hold at the root.
    #[inline]
    pub(super) fn date(&self, atoms: &mut Vec<Atom>, before: u32, facts: &mut Vec<Fact>) {
        let core = &self.space.core;
        for atom in atoms.drain(..) {
            debug_assert!(core.entails(atom), "the premise {atom:?} does not hold");
            match core.journal.source(core, atom) {
                Some(time) if time < before => facts.push(Fact { atom, time }),
                // Only a hole from the start can seem to be later than its consequence.
                later => debug_assert!(
                    later.is_none() || atom.relation == Relation::NotEqual,
                    "the premise {atom:?} is late"
                ),
            }
        }
    }

    /// Adds the facts from which `fact` followed.
    #[inline]
    pub(super) fn premises(&self, fact: Fact, scratch: &mut Vec<Atom>, facts: &mut Vec<Fact>) {
        let (event, literals) = (self.event(fact.time), &self.clauses.literals);
        if let Cause::Clause(clause) = event.cause {
            for literal in self.clauses.literals_of(clause) {
                let time = literals.time(literal);
                if time < fact.time && literals.is_false(literal) {
                    facts.push(Fact { atom: literals.atom(!literal), time });
                }
            }
        } else {
            self.space.explain(event, fact.time, fact.atom, scratch);
            self.date(scratch, fact.time, facts);
        }
    }
}

/// The weakest consequence of `event` that implies two of its consequences.
#[inline]
pub(super) fn join(event: Atom, a: Atom, b: Atom) -> Atom {
    if a == b {
        return a;
    }
    let as_bound = |atom: Atom| match atom.relation {
        Relation::NotEqual if atom.value < event.value => {
            Atom::new(atom.index(), Relation::AtLeast, atom.value + 1)
        }
        Relation::NotEqual => Atom::new(atom.index(), Relation::AtMost, atom.value - 1),
        _ => atom,
    };
    let (a, b) = (as_bound(a), as_bound(b));
    match (a.relation, b.relation) {
        (Relation::AtLeast, Relation::AtLeast) => a.max(b),
        (Relation::AtMost, Relation::AtMost) => a.min(b),
        _ => event,
    }
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The result: facts that cannot all hold. The first is the only one of the conflict's level.
    pub(super) nogood: Vec<Fact>,
    /// The learned clauses that took part.
    pub(super) used_clauses: Vec<u32>,
    /// By time.
    pub(super) marks: Vec<Mark>,
    pub(super) needed: Vec<Atom>,
    pub(super) marked: Vec<u32>,
    /// By depth, whether the nogood has a fact there.
    pub(super) has_depth: Vec<bool>,
    pub(super) facts: Vec<Fact>,
    pub(super) scratch: Vec<Atom>,
    /// The premises that minimization may still ask for.
    pub(super) budget: usize,
}

impl Analysis {
    /// Takes the atoms that cannot all hold. Returns the depth at which that became so.
    pub(super) fn start(&mut self, graph: Graph<'_>, conflict: &mut Vec<Atom>) -> u32 {
        for time in self.marked.drain(..) {
            self.marks[time as usize] = Mark::Unseen;
        }
        let events = graph.space.core.journal.events.len();
        if self.marks.len() < events {
            self.marks.resize(events, Mark::Unseen);
            self.needed.resize(events, Atom::TRUE);
        }
        self.facts.clear();
        graph.date(conflict, u32::MAX, &mut self.facts);
        self.facts.iter().map(|fact| graph.event(fact.time).depth).max().unwrap_or(0)
    }

    /// Marks the pending facts as needed. Returns how many events from `depth` on are newly so.
    #[inline]
    fn absorb(&mut self, graph: Graph<'_>, depth: u32) -> usize {
        let mut added = 0;
        for Fact { atom, time } in self.facts.drain(..) {
            let (event, needed) = (graph.event(time), &mut self.needed[time as usize]);
            let is_boolean = graph.space.core.journal.is_boolean(atom.index());
            if self.marks[time as usize] == Mark::Unseen {
                self.marks[time as usize] = Mark::Needed;
                self.marked.push(time);
                *needed = if is_boolean { event.atom } else { atom };
                added += usize::from(event.depth >= depth);
            } else if !is_boolean {
                *needed = join(event.atom, *needed, atom);
            }
        }
        added
    }

    /// The latest needed event before `time`.
    #[inline]
    fn previous(&self, time: u32) -> Fact {
        let time = self.marks[..time as usize]
            .iter()
            .rposition(|&mark| mark == Mark::Needed)
            .expect("an open event is marked");
        Fact { atom: self.needed[time], time: time as u32 }
    }

    /// Resolves the conflict at `depth` into the nogood.
    pub(super) fn resolve(&mut self, graph: Graph<'_>, depth: u32, activity: &mut Activity) {
        let mut open = self.absorb(graph, depth);
        let mut fact = self.previous(graph.space.core.journal.events.len() as u32);
        while open > 1 {
            if let Cause::Clause(clause) = graph.event(fact.time).cause {
                self.used_clauses.push(clause);
            }
            if let Some(literal) = graph.clauses.literals.find(&graph.space.core, fact.atom) {
                activity.bump(literal);
            }
            graph.premises(fact, &mut self.scratch, &mut self.facts);
            open += self.absorb(graph, depth);
            open -= 1;
            fact = self.previous(fact.time);
        }
        self.nogood.clear();
        self.nogood.push(fact);
        let earlier = self.marked.iter().filter(|&&time| time < fact.time);
        self.nogood.extend(earlier.map(|&time| Fact { atom: self.needed[time as usize], time }));
    }

    /// Takes the conflict itself as the nogood, latest fact first.
    pub(super) fn adopt(&mut self, graph: Graph<'_>) {
        self.absorb(graph, 0);
        self.nogood.clear();
        self.nogood.extend(self.marked.iter().map(|&time| Fact { atom: self.needed[time as usize], time }));
        self.nogood.sort_unstable_by_key(|fact| !fact.time);
    }

    /// The depths of the decisions from which the conflict follows.
    pub(super) fn decisions(&mut self, graph: Graph<'_>) -> Vec<usize> {
        let (mut open, mut time) = (self.absorb(graph, 0), graph.space.core.journal.events.len() as u32);
        let mut depths = Vec::new();
        while open > 0 {
            let fact = self.previous(time);
            time = fact.time;
            if graph.event(time).cause == Cause::Decision {
                depths.push(graph.event(time).depth as usize);
            }
            graph.premises(fact, &mut self.scratch, &mut self.facts);
            open += self.absorb(graph, 0);
            open -= 1;
        }
        depths
    }
}
