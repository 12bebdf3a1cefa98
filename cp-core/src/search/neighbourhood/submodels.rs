//! Rounds that search a small copy of what they free.
//!
//! Inside the whole model, each conflict of a round goes through every premise that a long sum rests on, and each
//! solution sends the learner back to the root. Here a plain space holds the premises, and a learner of its own
//! searches the rest. What that learns ends with the round, but the round costs only as much as its part.

use std::sync::Arc;

use super::extract::Extractor;
use super::nest::Nest;
use crate::propagation::{Fixpoint, Mode, Space};
use crate::search::instance::{Instance, setup_work};
use crate::search::learning::LearningSearch;
use crate::search::outcome::Stats;
use crate::search::worker::{Explorer, NO_COST, Neighbourhood, Pause, RunEnd, Turn, Worker};
use crate::view::{Affine, IntVar, image};

/// The work of a propagator's run in the plain space, and of setting up a learner besides its constraints.
const PROPAGATION_WORK: u64 = 100;
const LEARNER_WORK: u64 = 30_000;

/// The search of one round.
struct Submodel {
    search: LearningSearch,
    cost: Affine,
    /// The best solution, by variable of the copy.
    values: Vec<i64>,
}

pub(super) struct Submodels {
    instance: Arc<Instance>,
    extractor: Extractor,
    /// It has no bound on the cost, so the premises of any solution hold in it.
    space: Space,
    /// For each level of premises in the space, the number of premises up to its end and the depth before it.
    levels: Vec<(usize, usize)>,
    round: Option<Submodel>,
    /// The best solution that it knows, which the others may not have been told of yet, and its cost.
    pub(super) best: Vec<i64>,
    pub(super) best_cost: i64,
    /// Apart from that of the extractor and of the present round.
    work: u64,
}

impl Submodels {
    /// `None` if the constraints cannot be copied, or if propagation at the root fails or is interrupted.
    #[inline(never)]
    pub(super) fn new(instance: &Arc<Instance>) -> Option<Self> {
        let (extractor, mut space) = (Extractor::new(&instance.problem)?, instance.compile(Mode::Plain)?);
        let mut atoms = instance.given.iter().chain(&instance.assumptions);
        let holds = space.propagate() == Fixpoint::Reached
            && atoms.all(|&atom| space.decide(atom).is_ok())
            && space.propagate() == Fixpoint::Reached;
        holds.then(|| Self {
            instance: Arc::clone(instance),
            extractor,
            work: setup_work(&space),
            space,
            levels: Vec::new(),
            round: None,
            best: Vec::new(),
            best_cost: NO_COST,
        })
    }

    pub(super) fn work(&self) -> u64 {
        let round = self.round.as_ref().map_or(0, |round| round.search.work());
        self.work + self.extractor.work + PROPAGATION_WORK * self.space.propagations + round
    }

    /// Takes a solution if it is better than its own, and tells whether it did.
    pub(super) fn adopt(&mut self, solution: &[i64], cost: i64) -> bool {
        let is_better = cost < self.best_cost;
        if is_better {
            solution.clone_into(&mut self.best);
            (self.best_cost, self.work) = (cost, self.work + solution.len() as u64);
        }
        is_better
    }

    /// Puts the premises into the space, a level of the nest at a time. False if that is interrupted.
    fn assume(&mut self, neighbourhood: &Neighbourhood, nest: &Nest) -> bool {
        let (retained, mut start) = (neighbourhood.retained, neighbourhood.retained);
        while let Some((_, depth)) = self.levels.pop_if(|level| level.0 > retained) {
            self.space.restore_to(depth);
        }
        for &end in nest.ends() {
            if end > start {
                self.levels.push((end, self.space.depth()));
                self.space.save();
                let mut atoms = neighbourhood.atoms[start - retained..end - retained].iter();
                if !atoms.all(|&atom| self.space.decide(atom).is_ok())
                    || self.space.propagate() != Fixpoint::Reached
                {
                    return false;
                }
                start = end;
            }
        }
        true
    }

    /// Starts the nest's latest round, which ends after so many failures. False if the search is stopped.
    #[inline(never)]
    pub(super) fn start_round(
        &mut self,
        failures: u64,
        neighbourhood: &Neighbourhood,
        nest: &Nest,
        seed: u64,
    ) -> bool {
        self.work += self.round.take().map_or(0, |round| round.search.work()) + LEARNER_WORK;
        if !self.assume(neighbourhood, nest) {
            return false;
        }
        let (whole, extractor) = (&*self.instance, &mut self.extractor);
        let problem = extractor.extract(self.space.store(), nest.part(), &self.best);
        let Some(cost) = whole.cost.and_then(|cost| extractor.view(cost)) else { return true };
        // The part comes first among the variables, less any that are fixed.
        let decisions = 1..extractor.variables.len().min(1 + nest.part().len());
        let decisions: Vec<IntVar> = decisions.map(IntVar::internal).collect();
        let instance = whole.of_part(problem, Some(cost), &decisions, Vec::new());
        let Some(space) = instance.compile(Mode::Learning) else { return false };
        // It shares nothing: its clauses hold only for this copy.
        let mut search = LearningSearch::over(space, &instance, seed);
        search.start_run(failures, Some(Neighbourhood { retained: 0, atoms: Vec::new(), ..*neighbourhood }));
        let values = extractor.variables.iter().map(|&var| self.best[var]).collect();
        self.round = Some(Submodel { search, cost, values });
        true
    }

    /// Goes on with the round for a turn, and tells how it has ended, if it has.
    ///
    /// # Errors
    /// If the search is stopped.
    pub(super) fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Result<Option<RunEnd>, Pause> {
        let before = self.work();
        let Some(Submodel { search, cost, values }) = &mut self.round else {
            return Ok(Some(RunEnd::Refuted));
        };
        let until_work = turn.until_work.saturating_sub(before - search.work());
        loop {
            match search
                .resume(&Turn { until_work, best_cost: self.best_cost, best: Some(values), ..*turn }, stats)
            {
                Pause::Solution => {
                    search.solution(values);
                    self.best_cost = image(*cost, values[cost.base.index()]);
                    self.extractor
                        .variables
                        .iter()
                        .zip(&*values)
                        .for_each(|(&var, &value)| self.best[var] = value);
                }
                Pause::Yield => return Ok(search.run_end()),
                Pause::Exhausted => return Ok(Some(RunEnd::Refuted)),
                Pause::Stopped => return Err(Pause::Stopped),
            }
        }
    }
}
