//! Searches a program, in wider and wider ranges if some had to be guessed, and reports what it finds.

mod settings;
mod stage;

use std::{mem, time::Instant};

use arcwise_core::search::{CancelToken, Search, Stats};
use rustc_hash::{FxHashMap, FxHashSet};
use stage::Stage;

use crate::{
    options::Options,
    output,
    program::{Goal, Program},
    ranges::{Ceilings, Found, Guess, Ranges},
    report::Report,
    source::{Message, Result},
    translate::{Translation, Values, locate, translate, translate_within_ranges},
};

/// How a run ended.
pub enum Verdict {
    /// The model as written has no other solution, or no better one.
    Complete,
    /// A limit was reached.
    Stopped,
    /// There is nothing left to try, and yet nothing is proved, for this reason.
    Unsettled(Message),
}

pub struct Solver<'a> {
    program: &'a Program,
    options: &'a Options,
    report: &'a Report,
    token: &'a CancelToken,
    started: Instant,
    /// After how many solutions to stop.
    wanted: Option<u64>,
    /// Whether several solutions of a model without an objective are wanted.
    enumerates: bool,
    solution_count: u64,
    found: Found,
    /// The solutions that were listed by a search that another may follow, which would find them again.
    listed: FxHashSet<Vec<i64>>,
    /// A solution with an objective beyond this magnitude shows that there is no best one.
    objective_radius: Option<i64>,
}

impl<'a> Solver<'a> {
    pub fn new(
        program: &'a Program,
        options: &'a Options,
        report: &'a Report,
        token: &'a CancelToken,
        started: Instant,
    ) -> Self {
        let has_objective = program.goal.objective().is_some();
        let wanted = match options.num_solutions {
            Some(count) => Some(count).filter(|&count| count > 0),
            None => (!has_objective && !options.all_solutions).then_some(1),
        };
        Self {
            program,
            options,
            report,
            token,
            started,
            wanted,
            enumerates: !has_objective && wanted != Some(1),
            solution_count: 0,
            found: Found::default(),
            listed: FxHashSet::default(),
            objective_radius: None,
        }
    }

    pub fn solve(mut self) -> Result<Verdict> {
        let (program, mut ceilings, mut round) = (self.program, Ceilings::new(self.program), 0);
        loop {
            let fitted = translate_within_ranges(program, &mut ceilings, self.found, round, self.enumerates)?;
            if round == 0 {
                self.objective_radius = fitted.objective_radius;
            }
            if let Some(verdict) = self.search(fitted.translation, fitted.guesses.is_empty())? {
                return Ok(verdict);
            }
            if fitted.guesses.is_empty() {
                return Ok(self.complete());
            }
            let ranges = Ranges::infer(program, &ceilings, self.found);
            let doubts = ranges.doubts(&fitted.guesses);
            round += 1;
            if doubts.is_empty() || self.relaxation_is_exhausted(&ranges, &doubts)? {
                return Ok(self.complete());
            }
            let next: FxHashMap<usize, i64> =
                ranges.guess(round).1.iter().map(|guess| (guess.variable, guess.limit)).collect();
            if doubts.iter().all(|doubt| next.get(&doubt.variable).is_some_and(|&limit| limit <= doubt.limit))
            {
                return Ok(self.unsettled(doubts[0]));
            }
        }
    }

    fn complete(&self) -> Verdict {
        self.report.update_statistics(|statistics| statistics.bound = statistics.objective);
        Verdict::Complete
    }

    fn unsettled(&self, Guess { variable, limit }: Guess) -> Verdict {
        let text =
            format!("this variable was searched only within ±{limit}, and there may be solutions beyond");
        Verdict::Unsettled(Message::new(self.program.variables[variable].offset, text))
    }

    fn prepare<'m>(&self, translation: &'m mut Translation) -> Result<Search<'m, Values>> {
        let search = translation.model.search().hints(translation.hints.clone());
        let search = search.map_err(|error| locate(self.program, &error))?;
        let relaxed = translation.relaxed.clone();
        Ok(settings::configure(search, self.program, self.options, relaxed).cancel_on(self.token))
    }

    /// Reports the new solutions within some ranges. There is no verdict yet if it has found them all.
    /// The ranges are `exact` if nothing was guessed.
    fn search(&mut self, mut translation: Translation, is_exact: bool) -> Result<Option<Verdict>> {
        let is_default = !self.options.free_search && !self.options.no_learning;
        let mut stage = if self.enumerates && is_default { Stage::Plain } else { Stage::Last };
        let verdict = loop {
            let (work, is_exhausted) = self.run(&mut translation, stage, is_exact)?;
            let has_enough = Some(self.solution_count) == self.wanted;
            if let Some(verdict) = self.unbounded() {
                break Some(verdict);
            } else if is_exhausted && (is_exact || !has_enough) {
                break None;
            }
            match stage.next(&work) {
                Some(next) if !has_enough && !self.token.is_cancelled() => stage = next,
                _ => break Some(Verdict::Stopped),
            }
        };
        if is_exact || verdict.is_some() {
            // The process is about to end, and freeing a large model piece by piece would only delay that.
            mem::forget(translation);
        }
        Ok(verdict)
    }

    /// Reports the new solutions of one search. Returns its work, and whether it has found them all.
    fn run(&mut self, translation: &mut Translation, stage: Stage, is_exact: bool) -> Result<(Stats, bool)> {
        let (sizes, earlier) = (translation.sizes, self.solution_count);
        let search = self.prepare(translation)?;
        let mut solutions = self.limit(search, stage, is_exact).solutions();
        self.report.update_statistics(|statistics| statistics.start_search(sizes));
        self.log(|| format!("{sizes}, ready"));
        let is_last = is_exact && stage == Stage::Last;
        while let Some(values) = solutions.next() {
            self.add_solution(values, solutions.objective(), !is_last);
            // The search counts only its own solutions towards the limit.
            if (earlier > 0 && Some(self.solution_count) == self.wanted) || self.unbounded().is_some() {
                break;
            }
        }
        self.report.update_statistics(|statistics| {
            statistics.set_work(solutions.stats());
            statistics.bound = solutions.bound().filter(|_| is_exact);
        });
        if let Some(error) = solutions.error() {
            return Err(locate(self.program, error));
        }
        let result = (solutions.stats(), solutions.is_complete());
        if is_last {
            mem::forget(solutions);
        }
        Ok(result)
    }

    /// Adds the settings that differ among the searches of one run.
    fn limit<'m>(&self, mut search: Search<'m, Values>, stage: Stage, is_exact: bool) -> Search<'m, Values> {
        let (solutions, failures) = stage.limits().unzip();
        if let Some(limit) = self.wanted.into_iter().chain(solutions).min() {
            search = search.solution_limit(limit);
        }
        if let Some(limit) = failures {
            search = search.failure_limit(limit);
        }
        if stage == Stage::Learning {
            search = search.learning(true);
        }
        // A bound within guessed ranges says nothing of the gap.
        if let Some(gap) = self.options.gap.filter(|_| is_exact) {
            search = search.gap_limit(gap);
        }
        // Plain search could only step through a guessed range where presolve solves the equations over it.
        // Under learning it is asked for even on a small model, whose time all goes to starting the process.
        let learns = !self.enumerates && !self.options.no_learning;
        if (learns || !is_exact) && !self.options.no_presolve {
            search = search.presolve(true);
        }
        if self.options.statistics {
            let report = self.report.clone();
            search = search.progress(move |progress| {
                report.update_statistics(|statistics| {
                    statistics.set_work(progress.stats);
                    statistics.bound = progress.bound.filter(|_| is_exact);
                });
            });
        }
        search
    }

    fn add_solution(&mut self, values: Values, objective: Option<i64>, may_recur: bool) {
        if self.enumerates && may_recur {
            self.found.magnitude =
                values.iter().map(|value| value.abs()).fold(self.found.magnitude, i64::max);
            if !self.listed.insert(values.clone()) {
                return;
            }
        } else if self.listed.contains(&values) {
            return;
        }
        self.solution_count += 1;
        self.found.objective = objective;
        let options = self.options;
        let prints_each = options.all_solutions || options.intermediate || options.num_solutions.is_some();
        self.report.add_solution(values, prints_each);
        self.report.update_statistics(|statistics| {
            (statistics.solutions, statistics.objective) = (self.solution_count, objective);
        });
        self.log(|| objective.map_or("a solution".to_owned(), |value| format!("objective {value}")));
    }

    fn unbounded(&self) -> Option<Verdict> {
        let best = self.found.objective?;
        let gain = if matches!(self.program.goal, Goal::Minimize(_)) { -best } else { best };
        let text = "the objective is unbounded: every solution has a better one";
        (gain > self.objective_radius?)
            .then(|| Verdict::Unsettled(Message::new(self.program.goal_offset, text)))
    }

    /// Whether the model has no further solution even without the variables in doubt.
    fn relaxation_is_exhausted(&self, ranges: &Ranges<'_>, doubts: &[Guess]) -> Result<bool> {
        let needed =
            self.program.shown_terms().filter(|_| self.enumerates).chain(self.program.goal.objective());
        let translated = ranges
            .relaxation(doubts, needed)
            .and_then(|relaxation| translate(self.program, relaxation, self.enumerates).ok());
        let Some(mut translation) = translated else { return Ok(false) };
        let sizes = translation.sizes;
        let mut solutions = self.prepare(&mut translation)?.solutions();
        let is_exhausted = solutions.all(|values| self.listed.contains(&values)) && solutions.is_complete();
        self.report.update_statistics(|statistics| {
            statistics.start_search(sizes);
            statistics.set_work(solutions.stats());
        });
        Ok(is_exhausted)
    }

    fn log(&self, event: impl FnOnce() -> String) {
        if self.options.verbose {
            output::log(format_args!("% {} after {:.1?}", event(), self.started.elapsed()));
        }
    }
}
