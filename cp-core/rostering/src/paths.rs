//! Shortest paths through a block's automaton, with its resources priced by multipliers.

use std::ops::Range;

use arcwise_structures::rows::{Block, Rows};

/// Some consecutive cells of a block, between two states.
#[derive(Clone)]
pub(crate) struct Stretch<'a> {
    pub(crate) rows: &'a Rows,
    pub(crate) block: &'a Block,
    pub(crate) cells: Range<usize>,
    pub(crate) first_state: u16,
    pub(crate) last_state: u16,
}

impl<'a> Stretch<'a> {
    pub(crate) fn whole(rows: &'a Rows, block: &'a Block) -> Self {
        Self { rows, block, cells: 0..block.cells.len(), first_state: 0, last_state: 0 }
    }

    /// The number of states before a cell, or at the end.
    pub(crate) fn state_count(&self, cell: usize) -> usize {
        self.block.cells.get(cell).map_or(1, |cell| cell.layer.state_count())
    }
}

/// The result of a backward pass. Tables by cell start at the first of the stretch.
#[derive(Default)]
pub(crate) struct Paths {
    /// By effect of the block: its cost and the price of what it uses.
    pub(crate) effect_prices: Vec<f64>,
    /// By option of the block: its price and that of its effect.
    pub(crate) option_prices: Vec<f64>,
    /// Where the states before each cell start in `to_go`, and then those after the last.
    pub(crate) first_node: Vec<usize>,
    pub(crate) to_go: Vec<f64>,
    /// Where the symbols of each cell start in `symbol_prices`.
    pub(crate) first_symbol: Vec<usize>,
    /// The least price of an option with the symbol.
    pub(crate) symbol_prices: Vec<f64>,
}

#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

impl Paths {
    /// Takes the price of each option of the block, which is infinite if it is ruled out. Returns the work done.
    pub(crate) fn compute(&mut self, stretch: &Stretch<'_>, prices: &[f64], multipliers: &[f64]) -> u64 {
        let Stretch { rows, block, .. } = *stretch;
        self.effect_prices.resize(rows.effects.len(), 0.0);
        for &id in &block.effects {
            let effect = &rows.effects[id as usize];
            let usage = effect.usage.iter().map(|term| multipliers[term.0 as usize] * f64::from(term.1));
            self.effect_prices[id as usize] = effect.cost as f64 + usage.sum::<f64>();
        }
        let cells = &block.cells[stretch.cells.clone()];
        let (mut nodes, mut symbols, mut work) = (0, 0, 100 + 5 * block.effects.len());
        self.first_node.clear();
        self.first_symbol.clear();
        for cell in cells {
            self.first_node.push(nodes);
            self.first_symbol.push(symbols);
            (nodes, symbols) = (nodes + cell.layer.state_count(), symbols + cell.layer.symbol_count);
            work += 20
                + 3 * cell.options.len()
                + 3 * cell.layer.state_count()
                + cell.layer.transitions.len() * 3 / 2;
        }
        self.first_node.push(nodes);
        self.to_go.resize(nodes + stretch.state_count(stretch.cells.end), 0.0);
        self.to_go[nodes..].fill(f64::INFINITY);
        self.to_go[nodes + usize::from(stretch.last_state)] = 0.0;
        self.symbol_prices.clear();
        self.symbol_prices.resize(symbols, f64::INFINITY);
        self.option_prices.resize(self.option_prices.len().max(block.options.len()), 0.0);
        for (step, cell) in cells.iter().enumerate().rev() {
            let symbol_prices = &mut self.symbol_prices[self.first_symbol[step]..];
            for option in cell.options.clone() {
                let choice = block.options[option];
                let price = prices[option] + self.effect_prices[choice.effect as usize];
                self.option_prices[option] = price;
                let cheapest = &mut symbol_prices[usize::from(choice.symbol)];
                *cheapest = least(*cheapest, price);
            }
            let (before, after) = self.to_go.split_at_mut(self.first_node[step + 1]);
            for (to_go, span) in before[self.first_node[step]..].iter_mut().zip(cell.layer.starts.windows(2))
            {
                *to_go = f64::INFINITY;
                for arc in &cell.layer.transitions[span[0] as usize..span[1] as usize] {
                    let price =
                        symbol_prices[usize::from(arc.symbol)] + self.effect_prices[arc.effect as usize];
                    *to_go = least(*to_go, price + after[usize::from(arc.next)]);
                }
            }
        }
        work as u64
    }

    /// The price of a shortest path.
    pub(crate) fn length(&self, stretch: &Stretch<'_>) -> f64 {
        self.to_go[usize::from(stretch.first_state)]
    }

    /// Adds what a shortest path uses to the totals of the resources, and visits its options.
    pub(crate) fn trace(
        &self,
        stretch: &Stretch<'_>,
        totals: &mut [i32],
        visit: &mut dyn FnMut(usize),
    ) -> u64 {
        let Stretch { rows, block, .. } = *stretch;
        let mut state = usize::from(stretch.first_state);
        for (step, cell) in block.cells[stretch.cells.clone()].iter().enumerate() {
            let symbol_price =
                |symbol: u16| self.symbol_prices[self.first_symbol[step] + usize::from(symbol)];
            let (to_go, after) = (self.to_go[self.first_node[step] + state], self.first_node[step + 1]);
            let Some(arc) = cell.layer.from(state).iter().find(|arc| {
                let price = symbol_price(arc.symbol) + self.effect_prices[arc.effect as usize];
                price + self.to_go[after + usize::from(arc.next)] <= to_go
            }) else {
                break;
            };
            let Some(option) = cell.options.clone().find(|&option| {
                block.options[option].symbol == arc.symbol
                    && self.option_prices[option] <= symbol_price(arc.symbol)
            }) else {
                break;
            };
            for effect in [arc.effect, block.options[option].effect] {
                rows.effects[effect as usize].usage.iter().for_each(|term| totals[term.0 as usize] += term.1);
            }
            visit(option);
            state = usize::from(arc.next);
        }
        40 * stretch.cells.len() as u64
    }
}
