//! The lines of a text, without blank ones and without comments from `#`, `%` or `//` to the end of the line.

use std::error::Error;
use std::fmt::Display;

use super::cli::Result;
use super::source::Source;

/// A line that holds more than white space and a comment.
pub struct Line {
    /// The file and line number, as `name:12`.
    pub place: String,
    /// The line without its comment and outer white space.
    pub text: String,
}

impl Line {
    /// An error that names this line.
    pub fn error(&self, message: impl Display) -> Box<dyn Error> {
        format!("{}: {message}", self.place).into()
    }
}

/// The lines of a file, of which there is at least one.
pub fn lines(Source { name, text }: &Source) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let comment = ["#", "%", "//"].iter().filter_map(|mark| line.find(mark)).min();
        let text = line[..comment.unwrap_or(line.len())].trim();
        if !text.is_empty() {
            lines.push(Line { place: format!("{name}:{number}"), text: text.to_owned() });
        }
    }
    if lines.is_empty() {
        return Err(format!("{name} holds no data").into());
    }
    Ok(lines)
}
