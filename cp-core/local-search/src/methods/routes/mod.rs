//! The method for a fleet: the routing heuristic, on the variables of a model.
//!
//! It begins with what recognition has absorbed and listed. An inferred fleet may miss rules or costs, and so may a
//! declared one through the domain of a variable. When the fate of its proposals shows that, it adds a second search,
//! which prices every constraint of the model and is much slower.

mod side;
mod values;

use std::rc::Rc;
use std::sync::Arc;

use arcwise_routing::{Itinerary, Parameters, Search};
use arcwise_structures::fleet::Bound;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::side::SideConstraints;
use self::values::{Binding, Kind};
use super::Context;
use crate::bandit::{Bandit, Settings};
use crate::domain::Atom;
use crate::graph::{Outline, read};
use crate::method::{Method, advantage_at};
use crate::view::{Affine, View, image};

/// Routes with loads or times are proved only at about half the size of plain tours, at which the advantage is a quarter.
const PROOF_HANDICAP: usize = 2;

/// The second search is added after so many surprises in a row: rejections, or solutions whose cost has changed by
/// another amount than the first search's. The first is dropped after so many rejections in a row.
const MAX_SURPRISES: u32 = 2;
const MAX_REJECTIONS: u32 = 8;

pub(crate) fn method(bound: &Bound<Affine>, context: &mut Context) -> Option<Box<dyn Method>> {
    if bound.circuit.as_ref().is_some_and(|circuit| !circuit.is_searched) {
        return None;
    }
    let mut method = Routes {
        outline: Rc::clone(&context.outline),
        binding: Rc::new(Binding::new(bound)),
        parameters: if context.has_tiny_limits { Parameters::tiny() } else { Parameters::default() },
        rng: context.rng.fork(),
        searches: [None, None],
        bandit: Bandit::new(2, Settings::METHODS),
        guarded: Vec::new(),
        tours: Vec::new(),
        solution: Vec::new(),
        proposer: 0,
        proposed_cost: 0.0,
        offset: None,
        surprises: 0,
        rejections: [0; 2],
    };
    let hints: FxHashMap<usize, i64> = context.hints.iter().map(|hint| (hint.index(), hint.value)).collect();
    method.tours = method.binding.read_tours(&|x| Some(image(x, *hints.get(&x.base.index())?)));
    method.start_search(usize::from(bound.is_declared && !bound.has_whole_cost));
    Some(Box::new(method))
}

struct Routes {
    outline: Rc<Outline>,
    binding: Rc<Binding>,
    parameters: Parameters,
    rng: Rng,
    /// The one with what recognition has listed, and the one with the whole model. At least one is there.
    searches: [Option<Search>; 2],
    bandit: Bandit,
    /// The variables that a proposal has taken out of their domains, which count as side constraints since.
    guarded: Vec<usize>,
    /// What a new search starts from: the last tours that were proposed or hinted, and the best solution if there is one.
    tours: Vec<Vec<usize>>,
    solution: Vec<i64>,
    /// The search that has had the last turn, and the cost of its last proposal by its own measure.
    proposer: usize,
    proposed_cost: f64,
    /// By how much the model's cost exceeded the first search's, if the best solution is that search's.
    offset: Option<f64>,
    surprises: u32,
    rejections: [u32; 2],
}

impl Routes {
    fn start_search(&mut self, index: usize) {
        let side = SideConstraints::new(&self.outline, &self.binding, index == 1, &self.guarded);
        let (bound, side) =
            (&self.binding.bound, side.map(|side| Box::new(side) as Box<dyn arcwise_routing::Side>));
        let needs_times = !bound.variables.start.is_empty()
            || !bound.variables.finish.is_empty()
            || !bound.times.is_empty();
        let mut search = Search::new(
            Arc::clone(&bound.fleet),
            needs_times,
            side,
            self.parameters.clone(),
            self.rng.fork(),
        );
        search.hint(&self.tours);
        self.searches[index] = Some(search);
        self.pass_on_solution(index);
    }

    fn pass_on_solution(&mut self, index: usize) {
        if let Some(search) = self.searches[index].as_mut().filter(|_| !self.solution.is_empty()) {
            let value_of = |x: Affine| read(&self.solution, x);
            let tours = self.binding.read_tours(&|x| Some(value_of(x)));
            search.adopt(&tours, self.binding.read_starts(&value_of), self.solution.clone());
        }
    }

    fn note_surprise(&mut self) {
        self.surprises += 1;
        // Before there is a solution, the proposals of a declared fleet fail for want of other variables' values.
        let is_telling = !self.binding.bound.is_declared || !self.solution.is_empty();
        if self.surprises >= MAX_SURPRISES && is_telling && self.searches[1].is_none() {
            self.start_search(1);
        }
    }

    /// The values of a proposal. For an inferred fleet, propagation can often fill in times and loads better.
    fn values(&self, tours: &[Itinerary]) -> Vec<(Affine, i64)> {
        let (binding, domains, mut values) = (&self.binding, &self.outline.domains, Vec::new());
        let set = &mut |x: Affine, value: i64| values.push((x, value));
        let (mut shares, mut is_visited) = (Vec::new(), vec![false; binding.bound.fleet.stops.len()]);
        for tour in tours {
            tour.stops.iter().for_each(|&stop| is_visited[stop] = true);
            binding.write_arcs(tour, set);
            if binding.bound.is_declared {
                shares.push(binding.write_quantities(domains, tour, set));
            } else if self.proposer == 1 && self.rejections[1].is_multiple_of(2) {
                binding.write_quantities(domains, tour, &mut |x, value| {
                    set(x, values::nearest(domains, x, value, true))
                });
            }
        }
        (0..is_visited.len())
            .filter(|&stop| !is_visited[stop])
            .for_each(|stop| binding.write_absent(domains, stop, set));
        binding.write_shared(domains, &shares, set);
        values
    }

    /// Makes the domain of a variable a side constraint, and those of all that are like it.
    fn guard(&mut self, x: Affine) {
        let (variables, count) = (self.binding.variables(), self.guarded.len());
        let is_like = |own: &(Affine, Kind, Option<usize>)| {
            (own.1, own.2.map(|node| node < self.binding.bound.fleet.stops.len()))
        };
        let Some(kind) = variables.iter().find(|own| own.0.base.index() == x.base.index()).map(is_like)
        else {
            return;
        };
        if !self.guarded.contains(&x.base.index()) {
            self.guarded
                .extend(variables.iter().filter(|own| is_like(own) == kind).map(|own| own.0.base.index()));
        }
        if self.guarded.len() > count {
            self.start_search(self.proposer);
        }
    }

    /// Whether the search brings a value into its domain by itself, as it minimizes it.
    fn is_falling(&self, x: Affine, value: i64) -> bool {
        let bound = &self.binding.bound;
        let is_cost = |length: &(_, Affine)| length.1.base.index() == x.base.index();
        value > self.outline.domains.max(x)
            && matches!(&bound.lengths[..], [only] if is_cost(only))
            && self.outline.cost.is_some_and(|cost| cost.base.index() == x.base.index() && cost.factor > 0)
    }
}

impl Method for Routes {
    fn search(&mut self, work: u64) -> u64 {
        let priors = [0, 1].map(|index| f64::from(self.searches[index].is_some()));
        self.proposer = self.bandit.next(&|index| (priors[index] > 0.0).then_some(0.0)).unwrap_or(0);
        let done = self.searches[self.proposer].as_mut().map_or(work, |search| search.run(work));
        self.bandit.charge(self.proposer, done as f64, &priors);
        done
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        let search = self.searches[self.proposer].as_mut()?;
        let tours = search.take_best()?;
        self.proposed_cost = search.best_cost();
        let values = self.values(&tours);
        self.tours = tours.into_iter().map(|tour| tour.stops).collect();
        let is_outside = |&&(x, value): &&(Affine, i64)| !self.outline.domains.contains(x, value);
        match values.iter().find(is_outside).filter(|_| self.binding.bound.is_declared) {
            Some(&(x, value)) if self.is_falling(x, value) => None,
            Some(&(x, _)) => {
                self.guard(x);
                None
            }
            None => Some(values.into_iter().map(|(x, value)| x.equals(value)).collect()),
        }
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let cost_of = |values: &[i64]| {
            self.outline.cost.filter(|_| !values.is_empty()).map(|cost| read(values, cost) as f64)
        };
        let (old, new, is_first) = (cost_of(&self.solution), cost_of(solution), self.solution.is_empty());
        self.solution = solution.to_vec();
        let offset = new.filter(|_| is_own && self.proposer == 0).map(|cost| cost - self.proposed_cost);
        let is_off = std::mem::replace(&mut self.offset, offset)
            .zip(offset)
            .is_some_and(|(a, b)| (a - b).abs() > 0.5 + 1e-9 * self.proposed_cost.abs());
        if is_own {
            self.rejections[self.proposer] = 0;
            self.bandit.reward(self.proposer, old.zip(new).map_or(0.0, |(old, new)| old - new));
            self.surprises = if is_off { self.surprises } else { 0 };
        }
        // Side constraints on other variables count only once those have values.
        let has_side =
            self.proposer == 1 || self.binding.bound.is_declared && !self.binding.bound.side.is_empty();
        for index in 0..2 {
            if !is_own || index != self.proposer || is_first && has_side {
                self.pass_on_solution(index);
            }
        }
        if !self.binding.bound.has_whole_cost {
            self.surprises = MAX_SURPRISES;
        }
        if is_off || !self.binding.bound.has_whole_cost {
            self.note_surprise();
        }
        2 * solution.len() as u64
    }

    fn reject(&mut self) {
        self.rejections[self.proposer] += 1;
        if self.solution.is_empty() {
            self.searches[self.proposer].iter_mut().for_each(Search::forget_best);
        }
        if self.proposer == 0 {
            self.note_surprise();
            if self.rejections[0] >= MAX_REJECTIONS && self.searches[1].is_some() {
                self.searches[0] = None;
            }
        }
    }

    fn advantage(&self) -> Option<f64> {
        let is_plain = self.searches[0].as_ref().is_some_and(Search::is_plain_tour);
        let nodes = self.binding.bound.fleet.node_count();
        Some(advantage_at(if is_plain { nodes } else { PROOF_HANDICAP * nodes }))
    }

    fn declared_variables(&self) -> Vec<usize> {
        let variables = self.binding.variables().into_iter().filter(|_| self.binding.bound.is_declared);
        let services = self.binding.bound.times.iter().flat_map(|times| times.services.iter().copied());
        variables.map(|entry| entry.0).chain(services).map(|x| x.base.index()).collect()
    }

    /// A fleet that the cost does not depend on has nothing to improve.
    fn is_idle(&self) -> bool {
        let bound = &self.binding.bound;
        let costs = &bound.fleet.costs;
        let mut rates =
            [&costs.per_distance, &costs.per_duration, &costs.per_use, &costs.per_miss].into_iter().flatten();
        !self.solution.is_empty()
            && bound.has_whole_cost
            && bound.side_cost.is_empty()
            && costs.lateness.is_empty()
            && costs.peak.is_none()
            && rates.all(|&rate| rate == 0.0)
    }
}
