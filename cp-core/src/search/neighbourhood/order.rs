//! Neighbourhoods that keep a schedule's order rather than its times (Godard, Laborie and Nuijten, "Randomized
//! large neighborhood search for cumulative scheduling", 2005).
//!
//! A precedence is no atom, so an extension of the learning search enforces those of a round. They hold only if
//! a private variable, the *round counter*, is at most the round's number. That atom is a premise of the round and
//! of each deduction, so what is learned stays true. Afterwards the counter is raised for good, which satisfies
//! every clause that rests on the round's precedences.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;

use super::selection::portion;
use super::structure::{Precedence, Structure};
use crate::domain::{Atom, Domain, MAX_VALUE};
use crate::form::Task;
use crate::learning::{Learner, Settled};
use crate::model::Assignment;
use crate::propagation::Mode;
use crate::search::instance::Instance;
use crate::search::learning::{Extension, LearningSearch};
use crate::sorting::sort_by_key;
use crate::view::{IntVar, View};

/// The work of looking at one precedence in both directions.
const PRECEDENCE_WORK: u64 = 10;

/// Which tasks may leave their place in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tasks {
    /// Those that start in one window of time.
    Window,
    /// Those of one resource in a window, and as many of another.
    Resources,
    Random,
}

#[derive(Default)]
struct Round {
    number: i64,
    /// Ascending by the time of `from` in the best solution, so that one pass each way nearly reaches a fixpoint.
    precedences: Vec<Precedence>,
}

/// The neighbourhood search's side of the rounds.
pub(super) struct Orders {
    counter: IntVar,
    round: Rc<RefCell<Round>>,
}

impl Orders {
    /// With the search that enforces them, unless it is stopped while its space is laid out.
    pub(super) fn new(instance: &Instance, seed: u64) -> Option<(Self, LearningSearch)> {
        let mut problem = instance.problem.lend();
        let counter = IntVar::internal(problem.store.add_variable(&Domain::interval(0, MAX_VALUE)));
        let (space, round) = (problem.compile_until(Mode::Learning, &instance.stop)?, Rc::default());
        let keeper = Box::new(OrderKeeper { counter, round: Rc::clone(&round), work: 0 });
        let search = LearningSearch::over(space, instance, seed).sharing(instance).with_extension(keeper);
        Some((Self { counter, round }, search))
    }

    /// Drops the precedences of the last round, if it had any.
    pub(super) fn end_round(&self) {
        let mut round = self.round.borrow_mut();
        round.number += i64::from(!round.precedences.is_empty());
        round.precedences.clear();
    }

    /// Keeps the order of all but a share of the tasks, and returns the premises of that round.
    pub(super) fn start_round(
        &self,
        structure: &Structure,
        best: &[i64],
        tasks: Tasks,
        share: f64,
        rng: &mut Rng,
    ) -> Vec<Atom> {
        let (is_free, best) = (free_starts(structure, best, tasks, share, rng), Assignment(best));
        let (mut premises, mut precedences) = (Vec::new(), structure.precedences.clone());
        for resource in &structure.resources {
            let is_kept = |task: &&Task| {
                !is_free[task.start.base.index()]
                    && best.value(task.duration) > 0
                    && best.value(task.demand) > 0
            };
            let mut kept = Vec::new();
            for &task in resource.iter().filter(is_kept) {
                kept.push(task);
                // A task that stays in the order stays on its resource, in the same mode.
                for size in [task.duration, task.demand].into_iter().filter(|size| size.base.index() != 0) {
                    premises.push(size.equals(best.value(size)));
                }
            }
            add_order(kept, best, &mut precedences);
        }
        sort_by_key(&mut precedences, |precedence| best.value(precedence.from));
        let mut round = self.round.borrow_mut();
        round.precedences = precedences;
        premises.push(self.counter.at_most(round.number));
        premises
    }
}

/// By variable, whether it is the start of a task that is freed.
fn free_starts(structure: &Structure, best: &[i64], tasks: Tasks, share: f64, rng: &mut Rng) -> Vec<bool> {
    let (resources, mut starts) = (&structure.resources, Vec::new());
    for place in 0..if tasks == Tasks::Resources { 2 } else { resources.len() } {
        let place = if tasks == Tasks::Resources { rng.usize(..resources.len()) } else { place };
        starts.extend(resources[place].iter().map(|task| task.start));
    }
    let (count, mut is_free) = (portion(share, starts.len()), vec![false; best.len()]);
    rng.shuffle(&mut starts);
    if tasks != Tasks::Random {
        sort_by_key(&mut starts, |&start| Assignment(best).value(start));
    }
    // A window may hang over either end, or the first and the last tasks would seldom be in one.
    let first = rng.usize(..starts.len()).saturating_sub(count / 2).min(starts.len() - count);
    starts[first..first + count].iter().for_each(|start| is_free[start.base.index()] = true);
    is_free
}

/// Adds a precedence for each task that ends before another starts, unless a third lies between them.
fn add_order(mut tasks: Vec<Task>, best: Assignment<'_>, precedences: &mut Vec<Precedence>) {
    let (start, end) = (
        |task: &Task| best.value(task.start),
        |task: &Task| best.value(task.start) + best.value(task.duration),
    );
    let mut by_end = tasks.clone();
    sort_by_key(&mut by_end, end);
    sort_by_key(&mut tasks, start);
    let (mut ended, mut latest_start) = (0, i64::MIN);
    for task in &tasks {
        while let Some(earlier) = by_end.get(ended).filter(|earlier| end(earlier) <= start(task)) {
            (ended, latest_start) = (ended + 1, latest_start.max(start(earlier)));
        }
        let direct = by_end[..ended].iter().rev().take_while(|earlier| end(earlier) > latest_start);
        precedences.extend(direct.map(|earlier| Precedence {
            from: earlier.start,
            lag: earlier.duration,
            to: task.start,
        }));
    }
}

/// The learning search's side of the rounds.
struct OrderKeeper {
    counter: IntVar,
    round: Rc<RefCell<Round>>,
    work: u64,
}

impl Extension for OrderKeeper {
    fn propagate(&mut self, learner: &mut Learner) -> Option<Settled> {
        let round = self.round.borrow();
        let (guard, mut outcome) = (self.counter.at_most(round.number), None);
        if !learner.space.store().entails(guard) {
            return None;
        }
        self.work += PRECEDENCE_WORK * round.precedences.len() as u64;
        let forward = round.precedences.iter().map(|precedence| (precedence, true));
        let backward = round.precedences.iter().rev().map(|precedence| (precedence, false));
        for (&Precedence { from, lag, to }, is_forward) in forward.chain(backward) {
            let store = learner.space.store();
            let gap = store.min(lag);
            let (atom, cause) = match (store.min(from), store.max(to)) {
                (earliest, _) if is_forward => (to.at_least(earliest + gap), from.at_least(earliest)),
                (_, latest) => (from.at_most(latest - gap), to.at_most(latest)),
            };
            if !store.entails(atom) {
                if let Some(failure) = learner.imply(atom, &[guard, cause, lag.at_least(gap)]) {
                    return Some(failure);
                }
                outcome = Some(Settled::Fixpoint);
            }
        }
        outcome
    }

    fn on_restart(&mut self, learner: &mut Learner) {
        let passed = self.counter.at_least(self.round.borrow().number);
        if !learner.root_store().entails(passed) {
            learner.add_clause(&[passed]);
        }
    }

    fn work(&self) -> u64 {
        self.work
    }
}
