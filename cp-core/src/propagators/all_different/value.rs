//! `all_different` by value: a fixed variable's value leaves the other domains.

use std::ops::Range;

use super::value_masks::SmallGroups;
use crate::domain::{Events, ones, shift};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, Owner, sorted_by_variable};
use crate::propagators::encoding::expect_holes;
use crate::view::{Affine, IntVar, Offset, View};

/// The views take different values. A variable may occur more than once.
pub(crate) struct AllDifferentByValue {
    pub(crate) views: Vec<Affine>,
    /// Whether it may work by masks, which give no reasons.
    pub(crate) may_fuse: bool,
}

impl Install for AllDifferentByValue {
    fn install(&self, compiler: &mut Compiler) {
        for &x in &self.views {
            compiler.involve(x.base.index());
            expect_holes(compiler, x, self.views.len());
        }
        let (owner, views) = (compiler.owner, self.views.iter());
        if self.views.iter().any(|x| x.factor != 1) {
            compiler.gatherer::<Groups<Affine>>().push(views.copied(), owner);
        } else if self.fits_masks(compiler) {
            compiler.gatherer::<SmallGroups>().groups.push(views.map(|x| Offset(x.base, x.shift)), owner);
        } else {
            compiler.gatherer::<Groups<Offset<IntVar>>>().push(views.map(|x| Offset(x.base, x.shift)), owner);
        }
    }
}

impl AllDifferentByValue {
    /// Whether these are different word variables, no two of whose values are 64 or more apart.
    fn fits_masks(&self, compiler: &Compiler) -> bool {
        let (store, views) = (&compiler.store, &self.views);
        let (min, max) = store.hull(views.iter().copied());
        let is_new = |(position, x): (usize, &Affine)| {
            views[..position].iter().all(|y| y.base.index() != x.base.index())
        };
        self.may_fuse
            && views.len() <= 64
            && max.abs_diff(min) < 64
            && views.iter().all(|x| store.word_of(x.base.index()).is_some())
            && views.iter().enumerate().all(is_new)
    }
}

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
    fn push(&mut self, views: impl Iterator<Item = V>, owner: Owner) {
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
