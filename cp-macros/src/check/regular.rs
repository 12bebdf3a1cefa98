//! The syntax of a literal pattern of `regular`. The library compiles it when the model is built.

/// The first fault of a pattern such as `(1 | 2)* [3-5]{2,4} .?`.
pub fn check(pattern: &str) -> Result<(), String> {
    let (mut depth, mut has_operand, mut rest) = (0_usize, false, pattern.trim_start());
    while let Some(symbol) = rest.chars().next() {
        let mut after = &rest[symbol.len_utf8()..];
        match symbol {
            '*' | '+' | '?' | '{' if !has_operand => return Err(format!("`{symbol}` has nothing to repeat")),
            '*' | '+' | '?' | '.' | '|' => {}
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1).ok_or("a `)` has no `(`")?,
            '{' => {
                let counts;
                (counts, after) = after.split_once('}').ok_or("a `{` is never closed")?;
                check_counts(counts).ok_or_else(|| {
                    format!("`{{{counts}}}` is not a count such as `{{2}}`, `{{2,}}` or `{{2,5}}`")
                })?;
            }
            '[' => {
                let class;
                (class, after) = after.split_once(']').ok_or("a `[` is never closed")?;
                if !class
                    .trim_start_matches('^')
                    .chars()
                    .all(|c| c.is_ascii_digit() || c.is_whitespace() || "-,.=".contains(c))
                {
                    return Err(format!("`[{class}]` may hold only numbers and ranges"));
                }
            }
            '-' | '0'..='9' => {
                after = after.trim_start_matches(|c: char| c.is_ascii_digit());
                let number = &rest[..rest.len() - after.len()];
                number.parse::<i64>().map_err(|_| format!("`{number}` is not a value"))?;
            }
            _ => return Err(format!("unexpected `{symbol}`; values are written as numbers")),
        }
        has_operand = !matches!(symbol, '|' | '(');
        rest = after.trim_start();
    }
    if depth == 0 { Ok(()) } else { Err("a `(` is never closed".to_owned()) }
}

fn check_counts(counts: &str) -> Option<()> {
    let (least, most) = counts.split_once(',').unwrap_or((counts, ""));
    let least: u32 = least.trim().parse().ok()?;
    (most.trim().is_empty() || least <= most.trim().parse().ok()?).then_some(())
}
