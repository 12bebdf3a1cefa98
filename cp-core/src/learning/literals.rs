//! The atoms that clauses mention, numbered, with their truth kept in step with the journal.

use std::ops::Not;

use crate::domain::{Atom, Relation};
use crate::propagation::Core;

/// Twice the number of an atom `x >= v` or `x == v`, plus one for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(pub(super) u32);

impl Literal {
    #[inline(always)]
    pub(super) fn positive(id: usize) -> Self {
        Self((id as u32) << 1)
    }

    #[inline(always)]
    pub(super) fn id(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The time of a literal that was true before the first event.
const GIVEN: u32 = u32::MAX;

/// One integer variable's atoms by ascending value: `x >= v`, then `x == v`.
type Index = [Vec<(i64, Literal)>; 2];

/// The number of entries below `value`. Where the values are consecutive, that takes no search.
#[inline(always)]
fn count_below(list: &[(i64, Literal)], value: i64) -> usize {
    let Some(first) = list.first() else { return 0 };
    let guess = value.wrapping_sub(first.0) as usize;
    if list.get(guess).is_some_and(|entry| entry.0 == value) {
        guess
    } else {
        list.partition_point(|entry| entry.0 < value)
    }
}

pub(super) struct Literals {
    /// Atom `i` of the first ones is `variable i >= 1`, and serves Booleans only.
    atoms: Vec<Atom>,
    /// By literal.
    is_true: Vec<bool>,
    /// By atom, the event that settled it.
    times: Vec<u32>,
    indexes: Vec<Index>,
    unused: Vec<u32>,
    /// The literals that became true at each depth.
    by_depth: Vec<Vec<Literal>>,
    /// True literals whose clauses have yet to be visited.
    pub(super) fresh: Vec<Literal>,
}

impl Literals {
    pub(super) fn new(core: &Core) -> Self {
        let variables = core.variable_count();
        let mut literals = Self {
            atoms: (0..variables).map(|var| Atom::new(var, Relation::AtLeast, 1)).collect(),
            is_true: vec![false; 2 * variables],
            times: vec![GIVEN; variables],
            indexes: vec![Index::default(); variables],
            unused: Vec::new(),
            by_depth: vec![Vec::new()],
            fresh: Vec::new(),
        };
        (0..variables)
            .filter(|&var| core.journal.is_boolean(var))
            .for_each(|var| literals.evaluate(core, var));
        literals
    }

    /// One more than the greatest atom number.
    pub(super) fn len(&self) -> usize {
        self.atoms.len()
    }

    /// The number of atoms on integer variables.
    pub(super) fn integer_atoms(&self) -> usize {
        self.atoms.len() - self.indexes.len() - self.unused.len()
    }

    #[inline(always)]
    pub(super) fn atom(&self, literal: Literal) -> Atom {
        let atom = self.atoms[literal.id()];
        if literal.is_negated() { !atom } else { atom }
    }

    #[inline(always)]
    pub(super) fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    #[inline(always)]
    pub(super) fn is_false(&self, literal: Literal) -> bool {
        self.is_true(!literal)
    }

    #[inline(always)]
    pub(super) fn is_open(&self, literal: Literal) -> bool {
        !self.is_true(literal) && !self.is_false(literal)
    }

    #[inline(always)]
    pub(super) fn time(&self, literal: Literal) -> u32 {
        self.times[literal.id()]
    }

    /// The literal of an atom if it has one, or else where its positive form belongs in the index.
    #[inline]
    fn locate(&self, core: &Core, atom: Atom) -> Result<Literal, (Atom, usize)> {
        if core.journal.is_boolean(atom.index()) {
            // Atom 0 is `0 >= 1`.
            let var = if atom.admits(0) == atom.admits(1) { 0 } else { atom.index() };
            return Ok(Literal::positive(var).negated_if(atom.admits(0)));
        }
        let negated = matches!(atom.relation, Relation::AtMost | Relation::NotEqual);
        let positive = if negated { !atom } else { atom };
        let list = &self.indexes[atom.index()][usize::from(positive.relation == Relation::Equal)];
        let position = count_below(list, positive.value);
        let found = list.get(position).filter(|entry| entry.0 == positive.value);
        found.map(|entry| entry.1.negated_if(negated)).ok_or((positive, position))
    }

    #[inline]
    pub(super) fn find(&self, core: &Core, atom: Atom) -> Option<Literal> {
        self.locate(core, atom).ok()
    }

    /// The literal of an atom, made if need be. Every event so far has been heard.
    pub(super) fn intern(&mut self, core: &Core, atom: Atom) -> Literal {
        let (positive, position) = match self.locate(core, atom) {
            Ok(literal) => return literal,
            Err(place) => place,
        };
        let id = self.unused.pop().map_or(self.atoms.len(), |id| id as usize);
        if id == self.atoms.len() {
            self.atoms.push(positive);
            self.times.push(GIVEN);
            self.is_true.extend([false; 2]);
        }
        self.atoms[id] = positive;
        self.is_true[2 * id..2 * id + 2].fill(false);
        let literal = Literal::positive(id);
        self.indexes[atom.index()][usize::from(positive.relation == Relation::Equal)]
            .insert(position, (positive.value, literal));
        self.evaluate(core, id);
        literal.negated_if(atom != positive)
    }

    /// Gives a new atom the truth that it has had since some earlier event.
    fn evaluate(&mut self, core: &Core, id: usize) {
        let literal = Literal::positive(id).negated_if(core.refutes(self.atoms[id]));
        if core.entails(self.atom(literal)) {
            let time = core.journal.source(core, self.atom(literal));
            self.settle(
                literal,
                time.unwrap_or(GIVEN),
                time.map_or(0, |time| core.journal.events[time as usize].depth),
            );
        }
    }

    #[inline(always)]
    fn settle(&mut self, literal: Literal, time: u32, depth: u32) {
        self.is_true[literal.index()] = true;
        if depth == 0 {
            self.times[literal.id()] = GIVEN;
        } else {
            self.times[literal.id()] = time;
            self.by_depth[depth as usize].push(literal);
        }
    }

    /// Makes true the literals that the unheard events imply.
    #[inline(always)]
    pub(super) fn hear(&mut self, core: &mut Core) {
        while let Some(event) = core.journal.events.get(core.journal.heard) {
            let (atom, time, depth) = (event.atom, core.journal.heard as u32, event.depth);
            core.journal.heard += 1;
            if core.journal.is_boolean(atom.index()) {
                let literal = Literal::positive(atom.index()).negated_if(atom.value == 0);
                self.settle(literal, time, depth);
                self.fresh.push(literal);
            } else {
                self.hear_integer(core, atom, time, depth);
            }
        }
    }

    fn hear_integer(&mut self, core: &Core, atom: Atom, time: u32, depth: u32) {
        let (var, value, first_fresh) = (atom.index(), atom.value, self.fresh.len());
        let [bounds, values] = &self.indexes[var];
        let (is_true, fresh) = (&self.is_true, &mut self.fresh);
        let is_open = |entry: &&(i64, Literal)| !is_true[entry.1.index()] && !is_true[entry.1.not().index()];
        let (below, rest) = values.split_at(count_below(values, value));
        let (same, above) = rest.split_at(usize::from(rest.first().is_some_and(|entry| entry.0 == value)));
        if atom.relation != Relation::NotEqual {
            let (passed, ahead) = bounds.split_at(count_below(bounds, value + 1));
            if atom.relation != Relation::AtMost {
                fresh.extend(passed.iter().rev().take_while(is_open).map(|entry| entry.1));
                let old_min =
                    if below.is_empty() { value } else { core.journal.bound_at(core, var, 0, time) };
                let lost = below.iter().rev().take_while(|entry| entry.0 >= old_min);
                fresh.extend(lost.filter(is_open).map(|entry| !entry.1));
            }
            if atom.relation != Relation::AtLeast {
                fresh.extend(ahead.iter().take_while(is_open).map(|entry| !entry.1));
                let old_max =
                    if above.is_empty() { value } else { core.journal.bound_at(core, var, 1, time) };
                let lost = above.iter().take_while(|entry| entry.0 <= old_max);
                fresh.extend(lost.filter(is_open).map(|entry| !entry.1));
            }
        }
        if let (Relation::Equal | Relation::NotEqual, Some(entry)) =
            (atom.relation, same.iter().find(is_open))
        {
            fresh.push(entry.1.negated_if(atom.relation == Relation::NotEqual));
        }
        for index in first_fresh..self.fresh.len() {
            self.settle(self.fresh[index], time, depth);
        }
    }

    /// Makes room for the literals of one more level.
    pub(super) fn open_level(&mut self, depth: usize) {
        if self.by_depth.len() <= depth {
            self.by_depth.push(Vec::new());
        }
    }

    /// Reopens the literals of the levels in `kept + 1..=current`, and shows each to `reopened`.
    pub(super) fn backjump(&mut self, current: usize, kept: usize, mut reopened: impl FnMut(Literal)) {
        self.fresh.clear();
        for literal in self.by_depth[kept + 1..=current].iter_mut().flat_map(|level| level.drain(..)) {
            self.is_true[literal.index()] = false;
            reopened(literal);
        }
    }

    /// Drops the integer atoms that no clause uses. For the root only.
    pub(super) fn drop_unused(&mut self, is_used: &[bool]) {
        for list in self.indexes.iter_mut().flatten() {
            list.retain(|&(_, literal)| {
                if !is_used[literal.id()] {
                    // Passing for true keeps it from being chosen as a decision.
                    self.is_true[literal.index()] = true;
                    self.unused.push(literal.id() as u32);
                }
                is_used[literal.id()]
            });
        }
    }
}
