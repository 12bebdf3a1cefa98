//! Constraints on one variable, and literals that stand for `x == v` or `x >= v`.
//!
//! All literals of one variable share a channel, which runs straight from its changes and
//! touches only those whose value or bound was passed.

use std::ops::Range;

use crate::domain::{Atom, Domain, Events, Relation, Role, ones};
use crate::propagation::{
    Batch, Compiler, Conflict, Engine, Gatherer, Install, Owner, Rule, set_true_in_role,
};
use crate::sorting::sort_by_key;
use crate::state::Rev;
use crate::view::{BoolVar, IntVar};

/// The variable takes a value of the set.
pub struct InDomain(pub IntVar, pub Domain);

impl Install for InDomain {
    fn install(&self, compiler: &mut Compiler) {
        compiler.restrict(self.0.index(), &self.1);
    }
}

/// `literal == atom`, for an atom `x == v` or `x >= v` with a value within ±`MAX_VALUE`.
pub struct AtomLiteral {
    pub literal: BoolVar,
    pub atom: Atom,
}

impl Install for AtomLiteral {
    fn install(&self, compiler: &mut Compiler) {
        let (link, owner) = (Link { atom: self.atom, literal: self.literal }, compiler.owner);
        compiler.involve(self.atom.index());
        compiler.rule_in_role(self.literal, Role::Result, link);
        let links = compiler.gatherer::<Links>();
        if self.atom.relation == Relation::Equal { &mut links.values } else { &mut links.bounds }
            .push((link, owner));
    }
}

#[derive(Clone, Copy)]
struct Link {
    atom: Atom,
    literal: BoolVar,
}

impl Rule for Link {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        if !engine.is_fixed(self.literal) {
            return Ok(());
        }
        let (atom, literal) = self.as_known(engine.is_true(self.literal));
        engine.enforce(atom, |why| why.literal(literal))
    }
}

impl Link {
    /// The atom and the literal if they hold, or else their negations.
    #[inline(always)]
    fn as_known(&self, holds: bool) -> (Atom, BoolVar) {
        if holds { (self.atom, self.literal) } else { (!self.atom, !self.literal) }
    }
}

#[derive(Default)]
struct Links {
    values: Vec<(Link, Owner)>,
    bounds: Vec<(Link, Owner)>,
}

/// Sets a link's literal, given whether its atom is known to be true or false.
#[inline(always)]
fn settle<E: Engine>(engine: &mut E, &(link, owner): &(Link, Owner), holds: bool) -> Result<(), Conflict> {
    let (atom, literal) = link.as_known(holds);
    if E::EXPLAINS {
        engine.core_mut().journal.enter(owner);
    }
    set_true_in_role(engine, (literal, Some(Role::Result)), |why| why.push(atom))
}

impl Gatherer for Links {
    fn finish(self: Box<Self>, compiler: &mut Compiler) {
        let Self { mut values, mut bounds } = *self;
        [&mut values, &mut bounds].into_iter().for_each(|links| sort_by_key(links, |entry| entry.0.atom));
        ValueChannels::add(values, compiler);
        BoundChannels::add(bounds, compiler);
    }
}

/// Literals of one variable, for different values that lie within 64 of `base`.
struct Window {
    base: i64,
    /// The values whose literal has not been set.
    open: Rev<u64>,
    /// Where its entries of [`ValueChannels::positions`] start.
    first: u32,
}

/// A variable's entries are its windows.
struct ValueChannels {
    links: Vec<(Link, Owner)>,
    windows: Vec<Window>,
    /// For each bit of each window, the position of its link.
    positions: Vec<u32>,
}

impl ValueChannels {
    fn add(links: Vec<(Link, Owner)>, compiler: &mut Compiler) {
        let (mut windows, mut positions, mut next) = (Vec::new(), Vec::new(), 0);
        for of_one in links.chunk_by(|a, b| a.0.atom.var == b.0.atom.var) {
            let (first_window, end) = (windows.len(), next + of_one.len());
            while next < end {
                let (base, first, mut open) = (links[next].0.atom.value, positions.len(), 0_u64);
                while let Some(bit @ ..64) = (next < end).then(|| links[next].0.atom.value.abs_diff(base))
                    && open >> bit == 0
                {
                    positions.resize(first + bit as usize + 1, next as u32);
                    (open, next) = (open | 1 << bit, next + 1);
                }
                windows.push(Window { base, open: compiler.store.state.add(open), first: first as u32 });
            }
            compiler.trigger_next_batch(of_one[0].0.atom.index(), Events::ANY, first_window..windows.len());
        }
        compiler.add_batch(Self { links, windows, positions });
    }
}

impl Batch for ValueChannels {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        let is_fixed = engine.is_fixed(IntVar::internal(var));
        for window in &self.windows[entries] {
            let open = engine.get(window.open);
            if open == 0 {
                continue;
            }
            let present = engine.window_of(var, window.base);
            let settled = if is_fixed { open } else { open & !present };
            if settled != 0 {
                engine.set(window.open, open & !settled);
                for bit in ones(settled) {
                    let link = &self.links[self.positions[(window.first + bit) as usize] as usize];
                    settle(engine, link, present >> bit & 1 == 1)?;
                }
            }
        }
        Ok(())
    }
}

/// A variable's entries are its links, ascending.
struct BoundChannels {
    links: Vec<(Link, Owner)>,
    /// At the first link of each variable: the first and the end of those that its bounds have not passed.
    open: Vec<[Rev<usize>; 2]>,
}

impl BoundChannels {
    fn add(links: Vec<(Link, Owner)>, compiler: &mut Compiler) {
        let mut open = Vec::new();
        for of_one in links.chunk_by(|a, b| a.0.atom.var == b.0.atom.var) {
            let (first, end) = (open.len(), open.len() + of_one.len());
            open.resize(end, [first, end].map(|position| compiler.store.state.add(position)));
            compiler.trigger_next_batch(of_one[0].0.atom.index(), Events::BOUNDS, first..end);
        }
        compiler.add_batch(Self { links, open });
    }
}

impl Batch for BoundChannels {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        let cells = self.open[entries.start];
        let ([mut first, mut end], [min, max]) = (cells.map(|cell| engine.get(cell)), engine.bounds_of(var));
        while first < end && self.links[first].0.atom.value <= min {
            settle(engine, &self.links[first], true)?;
            first += 1;
            engine.set(cells[0], first);
        }
        while first < end && self.links[end - 1].0.atom.value > max {
            end -= 1;
            settle(engine, &self.links[end], false)?;
            engine.set(cells[1], end);
        }
        Ok(())
    }
}
