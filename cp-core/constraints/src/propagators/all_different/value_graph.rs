//! Matching and strongly connected components for any values, in memory linear in the number of members.
//!
//! The nodes are members. Each has an arc to the member that is matched to each of its values.

use rustc_hash::FxHashMap;

use super::member::Member;
use crate::domain::{Store, ones};
use crate::propagation::{Conflict, Engine, Why};

const NONE: u32 = u32::MAX;
/// The component of the members that have a path to an unmatched value.
const ESCAPING: u32 = u32::MAX - 1;

/// The member that each value is matched to: in an array if the values are close together.
#[derive(Clone, Default)]
struct Owners {
    base: i64,
    near: Vec<u32>,
    far: FxHashMap<i64, u32>,
}

impl Owners {
    #[inline(always)]
    fn get(&self, value: i64) -> u32 {
        match self.near.get(value.wrapping_sub(self.base) as usize) {
            Some(&owner) => owner,
            None => self.far.get(&value).copied().unwrap_or(NONE),
        }
    }

    fn set(&mut self, value: i64, owner: u32) {
        match self.near.get_mut(value.wrapping_sub(self.base) as usize) {
            Some(slot) => *slot = owner,
            None => _ = self.far.insert(value, owner),
        }
    }
}

/// A place in a member's domain, which is read a word at a time.
#[derive(Clone, Copy)]
struct Cursor {
    member: u32,
    base: i64,
    bits: u64,
}

impl Cursor {
    fn new(store: &Store, members: &[Member], member: u32) -> Self {
        let x = members[member as usize].view;
        Self { member, base: store.min(x), bits: store.window(x, store.min(x)) }
    }

    #[inline(always)]
    fn next(&mut self, store: &Store, members: &[Member]) -> Option<i64> {
        if self.bits == 0 {
            let x = members[self.member as usize].view;
            self.base = store.next_value(x, self.base + 64)?;
            self.bits = store.window(x, self.base);
        }
        let bit = ones(self.bits).next()?;
        self.bits &= self.bits - 1;
        Some(self.base + i64::from(bit))
    }
}

#[derive(Clone, Default)]
pub(super) struct ValueGraph {
    owners: Owners,
    /// Per member, the one from which the search for a free value reached it.
    parent: Vec<u32>,
    /// Per member, Tarjan's index and low link, and the root of its component.
    order: Vec<u32>,
    low: Vec<u32>,
    component: Vec<u32>,
    /// The queue of that search, or Tarjan's stack.
    pending: Vec<u32>,
    /// The members that the depth-first search is within.
    path: Vec<Cursor>,
}

impl ValueGraph {
    pub(super) fn new(len: usize, least: i64, greatest: i64) -> Self {
        let mut owners = Owners { base: least, ..Owners::default() };
        match greatest.abs_diff(least) {
            span if span < 64 * len as u64 => owners.near = vec![NONE; span as usize + 1],
            _ => owners.far.reserve(len),
        }
        let [parent, order, low, component, pending] = [(); 5].map(|()| vec![NONE; len]);
        Self { owners, parent, order, low, component, pending, path: Vec::with_capacity(len) }
    }

    /// Removes the values of each Hall set of `tight` from all outside it.
    pub(super) fn filter<E: Engine>(
        &mut self,
        engine: &mut E,
        tight: &mut [Member],
        loose: &[Member],
    ) -> Result<(), Conflict> {
        let result = self.match_all(engine, tight).and_then(|()| {
            if engine.should_stop() || !self.find_components(engine, tight) {
                return Ok(());
            }
            self.prune(engine, tight, loose)
        });
        self.owners.far.clear();
        for member in tight {
            if let Some(owner) =
                self.owners.near.get_mut(member.matched.wrapping_sub(self.owners.base) as usize)
            {
                *owner = NONE;
            }
        }
        result
    }

    fn match_all<E: Engine>(&mut self, engine: &mut E, members: &mut [Member]) -> Result<(), Conflict> {
        for (index, member) in (0..).zip(members.iter()) {
            if engine.contains(member.view, member.matched) && self.owners.get(member.matched) == NONE {
                self.owners.set(member.matched, index);
            }
        }
        for index in 0..members.len() as u32 {
            if self.owners.get(members[index as usize].matched) == index || engine.should_stop() {
                continue;
            }
            let Some((mut member, mut value)) = self.search_free_value(engine, members, index) else {
                return Err(engine.fail(|why| self.explain_reached(why, members)));
            };
            while member != NONE {
                self.owners.set(value, member);
                value = std::mem::replace(&mut members[member as usize].matched, value);
                member = if member == index { NONE } else { self.parent[member as usize] };
            }
        }
        Ok(())
    }

    /// Searches breadth first for a member with an unmatched value. Leaves those it reached in `pending`.
    fn search_free_value(&mut self, store: &Store, members: &[Member], start: u32) -> Option<(u32, i64)> {
        self.parent[..members.len()].fill(NONE);
        self.parent[start as usize] = start;
        self.pending.clear();
        self.pending.push(start);
        let mut done = 0;
        while let Some(&member) = self.pending.get(done) {
            done += 1;
            let mut cursor = Cursor::new(store, members, member);
            while let Some(value) = cursor.next(store, members) {
                let owner = self.owners.get(value);
                if owner == NONE {
                    return Some((member, value));
                }
                if self.parent[owner as usize] == NONE {
                    self.parent[owner as usize] = member;
                    self.pending.push(owner);
                }
            }
        }
        None
    }

    fn explain_reached(&self, why: &mut Why<'_>, members: &[Member]) {
        self.pending.iter().for_each(|&member| why.domain_of(members[member as usize].view));
    }

    /// Tarjan's algorithm, cut short at each path to an unmatched value. Tells whether there is a Hall set.
    fn find_components<E: Engine>(&mut self, engine: &E, members: &[Member]) -> bool {
        self.order[..members.len()].fill(NONE);
        self.component[..members.len()].fill(NONE);
        self.pending.clear();
        let (mut clock, mut found) = (0, false);
        for start in 0..members.len() as u32 {
            let mut entering = (self.order[start as usize] == NONE).then_some(start);
            loop {
                if let Some(member) = entering.take() {
                    if engine.should_stop() {
                        self.path.clear();
                        return false;
                    }
                    (self.order[member as usize], self.low[member as usize]) = (clock, clock);
                    clock += 1;
                    self.pending.push(member);
                    self.path.push(Cursor::new(engine, members, member));
                }
                let Some(cursor) = self.path.last_mut() else { break };
                let member = cursor.member as usize;
                let Some(value) = cursor.next(engine, members) else {
                    found |= self.leave(member);
                    continue;
                };
                let owner = self.owners.get(value) as usize;
                match self.component.get(owner) {
                    None | Some(&ESCAPING) => {
                        // Every pending member has a path to the current one.
                        self.pending.drain(..).for_each(|member| self.component[member as usize] = ESCAPING);
                        self.path.clear();
                    }
                    Some(&NONE) if self.order[owner] == NONE => entering = Some(owner as u32),
                    Some(&NONE) => self.low[member] = self.low[member].min(self.order[owner]),
                    Some(_) => {}
                }
            }
        }
        found
    }

    /// Steps back from a member, and tells whether that closes a component.
    fn leave(&mut self, member: usize) -> bool {
        self.path.pop();
        if let Some(parent) = self.path.last().map(|cursor| cursor.member as usize) {
            self.low[parent] = self.low[parent].min(self.low[member]);
        }
        let closes = self.low[member] == self.order[member];
        while closes && self.component[member] == NONE {
            let Some(top) = self.pending.pop() else { break };
            self.component[top as usize] = member as u32;
        }
        closes
    }

    fn prune<E: Engine>(
        &mut self,
        engine: &mut E,
        tight: &[Member],
        loose: &[Member],
    ) -> Result<(), Conflict> {
        let is_connected = self.component[..tight.len()].iter().all(|&other| other == self.component[0]);
        for index in 0..if is_connected { 0 } else { tight.len() } {
            let mut cursor = Cursor::new(engine, tight, index as u32);
            while let Some(value) = cursor.next(engine, tight).filter(|_| !engine.should_stop()) {
                let owner = self.owners.get(value);
                if self.component.get(owner as usize).is_some_and(|&other| other != self.component[index]) {
                    self.remove(engine, tight, tight[index], owner)?;
                }
            }
        }
        for owner in 0..tight.len() {
            if self.component[owner] != ESCAPING && !engine.should_stop() {
                loose.iter().try_for_each(|&member| self.remove(engine, tight, member, owner as u32))?;
            }
        }
        Ok(())
    }

    /// Takes the value of `owner`, which is in a Hall set, from a member outside it.
    fn remove<E: Engine>(
        &mut self,
        engine: &mut E,
        tight: &[Member],
        from: Member,
        owner: u32,
    ) -> Result<(), Conflict> {
        let value = tight[owner as usize].matched;
        engine.remove(from.view, value, |why| {
            self.search_free_value(why, tight, owner);
            self.explain_reached(why, tight);
        })
    }
}
