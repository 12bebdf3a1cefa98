//! `sum <= bound` and `sum == bound` on bounds (Harvey and Schimpf,
//! "Bounds consistency techniques for long linear constraints", 2002).

use super::term::{NEGATED, Term, VIOLATED, explain_sum};
use crate::domain::{Events, Role, Store, ones};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Inequalities, Install, Past, Progress, Propagation, Propagator, Rule,
    Setup, Why, no_reason,
};
use crate::state::Rev;
use crate::view::BoolVar;

/// What a sum is compared with, and when.
#[derive(Clone, Copy)]
pub struct Goal {
    pub bound: i64,
    pub equal: bool,
    pub guard: BoolVar,
}

/// The range of a sum, and the width of its widest term.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub least: i64,
    pub most: i64,
    pub widest: i64,
}

impl Extent {
    #[inline(always)]
    fn add(&mut self, (least, most): (i64, i64)) {
        *self =
            Self { least: self.least + least, most: self.most + most, widest: self.widest.max(most - least) };
    }
}

impl Goal {
    pub fn events(self) -> Events {
        if self.equal { Events::BOUNDS } else { Events::MIN }
    }

    /// How far the sum may rise above its least value, and fall below its greatest.
    #[inline(always)]
    fn excess(self, extent: Extent) -> (i64, i64) {
        (self.bound - extent.least, if self.equal { extent.most - self.bound } else { i64::MAX })
    }

    /// The width beyond which a term must shrink.
    #[inline(always)]
    pub fn slack(self, extent: Extent) -> i64 {
        let (above, below) = self.excess(extent);
        above.min(below)
    }

    fn attach(self, terms: &[Term], setup: &mut Setup<'_>) {
        for term in terms {
            setup.watch(term.view(), self.events());
        }
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(Self::cost(terms.len()));
    }

    /// The queue for a sum of so many terms.
    pub(super) fn cost(terms: usize) -> Cost {
        if terms <= 3 { Cost::Constant } else { Cost::Linear }
    }

    /// Narrows `terms`, which with any fixed terms left out have the given extent.
    #[inline(always)]
    pub fn enforce<E: Engine>(self, engine: &mut E, terms: &[Term], mut extent: Extent) -> Propagation {
        let (mut above, mut below) = self.excess(extent);
        if above < 0 || below < 0 {
            engine.set_true(!self.guard, |why| why.later(VIOLATED | if above < 0 { 0 } else { NEGATED }))?;
            return Ok(Progress::Subsumed);
        }
        if !engine.is_true(self.guard) {
            return Ok(if engine.is_false(self.guard) { Progress::Subsumed } else { Progress::Fixpoint });
        }
        if extent.widest <= above.min(below) {
            return Ok(if extent.most <= self.bound && !self.equal {
                Progress::Subsumed
            } else {
                Progress::Fixpoint
            });
        }
        extent.widest = 0;
        for &term in terms {
            let (least, most) = term.range(engine);
            let mut width = most - least;
            if width > above.min(below) {
                if width > above {
                    term.cap(engine, above, 0)?;
                    let lost = most - term.range(engine).1;
                    (extent.most, width) = (extent.most - lost, width - lost);
                    below = self.excess(extent).1;
                }
                if below >= 0 && width > below {
                    term.negated().cap(engine, below, NEGATED)?;
                    let gained = term.range(engine).0 - least;
                    (extent.least, width) = (extent.least + gained, width - gained);
                    above = self.excess(extent).0;
                }
                if above < 0 || below < 0 {
                    return Err(engine
                        .fail(|why| why.later(VIOLATED | GUARDED | if above < 0 { 0 } else { NEGATED })));
                }
            }
            extent.widest = extent.widest.max(width);
        }
        Ok(if extent.widest <= above.min(below) { Progress::Fixpoint } else { Progress::NoFixpoint })
    }

    pub(super) fn inequalities(self, terms: &[Term], out: &mut Inequalities<'_>) {
        if out.store.is_true(self.guard) {
            let state = if self.equal { Inequalities::sum_equals } else { Inequalities::sum_at_most };
            state(out, terms.len(), &|position| terms[position].view(), self.bound, &[self.guard.atom()]);
        }
    }

    pub fn explain(self, terms: &[Term], tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        if tag & GUARDED != 0 {
            why.literal(self.guard);
        }
        explain_sum(terms, self.bound, self.guard, tag, past, why);
    }
}

/// Marks the reason of a violation that needs the guard as a premise.
const GUARDED: u32 = 4;

/// A sum of a few terms, with its loops unrolled.
#[derive(Clone, Copy)]
pub struct ShortSum<const N: usize> {
    terms: [Term; N],
    goal: Goal,
}

impl<const N: usize> ShortSum<N> {
    pub fn new(terms: &[Term], goal: Goal) -> Self {
        Self { terms: std::array::from_fn(|index| terms[index]), goal }
    }

    #[inline(always)]
    fn extent(&self, store: &Store) -> Extent {
        let mut extent = Extent::default();
        self.terms.iter().for_each(|term| extent.add(term.range(store)));
        extent
    }
}

impl<const N: usize> Propagator for ShortSum<N> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.goal.attach(&self.terms, setup);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        self.goal.enforce(engine, &self.terms, self.extent(engine))
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        self.goal.explain(&self.terms, tag, past, why);
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        self.goal.inequalities(&self.terms, out);
    }
}

/// For a sum without a guard in plain search, where no reason is put off: a few terms are added up faster than a
/// queue is served.
impl<const N: usize> Install for ShortSum<N> {
    fn install(&self, compiler: &mut Compiler) {
        for term in self.terms {
            if self.goal.equal {
                compiler.rule_in_role(term.view(), Role::of_term(term.coefficient), *self);
            } else {
                compiler.rule(term.view(), Events::MIN, *self);
            }
        }
    }
}

impl<const N: usize> Rule for ShortSum<N> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        assert!(!E::EXPLAINS, "a rule cannot put its reasons off");
        let ranges: [_; N] = std::array::from_fn(|position| self.terms[position].range(engine));
        let mut extent = Extent::default();
        ranges.iter().for_each(|&range| extent.add(range));
        let (above, below) = self.goal.excess(extent);
        if extent.widest <= above.min(below) {
            return Ok(());
        }
        if above.min(below) < 0 {
            return Err(engine.fail(no_reason));
        }
        // Unless a hole or rounding takes a bound further, one term's change gains the others nothing.
        let is_wide = |&(least, most): &(i64, i64)| u64::from(most - least > above.min(below));
        for position in ones(ranges.iter().rev().fold(0, |wide, range| wide << 1 | is_wide(range))) {
            let (term, (least, most)) = (self.terms[position as usize], ranges[position as usize]);
            let bounds = (most - below.min(most - least), least + above.min(most - least));
            let role = self.goal.equal.then_some(Role::of_term(term.coefficient));
            engine.core_mut().clip_view(term.view(), bounds, role)?;
        }
        Ok(())
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        self.goal.inequalities(&self.terms, out);
    }
}

/// A sum of any length. Fixed terms move to the back and are not read again.
#[derive(Clone)]
pub struct LongSum {
    terms: Box<[Term]>,
    goal: Goal,
    open: Rev<usize>,
    fixed_total: Rev<i64>,
}

impl LongSum {
    pub fn new(terms: &[Term], goal: Goal) -> Self {
        Self { terms: terms.into(), goal, open: Rev::default(), fixed_total: Rev::default() }
    }
}

impl Propagator for LongSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.goal.attach(&self.terms, setup);
        (self.open, self.fixed_total) = (setup.reversible(self.terms.len()), setup.reversible(0));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (was_open, mut fixed_total) = (engine.get(self.open), engine.get(self.fixed_total));
        let (mut open, mut extent) = (was_open, Extent::default());
        let terms = &mut self.terms[..was_open];
        for index in (0..was_open).rev() {
            let range = terms[index].range(engine);
            if range.0 == range.1 {
                fixed_total += range.0;
                open -= 1;
                terms.swap(index, open);
            } else {
                extent.add(range);
            }
        }
        if open != was_open {
            engine.set(self.open, open);
            engine.set(self.fixed_total, fixed_total);
        }
        extent.add((fixed_total, fixed_total));
        self.goal.enforce(engine, &terms[..open], extent)
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        self.goal.explain(&self.terms, tag, past, why);
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        self.goal.inequalities(&self.terms, out);
    }
}
