//! The list of models in the race.

use crate::Result;
use crate::instances::{self, Rows, size_only};
use crate::models::{controls, grids, logic, planning, puzzles};
use crate::tally::Tally;

/// Builds and solves an instance with Arcwise.
pub type Solve = fn(&[Vec<i64>], &mut Tally) -> Result;

/// A model with its instance.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its name on the command line, and for the other solvers.
    pub name: &'static str,
    /// What it is, with `{}` for the size.
    title: &'static str,
    /// The argument of the generator.
    pub size: i64,
    generate: fn(i64) -> Rows,
    /// Arcwise's side.
    pub solve: Solve,
    /// Gecode's distance between clones: 1, unless its default of 8 is clearly faster.
    pub copy_distance: u32,
    /// Whether the answer is the number of solutions.
    pub is_count: bool,
}

impl Entry {
    /// The entry of this name.
    #[must_use]
    pub fn named(name: &str) -> Option<Self> {
        all().find(|entry| entry.name == name)
    }

    /// The same model on an instance of another size.
    #[must_use]
    pub fn sized(self, size: i64) -> Self {
        Self { size, ..self }
    }

    const fn counted(self) -> Self {
        Self { is_count: true, ..self }
    }

    /// Whether `group` has this model, at any size.
    #[must_use]
    pub fn is_in(&self, group: &[Self]) -> bool {
        group.iter().any(|member| member.name == self.name)
    }

    /// What it is, for a table.
    #[must_use]
    pub fn title(&self) -> String {
        self.title.replace("{}", &self.size.to_string())
    }

    /// The instance.
    #[must_use]
    pub fn rows(&self) -> Rows {
        (self.generate)(self.size)
    }
}

const fn entry(
    name: &'static str,
    title: &'static str,
    size: i64,
    generate: fn(i64) -> Rows,
    solve: Solve,
) -> Entry {
    Entry { name, title, size, generate, solve, copy_distance: 1, is_count: false }
}

/// The models that the engine is tuned on.
#[rustfmt::skip]
pub const RACE: &[Entry] = &[
    entry("queens", "Queens {}, pairwise `!=`", 13, size_only, puzzles::queens).counted(),
    entry("queens-global", "Queens {}, three `all_different`", 13, size_only, puzzles::queens_global).counted(),
    entry("costas", "Costas {}", 11, size_only, puzzles::costas).counted(),
    entry("magic-square", "Magic squares of order {}", 4, size_only, puzzles::magic_square).counted(),
    entry("knapsack", "Multi-knapsack, {} items", 30, instances::knapsack, planning::knapsack),
    entry("magic-sequence", "Magic sequence {}, reified", 100, size_only, puzzles::magic_sequence).counted(),
    entry("golomb", "Golomb ruler {}", 11, size_only, puzzles::golomb),
    entry("sudoku", "{} hard Sudokus, domain strength", 600, instances::hard_sudokus, grids::sudoku),
    entry("tables", "Ternary tables, {} variables", 19, instances::tables, grids::tables).counted(),
    entry("nonogram", "Nonogram {} × {}", 28, instances::nonogram, grids::nonogram).counted(),
    entry("job-shop", "Job shop {} × {}", 9, instances::job_shop, planning::job_shop),
    entry("project", "Project of {} tasks", 16, instances::project, planning::project),
    entry("tour", "Tour of {} cities", 21, instances::tour, planning::tour),
    entry("bin-packing", "Bin packing, {} items", 20, instances::bin_packing, planning::bin_packing).counted(),
    entry("langford", "Langford pairs {}", 11, size_only, logic::langford).counted(),
    entry("block-design", "Block designs (7, 3, {})", 5, size_only, logic::block_design).counted(),
    entry("pythagoras", "Pythagorean quadruples to {}", 300, size_only, logic::pythagoras).counted(),
];

/// Models of other kinds, which show whether tuning carries over. Never tune on these.
#[rustfmt::skip]
pub const CONTROLS: &[Entry] = &[
    entry("all-interval", "All-interval series of {}", 12, size_only, controls::all_interval).counted(),
    entry("warehouses", "Warehouses for {} stores", 16, instances::warehouses, controls::warehouses),
    entry("golfers", "Nine golfers for {} weeks", 4, size_only, controls::golfers).counted(),
];

/// Models in which building or size counts for more than search.
#[rustfmt::skip]
pub const SCALE: &[Entry] = &[
    Entry {
        copy_distance: 8,
        ..entry("queens-first", "First solution of {} queens", 500, size_only, puzzles::queens_first)
    },
    entry("chain-pairs", "Chain of {} inequalities", 10_000, size_only, puzzles::chain),
    entry("chain", "Chain of {}, one constraint in Gecode", 100_000, size_only, puzzles::chain),
    entry("sudoku-loop", "Build, solve and drop {} Sudokus", 2000, instances::sudoku_loop, grids::sudoku_loop),
];

/// Models that Gecode has no twin of.
#[rustfmt::skip]
pub const OTHERS: &[Entry] = &[
    entry("free-job-shop", "Job shop 10 × 10, number {}", 0, instances::ten_by_ten, planning::free_job_shop),
    entry("binary", "{} binary constraints", 1_000_000, size_only, puzzles::binary_constraints),
];

/// Every entry.
pub fn all() -> impl Iterator<Item = Entry> {
    [RACE, CONTROLS, SCALE, OTHERS].into_iter().flatten().copied()
}
