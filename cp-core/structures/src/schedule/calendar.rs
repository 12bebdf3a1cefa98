//! Functions of time that are constant on stretches: calendars and capacities.

/// The stretches of time in which work can be done. It is closed before the first and after the last.
///
/// Each query takes time logarithmic in the number of stretches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Calendar {
    /// Half-open, ascending, not empty, and with closed time between any two.
    stretches: Vec<(i64, i64)>,
    /// By stretch, the open time up to its end.
    totals: Vec<i64>,
}

impl Calendar {
    /// The union of the half-open stretches, cut to ±2^61 so that any difference of two times fits 64 bits.
    pub fn new(mut stretches: Vec<(i64, i64)>) -> Self {
        const LIMIT: i64 = 1 << 61;
        stretches.sort_unstable();
        let mut merged: Vec<(i64, i64)> = Vec::with_capacity(stretches.len());
        for (from, to) in stretches {
            let (from, to) = (from.max(-LIMIT), to.min(LIMIT));
            match merged.last_mut() {
                _ if from >= to => {}
                Some(last) if from <= last.1 => last.1 = last.1.max(to),
                _ => merged.push((from, to)),
            }
        }
        let (mut totals, mut total) = (Vec::with_capacity(merged.len()), 0);
        for &(from, to) in &merged {
            total += to - from;
            totals.push(total);
        }
        Self { stretches: merged, totals }
    }

    /// Its stretches: half-open, ascending, and with closed time between any two.
    pub fn stretches(&self) -> &[(i64, i64)] {
        &self.stretches
    }

    /// All its open time.
    pub fn total(&self) -> i64 {
        self.totals.last().copied().unwrap_or(0)
    }

    /// The index of the first stretch that ends after `time`, or else the number of stretches.
    #[inline]
    pub fn stretch_from(&self, time: i64) -> usize {
        self.stretches.partition_point(|stretch| stretch.1 <= time)
    }

    /// Whether `time..time + 1` is open.
    pub fn is_open(&self, time: i64) -> bool {
        self.next_open(time) == Some(time)
    }

    /// The first open moment from `time` on.
    #[inline]
    pub fn next_open(&self, time: i64) -> Option<i64> {
        self.stretches.get(self.stretch_from(time)).map(|stretch| stretch.0.max(time))
    }

    /// The last open moment up to and including `time`.
    pub fn previous_open(&self, time: i64) -> Option<i64> {
        let begun = self.stretches.partition_point(|stretch| stretch.0 <= time);
        self.stretches[..begun].last().map(|stretch| time.min(stretch.1 - 1))
    }

    /// The open time before `time`.
    #[inline]
    pub fn worked(&self, time: i64) -> i64 {
        let index = self.stretch_from(time);
        self.stretches
            .get(index)
            .map_or(self.total(), |&(from, to)| self.totals[index] - (to - time.max(from)))
    }

    /// The open time within `from..to`.
    pub fn open_between(&self, from: i64, to: i64) -> i64 {
        (self.worked(to) - self.worked(from)).max(0)
    }

    /// The first time at which `work` is done if it begins at `start` or when the calendar next opens.
    /// It is `start` if there is no work, and `None` if too little open time is left.
    #[inline]
    pub fn end_of(&self, start: i64, work: i64) -> Option<i64> {
        if work <= 0 {
            return Some(start);
        }
        let first = self.stretch_from(start);
        let &(from, to) = self.stretches.get(first)?;
        let spare = to - start.max(from) - work;
        if spare >= 0 {
            return Some(to - spare);
        }
        let target = self.totals[first].checked_sub(spare)?;
        let last = self.totals.partition_point(|&total| total < target);
        self.stretches.get(last).map(|stretch| stretch.1 - (self.totals[last] - target))
    }

    /// The last start from which `work` is done by `end`.
    /// It is `end` if there is no work, and `None` if there is too little open time before.
    pub fn start_of(&self, end: i64, work: i64) -> Option<i64> {
        if work <= 0 {
            return Some(end);
        }
        self.moment(self.worked(end) - work)
    }

    /// The open moment that has just so much open time before it.
    #[inline]
    pub fn moment(&self, worked: i64) -> Option<i64> {
        let index = self.totals.partition_point(|&total| total <= worked);
        let stretch = self.stretches.get(index).filter(|_| worked >= 0)?;
        Some(stretch.1 - (self.totals[index] - worked))
    }

    /// The first open moment from which `work`, which is positive, is done no sooner than `end`.
    pub fn first_start_ending_from(&self, end: i64, work: i64) -> Option<i64> {
        self.moment((self.worked(end.saturating_sub(1)) + 1 - work).max(0))
    }

    /// The first start from `time` on at which `length` fits in one stretch.
    /// It also takes time in the number of stretches that are too short.
    pub fn first_fit(&self, time: i64, length: i64) -> Option<i64> {
        let later = self.stretches[self.stretches.partition_point(|stretch| stretch.1 < time)..].iter();
        later.map(|&(from, to)| (from.max(time), to)).find(|&(from, to)| to - from >= length).map(|fit| fit.0)
    }

    /// The last start up to `time` at which `length` fits in one stretch.
    pub fn last_fit(&self, time: i64, length: i64) -> Option<i64> {
        let earlier = &self.stretches[..self.stretches.partition_point(|stretch| stretch.0 <= time)];
        earlier.iter().rfind(|stretch| stretch.1 - stretch.0 >= length).map(|fit| time.min(fit.1 - length))
    }

    /// The open parts of `from..to`, ascending.
    pub fn parts(&self, from: i64, to: i64) -> impl Iterator<Item = (i64, i64)> + '_ {
        let later = self.stretches[self.stretch_from(from)..].iter();
        later.map(move |stretch| (stretch.0.max(from), stretch.1.min(to))).take_while(|part| part.0 < part.1)
    }

    /// The same calendar with time negated.
    pub fn mirrored(&self) -> Self {
        Self::new(self.stretches.iter().map(|&(from, to)| (-to, -from)).collect())
    }
}

/// A level that changes at given times.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Steps(Vec<(i64, i64)>);

impl Steps {
    /// The level `before` holds until the first change, and each `(time, level)` from its time on.
    /// The times must ascend. Of changes at one time, the last counts.
    pub fn new(before: i64, changes: &[(i64, i64)]) -> Self {
        let mut steps = vec![(i64::MIN, before)];
        for &(time, level) in changes {
            steps.pop_if(|last| last.0 == time);
            if steps.last().is_none_or(|last| last.1 != level) {
                steps.push((time, level));
            }
        }
        Self(steps)
    }

    /// A level that never changes.
    pub fn constant(level: i64) -> Self {
        Self::new(level, &[])
    }

    /// Each time with the level from then on. The first time is `i64::MIN`, and neighbouring levels differ.
    pub fn steps(&self) -> &[(i64, i64)] {
        &self.0
    }

    /// The level during `time..time + 1`.
    pub fn at(&self, time: i64) -> i64 {
        self.0[self.0.partition_point(|step| step.0 <= time) - 1].1
    }

    /// The highest level.
    pub fn max(&self) -> i64 {
        self.0.iter().map(|step| step.1).max().unwrap_or(0)
    }

    /// The same levels with time negated.
    pub fn mirrored(&self) -> Self {
        let changes: Vec<_> = self.0.windows(2).rev().map(|pair| (-pair[1].0, pair[0].1)).collect();
        Self::new(self.0[self.0.len() - 1].1, &changes)
    }
}

#[cfg(test)]
mod tests {
    use super::{Calendar, Steps};

    #[test]
    fn calendar_arithmetic_agrees_with_counting() {
        for bits in 0..1_i64 << 8 {
            let is_open = |time: i64| (0..8).contains(&time) && bits >> time & 1 == 1;
            let calendar = Calendar::new((0..8).filter(|&time| is_open(time)).map(|t| (t, t + 1)).collect());
            let open = |from: i64, to: i64| (from..to).filter(|&time| is_open(time)).count() as i64;
            for time in -2..11 {
                assert_eq!(calendar.worked(time), open(-2, time));
                assert_eq!(calendar.next_open(time), (time..11).find(|&t| is_open(t)));
                assert_eq!(calendar.previous_open(time), (-2..=time).rfind(|&t| is_open(t)));
                assert_eq!(calendar.mirrored().is_open(-time - 1), is_open(time));
                for work in 1..5 {
                    assert_eq!(calendar.end_of(time, work), (time..11).find(|&t| open(time, t) == work));
                    assert_eq!(calendar.start_of(time, work), (-2..time).rfind(|&t| open(t, time) == work));
                    assert_eq!(
                        calendar.first_fit(time, work),
                        (time..11).find(|&t| open(t, t + work) == work)
                    );
                    assert_eq!(
                        calendar.last_fit(time, work),
                        (-2..=time).rfind(|&t| open(t, t + work) == work)
                    );
                    let first = (0..8).find(|&t| is_open(t) && open(t, time - 1) < work);
                    assert_eq!(calendar.first_start_ending_from(time, work), first);
                }
            }
        }
    }

    #[test]
    fn steps_are_mirrored_moment_by_moment() {
        let steps = Steps::new(0, &[(0, 3), (2, 3), (4, 9), (4, 1), (7, 2)]);
        assert_eq!(steps.steps(), [(i64::MIN, 0), (0, 3), (4, 1), (7, 2)]);
        assert!((-3..10).all(|time| steps.mirrored().at(-time - 1) == steps.at(time)));
    }
}
