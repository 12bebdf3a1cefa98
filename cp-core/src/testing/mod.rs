//! One harness for every propagator: give it the constraint's plain definition and a way to post it.

mod case;
mod reasons;
mod walk;

use std::ops::RangeInclusive;

use self::case::Case;
use crate::model::{Builder, Condition, Error, Strength};
use crate::view::{Affine, BoolVar};

type Definition<'a> = dyn Fn(&[i64]) -> bool + 'a;
type Posting<'a> = dyn Fn(&mut Builder, &[Affine]) -> Result<(), Error> + 'a;

/// Tests a constraint against its definition on seeded random domains: with holes, negative values,
/// every kind of view, one variable used twice, and variables fixed before and after posting.
///
/// Under each engine it checks that search finds exactly what brute force finds, that fixpoints,
/// subsumption and a claimed strength are true, that backtracking restores every domain, and that
/// each reason holds and implies its conclusion.
///
/// ```
/// use arcwise::{expr::lt, testing::Harness};
///
/// Harness::new(2, |v| v[0] < v[1]).check_condition(|x| lt(x[0], x[1]));
/// ```
#[must_use = "a harness does nothing until `check` or `check_condition` is called"]
pub struct Harness<'a> {
    holds: Box<Definition<'a>>,
    ranges: Vec<RangeInclusive<i64>>,
    strength: Option<Strength>,
    checks_fixpoints: bool,
    seeds: std::ops::Range<u64>,
}

/// How a condition stands in a model, given a Boolean `b`.
#[derive(Clone, Copy, Debug)]
enum Context {
    Negated,
    IfTrue,
    OnlyIfTrue,
    Equivalent,
}

impl<'a> Harness<'a> {
    /// A harness for a constraint on `arity` arguments, which `holds` defines.
    pub fn new(arity: usize, holds: impl Fn(&[i64]) -> bool + 'a) -> Self {
        Self {
            holds: Box::new(holds),
            ranges: vec![-3..=4; arity],
            strength: None,
            checks_fixpoints: true,
            seeds: 0..40,
        }
    }

    /// The values that every argument draws its domain from; `-3..=4` by default.
    pub fn values(self, range: RangeInclusive<i64>) -> Self {
        let all = 0..self.ranges.len();
        self.values_of(all, range)
    }

    /// The values that the arguments at some positions draw their domains from.
    pub fn values_of(
        mut self,
        positions: impl IntoIterator<Item = usize>,
        range: RangeInclusive<i64>,
    ) -> Self {
        positions.into_iter().for_each(|position| self.ranges[position] = range.clone());
        self
    }

    /// Also checks that every value (`Domain`) or every bound (`Bounds`) has a support
    /// at each fixpoint, where no variable is used twice.
    pub fn strength(mut self, strength: Strength) -> Self {
        self.strength = Some(strength);
        self
    }

    /// Allows a fresh copy of the propagator to prune more, as one with a heuristic or a budget may.
    pub fn without_fixpoint_check(mut self) -> Self {
        self.checks_fixpoints = false;
        self
    }

    /// The seeds of the random cases; `0..40` by default.
    pub fn seeds(mut self, seeds: std::ops::Range<u64>) -> Self {
        self.seeds = seeds;
        self
    }

    /// Tests what `post` adds to a model.
    ///
    /// # Panics
    /// At the first fault, with the seed, the domains and what went wrong.
    pub fn check(&self, post: impl Fn(&mut Builder, &[Affine]) -> Result<(), Error>) {
        for seed in self.seeds.clone() {
            self.run(Case::random(seed, &self.ranges), &post, &self.holds, self.strength);
        }
    }

    /// Tests a condition as a constraint, negated, and reified each way.
    ///
    /// # Panics
    /// At the first fault, with the seed, the domains and what went wrong.
    pub fn check_condition(&self, condition: impl Fn(&[Affine]) -> Condition) {
        self.check(|builder, x| builder.post(condition(x)));
        let contexts = [Context::Negated, Context::IfTrue, Context::OnlyIfTrue, Context::Equivalent];
        let arity = self.ranges.len();
        for (seed, context) in self.seeds.clone().step_by(2).zip(contexts.into_iter().cycle()) {
            let mut case = Case::random(seed, &self.ranges);
            let b = case.add_boolean(format!("{context:?}"));
            let post =
                |builder: &mut Builder, x: &[Affine]| builder.post(context.wrap(b, condition(&x[..arity])));
            self.run(case, &post, &|v| context.holds(v[arity] == 1, (self.holds)(&v[..arity])), None);
        }
    }

    fn run(
        &self,
        mut case: Case,
        post: &Posting<'_>,
        holds: &dyn Fn(&[i64]) -> bool,
        strength: Option<Strength>,
    ) {
        let posted =
            post(&mut case.builder, &case.arguments).map_err(|error| format!("posting failed: {error}"));
        let strength = strength.filter(|_| !case.repeats_a_variable());
        if let Err(fault) = posted.and_then(|()| walk::check(&case, holds, strength, self.checks_fixpoints)) {
            panic!("{fault}\nin {case}");
        }
    }
}

impl Context {
    fn wrap(self, b: BoolVar, condition: Condition) -> Condition {
        match self {
            Self::Negated => !condition,
            Self::IfTrue => crate::model::implies(b, condition),
            Self::OnlyIfTrue => crate::model::implies(condition, b),
            Self::Equivalent => crate::model::iff(b, condition),
        }
    }

    fn holds(self, b: bool, condition: bool) -> bool {
        match self {
            Self::Negated => !condition,
            Self::IfTrue => !b || condition,
            Self::OnlyIfTrue => b || !condition,
            Self::Equivalent => b == condition,
        }
    }
}
