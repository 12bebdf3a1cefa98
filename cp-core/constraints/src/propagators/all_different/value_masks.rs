//! The value stage for plain search on domains of one word, where a removal is a mask and has no reason.
//!
//! Groups without offsets are handed to the fused kernel of `!=`, which serves all the groups of a variable in one
//! pass. So are, pair by pair, groups that mostly have the same pairs as others. The rest are kept here.

use std::ops::Range;

use super::groups::Groups;
use crate::domain::Mask;
use crate::lists::Lists;
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer};
use crate::propagators::not_equal::{can_fuse, fuse, fuse_clique};
use crate::view::{IntVar, Offset};

#[derive(Default)]
pub(super) struct SmallGroups {
    pub(super) groups: Groups<Offset<IntVar>>,
    /// Per member, how to take a value from it.
    masks: Vec<Mask>,
}

fn has_offsets(views: &[Offset<IntVar>]) -> bool {
    views.iter().any(|x| x.1 != views[0].1)
}

/// By variable, whether it meets its peers in two groups each on average, so that a mask for each peer halves the
/// work. Empty if no group has offsets.
fn find_overlaps(groups: &Groups<Offset<IntVar>>, variables: usize) -> Vec<bool> {
    let Groups { members, memberships, .. } = groups;
    if !memberships.iter().any(|member| member.own == member.start && has_offsets(&members[member.group()])) {
        return Vec::new();
    }
    let pairs: Vec<_> = memberships
        .iter()
        .map(|member| (members[member.own as usize].0.index() as u32, member.own))
        .collect();
    let (by_variable, mut last_met) = (Lists::new(variables, &pairs), vec![usize::MAX; variables]);
    let overlaps = |var: usize| {
        let (mut meetings, mut peers) = (0, 0);
        for x in by_variable[var].iter().flat_map(|&own| &members[memberships[own as usize].group()]) {
            meetings += 1;
            peers += usize::from(std::mem::replace(&mut last_met[x.0.index()], var) != var);
        }
        meetings >= 2 * peers
    };
    (0..variables).map(overlaps).collect()
}

/// Tells whether the masks suit every pair, and so have taken them.
fn fuse_pairs(compiler: &mut Compiler, views: &[Offset<IntVar>]) -> bool {
    let pairs =
        || views.iter().enumerate().flat_map(|(position, x)| views[..position].iter().map(move |y| (x, y)));
    let suits = pairs().all(|(x, y)| can_fuse(compiler, [x.0.index(), y.0.index()]));
    pairs().filter(|_| suits).for_each(|(x, y)| fuse(compiler, [x.0.index(), y.0.index()], x.1 - y.1));
    suits
}

impl Gatherer for SmallGroups {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let overlaps = find_overlaps(&self.groups, compiler.store.variable_count());
        let Groups { members, memberships, .. } = &mut self.groups;
        let mut is_fused = false;
        memberships.retain(|member| {
            let views = &members[member.group()];
            if member.own == member.start {
                is_fused = views.iter().all(|x| overlaps.get(x.0.index()) == Some(&true))
                    && fuse_pairs(compiler, views)
                    || !has_offsets(views) && fuse_clique(compiler, views.iter().map(|x| x.0.index()));
            }
            !is_fused
        });
        if memberships.is_empty() {
            return;
        }
        self.masks = self.groups.members.iter().map(|x| Mask::new(x.0.index(), -x.1)).collect();
        self.groups.register(compiler);
        compiler.add_batch(*self);
    }
}

impl Batch for SmallGroups {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        for membership in &self.groups.memberships[entries] {
            let (own, masks) = (membership.own as usize, &self.masks[membership.start as usize..]);
            let open = self.groups.close(engine, *membership);
            let open = engine.get(open(0));
            let value = engine.bound_of(var, 0) + self.groups.members[own].1;
            engine.core_mut().apply_masks(open, |position| masks[position], value)?;
        }
        Ok(())
    }
}
