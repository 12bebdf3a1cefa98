//! `regular` (Pesant, "A regular language membership constraint for finite sequences of variables", 2004).

mod layered;
mod unrolled;
mod word;

use std::sync::Arc;

use self::{layered::LayeredGraph, unrolled::Unrolled, word::StatesInWord};
use super::encoding::restrict_to;
use crate::domain::Atom;
use crate::propagation::{Compiler, Install, Mode};
use crate::view::Affine;

/// The most edges of an unrolled automaton that is turned into clauses for learning.
const MAX_ENCODED_EDGES: usize = 1 << 18;

/// A deterministic automaton that starts in state 0.
#[derive(Debug)]
pub(crate) struct Dfa {
    /// Ascending, disjoint ranges of values. No transition tells two values of one symbol apart.
    pub(crate) symbols: Vec<(i64, i64)>,
    /// For each state, its transitions as a symbol and the next state.
    pub(crate) transitions: Vec<Vec<(u32, u32)>>,
    pub(crate) accepting: Vec<bool>,
}

/// The automaton accepts the views' values.
pub(crate) struct Regular {
    pub(crate) views: Vec<Affine>,
    pub(crate) dfa: Arc<Dfa>,
}

impl Install for Regular {
    fn install(&self, compiler: &mut Compiler) {
        let (views, dfa, learns) = (&self.views, &*self.dfa, compiler.mode() == Mode::Learning);
        if views.is_empty() {
            return compiler.fact(if dfa.accepting[0] { Atom::TRUE } else { Atom::FALSE });
        }
        if !learns && let Some(propagator) = StatesInWord::new(&compiler.store, views, dfa) {
            return propagator.install(compiler);
        }
        let Some(graph) = Unrolled::new(&compiler.store, views, dfa) else {
            return compiler.fact(Atom::FALSE);
        };
        for layer in &graph.layers {
            restrict_to(compiler, layer.view, layer.symbols.iter().map(|&(min, max)| min..=max));
        }
        if learns && graph.layers.iter().map(|layer| layer.edges.len()).sum::<usize>() <= MAX_ENCODED_EDGES {
            graph.encode(compiler);
        } else {
            compiler.propagator(LayeredGraph::new(graph));
        }
    }
}
