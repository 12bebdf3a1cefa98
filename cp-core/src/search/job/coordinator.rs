//! Rank 0's worker, which stands for the threads of all ranks at one objective.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::completer::{Completer, Failure};
use super::frontier::to_plain;
use super::ledger::Ledger;
use super::link::out_of_step;
use super::messages::{Message, Report, Start};
use super::progress::{Best, Progress};
use super::question::prepare;
use super::rank::Rank;
use super::team::Team;
use crate::model::{Assignment, Builder, Error};
use crate::platform::StopFlag;
use crate::presolve::Postsolve;
use crate::search::instance::{Goal, Instance};
use crate::search::options::Options;
use crate::search::outcome::Stats;
use crate::search::run::{Stage, objectives};
use crate::search::worker::{NO_COST, Pause, Turn, Worker};
use crate::view::{Affine, IntVar, View};

/// Solutions that wait for a checkpoint force one once they have so many values, about 32 MB.
const MAX_UNSAVED_VALUES: usize = 1 << 22;

pub(super) struct Coordinator {
    team: Rc<RefCell<Team>>,
    instance: Arc<Instance>,
    postsolve: Option<Arc<Postsolve>>,
    /// The model's variables of the solution, and the costs of all objectives.
    solution_vars: Vec<IntVar>,
    costs: Vec<Affine>,
    stop: Arc<StopFlag>,
    ledger: Ledger,
    /// This rank's own threads, while the ranks search.
    own: Option<Rank>,
    /// Whether the books are of the same instance as the reports. Presolve may have been stopped on this rank alone.
    is_sound: bool,
    is_cancelled: bool,
    completer: Completer,
    /// The solutions of an enumeration that have yet to be handed over. The last `unsaved` wait for a checkpoint.
    waiting: VecDeque<Vec<i64>>,
    unsaved: usize,
    skipped: u64,
    /// The solution that was last handed over, and its cost.
    latest: Vec<i64>,
    latest_cost: i64,
}

/// Starts the objective at this position on all ranks, unless an earlier run has settled it.
pub(super) fn start(
    shared: &Rc<RefCell<Team>>,
    builder: &Builder,
    options: &Options,
    (stage, goal): (usize, Goal),
    stop: &Arc<StopFlag>,
) -> Stage<'static> {
    let (mut options, team) = (options.clone(), &mut *shared.borrow_mut());
    let is_proved = std::mem::take(&mut team.is_stage_proved);
    if stage > team.progress.stage {
        // If the gap limit has ended the last objective, a later run must go on with that one.
        team.checkpoint.take_if(|_| !is_proved);
        team.progress = Progress::new(stage, team.progress.best.take());
    }
    // Presolve keeps the hinted solution, and workers look near it.
    if let Some(best) = &team.progress.best {
        options.hints =
            builder.solution_vars.iter().zip(&best.values).map(|(var, &value)| var.equals(value)).collect();
    }
    let costs: Vec<Affine> =
        objectives(builder, &options, goal).iter().map(|objective| objective.cost).collect();
    let open = if stage == team.progress.stage { team.progress.open.clone() } else { Vec::new() };
    let threads = team.threads.iter().sum();
    let mut first_thread = team.threads[0];
    for rank in team.followers().into_iter().filter(|_| !open.is_empty()) {
        let (given, hints) = (to_plain(&options.given), to_plain(&options.hints));
        team.peers.send(rank, &Message::Start(Start { stage, given, hints, first_thread, threads }));
        first_thread += team.threads[rank];
    }
    let prepared = prepare(builder, &options, (costs.get(stage).copied(), goal), stop, threads);
    let (instance, postsolve) = (Arc::clone(&prepared.instance), prepared.instance.postsolve.clone());
    let least_cost = if stage == team.progress.stage { team.progress.least_cost } else { i64::MIN };
    let own = (!open.is_empty())
        .then(|| Rank::start(&prepared, &builder.solution_vars, 0..team.threads[0], team.threads.len()));
    let mut coordinator = Coordinator {
        team: Rc::clone(shared),
        ledger: Ledger::new(&instance, team.threads.len(), &open, team.progress.count, least_cost),
        instance: Arc::clone(&instance),
        postsolve: postsolve.clone(),
        solution_vars: builder.solution_vars.clone(),
        costs,
        stop: Arc::clone(stop),
        own,
        is_sound: true,
        is_cancelled: false,
        completer: Completer::new(&instance, stop),
        waiting: VecDeque::new(),
        unsaved: 0,
        skipped: 0,
        latest: Vec::new(),
        latest_cost: NO_COST,
    };
    if let Some(best) = team.progress.best.as_ref().filter(|_| prepared.fits) {
        let limit = best.costs.get(stage).map_or(NO_COST, |cost| cost + 1);
        let (values, whole) = (best.values.clone(), best.whole.clone());
        let agrees = builder
            .solution_vars
            .iter()
            .zip(&values)
            .all(|(var, value)| whole.get(var.index()) == Some(value));
        let whole = Some(whole).filter(|whole| agrees && coordinator.completer.confirms(whole, limit));
        if let Some(solution) = whole.or_else(|| coordinator.complete(team, &values, limit)) {
            coordinator.ledger.offer(solution);
        }
    }
    // Without the stored solution, a finished tree would pass for a proof that there is none.
    if !prepared.fits || team.progress.best.is_some() && coordinator.ledger.best.is_none() {
        instance
            .fault
            .get()
            .cloned()
            .or_else(|| instance.memory.error())
            .into_iter()
            .for_each(|error| team.fail(error));
    }
    coordinator.is_sound = !stop.is_raised() && team.error.is_none();
    Stage { instance, postsolve, presolve: prepared.presolve, worker: Box::new(coordinator) }
}

impl Coordinator {
    /// The solution of the instance that has these values by position, and costs less than `limit`.
    /// If there is none, the search has been stopped or the team has an error.
    fn complete(&mut self, team: &mut Team, values: &[i64], limit: i64) -> Option<Vec<i64>> {
        let completed = self.completer.complete(&self.solution_vars, values, limit);
        if let Err(Failure::RuledOut) = completed {
            team.error = team.checkpoint.as_ref().map(|checkpoint| checkpoint.wrong_solution());
        }
        completed.ok()
    }

    /// A solution of the instance as a checkpoint holds it.
    fn stored(&self, values: &[i64]) -> Best {
        let mut values = values.to_vec();
        self.postsolve.iter().for_each(|postsolve| postsolve.restore(&mut values));
        Best {
            values: self.solution_vars.iter().map(|var| values[var.index()]).collect(),
            costs: self.costs.iter().map(|&cost| Assignment(&values).value(cost)).collect(),
            whole: if self.instance.declarations.is_empty() { Vec::new() } else { values },
        }
    }

    /// Brings the team's progress up to date, and its checkpoint if it has one.
    fn save(&mut self, team: &mut Team) {
        if !self.is_sound {
            return;
        }
        let (ledger, progress) = (&self.ledger, &mut team.progress);
        (progress.open, progress.count, progress.least_cost) =
            (ledger.open(), ledger.count, ledger.least_cost);
        progress.best = ledger.best.as_deref().map(|best| self.stored(best));
        let unsaved = self.waiting.range(self.waiting.len() - self.unsaved..);
        let unsaved: Vec<_> = unsaved.map(|values| self.stored(values).values).collect();
        match team.checkpoint.as_mut().map(|checkpoint| checkpoint.write(progress, &unsaved)) {
            Some(Err(error)) => {
                self.is_sound = false;
                team.fail(error);
            }
            _ => self.unsaved = 0,
        }
    }

    fn enter(&mut self, team: &mut Team, rank: usize, mut report: Report) {
        self.is_cancelled |= report.is_cancelled;
        // As in any search, running out of memory is an error only while nothing has been found.
        if let Some(fault) =
            report.fault.take().filter(|_| self.ledger.best.is_none() && !self.ledger.is_exhausted())
        {
            let error = fault.into_error();
            team.fail(if rank == 0 {
                error
            } else {
                Error::new(error.kind(), format!("on rank {rank}, {error}"))
            });
        }
        if self.is_sound && !report.is_cancelled {
            self.unsaved += if team.checkpoint.is_some() { report.solutions.len() } else { 0 };
            self.waiting.extend(report.solutions.drain(..));
            self.ledger.enter(rank, report);
        }
    }

    /// Waits a moment, answers the reports that are due, and writes the checkpoint if that is.
    fn serve(&mut self, team: &mut Team) {
        if let Some(mut own) = self.own.take() {
            if own.wait() {
                self.enter(team, 0, own.report());
                own.apply(self.ledger.reply(0));
            }
            self.own = Some(own);
        }
        // Each rank has at most one report on its way, so this is one pass over all.
        for _ in 1..team.threads.len() {
            match team.peers.poll() {
                None => break,
                Some((rank, Ok(Message::Report(report)))) => {
                    self.enter(team, rank, report);
                    team.peers.send(rank, &Message::Reply(self.ledger.reply(rank)));
                }
                Some((rank, other)) => {
                    team.threads[rank] = 0;
                    team.fail(other.err().unwrap_or_else(|| out_of_step(rank)));
                }
            }
        }
        let must_save = self.unsaved * self.instance.variable_count() > MAX_UNSAVED_VALUES
            || self.unsaved > 0 && self.ledger.is_exhausted();
        if team.checkpoint.as_ref().is_some_and(|checkpoint| must_save || checkpoint.is_due(self.unsaved > 0))
        {
            self.save(team);
        }
    }

    /// Makes the next solution that is due the latest, and tells whether there is one.
    fn hand_over(&mut self, team: &mut Team) -> bool {
        if self.ledger.best_cost < self.latest_cost {
            (self.latest, self.latest_cost) =
                (self.ledger.best.clone().unwrap_or_default(), self.ledger.best_cost);
            return true;
        }
        while team.error.is_none() && !self.stop.is_raised() {
            let (values, is_replayed) = match team.replay.as_mut().map(|replay| replay.next()) {
                Some(Ok(Some(values))) => (values, true),
                Some(end) => {
                    (team.replay, team.error) = (None, end.err());
                    continue;
                }
                None if self.waiting.len() > self.unsaved => {
                    (self.waiting.pop_front().unwrap_or_default(), false)
                }
                None => break,
            };
            if team.to_skip > 0 {
                (team.to_skip, self.skipped) = (team.to_skip - 1, self.skipped + 1);
            } else if let Some(values) =
                if is_replayed { self.complete(team, &values, NO_COST) } else { Some(values) }
            {
                self.latest = values;
                return true;
            }
        }
        false
    }

    fn work_and_solutions(&self) -> Stats {
        let solutions = if self.instance.goal == Goal::Count { self.ledger.count } else { self.skipped };
        Stats { solutions, ..self.ledger.work() }
    }
}

impl Worker for Coordinator {
    fn resume(&mut self, _: &Turn<'_>, stats: &mut Stats) -> Pause {
        let shared = Rc::clone(&self.team);
        let team = &mut *shared.borrow_mut();
        let pause = if self.hand_over(team) {
            stats.solutions = self.skipped;
            return Pause::Solution;
        } else if team.error.is_some() || self.stop.is_raised() {
            Pause::Stopped
        } else if self.ledger.is_exhausted() {
            team.is_stage_proved = true;
            Pause::Exhausted
        } else if self.is_cancelled {
            Pause::Stopped
        } else {
            self.serve(team);
            Pause::Yield
        };
        *stats = self.work_and_solutions();
        pause
    }

    fn solution(&self, values: &mut [i64]) {
        values.copy_from_slice(&self.latest);
    }

    /// The caller's thread only keeps the books.
    fn work(&self) -> u64 {
        0
    }

    /// The books' bound may rest on a solution that the caller does not have yet.
    fn least_cost(&self) -> i64 {
        let Ledger { least_cost, best_cost, .. } = self.ledger;
        if self.ledger.is_exhausted() { best_cost } else { least_cost.min(best_cost) }
    }

    fn core(&self) -> Option<Vec<usize>> {
        self.ledger.core.clone()
    }

    /// The checkpoint is written before the others are waited for, since one of them may have been killed.
    fn finish(&mut self, stats: &mut Stats) {
        let shared = Rc::clone(&self.team);
        let team = &mut *shared.borrow_mut();
        if let Some(mut own) = self.own.take() {
            self.enter(team, 0, own.report());
            self.save(team);
            self.ledger.set_work(0, own.finish());
            let followers = team.followers().len();
            let mut left = followers;
            while left > 0 {
                match team.peers.wait() {
                    (rank, Ok(Message::Report(report))) => {
                        self.enter(team, rank, report);
                        team.peers.send(rank, &Message::Stop);
                        continue;
                    }
                    (rank, Ok(Message::Stopped(work))) => self.ledger.set_work(rank, work),
                    (rank, other) => {
                        team.threads[rank] = 0;
                        team.fail(other.err().unwrap_or_else(|| out_of_step(rank)));
                    }
                }
                left -= 1;
            }
            if followers > 0 {
                self.save(team);
            }
        }
        *stats = self.work_and_solutions();
    }
}
