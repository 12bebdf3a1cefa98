//! One whole number.

/// The number in a word, which may be written `7.0`, `7.00` or `7E+00`. It fits in 32 bits, so that sums cannot overflow.
pub fn whole(word: &str) -> Result<usize, String> {
    // Not `7.000`, which is seven thousand in much of the world.
    let digits = word.strip_suffix(".0").or(word.strip_suffix(".00")).unwrap_or(word);
    match without_exponent(word).as_deref().unwrap_or(digits).parse::<u32>() {
        Ok(number) => Ok(number as usize),
        Err(_) => Err(format!("expected a whole number from 0 to {}, found {word:?}", u32::MAX)),
    }
}

/// The digits of `1.20E+01`. There are none for `1.2E+03`, which a spreadsheet has rounded, or for a fraction.
fn without_exponent(word: &str) -> Option<String> {
    let (mantissa, exponent) = word.split_once(['e', 'E'])?;
    let (first, rest) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (kept, fraction) = rest.split_at_checked(exponent.parse().ok()?)?;
    fraction.bytes().all(|digit| digit == b'0').then(|| format!("{first}{kept}"))
}
