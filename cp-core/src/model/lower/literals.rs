//! Clauses, and literals for gates, atoms and membership.

use smallvec::SmallVec;

use super::sharing::{Key, Meaning, literal_of};
use crate::domain::{Atom, Domain, Relation};
use crate::encode::BooleanClause;
use crate::model::{Error, Lowering};
use crate::propagators::AtomLiteral;
use crate::view::{Affine, BoolVar, IntVar, View};

/// The largest domain whose membership in a set is spelled out value by value. That removes inner
/// values, where the ranges of a larger one only move its bounds, but takes a literal for each value.
const MAX_LISTED_VALUES: u64 = 128;

/// Each of the literals once, ascending. They are sorted as integers, for which a sort is compiled anyway.
pub(super) fn distinct(literals: &[BoolVar]) -> SmallVec<[BoolVar; 4]> {
    let mut keys: SmallVec<[i64; 4]> = literals.iter().map(|literal| literal.key()).collect();
    keys.sort_unstable();
    keys.dedup();
    keys.into_iter().map(BoolVar::from_key).collect()
}

fn conjunction_key(literals: &[BoolVar]) -> Key {
    Key::new(Meaning::All, literals.iter().map(|literal| literal.code() as i64))
}

impl Lowering<'_> {
    pub(super) fn clause(&mut self, literals: impl IntoIterator<Item = BoolVar>) {
        let store = &self.problem.store;
        let literals: SmallVec<[BoolVar; 3]> =
            literals.into_iter().filter(|&literal| !store.is_false(literal)).collect();
        if !literals.iter().any(|&literal| store.is_true(literal)) {
            self.add(BooleanClause(literals));
        }
    }

    /// The literal that a view is, if it is a Boolean or the negation of one.
    pub(super) fn as_literal(&self, view: Affine) -> Option<BoolVar> {
        let is_boolean = self.problem.store.bounds_of(view.base.index()) == [0, 1];
        (is_boolean && matches!((view.factor, view.shift), (1, 0) | (-1, 1))).then(|| literal_of(view))
    }

    /// A literal that is true just when all of these are.
    pub(super) fn conjunction(
        &mut self,
        literals: impl IntoIterator<Item = BoolVar>,
    ) -> Result<BoolVar, Error> {
        let store = &self.problem.store;
        let open: SmallVec<[BoolVar; 4]> =
            literals.into_iter().filter(|&literal| !store.is_true(literal)).collect();
        self.conjunction_of(&distinct(&open))
    }

    /// Likewise for literals that ascend and are not known to be true.
    fn conjunction_of(&mut self, literals: &[BoolVar]) -> Result<BoolVar, Error> {
        let store = &self.problem.store;
        if literals.iter().any(|&literal| store.is_false(literal))
            || literals.windows(2).any(|pair| pair[0].key() == (!pair[1]).key())
        {
            return Ok(BoolVar::FALSE);
        }
        match literals[..] {
            [] => Ok(BoolVar::TRUE),
            [only] => Ok(only),
            _ => self.shared_literal(conjunction_key(literals), |lowering, gate| {
                lowering.equate_conjunction(gate, literals);
                Ok(())
            }),
        }
    }

    /// The product of two literals. A `target` that is a literal serves as their gate, unless they have one.
    pub(super) fn both(&mut self, pair: [BoolVar; 2], target: Option<Affine>) -> Result<BoolVar, Error> {
        let gate = target.and_then(|target| self.as_literal(target));
        let Some(gate) = gate.filter(|_| self.sharing.find(&conjunction_key(&distinct(&pair))).is_none())
        else {
            return self.conjunction(pair);
        };
        self.equate_conjunction(gate, &pair);
        Ok(gate)
    }

    pub(super) fn equate_conjunction(&mut self, gate: BoolVar, literals: &[BoolVar]) {
        literals.iter().for_each(|&literal| self.clause([!gate, literal]));
        self.clause(literals.iter().map(|&literal| !literal).chain([gate]));
    }

    /// A literal that is true just when an odd number of these are.
    pub(super) fn parity(&mut self, literals: &[BoolVar]) -> Result<BoolVar, Error> {
        literals.iter().try_fold(BoolVar::FALSE, |odd, &literal| match (odd.min(literal), odd.max(literal)) {
            (BoolVar::FALSE, other) => Ok(other),
            (BoolVar::TRUE, other) => Ok(!other),
            (a, b) => self.shared_literal(
                Key::new(Meaning::Xor, [a.code() as i64, b.code() as i64]),
                |lowering, gate| {
                    lowering.differ(gate, a, b);
                    lowering.differ(!gate, a, !b);
                    Ok(())
                },
            ),
        })
    }

    /// `guard => a != b`.
    pub(super) fn differ(&mut self, guard: BoolVar, a: BoolVar, b: BoolVar) {
        self.clause([!guard, a, b]);
        self.clause([!guard, !a, !b]);
    }

    /// The literal of an atom on `x` if it needs no variable of its own.
    fn plain_literal(&self, x: IntVar, atom: Atom) -> Option<BoolVar> {
        let store = &self.problem.store;
        if store.entails(atom) || store.refutes(atom) {
            return Some(if store.entails(atom) { BoolVar::TRUE } else { BoolVar::FALSE });
        }
        self.as_literal(Affine::of(x)).map(|literal| if atom.admits(1) { literal } else { !literal })
    }

    pub(super) fn atom_literal(&mut self, x: IntVar, atom: Atom) -> Result<BoolVar, Error> {
        if let Some(literal) = self.plain_literal(x, atom) {
            return Ok(literal);
        }
        if matches!(atom.relation, Relation::AtMost | Relation::NotEqual) {
            return self.atom_literal(x, !atom).map(|literal| !literal);
        }
        if let Some(literal) = self.sharing.find_literal(atom) {
            return Ok(literal);
        }
        let literal = self.helper_bool();
        self.defining(|lowering| lowering.add(AtomLiteral { literal, atom }));
        self.sharing.insert_literal(atom, literal, self.owner);
        Ok(literal)
    }

    pub(super) fn equate_atom(&mut self, literal: BoolVar, x: IntVar, atom: Atom) {
        match (self.plain_literal(x, atom), atom.relation) {
            (Some(same), _) => self.differ(BoolVar::TRUE, literal, !same),
            (None, Relation::Equal | Relation::AtLeast) => self.add(AtomLiteral { literal, atom }),
            (None, _) => self.equate_atom(!literal, x, !atom),
        }
    }

    /// A literal that is true just when `x` is in `kept`, a subset of its domain.
    pub(super) fn membership(&mut self, x: IntVar, kept: &Domain) -> Result<BoolVar, Error> {
        let store = &self.problem.store;
        let Some((min, max)) = kept.bounds() else { return Ok(BoolVar::FALSE) };
        if min == max {
            return self.atom_literal(x, x.equals(min));
        }
        // Only the part between the bounds of the set is read, so that many sets in one large domain stay cheap.
        let others = kept.complement();
        let inner_holes = store.domain_within(x.index(), min, max).intersection(&others);
        if store.size(x) == kept.size() + 1 {
            let outermost = if store.min(x) < min { store.min(x) } else { store.max(x) };
            return self.atom_literal(x, x.differs_from(inner_holes.values().next().unwrap_or(outermost)));
        }
        if !inner_holes.is_empty() && store.size(x) <= MAX_LISTED_VALUES {
            let dropped = store.domain(x).intersection(&others);
            let (inside, outside) = (self.avoids(x, &dropped)?, self.avoids(x, kept)?);
            self.defining(|lowering| lowering.differ(BoolVar::TRUE, inside, outside));
            return Ok(inside);
        }
        let mut parts = vec![self.atom_literal(x, x.at_least(min))?, self.atom_literal(x, x.at_most(max))?];
        for hole in inner_holes.ranges() {
            parts.push(!self.membership(x, &Domain::from(hole))?);
        }
        self.conjunction(parts)
    }

    fn avoids(&mut self, x: IntVar, values: &Domain) -> Result<BoolVar, Error> {
        let literals = values
            .values()
            .map(|value| self.atom_literal(x, x.differs_from(value)))
            .collect::<Result<Vec<_>, _>>()?;
        self.conjunction(literals)
    }
}
