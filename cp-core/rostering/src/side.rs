//! Constraints and costs that the rows do not state.

/// An incremental evaluation of what the model has beyond its rows. Options are numbered within their cell.
pub trait SideConstraints {
    /// Whether anything depends on the cell.
    fn reads(&self, block: usize, cell: usize) -> bool;

    fn set(&mut self, block: usize, cell: usize, option: u16);

    /// The weighted violation, which is 0 just when all constraints hold, and the cost.
    fn measure(&mut self) -> (f64, i64);

    /// Takes back all changes since the last commit.
    fn undo(&mut self);

    fn commit(&mut self);

    /// Makes the constraints that are violated count for more.
    fn raise_weights(&mut self);

    /// Takes the values of all variables from a solution of the model, and commits.
    fn load(&mut self, solution: &[i64]);

    /// All its work so far.
    fn work(&self) -> u64;
}
