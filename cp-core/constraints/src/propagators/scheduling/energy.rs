//! Reasoning on the energy within a window: the overload check (Wolf and Schrader, "O(n log n) overload checking
//! for the cumulative constraint", 2005) and time-table edge finding (Vilím, 2011; Schutt, Feydy and Stuckey, 2013).

use super::profile::Profile;
use super::task::{Span, Task, order_by, sort_spans};
use super::theta::{ThetaTree, Work};
use crate::domain::Store;
use crate::propagation::{Conflict, Engine, Why};
use crate::view::Affine;

/// Up to this many tasks, adding each one's energy to every earlier start is faster than climbing a tree.
const MAX_FLAT_TASKS: usize = 64;

#[derive(Clone)]
pub(super) struct Energy {
    capacity: Affine,
    /// Each latest end with the position of its span, ascending.
    by_latest_end: Vec<(i64, u32)>,
    /// By span, the time-table's area before its earliest start.
    before: Vec<i64>,
    /// By span, the capacity's area before its earliest start, plus the energy of the tasks counted from there on.
    envelopes: Vec<i64>,
    tree: ThetaTree,
}

impl Energy {
    /// `None` if energies could overflow; the time-table alone is then enough to be right.
    pub(super) fn new(store: &Store, tasks: &[Task], capacity: Affine) -> Option<Self> {
        let time = |task: &Task| {
            store.max(task.start).max(-store.min(task.start)).checked_add(store.max(task.duration))
        };
        let (times, demands) =
            tasks.iter().try_fold((0, store.max(capacity)), |(times, demands): (i64, i64), task| {
                Some((times.max(time(task)?), demands.checked_add(store.max(task.demand))?))
            })?;
        times.checked_mul(demands)?.checked_mul(16)?;
        let count = tasks.len();
        Some(Self {
            capacity,
            by_latest_end: Vec::with_capacity(count),
            before: Vec::with_capacity(count),
            envelopes: Vec::with_capacity(count.min(MAX_FLAT_TASKS)),
            tree: ThetaTree::with_room(count),
        })
    }

    fn sort(&mut self, spans: &mut [Span]) {
        sort_spans(spans);
        order_by(spans, Span::latest_end, &mut self.by_latest_end);
    }

    /// Says that the tasks leave less room in a window than `wanted`, the energy of one that is left out or else 0.
    /// Whatever they take beyond that goes to drop tasks from the reason, and then to loosen the bounds of one.
    fn explain(
        &self,
        tasks: &[Task],
        spans: &[Span],
        (from, to): (i64, i64),
        wanted: Option<(&Span, i64)>,
        why: &mut Why<'_>,
    ) {
        why.max_of(self.capacity);
        let others = || spans.iter().filter(|span| wanted.is_none_or(|own| own.0.task != span.task));
        let taken: i64 = others().map(|span| span.height * span.least_overlap(from, to)).sum();
        let mut surplus = taken + wanted.map_or(0, |own| own.1) - why.max(self.capacity) * (to - from) - 1;
        let mut first_kept = None;
        for span in others() {
            let overlap = span.least_overlap(from, to);
            if span.height * overlap <= surplus {
                surplus -= span.height * overlap;
            } else if first_kept.is_none() {
                first_kept = Some((span, overlap));
            } else {
                span.explain_overlap(tasks, (from, to), overlap, why);
            }
        }
        if let Some((span, overlap)) = first_kept {
            span.explain_overlap(tasks, (from, to), overlap - surplus / span.height, why);
        }
    }

    pub(super) fn check_overload<E: Engine>(
        &mut self,
        engine: &mut E,
        tasks: &[Task],
        spans: &mut [Span],
    ) -> Result<(), Conflict> {
        let capacity = engine.max(self.capacity);
        self.sort(spans);
        let is_flat = spans.len() <= MAX_FLAT_TASKS;
        if is_flat {
            self.envelopes.clear();
            self.envelopes.extend(spans.iter().map(|span| capacity * span.earliest));
        } else {
            self.tree.clear(spans.len());
        }
        for &(to, leaf) in &self.by_latest_end {
            let span = &spans[leaf as usize];
            let (energy, limit) = (span.length * span.height, capacity * to);
            let is_overloaded = if is_flat {
                let add = |signs: i64, envelope: &mut i64| {
                    *envelope += energy;
                    signs | (limit - *envelope)
                };
                self.envelopes[..=leaf as usize].iter_mut().fold(0, add) < 0
            } else {
                self.tree.set(leaf as usize, Work::new(capacity * span.earliest, energy));
                self.tree.end() > limit
            };
            if is_overloaded {
                return Err(engine.fail(|why| {
                    let mut energy = 0;
                    let first = spans.iter().rev().filter(|span| span.latest_end() <= to).find(|span| {
                        energy += span.length * span.height;
                        energy > capacity * (to - span.earliest)
                    });
                    self.explain(tasks, spans, (first.unwrap_or(span).earliest, to), None, why);
                }));
            }
        }
        Ok(())
    }

    /// Delays the tasks that would overload a window if they started first.
    pub(super) fn find_edges<E: Engine>(
        &mut self,
        engine: &mut E,
        tasks: &[Task],
        spans: &mut [Span],
        profile: &Profile,
    ) -> Result<(), Conflict> {
        let capacity = engine.max(self.capacity);
        self.sort(spans);
        self.before.clear();
        self.before.extend(spans.iter().map(|span| profile.energy_until(span.earliest)));
        for &(to, _) in self.by_latest_end.chunk_by(|a, b| a.0 == b.0).map(|same| &same[0]) {
            if engine.should_stop() {
                break;
            }
            let (until_end, mut free_energy) = (profile.energy_until(to), 0);
            // The task that would add the most if it started first, with that energy and its certain time within.
            let mut greediest: Option<(&Span, i64, i64)> = None;
            for (span, &before) in spans.iter().zip(&self.before).rev().filter(|entry| entry.0.earliest < to)
            {
                let (from, certain) = (span.earliest, (span.earliest_end().min(to) - span.latest).max(0));
                let extra = span.height * (span.length.min(to - from) - certain);
                if span.latest_end() <= to {
                    free_energy += extra;
                } else if greediest.is_none_or(|most| extra > most.1) {
                    greediest = Some((span, extra, certain));
                }
                let spare = capacity * (to - from) - free_energy - (until_end - before);
                if spare < 0 {
                    return Err(engine.fail(|why| self.explain(tasks, spans, (from, to), None, why)));
                }
                if let Some((late, _, certain)) = greediest.filter(|most| most.1 > spare) {
                    let allowed = certain + spare / late.height;
                    engine.enforce(late.starts_from(tasks, to - allowed), |why| {
                        why.push(late.starts_from(tasks, from + allowed + 1 - late.length));
                        late.explain_size(tasks, why);
                        self.explain(
                            tasks,
                            spans,
                            (from, to),
                            Some((late, late.height * (allowed + 1))),
                            why,
                        );
                    })?;
                }
            }
        }
        Ok(())
    }
}
