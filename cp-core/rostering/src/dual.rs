//! A lower bound by Lagrangian relaxation of the links and the resources, which leaves a shortest path for each block.
//!
//! The multipliers come of the method of multipliers on convex combinations of paths, with block-coordinate Frank-Wolfe
//! steps for its subproblems (Swoboda and Kolmogorov, 2019). That is in floating point. The bound comes of a separate
//! pass in exact integers, and holds for any multipliers. Once it stalls, the dearest resource of each block is folded
//! into its automaton, for as long as that stays small.

use std::sync::Arc;

use arcwise_structures::rows::{Block, Rows};

use crate::envelope::Envelope;
use crate::fold::fold;
use crate::paths::{Paths, Stretch};
use crate::search::cost_unit;
use crate::{guide, links};

/// The exact pass rounds multipliers to multiples of one over this.
const SCALE: i128 = 1 << 20;
/// With totals below 2^29 and fewer than 2^32 sums, multipliers up to this keep the exact pass within 128 bits.
const MAX_MULTIPLIER: f64 = (1_u64 << 44) as f64;
/// The weight of the quadratic terms, in units of cost; the share of a full step that the multipliers take after a pass;
/// and the weight of a pass in their running mean. These converged fastest on nurse rosters of 4 to 8 weeks.
const FIRST_STIFFNESS: f64 = 10.0;
const MULTIPLIER_STEP: f64 = 0.3;
const MEAN_WEIGHT: f64 = 0.2;
/// The passes between two exact ones, which cost about three each.
const PASSES_PER_PROOF: u32 = 20;
/// A proof stalls if it closes less than this share of the gap. The stiffness then halves, and a stage ends after so many
/// such proofs.
const MIN_PROGRESS: f64 = 0.02;
const STALLS: u32 = 5;
/// The most transitions of all automata after folding, for a pass of a few milliseconds and 24 MiB.
const MAX_TRANSITIONS: usize = 3_000_000;
/// The same for one block, which is folded within one turn.
const MAX_BLOCK_TRANSITIONS: usize = 200_000;

/// A link or a resource.
struct Sum {
    penalty: u32,
    /// The typical amount of a term, by which its stiffness is scaled.
    amount: f64,
    /// Its multiplier, and the running mean of that.
    centre: f64,
    mean: f64,
    /// Its total over the convex combinations, and the slope of its augmented Lagrangian there.
    total: f64,
    slope: f64,
    /// What a full step of the block in hand would add to the total.
    change: f64,
}

/// A convex combination of a block's paths.
struct Mixture {
    /// By option.
    weights: Vec<f64>,
    cost: f64,
    /// The block with some resources folded in, and by resource whether that has been tried.
    folded: Option<Block>,
    is_tried: Vec<bool>,
}

#[derive(Clone, Copy)]
enum Pass {
    /// The first, which takes full steps.
    Start,
    Step,
    /// With the scaled length of the paths so far.
    Proof(i128),
    /// With whether any block has changed so far.
    Fold(bool),
}

pub struct Dual {
    rows: Arc<Rows>,
    envelopes: Vec<Envelope>,
    /// The links, and then the resources of each block.
    sums: Vec<Sum>,
    mixtures: Vec<Mixture>,
    /// `None` once the multipliers have converged.
    pass: Option<Pass>,
    /// The next block of the pass, and its first sum.
    block: usize,
    first_resource: usize,
    passes: u32,
    stalls: u32,
    unit: f64,
    bound: Option<i64>,
    prices: Vec<f64>,
    paths: Paths,
}

impl Dual {
    /// Starts from the multipliers of the links and of each block's resources.
    pub fn new(rows: Arc<Rows>, (of_links, of_resources): (Vec<f64>, Vec<Vec<f64>>)) -> Self {
        let envelopes: Vec<Envelope> = rows.penalties.iter().map(Envelope::new).collect();
        let penalties = rows.links.iter().chain(rows.blocks.iter().flat_map(|block| &block.resources));
        let amounts = rows.blocks.iter().flat_map(|block| guide::typical_amounts(&rows, block));
        let amounts = links::typical_amounts(&rows).into_iter().chain(amounts);
        let multipliers = of_links.into_iter().chain(of_resources.into_iter().flatten());
        let sum = |((&penalty, amount), centre)| Sum {
            penalty,
            amount,
            centre,
            mean: centre,
            total: 0.0,
            slope: centre,
            change: 0.0,
        };
        let mixture = |block: &Block| Mixture {
            weights: vec![0.0; block.options.len()],
            cost: 0.0,
            folded: None,
            is_tried: vec![false; block.resources.len()],
        };
        Self {
            unit: cost_unit(&rows, &envelopes),
            envelopes,
            sums: penalties.zip(amounts).zip(multipliers).map(sum).collect(),
            mixtures: rows.blocks.iter().map(mixture).collect(),
            pass: Some(Pass::Start),
            block: 0,
            first_resource: rows.links.len(),
            passes: 0,
            stalls: 0,
            bound: None,
            prices: vec![0.0; rows.blocks.iter().map(|block| block.options.len()).max().unwrap_or(0)],
            paths: Paths::default(),
            rows,
        }
    }

    /// No feasible rows cost less.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// Whether the bound has stopped rising.
    pub fn is_done(&self) -> bool {
        self.pass.is_none()
    }

    /// Works for about so much, and returns the work done. `target` is the cost of the best known rows.
    pub fn run(&mut self, work: u64, target: i64) -> u64 {
        let (rows, mut done) = (Arc::clone(&self.rows), 0);
        while let Some(pass) = self.pass.filter(|_| done < work) {
            let Some(block) = rows.blocks.get(self.block) else {
                (self.block, self.first_resource) = (0, rows.links.len());
                self.pass = self.end_pass(pass, target);
                done += 100 + 20 * self.sums.len() as u64;
                continue;
            };
            done += match pass {
                Pass::Start | Pass::Step => self.step(block, matches!(pass, Pass::Start)),
                Pass::Proof(length) => {
                    let (own, work) = self.exact_length(block);
                    self.pass = Some(Pass::Proof(length + own));
                    work
                }
                Pass::Fold(_) => self.fold_dearest(block),
            };
            (self.block, self.first_resource) = (self.block + 1, self.first_resource + block.resources.len());
        }
        done
    }

    fn stiffness(&self) -> f64 {
        FIRST_STIFFNESS * self.unit / f64::from(1 << self.stalls)
    }

    /// Moves a block's mixture towards its shortest path, as far as a quadratic bound on the augmented Lagrangian falls.
    fn step(&mut self, block: &Block, is_first: bool) -> u64 {
        let stiffness = self.stiffness();
        let (mixture, (links, resources)) =
            (&mut self.mixtures[self.block], self.sums.split_at_mut(self.first_resource));
        let (resources, mut gap) = (&mut resources[..block.resources.len()], mixture.cost);
        for (option, terms) in block.link_terms.iter().enumerate() {
            self.prices[option] = block.options[option].cost as f64;
            for &(link, amount) in terms {
                let link = &mut links[link as usize];
                self.prices[option] += link.slope * f64::from(amount);
                link.change -= mixture.weights[option] * f64::from(amount);
            }
        }
        let stretch = Stretch::whole(&self.rows, mixture.folded.as_ref().unwrap_or(block));
        let mut work = self.paths.compute(
            &stretch,
            &self.prices,
            &Vec::from_iter(resources.iter().map(|sum| sum.slope)),
        );
        let (mut totals, mut path, mut cost) =
            (vec![0; resources.len()], Vec::new(), self.paths.length(&stretch));
        work += self.paths.trace(&stretch, &mut totals, &mut |option| path.push(option));
        for &(link, amount) in path.iter().flat_map(|&option| &block.link_terms[option]) {
            links[link as usize].change += f64::from(amount);
            cost -= links[link as usize].slope * f64::from(amount);
        }
        for (sum, total) in resources.iter_mut().zip(totals) {
            (sum.change, cost) = (f64::from(total) - sum.total, cost - sum.slope * f64::from(total));
        }
        let mut changes = Vec::with_capacity(block.options.len());
        let touched = block.link_terms.iter().flatten().map(|term| term.0 as usize);
        let mut curvature = 0.0;
        for number in touched.chain(self.first_resource..self.first_resource + block.resources.len()) {
            let sum = &mut self.sums[number];
            let change = std::mem::take(&mut sum.change);
            if change != 0.0 {
                (gap, curvature) =
                    (gap - sum.slope * change, curvature + stiffness * (change / sum.amount).powi(2));
                changes.push((number, change));
            }
        }
        let mut share = if is_first { 1.0 } else { ((gap - cost) / curvature.max(1e-12)).clamp(0.0, 1.0) };
        if share > 0.0 && share < 1.0 {
            // Where a sum has no curvature the bound is too cautious, so a secant step follows.
            let rise = changes.iter().map(|&(number, change)| {
                let sum = &self.sums[number];
                let stiffness = stiffness / (sum.amount * sum.amount);
                change
                    * (self.envelopes[sum.penalty as usize].slope(
                        sum.centre,
                        stiffness,
                        sum.total + 2.0 * share * change,
                    ) - sum.slope)
            });
            share = (2.0 * share * ((gap - cost) / rise.sum::<f64>().max(1e-12)).min(4.0)).min(1.0);
        }
        // Weights are rounded to 0 before they become subnormal, and slow.
        mixture
            .weights
            .iter_mut()
            .for_each(|weight| *weight = if *weight < 1e-9 { 0.0 } else { *weight * (1.0 - share) });
        path.iter().for_each(|&option| mixture.weights[option] += share);
        mixture.cost += share * (cost - mixture.cost);
        for (number, change) in changes {
            let sum = &mut self.sums[number];
            sum.total += share * change;
            if !is_first {
                sum.slope = self.envelopes[sum.penalty as usize].slope(
                    sum.centre,
                    stiffness / (sum.amount * sum.amount),
                    sum.total,
                );
            }
        }
        work + 200 + 12 * block.options.len() as u64
    }

    /// The scaled length of a block's shortest path at the mean multipliers, and the work done.
    fn exact_length(&self, block: &Block) -> (i128, u64) {
        let priced = |cost: i64, terms: &[(u32, i32)], first: usize| {
            let terms =
                terms.iter().map(|term| scaled(self.sums[first + term.0 as usize].mean) * i128::from(term.1));
            i128::from(cost) * SCALE + terms.sum::<i128>()
        };
        let mut effects = vec![0; self.rows.effects.len()];
        for &id in &block.effects {
            let effect = &self.rows.effects[id as usize];
            effects[id as usize] = priced(effect.cost, &effect.usage, self.first_resource);
        }
        let folded = self.mixtures[self.block].folded.as_ref().unwrap_or(block);
        let (mut after, mut before, mut symbols, mut work) = (vec![0], Vec::new(), Vec::new(), effects.len());
        for cell in folded.cells.iter().rev() {
            symbols.clear();
            symbols.resize(cell.layer.symbol_count, i128::MAX);
            for option in cell.options.clone() {
                let choice = folded.options[option];
                let cheapest = &mut symbols[usize::from(choice.symbol)];
                *cheapest = (*cheapest)
                    .min(priced(choice.cost, &block.link_terms[option], 0) + effects[choice.effect as usize]);
            }
            before.clear();
            before.extend((0..cell.layer.state_count()).map(|state| {
                let arcs = cell.layer.from(state).iter();
                let prices = arcs.map(|arc| {
                    symbols[usize::from(arc.symbol)]
                        + effects[arc.effect as usize]
                        + after[usize::from(arc.next)]
                });
                prices.min().expect("every state lies on a path")
            }));
            std::mem::swap(&mut before, &mut after);
            work += 15 * cell.options.len() + 4 * cell.layer.transitions.len();
        }
        (after[0], work as u64)
    }

    /// Folds in the dearest resource that fits, and returns the work done.
    fn fold_dearest(&mut self, block: &Block) -> u64 {
        let (mixture, most) = (
            &mut self.mixtures[self.block],
            (MAX_TRANSITIONS / self.rows.blocks.len()).min(MAX_BLOCK_TRANSITIONS),
        );
        let value = |resource: usize| {
            self.sums[self.first_resource + resource].mean.abs()
                * self.sums[self.first_resource + resource].amount
        };
        let has_limit = |resource: usize| !self.rows.penalties[block.resources[resource] as usize].is_soft();
        let untried = (0..block.resources.len())
            .filter(|&resource| !mixture.is_tried[resource] && has_limit(resource) && value(resource) > 0.0);
        let Some(resource) = untried.max_by(|&a, &b| value(a).total_cmp(&value(b))) else { return 100 };
        mixture.is_tried[resource] = true;
        let Some(folded) = fold(&self.rows, mixture.folded.as_ref().unwrap_or(block), resource, most) else {
            return 30 * most as u64;
        };
        let size: usize = folded.cells.iter().map(|cell| cell.layer.transitions.len()).sum();
        (mixture.folded, self.pass) = (Some(folded), Some(Pass::Fold(true)));
        150 * size as u64
    }

    /// The next pass, if any.
    fn end_pass(&mut self, pass: Pass, target: i64) -> Option<Pass> {
        match pass {
            Pass::Start | Pass::Step => {
                let (stiffness, share) =
                    (self.stiffness(), if matches!(pass, Pass::Start) { 0.0 } else { MULTIPLIER_STEP });
                for sum in &mut self.sums {
                    sum.centre += share * (sum.slope - sum.centre);
                    sum.mean += MEAN_WEIGHT * (sum.slope - sum.mean);
                    sum.slope = self.envelopes[sum.penalty as usize].slope(
                        sum.centre,
                        stiffness / (sum.amount * sum.amount),
                        sum.total,
                    );
                }
                self.passes += 1;
                Some(if self.passes % PASSES_PER_PROOF == 1 { Pass::Proof(0) } else { Pass::Step })
            }
            Pass::Proof(length) => {
                // A piecewise linear function less a linear one is least at a knot.
                let of_sums = self.sums.iter().filter_map(|sum| {
                    let knots = self.rows.penalties[sum.penalty as usize].knots.iter();
                    knots
                        .map(|&(total, cost)| i128::from(cost) * SCALE - scaled(sum.mean) * i128::from(total))
                        .min()
                });
                let value = (length + of_sums.sum::<i128>() + SCALE - 1).div_euclid(SCALE)
                    + i128::from(self.rows.offset);
                let value = value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                let stalls = |bound: i64| {
                    value as f64 - (bound as f64) < MIN_PROGRESS * (target as f64 - bound as f64)
                };
                self.stalls += u32::from(self.bound.is_some_and(stalls));
                self.bound = self.bound.max(Some(value));
                (self.bound < Some(target)).then_some(if self.stalls < STALLS {
                    Pass::Step
                } else {
                    Pass::Fold(false)
                })
            }
            Pass::Fold(has_changed) => {
                // The mixtures may have paths that are gone, so they start afresh.
                self.stalls = 0;
                has_changed.then_some(Pass::Start)
            }
        }
    }
}

fn scaled(multiplier: f64) -> i128 {
    (multiplier.clamp(-MAX_MULTIPLIER, MAX_MULTIPLIER) * SCALE as f64).round() as i128
}
