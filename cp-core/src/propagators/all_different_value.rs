//! `all_different` by value: a fixed variable's value leaves the other domains.

use std::ops::Range;

use super::encoding::expect_holes;
use super::not_equal::{can_fuse, fuse, fuse_clique};
use crate::domain::{Events, Mask, bits_through, ones, shift};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, Owner, sorted_by_variable};
use crate::sorting::sort_by;
use crate::state::Rev;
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
struct Membership {
    own: u32,
    start: u32,
    end: u32,
    owner: Owner,
}

impl Membership {
    fn group(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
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

impl<V: View> Groups<V> {
    fn push(&mut self, views: impl Iterator<Item = V>, owner: Owner) {
        let start = self.members.len() as u32;
        self.members.extend(views);
        let end = self.members.len() as u32;
        self.memberships.extend((start..end).map(|own| Membership { own, start, end, owner }));
    }

    /// Sorts the memberships by variable and hands their ranges to the compiler's next batch.
    fn register(&mut self, compiler: &mut Compiler) {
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

/// The groups that work by masks, in plain search.
#[derive(Default)]
struct SmallGroups {
    groups: Groups<Offset<IntVar>>,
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
