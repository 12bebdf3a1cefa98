//! The value stage for plain search on domains of one word, where a removal is a mask and has no reason.
//!
//! Groups without offsets are handed to the fused kernel of `!=`, which serves all the groups of a variable in one
//! pass. The others are kept here.

use std::ops::Range;

use super::value::Groups;
use crate::domain::{Mask, bits_through};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer};
use crate::propagators::not_equal::fuse_clique;
use crate::state::Rev;
use crate::view::{IntVar, Offset};

#[derive(Default)]
pub(super) struct SmallGroups {
    pub(super) groups: Groups<Offset<IntVar>>,
    /// Per member, how to take a value from it.
    masks: Vec<Mask>,
    /// Per member, the group's members whose value has yet to leave the others.
    open: Vec<Rev<u64>>,
}

impl Gatherer for SmallGroups {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let Groups { members, memberships } = &mut self.groups;
        let mut is_fused = false;
        memberships.retain(|member| {
            let views = &members[member.group()];
            if member.own == member.start {
                is_fused = views.iter().all(|x| x.1 == views[0].1)
                    && fuse_clique(compiler, views.iter().map(|x| x.0.index()));
            }
            !is_fused
        });
        if memberships.is_empty() {
            return;
        }
        self.masks = self.groups.members.iter().map(|x| Mask::new(x.0.index(), -x.1)).collect();
        self.open = vec![Rev::default(); self.masks.len()];
        for group in self.groups.memberships.iter().filter(|member| member.own == member.start) {
            self.open[group.group()]
                .fill(compiler.store.state.add(bits_through(group.end - group.start - 1)));
        }
        self.groups.register(compiler);
        compiler.add_batch(*self);
    }
}

impl Batch for SmallGroups {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        for membership in &self.groups.memberships[entries] {
            let (own, masks) = (membership.own as usize, &self.masks[membership.start as usize..]);
            let open = engine.get(self.open[own]) & !(1 << (membership.own - membership.start));
            engine.set(self.open[own], open);
            let value = engine.bound_of(var, 0) + self.groups.members[own].1;
            engine.core_mut().apply_masks(open, |position| masks[position], value)?;
        }
        Ok(())
    }
}
