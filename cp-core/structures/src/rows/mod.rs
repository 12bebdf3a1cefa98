//! Rows: blocks of cells whose own rules stay inside the block, and sums that link the blocks.
//!
//! In a roster a block is a person, a cell a day and an option a shift. A *row* is one option for each cell of a block.
//! Rules over neighbouring cells are a layered automaton, long sums within a block are its *resources*, and the cover is
//! made of *links*. Each option adds a non-negative amount to some resources and links, and each of those has a
//! [`Penalty`] on its total.
//!
//! Totals stay below [`MAX_TOTAL`], and the magnitudes of all costs of any choice of rows add up to less than 2^61.

mod penalty;
mod timetable;

use std::ops::Range;
use std::sync::Arc;

use arcwise_base::lists::Lists;
use smallvec::SmallVec;

pub use self::penalty::Penalty;
pub use self::timetable::{Event, Timetable};

/// Leaves room to add two totals in 32 bits.
pub const MAX_TOTAL: i64 = 1 << 29;

#[derive(Default)]
pub struct Rows {
    pub blocks: Vec<Block>,
    /// The penalty of each link.
    pub links: Vec<u32>,
    pub penalties: Vec<Penalty>,
    /// The first has no cost and uses nothing.
    pub effects: Vec<Effect>,
    /// The constant term of the cost.
    pub offset: i64,
    /// Whether every solution of the model gives rows that are feasible and cost no more, the side costs apart.
    pub is_relaxation: bool,
}

#[derive(Default)]
pub struct Block {
    /// In the order in which the automaton reads them.
    pub cells: Vec<Cell>,
    /// The options of all cells.
    pub options: Vec<Choice>,
    /// For each option, the links that it adds to, and how much.
    pub link_terms: Lists<(u32, i32)>,
    /// The penalty of each resource.
    pub resources: Vec<u32>,
    /// Each effect that an option or a transition of this block has.
    pub effects: Vec<u32>,
}

pub struct Cell {
    /// Its part of the block's options, which has at most 2^16.
    pub options: Range<usize>,
    /// Where it lies along the axis that the blocks share, such as its day. This never falls within a block.
    pub position: u32,
    pub layer: Arc<Layer>,
}

/// One option of a cell.
#[derive(Clone, Copy)]
pub struct Choice {
    pub cost: i64,
    pub effect: u32,
    /// What the automaton reads. Options that no local rule tells apart have the same symbol.
    pub symbol: u16,
}

/// The transitions of a block's automaton at one cell. Equal layers are shared, within a block and between blocks.
///
/// The first layer has one state, and so has the end. Every state lies on a path between them. A state may have several
/// transitions on one symbol, where the model leaves a helper variable open.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Layer {
    /// Where the transitions of each state start, and at last where all end.
    pub starts: Vec<u32>,
    pub transitions: Vec<Transition>,
    pub symbol_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    pub symbol: u16,
    pub next: u16,
    pub effect: u32,
}

impl Layer {
    pub fn state_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn from(&self, state: usize) -> &[Transition] {
        &self.transitions[self.starts[state] as usize..self.starts[state + 1] as usize]
    }
}

/// A cost, and amounts of the resources of whichever block it occurs in.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Effect {
    pub cost: i64,
    /// Ascending resources, each with a positive amount.
    pub usage: SmallVec<[(u32, i32); 2]>,
}

/// A variable whose value follows from the option of one cell.
#[derive(Clone)]
pub struct CellVariable<V> {
    pub block: u32,
    pub cell: u32,
    pub variable: V,
    /// By option of the cell.
    pub values: Arc<[i64]>,
}

/// Rows, and the variables of the model that they stand for.
#[derive(Clone)]
pub struct BoundRows<V> {
    pub rows: Arc<Rows>,
    /// The variables that tell each cell's option, ordered by block and cell.
    pub decisions: Vec<CellVariable<V>>,
    /// The variables that the side constraints read, in the same order.
    pub side_inputs: Vec<CellVariable<V>>,
    /// The terms of the model's cost that the rows leave out.
    pub side_costs: Vec<(i64, V)>,
    /// The positions of the forms that the rows account for, in the outline that they were found in.
    pub absorbed: Arc<[u32]>,
}

/// The blocks of a timetable's variables. The cell is the event.
pub const SLOTS: usize = 0;
pub const ROOMS: usize = 1;

/// A timetable, and the variables of the model that it stands for.
#[derive(Clone)]
pub struct BoundTimetable<V> {
    pub timetable: Arc<Timetable>,
    /// The slot of each event, and then the rooms that are not fixed.
    pub decisions: Vec<CellVariable<V>>,
    /// Variables that follow from a slot although no function gives them, such as its day and its period.
    pub derived: Vec<CellVariable<V>>,
}

#[derive(Clone)]
pub enum Bound<V> {
    Rows(BoundRows<V>),
    Timetable(BoundTimetable<V>),
}

impl<V: Copy> Bound<V> {
    /// The same over other variables, if each has a counterpart.
    pub fn map<W: Copy>(&self, map: &mut dyn FnMut(V) -> Option<W>) -> Option<Bound<W>> {
        let mut map_all = |variables: &[CellVariable<V>]| {
            let mapped = variables.iter().map(|&CellVariable { block, cell, variable, ref values }| {
                Some(CellVariable { block, cell, variable: map(variable)?, values: Arc::clone(values) })
            });
            mapped.collect::<Option<Vec<_>>>()
        };
        Some(match self {
            Self::Rows(bound) => Bound::Rows(BoundRows {
                rows: Arc::clone(&bound.rows),
                decisions: map_all(&bound.decisions)?,
                side_inputs: map_all(&bound.side_inputs)?,
                side_costs: bound
                    .side_costs
                    .iter()
                    .map(|term| Some((term.0, map(term.1)?)))
                    .collect::<Option<_>>()?,
                absorbed: Arc::clone(&bound.absorbed),
            }),
            Self::Timetable(bound) => Bound::Timetable(BoundTimetable {
                timetable: Arc::clone(&bound.timetable),
                decisions: map_all(&bound.decisions)?,
                derived: map_all(&bound.derived)?,
            }),
        })
    }
}
