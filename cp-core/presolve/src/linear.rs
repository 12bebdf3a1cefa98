//! What follows from one linear constraint.

use super::presolver::{MAX_PARAMETER, Outcome, Presolver, variable};
use super::stats::Reduction;
use crate::domain::{Domain, saturate};
use crate::form::{Comparison, Form, Linear, Sum};
use crate::modular::{gcd, inverse};
use crate::view::{Affine, BoolVar, Constant, IntVar, View, image};

/// How often sums may move the bounds of one variable. Round a cycle they could creep for as long as a domain is
/// wide, and along a chain they take time in its square; the engine has means for both.
const MAX_BOUND_MOVES: u8 = 4;

fn term_view(&(factor, base): &(i64, IntVar)) -> Affine {
    Affine { base, factor, shift: 0 }
}

impl Presolver<'_> {
    /// What is left of a linear constraint: nothing, a clause that is yet to be rewritten, or a normal one.
    pub(super) fn rewrite_linear(&mut self, id: usize, linear: &Linear) -> Outcome<Option<Form>> {
        let guard = self.literal(linear.guard)?;
        if self.hulls.is_false(guard) {
            return Ok(None);
        }
        let mut sum = Sum { guard, ..Sum::of(&[], linear.comparison, linear.bound) };
        for &(coefficient, var) in &linear.terms {
            let x = self.view(Affine::of(var))?;
            // The comparison matters only where its guard is true.
            let is_guard = x.base.index() == guard.atom().index();
            let value = || Affine::of(Constant(image(x, i64::from(!guard.is_negated()))));
            sum.add(coefficient, if is_guard { value() } else { x });
        }
        let form = self.sum_form(sum, linear.by_domain)?;
        let Form::Linear(linear) = &form else { return Ok(Some(form)) };
        if let Some(clause) = self.as_clause(linear) {
            return Ok(Some(clause));
        }
        if !self.deductions.spend(linear.terms.len()) || !self.hulls.is_true(guard) {
            return Ok(Some(form));
        }
        match linear.comparison {
            Comparison::NotEqual => {}
            Comparison::Equal if self.substitute_pair(linear)? => return Ok(None),
            Comparison::Equal if self.use_divisibility(linear)? => {}
            Comparison::Equal => [1, -1].into_iter().try_for_each(|sign| self.narrow_terms(linear, sign))?,
            Comparison::AtMost => {
                if let Some(stronger) = self.tightened(linear).or_else(|| self.as_guarded_difference(linear))
                {
                    self.enqueue(id);
                    return self.sum_form(stronger, false).map(Some);
                }
                self.narrow_terms(linear, 1)?;
            }
        }
        Ok(Some(form))
    }

    /// By how much the greatest value of the sum exceeds the bound.
    fn excess(&self, linear: &Linear) -> i64 {
        linear.terms.iter().map(|term| self.hulls.max(term_view(term))).sum::<i64>() - linear.bound
    }

    /// The clause that an inequality over Booleans is, if only one assignment violates it.
    fn as_clause(&self, linear: &Linear) -> Option<Form> {
        if linear.comparison != Comparison::AtMost
            || !linear.terms.iter().all(|term| self.is_boolean(term.1.index()))
        {
            return None;
        }
        let excess = self.excess(linear);
        let lowered = |term: &(i64, IntVar)| term_view(term).at_most(term.0.max(0) - 1);
        let atoms = linear.terms.iter().map(lowered).chain([(!linear.guard).atom()]);
        linear.terms.iter().all(|term| term.0.abs() >= excess).then(|| Form::Clause(atoms.collect()))
    }

    /// Narrows each term of `sign * sum <= sign * bound` by the least values of the others.
    fn narrow_terms(&mut self, linear: &Linear, sign: i64) -> Outcome {
        let signed = |term: &(i64, IntVar)| term_view(&(sign * term.0, term.1));
        let slack =
            sign * linear.bound - linear.terms.iter().map(|term| self.hulls.min(signed(term))).sum::<i64>();
        for x in linear.terms.iter().map(signed) {
            let (least, role) = (self.hulls.min(x), &mut self.roles[x.base.index()]);
            if self.hulls.max(x) - least > slack
                && (role.bound_moves < MAX_BOUND_MOVES || slack < x.factor.abs())
            {
                role.bound_moves = role.bound_moves.saturating_add(1);
                self.enforce(x.at_most(least.saturating_add(slack)))?;
            }
        }
        Ok(())
    }

    /// One step down from the top already satisfies the inequality if its coefficient exceeds the excess,
    /// so a coefficient of just the excess allows the same integers and fewer fractions.
    fn tightened(&mut self, linear: &Linear) -> Option<Sum> {
        let excess = self.excess(linear);
        if linear.terms.iter().all(|term| term.0.abs() <= excess) {
            return None;
        }
        let mut sum = Sum::of(&[], Comparison::AtMost, -excess);
        for &(coefficient, var) in &linear.terms {
            let x = term_view(&(coefficient.clamp(-excess, excess), var));
            sum.add(1, x);
            sum.bound += i128::from(self.hulls.max(x));
        }
        self.count(Reduction::Tightened);
        Some(sum)
    }

    /// `x - y + M * b <= c`, with an `M` so large that one value of `b` switches it off, as a precedence under `b`.
    fn as_guarded_difference(&mut self, linear: &Linear) -> Option<Sum> {
        let [_, _, _] = linear.terms[..] else { return None };
        let (booleans, integers): (Vec<_>, Vec<_>) =
            linear.terms.iter().copied().partition(|term| self.is_boolean(term.1.index()));
        let (&[(weight, switch)], [x, y]) = (&booleans[..], &integers[..]) else { return None };
        if x.0 != -y.0 || weight.abs() < self.excess(linear) {
            return None;
        }
        self.count(Reduction::Guarded);
        let guard = if weight > 0 { BoolVar::of(switch) } else { !BoolVar::of(switch) };
        let terms = [(1, term_view(x)), (1, term_view(y))];
        Some(Sum { guard, ..Sum::of(&terms, Comparison::AtMost, linear.bound - weight.max(0)) })
    }

    /// Makes one variable of an equation between two a view of the other. Tells whether the equation is then needless.
    fn substitute_pair(&mut self, linear: &Linear) -> Outcome<bool> {
        let [mut first, mut second] = linear.terms[..] else { return Ok(false) };
        // A helper gives way to a variable that the user sees, and otherwise the later to the earlier.
        if self.roles[first.1.index()].is_visible >= self.roles[second.1.index()].is_visible {
            (first, second) = (second, first);
        }
        let suits = |(child, parent): &((i64, IntVar), (i64, IntVar))| {
            child.0.abs() == 1 && (!self.is_boolean(child.1.index()) || self.is_boolean(parent.1.index()))
        };
        let Some(((sign, child), (coefficient, parent))) =
            [(first, second), (second, first)].into_iter().find(suits)
        else {
            return Ok(false);
        };
        if coefficient.abs().max(linear.bound.abs()) > MAX_PARAMETER {
            return Ok(false);
        }
        let view = Affine { base: parent, factor: -sign * coefficient, shift: sign * linear.bound };
        self.restrict(parent.index(), &self.hulls.preimage(view, &self.domains[child.index()]))?;
        match self.hulls.value(view) {
            Some(value) => self.enforce(child.equals(value))?,
            None => self.substitute(child.index(), view),
        }
        Ok(true)
    }

    /// If all terms of an equation but one have a common factor, that one's variable moves in steps of the factor.
    /// Replaces it by a variable that counts the steps, and tells whether there was such a term.
    fn use_divisibility(&mut self, linear: &Linear) -> Outcome<bool> {
        let sizes = || linear.terms.iter().map(|term| term.0.unsigned_abs());
        if sizes().filter(|&size| size == 1).nth(1).is_some() {
            return Ok(false);
        }
        let mut after = vec![0; linear.terms.len() + 1];
        sizes()
            .enumerate()
            .rev()
            .for_each(|(position, size)| after[position] = gcd(after[position + 1], size));
        let mut before = 0;
        for (position, &(coefficient, var)) in linear.terms.iter().enumerate() {
            let step = gcd(before, after[position + 1]) as i64;
            before = gcd(before, coefficient.unsigned_abs());
            if (2..=MAX_PARAMETER).contains(&step) {
                let (bound, modulus) = (i128::from(linear.bound), i128::from(step));
                let residue = bound * i128::from(inverse(coefficient, step)) % modulus;
                self.count(Reduction::Divisibility);
                return self.rescale(var.index(), step, saturate(residue)).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Substitutes `step * t + origin` for a variable that is congruent to `residue`.
    fn rescale(&mut self, var: usize, step: i64, residue: i64) -> Outcome {
        let [min, max] = self.hulls.bounds_of(var);
        let first = min + (residue - min).rem_euclid(step);
        if first > max - step {
            return self.enforce(variable(var).equals(first));
        }
        // Counting from the least value makes two steps a Boolean.
        let origin = if first.abs() <= MAX_PARAMETER { first } else { residue };
        let steps = Domain::interval((first - origin) / step, (max - origin).div_euclid(step));
        let view = Affine { factor: step, shift: origin, ..variable(self.add_variable(steps)) };
        self.substitute(var, view);
        self.restrict(view.base.index(), &self.hulls.preimage(view, &self.domains[var]))
    }
}
