//! The iterations of the dual simplex method, with steepest-edge pricing (Forrest and Goldfarb, 1992).

use super::factor::{Factor, MAX_UPDATES};
use super::markowitz::NONE;
use super::matrix::Matrix;
use super::ratio::RatioTest;
use super::sparse::{Entry, Lists, dot};
use super::state::{DUAL_TOLERANCE, IndexSet, PRIMAL_TOLERANCE, State};

/// Each cost moves by about this share, which breaks the ties that make the method stall. It is well above the
/// dual tolerance, and small enough that the basis found is nearly always optimal for the true costs too.
const PERTURBATION: f64 = 5e-7;
/// The pivot is computed from its row and from its column. If they differ by this share, the factors are stale.
const PIVOT_DISAGREEMENT: f64 = 1e-7;
/// After a step this long, rounding errors in the values exceed the primal tolerance.
const LONG_STEP: f64 = 1e7;
/// Updated steepest-edge weights can cancel to nothing; this floor is the customary one.
const LEAST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Infeasible,
    /// The optimum is above the cutoff.
    Cutoff,
    /// A limit was reached. The dual values still give a bound, and the next solve goes on from here.
    Stopped,
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub iterations: u64,
    pub work: u64,
    pub cutoff: f64,
}

/// What a probe returns to.
#[derive(Default)]
struct Saved {
    state: State,
    /// Whether `state` is still the present one, as it is between probes.
    is_current: bool,
    factorizations: u64,
    updates: usize,
    fill: usize,
    drag: usize,
}

#[derive(Default)]
pub(super) struct Dual {
    matrix: Matrix,
    state: State,
    true_costs: Vec<f64>,
    perturbation: f64,
    factor: Factor,
    /// Whether the factors, and the values of the basic variables, must be computed anew.
    is_stale: bool,
    has_rough_values: bool,
    /// The work of the last rebuild, and about what the fill of updates has cost since. A rebuild is due when they meet.
    rebuild_work: usize,
    drag: usize,
    factorizations: u64,
    /// Holds every position whose variable is outside its bounds.
    infeasible: IndexSet,
    /// By row, the change in `A x` from moves that the basic variables have yet to follow.
    pending: Vec<Entry>,
    ratio_test: RatioTest,
    /// The leaving variable's row of the inverse and of the tableau, and how far it is out of bounds.
    inverse_row: Vec<Entry>,
    pivot_row: Vec<Entry>,
    excess: f64,
    /// The entering variable's column of the tableau.
    pivot_column: Vec<Entry>,
    solved: Vec<Entry>,
    /// By row or position; zero between calls.
    dense: Vec<f64>,
    basis_columns: Lists<Entry>,
    saved: Saved,
    pub(super) iterations: u64,
    work: u64,
}

/// A copy has the program and the basis, and factorizes that when it is first solved.
impl Clone for Dual {
    fn clone(&self) -> Self {
        let mut copy = Self {
            matrix: self.matrix.clone(),
            true_costs: self.true_costs.clone(),
            perturbation: self.perturbation,
            is_stale: true,
            iterations: self.iterations,
            work: self.work(),
            ..Self::default()
        };
        copy.state.copy_from(&self.state);
        copy
    }
}

impl Dual {
    pub(super) fn new(true_costs: Vec<f64>, bounds: &[[f64; 2]]) -> Self {
        let matrix = Matrix::new(bounds.len());
        let mut dual = Self { matrix, true_costs, perturbation: PERTURBATION, ..Self::default() };
        for (column, &bounds) in bounds.iter().enumerate() {
            dual.state.add_variable(bounds);
            if bounds[0] < bounds[1] {
                dual.matrix.movable.insert(column);
            }
        }
        dual.perturb();
        for column in 0..bounds.len() {
            dual.state.reduced_costs[column] = dual.state.costs[column];
            dual.state.place(column);
        }
        dual
    }

    /// Sets the working costs. A column without a cost is drawn to its bound nearer zero.
    fn perturb(&mut self) {
        let mut random = fastrand::Rng::with_seed(0);
        self.state.costs.fill(0.0);
        for (column, &cost) in self.true_costs.iter().enumerate() {
            let [lower, upper] = self.state.bounds[column];
            let sign = if cost == 0.0 { lower + upper } else { cost }.signum();
            self.state.costs[column] =
                cost + sign * self.perturbation * (1.0 + cost.abs()) * (1.0 + random.f64());
        }
        self.invalidate();
    }

    pub(super) fn sharpen(&mut self) -> bool {
        let had_effect = self.perturbation > DUAL_TOLERANCE / 100.0;
        if had_effect {
            self.perturbation /= 30.0;
            self.perturb();
        }
        had_effect
    }

    fn invalidate(&mut self) {
        (self.is_stale, self.saved.is_current) = (true, false);
    }

    #[inline(always)]
    pub(super) fn state(&self) -> &State {
        &self.state
    }

    pub(super) fn work(&self) -> u64 {
        self.work + self.factor.work
    }

    /// Adds a row with its slack in the basis.
    pub(super) fn add_row(&mut self, entries: impl Iterator<Item = Entry>, slack_bounds: [f64; 2]) {
        let (state, slack) = (&mut self.state, self.matrix.columns.len());
        self.matrix.add_row(entries);
        state.add_variable(slack_bounds);
        state.positions[slack] = state.basis.len() as u32;
        state.basis.push(slack as u32);
        state.weights.push(1.0);
        self.invalidate();
    }

    pub(super) fn renumber(&mut self, image: &[u32], len: usize) {
        self.work += (3 * (self.matrix.columns.size() + len)) as u64;
        self.matrix.renumber(image, len);
        self.state.renumber(image);
        self.invalidate();
    }

    /// Takes a basis, as a variable and its steepest-edge weight for each row. One that is singular gets repaired.
    pub(super) fn set_basis(&mut self, basis: &[Entry]) {
        let state = &mut self.state;
        for position in 0..state.basis.len() {
            let var = state.basis[position] as usize;
            (state.positions[var], state.reduced_costs[var]) = (NONE, 0.0);
            state.place(var);
        }
        for (position, entry) in basis.iter().enumerate() {
            (state.basis[position], state.weights[position]) = (entry.index, entry.value);
            (state.positions[entry.at()], state.directions[entry.at()]) = (position as u32, 0);
        }
        self.work += (6 * basis.len()) as u64;
        self.invalidate();
    }

    pub(super) fn drop_fixed_columns(&mut self, is_fixed: &dyn Fn(u32) -> bool) {
        self.matrix.drop_fixed(is_fixed);
    }

    pub(super) fn movable_columns(&self) -> usize {
        self.matrix.movable.members.len()
    }

    pub(super) fn set_bounds(&mut self, column: usize, bounds: [f64; 2]) {
        let (state, matrix) = (&mut self.state, &mut self.matrix);
        let was_fixed = state.width(column) == 0.0;
        state.bounds[column] = bounds;
        self.saved.is_current = false;
        match (was_fixed, bounds[0] == bounds[1]) {
            (true, false) => matrix.movable.insert(column),
            (false, true) => matrix.movable.remove(column),
            _ => {}
        }
        if state.is_basic(column) {
            if !self.is_stale {
                self.infeasible.insert(state.positions[column] as usize);
            }
            return;
        }
        if was_fixed {
            let entries = matrix.columns.get(column);
            self.work += entries.len() as u64;
            state.reduced_costs[column] =
                state.costs[column] + dot(entries, &state.reduced_costs[matrix.width..]);
        }
        let step = state.place(column);
        self.note_move(column, step);
    }

    /// Notes that a variable which is not basic has moved.
    #[inline]
    fn note_move(&mut self, var: usize, step: f64) {
        if step != 0.0 {
            self.state.objective += step * self.state.reduced_costs[var];
            self.has_rough_values |= step.abs() > LONG_STEP;
            let entries = self.matrix.columns.get(var).iter();
            self.pending.extend(entries.map(|&entry| Entry { value: entry.value * step, ..entry }));
        }
    }

    fn follow_moves(&mut self) {
        if !self.pending.is_empty() {
            self.factor.solve(&self.pending, false, &mut self.solved);
            self.pending.clear();
            Self::step_basics(&mut self.state, &mut self.infeasible, &self.solved, 1.0);
        }
    }

    #[inline]
    fn step_basics(state: &mut State, infeasible: &mut IndexSet, column: &[Entry], step: f64) {
        for entry in column {
            let var = state.basis[entry.at()] as usize;
            state.values[var] -= step * entry.value;
            if state.excess(var).abs() > PRIMAL_TOLERANCE {
                infeasible.insert(entry.at());
            }
        }
    }

    /// Factorizes the basis, and computes both solutions from scratch.
    fn rebuild(&mut self) {
        let before = self.work();
        self.factorize();
        self.dense.resize(self.state.basis.len(), 0.0);
        self.compute_duals();
        self.compute_values();
        (self.is_stale, self.drag) = (false, 0);
        self.rebuild_work = (self.work() - before) as usize;
    }

    fn factorize(&mut self) {
        self.factorizations += 1;
        loop {
            let state = &mut self.state;
            self.basis_columns.clear();
            for &var in &state.basis {
                self.basis_columns.add(self.matrix.columns.get(var as usize).iter().copied());
            }
            let Err(repairs) = self.factor.factorize(&self.basis_columns) else { return };
            for &(position, _) in &repairs {
                let var = state.basis[position] as usize;
                (state.positions[var], state.reduced_costs[var]) = (NONE, 0.0);
                state.place(var);
            }
            for (position, row) in repairs {
                let slack = self.matrix.width + row;
                (state.basis[position], state.weights[position]) = (slack as u32, 1.0);
                (state.positions[slack], state.directions[slack]) = (position as u32, 0);
            }
        }
    }

    fn compute_duals(&mut self) {
        let (state, matrix) = (&mut self.state, &self.matrix);
        self.pivot_row.clear();
        let costs =
            state.basis.iter().enumerate().map(|(at, &var)| Entry::new(at, state.costs[var as usize]));
        self.pivot_row.extend(costs.filter(|entry| entry.value != 0.0));
        self.factor.solve_transposed(&self.pivot_row, &mut self.solved);
        // A slack has no cost, so that its reduced cost tells the dual value.
        let (columns, slacks) = state.reduced_costs.split_at_mut(matrix.width);
        slacks.fill(0.0);
        self.solved.iter().for_each(|entry| slacks[entry.at()] = -entry.value);
        for column in matrix.movable.members.iter().map(|&column| column as usize) {
            columns[column] = state.costs[column] + dot(matrix.columns.get(column), slacks);
            self.work += (4 + matrix.columns.get(column).len()) as u64;
        }
        let movable = matrix.movable.members.iter().map(|&column| column as usize);
        for var in movable.chain(matrix.width..matrix.columns.len()) {
            let wrong = -state.reduced_costs[var] * f64::from(state.directions[var]);
            if wrong > 100.0 * DUAL_TOLERANCE {
                state.place(var);
            } else if wrong > DUAL_TOLERANCE && var < matrix.width {
                state.shift_cost(var);
            }
        }
    }

    fn compute_values(&mut self) {
        let state = &mut self.state;
        state.basis.iter().for_each(|&var| state.values[var as usize] = 0.0);
        for (var, &value) in state.values.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.work += self.matrix.columns.get(var).len() as u64;
            self.matrix
                .columns
                .get(var)
                .iter()
                .for_each(|entry| self.dense[entry.at()] += value * entry.value);
        }
        self.pending.clear();
        let sums = self.dense.iter_mut().enumerate().map(|(row, sum)| Entry::new(row, std::mem::take(sum)));
        self.pending.extend(sums.filter(|entry| entry.value != 0.0));
        self.infeasible.reset(state.basis.len());
        self.follow_moves();
        let state = &mut self.state;
        for (position, &var) in state.basis.iter().enumerate() {
            if state.excess(var as usize).abs() > PRIMAL_TOLERANCE {
                self.infeasible.insert(position);
            }
        }
        state.objective = state.values.iter().zip(&state.costs).map(|(value, cost)| value * cost).sum();
        self.work += (state.values.len() + 4 * state.basis.len()) as u64;
        self.has_rough_values = false;
    }

    pub(super) fn solve(&mut self, limits: Limits) -> Status {
        let last_iteration = self.iterations.saturating_add(limits.iterations);
        let (last_work, mut cutoff) = (self.work().saturating_add(limits.work), limits.cutoff);
        self.saved.is_current = false;
        loop {
            if self.is_stale || self.factor.updates() == MAX_UPDATES || self.drag > self.rebuild_work {
                self.rebuild();
            }
            self.follow_moves();
            let Some(position) = self.choose_leaving() else {
                if !self.has_rough_values {
                    return Status::Optimal;
                }
                self.compute_values();
                continue;
            };
            if self.state.objective > cutoff {
                if self.has_rough_values {
                    self.compute_values();
                    continue;
                }
                let cost: f64 = self.true_costs.iter().zip(&self.state.values).map(|(a, b)| a * b).sum();
                self.work += (self.true_costs.len() / 2) as u64;
                if cost > limits.cutoff {
                    return Status::Cutoff;
                }
                cutoff = limits.cutoff + (self.state.objective - cost);
            }
            if self.iterations >= last_iteration || self.work() >= last_work {
                return Status::Stopped;
            }
            self.iterations += 1;
            if !self.iterate(position) {
                if !self.has_rough_values {
                    return Status::Infeasible;
                }
                self.compute_values();
            }
        }
    }

    /// The position whose variable is farthest out of bounds, measured along its edge.
    fn choose_leaving(&mut self) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        self.work += (2 * self.infeasible.members.len()) as u64;
        for place in (0..self.infeasible.members.len()).rev() {
            let position = self.infeasible.members[place] as usize;
            let excess = self.state.excess(self.state.basis[position] as usize).abs();
            if excess <= PRIMAL_TOLERANCE {
                self.infeasible.remove(position);
            } else if excess * excess > best_score * self.state.weights[position] {
                (best, best_score) = (Some(position), excess * excess / self.state.weights[position]);
            }
        }
        best
    }

    /// Takes the variable at `position` out of the basis. False if the dual is unbounded that way.
    fn iterate(&mut self, position: usize) -> bool {
        let leaving = self.state.basis[position] as usize;
        self.excess = self.state.excess(leaving);
        self.factor.solve_transposed(&[Entry::new(position, 1.0)], &mut self.inverse_row);
        self.work += self.matrix.price(&self.inverse_row, &self.state, &mut self.pivot_row) as u64;
        self.work += (100 + 4 * self.pivot_row.len()) as u64;
        let Some(chosen) = self.ratio_test.choose(&self.pivot_row, self.excess, &self.state) else {
            return false;
        };
        let entering = chosen.at();
        self.factor.solve(self.matrix.columns.get(entering), true, &mut self.pivot_column);
        let pivot =
            self.pivot_column.iter().find(|entry| entry.at() == position).map_or(0.0, |entry| entry.value);
        if (pivot - chosen.value).abs() > PIVOT_DISAGREEMENT * pivot.abs() {
            if self.factor.updates() > 0 {
                self.is_stale = true;
                return true;
            }
            if pivot * chosen.value <= 0.0 {
                // Even fresh factors cannot tell the pivot from zero, so other rows go first.
                self.state.weights[position] *= 1e6;
                return true;
            }
        }
        self.update_weights(position, pivot);
        for flip in 0..self.ratio_test.flips.len() {
            let var = self.ratio_test.flips[flip] as usize;
            let step = self.state.move_to(var, self.state.directions[var] > 0);
            self.note_move(var, step);
        }
        self.follow_moves();

        let state = &mut self.state;
        let is_wrong = state.reduced_costs[entering] * f64::from(state.directions[entering]) < 0.0;
        if is_wrong && entering < self.matrix.width {
            state.shift_cost(entering);
        }
        let is_upper = self.excess > 0.0;
        let step = (state.values[leaving] - state.bounds[leaving][usize::from(is_upper)]) / pivot;
        Self::step_basics(state, &mut self.infeasible, &self.pivot_column, step);
        state.values[entering] += step;
        state.objective += step * state.reduced_costs[entering];
        self.has_rough_values |= step.abs() > LONG_STEP;

        let dual_step = state.reduced_costs[entering] / chosen.value;
        self.pivot_row.iter().for_each(|entry| state.reduced_costs[entry.at()] -= dual_step * entry.value);
        (state.reduced_costs[entering], state.reduced_costs[leaving]) = (0.0, -dual_step);

        (state.positions[entering], state.positions[leaving]) = (position as u32, NONE);
        (state.basis[position], state.directions[entering]) = (entering as u32, 0);
        state.move_to(leaving, is_upper);
        self.infeasible.insert(position);
        self.factor.update(position, pivot);
        self.drag += self.factor.fill / 2;
        true
    }

    fn update_weights(&mut self, position: usize, pivot: f64) {
        let weight: f64 = self.inverse_row.iter().map(|entry| entry.value * entry.value).sum();
        self.factor.solve(&self.inverse_row, false, &mut self.solved);
        self.solved.iter().for_each(|entry| self.dense[entry.at()] = entry.value);
        let (weights, inverse) = (&mut self.state.weights, pivot.recip());
        for entry in &self.pivot_column {
            let ratio = entry.value * inverse;
            let updated = weights[entry.at()] + ratio * (ratio * weight - 2.0 * self.dense[entry.at()]);
            weights[entry.at()] = if updated > LEAST_WEIGHT { updated } else { LEAST_WEIGHT };
        }
        weights[position] = (weight * inverse * inverse).max(LEAST_WEIGHT);
        self.solved.iter().for_each(|entry| self.dense[entry.at()] = 0.0);
        self.work += (2 * self.solved.len() + 5 * self.pivot_column.len()) as u64;
    }

    pub(super) fn true_duals(&mut self, duals: &mut Vec<Entry>) {
        debug_assert!(!self.is_stale);
        self.solved.clear();
        for (position, &var) in self.state.basis.iter().enumerate() {
            if let Some(&cost) = self.true_costs.get(var as usize).filter(|&&cost| cost != 0.0) {
                self.solved.push(Entry::new(position, cost));
            }
        }
        self.work += self.state.basis.len() as u64;
        self.factor.solve_transposed(&self.solved, duals);
    }

    /// Gives the row that no variable could enter, and the sign that makes it a ray.
    pub(super) fn ray(&self, multipliers: &mut Vec<Entry>) -> f64 {
        multipliers.clone_from(&self.inverse_row);
        self.excess.signum()
    }

    pub(super) fn inverse_row(&mut self, var: usize, multipliers: &mut Vec<Entry>) {
        debug_assert!(!self.is_stale);
        self.factor.solve_transposed(&[Entry { index: self.state.positions[var], value: 1.0 }], multipliers);
    }

    /// Remembers the solution of the last solve, and returns its objective.
    pub(super) fn save(&mut self) -> f64 {
        if !self.saved.is_current {
            // Fresh factors, so that the probes need none of their own.
            if self.is_stale || 2 * self.drag > self.rebuild_work || 2 * self.factor.updates() > MAX_UPDATES {
                self.rebuild();
            }
            self.follow_moves();
            self.saved.state.copy_from(&self.state);
            self.work += self.state.values.len() as u64;
        }
        let saved = &mut self.saved;
        (saved.factorizations, saved.updates) = (self.factorizations, self.factor.updates());
        (saved.fill, saved.drag) = (self.factor.fill, self.drag);
        self.state.objective
    }

    /// Returns to what was saved, given the column whose bounds have been narrowed since.
    pub(super) fn restore(&mut self, narrowed: usize) {
        self.state.copy_from(&self.saved.state);
        self.work += self.state.values.len() as u64;
        if self.state.width(narrowed) > 0.0 {
            self.matrix.movable.insert(narrowed);
        }
        self.pending.clear();
        if self.saved.factorizations == self.factorizations {
            self.factor.undo_to(self.saved.updates);
            (self.factor.fill, self.drag) = (self.saved.fill, self.saved.drag);
        } else {
            self.factorize();
            self.drag = 0;
        }
        // A basis that had to be repaired no longer has the saved values.
        self.is_stale = self.state.basis != self.saved.state.basis;
        if self.is_stale {
            self.rebuild();
        } else {
            self.saved.is_current = true;
        }
    }
}
