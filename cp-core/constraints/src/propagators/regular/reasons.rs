//! Why the edges of some symbols of a layer are all dead.

use std::ops::Range;

use smallvec::SmallVec;

use super::unrolled::{Edge, Unrolled};
use crate::domain::Store;
use crate::propagation::Why;
use crate::view::{Affine, View};

/// The most values of one symbol that a reason lists one by one. Beyond that, whole domains are no longer.
const MAX_LISTED_VALUES: u64 = 64;

/// Why an edge died.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Death {
    /// All edges into its first node had died, none of them for want of a way out.
    NoWayIn,
    /// All edges out of its second node had died, none of them for want of a way in.
    NoWayOut,
    /// The view had lost each value of its symbol.
    ValuesGone,
    /// The view's least value had passed a symbol of several values.
    MinPassed,
    MaxPassed,
}

impl Death {
    /// The cause for an edge whose symbol the view has lost.
    pub(super) fn of_symbol(store: &Store, x: Affine, (min, max): (i64, i64)) -> Self {
        if min < max && store.min(x) > max {
            Self::MinPassed
        } else if min < max && store.max(x) < min {
            Self::MaxPassed
        } else {
            Self::ValuesGone
        }
    }
}

/// Which symbols of a layer a change ruled out, in relation to one of them.
#[derive(Clone, Copy)]
pub(super) enum Removal {
    Only,
    Below,
    Above,
    All,
}

impl Removal {
    /// Packs it with the symbol's number over all layers, for [`Why::later`].
    pub(super) fn tag(self, symbol: u32) -> u32 {
        symbol << 2 | self as u32
    }
}

/// The numbers of the edges, grouped by a key.
#[derive(Clone, Default)]
struct Grouped {
    edges: Vec<u32>,
    /// Where each key's group starts, and where the last one ends.
    starts: Vec<u32>,
}

impl Grouped {
    fn new(edges: &[Edge], keys: usize, key: fn(&Edge) -> u32) -> Self {
        let mut starts = vec![0_u32; keys + 1];
        edges.iter().for_each(|edge| starts[key(edge) as usize] += 1);
        (1..=keys).for_each(|key| starts[key] += starts[key - 1]);
        let mut grouped = vec![0; edges.len()];
        for (number, edge) in (0..).zip(edges) {
            starts[key(edge) as usize] -= 1;
            grouped[starts[key(edge) as usize] as usize] = number;
        }
        Self { edges: grouped, starts }
    }

    fn of(&self, keys: Range<u32>) -> &[u32] {
        &self.edges[self.starts[keys.start as usize] as usize..self.starts[keys.end as usize] as usize]
    }
}

/// The cause of death of each edge, and the indexes that lead from one to the next.
/// Edges and symbols are numbered over all layers. A cause stays valid as long as its edge is dead.
#[derive(Clone, Default)]
pub(super) struct Deaths {
    edges: Vec<Edge>,
    causes: Vec<Death>,
    /// By layer, the number of the edge at each place of the propagator's list.
    numbers: Vec<Vec<u32>>,
    /// By layer, the number of its first symbol; then the number of all.
    first_symbols: Vec<u32>,
    by_symbol: Grouped,
    leaving: Grouped,
    entering: Grouped,
}

impl Deaths {
    pub(super) fn new(graph: &Unrolled) -> Self {
        let (mut edges, mut numbers, mut first_symbols, mut symbols) = (Vec::new(), Vec::new(), vec![0], 0);
        for layer in &graph.layers {
            numbers.push((edges.len() as u32..).take(layer.edges.len()).collect());
            edges.extend(layer.edges.iter().map(|&edge| Edge { symbol: symbols + edge.symbol, ..edge }));
            symbols += layer.symbols.len() as u32;
            first_symbols.push(symbols);
        }
        Self {
            causes: vec![Death::NoWayIn; edges.len()],
            by_symbol: Grouped::new(&edges, symbols as usize, |edge| edge.symbol),
            leaving: Grouped::new(&edges, graph.nodes, |edge| edge.from),
            entering: Grouped::new(&edges, graph.nodes, |edge| edge.to),
            edges,
            numbers,
            first_symbols,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    pub(super) fn first_symbol(&self, layer: usize) -> u32 {
        self.first_symbols[layer]
    }

    /// Notes that the edge at one place of a layer has died, and has been swapped with that at `grave`.
    #[inline]
    pub(super) fn note(&mut self, layer: usize, place: usize, grave: usize, cause: Death) {
        self.numbers[layer].swap(place, grave);
        self.causes[self.numbers[layer][grave] as usize] = cause;
    }

    /// Names removals that leave no path through the symbols of a tag. `None` if they are too many to list.
    pub(super) fn explain(&self, graph: &Unrolled, tag: u32, why: &mut Why<'_>) -> Option<()> {
        let symbol = tag >> 2;
        let position = self.first_symbols.partition_point(|&first| first <= symbol) - 1;
        let (first, end) = (self.first_symbols[position], self.first_symbols[position + 1]);
        let symbols = match [Removal::Only, Removal::Below, Removal::Above, Removal::All][tag as usize & 3] {
            Removal::Only => symbol..symbol + 1,
            Removal::Below => first..symbol,
            Removal::Above => symbol + 1..end,
            Removal::All => first..end,
        };
        let mut is_reached = vec![0_u64; graph.nodes.div_ceil(64)];
        // The dead edges still to account for: all in one layer on each side.
        let mut open = [Vec::new(), Vec::new()];
        self.cut(graph, position, self.by_symbol.of(symbols), &mut is_reached, &mut open, why)?;
        let mut edges = Vec::new();
        for (side, step) in [(0, -1), (1, 1)] {
            let mut layer = position;
            while !open[side].is_empty() {
                layer = layer.wrapping_add_signed(step);
                std::mem::swap(&mut edges, &mut open[side]);
                open[side].clear();
                self.cut(graph, layer, &edges, &mut is_reached, &mut open, why)?;
            }
        }
        Some(())
    }

    /// Names the lost symbols that some dead edges of a layer died of. Each edge of another symbol died with a
    /// node: the edges into that go to `open[0]`, or those out of it to `open[1]`.
    fn cut(
        &self,
        graph: &Unrolled,
        position: usize,
        edges: &[u32],
        is_reached: &mut [u64],
        open: &mut [Vec<u32>; 2],
        why: &mut Why<'_>,
    ) -> Option<()> {
        let (layer, first) = (&graph.layers[position], self.first_symbols[position]);
        let (x, mut is_named) = (layer.view, SmallVec::<[bool; 64]>::from_elem(false, layer.symbols.len()));
        let dead = || edges.iter().map(|&number| (self.edges[number as usize], self.causes[number as usize]));
        for (edge, cause) in dead().filter(|entry| !matches!(entry.1, Death::NoWayIn | Death::NoWayOut)) {
            let symbol = (edge.symbol - first) as usize;
            let (min, max) = layer.symbols[symbol];
            match cause {
                _ if std::mem::replace(&mut is_named[symbol], true) => {}
                Death::MinPassed => why.push(x.at_least(max + 1)),
                Death::MaxPassed => why.push(x.at_most(min - 1)),
                _ if max.abs_diff(min) >= MAX_LISTED_VALUES => return None,
                _ => (min..=max).for_each(|value| why.push(x.differs_from(value))),
            }
        }
        for (edge, cause) in dead().filter(|entry| !is_named[(entry.0.symbol - first) as usize]) {
            let (side, node, index) = if cause == Death::NoWayIn {
                (0, edge.from, &self.entering)
            } else {
                (1, edge.to, &self.leaving)
            };
            let (word, bit) = (&mut is_reached[node as usize / 64], 1 << (node % 64));
            if *word & bit == 0 {
                *word |= bit;
                open[side].extend(index.of(node..node + 1));
            }
        }
        Some(())
    }
}
