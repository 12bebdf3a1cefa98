//! Short equations with unit coefficients. Plain search fuses up to 64 of them into one propagator,
//! where a word is the queue and waking all equations of a variable is one `or`.

use super::term::Term;
use crate::domain::{Events, ones};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Gatherer, Install, Progress, Propagation, Propagator, Setup, no_reason,
};
use crate::view::IntVar;

/// `sum of terms == total`.
pub struct UnitEquation<const N: usize> {
    pub terms: [Term; N],
    pub total: i64,
}

impl<const N: usize> Install for UnitEquation<N> {
    fn install(&self, compiler: &mut Compiler) {
        self.terms.iter().for_each(|term| compiler.involve(term.var()));
        let slots = self.terms.map(|term| Slot {
            var: term.var() as u32,
            negated: term.coefficient < 0,
            equations: 0,
        });
        compiler.gatherer::<Equations<N>>().0.push(Equation { slots, total: self.total });
    }
}

#[derive(Clone, Copy)]
struct Slot {
    /// The equations of the cluster that have this variable.
    equations: u64,
    var: u32,
    negated: bool,
}

#[derive(Clone, Copy)]
struct Equation<const N: usize> {
    slots: [Slot; N],
    total: i64,
}

#[derive(Default)]
struct Equations<const N: usize>(Vec<Equation<N>>);

impl<const N: usize> Gatherer for Equations<N> {
    fn finish(self: Box<Self>, compiler: &mut Compiler) {
        let mut equations_of = vec![0_u64; compiler.store.variable_count()];
        for chunk in self.0.chunks(64) {
            for (position, equation) in chunk.iter().enumerate() {
                equation.slots.iter().for_each(|slot| equations_of[slot.var as usize] |= 1 << position);
            }
            let mut cluster = Cluster { equations: chunk.to_vec(), variables: Vec::new() };
            for slot in cluster.equations.iter_mut().flat_map(|equation| &mut equation.slots) {
                slot.equations = equations_of[slot.var as usize];
            }
            let slots = chunk.iter().flat_map(|equation| equation.slots);
            let taken = slots
                .map(|slot| Slot { equations: std::mem::take(&mut equations_of[slot.var as usize]), ..slot });
            cluster.variables = taken.filter(|slot| slot.equations != 0).collect();
            compiler.fused_propagator(cluster);
        }
    }
}

#[derive(Clone)]
struct Cluster<const N: usize> {
    equations: Vec<Equation<N>>,
    variables: Vec<Slot>,
}

impl<const N: usize> Equation<N> {
    /// Narrows the terms. Returns the equations that this wakes.
    #[inline(always)]
    fn narrow<E: Engine>(&self, engine: &mut E, own_bit: u64) -> Result<u64, Conflict> {
        let (mut widths, mut above, mut total_width) = ([0; N], self.total, 0);
        for (slot, width) in self.slots.iter().zip(&mut widths) {
            let [min, max] = engine.bounds_of(slot.var as usize);
            *width = max - min;
            above -= if slot.negated { -max } else { min };
            total_width = width.wrapping_add(total_width);
        }
        let below = total_width.wrapping_sub(above);
        if (above | below) < 0 {
            return Err(engine.fail(no_reason));
        }
        // Picking the terms that are too wide without a branch saves a misprediction for each.
        let wide =
            widths.iter().rev().fold(0, |bits, &width| bits << 1 | u64::from(width > above.min(below)));
        let (mut woken, mut exact) = (0, true);
        for position in ones(wide) {
            let slot = self.slots[position as usize % N];
            let (up, down) = if slot.negated { (below, above) } else { (above, below) };
            let [min, max] = engine.bounds_of(slot.var as usize);
            let wanted = [max - down.min(max - min), min + up.min(max - min)];
            let [min, max] = engine.core_mut().clip(slot.var as usize, wanted)?;
            woken |= slot.equations;
            // Unless a hole takes a bound further, the other terms gain nothing.
            exact &= (min == wanted[0]) & (max == wanted[1]);
        }
        Ok(if exact { woken & !own_bit } else { woken })
    }
}

impl<const N: usize> Propagator for Cluster<N> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (tag, slot) in self.variables.iter().enumerate() {
            setup.watch_tagged(IntVar::internal(slot.var as usize), Events::BOUNDS, tag);
        }
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let mut due = 0;
        while let Some(tag) = engine.next_changed() {
            due |= self.variables[tag].equations;
        }
        // Round and round in one loop, which has one exit to mispredict.
        let mut position = 0;
        while due != 0 && !engine.should_stop() {
            position = (position + due.rotate_right(position).trailing_zeros()) % 64;
            due &= !(1 << position);
            due |= self.equations[position as usize].narrow(engine, 1 << position)?;
        }
        Ok(Progress::Fixpoint)
    }
}
