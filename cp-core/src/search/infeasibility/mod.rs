//! Why there is no solution: a minimal set of constraints and assumptions that conflict.

mod diagnosis;
mod shrink;

pub use self::diagnosis::Diagnosis;
use self::shrink::Shrinker;
use super::builder::Search;
use super::instance::{Goal, Instance};
use super::options::Options;
use super::outcome::Status;
use super::worker::Pause;
use crate::domain::{Atom, Relation};
use crate::model::{Builder, Model};
use crate::propagation::Owner;
use crate::sorting::sort_by_key;
use crate::view::IntVar;

/// The constraints of each source line. The largest groups come first, to be left out first.
fn statements(builder: &Builder) -> Vec<Vec<usize>> {
    let line_of =
        |member: usize| builder.origin(Owner(member as u32)).map(|origin| (origin.line(), origin.file()));
    let mut members: Vec<_> =
        (0..builder.constraint_count()).map(|member| (line_of(member), member)).collect();
    sort_by_key(&mut members, |member| member.0);
    let lines = members.chunk_by(|a, b| a.0 == b.0);
    let mut statements: Vec<Vec<usize>> =
        lines.map(|line| line.iter().map(|member| member.1).collect()).collect();
    sort_by_key(&mut statements, |members| !members.len());
    statements
}

/// An assumption by its position, and in the user's names if it is about one of the user's variables.
fn describe(builder: &Builder, position: usize, atom: Atom) -> String {
    let (var, name) = (atom.index(), builder.variable_name(atom.index()));
    if var == 0 || builder.is_helper(IntVar::internal(var)) || name.starts_with('_') {
        return format!("assumption {position}");
    }
    // A Boolean's atom is a bound, which reads better as its one value.
    let [min, max] = builder.problem.store.bounds_of(var);
    let is_one_value =
        [(Relation::AtMost, min), (Relation::AtLeast, max)].contains(&(atom.relation, atom.value));
    let relation = if is_one_value { Relation::Equal } else { atom.relation };
    format!("assumption {position}: {name} {} {}", relation.symbol(), builder.value_name(var, atom.value))
}

fn diagnose(builder: &Builder, mut options: Options) -> Diagnosis {
    let (signal, count) = (options.limits.stop_signal(), builder.constraint_count());
    options.settings = options.settings.for_questions();
    let mut shrinker =
        Shrinker::new(Instance::new(builder, &options, None, Goal::Solve, signal.flag(), false), count);
    let status = match shrinker.check(u64::MAX) {
        Pause::Exhausted => Status::Infeasible,
        Pause::Solution => Status::Feasible,
        Pause::Yield | Pause::Stopped => Status::Unknown,
    };
    let is_minimal =
        status == Status::Infeasible && shrinker.shrink(&statements(builder), &builder.scopes()).is_some();
    let is_blamed = |member: usize| status == Status::Infeasible && shrinker.is_kept[member];
    let constraints = (0..count).filter(|&member| is_blamed(member));
    let assumptions: Vec<usize> = (0..options.assumptions.len()).filter(|at| is_blamed(count + at)).collect();
    let assumed = |&at: &usize| (options.assumed_at[at], describe(builder, at, options.assumptions[at]));
    Diagnosis {
        status,
        constraints: constraints.filter_map(|member| builder.origin(Owner(member as u32))).collect(),
        assumed: assumptions.iter().map(assumed).collect(),
        assumptions,
        is_minimal,
    }
}

impl<S> Search<'_, S> {
    /// Finds a minimal set of constraints and assumptions that conflict. Of the other settings it heeds the
    /// time limit, cancellation, the seed, learning and the subproblem.
    pub fn explain_infeasibility(mut self) -> Diagnosis {
        // Phases are made for the whole model, and a closure among them would turn learning off.
        self.model.builder.plan.phases.clear();
        diagnose(&self.model.builder, self.options)
    }
}

impl<S> Model<S> {
    /// Finds a minimal set of constraints that conflict.
    ///
    /// ```
    /// use arcwise::{Builder, expr::{gt, lt}};
    ///
    /// let mut builder = Builder::new();
    /// let x = builder.int(0..10)?;
    /// builder.post_labelled("small", lt(x, 3))?;
    /// builder.post_labelled("positive", gt(x, 0))?;
    /// builder.post_labelled("large", gt(x, 6))?;
    /// let diagnosis = builder.build(|_| ()).explain_infeasibility();
    /// let labels: Vec<_> = diagnosis.constraints.iter().filter_map(|origin| origin.label()).collect();
    /// assert_eq!(labels, ["small", "large"]);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    pub fn explain_infeasibility(&mut self) -> Diagnosis {
        self.search().explain_infeasibility()
    }
}
