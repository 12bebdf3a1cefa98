//! The value stage of all `all_different` constraints as one batch, for any domains and either engine.

use std::ops::Range;

use crate::domain::{full_words, ones};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Owner};
use crate::state::{Rev, RevArray};
use crate::view::View;

/// One variable's place in one group.
#[derive(Clone, Copy)]
pub(super) struct Membership {
    /// The variable's position among the members of all groups.
    pub(super) own: u32,
    /// The positions of its group.
    pub(super) start: u32,
    pub(super) end: u32,
    /// The first of its group's words in [`Groups::open`].
    first_word: u32,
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
    /// For each group, a bit for each member whose value has yet to leave the others. No other can have a value
    /// that is taken later.
    open: RevArray<u64>,
    /// Those words, until they are reversible.
    words: Vec<u64>,
}

impl<V> Default for Groups<V> {
    fn default() -> Self {
        Self { members: Vec::new(), memberships: Vec::new(), open: RevArray::default(), words: Vec::new() }
    }
}

impl<V: View> Groups<V> {
    pub(super) fn push(&mut self, views: impl Iterator<Item = V>, owner: Owner) {
        let start = self.members.len() as u32;
        self.members.extend(views);
        let (end, first_word) = (self.members.len() as u32, self.words.len() as u32);
        self.words.extend(full_words((end - start) as usize));
        self.memberships.extend((start..end).map(|own| Membership { own, start, end, first_word, owner }));
    }

    /// Sorts the memberships by variable and hands their ranges to the compiler's next batch.
    pub(super) fn register(&mut self, compiler: &mut Compiler) {
        let var = |membership: &Membership| self.members[membership.own as usize].base().index();
        compiler.trigger_when_fixed(&mut self.memberships, var);
        self.open = compiler.store.state.add_all(std::mem::take(&mut self.words));
    }

    /// Notes that a member's value is leaving the others. Returns the cells of its group's open members.
    #[inline(always)]
    pub(super) fn close<E: Engine>(
        &self,
        engine: &mut E,
        membership: Membership,
    ) -> impl Fn(usize) -> Rev<u64> + use<V, E> {
        let (own, open) = ((membership.own - membership.start) as usize, self.open);
        let cell = move |word: usize| open.at(membership.first_word as usize + word);
        engine.set(cell(own / 64), engine.get(cell(own / 64)) & !(1 << (own % 64)));
        cell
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
            let (value, open) = (engine.min(fixed), self.close(engine, *membership));
            for (word, others) in self.members[membership.group()].chunks(64).enumerate() {
                // Finding the holders first, without a branch, saves a misprediction for each.
                let holds =
                    |position: u32| u64::from(engine.contains(others[position as usize], value)) << position;
                for position in
                    ones(ones(engine.get(open(word))).fold(0, |holders, next| holders | holds(next)))
                {
                    engine.remove(others[position as usize], value, |why| why.value_of(fixed))?;
                }
            }
        }
        Ok(())
    }
}
