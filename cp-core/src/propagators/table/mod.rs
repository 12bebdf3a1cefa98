//! `table` and `forbidden`: Compact-Table, or clauses where they learn better.

mod allowed;
mod dense;
mod forbidden;
mod live;
mod rows;
mod small;

use std::sync::Arc;

pub(crate) use self::rows::Rows;
use self::small::{SmallTable, has_few_values};
use self::{allowed::CompactTable, forbidden::ForbiddenRows};
use super::encoding::{add_clause, expect_holes, restrict_to};
use crate::domain::{Atom, ones};
use crate::propagation::{Compiler, Install, Mode};
use crate::view::{Affine, View};

/// The most cells of a table that is turned into clauses for learning.
const MAX_ENCODED_CELLS: usize = 4096;
/// Likewise for two columns, whose clauses need no helper variables.
const MAX_ENCODED_PAIRS: usize = 65_536;

/// The views match one of the rows, or none of them. There is a view for each column.
pub(crate) struct InTable {
    pub(crate) views: Vec<Affine>,
    pub(crate) rows: Arc<Rows>,
    pub(crate) is_forbidden: bool,
}

impl Install for InTable {
    fn install(&self, compiler: &mut Compiler) {
        let (views, rows, learns) = (&self.views, &self.rows, compiler.mode() == Mode::Learning);
        if rows.len() == 0 || views.is_empty() {
            if (rows.len() > 0) == self.is_forbidden {
                compiler.fact(Atom::FALSE);
            }
        } else if self.is_forbidden && learns {
            rows.iter().for_each(|row| add_clause(compiler, self.matches(row).map(|atom| !atom)));
        } else if self.is_forbidden {
            compiler.propagator(ForbiddenRows::new(views.clone(), rows.clone()));
        } else {
            for (&x, column) in views.iter().zip(rows.columns()).filter(|(_, column)| !column.has_wildcards())
            {
                let runs = column.runs.iter().map(|run| run.base..=run.base + i64::from(run.mask.ilog2()));
                restrict_to(compiler, x, runs);
                expect_holes(compiler, x, column.values.len() / 4);
            }
            if learns && views.len() == 2 && rows.len() <= MAX_ENCODED_PAIRS && !rows.has_wildcards() {
                self.add_supports(compiler, |row, position| {
                    self.matches(rows.row(row)).nth(1 - position).unwrap_or(Atom::FALSE)
                });
            } else if learns && rows.len() * views.len() <= MAX_ENCODED_CELLS {
                self.encode_rows(compiler);
            } else if !learns && let Some(matrix) = rows.matrix() {
                dense::install(compiler, views, rows, matrix);
            } else {
                let (views, rows) = (views.clone(), rows.clone());
                match (!learns && has_few_values(&rows)).then(|| rows.words()) {
                    Some(1) => compiler.propagator(SmallTable::<1> { views, rows }),
                    Some(2) => compiler.propagator(SmallTable::<2> { views, rows }),
                    Some(4) => compiler.propagator(SmallTable::<4> { views, rows }),
                    Some(8) => compiler.propagator(SmallTable::<8> { views, rows }),
                    _ => compiler.propagator(CompactTable::new(views, rows)),
                }
            }
        }
    }
}

impl InTable {
    /// What must hold for the views to match a row.
    fn matches(&self, row: &[Option<i64>]) -> impl Iterator<Item = Atom> {
        self.views.iter().zip(row).filter_map(|(x, &cell)| Some(x.equals(cell?)))
    }

    /// A Boolean for each row, true just when it is matched (Bacchus, "GAC via unit propagation", 2007).
    fn encode_rows(&self, compiler: &mut Compiler) {
        let has_wildcards = self.rows.has_wildcards();
        let mut chosen = Vec::with_capacity(self.rows.len());
        for row in self.rows.iter() {
            if self.matches(row).any(|atom| compiler.store.refutes(atom)) {
                chosen.push(Atom::FALSE);
                continue;
            }
            let literal = compiler.fresh_bool().atom();
            chosen.push(literal);
            self.matches(row).for_each(|atom| add_clause(compiler, [!literal, atom]));
            if has_wildcards {
                add_clause(compiler, self.matches(row).map(|atom| !atom).chain([literal]));
            }
        }
        if has_wildcards {
            add_clause(compiler, chosen.iter().copied());
        }
        self.add_supports(compiler, |row, _| chosen[row]);
    }

    /// For each value of each column, the clause that it needs the `support` of a row that allows it.
    fn add_supports(&self, compiler: &mut Compiler, support: impl Fn(usize, usize) -> Atom) {
        for (position, (x, column)) in self.views.iter().zip(self.rows.columns()).enumerate() {
            for (index, &value) in column.values.iter().enumerate() {
                let mut atoms = vec![x.differs_from(value)];
                let mut add = |word: usize, bits: u64| {
                    atoms.extend(ones(bits).map(|bit| support(64 * word + bit as usize, position)));
                };
                column.for_each_word(index, &mut add);
                column.wild.iter().enumerate().for_each(|(word, &bits)| add(word, bits));
                add_clause(compiler, atoms);
            }
        }
    }
}
