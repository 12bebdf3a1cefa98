//! The journal's index by variable: when did an atom become true, and what was a domain at some time.

use rustc_hash::FxHashMap;

use crate::domain::{Atom, Domain, Relation, Store};

const NEVER: u32 = u32::MAX;
/// Up to this width, a table by value takes at most 2 KB and is faster than a hash map.
const MAX_NARROW_WIDTH: i64 = 512;
/// A hash map drops its stale entries when they outnumber the live ones by this many, which pays for the pass.
const SPARE_PLACES: usize = 4096;

/// A value, and the time of the event that it belongs to.
#[derive(Clone, Copy)]
struct Step {
    value: i64,
    time: u32,
}

#[derive(Clone, Copy)]
struct Summary {
    /// The time of the event that fixed the variable.
    fixed_at: u32,
    /// Where its steps are, or `NEVER` for a Boolean, which has none.
    steps: u32,
}

struct Steps {
    /// The bound before each move. Upper bounds are negated, so that both lists ascend.
    bounds: [Vec<Step>; 2],
    /// The values that were removed one by one, oldest first.
    removed: Vec<Step>,
    places: Places,
}

/// Where each value was last put in the list of removals. Backtracking leaves this stale.
enum Places {
    /// By value, from a least one on.
    Narrow(i64, Vec<u32>),
    Wide(FxHashMap<i64, u32>),
}

impl Steps {
    fn new([min, max]: [i64; 2]) -> Self {
        let places = if max - min < MAX_NARROW_WIDTH {
            Places::Narrow(min, Vec::new())
        } else {
            Places::Wide(FxHashMap::default())
        };
        Self { bounds: Default::default(), removed: Vec::new(), places }
    }

    #[inline]
    fn note_removal(&mut self, step: Step) {
        let (place, removed) = (self.removed.len() as u32, &mut self.removed);
        match &mut self.places {
            Places::Narrow(min, places) => {
                let offset = (step.value - *min) as usize;
                places.resize(places.len().max(offset + 1), NEVER);
                places[offset] = place;
            }
            Places::Wide(places) => {
                if places.len() > 2 * removed.len() + SPARE_PLACES {
                    places.retain(|&value, &mut place| {
                        removed.get(place as usize).is_some_and(|step| step.value == value)
                    });
                }
                places.insert(step.value, place);
            }
        }
        removed.push(step);
    }

    #[inline]
    fn removal_of(&self, value: i64) -> Option<&Step> {
        let place = match &self.places {
            Places::Narrow(min, places) => places.get(value.wrapping_sub(*min) as usize),
            Places::Wide(places) => places.get(&value),
        };
        self.removed.get(*place? as usize).filter(|step| step.value == value)
    }
}

pub struct History {
    /// By variable.
    summaries: Vec<Summary>,
    steps: Vec<Steps>,
    /// The domains before the first event.
    pub(in crate::propagation) root: Store,
}

impl Default for History {
    fn default() -> Self {
        Self { summaries: Vec::new(), steps: Vec::new(), root: Store::empty() }
    }
}

#[inline(always)]
fn oriented(side: usize, value: i64) -> i64 {
    if side == 0 { value } else { value.saturating_neg() }
}

impl History {
    pub(super) fn new(store: &Store) -> Self {
        let integers =
            (0..store.variable_count()).filter(|&var| !matches!(store.bounds_of(var), [0..=1, 0..=1]));
        let mut steps = Vec::with_capacity(integers.count());
        let summarize = |var| match store.bounds_of(var) {
            [0..=1, 0..=1] => Summary { fixed_at: NEVER, steps: NEVER },
            bounds => {
                steps.push(Steps::new(bounds));
                Summary { fixed_at: NEVER, steps: steps.len() as u32 - 1 }
            }
        };
        Self { summaries: (0..store.variable_count()).map(summarize).collect(), steps, root: store.clone() }
    }

    pub(in crate::propagation) fn add_variable(&mut self, domain: &Domain) {
        let var = self.root.add_variable(domain);
        self.summaries.push(Summary { fixed_at: NEVER, steps: self.steps.len() as u32 });
        self.steps.push(Steps::new(self.root.bounds_of(var)));
    }

    #[inline(always)]
    pub(super) fn is_boolean(&self, var: usize) -> bool {
        self.summaries[var].steps == NEVER
    }

    #[inline(always)]
    pub(super) fn note_fixed(&mut self, var: usize, time: u32) {
        self.summaries[var].fixed_at = time;
    }

    /// Notes an event on an integer variable, and moves `bounds` as far as the atom itself says.
    #[inline(always)]
    pub(super) fn note(&mut self, atom: Atom, bounds: &mut [i64; 2], time: u32) {
        let summary = &mut self.summaries[atom.index()];
        let steps = &mut self.steps[summary.steps as usize];
        let sides = match atom.relation {
            Relation::AtLeast => 0..1,
            Relation::AtMost => 1..2,
            Relation::Equal => {
                summary.fixed_at = time;
                0..2
            }
            Relation::NotEqual => return steps.note_removal(Step { value: atom.value, time }),
        };
        for side in sides {
            if bounds[side] != atom.value {
                steps.bounds[side].push(Step { value: oriented(side, bounds[side]), time });
                bounds[side] = atom.value;
            }
        }
    }

    #[inline(always)]
    pub(super) fn undo(&mut self, var: usize, relation: Relation, time: u32) {
        let summary = &mut self.summaries[var];
        let Some(steps) = self.steps.get_mut(summary.steps as usize) else {
            summary.fixed_at = NEVER;
            return;
        };
        match relation {
            Relation::AtLeast => drop(steps.bounds[0].pop()),
            Relation::AtMost => drop(steps.bounds[1].pop()),
            Relation::NotEqual => drop(steps.removed.pop()),
            Relation::Equal => {
                summary.fixed_at = NEVER;
                for moves in &mut steps.bounds {
                    moves.pop_if(|step| step.time == time);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn source(&self, store: &Store, atom: Atom) -> Option<u32> {
        let summary = self.summaries[atom.index()];
        let fixed_at = (summary.fixed_at != NEVER).then_some(summary.fixed_at);
        let Some(steps) = self.steps.get(summary.steps as usize) else {
            return fixed_at.filter(|_| !(atom.admits(0) && atom.admits(1)));
        };
        let reached = |side: usize, bound: i64| {
            let (moves, bound) = (&steps.bounds[side], oriented(side, bound));
            match moves.last() {
                Some(last) if last.value < bound => Some(last.time),
                _ => moves
                    .partition_point(|step| step.value < bound)
                    .checked_sub(1)
                    .map(|index| moves[index].time),
            }
        };
        match atom.relation {
            Relation::AtLeast => reached(0, atom.value),
            Relation::AtMost => reached(1, atom.value),
            Relation::Equal => fixed_at,
            Relation::NotEqual => {
                match steps.removal_of(atom.value) {
                    Some(step) => Some(step.time),
                    // A bound that passes over a hole of the root is not why the value is gone.
                    None if !self.root.has_value(atom.index(), atom.value) => None,
                    None if atom.value < store.bound_of(atom.index(), 0) => reached(0, atom.value + 1),
                    None => reached(1, atom.value - 1),
                }
            }
        }
    }

    #[inline(always)]
    pub fn bound_at(&self, store: &Store, var: usize, side: usize, time: u32) -> i64 {
        let (summary, current) = (self.summaries[var], store.bound_of(var, side));
        let Some(steps) = self.steps.get(summary.steps as usize) else {
            return if summary.fixed_at != NEVER && summary.fixed_at >= time { side as i64 } else { current };
        };
        let moves = &steps.bounds[side & 1];
        if moves.last().is_none_or(|last| last.time < time) {
            return current;
        }
        oriented(side, moves[moves.partition_point(|step| step.time < time)].value)
    }

    /// Lists the values in `first..=last` that were removed one by one before `time`.
    pub fn holes_at(&self, var: usize, [first, last]: [i64; 2], time: u32, atoms: &mut Vec<Atom>) {
        let Some(steps) = self.steps.get(self.summaries[var].steps as usize) else { return };
        let mut list = |step: &Step| {
            if step.time < time && (first..=last).contains(&step.value) {
                atoms.push(Atom::new(var, Relation::NotEqual, step.value));
            }
        };
        // Going through the shorter of the range and the removals keeps a run of skips linear.
        if last.abs_diff(first) < steps.removed.len() as u64 {
            (first..=last).filter_map(|value| steps.removal_of(value)).for_each(list);
        } else {
            steps.removed.iter().for_each(&mut list);
        }
    }

    /// Lists atoms that, with the domain at the start, give the domain just before `time`.
    pub fn domain_at(&self, store: &Store, var: usize, time: u32, atoms: &mut Vec<Atom>) {
        let [min, max] = [0, 1].map(|side| self.bound_at(store, var, side, time));
        if self.summaries[var].fixed_at < time {
            return atoms.push(Atom::new(var, Relation::Equal, min));
        }
        atoms.extend([Atom::new(var, Relation::AtLeast, min), Atom::new(var, Relation::AtMost, max)]);
        self.holes_at(var, [min, max], time, atoms);
    }
}
