//! One whole number.

/// The number in a word, which may be written `7.0` or `7.00`. It fits in 32 bits, so that sums cannot overflow.
pub fn whole(word: &str) -> Result<usize, String> {
    // Not `7.000`, which is seven thousand in much of the world.
    let digits = word.strip_suffix(".0").or(word.strip_suffix(".00")).unwrap_or(word);
    match digits.parse::<u32>() {
        Ok(number) => Ok(number as usize),
        Err(_) => Err(format!("expected a whole number from 0 to {}, found {word:?}", u32::MAX)),
    }
}
