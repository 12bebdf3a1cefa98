//! Linear constraints: picks the propagator for a sum.

mod boolean;
mod bounds;
mod cluster;
mod differs;
mod knapsacks;
mod normal;
mod running;
mod supports;
mod term;

pub(crate) use normal::{Comparison, Sum};
pub(crate) use supports::SupportedSum;

use smallvec::SmallVec;

use self::boolean::BooleanSum;
use self::bounds::{Goal, LongSum, ShortSum};
use self::cluster::UnitEquation;
use self::differs::SumDiffers;
use self::running::RunningSum;
use self::term::Term;
use super::ternary_sum::TernarySum;
use super::{Equal, GuardedLessEqual, GuardedNotEqual, LessEqual, NotEqual, Unary};

use crate::domain::Atom;
use crate::propagation::{Compiler, Install, Owner, Problem, Queued};
use crate::view::{Affine, BoolVar, Offset, Opposite, View, is_representable};

/// Posts a normalized sum that its bounds do not decide, at bounds strength.
pub(crate) fn post_linear(problem: &mut Problem, sum: &Sum, owner: Owner, is_definition: bool) {
    let terms: SmallVec<[Term; 8]> =
        sum.terms.iter().map(|&(coefficient, var)| Term::new(coefficient as i64, var)).collect();
    if sum.comparison == Comparison::Equal && sum.guard == BoolVar::TRUE && terms.len() > 3 {
        problem.note_equation(terms.iter().map(|term| (term.coefficient, term.view().base)).collect());
    }
    Target { problem, owner, is_definition }.choose(&terms, sum.comparison, sum.bound as i64, sum.guard);
}

struct Target<'a> {
    problem: &'a mut Problem,
    owner: Owner,
    is_definition: bool,
}

impl Target<'_> {
    fn post(&mut self, constraint: impl Install) {
        self.problem.post(constraint, self.owner, self.is_definition);
    }

    fn choose(&mut self, terms: &[Term], comparison: Comparison, bound: i64, guard: BoolVar) {
        let store = &self.problem.store;
        let unguarded = guard == BoolVar::TRUE;
        let is_unit = unguarded && terms.iter().all(|term| term.coefficient.abs() == 1);
        let integers = terms.iter().filter(|term| store.bounds_of(term.var()) != [0, 1]).count();
        match (terms, comparison) {
            (&[x], Comparison::AtMost) if unguarded => self.post(Unary(x.view().at_most(bound))),
            (&[x], Comparison::Equal) if unguarded => self.post(Unary(x.view().equals(bound))),
            (&[x], Comparison::NotEqual) if unguarded => self.post(Unary(x.view().differs_from(bound))),
            (&[x, y], _) if self.binary(x, y, comparison, bound, guard) => {}
            (_, Comparison::NotEqual) => self.post(Queued(SumDiffers::new(terms, bound, guard))),
            (&[x, y, z], Comparison::Equal) if is_unit => self.ternary([x, y, z], bound),
            (&[a, b, c, d], Comparison::Equal) if is_unit => {
                self.post(UnitEquation { terms: [a, b, c, d], total: bound })
            }
            (&[a, b, c, d, e], Comparison::Equal) if is_unit && integers > 1 => {
                self.post(UnitEquation { terms: [a, b, c, d, e], total: bound })
            }
            _ if integers <= 1 && terms.len() > 4 => {
                self.post(BooleanSum::new(terms.iter().copied(), bound, guard, &self.problem.store));
                if comparison == Comparison::Equal {
                    let negated = terms.iter().map(|term| term.negated());
                    self.post(BooleanSum::new(negated, -bound, guard, &self.problem.store));
                }
            }
            _ => {
                let goal = Goal { bound, equal: comparison == Comparison::Equal, guard };
                match terms.len() {
                    3 => self.post(Queued(ShortSum::<3>::new(terms, goal))),
                    4 => self.post(Queued(ShortSum::<4>::new(terms, goal))),
                    5 => self.post(Queued(ShortSum::<5>::new(terms, goal))),
                    running::MIN_TERMS.. => self.post(Queued(RunningSum::new(terms, goal))),
                    _ => self.post(Queued(LongSum::new(terms, goal))),
                }
            }
        }
    }

    /// Posts a constraint on two variables as rules over views, if there are any for it.
    fn binary(&mut self, x: Term, y: Term, comparison: Comparison, bound: i64, guard: BoolVar) -> bool {
        let (x, y) = if x.coefficient > 0 { (x, y) } else { (y, x) };
        let (left, right) = (Affine { shift: -bound, ..x.view() }, y.negated().view());
        if !is_representable(left, &self.problem.store) {
            return false;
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
            (Comparison::AtMost, true) => self.post(LessEqual(x, y)),
            (Comparison::Equal, true) => self.post(Equal(x, y)),
            (Comparison::NotEqual, true) => self.post(NotEqual(x, y)),
            (Comparison::AtMost, false) => self.post(GuardedLessEqual { guard, x, y }),
            (Comparison::Equal, false) => {
                self.post(GuardedLessEqual { guard, x, y });
                self.post(GuardedLessEqual { guard, x: y, y: x });
            }
            (Comparison::NotEqual, false) => self.post(GuardedNotEqual { guard, x, y }),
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
            self.post(TernarySum { terms: (x, y, z), total });
        } else {
            self.post(TernarySum { terms: (x, y, Opposite(z)), total });
        }
    }
}

/// For clause learning: `total` is the sum of the weights of the atoms that hold.
pub(super) fn install_weighted_count(
    compiler: &mut Compiler,
    atoms: impl Iterator<Item = (i64, Atom)>,
    total: Affine,
) {
    let mut terms = vec![Term::new(-total.factor, total.base)];
    for (weight, atom) in atoms {
        if !compiler.store.refutes(atom) {
            let literal = compiler.fresh_bool();
            compiler.learner_clause(vec![(!literal).atom(), atom]);
            compiler.learner_clause(vec![literal.atom(), !atom]);
            terms.push(Term::new(weight, Affine::of(literal).base));
        }
    }
    compiler.propagator(BooleanSum::new(terms.iter().copied(), total.shift, BoolVar::TRUE, &compiler.store));
    compiler.propagator(BooleanSum::new(
        terms.iter().map(|term| term.negated()),
        -total.shift,
        BoolVar::TRUE,
        &compiler.store,
    ));
}
