//! Reasons for the rules of `disjunctive`, worked out only when a conflict asks for them.
//!
//! Every rule rests on a set of tasks that cannot be done before some time. The reason takes the fewest such
//! tasks, and says of each only that it starts so late that their total length reaches that time.
//! Each function finds its set anew from the bounds at the time of the change, and gives `None` if there is none.
//! That happens only where a variable is both a start and a duration.

use super::task::{Span, Task, order_by, sort_spans};
use super::theta::{ThetaTree, Work};
use crate::propagation::{Past, Why};

/// What a change was, with time running in the direction of its span.
#[derive(Clone, Copy)]
pub(super) enum Inference {
    /// Some tasks do not fit their window.
    Overload,
    /// They would not if this optional task were present.
    Absent,
    /// A task starts later, by a detectable precedence or by edge finding.
    Follows,
    /// A task starts earlier, because it cannot be the last of a set.
    NotLast,
}

impl Inference {
    /// Packs the inference, the direction of time and the task for [`Why::later`].
    pub(super) fn tag(self, span: &Span) -> u32 {
        span.task << 3 | u32::from(span.mirrored) << 2 | self as u32
    }
}

/// The tasks of a machine at the time of a change.
pub(super) struct MachineReason<'a> {
    tasks: &'a [Task],
    /// The tasks that have a duration and the one that was changed, by earliest start.
    spans: Vec<Span>,
    /// The position of the changed one.
    own: usize,
    /// By position, the weakest bounds of the start that the reason needs so far.
    premises: Vec<(Option<i64>, Option<i64>)>,
}

impl<'a> MachineReason<'a> {
    /// Explains the change with this tag. `lengths` has the least duration above 0 that each task can have.
    pub(super) fn explain(
        tasks: &'a [Task],
        lengths: &[i64],
        tag: u32,
        past: &Past<'_>,
        why: &mut Why<'_>,
    ) -> Option<()> {
        use Inference::*;
        let (inference, is_mirrored, task) =
            ([Overload, Absent, Follows, NotLast][tag as usize & 3], tag & 4 != 0, tag as usize >> 3);
        let mut spans: Vec<Span> =
            tasks.iter().enumerate().map(|(at, task)| task.past_span(past, at)).collect();
        if let Absent = inference {
            spans[task].length = lengths[task];
        }
        spans.retain(|span| span.length > 0);
        spans.iter_mut().filter(|_| is_mirrored).for_each(Span::mirror);
        sort_spans(&mut spans);
        let own = spans.iter().position(|span| span.task as usize == task)?;
        let mut reason = Self { tasks, premises: vec![(None, None); spans.len()], spans, own };
        match inference {
            Overload | Absent => reason.overload(),
            Follows => {
                let time = reason.bound_to_explain(past, true);
                reason.detectable_precedences(time).or_else(|| reason.edge_finding(time))
            }
            NotLast => reason.not_last(reason.bound_to_explain(past, false)),
        }?;
        for (position, (span, &(from, by))) in reason.spans.iter().zip(&reason.premises).enumerate() {
            from.into_iter().for_each(|time| why.push(span.starts_from(tasks, time)));
            by.into_iter().for_each(|time| why.push(span.starts_by(tasks, time)));
            let is_needed = if position == own && !matches!(inference, Overload) {
                !matches!(inference, Absent)
            } else {
                from.or(by).is_some()
            };
            if is_needed {
                span.explain_size(tasks, why);
            }
        }
        Some(())
    }

    /// The weakest lower or upper bound of the changed start that gives what the conflict needs.
    fn bound_to_explain(&self, past: &Past<'_>, is_lower: bool) -> i64 {
        let span = &self.spans[self.own];
        let start = self.tasks[span.task as usize].start;
        let Some(bound) = past.bound_to_explain(start) else {
            // A constant start fails as soon as it should move.
            return if is_lower { span.latest + 1 } else { span.earliest - 1 };
        };
        let bound = if span.mirrored { -bound - span.length } else { bound };
        // A scaled view rounds a bound on to its next value.
        let rounding = start.factor.abs() - 1;
        if is_lower { bound - rounding } else { bound + rounding }
    }

    /// The fewest of the chosen tasks, from the latest on, that cannot be done before `time`.
    /// Adds the premises that say so, and returns their positions.
    fn last_until(&mut self, time: i64, is_chosen: impl Fn(usize, &Span) -> bool) -> Option<Vec<usize>> {
        let (mut members, mut from) = (Vec::new(), time);
        for (position, span) in self.spans.iter().enumerate().rev() {
            if !is_chosen(position, span) {
                continue;
            }
            members.push(position);
            from -= span.length;
            if span.earliest >= from {
                members.iter().for_each(|&member| self.require_from(member, from));
                return Some(members);
            }
        }
        None
    }

    fn require_from(&mut self, position: usize, time: i64) {
        self.premises[position].0 = self.premises[position].0.max(Some(time));
    }

    fn require_end_by(&mut self, position: usize, time: i64) {
        self.premises[position].1 = Some(time - self.spans[position].length);
    }

    /// The least latest end at which the tree of the tasks that end by then passes the test.
    /// The tree has the task at `extra` from the start.
    fn first_deadline(
        &self,
        extra: Option<usize>,
        test: impl Fn(&mut ThetaTree, i64) -> bool,
    ) -> Option<i64> {
        let mut tree = ThetaTree::with_room(self.spans.len());
        tree.clear(self.spans.len());
        let insert = |tree: &mut ThetaTree, leaf: usize| {
            tree.set(leaf, Work::new(self.spans[leaf].earliest, self.spans[leaf].length));
        };
        extra.into_iter().for_each(|leaf| insert(&mut tree, leaf));
        let mut deadlines = Vec::new();
        order_by(&self.spans, Span::latest_end, &mut deadlines);
        deadlines.into_iter().find_map(|(deadline, leaf)| {
            insert(&mut tree, leaf as usize);
            test(&mut tree, deadline).then_some(deadline)
        })
    }

    /// Some tasks must end by a deadline, and cannot.
    fn overload(&mut self) -> Option<()> {
        let deadline = self.first_deadline(None, |tree, deadline| tree.end() > deadline)?;
        let members = self.last_until(deadline + 1, |_, span| span.latest_end() <= deadline)?;
        members.into_iter().for_each(|member| self.require_end_by(member, deadline));
        Some(())
    }

    /// The task follows some that start before it can end, and those last until `time`.
    fn detectable_precedences(&mut self, time: i64) -> Option<()> {
        let (own, span) = (self.own, self.spans[self.own]);
        let members =
            self.last_until(time, |position, other| position != own && other.latest < span.earliest_end())?;
        let last_start = members.iter().map(|&member| self.spans[member].latest).max()?;
        members.into_iter().for_each(|member| self.premises[member].1 = Some(last_start));
        self.require_from(own, last_start + 1 - span.length);
        Some(())
    }

    /// The task does not fit in with those that end by some deadline, so it ends later and follows them all.
    /// They last until `time`.
    fn edge_finding(&mut self, time: i64) -> Option<()> {
        let own = self.own;
        let deadline = self.first_deadline(Some(own), |tree, deadline| {
            tree.end() > deadline && tree.end_without(own) >= time
        })?;
        let is_other = |position: usize, span: &Span| position != own && span.latest_end() <= deadline;
        let crowding =
            self.last_until(deadline + 1, |position, span| position == own || is_other(position, span))?;
        let lasting = self.last_until(time, is_other)?;
        for member in crowding.into_iter().chain(lasting).filter(|&member| member != own) {
            self.require_end_by(member, deadline);
        }
        Some(())
    }

    /// Some tasks last beyond the task's latest start, so one of them follows it. They all start by the end that
    /// it has if it starts at `time`.
    fn not_last(&mut self, time: i64) -> Option<()> {
        let (own, span) = (self.own, self.spans[self.own]);
        let end = time + span.length;
        let members =
            self.last_until(span.latest + 1, |position, other| position != own && other.latest <= end)?;
        members.into_iter().for_each(|member| self.premises[member].1 = Some(end));
        self.premises[own].1 = Some(span.latest);
        Some(())
    }
}
