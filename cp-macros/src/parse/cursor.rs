//! A position in a stretch of tokens.
//!
//! `syn`'s own stream looks through the invisible groups of `macro_rules!` and cannot hand out the tokens
//! between two positions, and every node of a model keeps its tokens.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenTree};
use syn::{Error, Result};

use crate::source::Source;

#[derive(Clone)]
pub struct Cursor {
    source: Source,
    pub position: usize,
    /// Where to report that something is missing at the end.
    end: Span,
}

impl Cursor {
    pub fn new(source: Source) -> Self {
        let end = source.tokens().last().map_or_else(Span::call_site, TokenTree::span);
        Self { source, position: 0, end }
    }

    pub fn inside(group: &Group) -> Self {
        Self { source: Source::new(group.stream()), position: 0, end: group.span_close() }
    }

    pub fn is_empty(&self) -> bool {
        self.peek().is_none()
    }

    pub fn peek(&self) -> Option<&TokenTree> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Option<&TokenTree> {
        self.source.tokens().get(self.position + ahead)
    }

    /// The tokens from `start` up to the current position.
    pub fn since(&self, start: usize) -> Source {
        self.source.slice(start..self.position)
    }

    /// The tokens up to the first position at which `stop` holds, or to the end.
    pub fn until(&mut self, stop: impl Fn(&Self) -> bool) -> Source {
        let start = self.position;
        while !self.is_empty() && !stop(self) {
            self.position += 1;
        }
        self.since(start)
    }

    pub fn has_semicolon(&self) -> bool {
        let mut rest = self.clone();
        rest.until(|rest| rest.at(";"));
        !rest.is_empty()
    }

    /// Whether the next tokens spell the operator `symbol`, or one that starts with it.
    pub fn at(&self, symbol: &str) -> bool {
        symbol.chars().enumerate().all(|(ahead, wanted)| {
            matches!(self.peek_at(ahead), Some(TokenTree::Punct(punct))
                if punct.as_char() == wanted && (ahead + 1 == symbol.len() || punct.spacing() == Spacing::Joint))
        })
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.at(symbol);
        if found {
            self.position += symbol.len();
        }
        found
    }

    pub fn at_word(&self, word: &str) -> bool {
        matches!(self.peek(), Some(TokenTree::Ident(ident)) if ident == word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.at_word(word);
        self.position += usize::from(found);
        found
    }

    pub fn ident(&mut self) -> Option<Ident> {
        let ident = as_ident(self.peek()?)?;
        self.position += 1;
        Some(ident)
    }

    pub fn at_group(&self, delimiter: Delimiter) -> bool {
        matches!(self.peek(), Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
    }

    /// Steps over a group, and returns a cursor inside it.
    pub fn group(&mut self, delimiter: Delimiter) -> Option<Self> {
        let inner = match self.peek()? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Self::inside(group),
            _ => return None,
        };
        self.position += 1;
        Some(inner)
    }

    /// The stretches between commas, outside the bars of closures and the brackets of a turbofish.
    pub fn parts(mut self) -> Vec<Source> {
        let mut parts = Vec::new();
        while !self.is_empty() {
            parts.push(self.until_comma());
            self.eat(",");
        }
        parts
    }

    /// The tokens of one item of a list.
    pub fn until_comma(&mut self) -> Source {
        let start = self.position;
        self.eat_word("move");
        if self.eat("|") {
            self.until(|rest| rest.at("|"));
        }
        while !self.is_empty() && !self.at(",") {
            if self.eat("::") { self.skip_angles() } else { self.position += 1 }
        }
        self.since(start)
    }

    /// Steps over `<…>`, if that is next.
    pub fn skip_angles(&mut self) {
        let mut depth = 0;
        while !self.is_empty() && (depth > 0 || self.at("<")) {
            if !self.eat("->") {
                depth += i32::from(self.at("<")) - i32::from(self.at(">"));
                self.position += 1;
            }
            if depth == 0 {
                break;
            }
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.peek() {
            Some(TokenTree::Group(group)) => Error::new(group.span_open(), format!("expected {what}")),
            Some(token) => Error::new(token.span(), format!("expected {what}, found `{token}`")),
            None => Error::new(self.end, format!("expected {what}")),
        }
    }

    pub fn finish(&self, expected: &str) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(self.expected(expected)) }
    }
}

/// The identifier, also where `macro_rules!` has wrapped it in an invisible group.
fn as_ident(token: &TokenTree) -> Option<Ident> {
    match token {
        TokenTree::Ident(ident) => Some(ident.clone()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            match Source::new(group.stream()).tokens() {
                [only] => as_ident(only),
                _ => None,
            }
        }
        _ => None,
    }
}
