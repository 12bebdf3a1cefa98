//! What can be wrong with a model.

use std::fmt;

use super::Origin;

/// The kind of an [`Error`].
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
}

/// A fault in a model, with the statement where it was found.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    origin: Option<Origin>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), origin: None }))
    }

    pub(super) fn at(mut self, origin: Origin) -> Self {
        self.0.origin = Some(origin);
        self
    }

    /// What kind of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The statement that caused it.
    pub fn origin(&self) -> Option<&Origin> {
        self.0.origin.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        self.origin().map_or(Ok(()), |origin| write!(f, "\n  at {origin}"))
    }
}

/// The same as `Display`, because `main` and `unwrap` show this form to people.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
