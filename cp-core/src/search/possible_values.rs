//! The values that each variable takes in some solution.
//!
//! One learning search answers question after question: "is there a solution with this variable in this range?"
//! Each other variable first tries a value that no solution has shown yet, so one answer settles many values.

use std::sync::Arc;

use super::builder::Search;
use super::instance::{Goal, Instance};
use super::learning::LearningSearch;
use super::options::{Limits, Options, Settings};
use super::outcome::{Stats, Status};
use super::portfolio;
use super::restarts::Restarting;
use super::worker::{Explorer, NODES_PER_TURN, Neighbourhood, Pause, Turn, Worker};
use crate::domain::{Atom, Domain, Store};
use crate::model::{Builder, Error, Model};
use crate::platform::{StopSignal, Stopwatch};
use crate::view::{Affine, IntVar, View};

/// The failures that the learning search gets for one question, about a tenth of a second.
/// A harder one goes to the whole portfolio, which has to be set up for it.
const FAILURES_PER_QUESTION: u64 = 5_000;

/// The failures after which a question goes on without the values that it wishes for: those of a first restart.
const FAILURES_FOR_WISHES: u64 = 50;

/// The result of [`Search::possible_values`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PossibleValues {
    /// `Feasible` if there is a solution, `Infeasible` if there is none, `Unknown` if a limit came first.
    pub status: Status,
    /// Whether every value has been settled. If not, [`of`](Self::of) may lack some.
    pub complete: bool,
    /// What ended the search, if a solution failed its check.
    pub error: Option<Error>,
    /// The work done.
    pub stats: Stats,
    /// The variables of the solution, ascending.
    variables: Vec<Values>,
}

/// What is known of one variable.
#[derive(Clone, Debug)]
struct Values {
    var: IntVar,
    /// Ranges of values that some solution has.
    shown: Vec<(i64, i64)>,
    /// Ranges of values that are neither shown nor ruled out, descending: they are settled from the least.
    open: Vec<(i64, i64)>,
}

impl Values {
    fn show(&mut self, value: i64) {
        let position = self.open.partition_point(|range| range.0 > value);
        let Some(&(first, last)) = self.open.get(position).filter(|range| value <= range.1) else { return };
        let rest = [(value + 1, last), (first, value - 1)];
        self.open.splice(position..=position, rest.into_iter().filter(|range| range.0 <= range.1));
        match self.shown.last_mut() {
            Some(range) if range.1 + 1 == value => range.1 = value,
            _ => self.shown.push((value, value)),
        }
    }
}

impl PossibleValues {
    /// The values that a variable of the solution, or a view of one, takes in some solution. A Boolean's are 0 and 1.
    ///
    /// # Panics
    /// If it is a helper, or of another model.
    #[track_caller]
    pub fn of(&self, x: impl View) -> Domain {
        self.image(x, |values| &values.shown)
    }

    /// The values that are neither in [`of`](Self::of) nor ruled out. There are some only if a limit came first.
    ///
    /// # Panics
    /// As [`of`](Self::of).
    #[track_caller]
    pub fn undecided(&self, x: impl View) -> Domain {
        self.image(x, |values| &values.open)
    }

    #[track_caller]
    fn image(&self, x: impl View, ranges: fn(&Values) -> &Vec<(i64, i64)>) -> Domain {
        let position = self.variables.partition_point(|values| values.var.index() < x.base().index());
        let values = self.variables.get(position).filter(|values| {
            (values.var.index(), values.var.origin()) == (x.base().index(), x.base().origin())
        });
        let values =
            values.expect("possible values are known only for the variables of this model's solution");
        let domain = Domain::from_ranges(ranges(values).iter().map(|range| range.0..=range.1));
        if domain.is_empty() {
            return domain;
        }
        let mut store = Store::new();
        let base = IntVar::internal(store.add_variable(&domain));
        store.domain(Affine { base, factor: x.factor(), shift: x.shift() })
    }
}

struct Inquiry<'a> {
    builder: &'a Builder,
    error: Option<Error>,
    instance: Arc<Instance>,
    search: Restarting<LearningSearch>,
    limits: Limits,
    signal: StopSignal,
    stats: Stats,
    solution: Vec<i64>,
    /// For each variable with open values, one of them.
    wishes: Vec<Atom>,
    rng: fastrand::Rng,
}

/// Gives a worker turns until it has an answer, a limit is reached, or it has had so many failures.
fn answer(
    worker: &mut dyn Worker,
    failures: u64,
    limits: &Limits,
    signal: &StopSignal,
    stats: &mut Stats,
) -> Pause {
    let until_failures = stats.failures.saturating_add(failures);
    loop {
        let nodes = limits.allowance(stats).min(NODES_PER_TURN);
        if nodes == 0 || signal.is_raised() {
            return Pause::Stopped;
        }
        let pause = worker.resume(&Turn::without_cost(stats.nodes + nodes), stats);
        if pause != Pause::Yield || stats.failures >= until_failures {
            return pause;
        }
    }
}

impl Inquiry<'_> {
    /// Looks for a solution in which the atoms hold, and keeps it.
    fn ask(&mut self, atoms: Vec<Atom>) -> Pause {
        let Self { instance, search, limits, signal, stats, solution, wishes, .. } = self;
        search.explorer.assume(atoms.clone());
        // The wishes are dropped when a conflict is due to them, or after a usual run's failures. In a tight
        // model that is almost always, so they also guide the runs that follow.
        wishes.iter().for_each(|wish| search.explorer.lean(IntVar::internal(wish.index()), wish.value));
        let wishes = Neighbourhood { retained: 0, atoms: wishes.clone(), is_guided: true };
        search.explorer.start_run(FAILURES_FOR_WISHES, Some(wishes));
        let patience = if instance.settings.has_tiny_limits { 1 } else { FAILURES_PER_QUESTION };
        let mut pause = answer(search, patience, limits, signal, stats);
        if pause == Pause::Solution {
            search.solution(solution);
        } else if pause == Pause::Yield {
            let mut worker = portfolio::assemble(&Arc::new(instance.restricted(&|_| true, atoms)));
            pause = answer(&mut *worker, u64::MAX, limits, signal, stats);
            worker.add_counts(stats);
            if pause == Pause::Solution {
                worker.solution(solution);
            }
        }
        if pause == Pause::Solution {
            stats.solutions += 1;
            self.error = self.builder.confirm(solution, None).err();
        }
        if self.error.is_some() { Pause::Stopped } else { pause }
    }

    /// Notes the values of the last solution, and wishes for others in the next.
    fn note_solution(&mut self, variables: &mut [Values]) {
        let root = self.search.explorer.learner.root_store();
        self.wishes.clear();
        for values in variables {
            values.show(self.solution[values.var.index()]);
            let unseen = self.rng.choice(&values.open).and_then(|&(first, last)| {
                let next = |from| root.next_value(values.var, from).filter(|&value| value <= last);
                next(self.rng.i64(first..=last)).or_else(|| next(first))
            });
            self.wishes.extend(unseen.map(|value| values.var.equals(value)));
        }
        // Random values in a random order, so that a wish that cannot be met holds up no others.
        self.rng.shuffle(&mut self.wishes);
    }

    /// Settles every open value, given a first solution. Tells whether no limit came first.
    fn settle(&mut self, variables: &mut [Values]) -> bool {
        self.note_solution(variables);
        // A variable that no constraint is about can take each value that its domain has at the root.
        let mut is_constrained = vec![false; self.solution.len()];
        for (_, form) in self.instance.problem.forms() {
            form.for_each_view(&mut |x| is_constrained[x.base.index()] = true);
        }
        for values in variables.iter_mut().filter(|values| !is_constrained[values.var.index()]) {
            let domain = self.search.explorer.learner.root_store().domain(values.var);
            (values.shown, values.open) =
                (domain.ranges().map(|range| range.into_inner()).collect(), Vec::new());
        }
        for position in 0..variables.len() {
            while let Some(&(first, last)) = variables[position].open.last() {
                let var = variables[position].var;
                match self.ask(vec![var.at_least(first), var.at_most(last)]) {
                    Pause::Solution => self.note_solution(variables),
                    Pause::Exhausted => drop(variables[position].open.pop()),
                    Pause::Yield | Pause::Stopped => return false,
                }
            }
        }
        true
    }
}

fn possible_values(builder: &Builder, mut options: Options) -> PossibleValues {
    let (started, signal) = (Stopwatch::start(), options.limits.stop_signal());
    let unsettled = |&var: &IntVar| {
        let open = builder.problem.store.domain(var).ranges().rev().map(|range| range.into_inner()).collect();
        Values { var, shown: Vec::new(), open }
    };
    let mut variables: Vec<Values> = builder.solution_vars.iter().map(unsettled).collect();
    options.given.append(&mut options.assumptions);
    options.settings = Settings { learning: Some(true), ..options.settings.for_questions() };
    let instance = Arc::new(Instance::new(builder, &options, None, Goal::Solve, signal.flag(), false));
    let (mut status, mut complete, mut error, mut stats) = (Status::Unknown, false, None, Stats::default());
    if let Some(search) = LearningSearch::new(&instance, instance.settings.seed) {
        let (search, solution) = (search.restarting(&instance), vec![0; instance.variable_count()]);
        let mut inquiry = Inquiry {
            builder,
            error: None,
            wishes: Vec::new(),
            rng: fastrand::Rng::with_seed(instance.settings.seed),
            instance,
            search,
            limits: options.limits,
            signal,
            stats,
            solution,
        };
        (status, complete) = match inquiry.ask(Vec::new()) {
            Pause::Solution => (Status::Feasible, inquiry.settle(&mut variables)),
            Pause::Exhausted => (Status::Infeasible, true),
            Pause::Yield | Pause::Stopped => (Status::Unknown, false),
        };
        (stats, error) = (inquiry.stats, inquiry.error);
        inquiry.search.add_counts(&mut stats);
    }
    if complete {
        variables.iter_mut().for_each(|values| values.open.clear());
    }
    PossibleValues {
        status,
        complete,
        error,
        stats: Stats { elapsed: started.elapsed(), ..stats },
        variables,
    }
}

impl<S> Search<'_, S> {
    /// Finds for each variable exactly the values that it takes in some solution, whatever the objective.
    /// It runs on one thread, and heeds the limits, the seed, the assumptions and the subproblem.
    ///
    /// ```
    /// use arcwise::expr::eq;
    ///
    /// let mut model = arcwise::model! { var x, y, z in 0..3; x != y; y != z; x != z; y < z; }?;
    /// let vars = model.vars();
    /// let possible = model.search().assume([eq(vars.x, 1)])?.possible_values();
    /// assert!(possible.complete && possible.of(vars.z).values().eq([2]));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    pub fn possible_values(mut self) -> PossibleValues {
        self.model.builder.plan.phases.clear();
        possible_values(&self.model.builder, self.options)
    }
}

impl<S> Model<S> {
    /// Finds for each variable exactly the values that it takes in some solution.
    pub fn possible_values(&mut self) -> PossibleValues {
        self.search().possible_values()
    }
}
