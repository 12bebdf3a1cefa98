//! Work that runs straight from a changed variable, before any propagator.

use std::ops::Range;

use super::engine::Recording;
use super::{Conflict, Core, Engine, Inequalities};

/// Work that one change of one variable triggers: one dynamic call for a whole range of entries.
pub trait Batch: Send + 'static {
    fn run<E: Engine>(&mut self, engine: &mut E, var: usize, entries: Range<usize>) -> Result<(), Conflict>;

    /// States how some entries pass bounds on, so that the engine can cut short a cycle through them.
    fn inequalities(&self, _entries: Range<usize>, _out: &mut Inequalities<'_>) {}
}

pub(super) trait AnyBatch: Send {
    fn run(&mut self, core: &mut Core, var: usize, entries: Range<usize>) -> Result<(), Conflict>;
    fn run_recording(&mut self, core: &mut Core, var: usize, entries: Range<usize>) -> Result<(), Conflict>;
    fn inequalities(&self, entries: Range<usize>, out: &mut Inequalities<'_>);
}

impl<B: Batch> AnyBatch for B {
    fn run(&mut self, core: &mut Core, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        Batch::run(self, core, var, entries)
    }

    fn run_recording(&mut self, core: &mut Core, var: usize, entries: Range<usize>) -> Result<(), Conflict> {
        Batch::run(self, &mut Recording(core), var, entries)
    }

    fn inequalities(&self, entries: Range<usize>, out: &mut Inequalities<'_>) {
        Batch::inequalities(self, entries, out);
    }
}
