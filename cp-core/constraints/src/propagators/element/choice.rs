//! Element on two variables, at bounds strength until one is chosen: `if`, and a product with a Boolean.

use super::variable::{because_chosen, element_inequalities};
use crate::domain::Events;
use crate::propagation::{Compiler, Conflict, Engine, Inequalities, Install, Rule};
use crate::propagators::equalize::{equalize, explain_apart};
use crate::view::{Affine, View};

#[derive(Clone, Copy)]
pub struct Choice<V> {
    pub cells: [V; 2],
    /// Within `0..=1`.
    pub index: Affine,
    pub result: V,
    /// Whether the result gets the holes of the chosen cell.
    pub with_holes: bool,
}

impl<V: View> Install for Choice<V> {
    fn install(&self, compiler: &mut Compiler) {
        let events = if self.with_holes { Events::ANY } else { Events::BOUNDS };
        for cell in self.cells.into_iter().filter(|cell| cell.base().index() != 0) {
            compiler.rule(cell, events, *self);
        }
        compiler.rule(self.result, Events::ANY, *self);
        compiler.rule(self.index, Events::FIX, *self);
    }
}

impl<V: View> Rule for Choice<V> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Self { cells, index, result, with_holes } = *self;
        if !engine.is_fixed(index) {
            let [(a_min, a_max), (b_min, b_max)] = cells.map(|cell| (engine.min(cell), engine.max(cell)));
            let (least, most) = (engine.min(result), engine.max(result));
            let misses =
                |min: i64, max: i64| max < least || most < min || min == max && !engine.contains(result, min);
            let (loses_first, loses_second) = (misses(a_min, a_max), misses(b_min, b_max));
            if !loses_first && !loses_second {
                let (min, max) = (a_min.min(b_min), a_max.max(b_max));
                return engine.set_bounds(
                    result,
                    (min, max),
                    |why| cells.iter().for_each(|cell| why.push(cell.at_least(min))),
                    |why| cells.iter().for_each(|cell| why.push(cell.at_most(max))),
                );
            }
            // The change of the index runs the rule again.
            let lost = usize::from(!loses_first);
            return engine.remove(index, lost as i64, |why| {
                explain_apart(why, Affine::of(cells[lost]), Affine::of(result))
            });
        }
        let cell = cells[engine.min(index) as usize & 1];
        equalize(engine, cell, result, with_holes, because_chosen(index)).map(drop)
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        element_inequalities(&self.cells, self.index, self.result, out);
    }
}
