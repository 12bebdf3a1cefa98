//! The atoms that clauses mention, numbered, with their truth kept in step with the journal.

use std::ops::Not;

use crate::domain::{Atom, Relation};
use crate::propagation::{Cause, Core, Engine};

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

/// When a literal became true.
#[derive(Clone, Copy)]
struct Stamp {
    /// The event that made it so.
    time: u32,
    depth: u32,
}

impl Stamp {
    /// The root's events are forgotten. This time is later than any, so no reason ever lists such a literal.
    const ROOT: Self = Self { time: u32::MAX, depth: 0 };

    #[inline(always)]
    fn new(time: u32, depth: u32) -> Self {
        if depth == 0 { Self::ROOT } else { Self { time, depth } }
    }
}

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

/// The position in an [`Index`] of the list that has an atom or its negation, and the form that it has there.
#[inline(always)]
fn positive_form(atom: Atom) -> (usize, Atom) {
    let positive = if matches!(atom.relation, Relation::AtMost | Relation::NotEqual) { !atom } else { atom };
    (usize::from(positive.relation == Relation::Equal), positive)
}

pub(super) struct Literals {
    /// By number. There is one for each variable at the start, `variable >= 1`, which serves Booleans only.
    atoms: Vec<Atom>,
    /// The number of the first atom on an integer variable.
    first_integer: usize,
    /// By literal.
    is_true: Vec<bool>,
    /// By atom. Stale while the atom is open.
    stamps: Vec<Stamp>,
    /// By variable.
    indexes: Vec<Index>,
    /// The numbers of recycled atoms.
    free: Vec<u32>,
    /// The literals that became true at each depth. One that is made late joins the level of its event.
    by_depth: Vec<Vec<Literal>>,
    /// True literals whose clauses have yet to be visited.
    pub(super) queue: Vec<Literal>,
}

impl Literals {
    pub(super) fn new(core: &Core) -> Self {
        let variables = core.variable_count();
        let mut literals = Self {
            atoms: (0..variables).map(|var| Atom::new(var, Relation::AtLeast, 1)).collect(),
            first_integer: variables,
            is_true: vec![false; 2 * variables],
            stamps: vec![Stamp::ROOT; variables],
            indexes: vec![Index::default(); variables],
            free: Vec::new(),
            by_depth: vec![Vec::new()],
            queue: Vec::new(),
        };
        (0..variables)
            .filter(|&var| core.journal.is_boolean(var))
            .for_each(|var| literals.evaluate(core, var));
        literals
    }

    /// Makes room for the atoms of one more integer variable.
    pub(super) fn add_variable(&mut self) {
        self.indexes.push(Index::default());
    }

    /// The positive literal of each Boolean, and of each integer atom that has not been recycled.
    pub(super) fn in_use<'a>(&'a self, core: &'a Core) -> impl Iterator<Item = Literal> + 'a {
        let booleans = (0..self.first_integer).filter(|&var| core.journal.is_boolean(var));
        booleans.map(Literal::positive).chain(self.indexes.iter().flatten().flatten().map(|entry| entry.1))
    }

    /// One more than the greatest atom number.
    pub(super) fn len(&self) -> usize {
        self.atoms.len()
    }

    /// The number of atoms on integer variables.
    pub(super) fn integer_atoms(&self) -> usize {
        self.atoms.len() - self.first_integer - self.free.len()
    }

    #[inline(always)]
    pub(super) fn atom(&self, literal: Literal) -> Atom {
        if literal.id() < self.first_integer {
            return Atom::of_boolean(literal.id(), !literal.is_negated());
        }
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
    pub(super) fn is_true_at_root(&self, literal: Literal) -> bool {
        self.is_true(literal) && self.depth(literal) == 0
    }

    /// Whether a literal was false just before `time`.
    pub(super) fn was_false(&self, literal: Literal, time: u32) -> bool {
        self.is_false(literal) && (self.time(literal) < time || self.depth(literal) == 0)
    }

    /// The event that settled a literal which is not open; later than any event if the root settled it.
    #[inline(always)]
    pub(super) fn time(&self, literal: Literal) -> u32 {
        self.stamps[literal.id()].time
    }

    /// The level that settled a literal which is not open.
    #[inline(always)]
    pub(super) fn depth(&self, literal: Literal) -> u32 {
        self.stamps[literal.id()].depth
    }

    /// The literal of an atom if it has one, or else where its positive form belongs in the index.
    #[inline]
    fn locate(&self, core: &Core, atom: Atom) -> Result<Literal, usize> {
        if core.journal.is_boolean(atom.index()) {
            // An atom that both values or neither satisfy maps to the constant: atom 0 is `0 >= 1`.
            let var = if atom.admits(0) == atom.admits(1) { 0 } else { atom.index() };
            return Ok(Literal::positive(var).negated_if(atom.admits(0)));
        }
        let (kind, positive) = positive_form(atom);
        let list = &self.indexes[atom.index()][kind];
        let position = count_below(list, positive.value);
        let found = list.get(position).filter(|entry| entry.0 == positive.value);
        found.map(|entry| entry.1.negated_if(atom.relation != positive.relation)).ok_or(position)
    }

    #[inline]
    pub(super) fn find(&self, core: &Core, atom: Atom) -> Option<Literal> {
        self.locate(core, atom).ok()
    }

    /// The literal of an atom, made if need be. The literals are in step with the journal.
    pub(super) fn intern(&mut self, core: &Core, atom: Atom) -> Literal {
        let position = match self.locate(core, atom) {
            Ok(literal) => return literal,
            Err(position) => position,
        };
        let (kind, positive) = positive_form(atom);
        let id = self.free.pop().map_or(self.atoms.len(), |id| id as usize);
        if id == self.atoms.len() {
            self.atoms.push(positive);
            self.stamps.push(Stamp::ROOT);
            self.is_true.extend([false; 2]);
        }
        self.atoms[id] = positive;
        let literal = Literal::positive(id);
        self.indexes[atom.index()][kind].insert(position, (positive.value, literal));
        self.evaluate(core, id);
        literal.negated_if(atom != positive)
    }

    /// Makes the first literals of the integer variables, for those atoms that are open.
    /// Going by ascending value, each joins the end of its index instead of shifting it. A stop ends this early.
    pub(super) fn intern_all(&mut self, core: &mut Core, atoms: impl Iterator<Item = Atom>) {
        self.sync(core);
        let mut values = vec![[Vec::new(), Vec::new()]; self.indexes.len()];
        for atom in atoms {
            if !core.journal.is_boolean(atom.index()) && !core.entails(atom) && !core.refutes(atom) {
                let (kind, positive) = positive_form(atom);
                values[atom.index()][kind].push(positive.value);
            }
        }
        for (var, lists) in values.into_iter().enumerate() {
            for (mut list, relation) in lists.into_iter().zip([Relation::AtLeast, Relation::Equal]) {
                list.sort_unstable();
                list.dedup();
                for value in list.into_iter().take_while(|_| !core.should_stop()) {
                    self.intern(core, Atom::new(var, relation, value));
                }
            }
        }
    }

    /// Gives a new atom the truth that it has had since some earlier event.
    fn evaluate(&mut self, core: &Core, id: usize) {
        let literal = Literal::positive(id).negated_if(core.refutes(self.atoms[id]));
        if core.entails(self.atom(literal)) {
            let time = core.journal.source(core, self.atom(literal));
            let stamp = |time: u32| Stamp::new(time, core.journal.events[time as usize].depth);
            self.assign(literal, time.map_or(Stamp::ROOT, stamp));
        }
    }

    #[inline(always)]
    fn assign(&mut self, literal: Literal, stamp: Stamp) {
        self.is_true[literal.index()] = true;
        self.stamps[literal.id()] = stamp;
        if stamp.depth > 0 {
            self.by_depth[stamp.depth as usize].push(literal);
        }
    }

    /// Makes an open literal true in the domains, the journal and here. The literals are in step with the journal.
    #[inline(always)]
    pub(super) fn make_true(&mut self, core: &mut Core, literal: Literal, cause: Cause) {
        if literal.id() < self.first_integer {
            let time =
                core.journal.record_boolean(&mut core.store, literal.id(), !literal.is_negated(), cause);
            core.journal.processed += 1;
            self.assign(literal, Stamp::new(time, core.state.depth()));
            self.queue.push(literal);
        } else {
            let recorded = core.record(self.atom(literal), cause);
            debug_assert!(recorded.is_ok());
            self.sync(core);
        }
    }

    /// Gets in step with the journal: makes true, and queues, the literals that its new events imply.
    #[inline(always)]
    pub(super) fn sync(&mut self, core: &mut Core) {
        while let Some(event) = core.journal.events.get(core.journal.processed) {
            let (atom, time, depth) = (event.atom, core.journal.processed as u32, event.depth);
            core.journal.processed += 1;
            if core.journal.is_boolean(atom.index()) {
                let literal = Literal::positive(atom.index()).negated_if(atom.value == 0);
                self.assign(literal, Stamp::new(time, depth));
                self.queue.push(literal);
            } else {
                self.sync_integer(core, atom, time, depth);
            }
        }
    }

    /// A bound settles the bound literals from its value back to the first one that was settled before,
    /// and the value literals from its value back to the old bound.
    fn sync_integer(&mut self, core: &Core, atom: Atom, time: u32, depth: u32) {
        let (var, value, first_new) = (atom.index(), atom.value, self.queue.len());
        let [bounds, values] = &self.indexes[var];
        let (is_true, queue) = (&self.is_true, &mut self.queue);
        let is_open = |entry: &&(i64, Literal)| !is_true[entry.1.index()] && !is_true[entry.1.not().index()];
        let (below, rest) = values.split_at(count_below(values, value));
        let (same, above) = rest.split_at(usize::from(rest.first().is_some_and(|entry| entry.0 == value)));
        if atom.relation != Relation::NotEqual {
            let (passed, ahead) = bounds.split_at(count_below(bounds, value + 1));
            if atom.relation != Relation::AtMost {
                queue.extend(passed.iter().rev().take_while(is_open).map(|entry| entry.1));
                let old_min =
                    if below.is_empty() { value } else { core.journal.bound_at(core, var, 0, time) };
                let lost = below.iter().rev().take_while(|entry| entry.0 >= old_min);
                queue.extend(lost.filter(is_open).map(|entry| !entry.1));
            }
            if atom.relation != Relation::AtLeast {
                queue.extend(ahead.iter().take_while(is_open).map(|entry| !entry.1));
                let old_max =
                    if above.is_empty() { value } else { core.journal.bound_at(core, var, 1, time) };
                let lost = above.iter().take_while(|entry| entry.0 <= old_max);
                queue.extend(lost.filter(is_open).map(|entry| !entry.1));
            }
        }
        if let (Relation::Equal | Relation::NotEqual, Some(entry)) =
            (atom.relation, same.iter().find(is_open))
        {
            queue.push(entry.1.negated_if(atom.relation == Relation::NotEqual));
        }
        for index in first_new..self.queue.len() {
            self.assign(self.queue[index], Stamp::new(time, depth));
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
        self.queue.clear();
        for literal in self.by_depth[kept + 1..=current].iter_mut().flat_map(|level| level.drain(..)) {
            self.is_true[literal.index()] = false;
            reopened(literal);
        }
    }

    /// Frees the integer atoms that no clause uses, and shows the number of each to `freed`. For a fixpoint.
    pub(super) fn recycle(&mut self, is_used: &[bool], mut freed: impl FnMut(usize)) {
        for list in self.indexes.iter_mut().flatten() {
            list.retain(|&(_, literal)| {
                if !is_used[literal.id()] {
                    self.is_true[literal.index()..][..2].fill(false);
                    self.free.push(literal.id() as u32);
                    freed(literal.id());
                }
                is_used[literal.id()]
            });
        }
        for level in &mut self.by_depth {
            level.retain(|literal| self.is_true[literal.index()]);
        }
    }
}
