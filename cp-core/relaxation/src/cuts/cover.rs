//! Cover inequalities of knapsack rows, lifted one item at a time by dynamic programming
//! (Gu, Nemhauser and Savelsbergh, "Lifted cover inequalities for 0-1 integer programs: computation", 1998).

use super::point::{Cuts, Point};
use crate::columns::Term;
use crate::program::INTEGRALITY;
use crate::row::Row;
use crate::simplex::{Entry, sort_by_value};

/// Lifting gives up when the coefficients add up to more, since each step takes time in proportion.
const MAX_PROFIT: usize = 1_000;

#[derive(Clone, Copy)]
struct Item {
    /// 1 if the item is packed.
    term: Term,
    weight: i64,
    value: f64,
}

pub(super) fn separate(point: &Point<'_>, cuts: &mut Cuts) {
    for row in (0..point.slacks.len())
        .filter(|&row| point.is_near(row))
        .map(|row| point.row(row))
        .filter(|row| !row.is_cut && row.terms.len() > 2)
    {
        cuts.work += 2 * row.terms.len() as u64;
        if cuts.is_out_of_work() || row.terms.iter().all(|term| term.1.abs() == 1) {
            continue;
        }
        for (sign, side) in [(-1, row.sides[0]), (1, row.sides[1])] {
            let Some(side) = side else { continue };
            let (items, capacity) = knapsack(point, row, sign, side);
            cuts.work += 10 * row.terms.len() as u64;
            // Two greedy orders: by value alone, and by the value missed for each unit of weight.
            let orders: [fn(&Item) -> f64; 2] =
                [|item| -item.value, |item| (1.0 - item.value) / item.weight as f64];
            let mut last = Vec::new();
            for order in orders {
                if let Some(cover) = find_cover(&items, capacity, order).filter(|cover| *cover != last) {
                    if lift(&items, capacity, &cover, cuts).is_some() {
                        cuts.offer(point.program);
                    }
                    cuts.sum.clear();
                    last = cover;
                }
            }
        }
    }
}

/// `sign * row <= sign * side` with positive weights, and the wide columns at their lightest bounds.
fn knapsack(point: &Point<'_>, row: &Row, sign: i64, side: i64) -> (Vec<Item>, i64) {
    let (program, mut capacity, mut items) = (point.program, sign * side, Vec::new());
    for &(column, coefficient) in &row.terms {
        let (weight, [min, max]) = (sign * coefficient, program.root[column as usize]);
        capacity -= weight * if weight > 0 { min } else { max };
        if program.is_boolean(column) {
            let above = Term { column, factor: 1, shift: -min };
            let term = if weight > 0 { above } else { above.negation() };
            items.push(Item { term, weight: weight.abs(), value: term.value(&program.values) });
        }
    }
    (items, capacity)
}

fn is_full(item: &Item) -> bool {
    item.value > 1.0 - INTEGRALITY
}

/// A minimal set of fractional items that do not fit beside the full ones, in ascending places.
fn find_cover(items: &[Item], capacity: i64, order: fn(&Item) -> f64) -> Option<Vec<usize>> {
    let mut room = capacity - items.iter().filter(|item| is_full(item)).map(|item| item.weight).sum::<i64>();
    let fractional = items.iter().enumerate().filter(|(_, item)| item.value > INTEGRALITY && !is_full(item));
    let mut candidates: Vec<_> = fractional.map(|(place, item)| Entry::new(place, order(item))).collect();
    sort_by_value(&mut candidates);
    let last = candidates.iter().position(|entry| {
        room -= items[entry.at()].weight;
        room < 0
    })?;
    let mut is_in = vec![false; items.len()];
    for place in candidates[..=last].iter().rev().map(|entry| entry.at()) {
        is_in[place] = room + items[place].weight >= 0;
        room += if is_in[place] { 0 } else { items[place].weight };
    }
    Some((0..items.len()).filter(|&place| is_in[place]).collect()).filter(|cover: &Vec<_>| !cover.is_empty())
}

/// By profit, the least weight of a set of the items so far that has at least that profit. It never falls.
struct Table(Vec<i64>);

impl Table {
    fn add(&mut self, profit: usize, weight: i64) -> Option<()> {
        self.0.resize(self.0.len() + profit, i64::MAX);
        for total in (1..self.0.len()).rev() {
            self.0[total] = self.0[total].min(self.0[total.saturating_sub(profit)].saturating_add(weight));
        }
        (self.0.len() <= MAX_PROFIT).then_some(())
    }

    /// The greatest profit within a capacity, or 0 if that is negative.
    fn best(&self, capacity: i64) -> usize {
        self.0.partition_point(|&weight| weight <= capacity).saturating_sub(1)
    }
}

/// Writes the lifted inequality to the cuts' sum. At each step it is valid with the full items that have yet to
/// be lifted packed, and the other such items left out.
fn lift(items: &[Item], capacity: i64, cover: &[usize], cuts: &mut Cuts) -> Option<()> {
    let mut room = capacity - items.iter().filter(|item| is_full(item)).map(|item| item.weight).sum::<i64>();
    let (mut table, mut activity) = (Table(vec![0]), 0.0);
    for item in cover.iter().map(|&place| items[place]) {
        table.add(1, item.weight)?;
        cuts.sum.add_term(1, item.term);
        activity += item.value;
    }
    let mut bound = table.best(room);
    // The other fractional items, then the full ones, then the empty ones, the heaviest of those first.
    let rank = |item: &Item| match item.value {
        value if value <= INTEGRALITY => 2.0 + (item.weight as f64).recip(),
        _ if is_full(item) => 1.0 + (item.weight as f64).recip(),
        value => -value,
    };
    let others = items.iter().enumerate().filter(|entry| cover.binary_search(&entry.0).is_err());
    let mut order: Vec<_> = others.map(|(place, item)| Entry::new(place, rank(item))).collect();
    sort_by_value(&mut order);
    cuts.work += 50 * items.len() as u64;
    for item in order.iter().map(|entry| &items[entry.at()]) {
        let profit = if is_full(item) {
            room += item.weight;
            let profit = table.best(room).saturating_sub(bound);
            bound += profit;
            profit
        } else if item.value <= INTEGRALITY && activity < bound as f64 + INTEGRALITY {
            return None;
        } else {
            bound - table.best(room - item.weight).min(bound)
        };
        if profit > 0 {
            cuts.work += 2 * table.0.len() as u64;
            table.add(profit, item.weight)?;
            if item.value <= INTEGRALITY {
                // No item is left to raise the bound, so greater profits are never asked for.
                table.0.truncate(bound + 1);
            }
            cuts.sum.add_term(profit as i128, item.term);
            activity += profit as f64 * item.value;
        }
    }
    cuts.sum.add_constant(-1, bound as i64);
    Some(())
}
