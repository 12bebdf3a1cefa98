//! Text files as people save them: any line ending, a byte-order mark, UTF-16, blank lines, and
//! comments from `#`, `%` or `//` to the end of the line.

use std::error::Error;
use std::fmt::Display;

use super::cli::Result;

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
pub fn read(path: &str) -> Result<Vec<Line>> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {path}: {error}"))?;
    split(path, &decode(&bytes))
}

/// The lines of `text`, of which there is at least one. Errors call it `name`.
pub fn split(name: &str, text: &str) -> Result<Vec<Line>> {
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let comment = ["#", "%", "//"].iter().filter_map(|mark| line.find(mark)).min();
        // Files joined with `cat` have byte-order marks inside, and old ones end in Ctrl-Z.
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}');
        let text = line[..comment.unwrap_or(line.len())].trim_matches(is_blank);
        if !text.is_empty() {
            lines.push(Line { place: format!("{name}:{number}"), text: text.to_owned() });
        }
    }
    if lines.is_empty() {
        return Err(format!("{name} holds no data").into());
    }
    Ok(lines)
}

/// Bytes of another encoding become U+FFFD, which is harmless in a comment and an error elsewhere.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}
