//! The solution that is to be cut off, and the cuts found against it.

use crate::program::{INTEGRALITY, Program};
use crate::row::{Row, Sum};
use crate::simplex::{Entry, sort_by_value};

/// A cut that is nearer to the solution than this moves the bound too little to be worth a row.
const LEAST_EFFICACY: f64 = 1e-4;
/// Of two cuts with a greater cosine, the weaker adds little.
const MAX_PARALLELISM: f64 = 0.9;

/// The program's solution with the slacks of its rows. Rows are numbered with the active ones first.
pub(super) struct Point<'a> {
    pub(super) program: &'a Program,
    /// By row, its nearer side and the distance from it.
    pub(super) slacks: Vec<(usize, f64)>,
}

impl<'a> Point<'a> {
    pub(super) fn new(program: &'a Program, cuts: &mut Cuts) -> Self {
        let nearer = |row: &Row| {
            cuts.work += 8 + row.terms.len() as u64;
            let [below, above] = row.slacks(row.activity(&program.values));
            if below < above { (0, below.max(0.0)) } else { (1, above.max(0.0)) }
        };
        Self { program, slacks: program.active.iter().chain(&program.waiting).map(nearer).collect() }
    }

    pub(super) fn row(&self, row: usize) -> &'a Row {
        let active = &self.program.active;
        active.get(row).unwrap_or_else(|| &self.program.waiting[row - active.len()])
    }

    /// Whether a row's slack is less than its largest coefficient may be. If not, rounding it seldom gives a cut.
    pub(super) fn is_near(&self, row: usize) -> bool {
        self.slacks[row].1 < 2.0 * self.row(row).norm / (self.row(row).terms.len() as f64).sqrt()
    }

    /// A column's nearer bound at the root, as a side, and the distance from it.
    #[inline]
    pub(super) fn nearer_bound(&self, column: u32) -> (usize, f64) {
        let ([min, max], value) = (self.program.root[column as usize], self.program.values[column as usize]);
        let (below, above) = (value - min as f64, max as f64 - value);
        if below <= above { (0, below) } else { (1, above) }
    }

    pub(super) fn is_interior(&self, column: u32) -> bool {
        self.nearer_bound(column).1 > INTEGRALITY
    }
}

/// The candidates of one round.
#[derive(Default)]
pub(super) struct Cuts {
    /// Where a separator writes its next cut.
    pub(super) sum: Sum,
    found: Vec<Candidate>,
    /// The number of the separator at work.
    pub(super) source: usize,
    /// In nanoseconds, and where the separator at work must stop.
    pub(super) work: u64,
    pub(super) work_limit: u64,
    /// By column; zero between calls.
    dense: Vec<f64>,
}

struct Candidate {
    row: Row,
    efficacy: f64,
    source: usize,
}

impl Cuts {
    pub(super) fn is_out_of_work(&self) -> bool {
        self.work >= self.work_limit
    }

    pub(super) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Takes `sum <= 0` as a row.
    pub(super) fn take_row(&mut self, program: &Program) -> Option<Row> {
        self.work += 100 + 25 * self.sum.terms.len() as u64;
        self.sum.take_row([None, Some(0)], &program.root)
    }

    /// Takes `sum <= 0`, which holds in every solution, and tells whether it cuts the program's solution off.
    #[inline(never)]
    pub(super) fn offer(&mut self, program: &Program) -> bool {
        let Some(row) = self.take_row(program) else { return false };
        let efficacy = row.efficacy(&program.values);
        if efficacy > LEAST_EFFICACY {
            self.found.push(Candidate { row: Row { is_cut: true, ..row }, efficacy, source: self.source });
        }
        efficacy > LEAST_EFFICACY
    }

    /// Likewise for a row that is as good as the model's own, and is never forgotten.
    pub(super) fn offer_for_good(&mut self, program: &Program) {
        if self.offer(program)
            && let Some(cut) = self.found.last_mut()
        {
            cut.row.is_cut = false;
        }
    }

    /// Gives the program the deepest cuts that are not near copies of each other, up to so many rows and entries.
    /// Tells `note` the source of each.
    pub(super) fn select(
        &mut self,
        program: &mut Program,
        [rows, entries]: [usize; 2],
        note: &mut dyn FnMut(usize),
    ) {
        // Of two cuts that are as deep, the sparser slows the simplex less.
        let score = |cut: &Candidate| cut.efficacy / (10.0 + cut.row.terms.len() as f64).powf(0.25);
        let mut order: Vec<_> =
            self.found.iter().enumerate().map(|(place, cut)| Entry::new(place, -score(cut))).collect();
        sort_by_value(&mut order);
        order.truncate(3 * rows);
        self.dense.resize(program.values.len(), 0.0);
        let (first, mut size) = (program.active.len(), 0);
        for Candidate { row, source, .. } in order.iter().map(|entry| &self.found[entry.at()]) {
            if program.active.len() - first == rows || size > entries {
                break;
            }
            let sign = |row: &Row| if row.sides[1].is_some() { row.norm.recip() } else { -row.norm.recip() };
            row.entries().for_each(|entry| self.dense[entry.at()] = entry.value * sign(row));
            let is_copy = |other: &Row| other.activity(&self.dense) * sign(other) > MAX_PARALLELISM;
            let is_new = !program.active[first..].iter().any(is_copy);
            row.entries().for_each(|entry| self.dense[entry.at()] = 0.0);
            self.work += (size + 4 * row.terms.len()) as u64;
            if is_new {
                size += row.terms.len();
                note(*source);
                program.activate(row.clone());
            }
        }
        self.found.clear();
    }
}
