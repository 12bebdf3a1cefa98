//! `x != y`. All such constraints between two small variables fuse into one mask operation.

use std::ops::Range;

use crate::domain::Events;
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, Mode, Rule};
use crate::view::{IntVar, View};

/// `.0 != .1`, for views of two different variables.
pub(crate) struct NotEqual<X, Y>(pub(crate) X, pub(crate) Y);

impl<X: View, Y: View> Install for NotEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        let Self(x, y) = *self;
        let is_word = |var: IntVar| compiler.store.word_of(var.index()).is_some();
        let fuses =
            x.factor() == y.factor() && x.factor().abs() == 1 && is_word(x.base()) && is_word(y.base());
        if fuses && compiler.mode() != Mode::Observed {
            fuse(compiler, x.base().index(), y.base().index(), (x.shift() - y.shift()) * x.factor());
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

/// Adds `x + distance != y`.
fn fuse(compiler: &mut Compiler, x: usize, y: usize, distance: i64) {
    compiler.involve(x);
    compiler.involve(y);
    let ([x_min, x_max], [y_min, y_max]) = (compiler.store.bounds_of(x), compiler.store.bounds_of(y));
    if (y_min - x_max..=y_max - x_min).contains(&distance) {
        compiler
            .gatherer::<Distances>()
            .0
            .extend([(x as u32, y as u32, distance), (y as u32, x as u32, -distance)]);
    }
}

/// Every forbidden distance from one small variable to another.
#[derive(Default)]
struct Distances(Vec<(u32, u32, i64)>);

impl Gatherer for Distances {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        self.0.sort_unstable();
        let mut masks: Vec<Mask> = Vec::new();
        for from_one in self.0.chunk_by(|a, b| a.0 == b.0) {
            let first = masks.len();
            for &(_, other, distance) in from_one {
                match masks[first..].last_mut() {
                    Some(mask) if mask.other == other && distance - mask.least < 64 => {
                        mask.bits |= 1 << (distance - mask.least)
                    }
                    _ => masks.push(Mask { least: distance, bits: 1, other }),
                }
            }
            compiler.trigger_next_batch(from_one[0].0 as usize, Events::FIX, first..masks.len());
        }
        compiler.add_batch(Masks(masks));
    }
}

/// When the trigger is fixed to `v`, `other` loses `v + least + i` for each bit `i`.
#[derive(Clone, Copy)]
struct Mask {
    least: i64,
    bits: u64,
    other: u32,
}

struct Masks(Vec<Mask>);

impl Batch for Masks {
    #[inline(always)]
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        let fixed = IntVar::internal(var);
        let value = engine.min(fixed);
        for mask in &self.0[entries] {
            engine.remove_window(
                IntVar::internal(mask.other as usize),
                value + mask.least,
                mask.bits,
                |why, _| why.value_of(fixed),
            )?;
        }
        Ok(())
    }
}
