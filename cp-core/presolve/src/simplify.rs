//! Rewrites each form over the current domains and substitutes, and draws what follows from it alone.
//!
//! Rewriting always runs to its end. Deductions, which make other forms due again, stop when their budget does.

use smallvec::SmallVec;

use super::presolver::{Halt, MAX_PARAMETER, Outcome, Presolver, values_of, variable};
use super::stats::Reduction;
use crate::domain::{Atom, Domain, Relation};
use crate::form::{Comparison, Form, Sum};
use crate::view::{Affine, BoolVar, Constant};

impl Presolver<'_> {
    pub(super) fn simplify(&mut self) -> Outcome {
        while let Some(id) = self.dequeue() {
            self.check_stop()?;
            if let Some(form) = self.take(id) {
                let rewritten = self.rewrite(id, form)?;
                self.put_back(id, rewritten);
            }
        }
        Ok(())
    }

    /// What is left of a form. One that becomes another kind is rewritten as that kind in turn.
    fn rewrite(&mut self, id: usize, mut form: Form) -> Outcome<Option<Form>> {
        match form {
            Form::Linear(linear) => {
                let rewritten = self.rewrite_linear(id, &linear)?;
                if let Some(Form::Clause(atoms)) = rewritten {
                    self.rewrite_clause(atoms)
                } else {
                    Ok(rewritten)
                }
            }
            Form::Clause(atoms) => self.rewrite_clause(atoms),
            Form::Literal { literal, atom } => self.rewrite_literal(literal, atom),
            Form::InDomain(x, set) => {
                let x = self.view(Affine::of(x))?;
                self.restrict(x.base.index(), &self.hulls.preimage(x, &set)).map(|()| None)
            }
            Form::Parity(literals) => {
                let literals = literals.into_iter().map(|literal| self.literal(literal));
                Ok(Some(Form::Parity(literals.collect::<Outcome<_>>()?)))
            }
            Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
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
            | Form::Opaque { .. } => {
                let mut outcome = Ok(());
                form.for_each_argument_mut(&mut |x| {
                    self.deductions.spend(1);
                    match self.view(*x) {
                        Ok(view) => *x = view,
                        Err(halt) => outcome = Err(halt),
                    }
                });
                outcome?;
                self.rewrite_function(form)
            }
        }
    }

    fn rewrite_clause(&mut self, mut atoms: SmallVec<[Atom; 3]>) -> Outcome<Option<Form>> {
        for atom in &mut atoms {
            *atom = self.atom(*atom)?;
        }
        atoms.retain(|atom| *atom != Atom::FALSE);
        atoms.sort_unstable();
        atoms.dedup();
        if atoms.iter().any(|&atom| atom == Atom::TRUE || atoms.binary_search(&!atom).is_ok()) {
            return Ok(None);
        }
        let var = atoms.first().ok_or(Halt::Infeasible)?.index();
        if self.deductions.spend(atoms.len()) && atoms.iter().all(|atom| atom.index() == var) {
            let sets: SmallVec<[Domain; 1]> = atoms.iter().map(|&atom| values_of(atom)).collect();
            return self
                .restrict(var, &Domain::from_ranges(sets.iter().flat_map(Domain::ranges)))
                .map(|()| None);
        }
        Ok(Some(Form::Clause(atoms)))
    }

    fn rewrite_literal(&mut self, literal: BoolVar, atom: Atom) -> Outcome<Option<Form>> {
        let (mut literal, mut atom) = (self.literal(literal)?, self.atom(atom)?);
        let (var, truth) = (atom.index(), Affine::of(literal));
        if var == 0 || truth.base.index() == 0 || var == truth.base.index() {
            for clause in [[(!literal).atom(), atom], [literal.atom(), !atom]] {
                self.add(Form::Clause(clause.into_iter().collect()));
            }
            return Ok(None);
        }
        let [min, max] = self.hulls.bounds_of(var);
        if self.deductions.spend(2) && self.domains[var].size() == 2 && max.max(-min) <= MAX_PARAMETER / 2 {
            let (if_true, if_false) = if atom.admits(max) { (max, min) } else { (min, max) };
            let terms = [(1, variable(var)), (if_false - if_true, truth)];
            return self.add_sum(Sum::of(&terms, Comparison::Equal, if_false)).map(|()| None);
        }
        if matches!(atom.relation, Relation::AtMost | Relation::NotEqual) {
            (literal, atom) = (!literal, !atom);
        }
        Ok(Some(Form::Literal { literal, atom }))
    }

    /// Replaces a function by an equation where its arguments allow.
    fn rewrite_function(&mut self, mut form: Form) -> Outcome<Option<Form>> {
        let store = &self.hulls;
        let (factor, x, result) = match &mut form {
            Form::Product { x, y, result } => match (store.value(*x), store.value(*y)) {
                (Some(factor), _) => (factor, *y, *result),
                (_, Some(factor)) => (factor, *x, *result),
                _ => return Ok(Some(form)),
            },
            Form::Square { x, result } if store.is_fixed(*x) => (x.shift, *x, *result),
            Form::Absolute { x, result } if store.min(*x) >= 0 => (1, *x, *result),
            Form::Absolute { x, result } if store.max(*x) <= 0 => (-1, *x, *result),
            Form::Maximum { list, result } => {
                // The member with the greatest least value outweighs each that cannot exceed that value.
                let floor = (0..list.len()).max_by_key(|&position| store.min(list[position])).unwrap_or(0);
                let (least, mut positions) = (store.min(list[floor]), 0..);
                list.retain(|&x| positions.next() == Some(floor) || store.max(x) > least);
                let [only] = list[..] else { return Ok(Some(form)) };
                (1, only, *result)
            }
            Form::Element { cells, index, result, .. } if store.is_fixed(*index) => {
                (1, cells[index.shift as usize], *result)
            }
            Form::Element { cells, index, result, .. } if cells.iter().all(|&cell| store.is_fixed(cell)) => {
                let values = cells.iter().map(|cell| cell.shift).collect();
                let data = Form::DataElement { values, index: *index, result: *result };
                self.count(Reduction::Simplified);
                return self.rewrite_function(data);
            }
            Form::DataElement { values, index, result } if store.is_fixed(*index) => {
                (1, Affine::of(Constant(values[index.shift as usize])), *result)
            }
            Form::DataElement { values, index, result } if store.is_fixed(*result) => {
                let positions = (0..).zip(values.iter()).filter(|cell| *cell.1 == result.shift);
                let allowed = store.preimage(*index, &positions.map(|cell| cell.0).collect());
                self.count(Reduction::Simplified);
                return self.restrict(index.base.index(), &allowed).map(|()| None);
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Square { .. }
            | Form::Absolute { .. }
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
            | Form::Opaque { .. } => return Ok(Some(form)),
        };
        // Where the equation could overflow, the function's own propagator still serves.
        match Sum::of(&[(factor, x), (-1, result)], Comparison::Equal, 0).into_form(store, true) {
            Ok(equation) => {
                self.add(equation);
                self.count(Reduction::Simplified);
                Ok(None)
            }
            Err(_) => Ok(Some(form)),
        }
    }
}
