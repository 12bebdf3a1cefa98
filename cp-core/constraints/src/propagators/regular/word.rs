//! `regular` for an automaton whose states, and whose values, fit in one word.
//!
//! All transitions that add the same number to the state are taken in one rotation.

use super::Dfa;
use crate::domain::{Events, Store, bits_through};
use crate::propagation::{Compiler, Engine, Progress, Propagation, Propagator, Setup, no_reason};
use crate::sorting::sort_by_key;
use crate::state::RevArray;
use crate::view::Affine;

/// With more kinds of move than this, scanning the edges that are still alive is faster.
const MAX_MOVES: usize = 64;

/// Each of the values takes each of the states `distance` further.
#[derive(Clone, Copy, Default)]
pub struct Move {
    values: u64,
    states: u64,
    distance: u32,
}

#[derive(Clone)]
pub struct StatesInWord<M = Vec<Move>> {
    views: Vec<Affine>,
    base: i64,
    moves: M,
    accepting: u64,
    /// The states before each view and after the last that lie on an accepting path.
    states: RevArray<u64>,
}

impl StatesInWord {
    /// The propagator, if it suits these views and this automaton.
    pub fn new(store: &Store, views: &[Affine], dfa: &Dfa) -> Option<Self> {
        let base = views.iter().map(|&x| store.min(x)).min()?;
        let last = views.iter().map(|&x| store.max(x)).max()?;
        if last.abs_diff(base) >= 64 || dfa.accepting.len() > 64 {
            return None;
        }
        let mut moves = Vec::new();
        for (state, transitions) in (0..).zip(&dfa.transitions) {
            for &(symbol, next) in transitions {
                let (min, max) = dfa.symbols[symbol as usize];
                if min <= last && base <= max {
                    let values =
                        bits_through((max.min(last) - base) as u32) & u64::MAX << (min.max(base) - base);
                    moves.push(Move { values, states: 1 << state, distance: next.wrapping_sub(state) % 64 });
                }
            }
        }
        merge(&mut moves, |step| step.values);
        merge(&mut moves, |step| step.states);
        let accepting =
            dfa.accepting.iter().rev().fold(0, |states, &accepts| states << 1 | u64::from(accepts));
        (moves.len() <= MAX_MOVES).then(|| Self {
            views: views.to_vec(),
            base,
            moves,
            accepting,
            states: RevArray::default(),
        })
    }

    /// Attaches the propagator, with its loops unrolled if there are very few moves.
    pub fn install(self, compiler: &mut Compiler) {
        if self.moves.len() > 3 {
            return compiler.propagator(self);
        }
        let Self { views, base, moves, accepting, states } = self;
        let moves = [0, 1, 2].map(|index| moves.get(index).copied().unwrap_or_default());
        compiler.propagator(StatesInWord { views, base, moves, accepting, states });
    }
}

/// Unites the moves that agree in their distance and in `key`.
fn merge(moves: &mut Vec<Move>, key: fn(&Move) -> u64) {
    sort_by_key(moves, |step| (step.distance, key(step)));
    moves.dedup_by(|next, kept| {
        let agree = (next.distance, key(next)) == (kept.distance, key(kept));
        if agree {
            kept.values |= next.values;
            kept.states |= next.states;
        }
        agree
    });
}

/// All ones if the sets meet, else zero.
#[inline(always)]
fn if_meet(a: u64, b: u64) -> u64 {
    u64::from(a & b != 0).wrapping_neg()
}

impl<M: AsRef<[Move]> + Clone + Send + Sync + 'static> Propagator for StatesInWord<M> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (position, &x) in self.views.iter().enumerate() {
            setup.watch_tagged(x, Events::ANY, position);
        }
        let inner = self.views[1..].iter().map(|_| u64::MAX);
        self.states = setup.reversible_array([1].into_iter().chain(inner).chain([self.accepting]));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (mut first, mut last) = (usize::MAX, 0);
        while let Some(position) = engine.next_changed() {
            (first, last) = (first.min(position), last.max(position));
        }
        if first > last {
            return Ok(Progress::Fixpoint);
        }
        let (mut end, mut states) = (first, engine.get(self.states.at(first)));
        for &x in &self.views[first..] {
            let values = engine.window_around(x, self.base);
            let take = |step: &Move| {
                (states & step.states).rotate_left(step.distance) & if_meet(values, step.values)
            };
            end += 1;
            let before = engine.get(self.states.at(end));
            states = before & self.moves.as_ref().iter().fold(0, |next, step| next | take(step));
            if states == 0 {
                return Err(engine.fail(no_reason));
            } else if states != before {
                engine.set(self.states.at(end), states);
            } else if end > last {
                break;
            }
        }
        for (position, &x) in self.views[..end].iter().enumerate().rev() {
            let (values, before) = (engine.window_around(x, self.base), engine.get(self.states.at(position)));
            let (mut sources, mut supported) = (0, 0);
            for step in self.moves.as_ref() {
                let from = states.rotate_right(step.distance) & step.states & if_meet(values, step.values);
                sources |= from;
                supported |= step.values & if_meet(from, before);
            }
            if values & !supported != 0 {
                engine.remove_window(x, self.base, values & !supported, |why, _| no_reason(why))?;
            }
            states = sources & before;
            if states != before {
                engine.set(self.states.at(position), states);
            } else if position <= first {
                break;
            }
        }
        Ok(Progress::Fixpoint)
    }
}
