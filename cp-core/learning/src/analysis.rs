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
    /// The conflict depends on it.
    Needed,
    /// Follows from the needed events.
    Implied,
    /// Was not found to follow from them.
    Independent,
}

/// The implication graph of the current path.
#[derive(Clone, Copy)]
pub(super) struct Graph<'a> {
    pub(super) space: &'a Space,
    pub(super) clauses: &'a Clauses,
}

impl<'a> Graph<'a> {
    #[inline(always)]
    pub(super) fn event(&self, time: u32) -> &Event {
        &self.space.core.journal.events[time as usize]
    }

    /// Moves true atoms to `facts`, less those that hold at the root.
    /// An atom on a Boolean takes the form that its event has.
    #[inline]
    pub(super) fn date(&self, atoms: &mut Vec<Atom>, before: u32, facts: &mut Vec<Fact>) {
        let core = &self.space.core;
        for atom in atoms.drain(..) {
            debug_assert!(core.entails(atom), "the premise {atom:?} does not hold");
            if let Some(time) = core.journal.source(core, atom) {
                debug_assert!(time < before, "the premise {atom:?} is later than its conclusion");
                let is_boolean = core.journal.is_boolean(atom.index());
                facts.push(Fact {
                    atom: if is_boolean { Atom::of_boolean(atom.index(), atom.admits(1)) } else { atom },
                    time,
                });
            }
        }
    }

    /// The facts that made a clause imply its last literal at `time`.
    #[inline(always)]
    pub(super) fn clause_premises(self, clause: u32, time: u32) -> impl Iterator<Item = Fact> + 'a {
        let literals = &self.clauses.literals;
        // That leaves out the implied literal, and those that are false at the root.
        let earlier = self.clauses.literals_of(clause).filter(move |&literal| literals.time(literal) < time);
        earlier.map(|literal| Fact { atom: literals.atom(!literal), time: literals.time(literal) })
    }

    /// Adds the facts from which `fact` followed.
    #[inline]
    pub(super) fn premises(&self, fact: Fact, scratch: &mut Vec<Atom>, facts: &mut Vec<Fact>) {
        let event = self.event(fact.time);
        if let Cause::Clause(clause) = event.cause {
            self.clause_premises(clause, fact.time).for_each(|premise| facts.push(premise));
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

/// A set of decision levels that takes constant time to empty.
#[derive(Default)]
pub(super) struct Depths {
    /// By depth, the last round in which it was a member.
    rounds: Vec<u64>,
    round: u64,
}

impl Depths {
    /// Becomes the set of the given depths, up to a size of `most`, and returns its size.
    #[inline]
    pub(super) fn count(&mut self, depths: impl Iterator<Item = u32>, most: u32) -> u32 {
        self.round += 1;
        let is_new =
            |&depth: &u32| std::mem::replace(&mut self.rounds[depth as usize], self.round) != self.round;
        depths.filter(is_new).take(most as usize).count() as u32
    }

    #[inline]
    pub(super) fn contains(&self, depth: u32) -> bool {
        self.rounds[depth as usize] == self.round
    }
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The result: facts that cannot all hold. The first is the only one of the conflict's level.
    pub(super) nogood: Vec<Fact>,
    /// The clauses that took part.
    pub(super) used_clauses: Vec<u32>,
    /// By time, what is known of each event, and how much of it is needed or implied.
    pub(super) marks: Vec<Mark>,
    pub(super) needed: Vec<Atom>,
    /// The times whose mark is not `Unseen`.
    pub(super) marked: Vec<u32>,
    /// The levels that were last counted.
    pub(super) depths: Depths,
    /// Premises that have yet to be looked at, with and without their times.
    pub(super) facts: Vec<Fact>,
    pub(super) scratch: Vec<Atom>,
    /// The effort spent on reasons.
    pub(super) steps: u64,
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
        if self.depths.rounds.len() <= graph.space.depth() {
            self.depths.rounds.resize(graph.space.depth() + 1, 0);
        }
        self.facts.clear();
        graph.date(conflict, u32::MAX, &mut self.facts);
        self.facts.iter().map(|fact| fact.time).max().map_or(0, |time| graph.event(time).depth)
    }

    /// Adds the premises of a fact to the pending ones, and returns their number.
    #[inline]
    pub(super) fn expand(&mut self, graph: Graph<'_>, fact: Fact) -> usize {
        let before = self.facts.len();
        graph.premises(fact, &mut self.scratch, &mut self.facts);
        let count = self.facts.len() - before;
        self.steps += graph.space.steps_to_explain(graph.event(fact.time)) + count as u64;
        count
    }

    /// Marks the pending facts as needed. Returns how many events from the time `start` on are newly so.
    #[inline]
    fn absorb(&mut self, graph: Graph<'_>, start: u32) -> usize {
        let mut added = 0;
        for Fact { atom, time } in self.facts.drain(..) {
            let needed = &mut self.needed[time as usize];
            if self.marks[time as usize] == Mark::Unseen {
                self.marks[time as usize] = Mark::Needed;
                self.marked.push(time);
                *needed = atom;
                added += usize::from(time >= start);
            } else if *needed != atom {
                *needed = join(graph.event(time).atom, *needed, atom);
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

    /// Resolves the conflict into the nogood. Its level begins at the time `start`.
    pub(super) fn resolve(&mut self, graph: Graph<'_>, start: u32, activity: &mut Activity) {
        let mut open = self.absorb(graph, start);
        let mut fact = self.previous(graph.space.core.journal.events.len() as u32);
        while open > 1 {
            if let Cause::Clause(clause) = graph.event(fact.time).cause {
                self.used_clauses.push(clause);
            }
            if let Some(literal) = graph.clauses.literals.find(&graph.space.core, fact.atom) {
                activity.bump(literal);
            }
            self.expand(graph, fact);
            open += self.absorb(graph, start);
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
            self.expand(graph, fact);
            open += self.absorb(graph, 0);
            open -= 1;
        }
        depths
    }
}
