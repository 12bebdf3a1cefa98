//! What the beam knows of one block's resources: their multipliers, and how much of them the rest of a path can use.

use std::ops::Range;

use arcwise_structures::rows::{Block, Rows};

use crate::envelope::Envelope;
use crate::paths::Stretch;

/// The most resources whose remaining use is tabulated by state. Each takes 8 bytes a state.
pub(crate) const TRACKED: usize = 2;

/// A multiplier's step grows while its direction holds, and shrinks when it turns (Riedmiller and Braun, RPROP, 1993).
const STEP_GROWTH: f64 = 1.3;
const STEP_DECAY: f64 = 0.6;
/// The first step and the range of all, in units of cost. A smaller first step doubled the time to a year's first roster.
const FIRST_STEP: f64 = 3.0;
const MIN_STEP: f64 = 0.1;
const MAX_STEP: f64 = 1e6;

pub(crate) struct Guide {
    /// By resource.
    pub(crate) multipliers: Vec<f64>,
    /// By resource: the signed size of the last step, in units of cost, and the typical amount of an effect.
    steps: Vec<f64>,
    pub(crate) amounts: Vec<f64>,
    /// The resources with a lower limit come first, since a path cannot tell from its own use that it will miss one.
    pub(crate) tracked: Vec<usize>,
    /// For each state of the stretch, as in `Paths::to_go`, and each tracked resource: the least and most still to use.
    pub(crate) reach: Vec<[i32; 2]>,
    /// The cells and the last state that `reach` holds for.
    reach_of: (Range<usize>, u16),
}

impl Guide {
    pub(crate) fn new(rows: &Rows, block: &Block) -> Self {
        let count = block.resources.len();
        let has_minimum =
            |&resource: &usize| rows.penalties[block.resources[resource] as usize].limits()[0] > 0;
        Self {
            multipliers: vec![0.0; count],
            steps: vec![FIRST_STEP; count],
            amounts: typical_amounts(rows, block),
            tracked: (0..count).filter(has_minimum).take(TRACKED).collect(),
            reach: Vec::new(),
            reach_of: (0..0, 0),
        }
    }

    /// A subgradient step, from the totals of a shortest path.
    pub(crate) fn step(&mut self, block: &Block, envelopes: &[Envelope], totals: &[i32], cost_unit: f64) {
        for (resource, &total) in totals.iter().enumerate() {
            let envelope = &envelopes[block.resources[resource] as usize];
            let (multiplier, amount) = (&mut self.multipliers[resource], self.amounts[resource]);
            let excess = envelope.excess(*multiplier, total.into());
            let step = &mut self.steps[resource];
            let size = step.abs() * if excess * *step > 0.0 { STEP_GROWTH } else { STEP_DECAY };
            let size = if excess == 0.0 { step.abs() } else { size.clamp(MIN_STEP, MAX_STEP) };
            *step = size.copysign(excess);
            let stiffness = size * cost_unit / (amount * excess.abs().max(amount));
            *multiplier = envelope.slope(*multiplier, stiffness, total.into());
        }
    }

    /// The amount of each tracked resource in an effect.
    pub(crate) fn tracked_usage(&self, rows: &Rows, effect: u32) -> [i32; TRACKED] {
        let mut amounts = [0; TRACKED];
        for &(resource, amount) in &rows.effects[effect as usize].usage {
            if let Some(place) = self.tracked.iter().position(|&other| other == resource as usize) {
                amounts[place] = amount;
            }
        }
        amounts
    }

    /// Makes `reach` hold for a stretch, given `tracked_usage` by effect. Returns the work done.
    pub(crate) fn prepare(
        &mut self,
        stretch: &Stretch<'_>,
        first_node: &[usize],
        usage: &[[i32; TRACKED]],
    ) -> u64 {
        let (key, count) = ((stretch.cells.clone(), stretch.last_state), self.tracked.len());
        if self.reach_of == key || count == 0 {
            return 0;
        }
        self.reach_of = key;
        const NONE: [i32; 2] = [1 << 30, -(1 << 30)];
        let end = first_node[stretch.cells.len()];
        self.reach.clear();
        self.reach.resize((end + stretch.state_count(stretch.cells.end)) * count, NONE);
        self.reach[(end + usize::from(stretch.last_state)) * count..][..count].fill([0, 0]);
        let (mut of_symbols, mut work) = (Vec::new(), 0);
        for (step, cell) in stretch.block.cells[stretch.cells.clone()].iter().enumerate().rev() {
            for (place, _) in self.tracked.iter().enumerate() {
                let amount_of = |effect: u32| usage[effect as usize][place];
                of_symbols.clear();
                of_symbols.resize(cell.layer.symbol_count, NONE);
                for choice in &stretch.block.options[cell.options.clone()] {
                    let (range, amount) =
                        (&mut of_symbols[usize::from(choice.symbol)], amount_of(choice.effect));
                    *range = [range[0].min(amount), range[1].max(amount)];
                }
                for state in 0..cell.layer.state_count() {
                    let mut range = NONE;
                    for arc in cell.layer.from(state) {
                        let after =
                            self.reach[(first_node[step + 1] + usize::from(arc.next)) * count + place];
                        let (own, amount) = (of_symbols[usize::from(arc.symbol)], amount_of(arc.effect));
                        if after != NONE && own != NONE {
                            range = [
                                range[0].min(after[0] + own[0] + amount),
                                range[1].max(after[1] + own[1] + amount),
                            ];
                        }
                    }
                    self.reach[(first_node[step] + state) * count + place] = range;
                }
                work += 4 * cell.layer.transitions.len() + 4 * cell.options.len();
            }
        }
        work as u64
    }
}

/// By resource, the mean amount of the effects that use it.
pub(crate) fn typical_amounts(rows: &Rows, block: &Block) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); block.resources.len()];
    for &(resource, amount) in block.effects.iter().flat_map(|&effect| &rows.effects[effect as usize].usage) {
        let sum = &mut sums[resource as usize];
        *sum = (sum.0 + f64::from(amount), sum.1 + 1.0);
    }
    sums.into_iter().map(|(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect()
}
