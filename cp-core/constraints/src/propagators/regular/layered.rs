//! `regular` for any automaton: the edges of the unrolled graph die as values and neighbours do.
//!
//! A reason follows the causes of death from edge to edge, back to the values that were removed
//! (Gange, Stuckey and Szymanek, "MDD propagators with explanation", 2011).

use super::reasons::{Death, Deaths, Removal};
use super::unrolled::{END, Layer, START, Unrolled, allows};
use crate::domain::Events;
use crate::propagation::{
    Conflict, Cost, Engine, Past, Progress, Propagation, Propagator, Setup, Why, no_reason,
};
use crate::propagators::encoding::MAX_SINGLE_REMOVALS;
use crate::state::RevArray;
use crate::view::Affine;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symbol {
    Gone,
    Unsupported,
    Supported,
}

#[derive(Clone)]
pub struct LayeredGraph {
    graph: Unrolled,
    /// How many edges of each layer are alive. They come first.
    alive: RevArray<usize>,
    /// By node, how many live edges leave it and enter it. Neither is kept up once the other is 0.
    outs: RevArray<usize>,
    ins: RevArray<usize>,
    /// Empty until a reason is wanted.
    deaths: Deaths,
    /// The layers to scan, and a range that holds them all.
    stale: Vec<bool>,
    first: usize,
    last: usize,
    /// The state of each symbol of the layer being scanned.
    symbols: Vec<Symbol>,
}

impl LayeredGraph {
    pub fn new(graph: Unrolled) -> Self {
        let [alive, outs, ins] = [RevArray::default(); 3];
        let symbols =
            vec![Symbol::Gone; graph.layers.iter().map(|layer| layer.symbols.len()).max().unwrap_or(0)];
        let stale = vec![false; graph.layers.len()];
        Self { graph, alive, outs, ins, deaths: Deaths::default(), stale, first: 0, last: 0, symbols }
    }

    fn mark_stale(&mut self, position: usize) {
        if let Some(stale) = self.stale.get_mut(position) {
            *stale = true;
            (self.first, self.last) = (self.first.min(position), self.last.max(position));
        }
    }

    /// Lost ways in travel forward, and then lost ways out travel back.
    fn sweep<E: Engine>(&mut self, engine: &mut E) -> Result<(), Conflict> {
        let mut position = self.first;
        while position <= self.last {
            self.scan(engine, position)?;
            position += 1;
        }
        while position > self.first {
            position -= 1;
            self.scan(engine, position)?;
        }
        Ok(())
    }

    #[inline]
    fn scan<E: Engine>(&mut self, engine: &mut E, position: usize) -> Result<(), Conflict> {
        if !std::mem::take(&mut self.stale[position]) || engine.should_stop() {
            return Ok(());
        }
        let Layer { view, symbols, edges } = &mut self.graph.layers[position];
        for (state, &symbol) in self.symbols.iter_mut().zip(&*symbols) {
            *state = if allows(engine, *view, symbol) { Symbol::Unsupported } else { Symbol::Gone };
        }
        let (mut alive, mut before_is_stale, mut after_is_stale) =
            (engine.get(self.alive.at(position)), false, false);
        for index in (0..alive).rev() {
            let edge = edges[index];
            let (from, to, symbol) =
                (edge.from as usize, edge.to as usize, &mut self.symbols[edge.symbol as usize]);
            let (is_reached, leads_on) =
                (engine.get(self.ins.at(from)) > 0, engine.get(self.outs.at(to)) > 0);
            if is_reached && leads_on && *symbol != Symbol::Gone {
                *symbol = Symbol::Supported;
                continue;
            }
            alive -= 1;
            edges.swap(index, alive);
            if E::EXPLAINS {
                let cause = match *symbol {
                    Symbol::Gone => Death::of_symbol(engine, *view, symbols[edge.symbol as usize]),
                    _ if is_reached => Death::NoWayOut,
                    _ => Death::NoWayIn,
                };
                self.deaths.note(position, index, alive, cause);
            }
            for (degree, matters, is_stale) in [
                (self.outs.at(from), is_reached, &mut before_is_stale),
                (self.ins.at(to), leads_on, &mut after_is_stale),
            ] {
                if matters {
                    let left = engine.get(degree) - 1;
                    engine.set(degree, left);
                    *is_stale |= left == 0;
                }
            }
        }
        engine.set(self.alive.at(position), alive);
        let first_symbol = if E::EXPLAINS { self.deaths.first_symbol(position) } else { 0 };
        keep_supported(engine, *view, symbols, &self.symbols[..symbols.len()], first_symbol)?;
        if before_is_stale {
            self.mark_stale(position.wrapping_sub(1));
        }
        if after_is_stale {
            self.mark_stale(position + 1);
        }
        Ok(())
    }
}

fn keep_supported<E: Engine>(
    engine: &mut E,
    x: Affine,
    symbols: &[(i64, i64)],
    states: &[Symbol],
    first_symbol: u32,
) -> Result<(), Conflict> {
    let later = |removal: Removal, symbol: usize| {
        move |why: &mut Why<'_>| why.later(removal.tag(first_symbol + symbol as u32))
    };
    let is_supported = |&state: &Symbol| state == Symbol::Supported;
    let (Some(first), Some(last)) =
        (states.iter().position(is_supported), states.iter().rposition(is_supported))
    else {
        return Err(engine.fail(later(Removal::All, 0)));
    };
    engine.set_min(x, symbols[first].0, later(Removal::Below, first))?;
    engine.set_max(x, symbols[last].1, later(Removal::Above, last))?;
    for (symbol, (&(min, max), &state)) in (first..).zip(symbols[first..last].iter().zip(&states[first..])) {
        if state == Symbol::Unsupported && max.abs_diff(min) < MAX_SINGLE_REMOVALS {
            (min..=max).try_for_each(|value| engine.remove(x, value, later(Removal::Only, symbol)))?;
        }
    }
    Ok(())
}

impl Propagator for LayeredGraph {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::LogLinear);
        for (position, layer) in self.graph.layers.iter().enumerate() {
            setup.watch_tagged(layer.view, Events::ANY, position);
        }
        let [mut outs, mut ins] = self.graph.degrees();
        (ins[START], outs[END]) = (1, 1);
        (self.outs, self.ins) = (setup.reversible_array(outs), setup.reversible_array(ins));
        self.alive = setup.reversible_array(self.graph.layers.iter().map(|layer| layer.edges.len()));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if E::EXPLAINS && self.deaths.is_empty() {
            self.deaths = Deaths::new(&self.graph);
        }
        (self.first, self.last) = (usize::MAX, 0);
        while let Some(position) = engine.next_changed() {
            self.mark_stale(position);
        }
        // One sweep is enough, unless a variable occurs twice.
        while self.stale.get(self.first..=self.last).is_some_and(|stale| stale.contains(&true)) {
            self.sweep(engine).inspect_err(|_| self.stale[self.first..=self.last].fill(false))?;
        }
        Ok(Progress::Fixpoint)
    }

    fn explain(&self, tag: u32, _: &Past<'_>, why: &mut Why<'_>) {
        if self.deaths.explain(&self.graph, tag, why).is_none() {
            no_reason(why);
        }
    }
}
