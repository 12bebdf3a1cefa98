//! The minimal automaton of a block: the product of its rules' automata, layer by layer.
//!
//! A state is a tuple of the states of the rules that have started and not ended. A helper that nothing else reads is
//! *fused* into the layer before it: its options are tried within each transition. Both passes are memoized by layer, so
//! a stretch of days with the same rules is compiled once, for all blocks.

use std::rc::Rc;
use std::sync::Arc;

use arcwise_structures::rows::{Effect, Layer, Transition};
use rustc_hash::FxHashMap;

use super::Budget;
use super::interner::Interner;
use super::rules::{DEAD, Rule, Rules};
use crate::lists::Lists;
use crate::sorting::sort_by_key;

/// The most states of a layer before it is minimized, and the most ways to give the helpers of one transition values.
const MAX_STATES: usize = 1500;
const MAX_BRANCHES: usize = 128;
/// The memo is dropped when its layers have this many transitions, which take 8 bytes each.
const MAX_REMEMBERED: usize = 1 << 21;

/// A cell of a block.
pub(super) struct Slot {
    pub(super) options: usize,
    /// The effect of each option, if the cell is fused.
    pub(super) fused: Option<Vec<u32>>,
}

/// A layer with the symbol of each option of its cell.
pub(super) type Compiled = (Arc<Layer>, Rc<[u16]>);

pub(super) enum Failure {
    /// There are too many states at the cell of this rank.
    TooLarge(usize),
    /// The block has no row, or the budget is spent.
    Hopeless,
}

/// A layer before minimization.
struct Draft {
    layer: Layer,
    symbols: Rc<[u16]>,
    /// The set of the states after it.
    after: u32,
}

/// The rules that read one cell, each as its place in the tuple and its step.
type Readers = Vec<(usize, u32)>;

#[derive(Default)]
pub(super) struct Product {
    pub(super) effects: Interner<Effect>,
    sums_of_effects: FxHashMap<(u32, u32), u32>,
    layers: Interner<Layer>,
    memo: Memo,
}

#[derive(Default)]
struct Memo {
    /// Sets of states: their number, and then the tuples in ascending order.
    sets: Interner<[u16]>,
    drafts: Vec<Draft>,
    /// By the states before a layer and what it does.
    draft_of: FxHashMap<Vec<u32>, u32>,
    /// For each state of a draft, its state in the minimal automaton.
    merges: Interner<[u16]>,
    /// By a draft and the merge after it: the minimal layer, and the merge before it.
    minimized: FxHashMap<(u32, u32), (u32, u32)>,
    transitions: usize,
}

impl Product {
    /// One layer for each cell that is not fused, which the first is not.
    pub(super) fn compile(
        &mut self,
        slots: &[Slot],
        rules: &[Rule],
        steps: &Rules,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Compiled>, Failure> {
        if self.memo.transitions > MAX_REMEMBERED {
            self.memo = Memo::default();
        }
        let mut pairs = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            pairs.extend(
                rule.ranks.iter().zip(rule.steps.iter()).map(|(&rank, &step)| (rank as u32, (number, step))),
            );
        }
        let read_by = Lists::new(slots.len(), &pairs);
        let (mut active, mut places) = (Vec::new(), vec![usize::MAX; rules.len()]);
        let (mut states, mut drafts, mut key) = (self.memo.sets.add(&[1][..]), Vec::new(), Vec::new());
        let mut start = 0;
        while start < slots.len() {
            let end = start + 1 + slots[start + 1..].iter().take_while(|slot| slot.fused.is_some()).count();
            key.clear();
            key.extend([states, (end - start) as u32]);
            for rank in start..end {
                key.extend([slots[rank].options as u32, read_by[rank].len() as u32]);
                key.extend(slots[rank].fused.iter().flatten());
                for &(rule, step) in &read_by[rank] {
                    if places[rule] == usize::MAX {
                        places[rule] = active.len();
                        active.push(rule);
                    }
                    key.extend([places[rule] as u32, step]);
                }
            }
            let (width, first_kept) = (active.len(), key.len());
            key.extend(
                (0..width as u32)
                    .filter(|&place| rules[active[place as usize]].ranks.last() >= Some(&(end as i64))),
            );
            budget.spend(1 + key.len() / 8).ok_or(Failure::Hopeless)?;
            if !self.memo.draft_of.contains_key(&key) {
                let readers = |rank: usize| {
                    Vec::from_iter(read_by[rank].iter().map(|&(rule, step)| (places[rule], step)))
                };
                let cells = Vec::from_iter((start..end).map(|rank| (&slots[rank], readers(rank))));
                let draft = self.expand(states, width, &cells, &key[first_kept..], steps, budget);
                let draft = draft.ok_or(if budget.is_spent() {
                    Failure::Hopeless
                } else {
                    Failure::TooLarge(start)
                })?;
                self.memo.transitions += draft.layer.transitions.len();
                self.memo.draft_of.insert(key.clone(), self.memo.drafts.len() as u32);
                self.memo.drafts.push(draft);
            }
            drafts.push(self.memo.draft_of[&key]);
            states = self.memo.drafts[self.memo.draft_of[&key] as usize].after;
            active = key[first_kept..].iter().map(|&place| active[place as usize]).collect();
            active.iter().enumerate().for_each(|(place, &rule)| places[rule] = place);
            start = end;
        }
        let (mut merge, mut layers) = (self.memo.merges.add(&[0][..]), Vec::new());
        for &draft in drafts.iter().rev() {
            let minimized = self
                .memo
                .minimized
                .get(&(draft, merge))
                .copied()
                .unwrap_or_else(|| self.minimize(draft, merge));
            layers.push((
                Arc::clone(&self.layers[minimized.0]),
                Rc::clone(&self.memo.drafts[draft as usize].symbols),
            ));
            merge = minimized.1;
            budget.spend(1).ok_or(Failure::Hopeless)?;
        }
        layers.reverse();
        if self.memo.merges[merge][..] == [0] { Ok(layers) } else { Err(Failure::Hopeless) }
    }

    /// All transitions from a set of states, over a cell and its fused helpers. Within the layer a tuple has `width`
    /// places, of which those `kept` go on. `None` if there are too many.
    fn expand(
        &mut self,
        states: u32,
        width: usize,
        cells: &[(&Slot, Readers)],
        kept: &[u32],
        steps: &Rules,
        budget: &mut Budget<'_>,
    ) -> Option<Draft> {
        let cells = Vec::from_iter(cells.iter().map(|(slot, readers)| {
            (*slot, Vec::from_iter(readers.iter().map(|&(place, step)| (place, &*steps.steps[step]))))
        }));
        let (mut symbols, mut members) = (Vec::new(), Vec::<usize>::new());
        for option in 0..cells[0].0.options {
            let is_alike = |&member: &usize| {
                cells[0].1.iter().all(|reader| reader.1.classes[member] == reader.1.classes[option])
            };
            let symbol = members.iter().position(is_alike).unwrap_or(members.len());
            members.extend((symbol == members.len()).then_some(option));
            symbols.push(symbol as u16);
        }
        let states = Arc::clone(&self.memo.sets[states]);
        let (count, tuples) = (usize::from(states[0]), &states[1..]);
        let (mut layer, mut reached) =
            (Layer { symbol_count: members.len(), ..Layer::default() }, Interner::<[u16]>::default());
        // The ways through the cells so far: their tuples one after the other, and their effects.
        let (mut ways, mut effects, mut next_ways, mut next_effects) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for state in 0..count {
            layer.starts.push(layer.transitions.len() as u32);
            let (tuple, mut tried) = (&tuples[state * tuples.len() / count..][..tuples.len() / count], 0);
            for (symbol, &member) in (0..).zip(&members) {
                ways.clear();
                ways.extend_from_slice(tuple);
                ways.resize(width, 0);
                effects.clear();
                effects.push(0);
                for (slot, readers) in &cells {
                    next_ways.clear();
                    next_effects.clear();
                    for (way, &effect) in effects.iter().enumerate() {
                        for option in if slot.fused.is_some() { 0..slot.options } else { member..member + 1 }
                        {
                            let (tuple, first) = (&ways[way * width..][..width], next_ways.len());
                            tried += 1;
                            if readers.iter().any(|&(place, step)| step.next(tuple[place], option) == DEAD) {
                                continue;
                            }
                            next_ways.extend_from_slice(tuple);
                            readers.iter().for_each(|&(place, step)| {
                                next_ways[first + place] = step.next(tuple[place], option)
                            });
                            let effect = self
                                .combine(effect, slot.fused.as_ref().map_or(0, |effects| effects[option]));
                            let is_same = |other: usize| {
                                next_effects[other] == effect
                                    && next_ways[other * width..][..width] == next_ways[first..]
                            };
                            if (0..next_effects.len()).any(is_same) {
                                next_ways.truncate(first);
                            } else {
                                next_effects.push(effect);
                            }
                        }
                        (next_effects.len() <= MAX_BRANCHES).then_some(())?;
                    }
                    std::mem::swap(&mut ways, &mut next_ways);
                    std::mem::swap(&mut effects, &mut next_effects);
                }
                for (way, &effect) in effects.iter().enumerate() {
                    next_ways.clear();
                    next_ways.extend(kept.iter().map(|&place| ways[way * width + place as usize]));
                    layer.transitions.push(Transition {
                        symbol,
                        next: reached.add(&next_ways[..]) as u16,
                        effect,
                    });
                }
                (reached.len() <= MAX_STATES).then_some(())?;
            }
            budget.spend(1 + tried / 2)?;
        }
        layer.starts.push(layer.transitions.len() as u32);
        // In ascending order, so that equal sets are recognized.
        let mut order = Vec::from_iter(0..reached.len() as u32);
        sort_by_key(&mut order, |&state| &reached[state][..]);
        let (mut set, mut numbers) = (vec![order.len() as u16], vec![0; order.len()]);
        for (number, &state) in (0..).zip(&order) {
            set.extend_from_slice(&reached[state]);
            numbers[state as usize] = number;
        }
        layer.transitions.iter_mut().for_each(|arc| arc.next = numbers[usize::from(arc.next)]);
        Some(Draft { layer, symbols: symbols.into(), after: self.memo.sets.add(set) })
    }

    fn combine(&mut self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 {
            return a + b;
        }
        *self.sums_of_effects.entry((a, b)).or_insert_with(|| {
            let (mut sum, other) = (Effect::clone(&self.effects[a]), &self.effects[b]);
            sum.cost += other.cost;
            for &(resource, amount) in &other.usage {
                match sum.usage.binary_search_by_key(&resource, |term| term.0) {
                    Ok(place) => sum.usage[place].1 += amount,
                    Err(place) => sum.usage.insert(place, (resource, amount)),
                }
            }
            self.effects.add(sum)
        })
    }

    /// Merges the states of a draft that have the same transitions, and drops those that have none.
    fn minimize(&mut self, number: u32, merge: u32) -> (u32, u32) {
        let (draft, after) = (&self.memo.drafts[number as usize].layer, &self.memo.merges[merge]);
        let mut layer = Layer { starts: vec![0], transitions: Vec::new(), symbol_count: draft.symbol_count };
        let (mut futures, mut merged, mut future) =
            (Interner::<[Transition]>::default(), Vec::new(), Vec::<Transition>::new());
        for state in 0..draft.state_count() {
            future.clear();
            for arc in draft.from(state) {
                let arc = Transition { next: after[usize::from(arc.next)], ..*arc };
                let effect = &self.effects[arc.effect];
                let same_symbol = future.iter_mut().rev().take_while(|other| other.symbol == arc.symbol);
                // Of two transitions that differ in cost alone, the cheaper will do.
                match same_symbol
                    .into_iter()
                    .find(|other| other.next == arc.next && self.effects[other.effect].usage == effect.usage)
                {
                    Some(other) if effect.cost < self.effects[other.effect].cost => *other = arc,
                    None if arc.next != DEAD => future.push(arc),
                    Some(_) | None => {}
                }
            }
            if !future.is_sorted() {
                sort_by_key(&mut future, |&arc| arc);
            }
            merged.push(if future.is_empty() { DEAD } else { futures.add(&future[..]) as u16 });
            if futures.len() > layer.state_count() {
                layer.transitions.extend_from_slice(&future);
                layer.starts.push(layer.transitions.len() as u32);
            }
        }
        layer.transitions.shrink_to_fit();
        let result = (self.layers.add(layer), self.memo.merges.add(merged));
        self.memo.minimized.insert((number, merge), result);
        result
    }
}
