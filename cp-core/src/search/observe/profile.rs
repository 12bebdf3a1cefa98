//! What each line of a model does in a search.

use std::fmt;

use super::names::Names;
use super::observer::{Node, Observer, Removal};
use crate::propagation::Owner;
use crate::sorting::sort_by_key;

/// The work of one statement, over all its instances.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProfileLine {
    /// The source file.
    pub file: &'static str,
    /// The line, from 1.
    pub line: u32,
    /// The statement.
    pub text: &'static str,
    /// How often its rules and propagators ran.
    pub runs: u64,
    /// How often they narrowed a domain.
    pub prunings: u64,
    /// How often they failed.
    pub failures: u64,
}

/// Counts runs, prunings and failures for each line of one model. It prints as a table.
///
/// ```
/// let mut model = arcwise::model! { var x, y in 0..3; x < y; }?;
/// let mut profile = arcwise::search::Profile::new();
/// model.search().observer(&mut profile).count();
/// assert_eq!(profile.lines()[0].text, "x < y");
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Profile {
    lines: Vec<ProfileLine>,
    /// By constraint, the position of its line once it has one.
    positions: Vec<Option<usize>>,
}

impl Profile {
    /// An empty profile.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The lines that did anything, those with the most runs first.
    pub fn lines(&self) -> Vec<ProfileLine> {
        let mut lines = self.lines.clone();
        sort_by_key(&mut lines, |line| (!line.runs, line.line));
        lines
    }

    fn line_of(&mut self, names: &Names, owner: Owner) -> Option<&mut ProfileLine> {
        self.positions.resize(self.positions.len().max(names.constraint_count()), None);
        let position = self.positions.get_mut(owner.0 as usize)?;
        if position.is_none() {
            let origin = names.origin(owner)?;
            let (file, line, text) = (origin.file(), origin.line(), origin.text());
            *position = self
                .lines
                .iter()
                .position(|known| (known.file, known.line, known.text) == (file, line, text))
                .or_else(|| {
                    self.lines.push(ProfileLine { file, line, text, ..ProfileLine::default() });
                    Some(self.lines.len() - 1)
                });
        }
        self.lines.get_mut((*position)?)
    }
}

impl Observer for Profile {
    fn removal(&mut self, removal: &Removal<'_>) {
        self.line_of(removal.names, removal.owner).into_iter().for_each(|line| line.prunings += 1);
    }

    fn node(&mut self, node: &Node<'_>) {
        for &owner in node.runs {
            self.line_of(node.names, owner).into_iter().for_each(|line| line.runs += 1);
        }
        self.line_of(node.names, node.culprit).into_iter().for_each(|line| line.failures += 1);
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:>12} {:>12} {:>10}  statement", "runs", "prunings", "failures")?;
        self.lines().iter().try_for_each(|ProfileLine { file, line, text, runs, prunings, failures }| {
            writeln!(f, "{runs:>12} {prunings:>12} {failures:>10}  {file}:{line}  {text}")
        })
    }
}
