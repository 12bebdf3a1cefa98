//! One vehicle's route, with summaries of each prefix and suffix from which an insertion is checked in constant time.

mod check;
mod times;

use arcwise_structures::fleet::{Measure, Timetable, Timing, Window};

use self::times::{Span, Time};
use crate::problem::{NONE, Problem};

/// What a vehicle does in a solution.
#[derive(Clone, Debug, Default)]
pub struct Itinerary {
    pub vehicle: usize,
    pub stops: Vec<usize>,
    pub length: i64,
    /// Left as it was if the search keeps no times. Arrivals are not filled in.
    pub times: Timetable,
}

#[derive(Clone, Copy)]
pub(crate) struct Visit {
    /// `NONE` at either end of the route.
    pub(crate) stop: u32,
    pub(crate) place: u32,
    /// That of the leg that leads here.
    pub(crate) distance: i64,
}

/// One dimension of the load after a visit, with the largest of its trip up to there and from there on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Load {
    pub(crate) on_board: i64,
    pub(crate) peak_before: i64,
    pub(crate) peak_after: i64,
}

/// What a route adds to its solution.
#[derive(Clone, Copy, Default)]
pub(crate) struct Measures {
    pub(crate) cost: f64,
    /// Without the legs that have no road.
    pub(crate) length: i64,
    pub(crate) departure: i64,
    pub(crate) finish: i64,
    /// The legs with no road. An unused vehicle that is required counts as one.
    pub(crate) gaps: u32,
    /// Whether it breaks any other limit.
    pub(crate) is_infeasible: bool,
}

impl Measures {
    pub(crate) fn of(&self, measure: Measure) -> i64 {
        match measure {
            Measure::Length => self.length,
            Measure::Duration => self.finish - self.departure,
            Measure::Finish => self.finish,
        }
    }
}

/// What evaluating a route needs beside the problem.
#[derive(Default)]
pub(crate) struct Evaluator {
    /// By stop, when it may start. The search narrows these to keep lags, and to delay a service.
    pub(crate) windows: Vec<Window>,
    timing: Timing,
    pub(crate) work: u64,
}

impl Evaluator {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self { windows: problem.jobs.iter().map(|job| job.window).collect(), ..Self::default() }
    }
}

/// A position counts the start as 0. Gap `g` is the leg from position `g` to `g + 1`.
///
/// After a change of the visits, [`refresh`](Self::refresh) must come before anything is read.
#[derive(Default)]
pub(crate) struct Route {
    pub(crate) vehicle: usize,
    pub(crate) visits: Vec<Visit>,
    /// By position, if the problem has these features.
    pub(crate) times: Vec<Time>,
    spans: Vec<Span>,
    /// By gap and dimension. Unless the problem has load profiles, there is one entry for the whole route.
    loads: Vec<Load>,
    /// By resource and position: the least level after the visit, and the greatest before it that suits the rest.
    levels: Vec<(i64, i64)>,
    /// By total of the fleet, this route's part.
    pub(crate) totals: Vec<f64>,
    /// Has no starts unless the summaries cannot give them.
    timetable: Timetable,
    pub(crate) measures: Measures,
}

impl Route {
    pub(crate) fn copy_from(&mut self, other: &Self) {
        (self.vehicle, self.measures) = (other.vehicle, other.measures);
        self.visits.clone_from(&other.visits);
        self.loads.clone_from(&other.loads);
        if !other.times.is_empty() {
            self.times.clone_from(&other.times);
            self.spans.clone_from(&other.spans);
            self.timetable.starts.clone_from(&other.timetable.starts);
            self.timetable.rests.clone_from(&other.timetable.rests);
        }
        if !(other.levels.is_empty() && other.totals.is_empty()) {
            self.levels.clone_from(&other.levels);
            self.totals.clone_from(&other.totals);
        }
    }

    /// The number of its stops, with the reloads.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.visits.len() - 2
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn stops(&self) -> impl DoubleEndedIterator<Item = u32> + Clone + '_ {
        self.visits[1..=self.len()].iter().map(|visit| visit.stop)
    }

    /// Makes it the route of a vehicle through some stops.
    pub(crate) fn assign(&mut self, problem: &Problem, vehicle: usize, stops: &[u32]) {
        let van = &problem.vans[vehicle];
        let visit = |stop: u32, place: u32| Visit { stop, place, distance: 0 };
        self.vehicle = vehicle;
        self.visits.clear();
        self.visits.push(visit(NONE, van.start));
        self.visits.extend(stops.iter().map(|&stop| visit(stop, problem.jobs[stop as usize].place)));
        self.visits.push(visit(NONE, van.end));
        self.times.clear();
        if problem.has.times {
            self.times.resize(self.visits.len(), Time::default());
            (1..).zip(stops).for_each(|(at, &stop)| self.times[at].service = problem.service(stop, vehicle));
        }
        (1..self.visits.len()).for_each(|position| self.link(problem, position));
    }

    /// Looks up the leg that leads to a position.
    #[inline]
    fn link(&mut self, problem: &Problem, position: usize) {
        let from = self.visits[position - 1].place;
        let to = if self.is_empty() { NONE } else { self.visits[position].place };
        let distance = problem.distance(from, to);
        self.visits[position].distance = distance;
        if problem.has.times {
            self.times[position].travel = problem.travel(self.vehicle, from, to, distance);
        }
    }

    pub(crate) fn insert(&mut self, problem: &Problem, gap: usize, stop: u32) {
        self.visits.insert(gap + 1, Visit { stop, place: problem.jobs[stop as usize].place, distance: 0 });
        if problem.has.times {
            self.times
                .insert(gap + 1, Time { service: problem.service(stop, self.vehicle), ..Time::default() });
        }
        self.link(problem, gap + 1);
        self.link(problem, gap + 2);
    }

    pub(crate) fn remove(&mut self, problem: &Problem, position: usize) {
        self.visits.remove(position);
        if problem.has.times {
            self.times.remove(position);
        }
        self.link(problem, position);
    }

    /// Recomputes the summaries and the measures.
    pub(crate) fn refresh(&mut self, problem: &Problem, evaluator: &mut Evaluator) {
        let (van, vehicle) = (&problem.vans[self.vehicle], &problem.fleet.vehicles[self.vehicle]);
        let (mut length, mut gaps) = (0i64, 0);
        for visit in &self.visits {
            if visit.distance < problem.gap {
                length = length.saturating_add(visit.distance)
            } else {
                gaps += 1
            }
        }
        let cost = van.per_use + van.per_distance * length as f64;
        self.measures = Measures { cost, length, gaps, ..Measures::default() };
        evaluator.work += 30 + 3 * self.visits.len() as u64;
        let mut is_feasible = length <= vehicle.longest_distance;
        is_feasible &= if problem.has.load_profiles {
            self.profile_loads(problem, evaluator)
        } else {
            self.add_loads(problem)
        };
        if problem.has.times {
            is_feasible &= self.refresh_times(problem, evaluator);
        }
        if problem.has.particular_stops || problem.has.reloads {
            is_feasible &= self.suits_vehicle(problem);
        }
        if !(problem.fleet.resources.is_empty() && problem.fleet.totals.is_empty()) {
            is_feasible &= self.refresh_levels(problem, evaluator);
        }
        if self.is_empty() {
            (self.measures.cost, self.measures.gaps) = (0.0, vehicle.is_required.into());
        } else {
            self.measures.is_infeasible = !is_feasible;
        }
    }

    fn suits_vehicle(&self, problem: &Problem) -> bool {
        let is_reload = |stop: &u32| problem.jobs[*stop as usize].is_reload;
        let kinds = problem.vans[self.vehicle].reloads.iter();
        let allowed: usize = kinds.map(|(kind, own)| self.count_of(*kind).min(own.len())).sum();
        self.stops().all(|stop| problem.allows(stop, self.vehicle))
            && self.stops().filter(is_reload).count() == allowed
    }

    pub(crate) fn count_of(&self, reload: u32) -> usize {
        self.stops().filter(|&stop| stop == reload).count()
    }

    fn add_loads(&mut self, problem: &Problem) -> bool {
        let (mut fits, stops) = (true, &self.visits[1..self.visits.len() - 1]);
        self.loads.clear();
        for (dimension, &capacity) in problem.fleet.vehicles[self.vehicle].capacity.iter().enumerate() {
            let demands = stops.iter().map(|visit| problem.demands(visit.stop)[dimension]);
            let load =
                demands.fold(0i64, |load, demand| load.saturating_add(demand.delivery + demand.pickup));
            self.loads.push(Load { on_board: load, peak_before: load, peak_after: load });
            fits &= load <= capacity;
        }
        fits
    }

    fn profile_loads(&mut self, problem: &Problem, evaluator: &mut Evaluator) -> bool {
        let (dimensions, gaps, mut fits) = (problem.fleet.dimensions, self.visits.len() - 1, true);
        let opens_trip = |visit: &Visit| visit.stop as usize >= problem.stop_count;
        self.loads.resize(gaps * dimensions, Load::default());
        evaluator.work += 6 * self.loads.len() as u64;
        for (dimension, &capacity) in problem.fleet.vehicles[self.vehicle].capacity.iter().enumerate() {
            let (mut first, mut shipped) = (0, 0i64);
            while first < gaps {
                let trip = self.visits[first + 1..].iter().take_while(|visit| !opens_trip(visit));
                let demands = trip.map(|visit| problem.demands(visit.stop)[dimension]);
                let mut load =
                    demands.clone().fold(shipped, |load, demand| load.saturating_add(demand.delivery));
                let (mut peak, mut gap) = (load, first);
                self.loads[gap * dimensions + dimension] =
                    Load { on_board: load, peak_before: peak, peak_after: 0 };
                for demand in demands {
                    load = load.saturating_add(demand.pickup - demand.delivery + demand.shipped);
                    (peak, gap, shipped) = (peak.max(load), gap + 1, shipped.saturating_add(demand.shipped));
                    self.loads[gap * dimensions + dimension] =
                        Load { on_board: load, peak_before: peak, peak_after: 0 };
                }
                fits &= peak <= capacity;
                let mut peak = i64::MIN;
                for gap in (first..=gap).rev() {
                    let load = &mut self.loads[gap * dimensions + dimension];
                    peak = peak.max(load.on_board);
                    load.peak_after = peak;
                }
                first = gap + 1;
            }
        }
        fits
    }

    /// By dimension, at a gap.
    #[inline]
    pub(crate) fn loads_at(&self, problem: &Problem, gap: usize) -> &[Load] {
        let dimensions = problem.fleet.dimensions;
        if problem.has.load_profiles { &self.loads[gap * dimensions..][..dimensions] } else { &self.loads }
    }

    fn refresh_levels(&mut self, problem: &Problem, evaluator: &mut Evaluator) -> bool {
        let (visits, last, mut fits) = (&self.visits, self.visits.len() - 1, true);
        let step = |matrix: &arcwise_structures::fleet::Matrix, to: usize| match visits[to].place {
            _ if last == 1 => 0,
            NONE => 0,
            place => matrix.at(visits[to - 1].place as usize, place as usize),
        };
        self.levels.resize(problem.fleet.resources.len() * visits.len(), (0, 0));
        for (resource, levels) in problem.fleet.resources.iter().zip(self.levels.chunks_mut(visits.len())) {
            let range = resource.ranges[self.vehicle];
            levels[0].0 = range.earliest;
            for position in 1..last {
                let (stop, leg) = (visits[position].stop as usize, step(&resource.steps, position));
                let level = levels[position - 1].0.saturating_add(leg).max(resource.windows[stop].earliest);
                fits &= level <= resource.windows[stop].latest;
                levels[position] = (level.saturating_add(resource.amounts[stop]), leg);
            }
            let mut leg = step(&resource.steps, last);
            fits &= levels[last - 1].0.saturating_add(leg) <= range.latest;
            levels[last].1 = range.latest;
            for position in (1..last).rev() {
                let stop = visits[position].stop as usize;
                let most = levels[position + 1].1.saturating_sub(leg + resource.amounts[stop]);
                leg = std::mem::replace(&mut levels[position].1, most.min(resource.windows[stop].latest));
            }
        }
        self.totals.clear();
        for total in &problem.fleet.totals {
            let used = total.used.get(self.vehicle).filter(|_| last > 1).copied().unwrap_or(0);
            let legs = (1..=last).filter(|&to| visits[to].distance < problem.gap);
            self.totals.push(legs.map(|to| step(&total.legs, to) as f64).sum::<f64>() + used as f64);
        }
        evaluator.work += (6 + problem.lookup_work) * (self.levels.len() + last * self.totals.len()) as u64;
        fits
    }

    pub(crate) fn describe(&self, problem: &Problem, itinerary: &mut Itinerary) {
        (itinerary.vehicle, itinerary.length) = (self.vehicle, self.measures.length);
        itinerary.stops.clear();
        itinerary.stops.extend(self.stops().map(|stop| stop as usize));
        for (kind, own) in &problem.vans[self.vehicle].reloads {
            let places = itinerary.stops.iter_mut().zip(self.stops()).filter(|entry| entry.1 == *kind);
            places.zip(own).for_each(|((stop, _), &reload)| *stop = reload);
        }
        if problem.has.times {
            let times = &mut itinerary.times;
            (times.departure, times.finish) = (self.measures.departure, self.measures.finish);
            times.starts.clear();
            times.starts.extend((1..=self.len()).map(|position| self.start_at(position)));
            times.rests.clone_from(&self.timetable.rests);
        }
    }
}
