//! `table` and `forbidden`: Compact-Table, or clauses where they learn better.

use std::sync::Arc;

use super::encoder::Encoder;
use crate::domain::{Atom, ones};
use crate::form::Rows;
use crate::propagators::table::{CompactTable, ForbiddenRows, Row, SmallTable, dense, has_few_values};
use crate::propagators::{expect_holes, restrict_to};
use crate::view::{Affine, View};

/// The most rows of two columns that are turned into clauses for learning, which takes no helper variables.
/// Wider tables need a literal for each row, and those learn worse than the reasons of Compact-Table do.
const MAX_ENCODED_PAIRS: usize = 65_536;

/// What must hold for the views to match a row.
fn matches<'a>(views: &'a [Affine], row: Row<'a>) -> impl Iterator<Item = Atom> + 'a {
    views.iter().zip(row.cells()).filter_map(|(x, cell)| Some(x.equals(cell?)))
}

impl Encoder<'_> {
    pub(super) fn table(&mut self, views: &[Affine], rows: &Arc<Rows>, is_forbidden: bool) {
        if rows.len() == 0 || views.is_empty() {
            if (rows.len() > 0) == is_forbidden {
                self.compiler.fact(Atom::FALSE);
            }
        } else if is_forbidden && self.learns() {
            for row in rows.iter() {
                if !self.should_stop() {
                    self.learner_clause(matches(views, row).map(|atom| !atom));
                }
            }
        } else if is_forbidden {
            self.propagator(ForbiddenRows::new(views.to_vec(), rows.clone()));
        } else {
            self.allowed_rows(views, rows);
        }
    }

    fn allowed_rows(&mut self, views: &[Affine], rows: &Arc<Rows>) {
        let learns = self.learns();
        for (&x, column) in views.iter().zip(rows.columns()).filter(|(_, column)| !column.has_wildcards()) {
            if self.should_stop() {
                return;
            }
            let runs = column.runs.iter().map(|run| run.base..=run.base + i64::from(run.mask.ilog2()));
            restrict_to(&mut self.compiler, x, runs);
            expect_holes(&mut self.compiler, x, column.values.len() / 4);
        }
        if learns && views.len() == 2 && rows.len() <= MAX_ENCODED_PAIRS && !rows.has_wildcards() {
            self.supports(views, rows);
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

    /// For each value of each of two columns, the clause that it needs a value of the other that some row has with it.
    fn supports(&mut self, views: &[Affine], rows: &Rows) {
        for (position, (x, column)) in views.iter().zip(rows.columns()).enumerate() {
            for (index, &value) in column.values.iter().enumerate() {
                if self.should_stop() {
                    return;
                }
                let mut atoms = vec![x.differs_from(value)];
                column.for_each_word(index, |word, bits| {
                    let partner =
                        |bit: u32| matches(views, rows.row(64 * word + bit as usize)).nth(1 - position);
                    atoms.extend(ones(bits).filter_map(partner));
                });
                self.learner_clause(atoms);
            }
        }
    }
}
