//! What is left of resources and stocks while tasks are placed one by one.

use std::collections::BTreeMap;

use arcwise_structures::schedule::Setups;

use crate::layout::NEVER;

/// The time that a task would hold a resource: from `from`, for at least `length`, and at least until `until`.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) from: i64,
    pub(super) length: i64,
    pub(super) until: i64,
}

/// What a resource has free from each time on, ascending. The first time is before all others.
#[derive(Default)]
pub(super) struct Profile(pub(super) Vec<(i64, i64)>);

impl Profile {
    #[inline]
    fn place_of(&self, time: i64) -> usize {
        self.0.partition_point(|step| step.0 <= time) - 1
    }

    /// The first start at which the request has enough free. It adds the steps that it passes to `steps`.
    #[inline]
    pub(super) fn first_fit(&self, request: Request, demand: i64, steps: &mut u64) -> i64 {
        let (mut start, first) = (request.from, self.place_of(request.from));
        let (mut end, mut is_short) = (request.until, false);
        for &(time, free) in &self.0[first..] {
            *steps += 1;
            if is_short {
                (start, end) = (time, end.max(time + request.length));
            }
            if time >= end {
                return start;
            }
            is_short = free < demand;
        }
        if is_short { NEVER } else { start }
    }

    /// The end of the last part of `from..to` in which too little is free.
    pub(super) fn last_shortage(&self, from: i64, to: i64, demand: i64) -> Option<i64> {
        let last = (self.place_of(from)..=self.place_of(to - 1)).rfind(|&place| self.0[place].1 < demand)?;
        Some(self.0.get(last + 1).map_or(to, |step| step.0.min(to)))
    }

    /// Takes a demand, or gives it back if it is negative. Returns the number of steps that it had to move.
    #[inline]
    pub(super) fn take(&mut self, from: i64, to: i64, demand: i64) -> usize {
        let steps = &mut self.0;
        let mut first = steps.partition_point(|step| step.0 <= from) - 1;
        if steps[first].0 < from {
            first += 1;
            steps.insert(first, (from, steps[first - 1].1));
        }
        let mut end = first;
        while end < steps.len() && steps[end].0 < to {
            steps[end].1 -= demand;
            end += 1;
        }
        match steps.get(end) {
            Some(&(time, free)) if time == to => {
                if free == steps[end - 1].1 {
                    steps.remove(end);
                }
            }
            _ => steps.insert(end, (to, steps[end - 1].1 + demand)),
        }
        if steps[first].1 == steps[first - 1].1 {
            steps.remove(first);
        }
        steps.len() - first
    }

    /// The time so many steps before another.
    pub(super) fn time_before(&self, time: i64, steps: usize) -> i64 {
        self.0[self.place_of(time).saturating_sub(steps)].0
    }
}

/// The tasks of a machine on which neighbours matter, ascending, as `(start, end, member, is_fixed)`.
#[derive(Default)]
pub(super) struct Line(pub(super) Vec<(i64, i64, u32, bool)>);

impl Line {
    /// The first start at which a member fits with its setups. If it `is_last`, it goes behind all that could move.
    #[inline]
    pub(super) fn first_fit(
        &self,
        request: Request,
        member: u32,
        setups: Option<&Setups>,
        is_last: bool,
        steps: &mut u64,
    ) -> i64 {
        let ready = |earlier: u32, later: u32, end: i64| {
            setups.map_or(end, |setups| setups.ready(earlier, later, end).unwrap_or(NEVER))
        };
        let first =
            if is_last { self.0.iter().rposition(|task| !task.3).map_or(0, |last| last + 1) } else { 0 };
        let mut place = first + self.0[first..].partition_point(|task| task.0 < request.until);
        loop {
            *steps += 2;
            let next = self.0.get(place);
            let free = place.checked_sub(1).map(|before| self.0[before]);
            // Most gaps are too short even without setups.
            if free.zip(next).is_none_or(|(before, next)| next.0 - before.1 >= request.length) {
                let start =
                    free.map_or(request.from, |before| request.from.max(ready(before.2, member, before.1)));
                let end = request.until.max(start + request.length);
                if next.is_none_or(|next| ready(member, next.2, end) <= next.0) {
                    return start;
                }
            }
            place += 1;
        }
    }

    /// The setup that a member would need if it started at a time.
    pub(super) fn setup_before(&self, start: i64, member: u32, setups: &Setups) -> i64 {
        self.member_before(start).map_or(0, |before| setups.between(before, member))
    }

    pub(super) fn member_before(&self, start: i64) -> Option<u32> {
        self.0[..self.0.partition_point(|task| task.0 < start)].last().map(|before| before.2)
    }

    /// Returns the number of tasks that it had to move.
    pub(super) fn insert(&mut self, start: i64, end: i64, member: u32, is_fixed: bool) -> usize {
        let place = self.0.partition_point(|task| task.0 < start);
        self.0.insert(place, (start, end, member, is_fixed));
        self.0.len() - place
    }

    pub(super) fn remove(&mut self, start: i64) {
        self.0.remove(self.0.partition_point(|task| task.0 < start));
    }

    pub(super) fn time_before(&self, time: i64, steps: usize) -> i64 {
        let place = self.0.partition_point(|task| task.0 < time);
        place.checked_sub(steps + 1).map_or(i64::MIN, |place| self.0[place].1)
    }
}

/// The goods in a stock, or the room in it, that no placed task has claimed: lots by the time from which they are
/// there. A level never runs out if each withdrawal is matched with lots that come no later.
#[derive(Default)]
pub(super) struct Pool {
    lots: BTreeMap<i64, i64>,
    /// What the lots add up to, less what was withdrawn although it was not there.
    pub(super) total: i64,
    debt: i64,
}

/// What one call has added to a lot of a pool or, without a time, to its debt.
pub(super) type Entry = (u32, Option<i64>, i64);

impl Pool {
    pub(super) fn reset(&mut self, amount: i64) {
        self.lots.clear();
        (self.total, self.debt) = (0, 0);
        self.add(Some(i64::MIN), amount);
    }

    /// The first time at which there is so much. `None` if there never is.
    pub(super) fn first_time(&self, mut amount: i64, steps: &mut u64) -> Option<i64> {
        if self.total < amount {
            return None;
        }
        self.lots.iter().find_map(|(&time, &lot)| {
            (*steps, amount) = (*steps + 2, amount - lot);
            (amount <= 0).then_some(time)
        })
    }

    pub(super) fn add(&mut self, time: Option<i64>, amount: i64) {
        let Some(time) = time else {
            (self.debt, self.total) = (self.debt + amount, self.total - amount);
            return;
        };
        self.total += amount;
        let lot = self.lots.entry(time).or_insert(0);
        *lot += amount;
        if *lot == 0 {
            self.lots.remove(&time);
        }
    }

    /// Adds a lot, which first pays any debt.
    pub(super) fn supply(&mut self, pool: u32, time: i64, amount: i64, log: &mut Vec<Entry>) {
        let paid = self.debt.min(amount);
        for (time, amount) in [(None, -paid), (Some(time), amount - paid)] {
            if amount != 0 {
                self.add(time, amount);
                log.push((pool, time, amount));
            }
        }
    }

    /// Withdraws from the latest lots that are there in time, and owes the rest.
    pub(super) fn withdraw(&mut self, pool: u32, time: i64, mut amount: i64, log: &mut Vec<Entry>) {
        while amount > 0
            && let Some((&since, &lot)) = self.lots.range(..=time).next_back()
        {
            self.add(Some(since), -lot.min(amount));
            log.push((pool, Some(since), -lot.min(amount)));
            amount -= lot;
        }
        if amount > 0 {
            self.add(None, amount);
            log.push((pool, None, amount));
        }
    }
}
