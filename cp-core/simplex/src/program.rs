//! A linear program in the caller's units: building it, changing it, and reading its solutions.

use super::dual::{Dual, Limits, Status};
use super::markowitz::NONE;
use super::scaling::{power_of_two, row_scale};
use super::sparse::Entry;

/// Bounds are cut off here, in scaled units, since a variable at a farther one would drown all others in rounding.
const FARTHEST: f64 = 1e11;

/// Minimizes a linear cost over bounded columns and ranged rows.
#[derive(Clone)]
pub struct Simplex {
    dual: Dual,
    /// The caller's value is the scaled one times this, for a column.
    column_scales: Vec<f64>,
    /// The scaled row or cost is the caller's times this.
    row_scales: Vec<f64>,
    cost_scale: f64,
    /// By column, the greatest magnitude that it can have, scaled.
    magnitudes: Vec<f64>,
}

fn scaled_bounds(bounds: [f64; 2], scale: f64) -> [f64; 2] {
    let [lower, upper] = bounds.map(|bound| bound / scale);
    let nearest = lower.max(0.0).min(upper);
    [lower.max(nearest - FARTHEST), upper.min(nearest + FARTHEST)]
}

impl Simplex {
    /// A program without rows. Later bounds lie within these.
    pub fn new(costs: &[f64], bounds: &[[f64; 2]], column_scales: Vec<f64>) -> Self {
        let mut costs: Vec<f64> =
            costs.iter().zip(&column_scales).map(|(cost, scale)| cost * scale).collect();
        let sizes = || costs.iter().filter(|&&cost| cost != 0.0).map(|cost| cost.abs());
        let mean = sizes().sum::<f64>() / sizes().count() as f64;
        // A few huge penalties must not push the ordinary costs below the tolerance.
        let typical = (mean * sizes().fold(f64::MAX, f64::min)).sqrt();
        let cost_scale = if typical > 0.0 { power_of_two(typical.recip()) } else { 1.0 };
        costs.iter_mut().for_each(|cost| *cost *= cost_scale);
        let bounds: Vec<_> =
            bounds.iter().zip(&column_scales).map(|(&bounds, &scale)| scaled_bounds(bounds, scale)).collect();
        let magnitudes = bounds.iter().map(|[lower, upper]| upper.max(-lower)).collect();
        Self {
            dual: Dual::new(costs, &bounds),
            column_scales,
            row_scales: Vec::new(),
            cost_scale,
            magnitudes,
        }
    }

    /// Adds `lower <= entries * x <= upper`, where either side may be infinite. No column is named twice.
    pub fn add_row(&mut self, entries: &[Entry], [lower, upper]: [f64; 2]) {
        let scale = row_scale(entries, &self.column_scales);
        let scaled =
            |entry: &Entry| Entry { value: entry.value * scale * self.column_scales[entry.at()], ..*entry };
        // A missing side is put where no solution can reach it.
        let reach = entries.iter().map(|entry| scaled(entry).value.abs() * self.magnitudes[entry.at()]);
        let reach = 2.0 * reach.sum::<f64>() + 1.0;
        let (lower, upper) = (lower * scale, upper * scale);
        let slack = [-upper.min(reach.max(lower)), -lower.max((-reach).min(upper))];
        self.dual.add_row(entries.iter().map(scaled), slack);
        self.row_scales.push(scale);
    }

    /// Drops the rows that are marked, none of which [is tight](Self::is_tight). The others keep their order.
    pub fn remove_rows(&mut self, is_dropped: &[bool]) {
        let width = self.column_scales.len();
        let mut image: Vec<u32> = (0..width as u32).collect();
        let mut kept = 0;
        for (row, &is_dropped) in is_dropped.iter().enumerate() {
            debug_assert!(!is_dropped || !self.is_tight(row));
            image.push(if is_dropped { NONE } else { (width + kept) as u32 });
            self.row_scales[kept] = self.row_scales[row];
            kept += usize::from(!is_dropped);
        }
        self.row_scales.truncate(kept);
        self.dual.renumber(&image, width + kept);
    }

    /// Promises that some of the fixed columns will stay so.
    pub fn drop_fixed_columns(&mut self, is_fixed: &dyn Fn(u32) -> bool) {
        self.dual.drop_fixed_columns(is_fixed);
    }

    /// How many columns are not fixed.
    pub fn movable_columns(&self) -> usize {
        self.dual.movable_columns()
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, bounds: [f64; 2]) {
        self.dual.set_bounds(column, scaled_bounds(bounds, self.column_scales[column]));
    }

    pub fn solve(&mut self, limits: Limits) -> Status {
        self.dual.solve(Limits { cutoff: limits.cutoff * self.cost_scale, ..limits })
    }

    /// Solves with narrower bounds on a column, and returns to the present solution.
    /// Gives the status, and how much the cost rose. `multipliers` become its proof, if it is infeasible or cut off.
    pub fn probe(
        &mut self,
        column: usize,
        bounds: [f64; 2],
        limits: Limits,
        multipliers: &mut Vec<Entry>,
    ) -> (Status, f64) {
        let before = self.dual.save();
        self.set_bounds(column, bounds);
        let status = self.solve(limits);
        let rise = (self.dual.state().objective - before) / self.cost_scale;
        match status {
            Status::Infeasible => self.ray(multipliers),
            Status::Cutoff => self.duals(multipliers),
            Status::Optimal | Status::Stopped => multipliers.clear(),
        }
        self.dual.restore(column);
        (status, rise)
    }

    /// Makes the perturbation of the costs smaller, for a bound nearer the true optimum. False if there is none left.
    pub fn sharpen(&mut self) -> bool {
        self.dual.sharpen()
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.dual.state().values[column] * self.column_scales[column]
    }

    /// The basic columns. All others are at a bound.
    pub fn basic_columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.dual.state().basis.iter().map(|&var| var as usize).filter(|&var| var < self.column_scales.len())
    }

    /// The basic columns, each with its steepest-edge weight.
    pub fn basis(&self) -> Vec<Entry> {
        let mut columns = Vec::new();
        for (&index, &value) in self.dual.state().basis.iter().zip(&self.dual.state().weights) {
            if (index as usize) < self.column_scales.len() {
                columns.push(Entry { index, value });
            }
        }
        columns
    }

    /// Starts from these basic columns with just these rows tight, as far as their numbers match.
    pub fn set_basis(&mut self, columns: &[Entry], is_tight: &dyn Fn(usize) -> bool) {
        let (state, mut columns, mut basis) = (self.dual.state(), columns.iter(), Vec::new());
        for row in 0..self.row_scales.len() {
            let slack = self.column_scales.len() + row;
            let weight = state.weights.get(state.positions[slack] as usize).copied().unwrap_or(1.0);
            let column = if is_tight(row) { columns.next() } else { None };
            basis.push(column.copied().unwrap_or(Entry::new(slack, weight)));
        }
        self.dual.set_basis(&basis);
    }

    pub fn is_basic(&self, column: usize) -> bool {
        self.dual.state().is_basic(column)
    }

    /// Whether the basis holds the row at one of its sides.
    pub fn is_tight(&self, row: usize) -> bool {
        !self.dual.state().is_basic(self.column_scales.len() + row)
    }

    /// The dual values of the true costs, by row: positive where the lower side binds, negative for the upper.
    pub fn duals(&mut self, multipliers: &mut Vec<Entry>) {
        self.dual.true_duals(multipliers);
        self.unscale(multipliers, self.cost_scale.recip());
    }

    /// After [`Status::Infeasible`], multipliers with the signs of dual values whose sum of rows cannot hold.
    pub fn ray(&self, multipliers: &mut Vec<Entry>) {
        let sign = self.dual.ray(multipliers);
        self.unscale(multipliers, sign);
    }

    /// The multipliers whose sum of rows has 1 for this basic column and 0 for the other basic ones.
    pub fn tableau_row(&mut self, column: usize, multipliers: &mut Vec<Entry>) {
        self.dual.inverse_row(column, multipliers);
        self.unscale(multipliers, self.column_scales[column]);
    }

    fn unscale(&self, multipliers: &mut [Entry], factor: f64) {
        multipliers.iter_mut().for_each(|entry| entry.value *= factor * self.row_scales[entry.at()]);
    }

    #[cfg(test)]
    pub fn iterations(&self) -> u64 {
        self.dual.iterations
    }

    /// The entries visited so far, which is about proportional to the time taken.
    pub fn work(&self) -> u64 {
        self.dual.work()
    }
}
