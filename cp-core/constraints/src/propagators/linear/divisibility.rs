//! What divisibility says about `guard => sum == total`, which bounds alone find out one value at a time.

use smallvec::SmallVec;

use super::bounds::Goal;
use super::term::Term;
use crate::domain::{Atom, Events, Store};
use crate::modular::{gcd, inverse};
use crate::propagation::{Engine, Inequalities, Progress, Propagation, Propagator, Setup};
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar, IntVar, Opposite, View};

/// A bounds propagator runs beside it.
#[derive(Clone)]
pub struct Divisibility {
    /// Those with the most values at the start come first.
    terms: Vec<Term>,
    total: i64,
    guard: BoolVar,
}

/// One open term must leave a remainder, because the coefficients of all the others share `divisor`.
#[derive(Clone, Copy)]
struct Congruence {
    x: IntVar,
    divisor: i64,
    /// Of the variable itself.
    remainder: i64,
    modulus: i64,
}

impl Congruence {
    /// The variable and its opposite, each with its remainder.
    fn sides(self) -> [(Affine, i64); 2] {
        [(Affine::of(self.x), self.remainder), (Affine::of(Opposite(self.x)), -self.remainder)]
    }
}

fn common_divisor(divisor: i64, term: &Term) -> i64 {
    gcd(divisor.unsigned_abs(), term.coefficient.unsigned_abs()) as i64
}

/// The greatest common divisor of some coefficients; 0 if there are none.
fn divisor_of<'a>(mut terms: impl Iterator<Item = &'a Term>) -> i64 {
    let step = |divisor, term| Some(common_divisor(divisor, term)).filter(|&divisor| divisor != 1);
    terms.try_fold(0, step).unwrap_or(1)
}

impl Divisibility {
    pub fn new(terms: &[Term], total: i64, guard: BoolVar) -> Self {
        Self { terms: terms.to_vec(), total, guard }
    }

    fn open_terms<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = &'a Term> + Clone {
        self.terms.iter().filter(|term| !store.is_fixed(term.view()))
    }

    /// A divisor of the first open terms such that the other terms cannot reach the total's remainder.
    fn refuting_divisor(&self, store: &Store) -> Option<i64> {
        let ranges = self.terms.iter().map(|term| term.range(store));
        let (mut least, mut most) = ranges.fold((0, 0), |sum, range| (sum.0 + range.0, sum.1 + range.1));
        let mut divisor = 0;
        for term in self.open_terms(store) {
            divisor = common_divisor(divisor, term);
            if divisor == 1 {
                break;
            }
            let range = term.range(store);
            (least, most) = (least - range.0, most - range.1);
            if (self.total - least).rem_euclid(divisor).unsigned_abs() > most.abs_diff(least) {
                return Some(divisor);
            }
        }
        None
    }

    /// The congruence on an open term, if the other open terms have a common divisor that it lacks.
    fn congruence(&self, store: &Store, term: &Term) -> Option<Congruence> {
        let divisor = divisor_of(self.open_terms(store).filter(|other| other.var() != term.var()));
        let shared = common_divisor(divisor, term);
        if divisor <= shared {
            return None;
        }
        let fixed: i64 = self.terms.iter().filter_map(|term| store.value(term.view())).sum();
        let (rest, modulus) = (self.total - fixed, divisor / shared);
        let solution = i128::from(rest / shared) * i128::from(inverse(term.coefficient / shared, modulus));
        let remainder = solution.rem_euclid(modulus.into()) as i64;
        (rest % shared == 0).then_some(Congruence { x: term.view().base, divisor, remainder, modulus })
    }

    /// The next open term that can have a congruence, which is one that changes `divisor`, the common divisor of
    /// the open terms before it. That at least halves each time, so they are few.
    fn next_suspect(&self, store: &Store, from: usize, divisor: &mut i64) -> Option<usize> {
        if *divisor == 1 {
            return None;
        }
        let lowers = |term: &Term| !store.is_fixed(term.view()) && common_divisor(*divisor, term) != *divisor;
        let position = from + self.terms[from..].iter().position(lowers)?;
        *divisor = common_divisor(*divisor, &self.terms[position]);
        Some(position)
    }

    /// The guard, and the values of the terms that the divisor does not divide, apart from the one on `x`.
    fn premises<'a>(&'a self, store: &'a Store, congruence: Congruence) -> impl Iterator<Item = Atom> + 'a {
        let matters = move |term: &&Term| {
            term.coefficient % congruence.divisor != 0 && term.var() != congruence.x.index()
        };
        let values = self.terms.iter().filter(matters).map(|term| term.view().equals(store.min(term.view())));
        values.chain([self.guard.atom()])
    }
}

impl Propagator for Divisibility {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        sort_by_key(&mut self.terms, |term| !setup.size(term.view()));
        for term in &self.terms {
            setup.watch(term.view(), Events::BOUNDS);
        }
        setup.watch(self.guard, Events::MIN);
        // In the same queue as the bounds propagator, it gets a turn while that creeps.
        setup.set_cost(Goal::cost(self.terms.len()));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if let Some(divisor) = self.refuting_divisor(engine) {
            engine.set_true(!self.guard, |why| {
                let others = self.terms.iter().filter(|term| term.coefficient % divisor != 0);
                others.for_each(|term| why.bounds_of(term.view()));
            })?;
        }
        if !engine.is_true(self.guard) {
            return Ok(if engine.is_false(self.guard) { Progress::Subsumed } else { Progress::Fixpoint });
        }
        let (mut from, mut divisor) = (0, 0);
        while let Some(position) = self.next_suspect(engine, from, &mut divisor) {
            from = position + 1;
            let Some(congruence) = self.congruence(engine, &self.terms[position]) else { continue };
            for (x, remainder) in congruence.sides() {
                let least = engine.min(x) + (remainder - engine.min(x)).rem_euclid(congruence.modulus);
                engine.set_min(x, least, |why| {
                    let premises: SmallVec<[Atom; 8]> = self.premises(why, congruence).collect();
                    premises.into_iter().for_each(|atom| why.push(atom));
                    why.push(x.at_least(least - congruence.modulus + 1));
                })?;
            }
        }
        Ok(Progress::NoFixpoint)
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let (store, mut from, mut divisor) = (out.store, 0, 0);
        while let Some(position) =
            self.next_suspect(store, from, &mut divisor).filter(|_| store.is_true(self.guard))
        {
            from = position + 1;
            let Some(congruence) = self.congruence(store, &self.terms[position]) else { continue };
            for (x, remainder) in congruence.sides() {
                out.congruent(x, [remainder, congruence.modulus], &mut self.premises(store, congruence));
            }
        }
    }
}
