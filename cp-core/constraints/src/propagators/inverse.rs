//! `inverse`: `f[i] == j` just when `g[j] == i`.

use super::AllDifferentByValue;
use super::encoding::restrict_to;
use crate::domain::{Events, full_words, ones};
use crate::propagation::{Compiler, Engine, Install, Progress, Propagation, Propagator, Setup};
use crate::state::RevArray;
use crate::view::{Affine, View};

/// The longest lists whose removals are each passed on. That takes a bit for each pair of indices, 32 MB of cells
/// at this length. In longer ones, only fixed variables act.
const MAX_MIRRORED: usize = 8192;

#[derive(Clone)]
pub struct Inverse {
    /// All of `f`, then all of `g`.
    views: Vec<Affine>,
    /// For each view, the words of its domain as of its last run.
    seen: RevArray<u64>,
}

impl Inverse {
    /// The lists have one length.
    pub fn new(f: &[Affine], g: &[Affine]) -> Self {
        Self { views: [f, g].concat(), seen: RevArray::default() }
    }

    /// How many values of each view are followed.
    fn followed(&self) -> usize {
        Some(self.views.len() / 2).filter(|&len| len <= MAX_MIRRORED).unwrap_or(0)
    }
}

impl Install for Inverse {
    fn install(&self, compiler: &mut Compiler) {
        for &x in &self.views {
            restrict_to(compiler, x, [0..=self.views.len() as i64 / 2 - 1]);
        }
        if self.views.len() / 2 > MAX_MIRRORED {
            for list in self.views.chunks(self.views.len() / 2) {
                AllDifferentByValue { views: list.to_vec(), may_fuse: false }.install(compiler);
            }
        }
        compiler.propagator(self.clone());
    }
}

impl Propagator for Inverse {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (position, &x) in self.views.iter().enumerate() {
            setup.watch_tagged(x, Events::ANY, position);
        }
        self.seen = setup.reversible_array(self.views.iter().flat_map(|_| full_words(self.followed())));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let len = self.views.len() / 2;
        let words = self.followed().div_ceil(64);
        while let Some(position) = engine.next_changed().filter(|_| !engine.should_stop()) {
            let x = self.views[position];
            let (index, others) = match position.checked_sub(len) {
                Some(index) => (index as i64, &self.views[..len]),
                None => (position as i64, &self.views[len..]),
            };
            if let Some(&other) = engine.value(x).and_then(|value| others.get(value as usize)) {
                engine.fix(other, index, |why| why.value_of(x))?;
            }
            for word in 0..words {
                let cell = self.seen.at(position * words + word);
                let (seen, now) = (engine.get(cell), engine.window(x, 64 * word as i64));
                if seen & !now != 0 {
                    engine.set(cell, seen & now);
                    for value in ones(seen & !now).map(|bit| 64 * word + bit as usize) {
                        engine.remove(others[value], index, |why| why.push(x.differs_from(value as i64)))?;
                    }
                }
            }
        }
        Ok(Progress::NoFixpoint)
    }
}
