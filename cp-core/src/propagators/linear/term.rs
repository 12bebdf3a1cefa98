//! The terms of a sum, and the reasons that all sums share.

use smallvec::SmallVec;

use crate::domain::{Atom, Relation, Store};
use crate::propagation::{Conflict, Engine, Past, Why};
use crate::view::{Affine, BoolVar, IntVar, View};

/// `coefficient * variable`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) coefficient: i64,
    var: u32,
    /// The variable's bound that gives the least product.
    low_side: u32,
}

impl Term {
    pub(crate) fn new(coefficient: i64, var: IntVar) -> Self {
        Self { coefficient, var: var.index() as u32, low_side: u32::from(coefficient < 0) }
    }

    #[inline(always)]
    pub(crate) fn var(self) -> usize {
        self.var as usize
    }

    #[inline(always)]
    pub(crate) fn view(self) -> Affine {
        Affine { base: IntVar::internal(self.var()), factor: self.coefficient, shift: 0 }
    }

    #[inline(always)]
    pub(crate) fn negated(self) -> Self {
        Self { coefficient: -self.coefficient, low_side: self.low_side ^ 1, ..self }
    }

    /// The least and the greatest product.
    #[inline(always)]
    pub(crate) fn range(self, store: &Store) -> (i64, i64) {
        let [min, max] = store.bounds_of(self.var());
        let (a, b) = (self.coefficient * min, self.coefficient * max);
        (a.min(b), a.max(b))
    }

    /// Keeps the product within `slack` of its least value, given that it can now exceed that.
    #[inline(always)]
    pub(crate) fn cap<E: Engine>(self, engine: &mut E, slack: i64, tag: u32) -> Result<(), Conflict> {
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
pub(crate) const NEGATED: u32 = 1;
pub(crate) const VIOLATED: u32 = 2;

/// Explains a step of `guard => sum <= bound`. What the argument does not need, it gives back:
/// first by dropping terms, then by weakening their bounds (Feydy and Stuckey,
/// "Lazy clause generation reengineered", 2009).
pub(crate) fn explain_sum(
    terms: &[Term],
    bound: i64,
    guard: BoolVar,
    tag: u32,
    past: &Past<'_>,
    why: &mut Why<'_>,
) {
    let orient = |term: &Term| if tag & NEGATED == 0 { *term } else { term.negated() };
    let cap_of = |term: Term| if tag & VIOLATED == 0 { past.bound_to_explain(term.view()) } else { None };
    if tag & VIOLATED == 0 {
        why.literal(guard);
    }
    let mut slack = if tag & NEGATED == 0 { -bound } else { bound } - 1;
    let mut risen: SmallVec<[(Term, i64, i64); 32]> = SmallVec::new();
    for term in terms.iter().map(orient) {
        if let Some(cap) = cap_of(term) {
            slack += cap + term.coefficient.abs();
            continue;
        }
        let least = past.min(term.view());
        let gain = least - past.root_min(term.view());
        slack += least;
        if gain > 0 {
            risen.push((term, least, gain));
        }
    }
    let mut weakest: Option<(Term, i64)> = None;
    for (term, least, gain) in risen {
        if gain <= slack {
            slack -= gain;
            continue;
        }
        // The term with the finest steps is kept back to take what slack remains.
        let (kept, listed) = match weakest {
            Some(held) if held.0.coefficient.abs() <= term.coefficient.abs() => (held, Some((term, least))),
            held => ((term, least), held),
        };
        weakest = Some(kept);
        if let Some((term, least)) = listed {
            why.push(term.view().at_least(least));
        }
    }
    if let Some((term, least)) = weakest {
        why.push(term.view().at_least(least - slack));
    }
}
