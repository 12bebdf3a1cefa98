//! A beam search for a cheap path through a block's automaton that keeps the limits of its resources.
//!
//! A label's *rank* is the Lagrangian price of its path so far and of the shortest way on. Ranks never fall along a
//! path, and less a constant they bound the true price. Labels of one state whose main resources agree are merged.
//!
//! Where the block has a row already, one *protected* label at each cell is known to lead to a feasible path by way of
//! the rest of that row. So a narrow beam keeps every local improvement, and never returns a worse path.

use arcwise_base::platform::StopFlag;
use arcwise_structures::rows::{Cell, Transition};

use crate::envelope::conjugate;
use crate::guide::{Guide, TRACKED};
use crate::paths::{Paths, Stretch};
use crate::roster::{Pick, Row, keeps_limits, resource_cost};

#[derive(Clone, Copy, Default)]
struct Label {
    rank: f64,
    /// The Lagrangian price so far.
    price: f64,
    /// A hash of the totals of the main resources, which is linear in them.
    key: u32,
    parent: u32,
    pick: Pick,
}

/// What is fixed during one search.
pub(crate) struct Request<'a> {
    pub(crate) stretch: &'a Stretch<'a>,
    pub(crate) paths: &'a Paths,
    /// The block's row. If it does not exist, the stretch is the whole block.
    pub(crate) row: &'a Row,
    /// By resource, what the row uses outside the stretch.
    pub(crate) outside: &'a [i32],
    pub(crate) width: usize,
    pub(crate) stop: &'a StopFlag,
}

#[derive(Default)]
pub(crate) struct Beam {
    /// Those of all cells so far. The last `live` are those of the cell in hand.
    labels: Vec<Label>,
    live: usize,
    /// For each live label, the total of each resource.
    totals: Vec<i32>,
    next_totals: Vec<i32>,
    candidates: Vec<Label>,
    /// An open hash table of the candidates: the stamp of the cell, and a position.
    slots: Vec<(u32, u32)>,
    stamp: u32,
    /// By effect of the block.
    keys: Vec<u32>,
    tracked_usage: Vec<[i32; TRACKED]>,
    /// By resource.
    limits: Vec<[i32; 2]>,
    /// What the row uses in the part of the stretch that is still to come.
    rest: Vec<i32>,
    sum: Vec<i32>,
    /// The options of the cell in hand, as a linked list for each symbol.
    first_of_symbol: Vec<u32>,
    next_of_symbol: Vec<u32>,
    /// The path found.
    pub(crate) picks: Vec<Pick>,
    pub(crate) work: u64,
}

const END: u32 = u32::MAX;

impl Beam {
    /// Tells whether it has found a path, which is in `picks`. It is no dearer than the row's.
    pub(crate) fn search(&mut self, request: &Request<'_>, guide: &mut Guide) -> bool {
        let Request { stretch, paths, row, .. } = *request;
        let Stretch { rows, block, .. } = *stretch;
        self.prepare(request, guide);
        let multipliers = &guide.multipliers;
        let priced = |totals: &[i32]| {
            totals.iter().zip(multipliers).map(|(&total, m)| f64::from(total) * m).sum::<f64>()
        };
        // The true price of a complete path, from its Lagrangian price and its totals.
        let true_price = |price: f64, totals: &[i32]| {
            keeps_limits(rows, block, totals)
                .then(|| price - priced(totals) + resource_cost(rows, block, totals) as f64)
        };
        let price_of = |cell: usize| {
            let pick = row.picks[cell];
            paths.option_prices[pick.index(block, cell)] + paths.effect_prices[pick.effect as usize]
        };
        let penalties = block.resources.iter().map(|&penalty| &rows.penalties[penalty as usize]);
        let slack: f64 =
            penalties.zip(multipliers).map(|(penalty, &multiplier)| conjugate(penalty, multiplier)).sum();
        let start = priced(request.outside);
        let pick = Pick { next: stretch.first_state, ..Pick::default() };
        self.labels.push(Label {
            rank: start + paths.length(stretch),
            price: start,
            key: 0,
            parent: 0,
            pick,
        });
        // The protected label, the Lagrangian price of the rest of the row, and the true price of both together.
        let (mut protected, mut rest_price, mut best) = (0, 0.0, f64::INFINITY);
        if row.exists() {
            rest_price = stretch.cells.clone().map(price_of).sum();
            best = true_price(start + rest_price, &row.totals).unwrap_or(best);
        }
        let mut cutoff = f64::INFINITY;
        for (step, cell) in stretch.cells.clone().enumerate() {
            let bound = best - slack - 1e-9 * best.abs().min(1e300);
            self.candidates.clear();
            self.expand(request, guide, step, cutoff.min(bound));
            if 2 * self.candidates.len() < request.width && cutoff < bound {
                self.candidates.clear();
                self.expand(request, guide, step, bound);
            }
            cutoff = self.select(request.width, cutoff);
            if row.exists() {
                let (pick, parent) = (row.picks[cell], self.labels[protected]);
                let price = parent.price + price_of(cell);
                let effects = [block.options[pick.index(block, cell)].effect, pick.effect];
                let key = effects
                    .iter()
                    .fold(parent.key, |key, &effect| key.wrapping_add(self.keys[effect as usize]));
                let rank = price + paths.to_go[paths.first_node[step + 1] + usize::from(pick.next)];
                if !self
                    .candidates
                    .iter()
                    .any(|label| label.parent as usize == protected && label.pick == pick)
                {
                    self.candidates.push(Label { rank, price, key, parent: protected as u32, pick });
                }
                let is_child = |label: &Label| label.parent as usize == protected && label.pick == pick;
                protected = self.labels.len() + self.candidates.iter().position(is_child).unwrap_or(0);
                rest_price -= price_of(cell);
                pick.count(rows, block, cell, -1, &mut self.rest);
            }
            if self.candidates.is_empty() || request.width > 64 && request.stop.is_raised() {
                return false;
            }
            self.advance(stretch, cell);
            let state = row.picks.get(cell).map_or(0, |pick| pick.next);
            if row.exists() || cell + 1 == stretch.cells.end {
                let (first, count) = (self.labels.len() - self.live, self.rest.len());
                for (place, label) in self.labels[first..].iter().enumerate() {
                    if label.pick.next != state
                        || label.price + rest_price + slack >= best
                        || first + place == protected
                    {
                        continue;
                    }
                    self.sum.clear();
                    self.sum.extend(
                        self.totals[place * count..].iter().zip(&self.rest).map(|(own, rest)| own + rest),
                    );
                    self.work += 10 + 6 * count as u64;
                    if let Some(price) =
                        true_price(label.price + rest_price, &self.sum).filter(|&price| price < best)
                    {
                        (protected, best) = (first + place, price);
                    }
                }
            }
        }
        self.picks.clear();
        while protected != 0 {
            self.picks.push(self.labels[protected].pick);
            protected = self.labels[protected].parent as usize;
        }
        self.picks.reverse();
        !self.picks.is_empty()
    }

    fn prepare(&mut self, request: &Request<'_>, guide: &mut Guide) {
        let Stretch { rows, block, .. } = *request.stretch;
        let penalty = |resource: usize| &rows.penalties[block.resources[resource] as usize];
        let count = block.resources.len();
        self.limits.clear();
        self.limits.extend((0..count).map(|resource| penalty(resource).limits()));
        // The main resources are those of which less is not always better, and the dearest of the others.
        let is_two_sided = |resource: usize| self.limits[resource][0] > 0 || !penalty(resource).is_flat();
        let value = |resource: usize| guide.multipliers[resource] * guide.amounts[resource];
        let dearest = (0..count).filter(|&resource| !is_two_sided(resource) && value(resource) > 0.0);
        let dearest = dearest.max_by(|&a, &b| value(a).total_cmp(&value(b)));
        self.keys.resize(rows.effects.len(), 0);
        self.tracked_usage.resize(rows.effects.len(), [0; TRACKED]);
        for &effect in &block.effects {
            let usage = rows.effects[effect as usize].usage.iter();
            let main = usage.filter(|term| is_two_sided(term.0 as usize) || Some(term.0 as usize) == dearest);
            self.keys[effect as usize] = main.fold(0, |key: u32, &(resource, amount)| {
                let mixed = (resource + 1).wrapping_mul(0x9E37_79B1);
                key.wrapping_add(
                    ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) | 1).wrapping_mul(amount as u32),
                )
            });
            self.tracked_usage[effect as usize] = guide.tracked_usage(rows, effect);
        }
        self.work += guide.prepare(request.stretch, &request.paths.first_node, &self.tracked_usage);
        self.work += 200 + 20 * (block.effects.len() + count) as u64;
        self.labels.clear();
        self.live = 1;
        self.totals.clear();
        self.totals.extend(request.outside);
        self.rest.clear();
        self.rest.extend(request.row.totals.iter().zip(request.outside).map(|(all, outside)| all - outside));
        self.rest.resize(count, 0);
    }

    /// Links the options of each symbol.
    fn list_options(&mut self, stretch: &Stretch<'_>, cell: &Cell) {
        self.first_of_symbol.clear();
        self.first_of_symbol.resize(cell.layer.symbol_count, END);
        self.next_of_symbol.clear();
        for (option, choice) in (0..).zip(&stretch.block.options[cell.options.clone()]) {
            self.next_of_symbol
                .push(std::mem::replace(&mut self.first_of_symbol[usize::from(choice.symbol)], option));
        }
    }

    /// Makes a candidate of each extension of a live label whose rank is below `cutoff`.
    fn expand(&mut self, request: &Request<'_>, guide: &Guide, step: usize, cutoff: f64) {
        let Request { stretch, paths, .. } = *request;
        let cell = &stretch.block.cells[stretch.cells.start + step];
        self.list_options(stretch, cell);
        let size = (2 * self.live * (cell.options.len() + 1)).next_power_of_two();
        if self.slots.len() < size || self.stamp == u32::MAX {
            (self.slots, self.stamp) = (vec![(0, 0); size.max(self.slots.len())], 0);
        }
        self.stamp += 1;
        let (first, count) = (self.labels.len() - self.live, self.limits.len());
        let (after, symbol_prices) =
            (paths.first_node[step + 1], &paths.symbol_prices[paths.first_symbol[step]..]);
        let (choices, prices) =
            (&stretch.block.options[cell.options.clone()], &paths.option_prices[cell.options.clone()]);
        let mut work = 20 + 2 * choices.len();
        for place in 0..self.live {
            let label = self.labels[first + place];
            if label.rank >= cutoff {
                continue;
            }
            let arcs = cell.layer.from(usize::from(label.pick.next));
            work += 8 + 3 * arcs.len();
            for &Transition { symbol, next, effect } in arcs {
                let node = after + usize::from(next);
                let (price, to_go) = (label.price + paths.effect_prices[effect as usize], paths.to_go[node]);
                if price + to_go + symbol_prices[usize::from(symbol)] >= cutoff {
                    continue;
                }
                let mut link = self.first_of_symbol[usize::from(symbol)];
                while link != END {
                    let option = link as usize;
                    link = self.next_of_symbol[option];
                    let (price, effects) =
                        (price + prices[option], [effect as usize, choices[option].effect as usize]);
                    work += 3;
                    if price + to_go >= cutoff {
                        continue;
                    }
                    work += 22;
                    let totals = &self.totals[place * count..][..count];
                    let can_reach = guide.tracked.iter().enumerate().all(|(tracked, &resource)| {
                        let used =
                            self.tracked_usage[effects[0]][tracked] + self.tracked_usage[effects[1]][tracked];
                        let [least, most] = guide.reach[node * guide.tracked.len() + tracked];
                        let (total, [min, max]) = (totals[resource] + used, self.limits[resource]);
                        total + least <= max && total + most >= min
                    });
                    let fits = |effect: usize| {
                        let mut usage = stretch.rows.effects[effect].usage.iter();
                        usage.all(|term| totals[term.0 as usize] + term.1 <= self.limits[term.0 as usize][1])
                    };
                    if can_reach && fits(effects[0]) && fits(effects[1]) {
                        let key =
                            label.key.wrapping_add(self.keys[effects[0]]).wrapping_add(self.keys[effects[1]]);
                        let pick = Pick { option: option as u16, next, effect };
                        self.offer(Label {
                            rank: price + to_go,
                            price,
                            key,
                            parent: (first + place) as u32,
                            pick,
                        });
                    }
                }
            }
        }
        self.work += work as u64;
    }

    /// Adds a candidate, or merges it with the one of its state and key.
    #[inline]
    fn offer(&mut self, label: Label) {
        let mask = self.slots.len() - 1;
        let hash =
            (label.key ^ u32::from(label.pick.next).wrapping_mul(0x2545_F491)).wrapping_mul(0x9E37_79B1);
        let mut slot = (hash >> 12) as usize & mask;
        while self.slots[slot].0 == self.stamp {
            let other = &mut self.candidates[self.slots[slot].1 as usize];
            if other.key == label.key && other.pick.next == label.pick.next {
                if label.rank < other.rank {
                    *other = label;
                }
                return;
            }
            slot = (slot + 1) & mask;
        }
        // The table can fill only where a state has many transitions on one symbol.
        if self.candidates.len() < mask {
            self.slots[slot] = (self.stamp, self.candidates.len() as u32);
            self.candidates.push(label);
        }
    }

    /// Keeps the best candidates, and returns a rank that about as many will stay below at the next cell.
    fn select(&mut self, width: usize, cutoff: f64) -> f64 {
        let least = self.candidates.iter().map(|label| label.rank).fold(f64::INFINITY, f64::min);
        if self.candidates.len() <= width {
            return if least < cutoff { cutoff + 0.5 * (cutoff - least) } else { f64::INFINITY };
        }
        self.work += 12 * self.candidates.len() as u64;
        let most = self.candidates.select_nth_unstable_by(width, |a, b| a.rank.total_cmp(&b.rank)).1.rank;
        self.candidates.truncate(width);
        most + 0.25 * (most - least) + 1e-9 * most.abs()
    }

    /// Makes the candidates the live labels.
    fn advance(&mut self, stretch: &Stretch<'_>, cell: usize) {
        let (first, count) = (self.labels.len() - self.live, self.limits.len());
        self.next_totals.clear();
        for label in &self.candidates {
            let start = self.next_totals.len();
            self.next_totals
                .extend_from_slice(&self.totals[(label.parent as usize - first) * count..][..count]);
            label.pick.count(stretch.rows, stretch.block, cell, 1, &mut self.next_totals[start..]);
        }
        std::mem::swap(&mut self.totals, &mut self.next_totals);
        self.live = self.candidates.len();
        self.labels.extend_from_slice(&self.candidates);
        self.work += 40 + (self.live * (15 + count / 4)) as u64;
    }
}
