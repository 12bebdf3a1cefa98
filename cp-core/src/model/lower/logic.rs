//! Conditions: enforced under a guard where one direction is enough, and reified in full elsewhere.

use smallvec::SmallVec;

use super::Terms;
use super::clamped::unless_overflow;
use super::global::global_of;
use super::sharing::literal_of;
use crate::domain::Domain;
use crate::form::{Comparison, Form};
use crate::model::{Condition, Error, Expr, Global, Logic, Lowering, Operand, Shape, Strength};
use crate::view::{Affine, BoolVar};

/// A condition's shape, whether that is to hold or to fail, and at what strength.
#[derive(Clone, Copy)]
struct Claim<'a> {
    shape: &'a Shape,
    holds: bool,
    strength: Option<Strength>,
}

impl<'a> Claim<'a> {
    fn of(condition: &'a Condition, holds: bool) -> Self {
        Self { shape: &condition.shape, holds: holds != condition.negated, strength: condition.strength }
    }

    /// The same claim about a part.
    fn part(self, condition: &'a Condition) -> Self {
        Self { strength: condition.strength.or(self.strength), ..Self::of(condition, self.holds) }
    }

    fn orient(self, literal: BoolVar) -> BoolVar {
        if self.holds { literal } else { !literal }
    }

    /// Whether it is a node that the statement may meet again, and so should have a literal to remember.
    fn is_shared(self) -> bool {
        matches!(self.shape, Shape::Logic(node) if std::sync::Arc::strong_count(node) > 1)
    }
}

impl Lowering<'_> {
    /// `guard => condition == holds`.
    pub(in crate::model) fn enforce(
        &mut self,
        condition: &Condition,
        holds: bool,
        guard: BoolVar,
    ) -> Result<(), Error> {
        self.enforce_claim(Claim::of(condition, holds), guard)
    }

    fn enforce_claim(&mut self, claim: Claim<'_>, guard: BoolVar) -> Result<(), Error> {
        let required = claim.holds && guard == BoolVar::TRUE;
        let node = match claim.shape {
            Shape::Literal(literal) => {
                self.check(*literal)?;
                self.clause([!guard, claim.orient(*literal)]);
                return Ok(());
            }
            Shape::Compare(expr, comparison) => {
                return self.enforce_comparison(expr, *comparison, claim, guard);
            }
            Shape::Logic(node) => node,
        };
        if claim.is_shared() && guard == BoolVar::TRUE {
            if self.sharing.recall(node, true).is_some_and(|done| literal_of(done.0) == claim.orient(guard)) {
                return Ok(());
            }
            self.sharing.remember(node, true, Affine::of(claim.orient(guard)), &[]);
        }
        match self.operation(node)? {
            _ if claim.is_shared() && guard != BoolVar::TRUE => self.enforce_by_literal(claim, guard),
            Logic::All(parts) if claim.holds => {
                parts.iter().try_for_each(|part| self.enforce_claim(claim.part(part), guard))
            }
            Logic::All(parts) => self.enforce_any(parts, claim, guard),
            Logic::Odd(parts) => self.enforce_parity(parts, claim, guard),
            Logic::In(expr, set) if guard == BoolVar::TRUE => self.enforce_membership(expr, set, claim),
            Logic::Global(_, args, global) if required => {
                let args = self.lower_arguments(args, &mut Terms::new(true, claim.strength))?;
                global_of(&**global).post(self, &args, claim.strength)
            }
            Logic::In(..) | Logic::Global(..) => self.enforce_by_literal(claim, guard),
        }
    }

    fn enforce_by_literal(&mut self, claim: Claim<'_>, guard: BoolVar) -> Result<(), Error> {
        let literal = self.reify_claim(claim)?;
        self.clause([!guard, literal]);
        Ok(())
    }

    fn enforce_comparison(
        &mut self,
        expr: &Expr,
        comparison: Comparison,
        claim: Claim<'_>,
        guard: BoolVar,
    ) -> Result<(), Error> {
        let mut terms = Terms::new(claim.holds && guard == BoolVar::TRUE, claim.strength);
        if terms.are_required()
            && comparison == Comparison::Equal
            && self.enforce_assignment(expr, &mut terms)?
        {
            return Ok(());
        }
        let sum = self.lower_compared(expr, comparison, &mut terms)?;
        if claim.holds {
            terms.defined_if().iter().for_each(|&defined| self.clause([!guard, defined]));
            return self.post_sum(sum.compared(comparison, guard), claim.strength);
        }
        let guard = self.conjunction(terms.defined_if().iter().copied().chain([guard]))?;
        self.post_sum(sum.compared(comparison, guard).negated(), claim.strength)
    }

    /// Posts `y == f(..)` with `y` as the function's result. Tells whether the equation has that form.
    fn enforce_assignment(&mut self, expr: &Expr, terms: &mut Terms) -> Result<bool, Error> {
        let (sign, node, rest) = match &expr.terms[..] {
            [(sign @ (1 | -1), Operand::Function(node)), rest @ ..]
            | [rest @ .., (sign @ (1 | -1), Operand::Function(node))]
                if rest.len() < 2 =>
            {
                (*sign, node, rest)
            }
            _ => return Ok(false),
        };
        let target =
            (Expr { terms: rest.iter().cloned().collect(), constant: expr.constant } * -sign).as_view();
        let Some(target) = target.filter(|&view| self.variables.accepts(view, &self.problem.store)) else {
            return Ok(false);
        };
        let Some(result) = unless_overflow(self.lower_node(node, terms, Some(target)))? else {
            return Ok(false);
        };
        if result != target {
            self.post_sum(
                super::LinearExpr::of(&[(1, result), (-1, target)])
                    .compared(Comparison::Equal, BoolVar::TRUE),
                terms.strength,
            )?;
        }
        Ok(true)
    }

    /// The claim holds of at least one part.
    fn enforce_any(&mut self, parts: &[Condition], claim: Claim<'_>, guard: BoolVar) -> Result<(), Error> {
        // `b => c` needs no further Boolean.
        if let ([a, b], BoolVar::TRUE) = (parts, guard) {
            for (one, other) in [(a, b), (b, a)] {
                if let Shape::Literal(_) = one.shape {
                    let escape = self.reify_claim(claim.part(one))?;
                    return self.enforce_claim(claim.part(other), !escape);
                }
            }
        }
        let mut literals: SmallVec<[BoolVar; 8]> = SmallVec::from_elem(!guard, 1);
        for part in parts {
            literals.push(self.implying(claim.part(part))?);
        }
        self.clause(literals);
        Ok(())
    }

    /// A literal that implies the claim, and can be true wherever the claim holds.
    fn implying(&mut self, claim: Claim<'_>) -> Result<BoolVar, Error> {
        match claim.shape {
            Shape::Compare(expr, comparison) if claim.strength.is_none() => {
                let mut terms = Terms::new(false, None);
                let sum =
                    self.lower_compared(expr, *comparison, &mut terms)?.compared(*comparison, BoolVar::TRUE);
                let literal = self.sum_literal(if claim.holds { sum } else { sum.negated() }, false)?;
                let parts = terms.defined_if().iter().copied().chain([claim.orient(literal)]);
                self.conjunction(parts).map(|both| claim.orient(both))
            }
            Shape::Logic(node) if claim.is_shared() || !matches!(node.operation, Ok(Logic::All(_))) => {
                self.reify_claim(claim)
            }
            Shape::Literal(_) => self.reify_claim(claim),
            _ => {
                let guard = self.helper_bool();
                self.defining(|lowering| lowering.enforce_claim(claim, guard)).map(|()| guard)
            }
        }
    }

    fn enforce_parity(&mut self, parts: &[Condition], claim: Claim<'_>, guard: BoolVar) -> Result<(), Error> {
        if let ([a, b], BoolVar::TRUE) = (parts, guard) {
            let (one, other) = if matches!(b.shape, Shape::Literal(_)) { (b, a) } else { (a, b) };
            let literal = self.reify(one)?;
            return self.equate(claim.orient(!literal), other);
        }
        let mut literals = self.reify_all(parts)?;
        if guard == BoolVar::TRUE && literals.len() > 3 {
            literals.push(!claim.orient(BoolVar::TRUE));
            self.add(Form::Parity(literals));
            return Ok(());
        }
        let (last, others) = literals.split_last().unwrap_or((&BoolVar::FALSE, &[]));
        let odd = self.parity(others)?;
        self.differ(guard, odd, claim.orient(*last));
        Ok(())
    }

    fn enforce_membership(&mut self, expr: &Expr, set: &Domain, claim: Claim<'_>) -> Result<(), Error> {
        let mut terms = Terms::new(claim.holds, claim.strength);
        let x = self.lower_member(expr, set, &mut terms)?;
        if !terms.defined_if().is_empty() {
            return self.enforce_by_literal(claim, BoolVar::TRUE);
        }
        let allowed = self.problem.store.preimage(x, set);
        self.add(Form::InDomain(x.base, if claim.holds { allowed } else { allowed.complement() }));
        Ok(())
    }

    /// Makes a given literal true just when the condition holds.
    pub(super) fn equate(&mut self, literal: BoolVar, condition: &Condition) -> Result<(), Error> {
        let claim = Claim::of(condition, true);
        match claim.shape {
            Shape::Compare(expr, comparison)
                if expr.terms.iter().all(|term| matches!(term.1, Operand::Variable(_))) =>
            {
                let sum = self.lower_sum(expr, &mut Terms::required())?;
                return self.equate_sum(
                    claim.orient(literal),
                    sum.compared(*comparison, BoolVar::TRUE),
                    claim.strength,
                );
            }
            Shape::Logic(node) => {
                if let Logic::All(parts) = self.operation(node)? {
                    let literals = self.reify_all(parts)?;
                    self.equate_conjunction(claim.orient(literal), &literals);
                    return Ok(());
                }
            }
            _ => {}
        }
        let same = self.reify_claim(claim)?;
        self.differ(BoolVar::TRUE, literal, !same);
        Ok(())
    }

    /// A literal that is true just when the condition holds.
    pub(in crate::model) fn reify(&mut self, condition: &Condition) -> Result<BoolVar, Error> {
        self.reify_claim(Claim::of(condition, true))
    }

    fn reify_all(&mut self, parts: &[Condition]) -> Result<Vec<BoolVar>, Error> {
        parts.iter().map(|part| self.reify(part)).collect()
    }

    fn reify_claim(&mut self, claim: Claim<'_>) -> Result<BoolVar, Error> {
        let mut terms = Terms::new(false, claim.strength);
        let literal = match claim.shape {
            Shape::Literal(literal) => self.check(*literal).map(|()| *literal)?,
            Shape::Compare(expr, comparison) => {
                let sum = self.lower_compared(expr, *comparison, &mut terms)?;
                let holds = self.sum_literal(sum.compared(*comparison, BoolVar::TRUE), true)?;
                self.if_defined(holds, &terms)?
            }
            Shape::Logic(node) => match self.sharing.recall(node, false) {
                Some((view, _)) => literal_of(view),
                None => {
                    let holds = self.reify_logic(self.operation(node)?, &mut terms)?;
                    let literal = self.if_defined(holds, &terms)?;
                    self.sharing.remember(node, false, Affine::of(literal), &[]);
                    literal
                }
            },
        };
        Ok(claim.orient(literal))
    }

    fn if_defined(&mut self, holds: BoolVar, terms: &Terms) -> Result<BoolVar, Error> {
        if terms.defined_if().is_empty() {
            Ok(holds)
        } else {
            self.conjunction(terms.defined_if().iter().copied().chain([holds]))
        }
    }

    fn reify_logic(&mut self, logic: &Logic, terms: &mut Terms) -> Result<BoolVar, Error> {
        match logic {
            Logic::All(parts) => self.reify_all(parts).and_then(|literals| self.conjunction(literals)),
            Logic::Odd(parts) => self.reify_all(parts).and_then(|literals| self.parity(&literals)),
            Logic::In(expr, set) => {
                let x = self.lower_member(expr, set, terms)?;
                self.membership(x.base, &self.problem.store.preimage(x, set))
            }
            Logic::Global(_, args, global) => self
                .lower_arguments(args, terms)
                .and_then(|args| self.reify_global(global_of(&**global), &args)),
        }
    }

    fn reify_global(&mut self, global: &dyn Global, args: &[Vec<Affine>]) -> Result<BoolVar, Error> {
        let outer = self.decomposition.replace(Terms::new(false, None));
        let decomposed = global.decompose(self, args);
        let terms = std::mem::replace(&mut self.decomposition, outer).unwrap_or_else(Terms::required);
        let holds = self.reify(&decomposed?)?;
        self.if_defined(holds, &terms)
    }

    fn lower_arguments(&mut self, args: &[Vec<Expr>], terms: &mut Terms) -> Result<Vec<Vec<Affine>>, Error> {
        args.iter().map(|list| self.lower_views(list, terms)).collect()
    }
}
