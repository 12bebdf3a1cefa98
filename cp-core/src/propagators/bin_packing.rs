//! Bin packing with loads (Shaw, "A constraint for bin packing", 2004). Under clause learning each load is a sum.

use super::linear::install_weighted_count;
use crate::domain::{Events, ones};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Install, Mode, Progress, Propagation, Propagator, Setup, no_reason,
};
use crate::state::RevArray;
use crate::view::{Affine, View};

/// Every item's bin is in range; that, and the total of the loads, is posted beside this.
#[derive(Clone, Default)]
pub(crate) struct BinPacking {
    /// The bin and the size of each item, largest first.
    items: Vec<(Affine, i64)>,
    loads: Vec<Affine>,
    /// Per bin, what is packed, and the sizes and positions of what may still be.
    packed: Vec<i64>,
    candidates: Vec<(Vec<i64>, Vec<u32>)>,
    /// Per bin, the two sums and the load's bounds when it was last examined.
    examined: RevArray<i64>,
    /// The sizes of a relaxed problem with no bin begun.
    loose: Vec<i64>,
}

impl BinPacking {
    pub(crate) fn new(mut items: Vec<(Affine, i64)>, loads: Vec<Affine>) -> Self {
        items.retain(|item| item.1 > 0);
        items.sort_by_key(|item| -item.1);
        Self { items, loads, ..Self::default() }
    }
}

impl Install for BinPacking {
    fn install(&self, compiler: &mut Compiler) {
        if compiler.mode() != Mode::Learning {
            return compiler.propagator(self.clone());
        }
        for (bin, &load) in (0..).zip(&self.loads) {
            install_weighted_count(
                compiler,
                self.items.iter().map(|&(item, size)| (size, item.equals(bin))),
                load,
            );
        }
    }
}

/// If no subset of `count` descending sizes with the given `total` can be seen to sum to `least..=most`,
/// two sums that nothing lies between: one below that range and one above it.
#[inline]
fn gap_around(
    size: impl Fn(usize) -> i64,
    count: usize,
    total: i64,
    least: i64,
    most: i64,
) -> Option<(i64, i64)> {
    if least <= 0 || most >= total || least > total {
        return None;
    }
    let from_end = |position: usize| size(count - 1 - position);
    let (mut small_sum, mut small) = (0, 0);
    while small_sum + from_end(small) < least {
        small_sum += from_end(small);
        small += 1;
    }
    // The largest and the smallest items together stay below the range; the next lot of one more lies above it.
    let (mut large_sum, mut large, mut next_lot) = (0, 0, from_end(small));
    while large_sum < least && next_lot <= most {
        large_sum += size(large);
        large += 1;
        if large_sum < least {
            small -= 1;
            (next_lot, small_sum) = (next_lot + from_end(small), small_sum - from_end(small));
            while large_sum + small_sum >= least {
                small -= 1;
                (next_lot, small_sum) =
                    (next_lot + from_end(small) - from_end(small + large + 1), small_sum - from_end(small));
            }
        }
    }
    (large_sum < least).then_some((large_sum + small_sum, next_lot))
}

impl BinPacking {
    fn tally<E: Engine>(&mut self, engine: &E) {
        self.packed.fill(0);
        for (sizes, positions) in &mut self.candidates {
            sizes.clear();
            positions.clear();
        }
        self.loose.clear();
        for (position, &(bin, size)) in self.items.iter().enumerate() {
            if let Some(packed) = engine.value(bin).and_then(|bin| self.packed.get_mut(bin as usize)) {
                *packed += size;
                continue;
            }
            self.loose.push(size);
            for (base, block) in (0..).step_by(64).zip(self.candidates.chunks_mut(64)) {
                for bit in ones(engine.window(bin, base)) {
                    if let Some((sizes, positions)) = block.get_mut(bit as usize) {
                        sizes.push(size);
                        positions.push(position as u32);
                    }
                }
            }
        }
    }

    fn examine<E: Engine>(&self, engine: &mut E, bin: usize) -> Result<(), Conflict> {
        let (load, packed, (sizes, positions)) = (self.loads[bin], self.packed[bin], &self.candidates[bin]);
        let (total, count) = (sizes.iter().sum::<i64>(), sizes.len());
        engine.set_bounds(load, (packed, packed + total), no_reason, no_reason)?;
        let state = [packed, total, engine.min(load), engine.max(load)];
        if (0..4).all(|part| engine.get(self.examined.at(4 * bin + part)) == state[part]) {
            return Ok(());
        }
        (0..4).for_each(|part| engine.set(self.examined.at(4 * bin + part), state[part]));
        let gap_at = |sum: i64| gap_around(|position| sizes[position], count, total, sum, sum);
        let least = gap_at(state[2] - packed).map_or(state[2] - packed, |gap| gap.1);
        let most = gap_at(state[3] - packed).map_or(state[3] - packed, |gap| gap.0);
        engine.set_bounds(load, (packed + least, packed + most), no_reason, no_reason)?;
        let mut verdict = (false, false);
        for (skipped, (&size, &position)) in sizes.iter().zip(positions).enumerate() {
            if skipped == 0 || sizes[skipped - 1] != size {
                let (other, rest) =
                    (|position: usize| sizes[position + usize::from(position >= skipped)], total - size);
                let is_out_of_reach = |least: i64, most: i64| {
                    most < 0 || least > rest || gap_around(other, count - 1, rest, least, most).is_some()
                };
                verdict = (is_out_of_reach(least - size, most - size), is_out_of_reach(least, most));
            }
            let item = self.items[position as usize].0;
            if verdict.0 {
                engine.remove(item, bin as i64, no_reason)?;
            }
            if verdict.1 {
                engine.fix(item, bin as i64, no_reason)?;
            }
        }
        Ok(())
    }

    /// Martello and Toth's bound L2, with what each bin holds or lacks counted as one item.
    fn needs_more_bins<E: Engine>(&mut self, engine: &E) -> bool {
        let capacity = self.loads.iter().map(|&load| engine.max(load)).max().unwrap_or(0);
        let begun =
            self.loads.iter().zip(&self.packed).map(|(&load, packed)| packed + capacity - engine.max(load));
        self.loose.extend(begun.filter(|&size| size > 0));
        self.loose.sort_unstable();
        let (small, large) = self.loose.split_at(self.loose.partition_point(|&size| 2 * size <= capacity));
        let Some(free_bins) = self.loads.len().checked_sub(large.len()) else { return true };
        let (mut volume, mut room) = (0, i128::from(capacity) * free_bins as i128);
        let mut sharing = large.iter().peekable();
        // Each threshold counts the small items of at least that size, and the room that can take one.
        small.iter().rev().any(|&size| {
            while let Some(partner) = sharing.next_if(|&&partner| partner + size <= capacity) {
                room += i128::from(capacity - partner);
            }
            volume += i128::from(size);
            volume > room
        })
    }
}

impl Propagator for BinPacking {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for &(bin, _) in &self.items {
            setup.watch(bin, Events::ANY);
        }
        setup.watch_all(&self.loads, Events::BOUNDS);
        setup.set_cost(Cost::Quadratic);
        let (items, bins) = (self.items.len(), self.loads.len());
        (self.packed, self.loose) = (vec![0; bins], Vec::with_capacity(items + bins));
        self.candidates = (0..bins).map(|_| (Vec::with_capacity(items), Vec::with_capacity(items))).collect();
        self.examined = setup.reversible_array(std::iter::repeat_n(-1, 4 * bins));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        self.tally(engine);
        for bin in 0..self.loads.len() {
            self.examine(engine, bin)?;
        }
        if engine.change_count() == 0 && self.needs_more_bins(engine) {
            return Err(engine.fail(no_reason));
        }
        Ok(Progress::NoFixpoint)
    }
}
