//! Why there is no solution: a minimal set of constraints that conflict.

use std::fmt;

use super::builder::Search;
use super::instance::{Goal, Instance};
use super::learning::LearningSearch;
use super::outcome::{Stats, Status};
use super::tree::Tree;
use super::worker::{NO_COST, Pause, Turn, Worker};
use crate::model::{Model, Origin};
use crate::propagation::{Mode, Owner};
use crate::sorting::sort_by_key;

/// The nodes that one check may take at first. Harder checks are put off, and get more in a later pass.
const FIRST_BUDGET: u64 = 20_000;

/// The answer to "why is there no solution?". It prints like a compiler's diagnostic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// `Infeasible` if the constraints conflict, `Feasible` if the model has a solution, `Unknown` if time ran out first.
    pub status: Status,
    /// Constraints that cannot all hold within the declared domains.
    pub constraints: Vec<Origin>,
    /// Whether leaving out any one of them leaves a solution.
    pub is_minimal: bool,
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.status, self.constraints.len()) {
            (Status::Unknown, _) => {
                return writeln!(
                    f,
                    "note: the search stopped before it could tell whether there is a solution"
                );
            }
            (Status::Feasible | Status::Optimal, _) => return writeln!(f, "note: the model has a solution"),
            (_, 1) => writeln!(f, "error: no solution: this constraint cannot hold")?,
            (_, count) => writeln!(f, "error: no solution: these {count} constraints cannot all hold")?,
        }
        let width = self.constraints.iter().map(|origin| origin.line().to_string().len()).max().unwrap_or(1);
        let is_same_statement =
            |a: &Origin, b: &Origin| (a.file(), a.line(), a.text()) == (b.file(), b.line(), b.text());
        let mut sorted = self.constraints.clone();
        sort_by_key(&mut sorted, |origin| (origin.file(), origin.line(), origin.text()));
        for instances in sorted.chunk_by(is_same_statement) {
            let first = &instances[0];
            writeln!(f, "{:width$}--> {}:{}", "", first.file(), first.line())?;
            if !first.text().is_empty() {
                writeln!(f, "{:width$} | {}", first.line(), first.text())?;
            }
            for origin in instances {
                match (origin.label(), origin.bindings().as_str()) {
                    (None, "") => {}
                    (Some(note), "") | (None, note) => writeln!(f, "{:width$} = {note}", "")?,
                    (Some(label), bindings) => writeln!(f, "{:width$} = {label} ({bindings})", "")?,
                }
            }
        }
        if self.is_minimal {
            Ok(())
        } else {
            writeln!(f, "note: the search stopped early, so some of these may not be needed")
        }
    }
}

struct Checker {
    instance: Instance,
    is_kept: Vec<bool>,
}

impl Checker {
    /// Searches with the kept constraints only.
    fn check(&self, nodes: u64) -> Pause {
        let (instance, seed) = (&self.instance, self.instance.settings.seed);
        let mode = if instance.learns { Mode::Learning } else { Mode::Plain };
        let problem = instance.problem.subset(&|owner| self.is_kept[owner.0 as usize]);
        let Some(space) = problem.compile_until(mode, &instance.stop) else { return Pause::Stopped };
        let mut worker: Box<dyn Worker> = if instance.learns {
            Box::new(LearningSearch::over(space, instance, seed).restarting(instance))
        } else {
            Box::new(Tree::new(space, instance, seed, None))
        };
        let turn = Turn { until_nodes: nodes, until_work: u64::MAX, best_cost: NO_COST, best: None };
        worker.resume(&turn, &mut Stats::default())
    }

    /// Leaves out ever smaller runs of constraints while the rest still conflict, so that stopping
    /// at any time leaves a true conflict. Tells whether it came to a minimal one.
    fn shrink(&mut self) -> bool {
        let mut suspects: Vec<usize> = (0..self.is_kept.len()).collect();
        let (mut run, mut budget) = (suspects.len(), FIRST_BUDGET);
        while !suspects.is_empty() {
            budget = if run == 1 { budget.saturating_mul(4) } else { budget };
            run = run.div_ceil(2);
            let mut undecided = Vec::new();
            for group in suspects.chunks(run) {
                group.iter().for_each(|&constraint| self.is_kept[constraint] = false);
                let verdict = self.check(budget);
                group.iter().for_each(|&constraint| self.is_kept[constraint] = verdict != Pause::Exhausted);
                match verdict {
                    Pause::Stopped => return false,
                    Pause::Exhausted => {}
                    Pause::Solution if group.len() == 1 => {}
                    Pause::Solution | Pause::Yield => undecided.extend(group),
                }
            }
            suspects = undecided;
        }
        true
    }
}

impl<S> Search<'_, S> {
    /// Finds a minimal set of constraints that conflict. Of the settings it heeds the time limit,
    /// cancellation, the seed, learning and assumptions.
    pub fn explain_infeasibility(self) -> Diagnosis {
        let (builder, mut options) = (&self.model.builder, self.options);
        let (signal, settings) = (options.limits.stop_signal(), &mut options.settings);
        (settings.is_free, settings.strategy, settings.restarts) = (true, Default::default(), None);
        settings.threads = 1;
        let instance = Instance::new(builder, &options, None, Goal::Solve, signal.flag(), false);
        let mut checker = Checker { instance, is_kept: vec![true; builder.constraint_count()] };
        let status = match checker.check(u64::MAX) {
            Pause::Exhausted => Status::Infeasible,
            Pause::Solution => Status::Feasible,
            Pause::Yield | Pause::Stopped => Status::Unknown,
        };
        let is_minimal = status == Status::Infeasible && checker.shrink();
        let kept = (0..).zip(&checker.is_kept).filter(|entry| *entry.1 && status == Status::Infeasible);
        Diagnosis {
            status,
            constraints: kept.filter_map(|(owner, _)| builder.origin(Owner(owner))).collect(),
            is_minimal,
        }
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
