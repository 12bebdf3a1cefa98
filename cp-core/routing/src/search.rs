//! The search as its caller sees it.

use std::sync::Arc;

use arcwise_structures::fleet::Fleet;
use fastrand::Rng;

use crate::annealing::Annealer;
use crate::neighbours::Neighbours;
use crate::parameters::Parameters;
use crate::problem::{Problem, Van};
use crate::route::Itinerary;
use crate::side::Side;
use crate::tour::{self, TourSearch};

struct Preparation {
    neighbours: Neighbours,
    side: Option<Box<dyn Side>>,
    hinted: Vec<Vec<u32>>,
    parameters: Parameters,
    rng: Rng,
}

enum Engine {
    Tour(Box<TourSearch>),
    Annealing(Box<Annealer>),
}

/// A solution from elsewhere: the stops of each vehicle, the start of each stop, and all values of the model.
type Adopted = (Vec<Vec<u32>>, Vec<i64>, Vec<i64>);

/// An anytime search for good tours of a fleet. It is repeatable, and works in short steps.
pub struct Search {
    problem: Problem,
    /// One of these two is there.
    preparation: Option<Preparation>,
    engine: Option<Engine>,
    adopted: Option<Adopted>,
}

impl Search {
    /// `needs_times` asks for timetables even if no limit or cost of the fleet is on time. Takes linear time.
    pub fn new(
        fleet: Arc<Fleet>,
        needs_times: bool,
        side: Option<Box<dyn Side>>,
        parameters: Parameters,
        mut rng: Rng,
    ) -> Self {
        let interest = side.as_ref().map(|side| side.interest()).unwrap_or_default();
        let problem = Problem::new(fleet, needs_times || interest.times, interest.durations, &mut rng);
        let is_tour = side.is_none() && tour::applies(&problem);
        let width = if is_tour { tour::BREADTH.min(parameters.neighbours) } else { parameters.neighbours };
        let neighbours = Neighbours::new(&problem, width, &mut rng);
        Self {
            problem,
            preparation: Some(Preparation { neighbours, side, hinted: Vec::new(), parameters, rng }),
            engine: None,
            adopted: None,
        }
    }

    /// Whether the fleet is a single tour whose length is all that matters.
    pub fn is_plain_tour(&self) -> bool {
        tour::applies(&self.problem)
    }

    /// Searches for about so much work, and returns the work done. A unit takes about a nanosecond.
    pub fn run(&mut self, work: u64) -> u64 {
        let mut done = 0;
        while done < work {
            done += self.advance(work - done);
        }
        done
    }

    fn advance(&mut self, work: u64) -> u64 {
        let problem = &self.problem;
        if let Some(preparation) =
            self.preparation.as_mut().filter(|own| !own.neighbours.is_complete(problem))
        {
            return 1 + preparation.neighbours.advance(problem);
        }
        if let Some(Preparation { neighbours, side, hinted, parameters, rng }) = self.preparation.take() {
            self.engine = Some(match side.is_none() && tour::applies(problem) {
                true => Engine::Tour(Box::new(TourSearch::new(problem, &neighbours, &hinted, rng))),
                false => Engine::Annealing(Box::new(Annealer::new(
                    problem,
                    neighbours,
                    (side, &hinted),
                    parameters,
                    rng,
                ))),
            });
        }
        match (&mut self.engine, self.adopted.take()) {
            (Some(Engine::Tour(search)), adopted) => {
                adopted.iter().for_each(|(tours, ..)| search.adopt(&tours[0]));
                search.run(problem, work)
            }
            (Some(Engine::Annealing(annealer)), adopted) => {
                adopted
                    .iter()
                    .for_each(|(tours, starts, solution)| annealer.adopt(problem, tours, starts, solution));
                1 + annealer.advance(problem)
            }
            (None, _) => work,
        }
    }

    /// The itinerary of each vehicle in the best feasible solution, unless that has been taken or came from elsewhere.
    pub fn take_best(&mut self) -> Option<Vec<Itinerary>> {
        match self.engine.as_mut()? {
            Engine::Tour(search) => search.report(&self.problem),
            Engine::Annealing(annealer) => annealer.report(&self.problem),
        }
    }

    /// Learns that its best is no solution, so that a dearer one is worth having.
    pub fn forget_best(&mut self) {
        if let Some(Engine::Annealing(annealer)) = &mut self.engine {
            annealer.forget_best();
        }
    }

    /// Takes a solution that was found elsewhere, from which it goes on if that is better than its own: the stops of
    /// each vehicle, the start of each stop if the model has those, and what [`Side::adopt`] needs.
    pub fn adopt(&mut self, tours: &[Vec<usize>], starts: Vec<i64>, solution: Vec<i64>) {
        self.adopted = Some((self.sequences(tours), starts, solution));
    }

    /// Takes some distinct stops for each vehicle to start from, before the first [`run`](Self::run).
    pub fn hint(&mut self, tours: &[Vec<usize>]) {
        let hinted = self.sequences(tours);
        self.preparation.iter_mut().for_each(|preparation| preparation.hinted.clone_from(&hinted));
    }

    /// The tours with each reload as the stop that stands for its kind.
    fn sequences(&self, tours: &[Vec<usize>]) -> Vec<Vec<u32>> {
        let sequence = |(stops, van): (&Vec<usize>, &Van)| {
            let kind_of =
                |stop: usize| van.reloads.iter().find(|kind| kind.1.contains(&stop)).map(|kind| kind.0);
            stops.iter().map(|&stop| kind_of(stop).unwrap_or(stop as u32)).collect()
        };
        tours.iter().zip(&self.problem.vans).map(sequence).collect()
    }

    /// The cost of the best solution by this search's measure, up to a constant.
    pub fn best_cost(&self) -> f64 {
        match &self.engine {
            Some(Engine::Tour(search)) => self.problem.vans[0].per_distance * search.best_length(),
            Some(Engine::Annealing(annealer)) => annealer.best_cost(),
            None => f64::INFINITY,
        }
    }
}
