//! `regular` (Pesant, "A regular language membership constraint for finite sequences of variables", 2004).

mod layered;
mod reasons;
mod unrolled;
mod word;

pub(crate) use self::layered::LayeredGraph;
pub(crate) use self::unrolled::{END, Layer, Unrolled};
pub(crate) use self::word::StatesInWord;

/// A deterministic automaton that starts in state 0.
#[derive(Debug)]
pub(crate) struct Dfa {
    /// Ascending, disjoint ranges of values. No transition tells two values of one symbol apart.
    pub(crate) symbols: Vec<(i64, i64)>,
    /// For each state, its transitions as a symbol and the next state.
    pub(crate) transitions: Vec<Vec<(u32, u32)>>,
    pub(crate) accepting: Vec<bool>,
}
