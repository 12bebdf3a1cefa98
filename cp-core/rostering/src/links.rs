//! The totals of the links, and the prices that they put on options.

use std::ops::Range;

use arcwise_structures::rows::{Block, Rows};

use crate::envelope::Envelope;
use crate::parameters::Parameters;
use crate::roster::Row;

/// The factor on a hard link's weight after a sweep that leaves it violated, and the most that the weight may reach.
const WEIGHT_GROWTH: f64 = 1.2;
const MAX_WEIGHT: f64 = 1e12;

#[derive(Clone)]
struct Link {
    total: i32,
    penalty: u32,
    multiplier: f64,
    /// The weight of the quadratic term of the augmented Lagrangian.
    stiffness: f64,
    /// The mean amount of its terms.
    amount: f64,
    /// A factor on the stiffness and on the price of a violation, which grows while a hard link is violated.
    weight: f64,
}

pub(crate) struct Links {
    links: Vec<Link>,
    /// Those that the episode in hand can change.
    active: Vec<u32>,
    /// What a violation by a typical amount costs before any weight has grown.
    pub(crate) hard_cost: f64,
    pub(crate) cost: i64,
    /// The number of links whose totals are forbidden.
    pub(crate) violated: usize,
}

impl Links {
    /// For no rows yet.
    pub(crate) fn new(rows: &Rows, hard_cost: f64) -> Self {
        let link = |(&penalty, amount)| Link {
            total: 0,
            penalty,
            multiplier: 0.0,
            stiffness: 0.0,
            amount,
            weight: 1.0,
        };
        let penalties = rows.links.iter().map(|&penalty| &rows.penalties[penalty as usize]);
        Self {
            links: rows.links.iter().zip(typical_amounts(rows)).map(link).collect(),
            active: Vec::new(),
            hard_cost,
            cost: penalties.clone().map(|penalty| penalty.cost(0)).sum(),
            violated: penalties.filter(|penalty| penalty.violation(0) > 0).count(),
        }
    }

    pub(crate) fn multipliers(&self) -> Vec<f64> {
        self.links.iter().map(|link| link.multiplier).collect()
    }

    /// Adds the terms of an option so many times.
    pub(crate) fn count(&mut self, rows: &Rows, terms: &[(u32, i32)], times: i32) {
        for &(link, amount) in terms {
            let link = &mut self.links[link as usize];
            let (penalty, old) = (&rows.penalties[link.penalty as usize], link.total);
            link.total += times * amount;
            self.cost += penalty.cost(link.total) - penalty.cost(old);
            self.violated += usize::from(penalty.violation(link.total) > 0);
            self.violated -= usize::from(penalty.violation(old) > 0);
        }
    }

    /// Starts an episode on some cells of each block, and returns the work done.
    pub(crate) fn activate(&mut self, rows: &Rows, cells: &[Range<usize>]) -> u64 {
        let (mut is_active, mut work) = (vec![false; self.links.len()], self.links.len());
        for (block, cells) in rows.blocks.iter().zip(cells) {
            for option in block.cells[cells.clone()].iter().flat_map(|cell| cell.options.clone()) {
                block.link_terms[option].iter().for_each(|term| is_active[term.0 as usize] = true);
                work += 4;
            }
        }
        self.active =
            (0..).zip(is_active).filter_map(|(link, is_active)| is_active.then_some(link)).collect();
        // A link that was hard to meet is likely to be so again.
        self.active
            .iter()
            .for_each(|&link| self.links[link as usize].weight = self.links[link as usize].weight.sqrt());
        work as u64
    }

    /// Sets the stiffness for a point of the episode, from 0 to 1. Returns the work done.
    pub(crate) fn stiffen(
        &mut self,
        rows: &Rows,
        envelopes: &[Envelope],
        parameters: &Parameters,
        unit: f64,
        progress: f64,
    ) -> u64 {
        let first = parameters.first_stiffness * unit;
        for &link in &self.active {
            let link = &mut self.links[link as usize];
            let mut cost = envelopes[link.penalty as usize].steepness * link.amount;
            if !rows.penalties[link.penalty as usize].is_soft() {
                cost = cost.max(self.hard_cost);
            }
            let last = (parameters.last_stiffness * cost).max(first);
            link.stiffness =
                link.weight * first * (last / first).powf(progress * progress) / (link.amount * link.amount);
        }
        60 * self.active.len() as u64
    }

    /// Moves the multipliers by a share of the step of the method of multipliers.
    pub(crate) fn step(&mut self, envelopes: &[Envelope], share: f64) {
        for &link in &self.active {
            let link = &mut self.links[link as usize];
            let envelope = &envelopes[link.penalty as usize];
            link.multiplier = envelope.slope(link.multiplier, share * link.stiffness, link.total.into());
        }
    }

    pub(crate) fn raise_weights(&mut self, rows: &Rows) {
        for &link in &self.active {
            let link = &mut self.links[link as usize];
            if rows.penalties[link.penalty as usize].violation(link.total) > 0 {
                link.weight = (link.weight * WEIGHT_GROWTH).min(MAX_WEIGHT);
            }
        }
    }

    /// Adds to the price of each option of a cell what it would add to the links in place of the row's option: to
    /// their augmented Lagrangian if there are envelopes, and otherwise to their true costs and weighted violations.
    #[inline]
    pub(crate) fn price(
        &mut self,
        rows: &Rows,
        envelopes: Option<&[Envelope]>,
        (block, row, cell): (&Block, &Row, usize),
        prices: &mut [f64],
    ) {
        let own = row.picks.get(cell).map_or(&[][..], |pick| &block.link_terms[pick.index(block, cell)]);
        own.iter().for_each(|term| self.links[term.0 as usize].total -= term.1);
        for option in block.cells[cell].options.clone() {
            for &(link, amount) in &block.link_terms[option] {
                let link = &self.links[link as usize];
                prices[option] += if let Some(envelopes) = envelopes {
                    let middle = f64::from(link.total) + 0.5 * f64::from(amount);
                    f64::from(amount)
                        * envelopes[link.penalty as usize].slope(link.multiplier, link.stiffness, middle)
                } else {
                    let (penalty, total) = (&rows.penalties[link.penalty as usize], link.total + amount);
                    let violation = f64::from(penalty.violation(total) - penalty.violation(link.total));
                    (penalty.cost(total) - penalty.cost(link.total)) as f64
                        + violation / link.amount * link.weight * self.hard_cost
                };
            }
        }
        own.iter().for_each(|term| self.links[term.0 as usize].total += term.1);
    }
}

/// By link, the mean amount of its terms.
pub(crate) fn typical_amounts(rows: &Rows) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); rows.links.len()];
    for &(link, amount) in rows.blocks.iter().flat_map(|block| block.link_terms.iter().flatten()) {
        let sum = &mut sums[link as usize];
        *sum = (sum.0 + f64::from(amount), sum.1 + 1.0);
    }
    sums.into_iter().map(|(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect()
}
