//! `no_overlap` for more pairs of rectangles than are worth a disjunction each, in linear memory.

use crate::domain::{Events, Store};
use crate::propagation::{Conflict, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::state::{RevArray, RevStack};
use crate::view::{Affine, View};

/// Where a rectangle lies along one axis.
#[derive(Clone, Copy)]
pub struct Side {
    pub at: Affine,
    pub size: Affine,
}

impl Side {
    fn least_end(self, store: &Store) -> i64 {
        store.min(self.at) + store.min(self.size)
    }
}

/// If only one of the four ways to keep two rectangles apart is left, enforces it.
///
/// Both ways along one axis are gone by then, so one of the two has a compulsory part on that axis.
/// A rectangle without one is therefore compared only with those that have one.
#[derive(Clone)]
pub struct RectanglesApart {
    rectangles: Vec<[Side; 2]>,
    /// The rectangles that have an area and a compulsory part, as a list and as a flag for each.
    anchored: RevStack<u32>,
    is_anchored: RevArray<bool>,
}

fn has_area(store: &Store, rectangle: &[Side; 2]) -> bool {
    rectangle.iter().all(|side| store.min(side.size) > 0)
}

impl RectanglesApart {
    pub fn new(rectangles: Vec<[Side; 2]>) -> Self {
        Self { rectangles, anchored: RevStack::default(), is_anchored: RevArray::default() }
    }

    fn separate<E: Engine>(&self, engine: &mut E, one: usize, other: usize) -> Result<(), Conflict> {
        let (a, b) = (&self.rectangles[one], &self.rectangles[other]);
        // In each way, the first side ends before the second starts.
        let ways = [(a[0], b[0]), (b[0], a[0]), (a[1], b[1]), (b[1], a[1])];
        let is_open = ways.map(|(first, second)| first.least_end(engine) <= engine.max(second.at));
        if one == other || is_open.iter().filter(|&&is_open| is_open).count() > 1 || !has_area(engine, b) {
            return Ok(());
        }
        let others_are_gone = |why: &mut Why<'_>| {
            for ((first, second), is_open) in ways.into_iter().zip(is_open) {
                if is_open {
                    why.push(first.size.at_least(1));
                } else {
                    why.min_of(first.size);
                    why.push(first.at.at_least(why.max(second.at) - why.min(first.size) + 1));
                    why.max_of(second.at);
                }
            }
        };
        let Some(way) = is_open.iter().position(|&is_open| is_open) else {
            return Err(engine.fail(others_are_gone));
        };
        let (Side { at, size }, next) = (ways[way].0, ways[way].1.at);
        let (earliest, length, limit) = (engine.min(at), engine.min(size), engine.max(next));
        let facts = [at.at_least(earliest), size.at_least(length), next.at_most(limit)];
        let conclusions =
            [at.at_most(limit - length), size.at_most(limit - earliest), next.at_least(earliest + length)];
        // Any two of the three bounds give the opposite bound of the third.
        conclusions.into_iter().enumerate().try_for_each(|(position, conclusion)| {
            engine.enforce(conclusion, |why| {
                others_are_gone(why);
                [1, 2].into_iter().for_each(|step| why.push(facts[(position + step) % 3]));
            })
        })
    }
}

impl Propagator for RectanglesApart {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (position, rectangle) in self.rectangles.iter().enumerate() {
            for side in rectangle {
                setup.watch_tagged(side.at, Events::BOUNDS, position);
                setup.watch_tagged(side.size, Events::MIN, position);
            }
        }
        self.anchored = setup.reversible_stack(self.rectangles.len());
        self.is_anchored = setup.reversible_array(self.rectangles.iter().map(|_| false));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        while let Some(changed) = engine.next_changed().filter(|_| !engine.should_stop()) {
            let rectangle = &self.rectangles[changed];
            if !has_area(engine, rectangle) {
                continue;
            }
            if rectangle.iter().all(|side| side.least_end(engine) <= engine.max(side.at)) {
                for place in 0..self.anchored.items(engine.state()).len() {
                    self.separate(engine, changed, self.anchored.items(engine.state())[place] as usize)?;
                }
                continue;
            }
            if !engine.get(self.is_anchored.at(changed)) {
                engine.set(self.is_anchored.at(changed), true);
                self.anchored.push(engine.state_mut(), changed as u32);
            }
            (0..self.rectangles.len()).try_for_each(|other| self.separate(engine, changed, other))?;
        }
        Ok(Progress::NoFixpoint)
    }
}
