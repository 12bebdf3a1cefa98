//! Conclusions from the simplex's multipliers, in exact integers.
//!
//! Any multipliers will do. Scaled and rounded to integers, they weigh the rows into one inequality that holds in
//! every solution; floats only decide how strong it is. The bound, the conflict and the reduced-cost fixings are then
//! the ordinary propagation of that inequality.

use super::program::Program;
use super::simplex::{Entry, sort_by_value};
use crate::domain::{Atom, Store};
use crate::learning::Learner;
use crate::propagation::Cause;
use crate::view::View;

/// The weight and the multipliers add up to less than twice this. Rows and objective have magnitudes below 2^63,
/// so no sum here passes 2^125, and no difference of two 2^126.
const TOTAL_WEIGHT: f64 = (1_u64 << 60) as f64;

/// `weight * objective >= least + Σ |reduced cost| * (distance of the column from its cheaper local bound)`.
#[derive(Default)]
pub(super) struct Proof {
    /// Zero for a proof of infeasibility.
    weight: i128,
    least: i128,
    /// By column.
    reduced_costs: Vec<i128>,
    /// The cheaper local bounds that are not the root's, each as its column and about what it adds to `least`.
    premises: Vec<Entry>,
    /// What the first so many premises add, exactly.
    totals: Vec<i128>,
    atoms: Vec<Atom>,
    /// The bounds to tighten, each with the room that its reason has to spare.
    fixings: Vec<(Atom, i128)>,
}

impl Proof {
    /// Weighs the rows by dual values, or by a ray if `has_objective` is false.
    pub(super) fn combine(&mut self, program: &mut Program, multipliers: &[Entry], has_objective: bool) {
        let total = f64::from(u8::from(has_objective))
            + multipliers.iter().map(|entry| entry.value.abs()).sum::<f64>();
        // A power of two keeps the multipliers exact that are simple fractions.
        let scale =
            if total.is_normal() { (TOTAL_WEIGHT / total).log2().floor().min(200.0).exp2() } else { 0.0 };
        let weight = if has_objective { scale as i64 } else { 0 };
        self.weight = weight.into();
        self.reduced_costs.resize(program.costs.len(), 0);
        for column in program.open.iter().map(|&column| column as usize) {
            self.reduced_costs[column] = i128::from(weight) * i128::from(program.costs[column]);
        }
        self.least = self.weight * i128::from(program.fixed_cost);
        for entry in multipliers {
            let (row, multiplier) = (&program.active[entry.at()], (entry.value * scale) as i64);
            let (Some(side), true) = (row.sides[usize::from(multiplier < 0)], multiplier != 0) else {
                continue;
            };
            self.least += i128::from(multiplier) * i128::from(side);
            for &(column, coefficient) in &row.terms {
                self.reduced_costs[column as usize] -= i128::from(multiplier) * i128::from(coefficient);
            }
            program.own_work += 10 + 2 * row.terms.len() as u64;
        }
        for column in program.open.iter().map(|&column| column as usize) {
            let cost = self.reduced_costs[column];
            self.least += cost * i128::from(program.local[column][usize::from(cost < 0)]);
        }
        program.own_work += 8 * program.open.len() as u64;
    }

    /// The least objective that it proves at this node.
    pub(super) fn bound(&self) -> i64 {
        if self.weight == 0 {
            return i64::MIN;
        }
        (-(-self.least).div_euclid(self.weight)).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// About what a step away from its cheaper bound adds to the objective.
    pub(super) fn reduced_cost(&self, column: usize) -> f64 {
        self.reduced_costs[column] as f64 / self.weight.max(1) as f64
    }

    /// Whether a column's reduced cost is negative by more than rounding explains.
    pub(super) fn gains_by_rising(&self, column: usize) -> bool {
        self.reduced_costs[column] < -(self.weight >> 30)
    }

    /// By how much the inequality holds with every column at its cheaper bound; `None` if nothing limits it.
    fn slack(&self, program: &Program, store: &Store) -> Option<i128> {
        let ceiling = if self.weight == 0 { 0 } else { program.ceiling(store)? };
        Some(self.weight * i128::from(ceiling) - self.least)
    }

    /// Lists the premises, lightest first, as `atoms`. The cost's bound comes last.
    fn list_premises(&mut self, program: &mut Program, store: &Store) {
        let side_of = |column: usize| usize::from(self.reduced_costs[column] < 0);
        let share = |column: usize| {
            let side = side_of(column);
            self.reduced_costs[column] * i128::from(program.local[column][side] - program.root[column][side])
        };
        self.premises.clear();
        for column in program.open.iter().map(|&column| column as usize) {
            let side = side_of(column);
            if program.local[column][side] != program.root[column][side] && self.reduced_costs[column] != 0 {
                self.premises.push(Entry::new(column, share(column) as f64));
            }
        }
        sort_by_value(&mut self.premises);
        self.totals.clear();
        self.atoms.clear();
        let mut total = 0;
        for column in self.premises.iter().map(|entry| entry.at()) {
            total += share(column);
            self.totals.push(total);
            self.atoms.push(
                program.meanings[column].bound_atom(side_of(column), program.local[column][side_of(column)]),
            );
        }
        self.atoms
            .extend(program.cost().filter(|_| self.weight != 0).map(|cost| cost.at_most(store.max(cost))));
        program.own_work += 3 * program.open.len() as u64 + 60 * self.premises.len() as u64;
    }

    /// How many of the lightest premises can go if the conclusion has so much to spare.
    fn needless(&self, spare: i128) -> usize {
        self.totals.partition_point(|&total| total <= spare)
    }

    /// True atoms that no solution has together, if the inequality cannot hold at this node.
    pub(super) fn conflict(&mut self, program: &mut Program, store: &Store) -> Option<&[Atom]> {
        let slack = self.slack(program, store).filter(|&slack| slack < 0)?;
        self.list_premises(program, store);
        self.atoms.drain(..self.needless(-slack - 1));
        Some(&self.atoms)
    }

    #[cfg(test)]
    pub(super) fn last_conflict(&self) -> &[Atom] {
        &self.atoms
    }

    /// Tightens the bounds of the columns that would use up the slack, which is not negative. Tells whether any moved.
    pub(super) fn fix_columns(&mut self, program: &mut Program, learner: &mut Learner) -> bool {
        let Some(slack) = self.slack(program, learner.space.store()) else { return false };
        self.fixings.clear();
        program.own_work += 4 * program.open.len() as u64;
        for column in program.open.iter().map(|&column| column as usize) {
            let (cost, [min, max]) = (self.reduced_costs[column], program.local[column]);
            if cost.abs() * i128::from(max - min) <= slack || !program.meanings[column].is_visible() {
                continue;
            }
            let steps = if cost.abs() > slack { 0 } else { (slack / cost.abs()) as i64 };
            // A small step on a wide domain costs more in propagation than it tells.
            if steps <= (max - min) / 2 || learner.depth() == 0 && steps < (max - min) - (max - min) / 16 {
                let meaning = program.meanings[column];
                let atom = if cost > 0 {
                    meaning.bound_atom(1, min + steps)
                } else {
                    meaning.bound_atom(0, max - steps)
                };
                self.fixings.push((atom, cost.abs() * i128::from(steps + 1) - slack - 1));
            }
        }
        if self.fixings.is_empty() {
            return false;
        }
        self.list_premises(program, learner.space.store());
        program.own_work += 30 * self.fixings.len() as u64;
        // Each reason is a suffix of one list, so all of them together take the room of one.
        let core = &mut learner.space.core;
        let Cause::Premises { start, end } = core.journal.listed(&self.atoms) else {
            unreachable!("a list is premises")
        };
        for &(atom, spare) in &self.fixings {
            // Two columns can speak of one variable. If they clash, the next solve finds the conflict.
            if !core.entails(atom) && !core.refutes(atom) {
                let recorded =
                    core.record(atom, Cause::Premises { start: start + self.needless(spare) as u32, end });
                debug_assert!(recorded.is_ok());
            }
        }
        true
    }
}
