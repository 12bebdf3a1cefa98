//! Bin packing with loads (Shaw, "A constraint for bin packing", 2004).

mod gaps;

use self::gaps::gap_around;
use crate::domain::{Events, Store, full_words, ones};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::sorting::sort_by_key;
use crate::state::RevArray;
use crate::view::{Affine, View};

/// Every item's bin is in range; that, and the total of the loads, is posted beside this.
#[derive(Clone, Default)]
pub struct BinPacking {
    /// The bin and the size of each item, largest first.
    items: Vec<(Affine, i64)>,
    loads: Vec<Affine>,
    /// Whether each run compares all items and loads with what it last saw, and so may be skipped.
    rereads_all: bool,
    /// Per item, a bitset of the bins that count it as a candidate.
    counted: RevArray<u64>,
    /// Per bin, a bitset of its candidates. One more holds the items that are not yet packed.
    candidates: RevArray<u64>,
    /// Per bin, the total size of the items that are fixed to it.
    packed: RevArray<i64>,
    /// Per bin, the two bounds of the load when it was last examined.
    examined: RevArray<i64>,
    /// A bit for each bin to examine in this run.
    due: Vec<u64>,
    /// Room for the sizes of some items, and their positions.
    sizes: Vec<i64>,
    positions: Vec<u32>,
    /// Room for the sums of the candidates before each one.
    sums: Vec<u128>,
}

impl BinPacking {
    pub fn new(mut items: Vec<(Affine, i64)>, loads: Vec<Affine>, rereads_all: bool) -> Self {
        items.retain(|item| item.1 > 0);
        sort_by_key(&mut items, |item| -item.1);
        Self { items, loads, rereads_all, ..Self::default() }
    }
}

impl BinPacking {
    fn item_words(&self) -> usize {
        self.items.len().div_ceil(64)
    }

    /// Takes an item from the candidates of a bin, or from the loose items.
    #[inline(always)]
    fn strike<E: Engine>(&self, engine: &mut E, list: usize, item: usize) {
        let cell = self.candidates.at(list * self.item_words() + item / 64);
        engine.set(cell, engine.get(cell) & !(1 << (item % 64)));
    }

    /// Catches up with the domain of one item.
    #[inline(always)]
    fn follow<E: Engine>(&mut self, engine: &mut E, item: usize) {
        let ((x, size), words) = (self.items[item], self.due.len());
        let chosen = engine.value(x);
        for word in 0..words {
            let cell = self.counted.at(item * words + word);
            let left = if chosen.is_some() { 0 } else { engine.window(x, 64 * word as i64) };
            let lost = engine.get(cell) & !left;
            if lost == 0 {
                continue;
            }
            engine.set(cell, engine.get(cell) & left);
            self.due[word] |= lost;
            for bin in ones(lost).map(|bit| 64 * word + bit as usize) {
                self.strike(engine, bin, item);
                if chosen == Some(bin as i64) {
                    engine.set(self.packed.at(bin), engine.get(self.packed.at(bin)) + size);
                    self.strike(engine, self.loads.len(), item);
                }
            }
        }
    }

    /// Lists the candidates of a bin, or the loose items, largest first. Returns their number and total.
    #[inline(always)]
    fn gather(&mut self, store: &Store, list: usize) -> (usize, i64) {
        let (words, mut count, mut total) = (self.item_words(), 0, 0);
        for word in 0..words {
            for bit in ones(store.get(self.candidates.at(list * words + word))) {
                let item = 64 * word + bit as usize;
                (self.sizes[count], self.positions[count]) = (self.items[item].1, item as u32);
                (count, total) = (count + 1, total + self.items[item].1);
            }
        }
        (count, total)
    }

    /// Names the items that are in a bin, those that are kept out of it, and the bounds of its load.
    fn explain_bin(&self, why: &mut Why<'_>, bin: usize) {
        why.bounds_of(self.loads[bin]);
        for is_here in self.items.iter().map(|item| item.0.equals(bin as i64)) {
            if why.entails(is_here) {
                why.push(is_here);
            } else if why.refutes(is_here) {
                why.push(!is_here);
            }
        }
    }

    /// Bounds the load of a bin by the sums that its candidates can reach, and packs or rejects the candidates
    /// without or with which none of those sums fits.
    fn examine<E: Engine>(&mut self, engine: &mut E, bin: usize) -> Result<(), Conflict> {
        let (load, packed) = (self.loads[bin], engine.get(self.packed.at(bin)));
        let (count, total) = self.gather(engine, bin);
        let reason = |why: &mut Why<'_>| self.explain_bin(why, bin);
        engine.set_bounds(load, (packed, packed + total), reason, reason)?;
        if count == 0 {
            return Ok(());
        }
        let (least, most) = (engine.min(load) - packed, engine.max(load) - packed);
        if most < i64::from(u128::BITS) {
            return self.examine_sums(engine, bin, count, (least, most));
        }
        let reason = |why: &mut Why<'_>| self.explain_bin(why, bin);
        let (sizes, positions) = (&self.sizes[..count], &self.positions[..count]);
        let gap_at = |sum: i64| gap_around(|position| sizes[position], count, total, sum, sum);
        let raised = gap_at(least).map_or(least, |gap| gap.1);
        let lowered =
            if least == most && raised == least { most } else { gap_at(most).map_or(most, |gap| gap.0) };
        engine.set_bounds(load, (packed + raised, packed + lowered), reason, reason)?;
        // A bound that has moved brings another look.
        engine.set(self.examined.at(2 * bin), packed + least);
        engine.set(self.examined.at(2 * bin + 1), packed + most);
        if (raised, lowered) != (least, most) {
            return Ok(());
        }
        if least == total || most == 0 {
            // All that is left goes in, or none of it.
            return positions.iter().try_for_each(|&position| {
                let is_here = self.items[position as usize].0.equals(bin as i64);
                engine.enforce(if most == 0 { !is_here } else { is_here }, reason)
            });
        }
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
                engine.remove(item, bin as i64, reason)?;
            }
            if verdict.1 {
                engine.fix(item, bin as i64, reason)?;
            }
        }
        Ok(())
    }

    /// The same for a bin with little room, exactly: the sums that the `count` candidates can reach are the bits of
    /// a word (Trick, "A dynamic programming approach for consistency and propagation for knapsack constraints", 2003).
    #[inline(always)]
    fn examine_sums<E: Engine>(
        &mut self,
        engine: &mut E,
        bin: usize,
        count: usize,
        (least, most): (i64, i64),
    ) -> Result<(), Conflict> {
        let too_large = self.sizes[..count].iter().take_while(|&&size| size > most).count();
        let (sizes, mut reached) = (&self.sizes[too_large..count], 1_u128);
        for (before, &size) in self.sums.iter_mut().zip(sizes) {
            *before = reached;
            reached |= reached << size;
        }
        let reason = |why: &mut Why<'_>| self.explain_bin(why, bin);
        // The sums from which the candidates that follow can reach the load.
        let mut wanted = reached & u128::MAX << least & u128::MAX >> (127 - most);
        let Some(highest) = wanted.checked_ilog2() else { return Err(engine.fail(reason)) };
        let packed = engine.get(self.packed.at(bin));
        let (min, max) = (packed + i64::from(wanted.trailing_zeros()), packed + i64::from(highest));
        engine.set_bounds(self.loads[bin], (min, max), reason, reason)?;
        engine.set(self.examined.at(2 * bin), min);
        engine.set(self.examined.at(2 * bin + 1), max);
        let item = |position: u32| self.items[position as usize].0;
        for ((&size, &before), &position) in
            sizes.iter().zip(&self.sums).zip(&self.positions[too_large..count]).rev()
        {
            let if_packed = wanted >> size;
            if before & if_packed == 0 {
                engine.remove(item(position), bin as i64, reason)?;
            } else if before & wanted == 0 {
                engine.fix(item(position), bin as i64, reason)?;
            }
            wanted |= if_packed;
        }
        self.positions[..too_large]
            .iter()
            .try_for_each(|&position| engine.remove(item(position), bin as i64, reason))
    }

    /// The greatest load of any bin.
    fn capacity(&self, store: &Store) -> i64 {
        self.loads.iter().map(|&load| store.max(load)).max().unwrap_or(0)
    }

    /// What a bin holds, and what it lacks of the common capacity.
    fn blocked(&self, store: &Store, bin: usize, capacity: i64) -> i64 {
        store.get(self.packed.at(bin)) + capacity - store.max(self.loads[bin])
    }

    /// Martello and Toth's bound L2, with the blocked part of each bin counted as one item.
    /// If there are too few bins, a size such that the items of that size or more show it.
    fn needs_more_bins(&mut self, store: &Store) -> Option<i64> {
        let capacity = self.capacity(store);
        let (mut count, _) = self.gather(store, self.loads.len());
        if count == 0 {
            return None;
        }
        self.sizes[..count].reverse();
        for bin in 0..self.loads.len() {
            self.sizes[count] = self.blocked(store, bin, capacity);
            count += usize::from(self.sizes[count] > 0);
        }
        let loose = &mut self.sizes[..count];
        loose.sort_unstable();
        let (small, large) = loose.split_at(loose.partition_point(|&size| 2 * size <= capacity));
        let Some(free_bins) = self.loads.len().checked_sub(large.len()) else { return Some(large[0]) };
        let (mut volume, mut room) = (0, i128::from(capacity) * free_bins as i128);
        let mut sharing = large.iter().peekable();
        // Each threshold counts the small items of at least that size, and the room that can take one.
        small.iter().rev().copied().find(|&size| {
            while let Some(partner) = sharing.next_if(|&&partner| partner + size <= capacity) {
                room += i128::from(capacity - partner);
            }
            volume += i128::from(size);
            volume > room
        })
    }

    /// Names the contents and the limits of the bins that have `threshold` or more blocked.
    fn explain_shortage(&self, why: &mut Why<'_>, threshold: i64) {
        let capacity = self.capacity(why);
        let counts = |store: &Store, bin: usize| self.blocked(store, bin, capacity) >= threshold;
        for (bin, &load) in self.loads.iter().enumerate() {
            why.push(load.at_most(if counts(why, bin) { why.max(load) } else { capacity }));
        }
        for &(x, _) in &self.items {
            if why.value(x).is_some_and(|bin| (bin as usize) < self.loads.len() && counts(why, bin as usize))
            {
                why.value_of(x);
            }
        }
    }

    /// Catches up with an item, or notes that the load after so many items has moved.
    #[inline(always)]
    fn notice<E: Engine>(&mut self, engine: &mut E, tag: usize) {
        let Some(bin) = tag.checked_sub(self.items.len()) else { return self.follow(engine, tag) };
        let (load, [min, max]) = (self.loads[bin], [0, 1].map(|side| self.examined.at(2 * bin + side)));
        let has_moved = engine.min(load) != engine.get(min) || engine.max(load) != engine.get(max);
        self.due[bin / 64] |= u64::from(has_moved) << (bin % 64);
    }
}

impl Propagator for BinPacking {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let (items, bins) = (self.items.len(), self.loads.len());
        for (position, &(bin, _)) in self.items.iter().enumerate() {
            setup.watch_tagged(bin, Events::ANY, position);
        }
        for (bin, &load) in self.loads.iter().enumerate() {
            setup.watch_tagged(load, Events::BOUNDS, items + bin);
        }
        setup.set_cost(Cost::LogLinear);
        self.counted = setup.reversible_array((0..items).flat_map(|_| full_words(bins)));
        self.candidates = setup.reversible_array((0..=bins).flat_map(|_| full_words(items)));
        [self.packed, self.examined] = [(0, bins), (i64::MIN, 2 * bins)]
            .map(|(value, len)| setup.reversible_array(std::iter::repeat_n(value, len)));
        (self.due, self.sizes, self.positions) =
            (vec![0; bins.div_ceil(64)], vec![0; items + bins], vec![0; items]);
        self.sums = vec![0; items];
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if engine.in_second_stage() {
            return match self.needs_more_bins(engine) {
                Some(threshold) => Err(engine.fail(|why| self.explain_shortage(why, threshold))),
                None => Ok(Progress::Fixpoint),
            };
        }
        self.due.fill(0);
        if E::EXPLAINS && self.rereads_all {
            (0..self.items.len() + self.loads.len()).for_each(|tag| self.notice(engine, tag));
        } else {
            while let Some(tag) = engine.next_changed() {
                self.notice(engine, tag);
            }
        }
        for word in 0..self.due.len() {
            if engine.should_stop() {
                break;
            }
            for bit in ones(self.due[word]) {
                self.examine(engine, 64 * word + bit as usize)?;
            }
        }
        Ok(if engine.change_count() == 0 { Progress::Defer(Cost::Quadratic) } else { Progress::NoFixpoint })
    }
}
