//! Constraints on one variable, and literals that stand for `x == v` or `x >= v`.
//!
//! All literals of one variable share a propagator, which touches only those whose value or bound was passed.

use crate::domain::{Atom, Domain, Events, Relation, ones};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Gatherer, Install, Owner, Progress, Propagation, Propagator, Rule,
    Setup,
};
use crate::sorting::sort_by_key;
use crate::state::Rev;
use crate::view::{BoolVar, IntVar};

/// The variable takes a value of the set.
pub(crate) struct InDomain(pub(crate) IntVar, pub(crate) Domain);

impl Install for InDomain {
    fn install(&self, compiler: &mut Compiler) {
        compiler.restrict(self.0.index(), &self.1);
    }
}

/// `literal == atom`, for an atom `x == v` or `x >= v` with a value within ±`MAX_VALUE`.
pub(crate) struct AtomLiteral {
    pub(crate) literal: BoolVar,
    pub(crate) atom: Atom,
    /// Whether one propagator may serve all the literals of the variable.
    pub(crate) shares_propagator: bool,
}

impl Install for AtomLiteral {
    fn install(&self, compiler: &mut Compiler) {
        let (link, owner) = (Link { atom: self.atom, literal: self.literal }, compiler.owner);
        compiler.involve(self.atom.index());
        compiler.rule(self.literal, Events::FIX, link);
        let links = compiler.gatherer::<Links>();
        links.share_propagators = self.shares_propagator;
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
        let (atom, literal) = if engine.is_true(self.literal) {
            (self.atom, self.literal)
        } else {
            (!self.atom, !self.literal)
        };
        engine.enforce(atom, |why| why.literal(literal))
    }
}

impl Link {
    /// Sets the literal, given whether the atom is known to be true or false.
    #[inline(always)]
    fn settle<E: Engine>(&self, engine: &mut E, holds: bool) -> Result<(), Conflict> {
        let literal = if holds { self.literal } else { !self.literal };
        engine.set_true(literal, |why| why.push(if holds { self.atom } else { !self.atom }))
    }
}

#[derive(Default)]
struct Links {
    values: Vec<(Link, Owner)>,
    bounds: Vec<(Link, Owner)>,
    share_propagators: bool,
}

impl Gatherer for Links {
    fn finish(self: Box<Self>, compiler: &mut Compiler) {
        let shares = self.share_propagators;
        for (mut links, by_value) in [(self.values, true), (self.bounds, false)] {
            sort_by_key(&mut links, |entry| entry.0.atom);
            for group in links.chunk_by(|a, b| shares && a.0.atom.var == b.0.atom.var && a.0.atom != b.0.atom)
            {
                let x = IntVar::internal(group[0].0.atom.index());
                let links = group.iter().map(|entry| entry.0).collect();
                compiler.owner = group[0].1;
                if by_value {
                    compiler.propagator(ValueChannel { x, links, windows: Vec::new() });
                } else {
                    compiler.propagator(BoundChannel {
                        x,
                        links,
                        first_open: Rev::default(),
                        end_open: Rev::default(),
                    });
                }
            }
        }
    }
}

/// The literals whose values lie within 64 of `base`.
#[derive(Clone)]
struct Window {
    base: i64,
    /// The position in the channel's links of each bit's literal.
    links: Box<[u32]>,
    /// The values whose literal has not been made false.
    open: Rev<u64>,
}

#[derive(Clone)]
struct ValueChannel {
    x: IntVar,
    links: Vec<Link>,
    windows: Vec<Window>,
}

impl Propagator for ValueChannel {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch(self.x, Events::ANY);
        setup.set_cost(Cost::Constant);
        let mut next = 0;
        while let Some(first) = self.links.get(next) {
            let (base, mut links, mut open) = (first.atom.value, Vec::new(), 0_u64);
            for link in self.links[next..].iter().take_while(|link| link.atom.value - base < 64) {
                links.resize((link.atom.value - base) as usize + 1, next as u32);
                open |= 1 << (link.atom.value - base);
                next += 1;
            }
            self.windows.push(Window { base, links: links.into(), open: setup.reversible(open) });
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let fixed = engine.is_fixed(self.x);
        for window in &self.windows {
            let open = engine.get(window.open);
            if open == 0 {
                continue;
            }
            let present = engine.window(self.x, window.base);
            let settled = if fixed { open } else { open & !present };
            if settled != 0 {
                engine.set(window.open, open & !settled);
                for bit in ones(settled) {
                    self.links[window.links[bit as usize] as usize]
                        .settle(engine, present >> bit & 1 == 1)?;
                }
            }
        }
        Ok(Progress::NoFixpoint)
    }
}

#[derive(Clone)]
struct BoundChannel {
    x: IntVar,
    links: Vec<Link>,
    /// The links that the bounds have not passed.
    first_open: Rev<usize>,
    end_open: Rev<usize>,
}

impl Propagator for BoundChannel {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch(self.x, Events::BOUNDS);
        setup.set_cost(Cost::Constant);
        (self.first_open, self.end_open) = (setup.reversible(0), setup.reversible(self.links.len()));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (mut first, mut end) = (engine.get(self.first_open), engine.get(self.end_open));
        let (min, max) = (engine.min(self.x), engine.max(self.x));
        while first < end && self.links[first].atom.value <= min {
            self.links[first].settle(engine, true)?;
            first += 1;
            engine.set(self.first_open, first);
        }
        while first < end && self.links[end - 1].atom.value > max {
            end -= 1;
            self.links[end].settle(engine, false)?;
            engine.set(self.end_open, end);
        }
        Ok(if first == end { Progress::Subsumed } else { Progress::NoFixpoint })
    }
}
