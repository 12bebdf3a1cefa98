//! A search by branch and cut that holds all solutions up against each step.

use crate::Routes;
use crate::columns::Meaning;
use crate::cuts::KINDS;
use crate::domain::{Atom, Relation, Store};
use crate::encode::Problem;
use crate::learning::{Learner, Limits, Settled};
use crate::program::Program;
use crate::propagation::{Cause, Fixpoint, Mode, Space};
use crate::structures::{Declaration, fleet::Part};
use crate::view::{Affine, View};
use crate::{BranchAndCut, Setup};
use arcwise_core::model::Builder;

const MAX_SOLUTIONS: usize = 3_000;

/// What has been checked.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) models: u64,
    pub(super) conflicts: u64,
    pub(super) fixings: u64,
    pub(super) cuts: [u64; KINDS.len()],
}

fn first_open(store: &Store) -> Option<Atom> {
    let var = (0..store.variable_count()).find(|&var| store.size_of(var) > 1)?;
    Some(Atom::new(
        var,
        Relation::AtMost,
        store.bound_of(var, 0).midpoint(store.bound_of(var, 1) - 1).max(store.bound_of(var, 0)),
    ))
}

fn values(store: &Store, variables: usize) -> Vec<i64> {
    (0..variables).map(|var| store.bound_of(var, 0)).collect()
}

/// By plain search, which the propagators' tests compare with brute force.
fn enumerate(space: &mut Space, variables: usize, solutions: &mut Vec<Vec<i64>>) {
    if solutions.len() > MAX_SOLUTIONS || space.propagate() != Fixpoint::Reached {
        return;
    }
    let Some(atom) = first_open(space.store()) else {
        return solutions.push(values(space.store(), variables));
    };
    for atom in [atom, !atom] {
        let depth = space.depth();
        space.save();
        if space.decide(atom).is_ok() {
            enumerate(space, variables, solutions);
        }
        space.restore_to(depth);
    }
}

/// Whether a solution has all the atoms; those on a search's private variables may hold.
fn admits(solution: &[i64], atoms: &[Atom]) -> bool {
    atoms.iter().all(|atom| solution.get(atom.index()).is_none_or(|&value| atom.admits(value)))
}

fn cost_of(cost: Affine, solution: &[i64]) -> i64 {
    cost.factor * solution[cost.base.index()] + cost.shift
}

fn check_rows(program: &Program, solutions: &[Vec<i64>], seed: u64) {
    for solution in solutions {
        let value = |column: u32| match program.meanings[column as usize] {
            Meaning::Objective { var, .. } => Some(solution[var as usize]),
            meaning => meaning.value_in(solution),
        };
        for row in program.active.iter().chain(&program.waiting) {
            let terms = row.terms.iter().map(|&(column, factor)| Some(factor * value(column)?));
            let Some(sum) = terms.sum::<Option<i64>>() else { continue };
            let [lower, upper] = row.sides;
            let holds = lower.is_none_or(|side| side <= sum) && upper.is_none_or(|side| sum <= side);
            assert!(holds, "seed {seed}: {row:?} over {:?} cuts off {solution:?}", program.meanings);
        }
    }
}

pub(super) struct Case {
    pub(super) problem: Problem,
    cost: Option<Affine>,
    pub(super) fleets: Vec<Routes>,
}

impl Case {
    /// With the fleet of the model's `routes`, if it has any.
    pub(super) fn of(builder: &Builder) -> Self {
        let mut fleets = Vec::<Routes>::new();
        for declaration in builder.declarations() {
            match (declaration, fleets.last_mut()) {
                (Declaration::Fleet(Part::Routes { next, vehicle, .. }), _) => {
                    let is_depot = (0..next.len()).map(|node| node >= vehicle.len()).collect();
                    fleets.push(Routes {
                        next: next.clone(),
                        vehicles: vehicle.clone(),
                        is_depot,
                        loads: Vec::new(),
                    });
                }
                (Declaration::Fleet(Part::Loads { demands, capacities, .. }), Some(fleet)) => {
                    fleet.loads.push((demands.clone(), capacities.iter().copied().fold(0, i64::max)));
                }
                _ => {}
            }
        }
        Self { problem: builder.problem(), cost: builder.cost(), fleets }
    }
}

/// Searches the model. The first few solutions are only ruled out, so that the search goes deep without a ceiling.
pub(super) fn audit(Case { problem, cost, fleets }: Case, seed: u64, tally: &mut Tally) {
    let (variables, mut wanted) = (problem.store.variable_count(), Vec::new());
    enumerate(&mut problem.compile(Mode::Plain), variables, &mut wanted);
    let mut learner = Learner::with_limits(problem.compile(Mode::Learning), Limits::TINY);
    if wanted.len() > MAX_SOLUTIONS || learner.settle() != Settled::Fixpoint {
        return;
    }
    let Some(mut search) = BranchAndCut::new(
        &problem,
        &fleets,
        &learner,
        Setup { cost, seed, has_tiny_limits: seed % 4 < 2, ..Setup::default() },
    ) else {
        return;
    };
    let mut skipped = if seed.is_multiple_of(2) { 0 } else { 12 };
    let (mut rows, mut steps, mut last_bound) = (None, 0, i64::MIN);
    loop {
        steps += 1;
        assert!(steps < 500_000, "seed {seed}: the search does not end");
        let depth = learner.depth();
        let mut settled = learner.settle();
        if settled == Settled::Fixpoint {
            let (events, conflicts) = (learner.space.core.journal.events.len(), search.relaxation.conflicts);
            let decisions: Vec<Atom> = learner.decisions().collect();
            let result = search.propagate(&mut learner);
            let (relaxation, journal) = (&search.relaxation, &learner.space.core.journal);
            let count = (
                relaxation.program.active.len(),
                relaxation.program.waiting.len(),
                relaxation.program.open.len(),
            );
            if rows.replace(count) != Some(count) {
                check_rows(&relaxation.program, &wanted, seed);
            }
            if relaxation.conflicts > conflicts {
                let reason = relaxation.proof.last_conflict();
                assert!(
                    !wanted.iter().any(|solution| admits(solution, reason)),
                    "seed {seed}: {reason:?} is no conflict"
                );
                tally.conflicts += 1;
            } else if learner.depth() == depth {
                for event in journal.events.iter().skip(events) {
                    let Cause::Premises { start, end } = event.cause else { continue };
                    let reason = journal.premises(start, end);
                    let follows =
                        |solution: &Vec<i64>| !admits(solution, reason) || admits(solution, &[event.atom]);
                    assert!(
                        wanted.iter().all(follows),
                        "seed {seed}: {reason:?} does not imply {:?}",
                        event.atom
                    );
                    tally.fixings += 1;
                }
            }
            // A bound that has changed is this node's.
            if let (Some(cost), true) =
                (relaxation.program.cost(), relaxation.is_optimal && relaxation.bound != last_bound)
            {
                let least = relaxation.program.cost_at(relaxation.bound);
                let is_below =
                    |solution: &Vec<i64>| cost_of(cost, solution) < least && admits(solution, &decisions);
                assert!(!wanted.iter().any(is_below), "seed {seed}: {least} is no bound under {decisions:?}");
            }
            last_bound = relaxation.bound;
            let Some(result) = result else {
                if let Some(atom) = search.decision().or_else(|| first_open(learner.space.store())) {
                    assert!(
                        !learner.space.store().entails(atom) && !learner.space.store().refutes(atom),
                        "seed {seed}"
                    );
                    learner.decide(atom);
                    continue;
                }
                let solution = values(learner.space.store(), variables);
                assert!(wanted.contains(&solution), "seed {seed}: {solution:?} is not wanted");
                match cost.filter(|_| skipped == 0) {
                    Some(cost) => {
                        wanted.retain(|other| cost_of(cost, other) < cost_of(cost, &solution));
                        search.on_solution(&solution);
                        learner.add_clause(&[cost.at_most(cost_of(cost, &solution) - 1)]);
                    }
                    None => {
                        skipped -= u32::from(skipped > 0);
                        wanted.retain(|other| *other != solution);
                        let differs = |(var, &value)| Atom::new(var, Relation::NotEqual, value);
                        learner.add_clause(&solution.iter().enumerate().map(differs).collect::<Vec<_>>());
                    }
                }
                continue;
            };
            settled = result;
        }
        match settled {
            Settled::Learned => search.on_conflict(depth),
            Settled::Fixpoint => {}
            Settled::Exhausted | Settled::Interrupted => break,
        }
    }
    assert!(wanted.is_empty(), "seed {seed}: {:?} was lost", wanted[0]);
    tally.models += 1;
    tally.cuts.iter_mut().zip(search.relaxation.separator.tally()).for_each(|(total, count)| *total += count);
}
