//! Kinds of change, and the queue of variables whose changes have yet to be passed on.

use std::ops::BitOr;

/// The kinds of change that wake a propagator. Combine them with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Events(#[doc(hidden)] pub u8);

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
    #[doc(hidden)]
    pub const NONE: Self = Self(0);

    /// The same events as seen through a negation.
    #[doc(hidden)]
    pub fn mirrored(self) -> Self {
        Self(self.0 & !6 | (self.0 & 2) << 1 | (self.0 & 4) >> 1)
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Events {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A variable's part in a constraint whose rule leaves nothing more to do when it has moved that variable's bounds.
///
/// A rule that is the only one to listen to a variable in some role does not hear of the changes that it makes in
/// that role. Along a chain of definitions, that spares every other run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Of a function.
    Operand,
    /// Of a function, or the literal that stands for a condition.
    Result,
    /// A term of a sum, by its sign. A partial sum is a term with each sign.
    Added,
    Subtracted,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Operand, Self::Result, Self::Added, Self::Subtracted];

    #[inline(always)]
    pub fn of_term(coefficient: i64) -> Self {
        if coefficient > 0 { Self::Added } else { Self::Subtracted }
    }
}

/// Events by who is to hear of them. The four bits of [`Events`] stand thrice, followed by a bit for each [`Role`],
/// which says that a bound has moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pending(pub(super) u16);

/// The shifts of the events for the propagator that ran last, for the other propagators, and of the roles.
const AUTHOR: u32 = 4;
const OTHERS: u32 = 8;
const ROLES: u32 = 12;

impl Pending {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self(u16::MAX);
    pub(super) const BUT_AUTHOR: Self = Self(!(15 << AUTHOR));

    pub fn for_rules(events: Events) -> Self {
        Self(events.0.into())
    }

    pub fn for_propagators(events: Events) -> Self {
        Self(u16::from(events.0) << AUTHOR | u16::from(events.0) << OTHERS)
    }

    #[inline(always)]
    pub fn for_role(role: Role) -> Self {
        Self(1 << (ROLES + role as u32))
    }

    /// By the bits of `FIX`, `MIN` and `MAX`, a removal with those events as all hear of it.
    const REMOVALS: &[Self; 8] = &{
        let (mut removals, mut events) = ([Self::NONE; 8], 0);
        while events < 8 {
            let roles = if events & Events::BOUNDS.0 == 0 { 0 } else { 15 << ROLES };
            let copies = (events | Events::ANY.0) as u16 * (1 | 1 << AUTHOR | 1 << OTHERS);
            removals[events as usize] = Self(copies | roles);
            events += 1;
        }
        removals
    };

    /// What a removal amounts to that leaves these bounds, given whether each has moved.
    #[inline(always)]
    pub(super) fn of_removal([min, max]: [i64; 2], has_risen: bool, has_fallen: bool) -> Self {
        // A table, because the compiler would branch on the three, and these cannot be predicted.
        Self::REMOVALS[usize::from(min == max) + 2 * usize::from(has_risen) + 4 * usize::from(has_fallen)]
    }

    /// Without the news for the rule that has made the change in this role, if it came out as the rule asked.
    #[inline(always)]
    pub(super) fn known_to(self, role: Option<Role>, is_as_asked: bool) -> Self {
        role.map_or(self, |role| Self(self.0 & !(u16::from(is_as_asked) * Self::for_role(role).0)))
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The events for the propagator that ran last, unless its own changes are to wake it.
    #[inline(always)]
    pub fn author(self) -> Events {
        Events((self.0 >> AUTHOR) as u8 & 15)
    }

    /// The events for any other propagator.
    #[inline(always)]
    pub fn others(self) -> Events {
        Events((self.0 >> OTHERS) as u8 & 15)
    }
}

/// A ring with a slot to spare when every variable is in it.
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
    pub(super) fn push_front_if(&mut self, wanted: bool, var: usize) {
        let slot = self.slot(self.head.wrapping_sub(1));
        self.slots[slot] = var as u32;
        self.head = self.head.wrapping_sub(usize::from(wanted));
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

    /// The positions of its two ends. They run on past the end of the ring.
    pub(super) fn ends(&self) -> [usize; 2] {
        [self.head, self.tail]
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
