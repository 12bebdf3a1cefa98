//! Sets up the methods that suit a model, shares the work among them and confirms what they propose.

use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;

use super::confirm::Confirmer;
use super::earnings::Earnings;
use super::graph::read;
use super::method::{Method, advantage_at};
use super::moves::MoveSearch;
use super::outline::Outline;
use super::routing::{Arcs, Network, RuinSearch, Survey, TourSearch, find_arcs};
use super::schedule::ScheduleSearch;
use crate::domain::Atom;
use crate::encode::Problem;
use crate::propagation::{Fixpoint, Space};
use crate::stride::Stride;
use crate::view::Affine;

/// The most work of one method's turn, about a millisecond, and the same when limits are tiny.
const TURN: u64 = 1_000_000;
const TINY_TURN: u64 = 5_000;

/// Once there is a solution, a method searches for this many times the work of the last confirmation before the next.
const SEARCH_PER_CONFIRMATION: u64 = 4;

/// With more circuits than a tour and its inverse, no one of them can be searched by itself.
const MAX_SEPARATE_CIRCUITS: usize = 2;

/// A method that has had this many proposals rejected in a row misses too much of the model.
const MAX_REJECTIONS: u32 = 40;

/// A method that knows the structure gets this many times the general one's share while its proposals hold, unless it
/// has done so much work without a solution.
const FAVOUR: f64 = 4.0;
const PROBATION: u64 = 200_000_000;

/// What a local search is to know beyond the problem.
pub(crate) struct Setup<'a> {
    pub(crate) cost: Option<Affine>,
    /// What holds in every solution.
    pub(crate) given: &'a [Atom],
    /// Atoms `x == v` to start from.
    pub(crate) hints: &'a [Atom],
    pub(crate) seed: u64,
    /// Whether runs and turns are so short that tests reach every path, and the state checks itself.
    pub(crate) has_tiny_limits: bool,
}

struct Member {
    /// The general search is built when its first turn comes.
    method: Option<Box<dyn Method>>,
    /// The work that it has done since it last proposed.
    unconfirmed: u64,
    rejections: u32,
    has_earned: bool,
    /// The cost of the last solution that it has adopted.
    known_cost: i64,
    /// Whether the next solution that it adopts is its own, if it has this cost.
    own_cost: Option<i64>,
}

impl Member {
    fn is_trusted(&self) -> bool {
        self.rejections < 3 && (self.has_earned || self.unconfirmed < PROBATION)
    }
}

pub(crate) struct LocalSearch {
    outline: Rc<Outline>,
    confirmer: Confirmer,
    hints: Vec<Atom>,
    has_tiny_limits: bool,
    rng: Rng,
    /// The routes that are yet to be surveyed, the survey in hand, and those done.
    candidates: Vec<Arcs>,
    survey: Option<Survey>,
    networks: Vec<Rc<Network>>,
    /// Empty until the surveys are done. The general search is the last.
    members: Vec<Member>,
    stride: Stride,
    earnings: Earnings,
    /// The work of the last confirmation.
    confirmation_work: u64,
    work: u64,
}

impl LocalSearch {
    /// Takes a plain space of the problem. `None` if propagation at its root fails or is interrupted.
    pub(crate) fn new(problem: &Problem, mut space: Space, setup: &Setup<'_>) -> Option<Self> {
        let holds = |space: &mut Space| space.propagate() == Fixpoint::Reached;
        if !(holds(&mut space)
            && setup.given.iter().all(|&atom| space.decide(atom).is_ok())
            && holds(&mut space))
        {
            return None;
        }
        let outline = Outline::new(problem, space.store().clone(), setup.cost, Arc::clone(&space.core.stop));
        let (mut candidates, work) = find_arcs(&outline);
        candidates.reverse();
        Some(Self {
            confirmer: Confirmer::new(space, setup.cost, outline.size),
            work: work + 60 * outline.size,
            outline: Rc::new(outline),
            hints: setup.hints.to_vec(),
            has_tiny_limits: setup.has_tiny_limits,
            rng: Rng::with_seed(setup.seed),
            candidates,
            survey: None,
            networks: Vec::new(),
            members: Vec::new(),
            stride: Stride::default(),
            earnings: Earnings::default(),
            confirmation_work: 0,
        })
    }

    /// All its work so far. A unit takes about a nanosecond.
    pub(crate) fn work(&self) -> u64 {
        self.work + self.confirmer.work
    }

    /// How far ahead of a complete search it is likely to be, by the structures that it has a method for and has
    /// not found wanting. `None` if there are none.
    pub(crate) fn advantage(&self) -> Option<f64> {
        let pending = self.candidates.iter().map(Arcs::size).chain(self.survey.as_ref().map(Survey::size));
        let mut most = pending.max().map_or(0.0, advantage_at);
        for member in self.members.iter().filter(|member| member.is_trusted()) {
            let busy = member.method.as_ref().filter(|method| !method.is_idle());
            most = most.max(busy.and_then(|method| method.advantage()).unwrap_or(0.0));
        }
        (most > 0.0).then_some(most)
    }

    /// Does a little of the setting up.
    fn set_up(&mut self) {
        match self.survey.take() {
            Some(survey) if survey.is_done() => {
                let network = survey.into_network(&self.outline);
                self.work += (40 * network.size().pow(2) * (1 + network.dimensions.len())) as u64;
                if network.arcs.circuit().is_some() || !network.dimensions.is_empty() {
                    self.networks.push(Rc::new(network));
                }
            }
            Some(mut survey) => {
                self.work += survey.advance(&self.outline);
                self.survey = Some(survey);
            }
            None => match self.candidates.pop() {
                Some(arcs) => {
                    self.survey = Survey::new(&self.outline, arcs);
                    self.work += 10 * self.outline.size;
                }
                None => self.choose_methods(),
            },
        }
    }

    fn choose_methods(&mut self) {
        let mut methods: Vec<Box<dyn Method>> = Vec::new();
        let any_has_cost = self.networks.iter().any(|network| network.has_cost);
        let separate = self.networks.iter().filter(|_| self.networks.len() <= MAX_SEPARATE_CIRCUITS);
        for network in separate.filter(|network| network.has_cost == any_has_cost).map(Rc::clone) {
            methods.push(if TourSearch::suits(&network) {
                Box::new(TourSearch::new(network, self.rng.fork()))
            } else {
                Box::new(RuinSearch::new(network, self.rng.fork()))
            });
        }
        if let Some(search) = ScheduleSearch::new(&self.outline, self.rng.fork()) {
            methods.push(Box::new(search));
        }
        let member = |method| Member {
            method,
            unconfirmed: 0,
            rejections: 0,
            has_earned: false,
            known_cost: i64::MAX,
            own_cost: None,
        };
        self.members = methods.into_iter().map(Some).chain([None]).map(member).collect();
        (self.stride, self.earnings) = (Stride::new(self.members.len()), Earnings::new(self.members.len()));
    }

    /// By member; 0 if it has nothing to do.
    fn weights(&self, best_cost: i64) -> Vec<f64> {
        let weight = |(place, member): (usize, &Member)| {
            let is_general = place == self.members.len() - 1;
            let is_idle = member.known_cost == best_cost
                && member.method.as_ref().is_some_and(|method| method.is_idle());
            if is_idle || !is_general && member.rejections >= MAX_REJECTIONS {
                return 0.0;
            }
            self.earnings.weight(place) * if !is_general && member.is_trusted() { FAVOUR } else { 1.0 }
        };
        self.members.iter().enumerate().map(weight).collect()
    }

    /// Works for at most about a millisecond, and less if `work` is less. Returns a solution that costs less than the
    /// best, by variable, if it has come to one.
    pub(crate) fn advance(&mut self, work: u64, best: Option<&[i64]>, best_cost: i64) -> Option<Vec<i64>> {
        self.work += 1000;
        if self.members.is_empty() {
            self.set_up();
            return None;
        }
        let weights = self.weights(best_cost);
        let Some(place) = self.stride.next(&|place| (weights[place] > 0.0).then_some(0.0)) else {
            self.work += work;
            return None;
        };
        let (before, member) = (self.work(), &mut self.members[place]);
        let method = member.method.get_or_insert_with(|| {
            Box::new(MoveSearch::new(
                &self.outline,
                &self.networks,
                &self.hints,
                self.rng.fork(),
                self.has_tiny_limits,
            ))
        });
        if let Some(best) = best.filter(|_| member.known_cost != best_cost) {
            self.work += method.adopt(best, member.own_cost == Some(best_cost));
            member.known_cost = best_cost;
        }
        let done = method.search(work.min(if self.has_tiny_limits { TINY_TURN } else { TURN }));
        (self.work, member.unconfirmed) = (self.work + done, member.unconfirmed + done);
        let is_due = best.is_none()
            || method.is_idle()
            || member.unconfirmed >= SEARCH_PER_CONFIRMATION * self.confirmation_work;
        let mut solution = None;
        if let Some(atoms) = is_due.then(|| method.propose()).flatten() {
            let start = self.confirmer.work;
            solution = self.confirmer.confirm(&atoms, best, best_cost);
            (self.confirmation_work, member.unconfirmed) = (self.confirmer.work - start, 0);
            member.own_cost =
                solution.as_ref().zip(self.outline.cost).map(|(values, cost)| read(values, cost));
            member.rejections = if solution.is_some() { 0 } else { member.rejections.saturating_add(1) };
            member.has_earned |= solution.is_some();
            if solution.is_none() {
                method.reject();
            }
        }
        if solution.is_some() {
            self.earnings.reward(place);
        }
        self.stride.charge(place, (self.work() - before) as f64, &weights);
        solution
    }
}
