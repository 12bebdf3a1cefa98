//! The syntax of the patterns of Arcwise's `regular`. Depend on `arcwise` instead.
//!
//! The library turns a pattern into an automaton, and `model!` checks a literal one at compile time.

use std::fmt;

/// The deepest nesting of groups, which bounds the stack that parsing and dropping need.
const MAX_NESTING: usize = 100;

/// A parsed pattern.
pub enum Pattern {
    /// One value within these ranges, or outside all of them.
    Values {
        /// The least and the greatest value of each.
        ranges: Vec<(i64, i64)>,
        /// Whether it is outside.
        is_negated: bool,
    },
    /// One after the other.
    Sequence(Vec<Pattern>),
    /// Any one of these.
    Choice(Vec<Pattern>),
    /// A pattern some number of times.
    Repeat {
        /// What is repeated.
        body: Box<Pattern>,
        /// The fewest times.
        least: u32,
        /// The most times, if there is a limit.
        most: Option<u32>,
    },
}

/// What is wrong with a pattern, and where.
pub struct SyntaxError {
    /// Counts characters from 1.
    pub column: usize,
    message: String,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, at character {}", self.message, self.column)
    }
}

/// Parses a pattern such as `(1 | 2)* [3-5]{2,4} .?`.
///
/// # Errors
/// At the first character that does not fit.
pub fn parse(text: &str) -> Result<Pattern, SyntaxError> {
    let mut parser = Parser { text, rest: text };
    let pattern = parser.choice(0)?;
    if parser.rest.is_empty() { Ok(pattern) } else { Err(parser.error(parser.rest, "a `)` has no `(`")) }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// An error at the start of `place`, which is a suffix of the text.
    fn error(&self, place: &str, message: impl Into<String>) -> SyntaxError {
        let column = self.text[..self.text.len() - place.len()].chars().count() + 1;
        SyntaxError { column, message: message.into() }
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn choice(&mut self, depth: usize) -> Result<Pattern, SyntaxError> {
        let mut options = Vec::new();
        loop {
            let mut parts = Vec::new();
            while let Some(symbol) = self.peek().filter(|symbol| !matches!(symbol, '|' | ')')) {
                parts.push(self.repeated(symbol, depth)?);
            }
            options.push(Pattern::Sequence(parts));
            if !self.eat("|") {
                return Ok(Pattern::Choice(options));
            }
        }
    }

    fn repeated(&mut self, symbol: char, depth: usize) -> Result<Pattern, SyntaxError> {
        let pattern = self.operand(symbol, depth)?;
        let Some((least, most)) = self.counts()? else { return Ok(pattern) };
        if let Some(symbol @ ('*' | '+' | '?' | '{')) = self.peek() {
            return Err(
                self.error(self.rest, format!("`{symbol}` follows a repetition; put that in parentheses"))
            );
        }
        Ok(Pattern::Repeat { body: Box::new(pattern), least, most })
    }

    fn operand(&mut self, symbol: char, depth: usize) -> Result<Pattern, SyntaxError> {
        let start = self.rest;
        match symbol {
            '(' if depth == MAX_NESTING => Err(self.error(start, "groups are nested too deeply")),
            '(' => {
                self.eat("(");
                let group = self.choice(depth + 1)?;
                if self.eat(")") { Ok(group) } else { Err(self.error(start, "a `(` is never closed")) }
            }
            '.' => {
                self.eat(".");
                Ok(Pattern::Values { ranges: Vec::new(), is_negated: true })
            }
            '[' => self.class(),
            '*' | '+' | '?' | '{' => Err(self.error(start, format!("`{symbol}` has nothing to repeat"))),
            _ => {
                self.value().map(|value| Pattern::Values { ranges: vec![(value, value)], is_negated: false })
            }
        }
    }

    fn class(&mut self) -> Result<Pattern, SyntaxError> {
        let (start, mut ranges) = (self.rest, Vec::new());
        self.eat("[");
        let is_negated = self.eat("^");
        while self.peek().is_some() {
            if self.eat("]") {
                return Ok(Pattern::Values { ranges, is_negated });
            }
            let (place, first) = (self.rest, self.value()?);
            let last = if self.eat("-") || self.eat("..=") { self.value()? } else { first };
            if last < first {
                return Err(self.error(place, format!("the range from {first} to {last} is empty")));
            }
            ranges.push((first, last));
            self.peek();
            self.eat(",");
        }
        Err(self.error(start, "a `[` is never closed"))
    }

    fn value(&mut self) -> Result<i64, SyntaxError> {
        let start: &'a str = self.rest;
        self.eat("-");
        self.rest = self.rest.trim_start_matches(|symbol: char| symbol.is_ascii_digit());
        let number = &start[..start.len() - self.rest.len()];
        number.parse().map_err(|_| match start.chars().next() {
            Some(symbol) if number.is_empty() => {
                self.error(start, format!("unexpected `{symbol}`; values are written as numbers"))
            }
            Some(_) => self.error(start, format!("`{number}` is not a value")),
            None => self.error(start, "a value is missing"),
        })
    }

    /// The least and the greatest number of repeats, if a repetition comes next.
    fn counts(&mut self) -> Result<Option<(u32, Option<u32>)>, SyntaxError> {
        self.peek();
        for (token, counts) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if self.eat(token) {
                return Ok(Some(counts));
            }
        }
        let start = self.rest;
        if !self.eat("{") {
            return Ok(None);
        }
        let (counts, rest) =
            self.rest.split_once('}').ok_or_else(|| self.error(start, "a `{` is never closed"))?;
        self.rest = rest;
        let (least, most) = counts.split_once(',').unwrap_or((counts, counts));
        match (least.trim().parse(), most.trim().parse()) {
            (Ok(least), Ok(most)) if least <= most => Ok(Some((least, Some(most)))),
            (Ok(least), _) if most.trim().is_empty() => Ok(Some((least, None))),
            _ => Err(self.error(
                start,
                format!("`{{{counts}}}` is not a count such as `{{2}}`, `{{2,}}` or `{{2,5}}`"),
            )),
        }
    }
}
