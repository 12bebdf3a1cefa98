//! Picks the propagator for a sum.

use smallvec::SmallVec;

use super::encoder::Encoder;
use crate::domain::{Atom, Store};
use crate::form::{Comparison, Form, Linear, Sum};
use crate::propagation::{Install, MIN_CREEPING_WIDTH};
use crate::propagators::linear::{
    BooleanSum, Divisibility, ExactCount, Goal, LongSum, RunningSum, ShortSum, SumDiffers, SupportedSum,
    Term, UnitEquation,
};
use crate::propagators::{
    Equal, GuardedLessEqual, GuardedNotEqual, LessEqual, NotEqual, SameValues, TernarySum,
};
use crate::view::{Affine, BoolVar, Offset, Opposite, View, image, is_representable};

/// The two views that are compared when a sum of two terms is compared with `bound`, if they are representable.
pub(super) fn sides([x, y]: [Term; 2], bound: i64, store: &Store) -> Option<(Affine, Affine)> {
    let (x, y) = if x.coefficient > 0 { (x, y) } else { (y, x) };
    let left = Affine { shift: -bound, ..x.view() };
    is_representable(left, store).then(|| (left, y.negated().view()))
}

impl Encoder<'_> {
    pub(super) fn linear(&mut self, linear: &Linear) {
        let &Linear { comparison, bound, guard, by_domain, .. } = linear;
        let terms: SmallVec<[Term; 8]> =
            linear.terms.iter().map(|&(coefficient, var)| Term::new(coefficient, var)).collect();
        if let (true, &[x, y]) = (by_domain, &terms[..]) {
            let (x, y) = (Affine { shift: -bound, ..x.view() }, y.negated().view());
            if is_representable(x, self.domains) {
                return self.same_values(SameValues { guard, x, y });
            }
        }
        let supports = <[Term; 3]>::try_from(&terms[..]).ok().filter(|_| by_domain);
        let supports =
            supports.map(|terms| SupportedSum::new(terms.map(Term::view), bound, guard, self.domains));
        if !(self.fuses() && supports.as_ref().is_some_and(SupportedSum::covers_bounds)) {
            self.on_bounds(&terms, comparison, bound, guard);
            if comparison == Comparison::Equal && self.needs_divisibility(&terms) {
                self.propagator(Divisibility::new(&terms, bound, guard));
            }
        }
        supports.into_iter().for_each(|supports| self.propagator(supports));
    }

    pub(super) fn same_values(&mut self, equation: SameValues) {
        let SameValues { guard, x, y } = equation;
        if !self.on_booleans(guard, [x, y], |x, y| x == y) {
            self.install(equation);
        }
    }

    /// Encodes a guarded relation as two clauses, if it says of two Booleans that they are the same or that they
    /// differ. Tells whether it does.
    fn on_booleans(&mut self, guard: BoolVar, [x, y]: [Affine; 2], holds: fn(i64, i64) -> bool) -> bool {
        if [x, y].iter().any(|view| self.domains.bounds_of(view.base.index()) != [0, 1]) {
            return false;
        }
        let [a, b] = [x, y].map(|view| BoolVar::of(view.base));
        let b = match [(0, 0), (1, 1), (0, 1), (1, 0)].map(|(a, b)| holds(image(x, a), image(y, b))) {
            [true, true, false, false] => b,
            [false, false, true, true] => !b,
            _ => return false,
        };
        self.boolean_clause(&[!guard, a, !b]);
        self.boolean_clause(&[!guard, !a, b]);
        true
    }

    fn is_wide(&self, term: &Term) -> bool {
        let [min, max] = self.domains.bounds_of(term.var());
        max - min >= MIN_CREEPING_WIDTH
    }

    /// Whether an equation has two terms that may share a divisor, and are too wide to be tried value by value.
    fn needs_divisibility(&self, terms: &[Term]) -> bool {
        terms.iter().filter(|term| term.coefficient.abs() > 1 && self.is_wide(term)).nth(1).is_some()
    }

    /// Whether a short equation may join a cluster, inside which the engine cannot see bounds creep.
    fn may_cluster(&self, terms: &[Term]) -> bool {
        self.fuses() && terms.iter().filter(|term| self.is_wide(term)).nth(1).is_none()
    }

    fn on_bounds(&mut self, terms: &[Term], comparison: Comparison, bound: i64, guard: BoolVar) {
        let unguarded = guard == BoolVar::TRUE;
        let is_unit = unguarded && terms.iter().all(|term| term.coefficient.abs() == 1);
        let integers = terms.iter().filter(|term| self.domains.bounds_of(term.var()) != [0, 1]).count();
        let may_count =
            self.fuses() && is_unit && integers == 0 && comparison == Comparison::Equal && terms.len() > 2;
        if let Some(count) = may_count.then(|| ExactCount::of(terms, bound)).flatten() {
            return self.install(count);
        }
        match (terms, comparison) {
            (&[x], Comparison::AtMost) => self.unary(x.view().at_most(bound)),
            (&[x], Comparison::Equal) => self.unary(x.view().equals(bound)),
            (&[x], Comparison::NotEqual) => self.unary(x.view().differs_from(bound)),
            // Rules would creep ahead of the propagator for divisibility, and never let it run.
            (&[_, _], Comparison::Equal) if self.needs_divisibility(terms) => {
                self.propagator(LongSum::new(terms, Goal { bound, equal: true, guard }));
            }
            (&[x, y], _) if self.binary(x, y, comparison, bound, guard) => {}
            (_, Comparison::NotEqual) => self.propagator(SumDiffers::new(terms, bound, guard)),
            (&[x, y, z], Comparison::Equal) if is_unit => self.ternary([x, y, z], bound),
            (&[a, b, c, d], Comparison::Equal) if is_unit && self.may_cluster(terms) => {
                self.install(UnitEquation { terms: [a, b, c, d], total: bound });
            }
            (&[a, b, c, d, e], Comparison::Equal) if is_unit && integers > 1 && self.may_cluster(terms) => {
                self.install(UnitEquation { terms: [a, b, c, d, e], total: bound });
            }
            // Up to four terms are added up faster than their counters are kept.
            _ if integers <= 1 && terms.len() > 4 => {
                self.boolean_sum(BooleanSum::new(terms.iter().copied(), bound, guard, self.domains));
                if comparison == Comparison::Equal {
                    let negated = terms.iter().map(|term| term.negated());
                    self.boolean_sum(BooleanSum::new(negated, -bound, guard, self.domains));
                }
            }
            _ => {
                let goal = Goal { bound, equal: comparison == Comparison::Equal, guard };
                // Measured on the MiniZinc Challenge, guarded sums are faster in a queue.
                let suits_rules = unguarded && self.fuses() && !self.needs_divisibility(terms);
                match terms.len() {
                    3 if suits_rules => self.install(ShortSum::<3>::new(terms, goal)),
                    4 if suits_rules => self.install(ShortSum::<4>::new(terms, goal)),
                    3 => self.propagator(ShortSum::<3>::new(terms, goal)),
                    4 => self.propagator(ShortSum::<4>::new(terms, goal)),
                    5 => self.propagator(ShortSum::<5>::new(terms, goal)),
                    RunningSum::MIN_TERMS.. => self.propagator(RunningSum::new(terms, goal)),
                    _ => self.propagator(LongSum::new(terms, goal)),
                }
            }
        }
    }

    fn unary(&mut self, atom: Atom) {
        self.note::<Atom>();
        self.compiler.fact(atom);
    }

    fn boolean_sum(&mut self, sum: BooleanSum) {
        if self.fuses() && sum.may_fuse() {
            self.note::<BooleanSum>();
            sum.fuse(&mut self.compiler);
        } else {
            self.propagator(sum);
        }
    }

    /// Posts a constraint on two variables as rules over views, if there are any for it.
    fn binary(&mut self, x: Term, y: Term, comparison: Comparison, bound: i64, guard: BoolVar) -> bool {
        let Some((left, right)) = sides([x, y], bound, self.domains) else { return false };
        if comparison == Comparison::NotEqual && self.on_booleans(guard, [left, right], |x, y| x != y) {
            return true;
        }
        if (left.factor, right.factor) == (1, 1) {
            self.compare(Offset(left.base, left.shift), right.base, comparison, guard);
        } else {
            self.compare(left, right, comparison, guard);
        }
        true
    }

    fn compare<X: View, Y: View>(&mut self, x: X, y: Y, comparison: Comparison, guard: BoolVar) {
        match (comparison, guard == BoolVar::TRUE) {
            (Comparison::AtMost, true) => self.install(LessEqual(x, y)),
            (Comparison::Equal, true) => self.install(Equal(x, y)),
            (Comparison::NotEqual, true) => self.not_equal(NotEqual(x, y)),
            (Comparison::AtMost, false) => self.install(GuardedLessEqual { guard, x, y }),
            (Comparison::Equal, false) => {
                self.install(GuardedLessEqual { guard, x, y });
                self.install(GuardedLessEqual { guard, x: y, y: x });
            }
            (Comparison::NotEqual, false) => self.install(GuardedNotEqual { guard, x, y }),
        }
    }

    #[inline]
    pub(super) fn equal<X: View, Y: View>(&mut self, kernel: Equal<X, Y>) {
        let is_scaled = kernel.0.factor().abs() > 1 && kernel.1.factor().abs() > 1;
        if !(is_scaled && self.scaled_equation(Affine::of(kernel.0), Affine::of(kernel.1))) {
            self.install(kernel);
        }
    }

    /// Encodes `x == y` as a sum, if it needs divisibility. Tells whether it did.
    fn scaled_equation(&mut self, x: Affine, y: Affine) -> bool {
        let terms = [(x.factor.into(), x.base), ((-y.factor).into(), y.base)].into_iter().collect();
        let bound = i128::from(y.shift) - i128::from(x.shift);
        let sum = Sum { terms, comparison: Comparison::Equal, bound, guard: BoolVar::TRUE };
        let is_needed = self.needs_divisibility(&[x, y].map(|view| Term::new(view.factor, view.base)));
        let form = sum.into_form(self.domains, false).ok().filter(|_| is_needed);
        if let Some(Form::Linear(linear)) = &form {
            self.linear(linear);
        } else if let Some(Form::Clause(atoms)) = &form {
            self.clause(atoms);
        } else {
            return false;
        }
        true
    }

    #[inline]
    pub(super) fn not_equal<X: View, Y: View>(&mut self, kernel: NotEqual<X, Y>) {
        self.note::<NotEqual<X, Y>>();
        if !(self.fuses() && kernel.try_to_fuse(&mut self.compiler)) {
            kernel.install(&mut self.compiler);
        }
    }

    fn ternary(&mut self, mut terms: [Term; 3], bound: i64) {
        let sign = terms.iter().map(|term| term.coefficient).sum::<i64>().signum();
        // With unit coefficients, at most one term has the other sign. It goes last.
        if let Some(odd) = terms.iter().position(|term| term.coefficient != sign) {
            terms[odd..].rotate_left(1);
        }
        let ([x, y, z], total) = (terms.map(|term| term.view().base), sign * bound);
        if terms[2].coefficient == sign {
            self.install(TernarySum { terms: (x, y, z), total });
        } else {
            self.install(TernarySum { terms: (x, y, Opposite(z)), total });
        }
    }

    /// For clause learning: `total` is the sum of the weights of the atoms that hold.
    pub(super) fn weighted_count(&mut self, atoms: impl Iterator<Item = (i64, Atom)>, total: Affine) {
        let mut terms = vec![Term::new(-total.factor, total.base)];
        for (weight, atom) in atoms {
            if !self.compiler.store.refutes(atom) {
                let literal = self.compiler.fresh_bool();
                self.literal(literal, atom);
                terms.push(Term::new(weight, Affine::of(literal).base));
            }
        }
        let (store, negated) = (&self.compiler.store, terms.iter().map(|term| term.negated()));
        let at_most = BooleanSum::new(terms.iter().copied(), total.shift, BoolVar::TRUE, store);
        let at_least = BooleanSum::new(negated, -total.shift, BoolVar::TRUE, store);
        self.propagator(at_most);
        self.propagator(at_least);
    }
}
