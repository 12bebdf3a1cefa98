//! `all_different` by value: a fixed variable's value leaves the other domains.

use std::ops::Range;

use crate::domain::Events;
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, Owner};
use crate::view::{Affine, IntVar, Offset, View};

/// The views take different values. A variable may occur more than once.
pub(crate) struct AllDifferentByValue(pub(crate) Vec<Affine>);

impl Install for AllDifferentByValue {
    fn install(&self, compiler: &mut Compiler) {
        self.0.iter().for_each(|x| compiler.involve(x.base.index()));
        let (owner, views) = (compiler.owner, self.0.iter());
        if self.0.iter().all(|x| x.factor == 1) {
            compiler.gatherer::<Groups<Offset<IntVar>>>().push(views.map(|x| Offset(x.base, x.shift)), owner);
        } else {
            compiler.gatherer::<Groups<Affine>>().push(views.copied(), owner);
        }
    }
}

/// One variable's place in one group.
#[derive(Clone, Copy)]
struct Membership {
    own: u32,
    start: u32,
    end: u32,
    owner: Owner,
}

struct Groups<V> {
    members: Vec<V>,
    memberships: Vec<Membership>,
}

impl<V> Default for Groups<V> {
    fn default() -> Self {
        Self { members: Vec::new(), memberships: Vec::new() }
    }
}

impl<V> Groups<V> {
    fn push(&mut self, views: impl Iterator<Item = V>, owner: Owner) {
        let start = self.members.len() as u32;
        self.members.extend(views);
        let end = self.members.len() as u32;
        self.memberships.extend((start..end).map(|own| Membership { own, start, end, owner }));
    }
}

impl<V: View> Gatherer for Groups<V> {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let var = |membership: &Membership| self.members[membership.own as usize].base().index();
        self.memberships.sort_by_key(var);
        let mut start = 0;
        for of_one in self.memberships.chunk_by(|a, b| var(a) == var(b)) {
            compiler.trigger_next_batch(var(&of_one[0]), Events::FIX, start..start + of_one.len());
            start += of_one.len();
        }
        compiler.add_batch(*self);
    }
}

impl<V: View> Batch for Groups<V> {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, _: usize, entries: Range<usize>) -> Result<(), Conflict> {
        for &Membership { own, start, end, owner } in &self.memberships[entries] {
            if E::EXPLAINS {
                engine.core_mut().journal.enter(owner);
            }
            let fixed = self.members[own as usize];
            let value = engine.min(fixed);
            for others in
                [&self.members[start as usize..own as usize], &self.members[own as usize + 1..end as usize]]
            {
                for &other in others {
                    engine.remove(other, value, |why| why.value_of(fixed))?;
                }
            }
        }
        Ok(())
    }
}
