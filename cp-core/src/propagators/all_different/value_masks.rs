//! The value stage for plain search on domains of one word, where a removal is a mask and has no reason.
//!
//! Groups on the same variables, as in the queens, and groups without offsets, as in a Sudoku, are handed to the
//! fused kernels of `!=`, which serve all the groups of a variable in one pass. The others are kept here.

use std::ops::Range;

use super::value::{Groups, Membership};
use crate::domain::{Mask, bits_through};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer};
use crate::propagators::not_equal::{can_fuse, fuse, fuse_clique};
use crate::sorting::sort_by;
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

impl SmallGroups {
    /// Turns groups on the same list of variables into one mask per pair, which serves them all at once.
    fn fuse_twins(&mut self, compiler: &mut Compiler) {
        let Groups { members, memberships } = &mut self.groups;
        let vars = |group: &Membership| members[group.group()].iter().map(|x| x.0.index());
        let mut groups: Vec<Membership> =
            memberships.iter().copied().filter(|member| member.own == member.start).collect();
        sort_by(&mut groups, |a, b| vars(a).cmp(vars(b)));
        let mut fused = Vec::new();
        for twins in groups.chunk_by(|a, b| vars(a).eq(vars(b))).filter(|twins| twins.len() > 1) {
            if !vars(&twins[0]).all(|var| can_fuse(compiler, [var; 2])) {
                continue;
            }
            for group in twins {
                let views = &members[group.group()];
                for (position, x) in views.iter().enumerate() {
                    views[..position]
                        .iter()
                        .for_each(|y| fuse(compiler, [x.0.index(), y.0.index()], x.1 - y.1));
                }
                fused.push(group.start);
            }
        }
        fused.sort_unstable();
        memberships.retain(|member| fused.binary_search(&member.start).is_err());
    }
}

impl Gatherer for SmallGroups {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        self.fuse_twins(compiler);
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
