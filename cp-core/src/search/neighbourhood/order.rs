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
use crate::domain::{Atom, Domain, MAX_VALUE};
use crate::learning::{Learner, Settled};
use crate::model::Assignment;
use crate::propagation::Mode;
use crate::search::instance::Instance;
use crate::search::learning::{Extension, LearningSearch};
use crate::sorting::sort_by_key;
use crate::structures::schedule::{Bound, END, Modes, Plan, Point, START};
use crate::view::{Affine, Constant, IntVar, View};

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

/// `from + lag <= to`.
#[derive(Clone, Copy)]
struct Precedence {
    from: Affine,
    lag: Affine,
    to: Affine,
}

/// The time for which a task holds a resource in the best solution.
#[derive(Clone, Copy)]
struct Hold {
    task: u32,
    times: [i64; 2],
}

#[derive(Default)]
struct Round {
    number: i64,
    /// Ascending by the time of `from` in the best solution, so that one pass each way nearly reaches a fixpoint.
    precedences: Vec<Precedence>,
}

/// The neighbourhood search's side of the rounds.
pub(super) struct Orders {
    schedule: Option<Bound<Affine>>,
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
        Some((Self { schedule: instance.structures().schedules.pop(), counter, round }, search))
    }

    /// Drops the precedences of the last round, if it had any.
    pub(super) fn end_round(&self) {
        let mut round = self.round.borrow_mut();
        round.number += i64::from(!round.precedences.is_empty());
        round.precedences.clear();
    }

    /// Keeps the order of all but a share of the tasks, and returns the premises of that round.
    pub(super) fn start_round(&self, best: &[i64], tasks: Tasks, share: f64, rng: &mut Rng) -> Vec<Atom> {
        let Some(bound) = &self.schedule else { return Vec::new() };
        let (best, mut premises) = (Assignment(best), Vec::new());
        let plan = bound.plan_of(&|x| best.value(x));
        let mut resources = holds(bound, &plan);
        let is_free = free_tasks(&resources, plan.times.len(), tasks, share, rng);
        // A task that stays in the order stays on its resources, in the same mode.
        for (task, binding) in bound.tasks.iter().enumerate().filter(|entry| !is_free[entry.0]) {
            if !bound.schedule.mode(&plan, task).uses.is_empty() {
                let choices = binding
                    .choices
                    .iter()
                    .filter(|choice| choice.0 == plan.modes[task])
                    .map(|choice| choice.1);
                let chosen = binding.options.iter().filter(|option| option.modes.contains(plan.modes[task]));
                premises.extend(
                    choices.chain(chosen.map(|option| option.task.present)).map(|x| x.equals(best.value(x))),
                );
            }
        }
        premises.retain(|atom| atom.index() != 0);
        // The model's own lags are repeated, so that a pass follows a path through both kinds.
        let is_plain = |point: Point| !bound.tasks[point.task as usize].is_derived;
        let lags =
            bound.schedule.lags.iter().filter(|lag| lag.modes == [Modes::ALL; 2] && lag.to.side == START);
        let lags = lags.filter(|lag| is_plain(lag.from) && is_plain(lag.to) && bound.schedule.is_relaxation);
        let mut precedences: Vec<Precedence> =
            lags.filter_map(|lag| precedence(bound, lag.from, lag.gap, lag.to.task)).collect();
        for holds in &mut resources {
            holds.retain(|hold| !is_free[hold.task as usize]);
            add_order(holds, &mut |earlier, later| {
                let ([start, end], to) =
                    (plan.times[earlier.task as usize], plan.times[later.task as usize][START]);
                let gap = earlier.times[END] - end - (later.times[START] - to);
                let from = |side: usize| Point { task: earlier.task, side };
                let fixed = || precedence(bound, from(START), gap + end - start, later.task);
                precedences.extend(precedence(bound, from(END), gap, later.task).or_else(fixed));
            });
        }
        sort_by_key(&mut precedences, |precedence| best.value(precedence.from));
        let mut round = self.round.borrow_mut();
        round.precedences = precedences;
        premises.push(self.counter.at_most(round.number));
        premises
    }
}

/// By resource, what holds it in a plan.
fn holds(bound: &Bound<Affine>, plan: &Plan) -> Vec<Vec<Hold>> {
    let mut resources = vec![Vec::new(); bound.schedule.resources.len()];
    for (task, own) in plan.times.iter().enumerate() {
        for claim in &bound.schedule.mode(plan, task).uses {
            let times = [START, END].map(|side| own[side].saturating_add(claim.offsets[side]));
            if times[START] < times[END] {
                resources[claim.resource as usize].push(Hold { task: task as u32, times });
            }
        }
    }
    resources.retain(|holds| holds.len() > 1);
    resources
}

/// `from + gap <= start of a task` over variables. `None` for an end that depends on a mode and has no variable.
fn precedence(bound: &Bound<Affine>, from: Point, gap: i64, to: u32) -> Option<Precedence> {
    let (binding, to) = (&bound.tasks[from.task as usize], bound.tasks[to as usize].start);
    let constant = |value: i64| Affine::of(Constant(value));
    let (from, lag) =
        match (from.side, binding.end, binding.duration, &bound.schedule.tasks[from.task as usize].modes[..])
        {
            (START, ..) => (binding.start, constant(gap)),
            (_, Some(end), ..) => (end, constant(gap)),
            (_, _, Some(duration), _) => (binding.start, Affine { shift: duration.shift + gap, ..duration }),
            (_, _, _, [mode]) => (binding.start, constant(mode.shortest + gap)),
            _ => return None,
        };
    Some(Precedence { from, lag, to })
}

/// By task, whether it is freed.
fn free_tasks(resources: &[Vec<Hold>], count: usize, tasks: Tasks, share: f64, rng: &mut Rng) -> Vec<bool> {
    let (mut holds, mut is_free) = (Vec::<Hold>::new(), vec![false; count]);
    if resources.is_empty() {
        return is_free;
    }
    for place in 0..if tasks == Tasks::Resources { 2 } else { resources.len() } {
        holds
            .extend(&resources[if tasks == Tasks::Resources { rng.usize(..resources.len()) } else { place }]);
    }
    let count = portion(share, holds.len());
    rng.shuffle(&mut holds);
    if tasks != Tasks::Random {
        sort_by_key(&mut holds, |hold| hold.times[START]);
    }
    // A window may hang over either end, or the first and the last tasks would seldom be in one.
    let first = rng.usize(..holds.len()).saturating_sub(count / 2).min(holds.len() - count);
    holds[first..first + count].iter().for_each(|hold| is_free[hold.task as usize] = true);
    is_free
}

/// Visits each hold that ends before another starts, unless a third lies between them.
fn add_order(holds: &mut [Hold], visit: &mut dyn FnMut(&Hold, &Hold)) {
    let mut by_end = holds.to_vec();
    sort_by_key(&mut by_end, |hold| hold.times[END]);
    sort_by_key(holds, |hold| hold.times[START]);
    let (mut ended, mut latest_start) = (0, i64::MIN);
    for hold in holds {
        while let Some(earlier) = by_end.get(ended).filter(|earlier| earlier.times[END] <= hold.times[START])
        {
            (ended, latest_start) = (ended + 1, latest_start.max(earlier.times[START]));
        }
        let direct = by_end[..ended].iter().rev().take_while(|earlier| earlier.times[END] > latest_start);
        direct.for_each(|earlier| visit(earlier, hold));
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
