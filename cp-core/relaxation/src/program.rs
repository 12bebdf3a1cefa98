//! The linear program as the search sees it: exact rows beside the simplex, bounds that follow the domains,
//! and rows that wait outside until they are violated.

use rustc_hash::FxHashSet;

use super::columns::Meaning;
use super::model::Objective;
use super::row::Row;
use super::simplex::{Entry, Limits, Lists, Simplex, Status, column_scales, sort_by_value};
use crate::domain::{Relation, Store};
use crate::view::Affine;

/// A value this near an integer is taken for it. It only guides: propagation checks the solutions.
pub(super) const INTEGRALITY: f64 = 1e-6;
/// A waiting row enters when the solution is this far outside it, well above the simplex's own tolerance.
const LEAST_VIOLATION: f64 = 1e-5;
/// A row leaves the simplex after so many solves in which it was slack, and a waiting cut is forgotten after so many
/// checks. Each change of rows costs a factorization, so rows leave in batches.
const MAX_IDLE_SOLVES: u32 = 16;
const MAX_IDLE_CHECKS: u32 = 300;
/// At least this many violated rows may enter at once, and as many as are in already.
const LEAST_BATCH: usize = 300;

/// Whether a value lies between two integers of a range.
fn is_fraction(value: f64, [min, max]: [i64; 2]) -> bool {
    (min as f64) < value && value < max as f64 && (value - value.round()).abs() > INTEGRALITY
}

/// How the bounds have changed since the last solve.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    /// If at all, they have narrowed around its solution, which is still optimal.
    Harmless,
    Other,
}

/// A basis to start a later solve from. It outlasts changes of the rows.
#[derive(Default)]
pub(super) struct Basis {
    /// The basic columns with their steepest-edge weights, and the ids of the tight rows.
    columns: Vec<Entry>,
    tight_rows: Vec<usize>,
}

impl Basis {
    pub(super) fn len(&self) -> usize {
        self.columns.len()
    }
}

#[derive(Clone)]
pub(super) struct Program {
    pub(super) meanings: Vec<Meaning>,
    /// By column, the bounds at the root and at the current node.
    pub(super) root: Vec<[i64; 2]>,
    pub(super) local: Vec<[i64; 2]>,
    /// By column, whether the simplex holds it at its lower bound although the node does not.
    pub(super) is_dormant: Vec<bool>,
    /// The columns that rows may name. All others are fixed at the root, and count in `fixed_cost`.
    pub(super) open: Vec<u32>,
    /// By column. The search's cost is `unit` times their sum, plus `offset`.
    pub(super) costs: Vec<i64>,
    pub(super) fixed_cost: i64,
    unit: i64,
    offset: i128,
    cost: Option<Affine>,
    /// The rows of the simplex, in its order, and the others.
    pub(super) active: Vec<Row>,
    pub(super) waiting: Vec<Row>,
    pub(super) simplex: Simplex,
    /// The last solution by column, its objective, and its visible columns that are not integers.
    pub(super) values: Vec<f64>,
    pub(super) objective: f64,
    pub(super) fractional: Vec<u32>,
    solves: u32,
    /// How many rows have had an id.
    named_rows: usize,
    entries: Vec<Entry>,
    /// In nanoseconds, apart from the simplex's.
    pub(super) own_work: u64,
}

impl Program {
    pub(super) fn new(
        meanings: Vec<Meaning>,
        bounds: Vec<[i64; 2]>,
        rows: Vec<Row>,
        objective: &Objective,
        cost: Option<Affine>,
    ) -> Self {
        let mut costs = vec![0; bounds.len()];
        objective.terms.iter().for_each(|&(column, coefficient)| costs[column as usize] = coefficient);
        let float_bounds: Vec<_> = bounds.iter().map(|bounds| bounds.map(|bound| bound as f64)).collect();
        let float_costs: Vec<f64> = costs.iter().map(|&cost| cost as f64).collect();
        let mut matrix = Lists::default();
        rows.iter().for_each(|row| matrix.add(row.entries()));
        let mut program = Self {
            meanings,
            open: (0..bounds.len() as u32)
                .filter(|&at| bounds[at as usize][0] < bounds[at as usize][1])
                .collect(),
            values: float_bounds.iter().map(|bounds| bounds[0]).collect(),
            is_dormant: vec![false; bounds.len()],
            local: bounds.clone(),
            root: bounds,
            costs,
            fixed_cost: 0,
            unit: objective.unit,
            offset: objective.offset,
            cost: cost.filter(|_| !objective.terms.is_empty()),
            active: Vec::new(),
            waiting: Vec::new(),
            simplex: Simplex::new(&float_costs, &float_bounds, column_scales(&float_bounds, &matrix)),
            objective: 0.0,
            fractional: Vec::new(),
            solves: 0,
            named_rows: 0,
            entries: Vec::new(),
            own_work: 40 * matrix.size() as u64,
        };
        for row in rows {
            if row.is_equation() { program.activate(row) } else { program.waiting.push(row) }
        }
        program
    }

    pub(super) fn work(&self) -> u64 {
        // The simplex visits an entry in about two nanoseconds.
        self.own_work + 2 * self.simplex.work()
    }

    pub(super) fn copy(&mut self) -> Self {
        let entries: usize = self.active.iter().chain(&self.waiting).map(|row| 10 + row.terms.len()).sum();
        self.own_work += 10 * (entries + 4 * self.values.len()) as u64;
        self.clone()
    }

    /// Returns to an earlier copy. The work done since still counts.
    pub(super) fn revert(&mut self, earlier: Self) {
        let spent = self.work() - earlier.work();
        *self = earlier;
        self.own_work += spent;
    }

    /// About the work of an iteration: the entries of the tight rows, which make up the factors, and one for each row.
    pub(super) fn density(&self) -> f64 {
        let is_basic = |column: u32| self.simplex.is_basic(column as usize);
        let tight = self.active.iter().enumerate().filter(|entry| self.simplex.is_tight(entry.0));
        // An entry in the factors is visited in three solves, and fills in; another only when the row is priced.
        let weights =
            tight.flat_map(|entry| &entry.1.terms).map(|term| if is_basic(term.0) { 10 } else { 1 });
        (weights.sum::<usize>() + 10 * self.active.len() + 2 * self.open.len()) as f64
    }

    /// The search's cost, if the objective stands for it.
    pub(super) fn cost(&self) -> Option<Affine> {
        self.cost
    }

    /// The greatest objective that the cost's bound in `store` allows.
    pub(super) fn ceiling(&self, store: &Store) -> Option<i64> {
        let most = (i128::from(store.max(self.cost?)) - self.offset).div_euclid(self.unit.into());
        Some(most.clamp((-i64::MAX).into(), i64::MAX.into()) as i64)
    }

    /// The least cost that a bound on the objective allows.
    pub(super) fn cost_at(&self, objective: i64) -> i64 {
        (i128::from(objective) * i128::from(self.unit) + self.offset)
            .clamp((-i64::MAX).into(), i64::MAX.into()) as i64
    }

    /// The solution by variable. One that has only atoms takes the value whose atom is 1; failing that it is NaN.
    pub(super) fn point(&mut self, variables: usize) -> Vec<f64> {
        let mut point = vec![f64::NAN; variables];
        for (meaning, &value) in self.meanings.iter().zip(&self.values) {
            match *meaning {
                Meaning::Variable(var) => point[var as usize] = value,
                Meaning::Atom(atom) if atom.relation == Relation::Equal && value > 1.0 - INTEGRALITY => {
                    point[atom.index()] = atom.value as f64;
                }
                _ => {}
            }
        }
        self.own_work += 2 * (variables + self.values.len()) as u64;
        point
    }

    pub(super) fn is_boolean(&self, column: u32) -> bool {
        let [min, max] = self.root[column as usize];
        max - min == 1
    }

    #[inline(never)]
    pub(super) fn activate(&mut self, row: Row) {
        self.entries.clear();
        self.entries.extend(row.entries());
        self.simplex.add_row(&self.entries, row.float_sides());
        self.own_work += 100 + 20 * row.terms.len() as u64;
        self.named_rows += usize::from(row.id == 0);
        self.active.push(Row { idle: 0, id: if row.id == 0 { self.named_rows } else { row.id }, ..row });
    }

    pub(super) fn basis(&mut self) -> Basis {
        let mut basis = Basis { columns: self.simplex.basis(), tight_rows: Vec::new() };
        for (place, row) in self.active.iter().enumerate() {
            if self.simplex.is_tight(place) {
                basis.tight_rows.push(row.id);
            }
        }
        self.own_work += 100 + 8 * self.active.len() as u64;
        basis
    }

    /// Goes back to a basis, with those of its rows that are not forgotten.
    pub(super) fn start_from(&mut self, basis: &Basis) {
        let is_tight: FxHashSet<usize> = basis.tight_rows.iter().copied().collect();
        for place in (0..self.waiting.len()).rev() {
            if self.waiting[place].id != 0 && is_tight.contains(&self.waiting[place].id) {
                let row = self.waiting.swap_remove(place);
                self.activate(row);
            }
        }
        for column in basis.columns.iter().map(|entry| entry.at()) {
            if self.is_dormant[column] {
                self.set_dormant(column, false);
            }
        }
        self.simplex.set_basis(&basis.columns, &|row| is_tight.contains(&self.active[row].id));
        self.own_work += (2 * self.waiting.len() + 20 * self.active.len()) as u64;
    }

    /// Takes the bounds of the current node.
    pub(super) fn follow(&mut self, store: &Store) -> Change {
        let mut change = Change::Harmless;
        self.own_work += 7 * self.open.len() as u64;
        for &column in &self.open {
            let (column, old) = (column as usize, self.local[column as usize]);
            let bounds = self.meanings[column].bounds(store).unwrap_or(self.root[column]);
            if bounds != old {
                self.local[column] = bounds;
                let [min, max] = bounds.map(|bound| bound as f64);
                self.simplex.set_bounds(column, [min, if self.is_dormant[column] { min } else { max }]);
                self.own_work += 20;
                let is_inside = (min - INTEGRALITY..=max + INTEGRALITY).contains(&self.values[column]);
                if !is_inside || bounds[0] < old[0] || bounds[1] > old[1] {
                    change = Change::Other;
                }
            }
        }
        // A bound that has moved to within the tolerance of a value leaves no room to branch there.
        self.fractional
            .retain(|&column| is_fraction(self.values[column as usize], self.local[column as usize]));
        change
    }

    pub(super) fn set_dormant(&mut self, column: usize, is_dormant: bool) {
        let [min, max] = self.local[column].map(|bound| bound as f64);
        self.is_dormant[column] = is_dormant;
        self.simplex.set_bounds(column, [min, if is_dormant { min } else { max }]);
        self.own_work += 20;
    }

    /// Takes the root's bounds, and tells whether they have changed.
    pub(super) fn follow_root(&mut self, store: &Store) -> bool {
        let mut has_changed = false;
        self.own_work += 7 * self.open.len() as u64;
        for &column in &self.open {
            let (meaning, root) = (self.meanings[column as usize], &mut self.root[column as usize]);
            let old = *root;
            match meaning {
                Meaning::Objective { var, worse } => root[worse] = store.bound_of(var as usize, worse),
                _ => *root = meaning.bounds(store).unwrap_or(old),
            }
            has_changed |= old != *root;
        }
        has_changed
    }

    /// Takes the fixed columns out of all rows, if they are a tenth or more, and tells whether it did.
    /// The local bounds are the root's.
    pub(super) fn drop_fixed_columns(&mut self) -> bool {
        let is_fixed = |column: u32| self.root[column as usize][0] == self.root[column as usize][1];
        if 10 * self.open.iter().filter(|&&column| is_fixed(column)).count() <= self.open.len() {
            return false;
        }
        for row in self.active.iter_mut().chain(&mut self.waiting) {
            self.own_work += 20 + 8 * row.terms.len() as u64;
            row.fold_fixed(&self.root);
        }
        self.waiting.retain(|row| !row.terms.is_empty() || row.efficacy(&[]) > 0.0);
        for column in self.open.iter().filter(|&&column| is_fixed(column)).map(|&column| column as usize) {
            self.fixed_cost += self.costs[column] * self.root[column][0];
            self.values[column] = self.root[column][0] as f64;
        }
        self.open.retain(|&column| !is_fixed(column));
        self.simplex.drop_fixed_columns(&is_fixed);
        true
    }

    /// Runs the simplex on the active rows, and reads its solution unless it proves the node empty.
    pub(super) fn solve(&mut self, limits: Limits) -> Status {
        let status = self.simplex.solve(limits);
        if matches!(status, Status::Optimal | Status::Stopped) {
            self.objective = self.fixed_cost as f64;
            for column in self.open.iter().map(|&column| column as usize) {
                self.values[column] = self.simplex.value(column);
                self.objective += self.costs[column] as f64 * self.values[column];
            }
            self.own_work += 3 * (self.open.len() + self.active.len()) as u64;
            self.fractional.clear();
            for column in self.simplex.basic_columns() {
                if is_fraction(self.values[column], self.local[column]) && self.meanings[column].is_visible()
                {
                    self.fractional.push(column as u32);
                }
            }
        }
        status
    }

    /// Brings in the waiting rows that the solution violates most. Tells whether there were any.
    pub(super) fn activate_violated(&mut self) -> bool {
        let mut violated = Vec::new();
        for (place, row) in self.waiting.iter_mut().enumerate() {
            self.own_work += 6 + row.terms.len() as u64;
            let efficacy = row.efficacy(&self.values);
            row.idle += u32::from(row.is_cut);
            if efficacy > LEAST_VIOLATION {
                violated.push(Entry::new(place, -efficacy));
            }
        }
        sort_by_value(&mut violated);
        violated.truncate(LEAST_BATCH.max(self.active.len()));
        // From the back, so that each removal leaves the other places as they are.
        violated.iter_mut().for_each(|entry| entry.value = -f64::from(entry.index));
        sort_by_value(&mut violated);
        for entry in &violated {
            let row = self.waiting.swap_remove(entry.at());
            self.activate(row);
        }
        !violated.is_empty()
    }

    /// Counts a solve, and now and then sends the rows that have long been slack to wait.
    /// The solution stays optimal, but the simplex must run again before it is asked for multipliers.
    pub(super) fn age_rows(&mut self) {
        for (place, row) in self.active.iter_mut().enumerate() {
            row.idle = if row.is_equation() || self.simplex.is_tight(place) { 0 } else { row.idle + 1 };
        }
        self.own_work += 3 * self.active.len() as u64;
        self.solves += 1;
        if self.solves.is_multiple_of(MAX_IDLE_SOLVES / 2) {
            self.retire_rows(MAX_IDLE_SOLVES);
        }
    }

    /// Sends the rows that have been slack for so many solves to wait, if they are more than a few.
    pub(super) fn retire_rows(&mut self, idle: u32) {
        self.waiting.retain(|row| row.idle <= MAX_IDLE_CHECKS);
        let is_idle: Vec<bool> = self
            .active
            .iter()
            .enumerate()
            .map(|(place, row)| row.idle >= idle && !self.simplex.is_tight(place))
            .collect();
        let size = |row: &Row| 10 + row.terms.len();
        let idle_size: usize =
            self.active.iter().zip(&is_idle).filter(|entry| *entry.1).map(|entry| size(entry.0)).sum();
        if 20 * idle_size > self.active.iter().map(size).sum() {
            self.simplex.remove_rows(&is_idle);
            let mut is_idle = is_idle.into_iter();
            let retired = self.active.extract_if(.., |_| is_idle.next() == Some(true));
            self.waiting.extend(retired.map(|row| Row { idle: 0, ..row }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Domain;

    #[test]
    fn a_value_that_a_bound_has_just_reached_is_no_longer_fractional() {
        // At this size the next float is two millionths on, which is both a fraction and within the tolerance.
        let (mut store, whole) = (Store::new(), 9_000_000_000_i64);
        let var = store.add_variable(&Domain::interval(0, whole));
        let meanings = vec![Meaning::Variable(var as u32)];
        let mut program =
            Program::new(meanings, vec![[0, 2 * whole]], Vec::new(), &Objective::default(), None);
        (program.values[0], program.fractional) = ((whole as f64).next_up(), vec![0]);
        assert!(is_fraction(program.values[0], program.local[0]));
        assert!(program.follow(&store) == Change::Harmless && program.fractional.is_empty());
    }
}
