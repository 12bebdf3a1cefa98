//! Element on two variables, at bounds strength until one is chosen: `if`, and a product with a Boolean.

use super::variable::element_inequalities;
use crate::domain::Events;
use crate::propagation::{Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup};
use crate::propagators::same_values::{equalize, explain_apart};
use crate::view::{Affine, View};

#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) cells: [Affine; 2],
    /// Within `0..=1`.
    pub(crate) index: Affine,
    pub(crate) result: Affine,
    /// Whether the result gets the holes of the chosen cell.
    pub(crate) with_holes: bool,
}

impl Propagator for Choice {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let events = if self.with_holes { Events::ANY } else { Events::BOUNDS };
        setup.watch_all(&self.cells, events);
        setup.watch(self.result, Events::ANY);
        setup.watch(self.index, Events::FIX);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Self { cells, index, result, with_holes } = *self;
        if !engine.is_fixed(index) {
            let [(a_min, a_max), (b_min, b_max)] = cells.map(|cell| (engine.min(cell), engine.max(cell)));
            let (least, most) = (engine.min(result), engine.max(result));
            let misses =
                |min: i64, max: i64| max < least || most < min || min == max && !engine.contains(result, min);
            let (loses_first, loses_second) = (misses(a_min, a_max), misses(b_min, b_max));
            if !loses_first && !loses_second {
                let (min, max) = (a_min.min(b_min), a_max.max(b_max));
                engine.set_bounds(
                    result,
                    (min, max),
                    |why| cells.iter().for_each(|cell| why.push(cell.at_least(min))),
                    |why| cells.iter().for_each(|cell| why.push(cell.at_most(max))),
                )?;
                let met_no_hole = (engine.min(result), engine.max(result)) == (min.max(least), max.min(most));
                return Ok(if met_no_hole { Progress::Fixpoint } else { Progress::NoFixpoint });
            }
            let lost = usize::from(!loses_first);
            engine.remove(index, lost as i64, |why| explain_apart(why, cells[lost], result))?;
        }
        equalize(engine, cells[engine.min(index) as usize & 1], result, with_holes, |why| why.value_of(index))
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        element_inequalities(&self.cells, self.index, self.result, out);
    }
}
