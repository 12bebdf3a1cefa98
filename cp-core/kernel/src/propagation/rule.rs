//! The first tier: small rules, stored by type and run in batches straight from the changed variable.

use std::ops::Range;

use super::{Batch, Compiler, Conflict, Engine, Gatherer, Inequalities, Owner};
use crate::domain::{Atom, Domain, Events, Pending, Role, Store};
use crate::state::Rev;
use crate::view::{IntVar, View, base_events};

/// A small step of propagation with its operands inline. It runs whenever its trigger fires,
/// its own changes included, and once at the start (on `FIX`: only if the variable is fixed).
pub trait Rule: Copy + Send + 'static {
    /// In a range of so many rules or more, those that are [entailed](Self::is_entailed) retire. Each that does costs
    /// a misprediction, which the passes that it is spared must make up for.
    const RETIRES_FROM: usize = usize::MAX;

    /// A condition for running it that is the same for all rules with its trigger, and so is tested once.
    fn applies(&self, _store: &Store) -> bool {
        true
    }

    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict>;

    /// Whether it can do nothing more until the search backtracks.
    fn is_entailed(&self, _store: &Store) -> bool {
        false
    }

    /// States how it passes bounds on, so that the engine can cut short a cycle through it.
    fn inequalities(&self, _out: &mut Inequalities<'_>) {}
}

impl Compiler {
    /// Adds a rule that runs when one of `events` happens to `trigger`.
    #[inline]
    pub fn rule<R: Rule>(&mut self, trigger: impl View, events: Events, rule: R) {
        self.add_rule(trigger.base().index(), Occasion::Events(base_events(trigger, events)), rule);
    }

    /// Adds a rule that runs when a bound of `trigger` moves, unless the rule has moved it in this role.
    /// A rule may name a role in a change only if it listens to that variable in it.
    #[inline]
    pub fn rule_in_role<R: Rule>(&mut self, trigger: impl View, role: Role, rule: R) {
        self.add_rule(trigger.base().index(), Occasion::Role(role), rule);
    }

    #[inline]
    fn add_rule<R: Rule>(&mut self, var: usize, occasion: Occasion, rule: R) {
        let owner = self.mode().records().then_some(self.owner);
        self.involve(var);
        self.gatherer::<Rules<R>>().push(var, occasion, owner, rule);
    }

    /// Makes `atom` true at the start.
    pub fn fact(&mut self, atom: Atom) {
        self.rule(IntVar::ZERO, Events::FIX, Fact(atom));
    }

    /// Keeps only the given values of a variable, from the start.
    pub fn restrict(&mut self, var: usize, allowed: &Domain) {
        match self.store.domain_of(var).intersection(allowed) {
            none if none.is_empty() => self.fact(Atom::FALSE),
            some => self.store.redeclare(var, &some),
        }
    }
}

#[derive(Clone, Copy)]
struct Fact(Atom);

impl Rule for Fact {
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        engine.enforce(self.0, |_| {})
    }
}

/// When a rule runs.
#[derive(Clone, Copy)]
enum Occasion {
    Events(Events),
    Role(Role),
}

impl Occasion {
    /// The bits that it takes in a key, between those of the variable and of the position.
    const BITS: u32 = 5;

    fn code(self) -> u64 {
        match self {
            Self::Events(events) => events.0.into(),
            Self::Role(role) => 16 + role as u64,
        }
    }

    fn events_of(key: u64) -> Pending {
        match (key >> 32) as u8 % (1 << Self::BITS) {
            events @ ..16 => Pending::for_rules(Events(events)),
            role => Pending::for_role(Role::ALL[usize::from(role - 16)]),
        }
    }
}

/// All rules of one type. They are sorted by trigger when the compiler finishes.
struct Rules<R> {
    rules: Vec<R>,
    triggers: Triggers,
}

/// The part of [`Rules`] that does not depend on the type, and so is compiled once.
#[derive(Default)]
struct Triggers {
    /// The variable, the occasion and the rule's position, packed to sort in that order.
    keys: Vec<u64>,
    /// Empty in plain search.
    owners: Vec<Owner>,
    /// For rules that may retire, at the start of each long range: how many of it have not. They come first in it.
    active: Vec<Rev<usize>>,
}

impl Triggers {
    fn push(&mut self, var: usize, occasion: Occasion, owner: Option<Owner>) {
        self.keys.push(((var as u64) << Occasion::BITS | occasion.code()) << 32 | self.keys.len() as u64);
        self.owners.extend(owner);
    }

    /// Sorts the triggers and hands their ranges to the compiler's next batch.
    fn register(&mut self, compiler: &mut Compiler, retires_from: usize) {
        self.keys.sort_unstable();
        let mut start = 0;
        for group in self.keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            let var = (group[0] >> (32 + Occasion::BITS)) as usize;
            compiler.add_trigger(var, Occasion::events_of(group[0]), start..start + group.len());
            if group.len() >= retires_from {
                self.active.resize(start, Rev::default());
                self.active.push(compiler.store.state.add(group.len()));
            }
            start += group.len();
        }
        if compiler.mode().records() {
            self.owners = self.sorted(&self.owners);
        }
    }

    fn sorted<T: Copy>(&self, items: &[T]) -> Vec<T> {
        self.keys.iter().map(|&key| items[key as u32 as usize]).collect()
    }
}

impl<R> Default for Rules<R> {
    fn default() -> Self {
        Self { rules: Vec::new(), triggers: Triggers::default() }
    }
}

impl<R> Rules<R> {
    fn push(&mut self, var: usize, occasion: Occasion, owner: Option<Owner>, rule: R) {
        self.rules.push(rule);
        self.triggers.push(var, occasion, owner);
    }
}

impl<R: Rule> Gatherer for Rules<R> {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let was_sorted = self.triggers.keys.is_sorted();
        self.triggers.register(compiler, R::RETIRES_FROM);
        if !was_sorted {
            self.rules = self.triggers.sorted(&self.rules);
        }
        self.triggers.keys = Vec::new();
        compiler.add_batch(*self);
    }
}

impl<R: Rule> Rules<R> {
    /// Runs the rules of a range that have not retired, and moves those that are entailed behind them.
    #[inline(always)]
    fn run_active<E: Engine>(&mut self, engine: &mut E, first: usize) -> Result<(), Conflict> {
        let cell = self.triggers.active[first];
        let before = first + engine.get(cell);
        let mut end = before;
        for position in (first..before).rev() {
            if !self.rules[position].is_entailed(engine) {
                self.run_one(engine, &self.rules[position], position)?;
                continue;
            }
            end -= 1;
            self.rules.swap(position, end);
            if E::EXPLAINS {
                self.triggers.owners.swap(position, end);
            }
        }
        if end != before {
            engine.set(cell, end - first);
        }
        Ok(())
    }

    #[inline(always)]
    fn run_one<E: Engine>(&self, engine: &mut E, rule: &R, position: usize) -> Result<(), Conflict> {
        if E::EXPLAINS {
            engine.core_mut().journal.enter(self.triggers.owners[position]);
        }
        rule.run(engine)
    }
}

impl<R: Rule> Batch for Rules<R> {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, _: usize, entries: Range<usize>) -> Result<(), Conflict> {
        let first = entries.start;
        if R::RETIRES_FROM != usize::MAX && entries.len() >= R::RETIRES_FROM {
            return self.run_active(engine, first);
        }
        let rules = &self.rules[entries];
        if rules.first().is_some_and(|rule| !rule.applies(engine)) {
            return Ok(());
        }
        for (offset, rule) in rules.iter().enumerate() {
            self.run_one(engine, rule, first + offset)?;
        }
        Ok(())
    }

    fn inequalities(&self, entries: Range<usize>, out: &mut Inequalities<'_>) {
        self.rules[entries].iter().for_each(|rule| rule.inequalities(out));
    }
}
