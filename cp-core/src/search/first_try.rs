//! A short learning search of a small model as it stands. If that settles it, presolve and the portfolio would only
//! have added to the time.

use std::collections::VecDeque;

use super::instance::Instance;
use super::learning::LearningSearch;
use super::options::Limits;
use super::outcome::Stats;
use super::worker::{NO_COST, NODES_PER_TURN, Pause, Turn, Worker};
use crate::encode::Problem;
use crate::form::Form;
use crate::model::Assignment;
use crate::propagation::Mode;

/// About a millisecond. Presolving a model of the sizes below takes up to a tenth of that, so it costs a longer search little.
const MAX_WORK: u64 = 1_000_000;

/// A Sudoku, or 25 queens pair by pair. The size counts constraints and the entries of their data. Laying out more would
/// use up much of the work.
const MAX_VARIABLES: usize = 128;
const MAX_SIZE: usize = 1000;

/// Declared parts that expand beyond this cannot be of that size, and are not lowered to find out.
const MAX_EXPANSION: u64 = 20_000;

/// The sum of the domains' widths. It bounds the steps of a propagation that creeps, which presolve might have spared.
const MAX_WIDTH: u64 = 1 << 14;

/// A search that is over, and hands out what it found.
pub(super) struct Settled {
    /// In the order that they were found.
    solutions: VecDeque<Vec<i64>>,
    current: Vec<i64>,
    ending: Pause,
    core: Option<Vec<usize>>,
    least_cost: i64,
    stats: Stats,
}

fn is_small(problem: &Problem) -> bool {
    let store = &problem.store;
    let widths =
        (0..store.variable_count()).map(|var| store.bound_of(var, 1).abs_diff(store.bound_of(var, 0)));
    let data = problem.stored().map(|form| match form {
        Form::DataElement { values, .. } => values.len(),
        Form::Table { rows, .. } => rows.len(),
        Form::Regular { views, dfa } => views.len() * dfa.transitions.len(),
        // Nothing is known of what a user's propagator costs, and presolve leaves its model alone anyway.
        Form::Opaque { .. } => MAX_SIZE,
        Form::Linear(_)
        | Form::Clause(_)
        | Form::Literal { .. }
        | Form::InDomain(..)
        | Form::Parity(_)
        | Form::Product { .. }
        | Form::Square { .. }
        | Form::Absolute { .. }
        | Form::Maximum { .. }
        | Form::Element { .. }
        | Form::AllDifferent { .. }
        | Form::Circuit { .. }
        | Form::Inverse { .. }
        | Form::Lex { .. }
        | Form::Cardinality { .. }
        | Form::DistinctAtMost { .. }
        | Form::BinPacking { .. }
        | Form::Cumulative { .. }
        | Form::Disjunctive { .. }
        | Form::Transits { .. } => 0,
    });
    store.variable_count() <= MAX_VARIABLES
        && problem.forms().len() <= MAX_SIZE
        && problem.forms().len() + data.sum::<usize>() <= MAX_SIZE
        && widths.fold(0, u64::saturating_add) <= MAX_WIDTH
}

/// Any setting that asks for a certain search, or counts its steps, rules the try out.
fn suits(instance: &Instance, limits: &Limits) -> bool {
    let settings = &instance.settings;
    instance.learns
        && !(instance.enumerates() || instance.has_neighbourhoods() || settings.has_tiny_limits)
        && (settings.threads, settings.presolve, settings.forced) == (1, None, None)
        && (limits.nodes, limits.failures, limits.gap) == (None, None, None)
        && instance.problem.store.variable_count() <= MAX_VARIABLES
        && instance.declarations.parts().map(|part| part.expansion()).fold(0, u64::saturating_add)
            <= MAX_EXPANSION
}

/// `None` leaves no trace, so the search that follows is the same as without the try.
pub(super) fn first_try(instance: &Instance, limits: &Limits) -> Option<Settled> {
    if !suits(instance, limits) {
        return None;
    }
    let lowered = (!instance.declarations.is_empty()).then(|| {
        let mut lowered = instance.clone();
        lowered.lower(&instance.stop);
        lowered
    });
    let instance =
        Some(lowered.as_ref().unwrap_or(instance)).filter(|instance| is_small(&instance.problem))?;
    let space = instance.compile(Mode::Learning)?;
    let mut search = LearningSearch::over(space, instance, instance.settings.seed).restarting(instance);
    let (mut solutions, mut stats, mut best_cost) = (VecDeque::<Vec<i64>>::new(), Stats::default(), NO_COST);
    let ending = loop {
        let (until_nodes, best) = (stats.nodes + NODES_PER_TURN, solutions.back().map(Vec::as_slice));
        match search.resume(&Turn { until_nodes, until_work: MAX_WORK, best_cost, best }, &mut stats) {
            Pause::Solution => {
                let mut values = vec![0; instance.variable_count()];
                search.solution(&mut values);
                let cost = instance.cost.map(|cost| Assignment(&values).value(cost));
                solutions.push_back(values);
                let Some(cost) = cost else { break Pause::Stopped };
                best_cost = cost;
            }
            Pause::Exhausted => break Pause::Exhausted,
            Pause::Stopped => return None,
            Pause::Yield => {}
        }
        if search.work() >= MAX_WORK {
            return None;
        }
    };
    search.add_counts(&mut stats);
    let least_cost = instance.cost.map_or(0, |cost| instance.problem.store.min(cost));
    Some(Settled { solutions, current: Vec::new(), ending, core: search.core(), least_cost, stats })
}

impl Settled {
    /// A search that could not start.
    pub(super) fn stopped(instance: &Instance) -> Self {
        let least_cost = instance.cost.map_or(0, |cost| instance.problem.store.min(cost));
        let (solutions, stats) = (VecDeque::new(), Stats::default());
        Self { solutions, current: Vec::new(), ending: Pause::Stopped, core: None, least_cost, stats }
    }
}

impl Worker for Settled {
    fn resume(&mut self, _: &Turn<'_>, stats: &mut Stats) -> Pause {
        stats.absorb(&std::mem::take(&mut self.stats));
        let Some(next) = self.solutions.pop_front() else { return self.ending };
        self.current = next;
        Pause::Solution
    }

    fn solution(&self, values: &mut [i64]) {
        values.copy_from_slice(&self.current[..values.len()]);
    }

    fn work(&self) -> u64 {
        0
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn core(&self) -> Option<Vec<usize>> {
        self.core.clone()
    }
}
