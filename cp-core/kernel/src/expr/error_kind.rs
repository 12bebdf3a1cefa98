//! The kinds of fault. They are here because an expression carries its own.

/// The kind of an `Error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value or a sum could leave what the engine represents.
    Overflow,
    /// Data makes the model ill-formed: a subscript out of range, lists of unequal length, and the like.
    Invalid,
    /// A variable or a subproblem belongs to another model, or to a scope that has ended.
    Foreign,
    /// The solver reached values that fail the check against the stated constraints, and withheld them.
    WrongSolution,
    /// A checkpoint is damaged, is of another search, is in use, or cannot be read or written.
    Checkpoint,
    /// The ranks of a cluster differ in what they search, or one has ended.
    Cluster,
    /// The model cannot be searched within the limit on memory.
    Memory,
}
