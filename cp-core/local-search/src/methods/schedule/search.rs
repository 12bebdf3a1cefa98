//! Keeps a project in step with the best solution, and runs the search that suits it.

use std::rc::Rc;

use fastrand::Rng;

use super::modes::Modes;
use super::pairs::{Pair, find_pairs};
use super::project::{BACKWARD, Project};
use super::read::{has_resources, read_project};
use super::serial::{Generator, SerialSearch};
use super::tabu::TabuSearch;
use crate::domain::Atom;
use crate::graph::Outline;
use crate::method::{Method, advantage_at};

enum Engine {
    Tabu(Box<TabuSearch>),
    Serial(Box<SerialSearch>),
}

pub(crate) struct ScheduleSearch {
    outline: Rc<Outline>,
    pairs: Vec<Pair>,
    modes: Modes,
    /// The last solution that it has started from, while tasks may change machines.
    origin: Option<Vec<i64>>,
    /// False once a change of machine has broken a constraint that the project lacks.
    may_reassign: bool,
    /// `None` while the model, with what it holds of the best solution, is no project.
    state: Option<(Project, Engine)>,
    best_cost: f64,
    /// The times of the best schedule and its choices of machine, until it is proposed.
    unproposed: Option<(Vec<i64>, Vec<Atom>)>,
    rng: Rng,
    /// What it has done and not yet accounted for.
    work: u64,
}

impl ScheduleSearch {
    /// `None` if the model has no resources.
    pub(crate) fn new(outline: &Rc<Outline>, rng: Rng) -> Option<Self> {
        let pairs = find_pairs(outline);
        has_resources(outline, &pairs).then(|| {
            let modes = Modes::find(outline);
            let mut search = Self {
                outline: Rc::clone(outline),
                pairs,
                work: modes.work,
                modes,
                origin: None,
                may_reassign: true,
                state: None,
                best_cost: f64::INFINITY,
                unproposed: None,
                rng,
            };
            search.start_from(None);
            search
        })
    }

    /// Without a solution, the first schedule takes the most urgent task first.
    fn start_from(&mut self, solution: Option<&[i64]>) {
        let kept = self.state.take().map(|state| state.0).filter(|project| !project.is_conditional);
        self.work += if kept.is_some() { 0 } else { 60 * self.outline.size + 200 * self.pairs.len() as u64 };
        (self.unproposed, self.origin) = (None, None);
        let Some(project) = kept.or_else(|| read_project(&self.outline, &self.pairs, &self.modes, solution))
        else {
            return;
        };
        if project.goals.is_empty() && solution.is_some() {
            return;
        }
        let mut generator = Generator::new(&project);
        let times = match solution {
            Some(solution) => project.times_in(solution),
            None => {
                let mut latest = project.releases[BACKWARD].clone();
                for event in project.list(BACKWARD, &latest).into_iter().map(|event| event as usize) {
                    latest[event] = project.ready_time(BACKWARD, event, latest[event], &latest);
                }
                generator.forward(&project, &latest.iter().map(|time| -time).collect::<Vec<_>>())
            }
        };
        self.work += 50 * project.pass_work() + std::mem::take(&mut generator.work);
        if solution.is_some() || project.lateness(&times) == 0.0 {
            self.best_cost = project.cost(&times);
            self.unproposed = solution.is_none().then(|| (times.clone(), Vec::new()));
        }
        let engine = if TabuSearch::suits(&project) {
            let search = TabuSearch::new(&project, &times, self.may_reassign);
            self.origin = solution.filter(|_| search.is_flexible()).map(<[i64]>::to_vec);
            Engine::Tabu(Box::new(search))
        } else {
            Engine::Serial(Box::new(SerialSearch::new(&project, generator, times)))
        };
        self.state = Some((project, engine));
    }
}

impl Method for ScheduleSearch {
    fn search(&mut self, work: u64) -> u64 {
        while self.work < work && !self.is_idle() {
            let Some((project, engine)) = &mut self.state else { break };
            let found = match engine {
                Engine::Tabu(search) => search.step(project, &mut self.rng),
                Engine::Serial(search) => search.step(project, &mut self.rng),
            };
            if let Some(times) = found.filter(|times| project.cost(times) < self.best_cost) {
                let times = times.to_vec();
                let choices =
                    if let Engine::Tabu(search) = engine { search.choices(project) } else { Vec::new() };
                (self.best_cost, self.unproposed) = (project.cost(&times), Some((times, choices)));
            }
            self.work += match engine {
                Engine::Tabu(search) => search.take_work(),
                Engine::Serial(search) => std::mem::take(&mut search.generator.work),
            };
        }
        std::mem::take(&mut self.work)
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        let (times, choices) = self.unproposed.take()?;
        Some([choices, self.state.as_ref()?.0.atoms_for(&times)].concat())
    }

    fn reject(&mut self) {
        if let Some(origin) = self.origin.take() {
            self.may_reassign = false;
            self.start_from(Some(&origin));
        }
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let is_ahead = |project: &Project| {
            !project.is_conditional && project.cost(&project.times_in(solution)) >= self.best_cost
        };
        if !is_own && !self.state.as_ref().is_some_and(|state| is_ahead(&state.0)) {
            self.start_from(Some(solution));
        }
        std::mem::take(&mut self.work)
    }

    /// Two tasks are about as hard to prove as one node of a tour.
    fn advantage(&self) -> Option<f64> {
        self.state.as_ref().map(|state| advantage_at(state.0.starts.len() / 2))
    }

    fn is_idle(&self) -> bool {
        match &self.state {
            Some((_, Engine::Tabu(search))) => search.is_finished,
            state => state.is_none(),
        }
    }
}
