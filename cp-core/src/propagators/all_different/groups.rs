//! The value stage of all `all_different` constraints as one batch, for any domains and either engine.

use std::ops::Range;

use crate::domain::{Events, ones, shift};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Owner, sorted_by_variable};
use crate::view::View;

/// One variable's place in one group.
#[derive(Clone, Copy)]
pub(super) struct Membership {
    /// The variable's position among the members of all groups.
    pub(super) own: u32,
    /// The positions of its group.
    pub(super) start: u32,
    pub(super) end: u32,
    owner: Owner,
}

impl Membership {
    pub(super) fn group(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The lists of all `all_different` constraints on one type of view. The type spares most lists the
/// multiplications of a scaled view.
pub(super) struct Groups<V> {
    /// The lists, end to end.
    pub(super) members: Vec<V>,
    pub(super) memberships: Vec<Membership>,
}

impl<V> Default for Groups<V> {
    fn default() -> Self {
        Self { members: Vec::new(), memberships: Vec::new() }
    }
}

impl<V: View> Groups<V> {
    pub(super) fn push(&mut self, views: impl Iterator<Item = V>, owner: Owner) {
        let start = self.members.len() as u32;
        self.members.extend(views);
        let end = self.members.len() as u32;
        self.memberships.extend((start..end).map(|own| Membership { own, start, end, owner }));
    }

    /// Sorts the memberships by variable and hands their ranges to the compiler's next batch.
    pub(super) fn register(&mut self, compiler: &mut Compiler) {
        let var = |membership: &Membership| self.members[membership.own as usize].base().index();
        self.memberships = sorted_by_variable(&self.memberships, compiler.store.variable_count(), var);
        let mut start = 0;
        for of_one in self.memberships.chunk_by(|a, b| var(a) == var(b)) {
            compiler.trigger_next_batch(var(&of_one[0]), Events::FIX, start..start + of_one.len());
            start += of_one.len();
        }
    }
}

impl<V: View> Gatherer for Groups<V> {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        self.register(compiler);
        compiler.add_batch(*self);
    }
}

impl<V: View> Batch for Groups<V> {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, _: usize, entries: Range<usize>) -> Result<(), Conflict> {
        for membership in &self.memberships[entries] {
            // All constants are views of one variable, so a single call can have a whole long list to go through.
            if membership.group().len() > 64 && engine.should_stop() {
                break;
            }
            if E::EXPLAINS {
                engine.core_mut().journal.enter(membership.owner);
            }
            let fixed = self.members[membership.own as usize];
            let (value, mut own) = (engine.min(fixed), i64::from(membership.own - membership.start));
            for others in self.members[membership.group()].chunks(64) {
                // Finding the holders first, without a branch, saves a misprediction for each.
                let holders =
                    others.iter().rev().fold(0, |bits, &x| bits << 1 | u64::from(engine.contains(x, value)));
                for position in ones(holders & !shift(1, own)) {
                    engine.remove(others[position as usize], value, |why| why.value_of(fixed))?;
                }
                own -= 64;
            }
        }
        Ok(())
    }
}
