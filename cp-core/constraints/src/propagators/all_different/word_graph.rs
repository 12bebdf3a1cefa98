//! Matching and strongly connected components where all values fit in one word.
//!
//! The nodes are values. A matched value has an arc to each value of its member's domain.

use super::member::Member;
use crate::domain::{bits_through, ones};
use crate::propagation::{Conflict, Engine, Why};
use crate::view::{Affine, View};

#[derive(Clone)]
pub(super) struct WordGraph {
    /// For each matched value, the domain and the index of its member.
    arcs: [u64; 64],
    owners: [u32; 64],
    /// The values that are matched.
    matched: u64,
    /// The value of bit 0.
    base: i64,
    /// When reasons are wanted: the fixed views, each with the bit of its value.
    pub(super) fixed: Vec<(u64, Affine)>,
}

#[inline(always)]
fn slot(value: u32) -> usize {
    value as usize % 64
}

impl WordGraph {
    pub(super) fn new() -> Self {
        Self { arcs: [0; 64], owners: [0; 64], matched: 0, base: 0, fixed: Vec::new() }
    }

    /// Removes the values of each Hall set of `tight`, which lie within `base..base + 64`, from all outside it.
    #[inline]
    pub(super) fn filter<E: Engine>(
        &mut self,
        engine: &mut E,
        base: i64,
        tight: &mut [Member],
        loose: &[Member],
    ) -> Result<(), Conflict> {
        let values = self.match_all(engine, base, tight)?;
        let escaping = self.reaching(values & !self.matched, self.matched);
        let hall = self.matched & !escaping;
        if hall == 0 {
            return Ok(());
        }
        for member in loose {
            self.remove(engine, tight, member.view, hall)?;
        }
        self.keep_within(engine, tight, escaping)?;
        let mut rest = hall;
        while rest != 0 {
            let pivot = rest & rest.wrapping_neg();
            let component = self.reaching(pivot, self.reached(pivot, rest));
            if component == hall {
                break;
            }
            self.keep_within(engine, tight, component)?;
            rest &= !component;
        }
        Ok(())
    }

    /// Repairs the last matching, and returns the union of the domains.
    #[inline(always)]
    fn match_all<E: Engine>(
        &mut self,
        engine: &mut E,
        base: i64,
        members: &mut [Member],
    ) -> Result<u64, Conflict> {
        (self.base, self.matched) = (base, 0);
        let mut values = 0;
        for index in 0..members.len() {
            let domain = engine.window_around(members[index].view, base);
            values |= domain;
            let (free, last) =
                (domain & !self.matched, members[index].matched.wrapping_sub(base) as u32 % 64);
            if free >> last & 1 == 1 {
                self.matched |= 1 << last;
                (self.arcs[slot(last)], self.owners[slot(last)]) = (domain, index as u32);
                continue;
            }
            let mut visited = 0;
            if !self.augment(members, index as u32, domain, &mut visited) {
                return Err(engine.fail(|why| {
                    self.explain_hall_set(why, members, visited, Some(members[index].view));
                }));
            }
        }
        Ok(values)
    }

    fn augment(&mut self, members: &mut [Member], index: u32, domain: u64, visited: &mut u64) -> bool {
        let free = domain & !self.matched;
        let found = if free == 0 {
            let fresh = domain & !*visited;
            *visited |= fresh;
            ones(fresh).find(|&value| {
                self.augment(members, self.owners[slot(value)], self.arcs[slot(value)], visited)
            })
        } else {
            Some(free.trailing_zeros())
        };
        let Some(value) = found else { return false };
        self.matched |= 1 << value;
        (self.arcs[slot(value)], self.owners[slot(value)]) = (domain, index);
        members[index as usize].matched = self.base + i64::from(value);
        true
    }

    /// The values on paths from `sources` through `within`.
    #[inline(always)]
    fn reached(&self, sources: u64, within: u64) -> u64 {
        let (mut reached, mut frontier) = (sources, sources);
        while frontier != 0 && reached != within {
            frontier =
                ones(frontier).fold(0, |next, value| next | self.arcs[slot(value)]) & within & !reached;
            reached |= frontier;
        }
        reached
    }

    /// The targets, and the values on paths to them through `within`.
    #[inline(always)]
    fn reaching(&self, targets: u64, within: u64) -> u64 {
        let (mut reaching, mut before) = (targets, 0);
        while reaching != before {
            before = reaching;
            for value in ones(within & !reaching) {
                reaching |= u64::from(self.arcs[slot(value)] & reaching != 0) << value;
            }
        }
        reaching
    }

    /// Leaves the members that are matched within `values` no others.
    #[inline(always)]
    fn keep_within<E: Engine>(
        &self,
        engine: &mut E,
        members: &[Member],
        values: u64,
    ) -> Result<(), Conflict> {
        for value in ones(values & self.matched) {
            let outside = self.arcs[slot(value)] & !values;
            if outside != 0 {
                self.remove(engine, members, members[self.owners[slot(value)] as usize].view, outside)?;
            }
        }
        Ok(())
    }

    fn remove<E: Engine>(
        &self,
        engine: &mut E,
        members: &[Member],
        x: Affine,
        values: u64,
    ) -> Result<(), Conflict> {
        engine.remove_window(x, self.base, values, |why, value| {
            self.explain_hall_set(why, members, self.reached(1 << (value - self.base), self.matched), None);
        })
    }

    /// Says that the members matched to `values`, and an `extra` view, can take no others.
    fn explain_hall_set(&self, why: &mut Why<'_>, members: &[Member], values: u64, extra: Option<Affine>) {
        let (first, last) = (values.trailing_zeros(), values.ilog2());
        let mut gaps = bits_through(last) & !bits_through(first) & !values;
        // One atom says that a fixed view has a value, where each member would need one to say that it lacks it.
        for &(bit, x) in &self.fixed {
            if gaps & bit != 0 {
                gaps &= !bit;
                why.value_of(x);
            }
        }
        for x in ones(values).map(|value| members[self.owners[slot(value)] as usize].view).chain(extra) {
            why.push(x.at_least(self.base + i64::from(first)));
            why.push(x.at_most(self.base + i64::from(last)));
            ones(gaps).for_each(|gap| why.push(x.differs_from(self.base + i64::from(gap))));
        }
    }
}
