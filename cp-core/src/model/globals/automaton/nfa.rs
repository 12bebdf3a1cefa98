//! From a pattern to a nondeterministic automaton (Thompson, 1968), and on to a deterministic one by subsets.

use arcwise_pattern::Pattern;
use rustc_hash::FxHashMap;

use crate::domain::{Domain, MAX_VALUE};
use crate::propagators::Dfa;

pub(super) const MAX_STATES: usize = 1 << 18;
/// Bounds the time and memory of a construction whose states are few but large.
const MAX_STEPS: usize = 1 << 25;

pub(super) struct TooLarge;

#[derive(Clone, Default)]
pub(super) struct State {
    /// A range of values and the state that they lead to.
    pub(super) moves: Vec<((i64, i64), u32)>,
    /// The states that it leads to without reading a value.
    skips: Vec<u32>,
    pub(super) accepts: bool,
}

#[derive(Default)]
pub(super) struct Nfa {
    pub(super) states: Vec<State>,
    steps: usize,
}

impl Nfa {
    pub(super) fn add(&mut self, state: State) -> Result<u32, TooLarge> {
        self.spend(state.moves.len())?;
        self.states.push(state);
        if self.states.len() > MAX_STATES { Err(TooLarge) } else { Ok(self.states.len() as u32 - 1) }
    }

    fn add_fork(&mut self, skips: Vec<u32>) -> Result<u32, TooLarge> {
        self.add(State { skips, ..State::default() })
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(TooLarge) } else { Ok(()) }
    }

    /// Adds states that read the pattern and go on to `next`. Returns the first of them.
    pub(super) fn add_pattern(&mut self, pattern: &Pattern, next: u32) -> Result<u32, TooLarge> {
        match pattern {
            Pattern::Values { ranges, is_negated } => {
                let outside = [i64::MIN..=-MAX_VALUE - 1, MAX_VALUE + 1..=i64::MAX];
                let moves = if *is_negated {
                    let excluded =
                        Domain::from_ranges(ranges.iter().map(|&(min, max)| min..=max).chain(outside));
                    excluded.gaps().map(|gap| (gap, next)).collect()
                } else {
                    ranges.iter().map(|&range| (range, next)).collect()
                };
                self.add(State { moves, ..State::default() })
            }
            Pattern::Sequence(parts) => {
                parts.iter().try_rfold(next, |next, part| self.add_pattern(part, next))
            }
            Pattern::Choice(options) => {
                let firsts =
                    options.iter().map(|option| self.add_pattern(option, next)).collect::<Result<_, _>>()?;
                self.add_fork(firsts)
            }
            Pattern::Repeat { body, least, most } => {
                let mut first = self.add_fork(vec![next])?;
                if most.is_none() {
                    let again = self.add_pattern(body, first)?;
                    self.states[first as usize].skips.push(again);
                }
                for _ in *least..most.unwrap_or(0) {
                    let once_more = self.add_pattern(body, first)?;
                    first = self.add_fork(vec![once_more, next])?;
                }
                (0..*least).try_fold(first, |next, _| self.add_pattern(body, next))
            }
        }
    }

    /// Splits the values that moves name into ranges that no move tells apart.
    fn symbols(&mut self) -> Vec<(i64, i64)> {
        for state in &mut self.states {
            state.moves.retain_mut(|((min, max), _)| {
                (*min, *max) = ((-MAX_VALUE).max(*min), MAX_VALUE.min(*max));
                min <= max
            });
        }
        let ranges = || self.states.iter().flat_map(|state| &state.moves).map(|step| step.0);
        let named = Domain::from_ranges(ranges().map(|(min, max)| min..=max));
        let mut cuts: Vec<i64> = ranges().flat_map(|(min, max)| [min, max + 1]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).filter(|pair| named.contains(pair[0])).map(|pair| (pair[0], pair[1] - 1)).collect()
    }

    /// The states that `pending` skip to, less those that only skip on. `seen` is all false before and after.
    fn closure(&mut self, mut pending: Vec<u32>, seen: &mut [bool]) -> Result<Vec<u32>, TooLarge> {
        let mut closure = Vec::new();
        while let Some(state) = pending.pop() {
            self.spend(1)?;
            if !std::mem::replace(&mut seen[state as usize], true) {
                closure.push(state);
                pending.extend(&self.states[state as usize].skips);
            }
        }
        closure.retain(|&state| {
            seen[state as usize] = false;
            self.states[state as usize].skips.is_empty()
        });
        closure.sort_unstable();
        Ok(closure)
    }

    /// Numbers the states breadth first, so that most transitions of a simple pattern go the same distance.
    pub(super) fn determinize(mut self, start: u32) -> Result<Dfa, TooLarge> {
        let mut dfa = Dfa { symbols: self.symbols(), transitions: Vec::new(), accepting: Vec::new() };
        let mut seen = vec![false; self.states.len()];
        let mut subsets = vec![self.closure(vec![start], &mut seen)?];
        let mut numbers = FxHashMap::from_iter([(subsets[0].clone(), 0)]);
        while let Some(subset) = subsets.get_mut(dfa.accepting.len()).map(std::mem::take) {
            dfa.accepting.push(subset.iter().any(|&state| self.states[state as usize].accepts));
            let mut moves = Vec::new();
            for &((min, max), next) in subset.iter().flat_map(|&state| &self.states[state as usize].moves) {
                let [first, end] =
                    [min, max + 1].map(|value| dfa.symbols.partition_point(|symbol| symbol.0 < value));
                moves.extend((first..end).map(|symbol| (symbol as u32, next)));
                if moves.len() > MAX_STEPS {
                    return Err(TooLarge);
                }
            }
            moves.sort_unstable();
            let mut transitions = Vec::new();
            for of_symbol in moves.chunk_by(|a, b| a.0 == b.0) {
                let target = self.closure(of_symbol.iter().map(|step| step.1).collect(), &mut seen)?;
                let number = *numbers.entry(target).or_insert_with_key(|target| {
                    subsets.push(target.clone());
                    subsets.len() as u32 - 1
                });
                transitions.push((of_symbol[0].0, number));
            }
            if subsets.len() > MAX_STATES {
                return Err(TooLarge);
            }
            dfa.transitions.push(transitions);
        }
        Ok(dfa)
    }
}
