//! Kinds of change, and the queue of variables whose changes have yet to be passed on.

use std::ops::BitOr;

/// The kinds of change that wake a propagator. Combine them with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Events(pub(crate) u8);

impl Events {
    /// One value is left.
    pub const FIX: Self = Self(1);
    /// The least value rose.
    pub const MIN: Self = Self(2);
    /// The greatest value fell.
    pub const MAX: Self = Self(4);
    /// Either bound moved.
    pub const BOUNDS: Self = Self(6);
    /// Any value was removed.
    pub const ANY: Self = Self(8);
    pub(crate) const NONE: Self = Self(0);

    /// The same events as seen through a negation.
    pub(crate) fn mirrored(self) -> Self {
        Self(self.0 & !6 | (self.0 & 2) << 1 | (self.0 & 4) >> 1)
    }

    #[inline(always)]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Events {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Events for each of the two tiers of propagation: rules in the low half, propagators in the high half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pending(pub(super) u8);

impl Pending {
    #[inline(always)]
    pub(crate) fn new(rules: Events, propagators: Events) -> Self {
        Self(rules.0 | propagators.0 << 4)
    }

    /// What a removal amounts to, for both tiers.
    #[inline(always)]
    pub(super) fn of_removal(old: [i64; 2], new: [i64; 2]) -> Self {
        // Sign bits, because the compiler would branch on comparisons, and these cannot be predicted.
        let less = |a: i64, b: i64| (a.wrapping_sub(b) as u64 >> 63) as u32;
        let events = less(new[1], new[0] + 1) + 2 * less(old[0], new[0]) + 4 * less(new[1], old[1]);
        Self((events * 0x11 + 0x88) as u8)
    }

    /// What fixing a Boolean amounts to.
    #[inline(always)]
    pub(super) fn of_boolean(value: bool) -> Self {
        Self((Events::FIX.0 | Events::ANY.0 | Events::MAX.0 >> u8::from(value)) * 0x11)
    }

    #[inline(always)]
    pub(crate) fn rules(self) -> Events {
        Events(self.0 & 15)
    }

    #[inline(always)]
    pub(crate) fn propagators(self) -> Events {
        Events(self.0 >> 4)
    }
}

/// A first-in-first-out ring with a slot to spare when every variable is in it.
#[derive(Clone, Debug, Default)]
pub(super) struct ChangeQueue {
    slots: Vec<u32>,
    head: usize,
    tail: usize,
}

impl ChangeQueue {
    pub(super) fn new(variables: usize) -> Self {
        Self { slots: vec![0; (variables + 1).next_power_of_two()], head: 0, tail: 0 }
    }

    #[inline(always)]
    fn slot(&self, position: usize) -> usize {
        position & self.slots.len().wrapping_sub(1)
    }

    /// Writes either way, because the condition is too erratic to branch on.
    #[inline(always)]
    pub(super) fn push_if(&mut self, wanted: bool, var: usize) {
        let slot = self.slot(self.tail);
        self.slots[slot] = var as u32;
        self.tail = self.tail.wrapping_add(usize::from(wanted));
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<usize> {
        if self.head == self.tail {
            return None;
        }
        let var = self.slots[self.slot(self.head)];
        self.head = self.head.wrapping_add(1);
        Some(var as usize)
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.tail.wrapping_sub(self.head)
    }

    pub(super) fn reverse(&mut self) {
        for step in 0..self.len() / 2 {
            let (front, back) =
                (self.slot(self.head.wrapping_add(step)), self.slot(self.tail.wrapping_sub(step + 1)));
            self.slots.swap(front, back);
        }
    }
}
