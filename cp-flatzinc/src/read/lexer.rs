//! Cuts FlatZinc text into tokens, one at a time.

use arcwise_core::domain::MAX_VALUE;

use crate::source::{Message, Result};

/// Text that is copied from a web page has it in place of spaces.
const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    Int(i64),
    /// An integer beyond those of the engine, which may only be the outer end of a range.
    Huge(i64),
    Float(f64),
    /// A string. Only annotations that are ignored hold them.
    Text,
    /// One of `( ) [ ] { } , ; : = -`.
    Symbol(u8),
    DotDot,
    ColonColon,
    End,
}

pub struct Lexer<'a> {
    bytes: &'a [u8],
    /// Just past the current token.
    position: usize,
    pub token: Token<'a>,
    /// Where the current token starts.
    pub offset: u32,
}

impl<'a> Lexer<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut lexer = Self { bytes, position: 0, token: Token::End, offset: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn advance(&mut self) -> Result<()> {
        self.skip_space();
        self.offset = self.position as u32;
        self.token = match self.bytes[self.position..] {
            [] => Token::End,
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => self.number()?,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.., ..] => {
                self.skip_name();
                self.name()?
            }
            [b'.', b'.', ..] => self.take(2, Token::DotDot),
            [b':', b':', ..] => self.take(2, Token::ColonColon),
            [symbol @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' | b'=' | b'-'), ..] => {
                self.take(1, Token::Symbol(symbol))
            }
            [b'"', ..] => self.quoted(b'"').map(|()| Token::Text)?,
            [b'\'', ..] => self.quoted(b'\'').and_then(|()| self.name())?,
            [0, ..] => return Err(self.error("unexpected zero byte; save the file as UTF-8")),
            [byte, ..] => return Err(self.error(format!("unexpected character `{}`", byte.escape_ascii()))),
        };
        Ok(())
    }

    /// Steps over the current token if it is `token`.
    pub fn eat(&mut self, token: Token) -> Result<bool> {
        let matches = self.token == token;
        if matches {
            self.advance()?;
        }
        Ok(matches)
    }

    pub fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.eat(Token::Symbol(symbol))? {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", symbol as char)))
        }
    }

    pub fn expect_keyword(&mut self, keyword: &str) -> Result<()> {
        if self.eat(Token::Name(keyword))? { Ok(()) } else { Err(self.unexpected(&format!("`{keyword}`"))) }
    }

    pub fn expect_name(&mut self) -> Result<&'a str> {
        match self.token {
            Token::Name(name) => self.advance().map(|()| name),
            _ => Err(self.unexpected("a name")),
        }
    }

    pub fn expect_int(&mut self) -> Result<i64> {
        match self.token {
            Token::Int(value) => self.advance().map(|()| value),
            _ => Err(self.unexpected("an integer")),
        }
    }

    pub fn error(&self, text: impl Into<String>) -> Message {
        Message::new(self.offset, text)
    }

    pub fn unexpected(&self, expected: &str) -> Message {
        match self.token {
            Token::Huge(_) => self.too_large(),
            Token::End => self.error(format!("expected {expected}, found the end of the file")),
            _ => self.error(format!("expected {expected}, found `{}`", self.excerpt())),
        }
    }

    fn too_large(&self) -> Message {
        self.error(format!("{} is beyond the integers of this solver, ±{MAX_VALUE}", self.excerpt()))
    }

    /// The current token's text, cut short for a message.
    fn excerpt(&self) -> String {
        String::from_utf8_lossy(self.text()).chars().take(60).collect()
    }

    fn text(&self) -> &'a [u8] {
        &self.bytes[self.offset as usize..self.position]
    }

    fn take(&mut self, length: usize, token: Token<'a>) -> Token<'a> {
        self.position += length;
        token
    }

    fn skip_while(&mut self, accepts: impl Fn(u8) -> bool) {
        self.position += self.bytes[self.position..].iter().take_while(|&&byte| accepts(byte)).count();
    }

    fn skip_name(&mut self) {
        loop {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            match self.bytes[self.position..] {
                ref rest @ [0x80..=0xFF, ..] if !rest.starts_with(NO_BREAK_SPACE) => self.position += 1,
                _ => return,
            }
        }
    }

    fn skip_space(&mut self) {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            match &self.bytes[self.position..] {
                [b'%', ..] => self.skip_while(|byte| byte != b'\n' && byte != b'\r'),
                rest if rest.starts_with(NO_BREAK_SPACE) => self.position += NO_BREAK_SPACE.len(),
                _ => return,
            }
        }
    }

    fn name(&self) -> Result<Token<'a>> {
        str::from_utf8(self.text()).map(Token::Name).map_err(|_| self.error("this name is not in UTF-8"))
    }

    fn quoted(&mut self, quote: u8) -> Result<()> {
        self.position += 1;
        loop {
            match self.bytes[self.position..] {
                [b'\\', _, ..] if quote == b'"' => self.position += 2,
                [] | [b'\n', ..] => return Err(self.error(format!("this `{}` is not closed", quote as char))),
                [byte, ..] => {
                    self.position += 1;
                    if byte == quote {
                        return Ok(());
                    }
                }
            }
        }
    }

    fn number(&mut self) -> Result<Token<'a>> {
        let sign = self.bytes[self.position];
        self.position += usize::from(!sign.is_ascii_digit());
        let radix = match self.bytes[self.position..] {
            [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => 16,
            [b'0', b'o', b'0'..=b'7', ..] => 8,
            _ => 10,
        };
        self.position += if radix == 10 { 0 } else { 2 };
        let mut magnitude = 0_i64;
        while let Some(digit) =
            self.bytes.get(self.position).and_then(|&byte| char::from(byte).to_digit(radix))
        {
            magnitude = magnitude.saturating_mul(radix.into()).saturating_add(digit.into());
            self.position += 1;
        }
        if radix == 10 && self.skip_fraction_and_exponent() {
            let value = String::from_utf8_lossy(self.text()).parse();
            return value.map(Token::Float).map_err(|_| self.error("malformed number"));
        }
        let value = if sign == b'-' { -magnitude } else { magnitude };
        // The digits saturate, and the greatest value of all would be taken for no bound.
        if magnitude == i64::MAX {
            return Err(self.too_large());
        }
        Ok(if magnitude > MAX_VALUE { Token::Huge(value) } else { Token::Int(value) })
    }

    fn skip_fraction_and_exponent(&mut self) -> bool {
        let start = self.position;
        if let [b'.', b'0'..=b'9', ..] = self.bytes[self.position..] {
            self.position += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] =
            self.bytes[self.position..]
        {
            self.position += 2;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        self.position > start
    }
}
