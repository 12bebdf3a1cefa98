//! Finds a lap of pushes that repeats, and works out how often.
//!
//! The rows are propagated on a copy of the bounds, and each push is noted. A lap is a set of pushes that reads
//! the starting values of some bounds, its anchors, and leaves those higher. Suppose that each anchor had started
//! `k` times its speed higher. The rows are linear, so each push would have come out `k` times some speed of its
//! own higher. If the last push of each anchor is at least as fast as the anchor, and gains at least that much,
//! the lap leads from `k` to `k + 1`, and by induction goes on for ever: there is no solution. Only a row that
//! takes the least of several sums can end it, when it reaches one that stands still.

use std::collections::VecDeque;

use super::inequalities::{Row, Sum, System};
use crate::domain::{Atom, MAX_VALUE, Store};

/// In place of a push: the bound still had its starting value.
const START: usize = usize::MAX;
/// How often the anchors' speeds are lowered to fit each other before the lap is given up.
/// Each round carries a lower speed one anchor further, or rounds it down through one more divisor.
const MAX_SPEED_ROUNDS: usize = 32;

#[derive(Clone, Copy)]
struct BoundState {
    start: i64,
    value: i64,
    last_push: usize,
    is_queued: bool,
    is_anchor: bool,
    /// How far it is taken to move in one lap, as an anchor.
    speed: i128,
}

#[derive(Clone, Copy)]
struct Push {
    row: usize,
    value: i64,
    /// Where its entries in `inputs` begin.
    first_input: usize,
    is_in_lap: bool,
    speed: i128,
}

#[derive(Default)]
pub(super) struct Laps {
    bounds: Vec<BoundState>,
    pushes: Vec<Push>,
    /// For each source of each push, the push whose value it read.
    inputs: Vec<usize>,
    /// The pairs of a bound and a row that reads it, packed and sorted.
    readers: Vec<u64>,
    queue: VecDeque<usize>,
    stack: Vec<usize>,
    conclusions: Vec<Atom>,
    premises: Vec<Atom>,
}

/// What a row makes of one of its sums.
fn round_up(row: &Row, total: i128) -> i128 {
    -(-total).div_euclid(row.divisor.into()) * i128::from(row.stride) + i128::from(row.offset)
}

/// The least by which that rises when the sum rises by `speed`.
fn speed_through(row: &Row, speed: i128) -> i128 {
    (speed / i128::from(row.divisor)).saturating_mul(row.stride.into()).min(MAX_VALUE.into())
}

impl Laps {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self {
            bounds: Vec::with_capacity(capacity),
            pushes: Vec::with_capacity(capacity),
            inputs: Vec::with_capacity(capacity),
            readers: Vec::with_capacity(capacity),
            queue: VecDeque::with_capacity(capacity),
            stack: Vec::with_capacity(capacity),
            conclusions: Vec::with_capacity(capacity),
            premises: Vec::with_capacity(capacity),
        }
    }

    /// Evaluates each row once and about `effort` more, and looks for a lap whenever the pushes have doubled.
    /// Returns its conclusions and their premises.
    pub(super) fn run(&mut self, system: &System, store: &Store, effort: u64) -> Option<(&[Atom], &[Atom])> {
        self.reset(system, store);
        let is_refuted = !(0..system.rows.len()).all(|row| self.evaluate(system, store, row));
        if is_refuted {
            return Some(self.refute(system));
        }
        let (mut spent, mut next_try) = (0, 1);
        while spent < effort {
            if self.pushes.len() >= next_try {
                if self.try_lap(system) {
                    return Some((&self.conclusions, &self.premises));
                }
                next_try = 2 * self.pushes.len();
            }
            let bound = self.queue.pop_front()?;
            self.bounds[bound].is_queued = false;
            let mut reader = self.readers.partition_point(|&pair| pair >> 32 < bound as u64);
            while let Some(&pair) = self.readers.get(reader).filter(|&&pair| pair >> 32 == bound as u64) {
                if !self.evaluate(system, store, pair as u32 as usize) {
                    return Some(self.refute(system));
                }
                (reader, spent) = (reader + 1, spent + 1);
            }
        }
        None
    }

    /// Concludes the last push, which has emptied a domain, from the rows and starting values that led to it.
    /// Propagation may not get there soon: a propagator waits for as long as a cycle of rules goes round.
    fn refute(&mut self, system: &System) -> (&[Atom], &[Atom]) {
        let last = self.pushes.len() - 1;
        self.pushes.iter_mut().for_each(|push| push.is_in_lap = false);
        self.pushes[last].is_in_lap = true;
        self.premises.clear();
        for push in (0..=last).rev() {
            let Push { row, first_input, is_in_lap: true, .. } = self.pushes[push] else { continue };
            let row = &system.rows[row];
            row.premises
                .iter()
                .for_each(|part| self.premises.extend_from_slice(&system.premises[part.clone()]));
            for (source, &input) in
                system.sources[row.sources.clone()].iter().zip(&self.inputs[first_input..])
            {
                match input {
                    START => self
                        .premises
                        .push(system.bounds[source.bound].at_least(self.bounds[source.bound].start.into())),
                    _ => self.pushes[input].is_in_lap = true,
                }
            }
        }
        self.premises.sort_unstable();
        self.premises.dedup();
        let Push { row, value, .. } = self.pushes[last];
        self.conclusions.clear();
        self.conclusions.push(system.bounds[system.rows[row].target].at_least(value.into()));
        (&self.conclusions, &self.premises)
    }

    fn reset(&mut self, system: &System, store: &Store) {
        self.bounds.clear();
        self.bounds.extend(system.bounds.iter().map(|bound| {
            let start = bound.range(store)[0];
            BoundState { start, value: start, last_push: START, is_queued: false, is_anchor: false, speed: 0 }
        }));
        self.pushes.clear();
        self.inputs.clear();
        self.queue.clear();
        self.readers.clear();
        for (number, row) in system.rows.iter().enumerate() {
            let sources = system.sources[row.sources.clone()].iter();
            self.readers.extend(sources.map(|source| (source.bound as u64) << 32 | number as u64));
        }
        self.readers.sort_unstable();
    }

    /// Lets a row push its target, to at most one past its domain. Tells whether it is still within that.
    fn evaluate(&mut self, system: &System, store: &Store, number: usize) -> bool {
        let row = &system.rows[number];
        let total = |sum: &Sum| {
            let sources = system.sources[sum.sources.clone()].iter();
            sources.fold(sum.constant, |total, source| {
                total + i128::from(source.coefficient) * i128::from(self.bounds[source.bound].value)
            })
        };
        let most = i128::from(system.bounds[row.target].range(store)[1]);
        let Some(least) = system.sums[row.sums.clone()].iter().map(total).min() else { return true };
        let value = round_up(row, least).min(most + 1);
        if value > self.bounds[row.target].value.into() {
            let (value, first_input) = (value as i64, self.inputs.len());
            let sources = system.sources[row.sources.clone()].iter();
            self.inputs.extend(sources.map(|source| self.bounds[source.bound].last_push));
            let target = &mut self.bounds[row.target];
            (target.value, target.last_push) = (value, self.pushes.len());
            self.pushes.push(Push { row: number, value, first_input, is_in_lap: false, speed: 0 });
            if !std::mem::replace(&mut target.is_queued, true) {
                self.queue.push_back(row.target);
            }
        }
        value <= most
    }

    /// The bound of each source of a push, and the push that it read.
    fn inputs_of<'a>(&'a self, system: &'a System, push: usize) -> impl Iterator<Item = (usize, usize)> + 'a {
        let Push { row, first_input, .. } = self.pushes[push];
        let sources = system.sources[system.rows[row].sources.clone()].iter();
        sources.map(|source| source.bound).zip(self.inputs[first_input..].iter().copied())
    }

    fn try_lap(&mut self, system: &System) -> bool {
        let Some(anchor) = self.find_anchor(system) else { return false };
        self.mark_lap(system, anchor);
        // A speed of 1 suits any cycle of differences. Other coefficients need the speeds that were seen.
        [1, i128::MAX].into_iter().any(|most| {
            self.fit_speeds(system, most) && self.bounds[anchor].speed > 0 && self.conclude(system)
        })
    }

    /// Walks back from the newest push, and on from each starting value to the last push of that bound,
    /// until it meets one bound twice.
    fn find_anchor(&mut self, system: &System) -> Option<usize> {
        self.bounds.iter_mut().for_each(|bound| bound.is_anchor = false);
        let mut push = self.pushes.len() - 1;
        // Walks that overlap so much have met too many anchors for their speeds to be fitted.
        for _ in 0..MAX_SPEED_ROUNDS * self.pushes.len() {
            let moved = self.inputs_of(system, push).filter(|input| self.bounds[input.0].last_push != START);
            let (bound, input) = moved.max_by_key(|input| input.1.wrapping_add(1))?;
            if input == START && std::mem::replace(&mut self.bounds[bound].is_anchor, true) {
                return Some(bound);
            }
            push = if input == START { self.bounds[bound].last_push } else { input };
        }
        None
    }

    /// Marks the last push of `anchor`, all that it depends on, and likewise for the anchors among those.
    fn mark_lap(&mut self, system: &System, anchor: usize) {
        self.bounds.iter_mut().for_each(|bound| bound.is_anchor = false);
        self.pushes.iter_mut().for_each(|push| push.is_in_lap = false);
        self.stack.push(self.bounds[anchor].last_push);
        while let Some(push) = self.stack.pop() {
            if push == START || std::mem::replace(&mut self.pushes[push].is_in_lap, true) {
                continue;
            }
            let Push { row, first_input, .. } = self.pushes[push];
            for (source, &input) in
                system.sources[system.rows[row].sources.clone()].iter().zip(&self.inputs[first_input..])
            {
                let bound = &mut self.bounds[source.bound];
                bound.is_anchor |= input == START;
                self.stack.push(if input == START { bound.last_push } else { input });
            }
        }
    }

    /// The value and the speed of each sum of a push.
    fn sums_of<'a>(&'a self, system: &'a System, push: &'a Push) -> impl Iterator<Item = (i128, i128)> + 'a {
        let row = &system.rows[push.row];
        system.sums[row.sums.clone()].iter().map(move |sum| {
            sum.sources.clone().fold((sum.constant, 0_i128), |(total, speed), position| {
                let (source, input) =
                    (system.sources[position], self.inputs[push.first_input + position - row.sources.start]);
                let (coefficient, bound) = (i128::from(source.coefficient), &self.bounds[source.bound]);
                let (value, own_speed) = self
                    .pushes
                    .get(input)
                    .map_or((bound.start, bound.speed), |push| (push.value, push.speed));
                (total + coefficient * i128::from(value), speed.saturating_add(coefficient * own_speed))
            })
        })
    }

    /// Gives each anchor the greatest speed, up to `most` and to its gain, that its last push keeps up with.
    fn fit_speeds(&mut self, system: &System, most: i128) -> bool {
        for bound in &mut self.bounds {
            bound.speed = i128::from(bound.value - bound.start).min(most).min(MAX_VALUE.into());
        }
        for _ in 0..MAX_SPEED_ROUNDS {
            for index in 0..self.pushes.len() {
                let push = &self.pushes[index];
                if push.is_in_lap {
                    let speeds =
                        self.sums_of(system, push).map(|sum| speed_through(&system.rows[push.row], sum.1));
                    self.pushes[index].speed = speeds.filter(|&speed| speed > 0).min().unwrap_or(0);
                }
            }
            let mut fits = true;
            for bound in self.bounds.iter_mut().filter(|bound| bound.is_anchor && bound.speed > 0) {
                fits &= bound.speed <= self.pushes[bound.last_push].speed;
                bound.speed = bound.speed.min(self.pushes[bound.last_push].speed);
            }
            if fits {
                return true;
            }
        }
        false
    }

    /// States where the laps end. Tells whether that is beyond where the pushes have come.
    fn conclude(&mut self, system: &System) -> bool {
        // If no push is faster than it is taken to be, the induction holds for negative `k` too. The lap then
        // starts below any solution, and needs no premise on where the moving anchors stand.
        let (mut laps, mut is_reversible) = (i128::MAX, true);
        for push in self.pushes.iter().filter(|push| push.is_in_lap) {
            let row = &system.rows[push.row];
            for (total, speed) in self.sums_of(system, push) {
                is_reversible &=
                    speed.saturating_mul(row.stride.into()) <= push.speed * i128::from(row.divisor);
                if speed_through(row, speed) < push.speed {
                    laps = laps.min((round_up(row, total) - i128::from(push.value)) / push.speed);
                }
            }
        }
        if laps == 0 {
            return false;
        }
        let anchors = || self.bounds.iter().zip(&system.bounds).filter(|entry| entry.0.is_anchor);
        let moving = || anchors().filter(|entry| entry.0.speed > 0);
        is_reversible &= moving().all(|(state, _)| state.speed == self.pushes[state.last_push].speed);

        self.premises.clear();
        let held = anchors().filter(|entry| entry.0.speed == 0 || !is_reversible);
        self.premises.extend(held.map(|(state, bound)| bound.at_least(state.start.into())));
        self.stack.extend(self.pushes.iter().filter(|push| push.is_in_lap).map(|push| push.row));
        self.stack.sort_unstable();
        self.stack.dedup();
        for part in self.stack.drain(..).flat_map(|row| &system.rows[row].premises) {
            self.premises.extend_from_slice(&system.premises[part.clone()]);
        }
        self.premises.sort_unstable();
        self.premises.dedup();
        self.conclusions.clear();
        if laps == i128::MAX {
            self.conclusions.push(Atom::FALSE);
        } else {
            let end =
                |state: &BoundState| laps.saturating_mul(state.speed).saturating_add(state.value.into());
            self.conclusions.extend(moving().map(|(state, bound)| bound.at_least(end(state))));
        }
        true
    }
}
