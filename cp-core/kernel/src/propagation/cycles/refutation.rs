//! Refutes by linear programming the inequalities that hold now on a few wide variables.
//!
//! Bounds propagation reads one inequality at a time. If only a weighted sum of several is contradictory, as with a cost
//! of earliness and lateness over tasks that lags tie together, then propagation or search goes through the values one
//! by one. A certificate of infeasibility (Farkas's lemma) names the premises of those inequalities and no values.

use arcwise_base::sorting::{sort_by, sort_by_key};

use super::inequalities::{Bound, Row, System};
use super::tableau::Tableau;
use super::{Inequalities, MIN_CREEPING_WIDTH};
use crate::domain::{Atom, Relation, Store};

/// With so many columns and rows, a refutation takes up to a few milliseconds. A task takes one to five columns.
const MAX_COLUMNS: usize = 96;
const MAX_ROWS: usize = 512;
/// A narrower variable counts as a constant at its bound.
const MIN_COLUMN_WIDTH: i64 = 32;
/// The conflicts before the first refutation is tried. Most small models end sooner.
const FIRST_CONFLICTS: u32 = 64;
/// A try that does not help is followed by a pause of up to so many times its own work.
const MAX_PAUSE: u64 = 64;
/// The coefficients that the tableau reads in one step of a space.
const COEFFICIENTS_PER_STEP: u64 = 8;

/// `Σ coefficient * column >= least`, given the premises.
#[derive(Clone)]
struct Inequality {
    coefficients: Vec<i64>,
    least: i128,
    premises: Vec<Atom>,
    /// When the last of the premises became true.
    time: u32,
}

/// Atoms that are true and cannot all be.
pub(in crate::propagation) struct Nogood {
    pub(in crate::propagation) atoms: Vec<Atom>,
    /// When the last of them became true.
    pub(in crate::propagation) time: u32,
}

#[derive(Default)]
pub(in crate::propagation) struct Refuter {
    /// The variables that are not narrow, if they are few and some are wide. Ascending.
    all_columns: Vec<usize>,
    /// Those of the current try.
    columns: Vec<usize>,
    system: System,
    /// The looks of the cycle detector that have found creeping bounds in this fixpoint.
    looks: u64,
    conflicts: u32,
    /// The step of the space from which a conflict gets the next try, and the last pause in units of a try's work.
    next_try: u64,
    pause: u64,
}

impl Refuter {
    pub(in crate::propagation) fn new(store: &Store) -> Self {
        let width = |var: usize| store.bound_of(var, 1) - store.bound_of(var, 0);
        let columns = || (0..store.variable_count()).filter(|&var| width(var) >= MIN_COLUMN_WIDTH);
        let suits = columns().nth(MAX_COLUMNS).is_none()
            && columns().filter(|&var| width(var) >= MIN_CREEPING_WIDTH).nth(2).is_some();
        Self { all_columns: if suits { columns().collect() } else { Vec::new() }, ..Self::default() }
    }

    pub(in crate::propagation) fn begin_fixpoint(&mut self) {
        self.looks = 0;
    }

    /// Counts a look that found creeping bounds, and tells whether it gets a try. The first seldom needs one.
    pub(in crate::propagation) fn is_due_after_look(&mut self) -> bool {
        self.looks += 1;
        self.looks > 1 && self.looks.is_power_of_two()
    }

    /// Counts a conflict at this step of the space, and tells whether it gets a try.
    #[inline]
    pub(in crate::propagation) fn is_due_after_conflict(&mut self, steps: u64, is_forced: bool) -> bool {
        self.conflicts = self.conflicts.saturating_add(1);
        !self.all_columns.is_empty()
            && (is_forced || self.conflicts > FIRST_CONFLICTS && steps >= self.next_try)
    }

    /// Notes a try at a conflict that took these steps.
    pub(in crate::propagation) fn note_try(&mut self, steps: std::ops::Range<u64>, has_helped: bool) {
        self.pause = if has_helped { self.pause / 4 } else { (2 * self.pause).clamp(1, MAX_PAUSE) };
        self.next_try = steps.end + self.pause * (steps.end - steps.start);
    }

    /// A collector for the inequalities on all wide variables, or on those that are `moving` if there are too many.
    pub(in crate::propagation) fn open<'a>(
        &'a mut self,
        store: &'a Store,
        moving: &[usize],
    ) -> Option<Inequalities<'a>> {
        self.columns.clear();
        self.columns.extend_from_slice(if self.all_columns.is_empty() { moving } else { &self.all_columns });
        (self.columns.len() <= MAX_COLUMNS).then(|| {
            self.system.reset(self.columns.iter().flat_map(|&var| [0, 1].map(|side| Bound::new(var, side))));
            Inequalities::new(store, &mut self.system)
        })
    }

    /// A row as one inequality, if the bounds rule out all its sums but one. Bound `2c` of the system is column `c`,
    /// and bound `2c + 1` its opposite.
    fn inequality(&self, row: &Row, store: &Store, time_of: &dyn Fn(Atom) -> u32) -> Option<Inequality> {
        let (system, target) = (&self.system, self.system.bounds[row.target]);
        let mut premises =
            Vec::from_iter(row.premises.iter().flat_map(|part| &system.premises[part.clone()]).copied());
        let mut open = None;
        for sum in system.sums[row.sums.clone()].iter().filter(|_| (row.stride, row.offset) == (1, 0)) {
            let needed = -(-sum.constant).div_euclid(row.divisor.into());
            if row.sums.len() > 1 && sum.sources.is_empty() && needed > target.range(store)[1].into() {
                premises.push(!target.at_least(needed));
            } else if open.replace(sum).is_some() {
                return None;
            }
        }
        let (sum, mut coefficients) = (open?, vec![0_i64; self.columns.len()]);
        let sources =
            system.sources[sum.sources.clone()].iter().map(|source| (source.bound, -source.coefficient));
        for (bound, coefficient) in sources.chain([(row.target, row.divisor)]) {
            let total = &mut coefficients[bound / 2];
            *total = total.checked_add(if bound % 2 == 0 { coefficient } else { -coefficient })?;
            total.checked_abs()?;
        }
        let time = premises.iter().map(|&atom| time_of(atom)).max().unwrap_or(0);
        Some(Inequality { coefficients, least: sum.constant, premises, time })
    }

    /// Looks for a nogood among the collected inequalities and the bounds, and adds its work to `steps`.
    ///
    /// `time_of` tells when a true atom became so, from 0 for the root. The oldest facts are tried first, so that the
    /// nogood needs as few of the decisions as it can.
    pub(in crate::propagation) fn refute(
        &self,
        (root, store): (&Store, &Store),
        time_of: &dyn Fn(Atom) -> u32,
        steps: &mut u64,
    ) -> Option<Nogood> {
        let count = self.columns.len();
        *steps += (self.system.rows.len() * (8 + count / 4)) as u64;
        let mut rows =
            Vec::from_iter(self.system.rows.iter().filter_map(|row| self.inequality(row, store, time_of)));
        sort_by(&mut rows, |a, b| {
            (&a.coefficients, a.least, a.time).cmp(&(&b.coefficients, b.least, b.time))
        });
        rows.dedup_by(|a, b| (&a.coefficients, a.least) == (&b.coefficients, b.least));
        if rows.len() > MAX_ROWS {
            return None;
        }
        let values = self.columns.iter().map(|&var| store.bound_of(var, 0));
        let mut tableau = Tableau::new(values, rows.iter().map(|row| row.coefficients.clone()));
        let atom = |column: usize, side: usize, bound: i64| {
            Atom::new(self.columns[column], [Relation::AtLeast, Relation::AtMost][side], bound)
        };
        // Each bound of the tableau as its time, variable, side and value.
        let mut waiting =
            Vec::from_iter(rows.iter().zip(count..).map(|(row, at)| (row.time, at, 0, row.least)));
        for (column, side) in (0..count).flat_map(|column| [(column, 0), (column, 1)]) {
            let [first, now] = [root, store].map(|domains| domains.bound_of(self.columns[column], side));
            // Under a search that restores by copying, the journal's root is not always the wider.
            waiting.push((0, column, side, if side == 0 { first.min(now) } else { first.max(now) }.into()));
            waiting.push((time_of(atom(column, side, now)), column, side, now.into()));
        }
        sort_by_key(&mut waiting, |bound| bound.0);
        let mut imposed = vec![[(0, 0); 2]; count + rows.len()];
        let mut impose = |tableau: &mut Tableau, (time, variable, side, bound): (u32, usize, usize, i128)| {
            tableau.set_bound(variable, side, bound);
            imposed[variable][side] = (time, bound);
        };
        let given = waiting.partition_point(|bound| bound.0 == 0);
        waiting.drain(..given).for_each(|bound| impose(&mut tableau, bound));
        let certificate = loop {
            let next = match tableau.solve() {
                Some(Ok(meets)) => waiting.iter().position(|bound| !meets(bound.1, bound.2, bound.3)),
                Some(Err(certificate)) => break Some(certificate),
                None => None,
            };
            let Some(next) = next else { break None };
            impose(&mut tableau, waiting.remove(next));
        };
        *steps += tableau.work / COEFFICIENTS_PER_STEP;
        let certificate = certificate?;
        // The excess goes to weaken the latest bound of a column.
        let of_columns = certificate.bounds.iter().filter(|bound| bound.0 < count);
        let latest = of_columns.max_by_key(|bound| imposed[bound.0][bound.1].0);
        let mut atoms = Vec::new();
        for own @ &(variable, side, multiplier) in &certificate.bounds {
            if let Some(row) = variable.checked_sub(count) {
                atoms.extend_from_slice(&rows[row].premises);
                continue;
            }
            let slack =
                if latest == Some(own) { (certificate.excess - 1) / i128::from(multiplier) } else { 0 };
            let (bound, weakest) = (imposed[variable][side].1, root.bound_of(self.columns[variable], side));
            let slack = slack.min((bound - i128::from(weakest)).abs());
            atoms.push(atom(variable, side, if side == 0 { bound - slack } else { bound + slack } as i64));
        }
        Some(Nogood { time: atoms.iter().map(|&atom| time_of(atom)).max().unwrap_or(0), atoms })
    }
}
