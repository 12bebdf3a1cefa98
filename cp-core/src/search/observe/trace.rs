//! A search as readable text.

use std::{fmt, io};

use super::observer::{Node, NodeKind, Observer, Removal};

/// Writes each decision and removal as a line, indented by depth.
///
/// ```
/// let mut model = arcwise::model! { var x, y in 0..3; x < y; }?;
/// let mut trace = arcwise::search::Trace::new(std::io::stdout());
/// model.search().observer(&mut trace).solve();
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Debug)]
pub struct Trace<W> {
    out: W,
    depth: usize,
    error: Option<io::Error>,
}

impl<W: io::Write> Trace<W> {
    /// A trace that writes to `out`.
    pub fn new(out: W) -> Self {
        Self { out, depth: 0, error: None }
    }

    /// Gives the writer back.
    ///
    /// # Errors
    /// The first error in writing, after which the trace wrote no more.
    pub fn finish(self) -> io::Result<W> {
        self.error.map_or(Ok(self.out), Err)
    }

    fn line(&mut self, depth: usize, text: fmt::Arguments<'_>) {
        if self.error.is_none() {
            self.error = writeln!(self.out, "{:indent$}{text}", "", indent = 2 * depth.min(100)).err();
        }
    }
}

impl<W: io::Write> Observer for Trace<W> {
    fn enter(&mut self, depth: usize, decision: &str) {
        self.depth = depth;
        if depth == 0 {
            self.line(0, format_args!("root"))
        } else {
            self.line(depth, format_args!("try {decision}"))
        }
    }

    fn removal(&mut self, removal: &Removal<'_>) {
        let by = removal.constraint().map_or_else(String::new, |origin| format!(" by {origin}"));
        self.line(self.depth + 1, format_args!("{} loses {}{by}", removal.variable(), removal.values()));
    }

    fn node(&mut self, node: &Node<'_>) {
        match (node.kind(), node.failed_constraint()) {
            (NodeKind::Failure, Some(origin)) => self.line(self.depth + 1, format_args!("fails by {origin}")),
            (NodeKind::Failure, None) => self.line(self.depth + 1, format_args!("fails")),
            (NodeKind::Solution, _) => self.line(self.depth + 1, format_args!("solution")),
            (NodeKind::Branch, _) => {}
        }
    }
}
