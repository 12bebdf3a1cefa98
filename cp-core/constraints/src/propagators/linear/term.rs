//! The terms of a sum, and the reasons that all sums share.

use smallvec::SmallVec;

use crate::domain::{Atom, Relation, Store};
use crate::propagation::{Conflict, Engine, Past, Why};
use crate::view::{Affine, BoolVar, IntVar, View};

/// `coefficient * variable`.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub coefficient: i64,
    var: u32,
    /// The variable's bound that gives the least product.
    low_side: u32,
}

impl Term {
    pub fn new(coefficient: i64, var: IntVar) -> Self {
        Self { coefficient, var: var.index() as u32, low_side: u32::from(coefficient < 0) }
    }

    #[inline(always)]
    pub fn var(self) -> usize {
        self.var as usize
    }

    #[inline(always)]
    pub fn view(self) -> Affine {
        Affine { base: IntVar::internal(self.var()), factor: self.coefficient, shift: 0 }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { coefficient: -self.coefficient, low_side: self.low_side ^ 1, ..self }
    }

    /// For a Boolean: the literal whose truth gives the term its greater value.
    #[inline(always)]
    pub(super) fn costly_literal(self) -> BoolVar {
        BoolVar::from_code(2 * self.var() + self.low_side as usize)
    }

    /// The least and the greatest product.
    #[inline(always)]
    pub fn range(self, store: &Store) -> (i64, i64) {
        let [min, max] = store.bounds_of(self.var());
        let (a, b) = (self.coefficient * min, self.coefficient * max);
        (a.min(b), a.max(b))
    }

    /// Keeps the product within `slack` of its least value, given that it can now exceed that.
    #[inline(always)]
    pub fn cap<E: Engine>(self, engine: &mut E, slack: i64, tag: u32) -> Result<(), Conflict> {
        let size = self.coefficient.unsigned_abs();
        let steps = if size == 1 { slack } else { (slack as u64 / size) as i64 };
        if self.low_side == 0 {
            engine.impose(
                Atom::new(self.var(), Relation::AtMost, engine.bound_of(self.var(), 0) + steps),
                |why| why.later(tag),
            )
        } else {
            engine.impose(
                Atom::new(self.var(), Relation::AtLeast, engine.bound_of(self.var(), 1) - steps),
                |why| why.later(tag),
            )
        }
    }
}

/// The tag of a reason: whether it is for the negated sum, and whether the sum itself was too great.
pub const NEGATED: u32 = 1;
pub const VIOLATED: u32 = 2;

/// A term whose least value has risen since the root, by `gain`.
#[derive(Clone, Copy)]
pub(super) struct Risen {
    pub(super) term: Term,
    pub(super) least: i64,
    pub(super) gain: i64,
}

/// A reason under construction: some terms together exceed what they may, with `slack` to spare.
pub(super) struct SumReason {
    pub(super) slack: i64,
    pub(super) risen: SmallVec<[Risen; 32]>,
}

impl SumReason {
    /// For a step of `guard => sum <= bound`.
    pub(super) fn new(bound: i64, guard: BoolVar, tag: u32, why: &mut Why<'_>) -> Self {
        if tag & VIOLATED == 0 {
            why.literal(guard);
        }
        Self { slack: -bound - 1, risen: SmallVec::new() }
    }

    /// Counts a term at its least value, or, if the step capped it, at the first value beyond the cap.
    #[inline(always)]
    pub(super) fn add(&mut self, term: Term, tag: u32, past: &Past<'_>) {
        if let Some(cap) = past.bound_to_explain(term.view()).filter(|_| tag & VIOLATED == 0) {
            self.slack += cap + term.coefficient.abs();
            return;
        }
        let root = past.root_min(term.view());
        // Most terms of a long sum have not moved at all, which takes no look at their history to see.
        let least = if past.current_min(term.view()) == root { root } else { past.min(term.view()) };
        self.slack += least;
        if least > root {
            self.risen.push(Risen { term, least, gain: least - root });
        }
    }

    /// Lists the premises. What the argument does not need, it gives back (Feydy and Stuckey, "Lazy clause
    /// generation reengineered", 2009): first by dropping the terms that gained least, so that as many as
    /// possible go, and then by weakening the bound of the term with the finest steps.
    pub(super) fn finish(mut self, why: &mut Why<'_>) {
        let (mut slack, risen) = (self.slack, &mut self.risen[..]);
        let mut droppable = 0;
        for position in 0..risen.len() {
            if risen[position].gain <= slack {
                risen.swap(droppable, position);
                droppable += 1;
            }
        }
        risen[..droppable].sort_unstable_by_key(|risen| risen.gain);
        let mut dropped = 0;
        while dropped < droppable && risen[dropped].gain <= slack {
            slack -= risen[dropped].gain;
            dropped += 1;
        }
        let kept = &mut risen[dropped..];
        if let Some(finest) = kept.iter_mut().min_by_key(|risen| risen.term.coefficient.abs()) {
            finest.least -= slack;
        }
        kept.iter().for_each(|risen| why.push(risen.term.view().at_least(risen.least)));
    }
}

/// Explains a step of `guard => sum <= bound`, or of its negation if the tag says so.
pub(super) fn explain_sum(
    terms: &[Term],
    bound: i64,
    guard: BoolVar,
    tag: u32,
    past: &Past<'_>,
    why: &mut Why<'_>,
) {
    let is_negated = tag & NEGATED != 0;
    let mut reason = SumReason::new(if is_negated { -bound } else { bound }, guard, tag, why);
    for &term in terms {
        reason.add(if is_negated { term.negated() } else { term }, tag, past);
    }
    reason.finish(why);
}
