//! `x != y`. In plain search, all such constraints between two small variables fuse into one mask.

use std::ops::Range;

use smallvec::SmallVec;

use crate::domain::{Events, Mask};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, Rule, sorted_by_variable};
use crate::state::RevArray;
use crate::view::View;

/// `.0 != .1`, for views of two different variables.
pub struct NotEqual<X, Y>(pub X, pub Y);

impl<X: View, Y: View> NotEqual<X, Y> {
    /// Joins the masks between the two variables, which give no reasons. Tells whether they suit it.
    #[inline]
    pub fn try_to_fuse(&self, compiler: &mut Compiler) -> bool {
        let Self(x, y) = *self;
        let vars = [x.base().index(), y.base().index()];
        let suits = x.factor() == y.factor() && x.factor().abs() == 1 && can_fuse(compiler, vars);
        if suits {
            vars.into_iter().for_each(|var| compiler.involve(var));
            fuse(compiler, vars, (x.shift() - y.shift()) * x.factor());
        }
        suits
    }
}

impl<X: View, Y: View> Install for NotEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        let Self(x, y) = *self;
        compiler.rule(x, Events::FIX, Exclude { fixed: x, other: y });
        compiler.rule(y, Events::FIX, Exclude { fixed: y, other: x });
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
    span(vars[0]) + span(vars[1]) < 64
}

/// Adds `x + distance != y`.
pub(super) fn fuse(compiler: &mut Compiler, [x, y]: [usize; 2], distance: i64) {
    let ([x_min, x_max], [y_min, y_max]) = (compiler.store.bounds_of(x), compiler.store.bounds_of(y));
    if (y_min - x_max..=y_max - x_min).contains(&distance) {
        compiler
            .gatherer::<Distances>()
            .pairs
            .extend([(x as u32, Mask::new(y, distance)), (y as u32, Mask::new(x, -distance))]);
    }
}

/// Makes word variables differ, no two of whose values are 64 or more apart, if their numbers lie close
/// enough together for that to pay. Tells whether it did.
pub(super) fn fuse_clique(compiler: &mut Compiler, vars: impl Iterator<Item = usize> + Clone) -> bool {
    let mut blocks: SmallVec<[Run; 4]> = SmallVec::new();
    for var in vars.clone() {
        let first_var = var as u32 / 64 * 64;
        match blocks.iter().position(|block| block.first_var == first_var) {
            Some(known) => blocks[known].members |= 1 << (var % 64),
            // Each block is a pass of its own, and with more the plain rule is faster.
            None if blocks.len() == 3 => return false,
            None => blocks.push(Run { members: 1 << (var % 64), first_var, first_mask: SAME_VALUE }),
        }
    }
    let peers = &mut compiler.gatherer::<Distances>().peers;
    vars.for_each(|var| peers.extend(blocks.iter().map(|&block| (var as u32, block))));
    true
}

/// Every forbidden distance from one small variable to another.
#[derive(Default)]
struct Distances {
    pairs: Vec<(u32, Mask)>,
    /// For a variable, others that it must differ from.
    peers: Vec<(u32, Run)>,
}

impl Gatherer for Distances {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let variables = compiler.store.variable_count();
        let open = compiler.store.state.add_all(std::iter::repeat_n(u64::MAX, variables.div_ceil(64)));
        let mut masks = Masks { runs: Vec::new(), bits: Vec::new(), open };
        self.pairs.sort_unstable_by_key(|&(var, mask)| u64::from(var) << 32 | u64::from(mask.var));
        for from_one in self.pairs.chunk_by(|a, b| a.0 == b.0) {
            let first_run = masks.runs.len();
            // A run stores a mask for each variable in its range, so it spans only short gaps.
            for run in from_one.chunk_by(|a, b| b.1.var - a.1.var <= 3 && a.1.var / 64 == b.1.var / 64) {
                masks.add_run(run);
            }
            compiler.trigger_next_batch(from_one[0].0 as usize, Events::FIX, first_run..masks.runs.len());
        }
        let peers = sorted_by_variable(&self.peers, variables, |entry| entry.0 as usize);
        for from_one in peers.chunk_by(|a, b| a.0 == b.0) {
            let first_run = masks.runs.len();
            for &(_, block) in from_one {
                // Merging with the first few runs only keeps this linear; a missed merge costs a pass.
                match masks.runs[first_run..].iter_mut().take(8).find(|run| run.first_var == block.first_var)
                {
                    Some(run) => run.members |= block.members,
                    None => masks.runs.push(block),
                }
            }
            compiler.trigger_next_batch(from_one[0].0 as usize, Events::FIX, first_run..masks.runs.len());
        }
        compiler.add_batch(masks);
    }
}

/// In place of a run's masks: each forbids the distance 0.
const SAME_VALUE: u32 = u32::MAX;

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
            let (chosen, var_at) = (run.members & open, |position: usize| run.first_var + position as u32);
            match self.bits.get(run.first_mask as usize..) {
                Some(bits) => engine.core_mut().apply_masks(
                    chosen,
                    |at| Mask { bits: bits[at], var: var_at(at) },
                    value,
                ),
                None => engine.core_mut().apply_masks(chosen, |at| Mask { bits: 1, var: var_at(at) }, value),
            }?;
        }
        Ok(())
    }
}
