//! The answer to why there is no solution, and how it prints.

use std::{fmt, panic::Location};

use crate::model::Origin;
use crate::search::outcome::Status;
use crate::sorting::sort_by_key;

/// The answer to "why is there no solution?". It prints like a compiler's diagnostic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// `Infeasible` if the constraints conflict, `Feasible` if the model has a solution, `Unknown` if time ran out first.
    pub status: Status,
    /// Constraints that cannot all hold within the declared domains, under the assumptions below.
    pub constraints: Vec<Origin>,
    /// The positions of the assumptions that take part, ascending.
    pub assumptions: Vec<usize>,
    /// Whether leaving out any one of the constraints and assumptions leaves a solution.
    pub is_minimal: bool,
    /// For each of `assumptions`, the call that made it and what it says.
    pub(super) assumed: Vec<(&'static Location<'static>, String)>,
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let under = if self.assumptions.len() == 1 { "this assumption" } else { "these assumptions" };
        match (self.status, self.constraints.len()) {
            (Status::Unknown, _) => {
                return writeln!(
                    f,
                    "note: the search stopped before it could tell whether there is a solution"
                );
            }
            (Status::Feasible | Status::Optimal, _) => return writeln!(f, "note: the model has a solution"),
            (_, 0) if !self.assumptions.is_empty() => writeln!(f, "error: no solution: {under} cannot hold")?,
            (_, 1) if !self.assumptions.is_empty() => {
                writeln!(f, "error: no solution: this constraint cannot hold under {under}")?;
            }
            (_, count) if !self.assumptions.is_empty() => {
                writeln!(f, "error: no solution: these {count} constraints cannot all hold under {under}")?;
            }
            (_, 1) => writeln!(f, "error: no solution: this constraint cannot hold")?,
            (_, count) => writeln!(f, "error: no solution: these {count} constraints cannot all hold")?,
        }
        let width = self.constraints.iter().map(|origin| origin.line().to_string().len()).max().unwrap_or(1);
        let is_same_statement =
            |a: &Origin, b: &Origin| (a.file(), a.line(), a.text()) == (b.file(), b.line(), b.text());
        let mut sorted = self.constraints.clone();
        sort_by_key(&mut sorted, |origin| (origin.file(), origin.line(), origin.text()));
        for instances in sorted.chunk_by(is_same_statement) {
            let first = &instances[0];
            writeln!(f, "{:width$}--> {}:{}", "", first.file(), first.line())?;
            if !first.text().is_empty() {
                writeln!(f, "{:width$} | {}", first.line(), first.text())?;
            }
            for origin in instances {
                match (origin.label(), origin.bindings().as_str()) {
                    (None, "") => {}
                    (Some(note), "") | (None, note) => writeln!(f, "{:width$} = {note}", "")?,
                    (Some(label), bindings) => writeln!(f, "{:width$} = {label} ({bindings})", "")?,
                }
            }
        }
        for call in self.assumed.chunk_by(|a, b| a.0 == b.0) {
            writeln!(f, "{:width$}--> {}:{}", "", call[0].0.file(), call[0].0.line())?;
            call.iter().try_for_each(|(_, text)| writeln!(f, "{:width$} = {text}", ""))?;
        }
        if self.is_minimal {
            Ok(())
        } else {
            writeln!(f, "note: the search stopped early, so some of these may not be needed")
        }
    }
}
