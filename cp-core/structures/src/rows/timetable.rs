//! Timetables: events that each take a slot, and perhaps a room, such that those of a clique take different slots.

use arcwise_base::lists::Lists;

/// This states only what moves are to preserve. The cost and all constraints are evaluated as side constraints.
#[derive(Default)]
pub struct Timetable {
    /// At most 2^16.
    pub slots: usize,
    pub events: Vec<Event>,
    /// The events of each class, teacher or other group that can attend one at a time.
    pub cliques: Lists<u32>,
    /// The number of pairs of a slot and a room. Each can hold one event.
    pub places: usize,
}

pub struct Event {
    /// Ascending; at least one.
    pub slots: Vec<u16>,
    /// For each of its rooms, the place at slot 0. Empty if it needs none.
    pub rooms: Vec<u32>,
    /// How far its places at one slot are from those at the next.
    pub stride: u32,
}

impl Event {
    /// The place of one of its rooms at a slot.
    pub fn place(&self, slot: u16, room: u16) -> Option<usize> {
        Some((self.rooms.get(usize::from(room))? + self.stride * u32::from(slot)) as usize)
    }
}
