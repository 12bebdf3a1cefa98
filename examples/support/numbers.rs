//! Lines of whole numbers.

use super::cli::Result;
use super::number::whole;
use super::text::Line;

/// What stands between white space, commas and semicolons.
pub fn words(line: &Line) -> impl Iterator<Item = &str> {
    line.text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').filter(|word| !word.is_empty())
}

/// The numbers on a line.
pub fn numbers(line: &Line) -> Result<Vec<usize>> {
    words(line).map(|word| whole(word).map_err(|cause| line.error(cause))).collect()
}
