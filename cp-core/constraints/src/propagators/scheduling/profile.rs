//! The time-table: how much of a resource is certainly in use at each time.

use super::task::{Span, Task};
use crate::propagation::Why;

/// A stretch of time over which the same tasks certainly run.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub(super) from: i64,
    pub(super) to: i64,
    pub(super) height: i64,
    /// The area of all earlier segments. It wraps where energies are too great to be used.
    energy_before: i64,
}

#[derive(Clone, Default)]
pub(super) struct Profile {
    pub(super) segments: Vec<Segment>,
    pub(super) peak: i64,
    steps: Vec<(i64, i64)>,
}

impl Profile {
    pub(super) fn with_room(tasks: usize) -> Self {
        Self { segments: Vec::with_capacity(2 * tasks), peak: 0, steps: Vec::with_capacity(2 * tasks) }
    }

    pub(super) fn build(&mut self, spans: &[Span]) {
        self.steps.clear();
        for span in spans.iter().filter(|span| span.latest < span.earliest_end() && span.height > 0) {
            self.steps.extend([(span.latest, span.height), (span.earliest_end(), -span.height)]);
        }
        self.steps.sort_unstable_by_key(|step| step.0);
        self.segments.clear();
        let (mut height, mut energy_before) = (0, 0_i64);
        self.peak = 0;
        for pair in self.steps.windows(2) {
            let ((from, change), (to, _)) = (pair[0], pair[1]);
            height += change;
            if from < to && height > 0 {
                self.segments.push(Segment { from, to, height, energy_before });
                energy_before = energy_before.wrapping_add(height.wrapping_mul(to - from));
                self.peak = self.peak.max(height);
            }
        }
    }

    /// The segments that end after `time`.
    #[inline]
    pub(super) fn after(&self, time: i64) -> &[Segment] {
        &self.segments[self.segments.partition_point(|segment| segment.to <= time)..]
    }

    /// The segments that start before `time`.
    #[inline]
    pub(super) fn before(&self, time: i64) -> &[Segment] {
        &self.segments[..self.segments.partition_point(|segment| segment.from < time)]
    }

    /// The area before `time`.
    pub(super) fn energy_until(&self, time: i64) -> i64 {
        self.before(time)
            .last()
            .map_or(0, |last| last.energy_before + last.height * (time.min(last.to) - last.from))
    }
}

/// Names tasks other than `except` that run all through `from..to` with heights of `needed` together.
pub(super) fn explain_height(
    tasks: &[Task],
    spans: &[Span],
    (from, to): (i64, i64),
    needed: i64,
    except: Option<&Span>,
    why: &mut Why<'_>,
) {
    let covers = |span: &&Span| {
        span.latest <= from && to <= span.earliest_end() && except.is_none_or(|own| own.task != span.task)
    };
    let mut spare = spans.iter().filter(covers).map(|span| span.height).sum::<i64>() - needed;
    for span in spans.iter().filter(covers) {
        if span.height <= spare {
            spare -= span.height;
        } else {
            span.explain_overlap(tasks, (from, to), to - from, why);
        }
    }
}
