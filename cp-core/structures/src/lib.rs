//! Fleets, schedules and rows as plain data: what declarations state, recognition finds, and every later stage reads.
//!
//! The data has no variables. A `Bound` pairs it with the variables of a model, of whatever type `V` they are.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

pub mod fleet;
pub mod rows;
pub mod schedule;

/// What one declaration or constraint states of a structure.
#[derive(Clone)]
pub enum Declaration<V> {
    Fleet(fleet::Part<V>),
    Schedule(schedule::Part<V>),
}

impl<V: Copy> Declaration<V> {
    /// About how many literals and terms its encoding for clause learning has.
    pub fn expansion(&self) -> u64 {
        match self {
            Self::Fleet(part) => part.expansion(),
            Self::Schedule(part) => part.expansion(),
        }
    }
}

/// The structures of one model.
#[derive(Clone)]
pub struct Structures<V> {
    pub fleets: Vec<fleet::Bound<V>>,
    pub schedules: Vec<schedule::Bound<V>>,
    pub rows: Vec<rows::Bound<V>>,
}

impl<V> Default for Structures<V> {
    fn default() -> Self {
        Self { fleets: Vec::new(), schedules: Vec::new(), rows: Vec::new() }
    }
}

impl<V: Copy> Structures<V> {
    pub fn is_empty(&self) -> bool {
        self.fleets.is_empty() && self.schedules.is_empty() && self.rows.is_empty()
    }

    /// The same over other variables, less any structure that needs one which has no counterpart.
    pub fn map<W: Copy>(&self, map: &mut dyn FnMut(V) -> Option<W>) -> Structures<W> {
        Structures {
            fleets: self.fleets.iter().filter_map(|fleet| fleet.map(map)).collect(),
            schedules: self.schedules.iter().filter_map(|schedule| schedule.map(map)).collect(),
            rows: self.rows.iter().filter_map(|rows| rows.map(map)).collect(),
        }
    }
}
