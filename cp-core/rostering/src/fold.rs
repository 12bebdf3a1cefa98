//! Folds the limits of a resource into a block's automaton, which tightens the Lagrangian bound at the price of states.

use std::sync::Arc;

use arcwise_structures::rows::{Block, Cell, Choice, Layer, Rows, Transition};
use rustc_hash::FxHashMap;

const DEAD: u16 = u16::MAX;

/// The block without the paths that break the limits of one resource, and without its link terms. `None` if that takes
/// more than so many transitions, or leaves no path.
pub(crate) fn fold(rows: &Rows, block: &Block, resource: usize, most_transitions: usize) -> Option<Block> {
    let penalty = &rows.penalties[block.resources[resource] as usize];
    let [min, max] = penalty.limits();
    let amount = |effect: u32| {
        rows.effects[effect as usize]
            .usage
            .iter()
            .find(|term| term.0 as usize == resource)
            .map_or(0, |term| term.1)
    };
    let (mut options, mut layers, mut states, mut size) = (Vec::new(), Vec::new(), vec![(0, 0)], 0);
    for cell in &block.cells {
        // A symbol is split by the amounts of its options.
        let mut symbols: Vec<(u16, i32)> = Vec::new();
        for choice in &block.options[cell.options.clone()] {
            let key = (choice.symbol, amount(choice.effect));
            let symbol = symbols.iter().position(|&other| other == key).unwrap_or(symbols.len());
            symbols.extend((symbol == symbols.len()).then_some(key));
            options.push(Choice { symbol: symbol as u16, ..*choice });
        }
        let (mut layer, mut reached) = (
            Layer { starts: vec![0], transitions: Vec::new(), symbol_count: symbols.len() },
            FxHashMap::default(),
        );
        for (state, total) in std::mem::take(&mut states) {
            for arc in cell.layer.from(usize::from(state)) {
                for (symbol, &(_, own)) in (0..).zip(&symbols).filter(|entry| entry.1.0 == arc.symbol) {
                    let total = total + own + amount(arc.effect);
                    if total <= max {
                        // Without an upper limit, all totals that meet the lower one are alike.
                        let key = (
                            arc.next,
                            if max == penalty.most && penalty.holes.is_empty() {
                                total.min(min)
                            } else {
                                total
                            },
                        );
                        let next = *reached.entry(key).or_insert(states.len());
                        states.extend((next == states.len()).then_some(key));
                        layer.transitions.push(Transition { symbol, next: next as u16, effect: arc.effect });
                    }
                }
            }
            layer.starts.push(layer.transitions.len() as u32);
        }
        size += layer.transitions.len();
        (size <= most_transitions && states.len() < usize::from(DEAD)).then_some(())?;
        layers.push(layer);
    }
    let mut merged =
        Vec::from_iter(states.iter().map(|state| if penalty.violation(state.1) == 0 { 0 } else { DEAD }));
    let mut cells = Vec::new();
    for (cell, layer) in block.cells.iter().zip(layers).rev() {
        let minimal;
        (minimal, merged) = minimize(&layer, &merged);
        cells.push(Cell { options: cell.options.clone(), position: cell.position, layer: Arc::new(minimal) });
    }
    cells.reverse();
    let (resources, effects) = (block.resources.clone(), block.effects.clone());
    (merged == [0]).then(|| Block { cells, options, link_terms: Default::default(), resources, effects })
}

/// A layer in which states with the same transitions are one, given the new number of each state after it; and the new
/// number of each of its own states.
fn minimize(layer: &Layer, after: &[u16]) -> (Layer, Vec<u16>) {
    let mut minimal = Layer { starts: vec![0], transitions: Vec::new(), symbol_count: layer.symbol_count };
    let mut numbers: FxHashMap<Vec<Transition>, u16> = FxHashMap::default();
    let merge = |state: usize| {
        let arcs =
            layer.from(state).iter().map(|arc| Transition { next: after[usize::from(arc.next)], ..*arc });
        let arcs = Vec::from_iter(arcs.filter(|arc| arc.next != DEAD));
        if arcs.is_empty() {
            return DEAD;
        }
        *numbers.entry(arcs).or_insert_with_key(|arcs| {
            minimal.transitions.extend(arcs);
            minimal.starts.push(minimal.transitions.len() as u32);
            minimal.state_count() as u16 - 1
        })
    };
    let merged = (0..layer.state_count()).map(merge).collect();
    (minimal, merged)
}
