//! `regular` (Pesant, "A regular language membership constraint for finite sequences of variables", 2004).

mod layered;
mod reasons;
mod unrolled;
mod word;

pub use self::layered::LayeredGraph;
pub use self::unrolled::{END, Layer, Unrolled};
pub use self::word::StatesInWord;

/// A deterministic automaton that starts in state 0.
#[derive(Debug)]
pub struct Dfa {
    /// Ascending, disjoint ranges of values. No transition tells two values of one symbol apart.
    pub symbols: Vec<(i64, i64)>,
    /// For each state, its transitions as a symbol and the next state.
    pub transitions: Vec<Vec<(u32, u32)>>,
    pub accepting: Vec<bool>,
}
