//! `x != y`. In plain search, all such constraints between two small variables fuse into one mask.

use std::ops::Range;

use crate::domain::{Events, Mask};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, Mode, Rule};
use crate::state::RevArray;
use crate::view::View;

/// `.0 != .1`, for views of two different variables.
pub(crate) struct NotEqual<X, Y>(pub(crate) X, pub(crate) Y);

impl<X: View, Y: View> Install for NotEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        let Self(x, y) = *self;
        let vars = [x.base().index(), y.base().index()];
        if x.factor() == y.factor() && x.factor().abs() == 1 && can_fuse(compiler, vars) {
            vars.into_iter().for_each(|var| compiler.involve(var));
            fuse(compiler, vars, (x.shift() - y.shift()) * x.factor());
        } else {
            compiler.rule(x, Events::FIX, Exclude { fixed: x, other: y });
            compiler.rule(y, Events::FIX, Exclude { fixed: y, other: x });
        }
    }
}

#[derive(Clone, Copy)]
struct Exclude<X, Y> {
    fixed: X,
    other: Y,
}

impl<X: View, Y: View> Rule for Exclude<X, Y> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        engine.remove(self.other, engine.min(self.fixed), |why| why.value_of(self.fixed))
    }
}

/// Whether one word can hold every difference between two variables.
pub(super) fn can_fuse(compiler: &Compiler, vars: [usize; 2]) -> bool {
    let span = |var| compiler.store.word_of(var).map_or(64, |(_, bits)| bits.ilog2());
    compiler.mode() == Mode::Plain && span(vars[0]) + span(vars[1]) < 64
}

/// Adds `x + distance != y`.
pub(super) fn fuse(compiler: &mut Compiler, [x, y]: [usize; 2], distance: i64) {
    let ([x_min, x_max], [y_min, y_max]) = (compiler.store.bounds_of(x), compiler.store.bounds_of(y));
    if (y_min - x_max..=y_max - x_min).contains(&distance) {
        compiler
            .gatherer::<Distances>()
            .0
            .extend([(x as u32, Mask::new(y, distance)), (y as u32, Mask::new(x, -distance))]);
    }
}

/// Every forbidden distance from one small variable to another.
#[derive(Default)]
struct Distances(Vec<(u32, Mask)>);

impl Gatherer for Distances {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        self.0.sort_unstable_by_key(|&(var, mask)| u64::from(var) << 32 | u64::from(mask.var));
        let blocks = compiler.store.variable_count().div_ceil(64);
        let open = compiler.store.state.add_all(std::iter::repeat_n(u64::MAX, blocks));
        let mut masks = Masks { runs: Vec::new(), bits: Vec::new(), open };
        for from_one in self.0.chunk_by(|a, b| a.0 == b.0) {
            let first_run = masks.runs.len();
            for run in from_one.chunk_by(|a, b| b.1.var - a.1.var <= 3 && a.1.var / 64 == b.1.var / 64) {
                masks.add_run(run);
            }
            compiler.trigger_next_batch(from_one[0].0 as usize, Events::FIX, first_run..masks.runs.len());
        }
        compiler.add_batch(masks);
    }
}

/// The masks from one variable to others that are numbered closely, within one block of 64.
#[derive(Clone, Copy)]
struct Run {
    /// A bit for each of those variables, from `first_var` on.
    members: u64,
    first_var: u32,
    first_mask: u32,
}

struct Masks {
    runs: Vec<Run>,
    bits: Vec<u64>,
    /// The variables whose own masks have yet to be applied. No mask can touch the others.
    open: RevArray<u64>,
}

impl Masks {
    fn add_run(&mut self, entries: &[(u32, Mask)]) {
        let mut run = Run { members: 0, first_var: entries[0].1.var, first_mask: self.bits.len() as u32 };
        for &(_, Mask { bits, var }) in entries {
            let position = (run.first_mask + var - run.first_var) as usize;
            self.bits.resize(position + 1, 0);
            self.bits[position] |= bits;
            run.members |= 1 << (var - run.first_var);
        }
        self.runs.push(run);
    }
}

impl Batch for Masks {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        let (value, own_block) = (engine.bound_of(var, 0), self.open.at(var / 64));
        engine.set(own_block, engine.get(own_block) & !(1 << (var % 64)));
        for run in &self.runs[entries] {
            let open = engine.get(self.open.at(run.first_var as usize / 64)) >> (run.first_var % 64);
            let bits = &self.bits[run.first_mask as usize..];
            let mask_at =
                |position: usize| Mask { bits: bits[position], var: run.first_var + position as u32 };
            engine.core_mut().apply_masks(run.members & open, mask_at, value)?;
        }
        Ok(())
    }
}
