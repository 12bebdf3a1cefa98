//! Lines of whole numbers.

use super::cli::Result;
use super::text::Line;

/// The numbers on a line. Each fits in 32 bits, so that sums of them cannot overflow.
pub fn numbers(line: &Line) -> Result<Vec<usize>> {
    let number = |word: &str| match word.parse::<u32>() {
        Ok(number) => Ok(number as usize),
        Err(_) => Err(line.error(format!("expected a whole number from 0 to {}, found {word:?}", u32::MAX))),
    };
    line.text.split_whitespace().map(number).collect()
}
