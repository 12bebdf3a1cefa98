//! When a vehicle departs, serves and rests, given the order of its stops.
//!
//! For one choice of a window at each stop and of a leg for each rest, the time at any point of the tour is
//! `max(departure + busy, earliest)`, for departures up to some latest one (Savelsbergh, 1992). A label holds these
//! three numbers. Keeping the labels that are not dominated decides feasibility and the least duration exactly.

use super::{Rest, Vehicle, Window};

/// One stop of a tour, as its timing sees it.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    /// The travel time of the leg that leads to it.
    pub travel: i64,
    pub service: i64,
    /// The service starts in one of these, and within `limits`.
    pub windows: &'a [Window],
    pub limits: Window,
}

impl Call<'_> {
    fn windows(&self) -> impl Iterator<Item = Window> {
        self.windows.iter().filter_map(|window| window.intersection(self.limits))
    }
}

/// Which of the feasible departures is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    Earliest,
    /// The earliest of those with the least duration.
    Shortest,
}

/// The times of one tour. Given the departure and the legs of the rests, each is as early as it can be.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Timetable {
    pub departure: i64,
    /// By visit. The vehicle drives whenever it neither serves nor rests.
    pub arrivals: Vec<i64>,
    pub starts: Vec<i64>,
    /// By rest, when it begins.
    pub rests: Vec<i64>,
    pub finish: i64,
}

#[derive(Clone, Copy)]
struct Label {
    busy: i64,
    earliest: i64,
    latest_departure: i64,
    /// The number of rests taken.
    rests: u32,
    parent: u32,
}

impl Label {
    fn after(self, duration: i64) -> Self {
        Self {
            busy: self.busy.saturating_add(duration),
            earliest: self.earliest.saturating_add(duration),
            ..self
        }
    }

    fn within(self, window: Window) -> Option<Self> {
        (self.earliest <= window.latest).then(|| Self {
            earliest: self.earliest.max(window.earliest),
            latest_departure: self.latest_departure.min(window.latest.saturating_sub(self.busy)),
            ..self
        })
    }

    fn dominates(&self, other: &Self) -> bool {
        self.rests == other.rests
            && self.busy <= other.busy
            && self.earliest <= other.earliest
            && self.latest_departure >= other.latest_departure
    }
}

/// Computes timetables, and keeps its buffers between calls.
#[derive(Default)]
pub struct Timing {
    labels: Vec<Label>,
    /// The rests taken by the departure and by the end of each leg, last first.
    taken: Vec<u32>,
}

impl Timing {
    /// The labels that the last call made, as a measure of its work.
    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    /// Writes the timetable of a tour that departs no earlier than `release` and whose last leg takes `last_leg`.
    /// Tells whether there is one.
    pub fn solve(
        &mut self,
        vehicle: &Vehicle,
        (release, calls, last_leg): (i64, &[Call<'_>], i64),
        choice: Departure,
        timetable: &mut Timetable,
    ) -> bool {
        self.labels.clear();
        let (rests, mut free) = (&vehicle.rests[..], i64::MIN);
        for taken in 0..=rests.len() {
            let earliest = free.max(release).max(vehicle.shift.earliest);
            let latest_departure = vehicle.shift.latest;
            self.labels.push(Label { busy: 0, earliest, latest_departure, rests: taken as u32, parent: 0 });
            let Some(rest) = rests.get(taken).filter(|rest| free <= rest.window.latest) else { break };
            free = free.max(rest.window.earliest) + rest.duration;
        }
        let (roots, mut layer) = (self.labels.len(), 0);
        let home = Call { travel: last_leg, service: 0, windows: &[vehicle.shift], limits: Window::ALWAYS };
        for call in calls.iter().chain([&home]) {
            let end = self.labels.len();
            (layer..end).for_each(|parent| self.extend(parent, end, rests, call));
            layer = end;
        }
        let options = (layer..self.labels.len()).filter_map(|last| {
            let (departure, finish) = self.close(last, roots, vehicle, choice)?;
            let duration = if choice == Departure::Shortest { finish - departure } else { 0 };
            Some((duration, departure, finish, self.labels[last].rests, last))
        });
        let Some((_, departure, _, _, mut label)) = options.min() else { return false };
        self.taken.clear();
        for _ in 0..calls.len() + 2 {
            self.taken.push(self.labels[label].rests);
            label = self.labels[label].parent as usize;
        }
        self.replay(rests, departure, calls, &home, timetable);
        true
    }

    /// Adds the labels for each number of rests on the leg to a call and each of its windows, to those from `layer` on.
    fn extend(&mut self, parent: usize, layer: usize, rests: &[Rest], call: &Call<'_>) {
        // `resting` follows the rests alone, and `driving` the leg with their durations added.
        let mut resting = Label { parent: parent as u32, ..self.labels[parent] };
        let mut driving = resting.after(call.travel);
        loop {
            let next = rests.get(resting.rests as usize);
            for window in call.windows() {
                let Some(label) = driving.within(window).map(|label| label.after(call.service)) else {
                    continue;
                };
                let is_too_late = next.is_some_and(|rest| label.earliest > rest.window.latest);
                if !is_too_late && !self.labels[layer..].iter().any(|known| known.dominates(&label)) {
                    match self.labels[layer..].iter_mut().find(|known| label.dominates(known)) {
                        Some(known) => *known = label,
                        None => self.labels.push(label),
                    }
                }
            }
            let Some((rest, begun)) = next.and_then(|rest| Some((rest, resting.within(rest.window)?))) else {
                return;
            };
            resting = Label { rests: begun.rests + 1, ..begun.after(rest.duration) };
            driving = driving.after(rest.duration);
            driving =
                Label { busy: driving.busy, earliest: driving.earliest.max(resting.earliest), ..resting };
        }
    }

    /// The departure and the finish for a label at the end of the tour, if it has any.
    fn close(&self, last: usize, roots: usize, vehicle: &Vehicle, choice: Departure) -> Option<(i64, i64)> {
        let (label, mut root) = (self.labels[last], last);
        while root >= roots {
            root = self.labels[root].parent as usize;
        }
        let mut later = label;
        for rest in &vehicle.rests[label.rests as usize..] {
            later = later.within(rest.window)?.after(rest.duration);
        }
        let shortest = label.busy.max(label.earliest.saturating_sub(later.latest_departure));
        let duration = if choice == Departure::Shortest { shortest } else { vehicle.longest_shift };
        let departure = self.labels[root].earliest.max(label.earliest.saturating_sub(duration));
        (shortest <= vehicle.longest_shift).then(|| (departure, label.earliest.max(departure + label.busy)))
    }

    fn replay(
        &self,
        rests: &[Rest],
        departure: i64,
        calls: &[Call<'_>],
        home: &Call<'_>,
        out: &mut Timetable,
    ) {
        out.departure = departure;
        out.arrivals.clear();
        out.starts.clear();
        out.rests.clear();
        // Takes the rests up to a number from a time on. Returns when they are over, and the arrival.
        let mut rest_until = |count: usize, mut free: i64, mut arrival: i64| {
            for rest in &rests[out.rests.len()..count] {
                let begin = free.max(rest.window.earliest);
                out.rests.push(begin);
                arrival += if begin < arrival { rest.duration } else { 0 };
                free = begin + rest.duration;
            }
            (free, arrival)
        };
        let mut counts = self.taken.iter().rev().map(|&count| count as usize);
        rest_until(counts.next().unwrap_or(0), i64::MIN, i64::MIN);
        let mut time = departure;
        for (call, count) in calls.iter().chain([home]).zip(counts) {
            let (free, arrival) = rest_until(count, time, time + call.travel);
            let ready = free.max(arrival);
            let window = call.windows().find(|window| window.latest >= ready);
            let start = window.map_or(ready, |window| ready.max(window.earliest));
            out.arrivals.push(arrival);
            out.starts.push(start);
            time = start + call.service;
        }
        rest_until(rests.len(), time, i64::MIN);
        out.arrivals.pop();
        out.starts.pop();
        out.finish = time;
    }
}
