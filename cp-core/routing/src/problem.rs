//! A fleet's data as the search reads it: flat, with like vehicles in classes, and with the features that are in use.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use arcwise_base::lists::Lists;
use arcwise_structures::fleet::{Fleet, Lag, Measure, NO_ROAD, UNLIMITED, Window};
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHasher};

use crate::route::Visit;

/// No stop, route or place. As a place it is the end of an open route, which is no distance from anywhere.
pub(crate) const NONE: u32 = u32::MAX;

/// How many pairs of stops are compared before the matrices are taken to be symmetric. That only affects which
/// moves are tried: routes are always evaluated in their direction of travel.
const SYMMETRY_SAMPLES: usize = 2000;

/// A matrix of more places than this, at 12 MB or more, is mostly read from main memory.
const MAX_CACHED_PLACES: usize = 2500;

/// What every insertion reads of a stop.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) place: u32,
    /// The other stop of its shipment, or `NONE`.
    pub(crate) partner: u32,
    pub(crate) service: i64,
    /// From the start of its first window to the end of its last.
    pub(crate) window: Window,
    pub(crate) release: i64,
    pub(crate) per_miss: f64,
    pub(crate) is_optional: bool,
    pub(crate) is_reload: bool,
    /// Whether it may come before its partner.
    pub(crate) may_lead: bool,
    /// Whether some vehicle may not serve it, or takes another time to.
    pub(crate) is_particular: bool,
    pub(crate) has_several_windows: bool,
}

/// What a stop adds to one dimension of the load.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demand {
    pub(crate) delivery: i64,
    pub(crate) pickup: i64,
    /// The load of its shipment, which is negative where that ends.
    pub(crate) shipped: i64,
}

/// The costs of a vehicle, and what the search adds to its data.
pub(crate) struct Van {
    /// Vehicles of one class are interchangeable, as far as the fleet's data goes.
    pub(crate) class: usize,
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) per_distance: f64,
    pub(crate) per_duration: f64,
    pub(crate) per_use: f64,
    /// Whether its travel times are the distances.
    pub(crate) drives_distances: bool,
    /// Its reloads, grouped by kind. In a route, one stop of the fleet stands for all reloads of a kind.
    pub(crate) reloads: Vec<(u32, Vec<usize>)>,
}

/// Which summaries the routes keep.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    /// Whether there are times, and whether any limit or cost is on them.
    pub(crate) times: bool,
    pub(crate) limits_on_time: bool,
    /// Durations or releases matter.
    pub(crate) spans: bool,
    /// The load may rise and fall along a route, so its total does not tell whether it fits.
    pub(crate) load_profiles: bool,
    pub(crate) releases: bool,
    pub(crate) reloads: bool,
    pub(crate) shipments: bool,
    pub(crate) optional_stops: bool,
    pub(crate) particular_stops: bool,
    /// The vehicles differ in capacity or cost.
    pub(crate) sizes: bool,
    /// The summaries give only a necessary condition and an estimate, so each insertion is evaluated in full.
    pub(crate) needs_trials: bool,
}

pub(crate) struct Problem {
    pub(crate) fleet: Arc<Fleet>,
    pub(crate) jobs: Vec<Job>,
    /// The number of stops that are not reloads.
    pub(crate) stop_count: usize,
    demands: Vec<Demand>,
    pub(crate) vans: Vec<Van>,
    /// The vehicles of each class.
    pub(crate) classes: Vec<Vec<u32>>,
    /// By stop: each due time with its weight, and the lags that it is in.
    pub(crate) dues: Lists<(i64, f64)>,
    pub(crate) lags: Lists<Lag>,
    pub(crate) has: Features,
    pub(crate) is_symmetric: bool,
    /// What a leg with no road counts as in a change of distance: more than any detour.
    pub(crate) gap: i64,
    /// Whether tours depart so as to take least time, though that has no cost of its own.
    pub(crate) shortens_tours: bool,
    /// The work of reading a matrix.
    pub(crate) lookup_work: u64,
}

fn entry(list: &[f64], index: usize) -> f64 {
    list.get(index).copied().unwrap_or(0.0)
}

impl Problem {
    /// `needs_times` asks for timetables even if the fleet has no limit or cost on time.
    pub(crate) fn new(fleet: Arc<Fleet>, needs_times: bool, shortens_tours: bool, rng: &mut Rng) -> Self {
        let (jobs, demands) = jobs_and_demands(&fleet);
        let (vans, classes) = vans_and_classes(&fleet, &jobs);
        let dues = fleet.costs.lateness.iter().map(|late| (late.stop as u32, (late.due, late.weight)));
        let lags = fleet.lags.iter().flat_map(|&lag| [(lag.from as u32, lag), (lag.to as u32, lag)]);
        let spread = fleet.distances.largest().saturating_sub(fleet.distances.least());
        let shortens_tours = shortens_tours || matches!(fleet.costs.peak, Some((Measure::Duration, _)));
        let mut problem = Self {
            stop_count: jobs.iter().take_while(|job| !job.is_reload).count(),
            dues: Lists::new(jobs.len(), &dues.collect::<Vec<_>>()),
            lags: Lists::new(jobs.len(), &lags.collect::<Vec<_>>()),
            has: Features::default(),
            is_symmetric: false,
            gap: spread.saturating_add(1).saturating_mul(16).min(NO_ROAD),
            shortens_tours,
            lookup_work: if fleet.distances.is_stored() && fleet.distances.places() <= MAX_CACHED_PLACES {
                2
            } else {
                10
            },
            jobs,
            demands,
            vans,
            classes,
            fleet,
        };
        problem.has = problem.features(needs_times);
        problem.is_symmetric = problem.seems_symmetric(rng);
        problem
    }

    fn features(&self, needs_times: bool) -> Features {
        let (fleet, jobs) = (&*self.fleet, &self.jobs);
        let vehicles = || fleet.vehicles.iter().zip(&self.vans);
        let releases = jobs.iter().any(|job| job.release > -UNLIMITED);
        let spans = releases
            || self.shortens_tours
            || matches!(fleet.costs.peak, Some((Measure::Finish, _)))
            || vehicles().any(|(own, van)| own.longest_shift < UNLIMITED || van.per_duration != 0.0);
        let is_intricate = jobs.iter().any(|job| job.has_several_windows)
            || vehicles().any(|(own, _)| !own.rests.is_empty())
            || !fleet.costs.lateness.is_empty();
        let limits_on_time = spans
            || is_intricate
            || !fleet.lags.is_empty()
            || jobs.iter().any(|job| job.window.latest < UNLIMITED)
            || vehicles().any(|(own, van)| {
                own.shift.latest < UNLIMITED || !van.drives_distances && own.travel_times.may_lack_roads()
            });
        let reloads = self.stop_count < jobs.len();
        let is_mixed = |dimension: usize| {
            let demands = || self.demands.iter().skip(dimension).step_by(fleet.dimensions);
            demands().any(|demand| demand.shipped != 0)
                || demands().any(|demand| demand.delivery != 0) && demands().any(|demand| demand.pickup != 0)
        };
        Features {
            times: needs_times || limits_on_time,
            limits_on_time,
            sizes: vehicles().zip(vehicles().skip(1)).any(|((a, van), (b, other))| {
                (&a.capacity, van.per_use, van.per_distance)
                    != (&b.capacity, other.per_use, other.per_distance)
            }),
            spans,
            load_profiles: reloads || (0..fleet.dimensions).any(is_mixed),
            releases,
            reloads,
            shipments: !fleet.shipments.is_empty(),
            optional_stops: jobs[..self.stop_count].iter().any(|job| job.is_optional),
            particular_stops: jobs.iter().any(|job| job.is_particular),
            needs_trials: is_intricate || reloads || !fleet.totals.is_empty(),
        }
    }

    fn seems_symmetric(&self, rng: &mut Rng) -> bool {
        let stops = self.jobs.iter().map(|job| job.place);
        let depots = self.classes.iter().map(|class| &self.vans[class[0] as usize]);
        let depots: Vec<u32> = depots.flat_map(|van| [van.start, van.end]).filter(|&x| x != NONE).collect();
        let places: Vec<u32> = stops.chain(depots.iter().copied()).collect();
        !depots.is_empty()
            && (0..SYMMETRY_SAMPLES.min(4 * places.len().saturating_mul(places.len()))).all(|sample| {
                let from = if sample % 8 == 0 { &depots } else { &places };
                let (from, to) = (from[rng.usize(..from.len())], places[rng.usize(..places.len())]);
                self.distance(from, to) == self.distance(to, from)
            })
    }

    #[inline(always)]
    pub(crate) fn distance(&self, from: u32, to: u32) -> i64 {
        if to == NONE { 0 } else { self.fleet.distances.at(from as usize, to as usize).min(self.gap) }
    }

    /// The first gap between some visits at which a place is a detour of at most `most`, with the legs to and from it.
    #[inline]
    pub(crate) fn first_detour(
        &self,
        place: u32,
        visits: &[Visit],
        most: i64,
    ) -> Option<(usize, (i64, i64))> {
        let inward = |from: u32| {
            if self.is_symmetric { self.distance(place, from) } else { self.distance(from, place) }
        };
        let mut leg = inward(visits[0].place);
        for (gap, visit) in visits[1..].iter().enumerate() {
            let onward = self.distance(place, visit.place);
            if leg + onward - visit.distance <= most {
                return Some((gap, (leg, onward)));
            }
            leg = if self.is_symmetric || visit.place == NONE {
                onward
            } else {
                self.distance(visit.place, place)
            };
        }
        None
    }

    /// The time that a vehicle takes for a leg whose distance is known.
    #[inline(always)]
    pub(crate) fn travel(&self, vehicle: usize, from: u32, to: u32, distance: i64) -> i64 {
        if to == NONE || self.vans[vehicle].drives_distances && distance < self.gap {
            distance
        } else {
            self.fleet.vehicles[vehicle].travel_times.at(from as usize, to as usize)
        }
    }

    #[inline(always)]
    pub(crate) fn service(&self, stop: u32, vehicle: usize) -> i64 {
        let job = &self.jobs[stop as usize];
        if job.is_particular { self.fleet.stops[stop as usize].service_by(vehicle) } else { job.service }
    }

    #[inline(always)]
    pub(crate) fn allows(&self, stop: u32, vehicle: usize) -> bool {
        !self.jobs[stop as usize].is_particular || self.fleet.stops[stop as usize].allows(vehicle)
    }

    /// By dimension.
    #[inline(always)]
    pub(crate) fn demands(&self, stop: u32) -> &[Demand] {
        &self.demands[stop as usize * self.fleet.dimensions..][..self.fleet.dimensions]
    }

    /// The cost of starting a stop's service at a time.
    pub(crate) fn lateness(&self, stop: u32, start: i64) -> f64 {
        let dues = self.dues[stop as usize].iter();
        dues.map(|&(due, weight)| weight * start.saturating_sub(due).max(0) as f64).sum()
    }
}

fn jobs_and_demands(fleet: &Fleet) -> (Vec<Job>, Vec<Demand>) {
    let (mut jobs, mut demands) = (Vec::new(), Vec::new());
    for (index, stop) in fleet.stops.iter().enumerate() {
        let ends = stop.windows.first().zip(stop.windows.last());
        let never = Window { earliest: UNLIMITED, latest: -UNLIMITED };
        jobs.push(Job {
            place: stop.place as u32,
            partner: NONE,
            service: stop.service,
            window: ends.map_or(never, |(first, last)| Window::new(first.earliest, last.latest)),
            release: stop.release,
            per_miss: entry(&fleet.costs.per_miss, index),
            is_optional: stop.is_optional,
            is_reload: stop.reload_of.is_some(),
            may_lead: true,
            is_particular: stop.reload_of.is_none() && !(stop.allowed.is_empty() && stop.services.is_empty()),
            has_several_windows: stop.windows.len() > 1,
        });
        let loads = stop.delivery.iter().zip(&stop.pickup);
        demands.extend(loads.map(|(&delivery, &pickup)| Demand { delivery, pickup, shipped: 0 }));
    }
    for shipment in &fleet.shipments {
        let is_optional = jobs[shipment.from].is_optional && jobs[shipment.to].is_optional;
        for (stop, partner, sign) in [(shipment.from, shipment.to, 1), (shipment.to, shipment.from, -1)] {
            let may_lead = sign > 0 || !shipment.is_ordered;
            jobs[stop] = Job { partner: partner as u32, may_lead, is_optional, ..jobs[stop] };
            let own = demands[stop * fleet.dimensions..].iter_mut();
            own.zip(&shipment.load).for_each(|(demand, load)| demand.shipped = sign * load);
        }
    }
    (jobs, demands)
}

/// Classes are told apart by a hash. A collision would only hide a vehicle from some moves.
fn vans_and_classes(fleet: &Fleet, jobs: &[Job]) -> (Vec<Van>, Vec<Vec<u32>>) {
    let mut reloads: Vec<Vec<(u32, Vec<usize>)>> = vec![Vec::new(); fleet.vehicles.len()];
    let mut hashers = vec![FxHasher::default(); fleet.vehicles.len()];
    let mut kinds = FxHashMap::default();
    for (index, stop) in fleet.stops.iter().enumerate() {
        if let Some(vehicle) = stop.reload_of.filter(|&vehicle| stop.allows(vehicle)) {
            let kind = *kinds.entry((stop.place, stop.service, &stop.windows)).or_insert(index as u32);
            kind.hash(&mut hashers[vehicle]);
            match reloads[vehicle].iter_mut().find(|known| known.0 == kind) {
                Some(known) => known.1.push(index),
                None => reloads[vehicle].push((kind, vec![index])),
            }
        } else if jobs[index].is_particular {
            for (vehicle, hasher) in hashers.iter_mut().enumerate() {
                (index, stop.allows(vehicle), stop.service_by(vehicle)).hash(hasher);
            }
        }
    }
    let (mut vans, mut classes) = (Vec::new(), Vec::<Vec<u32>>::new());
    let (mut class_of, mut is_distance) = (FxHashMap::default(), FxHashMap::default());
    for (vehicle, (mut hasher, reloads)) in hashers.into_iter().zip(reloads).enumerate() {
        let (own, costs) = (&fleet.vehicles[vehicle], &fleet.costs);
        let rates =
            [&costs.per_distance, &costs.per_duration, &costs.per_use].map(|list| entry(list, vehicle));
        (own.start, own.end, own.travel_times.identity(), &own.capacity, own.shift).hash(&mut hasher);
        (own.longest_shift, own.longest_distance, &own.rests, own.is_required).hash(&mut hasher);
        rates.map(|rate| rate.to_bits().swap_bytes()).hash(&mut hasher);
        fleet.resources.iter().for_each(|resource| resource.ranges[vehicle].hash(&mut hasher));
        fleet.totals.iter().for_each(|total| total.used.get(vehicle).hash(&mut hasher));
        let class = *class_of.entry(hasher.finish()).or_insert(classes.len());
        classes.resize(classes.len().max(class + 1), Vec::new());
        classes[class].push(vehicle as u32);
        let [per_distance, per_duration, per_use] = rates;
        vans.push(Van {
            class,
            start: own.start as u32,
            end: own.end.map_or(NONE, |end| end as u32),
            per_distance,
            per_duration,
            per_use,
            drives_distances: *is_distance
                .entry(own.travel_times.identity())
                .or_insert_with(|| own.travel_times.is_same(&fleet.distances)),
            reloads,
        });
    }
    (vans, classes)
}
