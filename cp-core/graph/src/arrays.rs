//! The shapes of the arrays that the user declared.

use std::ops::Range;

use smallvec::SmallVec;

/// Consecutive variables that are cells along the last axis of a named array.
#[derive(Clone)]
pub struct ArrayRow {
    pub vars: Range<usize>,
    /// The subscripts of the first.
    pub subscripts: SmallVec<[u32; 4]>,
}

impl ArrayRow {
    /// The rows of each array, from those of all in the order of their variables.
    pub fn by_array(rows: &[Self]) -> impl Iterator<Item = &[Self]> {
        rows.chunk_by(|a, b| a.subscripts.len() == b.subscripts.len() && a.subscripts < b.subscripts)
    }

    /// The subscript of one of its variables along an axis.
    pub fn subscript(&self, axis: usize, var: usize) -> usize {
        self.subscripts[axis] as usize
            + if axis + 1 == self.subscripts.len() { var - self.vars.start } else { 0 }
    }
}
