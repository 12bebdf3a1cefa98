//! An automaton unrolled over a list of views.

use super::Dfa;
use crate::domain::Store;
use crate::view::Affine;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// An index into the layer's symbols.
    pub symbol: u32,
}

#[derive(Clone)]
pub struct Layer {
    pub view: Affine,
    pub symbols: Vec<(i64, i64)>,
    pub edges: Vec<Edge>,
}

/// The paths that the starting domains allow. Node 0 is their start, and all end in node 1.
#[derive(Clone)]
pub struct Unrolled {
    pub layers: Vec<Layer>,
    pub nodes: usize,
}

/// The nodes at which every path starts and ends.
pub const START: usize = 0;
pub const END: usize = 1;

#[inline(always)]
pub fn allows(store: &Store, x: Affine, (min, max): (i64, i64)) -> bool {
    if min == max {
        store.contains(x, min)
    } else {
        store.next_value(x, min).is_some_and(|value| value <= max)
    }
}

impl Unrolled {
    /// The graph for a list that is not empty, unless it has no path or the work `should_stop`.
    pub fn new(store: &Store, views: &[Affine], dfa: &Dfa, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let (mut layers, mut states) = (Vec::new(), vec![0]);
        for &view in views {
            if should_stop() {
                return None;
            }
            let mut edges = Vec::new();
            for &from in &states {
                let transitions = dfa.transitions[from as usize].iter();
                let allowed = transitions.filter(|step| allows(store, view, dfa.symbols[step.0 as usize]));
                edges.extend(allowed.map(|&(symbol, to)| Edge { from, to, symbol }));
            }
            states = distinct(edges.iter().map(|edge| edge.to));
            layers.push(Layer { view, symbols: Vec::new(), edges });
        }
        // Going back, drop the dead ends and give each state of each layer a node of its own.
        let mut node_of: Vec<u32> =
            dfa.accepting.iter().map(|&accepts| if accepts { END as u32 } else { NONE }).collect();
        let mut nodes = 2;
        for (position, layer) in layers.iter_mut().enumerate().rev() {
            if should_stop() {
                return None;
            }
            layer.edges.retain_mut(|edge| {
                edge.to = node_of[edge.to as usize];
                edge.to != NONE
            });
            if position + 1 == views.len() {
                node_of.fill(NONE);
            }
            states.iter().for_each(|&state| node_of[state as usize] = NONE);
            states = distinct(layer.edges.iter().map(|edge| edge.from));
            for &state in &states {
                node_of[state as usize] = if position == 0 { START as u32 } else { nodes };
                nodes += u32::from(position > 0);
            }
            let symbols = distinct(layer.edges.iter().map(|edge| edge.symbol));
            for edge in &mut layer.edges {
                edge.from = node_of[edge.from as usize];
                edge.symbol = symbols.partition_point(|&other| other < edge.symbol) as u32;
            }
            layer.symbols = symbols.iter().map(|&symbol| dfa.symbols[symbol as usize]).collect();
        }
        (!states.is_empty()).then_some(Self { layers, nodes: nodes as usize })
    }

    /// How many edges leave each node, and how many enter it.
    pub fn degrees(&self) -> [Vec<usize>; 2] {
        let (mut outs, mut ins) = (vec![0; self.nodes], vec![0; self.nodes]);
        for edge in self.layers.iter().flat_map(|layer| &layer.edges) {
            outs[edge.from as usize] += 1;
            ins[edge.to as usize] += 1;
        }
        [outs, ins]
    }
}

fn distinct(items: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut items: Vec<u32> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
