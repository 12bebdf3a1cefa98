//! Rows for sums, clauses and the arithmetic functions.

use super::draft::{AT_MOST_ZERO, Draft};
use crate::columns::Term;
use crate::form::{Comparison, Form, Linear};
use crate::view::{Affine, BoolVar};

/// The most chords below a square. Only the violated ones enter the program.
const MAX_CHORDS: i128 = 64;
/// A parity of more literals has too many clauses for what they tell.
const MAX_PARITY: usize = 4;

const ONE: Term = Term::constant(1);

impl Draft<'_> {
    pub(super) fn add_arithmetic(&mut self, form: &Form) {
        match form {
            Form::Linear(linear) if linear.comparison != Comparison::NotEqual => self.add_linear(linear),
            Form::Clause(atoms) if !atoms.iter().any(|&atom| self.store.entails(atom)) => {
                let terms: Vec<Term> = atoms.iter().map(|&atom| self.literal(atom)).collect();
                self.count(&terms, [Some(1), None]);
            }
            Form::Parity(literals) if literals.len() <= MAX_PARITY => self.add_parity(literals),
            &Form::Product { x, y, result } => self.add_product([x, y, result]),
            &Form::Square { x, result } => self.add_square(x, result),
            &Form::Absolute { x, result } => self.add_absolute(x, result),
            Form::Maximum { list, result } => self.add_maximum(list, *result),
            Form::Lex { pairs, .. } if !pairs.is_empty() => {
                let terms = [(1, self.term(pairs[0].0)), (-1, self.term(pairs[0].1))];
                self.row(&terms, AT_MOST_ZERO);
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Element { .. }
            | Form::DataElement { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }

    #[inline(never)]
    pub(super) fn range(&self, term: Term) -> [i128; 2] {
        term.range(&self.model.bounds)
    }

    fn add_linear(&mut self, linear: &Linear) {
        if self.store.is_false(linear.guard) {
            return;
        }
        let mut terms: Vec<_> =
            linear.terms.iter().map(|&(factor, x)| (factor.into(), self.term(Affine::of(x)))).collect();
        let is_equation = linear.comparison == Comparison::Equal;
        if self.store.is_true(linear.guard) {
            return self.row(&terms, [is_equation.then_some(linear.bound), Some(linear.bound)]);
        }
        let unless = self.term(Affine::of(!linear.guard));
        terms.push((-i128::from(linear.bound), ONE));
        for sign in [1, -1].into_iter().take(1 + usize::from(is_equation)) {
            let mut terms: Vec<(i128, Term)> =
                terms.iter().map(|&(factor, term)| (sign * factor, term)).collect();
            let excess =
                terms.iter().map(|&(factor, term)| factor * self.range(term)[usize::from(factor > 0)]);
            terms.push((-excess.sum::<i128>(), unless));
            self.row(&terms, AT_MOST_ZERO);
        }
    }

    /// One clause against each assignment with an even number of true literals.
    fn add_parity(&mut self, literals: &[BoolVar]) {
        let terms: Vec<Term> = literals.iter().map(|&literal| self.term(Affine::of(literal))).collect();
        for even in (0_u32..1 << terms.len()).filter(|bits| bits.count_ones() % 2 == 0) {
            let mut clause = terms.clone();
            (0..terms.len())
                .filter(|bit| even >> bit & 1 == 1)
                .for_each(|bit| clause[bit] = terms[bit].negation());
            self.count(&clause, [Some(1), None]);
        }
    }

    /// McCormick's envelope: the product of the distances from two bounds has a known sign.
    fn add_product(&mut self, views: [Affine; 3]) {
        let [x, y, result] = views.map(|view| self.term(view));
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (a, b, sign) = (self.range(x)[i], self.range(y)[j], if i == j { -1 } else { 1 });
            self.row(&[(sign, result), (-sign * b, x), (-sign * a, y), (sign * a * b, ONE)], AT_MOST_ZERO);
        }
    }

    /// Over the integers a square lies above each chord between neighbours, and below the one between its bounds.
    fn add_square(&mut self, x: Affine, result: Affine) {
        let (x, result) = (self.term(x), self.term(result));
        let [min, max] = self.range(x);
        self.row(&[(1, result), (-min - max, x), (min * max, ONE)], AT_MOST_ZERO);
        let chords = MAX_CHORDS.min(max - min);
        for chord in 0..chords {
            // They are closer together near the least value, where a cost tends to lie.
            let at = min + chord + (max - min - chords) * chord * chord / (chords * chords);
            self.row(&[(-1, result), (2 * at + 1, x), (-at * (at + 1), ONE)], AT_MOST_ZERO);
        }
    }

    fn add_absolute(&mut self, x: Affine, result: Affine) {
        let (x, result) = (self.term(x), self.term(result));
        let [min, max] = self.range(x);
        self.row(&[(1, x), (-1, result)], AT_MOST_ZERO);
        self.row(&[(-1, x), (-1, result)], AT_MOST_ZERO);
        let (run, rise) = (max - min, max.abs() - min.abs());
        self.row(&[(run, result), (-rise, x), (rise * min - run * min.abs(), ONE)], AT_MOST_ZERO);
    }

    fn add_maximum(&mut self, list: &[Affine], result: Affine) {
        let result = self.term(result);
        let list: Vec<Term> = list.iter().map(|&x| self.term(x)).collect();
        let floor = list.iter().map(|&x| self.range(x)[0]).max().unwrap_or(0);
        // The result rises above the floor by no more than the members together rise above their least values.
        let mut ceiling = vec![(1, result), (-floor, ONE)];
        for &x in &list {
            self.row(&[(1, x), (-1, result)], AT_MOST_ZERO);
            let [min, max] = self.range(x);
            if max > floor {
                ceiling.extend([(-1, x), (min, ONE)]);
            }
        }
        self.row(&ceiling, AT_MOST_ZERO);
    }
}
