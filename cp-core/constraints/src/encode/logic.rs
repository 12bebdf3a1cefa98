//! Clauses, literals that stand for atoms, and parity.

use smallvec::SmallVec;

use super::encoder::Encoder;
use crate::domain::{Atom, Relation};
use crate::propagators::{AtomLiteral, Clause, Parity};
use crate::view::{BoolVar, IntVar};

impl Encoder<'_> {
    pub(super) fn boolean_clause(&mut self, literals: &[BoolVar]) {
        let store = &self.compiler.store;
        let mut literals: SmallVec<[BoolVar; 8]> =
            literals.iter().map(|literal| BoolVar::from_code(literal.code())).collect();
        literals.retain(|literal| !store.is_false(*literal));
        literals.sort_unstable_by_key(|literal| literal.code());
        literals.dedup_by_key(|literal| literal.code());
        if literals.windows(2).any(|pair| pair[0].code() ^ 1 == pair[1].code())
            || literals.iter().any(|&literal| store.is_true(literal))
        {
            return;
        }
        self.note::<Clause>();
        match literals[..] {
            [] => self.compiler.fact(Atom::FALSE),
            [only] => self.compiler.fact(only.atom()),
            _ if self.learns() => {
                let atoms: SmallVec<[Atom; 8]> = literals.iter().map(|literal| literal.atom()).collect();
                self.compiler.learner_clause(&atoms);
            }
            _ => Clause(&literals).install(&mut self.compiler),
        }
    }

    /// A learner takes any atom as a literal. The other engines need a Boolean for it.
    pub(super) fn clause(&mut self, atoms: &[Atom]) {
        if self.learns() {
            return self.learner_clause(atoms.iter().copied());
        }
        if let [only] = atoms {
            return self.compiler.fact(*only);
        }
        let literals: SmallVec<[BoolVar; 8]> = atoms.iter().map(|&atom| self.literal_for(atom)).collect();
        self.boolean_clause(&literals);
    }

    fn literal_for(&mut self, atom: Atom) -> BoolVar {
        let store = &self.compiler.store;
        if store.entails(atom) || store.refutes(atom) {
            return if store.entails(atom) { BoolVar::TRUE } else { BoolVar::FALSE };
        }
        if store.bounds_of(atom.index()) == [0, 1] {
            let literal = BoolVar::of(IntVar::internal(atom.index()));
            return if atom.admits(1) { literal } else { !literal };
        }
        if matches!(atom.relation, Relation::AtMost | Relation::NotEqual) {
            return !self.literal_for(!atom);
        }
        if let Some(&literal) = self.atom_literals.get(&atom) {
            return literal;
        }
        let literal = self.compiler.fresh_bool();
        self.atom_literals.insert(atom, literal);
        self.literal(literal, atom);
        literal
    }

    pub(super) fn literal(&mut self, literal: BoolVar, atom: Atom) {
        if self.learns() {
            self.learner_clause([(!literal).atom(), atom]);
            self.learner_clause([literal.atom(), !atom]);
        } else {
            self.install(AtomLiteral { literal, atom });
        }
    }

    pub(super) fn parity(&mut self, literals: &[BoolVar]) {
        let parity = Parity::new(literals);
        if !self.learns() {
            return self.propagator(parity);
        }
        // A Boolean for the parity of each prefix lets learned clauses stay short.
        let mut before = BoolVar::FALSE;
        for (position, &next) in parity.variables.iter().enumerate() {
            let after = if position == 0 { next } else { self.compiler.fresh_bool() };
            for clause in [
                [before, next, !after],
                [before, !next, after],
                [!before, next, after],
                [!before, !next, !after],
            ] {
                self.boolean_clause(&clause);
            }
            before = after;
        }
        self.boolean_clause(&[if parity.is_odd { before } else { !before }]);
    }
}
