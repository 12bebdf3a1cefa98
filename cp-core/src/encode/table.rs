//! `table` and `forbidden`: Compact-Table, or clauses where they learn better.

use std::sync::Arc;

use super::encoder::Encoder;
use crate::domain::{Atom, ones};
use crate::form::Rows;
use crate::propagators::table::{CompactTable, ForbiddenRows, SmallTable, dense, has_few_values};
use crate::propagators::{expect_holes, restrict_to};
use crate::view::{Affine, View};

/// The most cells of a table that is turned into clauses for learning.
const MAX_ENCODED_CELLS: usize = 4096;
/// Likewise for two columns, whose clauses need no helper variables.
const MAX_ENCODED_PAIRS: usize = 65_536;

/// What must hold for the views to match a row.
fn matches<'a>(views: &'a [Affine], row: &'a [Option<i64>]) -> impl Iterator<Item = Atom> + 'a {
    views.iter().zip(row).filter_map(|(x, &cell)| Some(x.equals(cell?)))
}

impl Encoder<'_> {
    pub(super) fn table(&mut self, views: &[Affine], rows: &Arc<Rows>, is_forbidden: bool) {
        if rows.len() == 0 || views.is_empty() {
            if (rows.len() > 0) == is_forbidden {
                self.compiler.fact(Atom::FALSE);
            }
        } else if is_forbidden && self.learns() {
            rows.iter().for_each(|row| self.learner_clause(matches(views, row).map(|atom| !atom)));
        } else if is_forbidden {
            self.propagator(ForbiddenRows::new(views.to_vec(), rows.clone()));
        } else {
            self.allowed_rows(views, rows);
        }
    }

    fn allowed_rows(&mut self, views: &[Affine], rows: &Arc<Rows>) {
        let learns = self.learns();
        for (&x, column) in views.iter().zip(rows.columns()).filter(|(_, column)| !column.has_wildcards()) {
            let runs = column.runs.iter().map(|run| run.base..=run.base + i64::from(run.mask.ilog2()));
            restrict_to(&mut self.compiler, x, runs);
            expect_holes(&mut self.compiler, x, column.values.len() / 4);
        }
        if learns && views.len() == 2 && rows.len() <= MAX_ENCODED_PAIRS && !rows.has_wildcards() {
            self.supports(views, rows, |row, position| {
                matches(views, rows.row(row)).nth(1 - position).unwrap_or(Atom::FALSE)
            });
        } else if learns && rows.len() * views.len() <= MAX_ENCODED_CELLS {
            self.row_literals(views, rows);
        } else if !learns && let Some(matrix) = rows.matrix() {
            self.note::<Rows>();
            dense::install(&mut self.compiler, views, rows, matrix);
        } else {
            let (views, rows) = (views.to_vec(), rows.clone());
            match (!learns && has_few_values(&rows)).then(|| rows.words()) {
                Some(1) => self.propagator(SmallTable::<1> { views, rows }),
                Some(2) => self.propagator(SmallTable::<2> { views, rows }),
                Some(4) => self.propagator(SmallTable::<4> { views, rows }),
                Some(8) => self.propagator(SmallTable::<8> { views, rows }),
                _ => self.propagator(CompactTable::new(views, rows)),
            }
        }
    }

    /// A Boolean for each row, true just when it is matched (Bacchus, "GAC via unit propagation", 2007).
    fn row_literals(&mut self, views: &[Affine], rows: &Rows) {
        let has_wildcards = rows.has_wildcards();
        let mut chosen = Vec::with_capacity(rows.len());
        for row in rows.iter() {
            if matches(views, row).any(|atom| self.compiler.store.refutes(atom)) {
                chosen.push(Atom::FALSE);
                continue;
            }
            let literal = self.compiler.fresh_bool().atom();
            chosen.push(literal);
            matches(views, row).for_each(|atom| self.learner_clause([!literal, atom]));
            if has_wildcards {
                self.learner_clause(matches(views, row).map(|atom| !atom).chain([literal]));
            }
        }
        if has_wildcards {
            self.learner_clause(chosen.iter().copied());
        }
        self.supports(views, rows, |row, _| chosen[row]);
    }

    /// For each value of each column, the clause that it needs the `support` of a row that allows it.
    fn supports(&mut self, views: &[Affine], rows: &Rows, support: impl Fn(usize, usize) -> Atom) {
        for (position, (x, column)) in views.iter().zip(rows.columns()).enumerate() {
            for (index, &value) in column.values.iter().enumerate() {
                let mut atoms = vec![x.differs_from(value)];
                let mut add = |word: usize, bits: u64| {
                    atoms.extend(ones(bits).map(|bit| support(64 * word + bit as usize, position)));
                };
                column.for_each_word(index, &mut add);
                column.wild.iter().enumerate().for_each(|(word, &bits)| add(word, bits));
                self.learner_clause(atoms);
            }
        }
    }
}
