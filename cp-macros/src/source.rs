//! Stretches of the user's tokens, for messages and for emitting them again.

use std::{fmt, ops::Range, rc::Rc};

use proc_macro2::{Delimiter, LineColumn, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// Consecutive tokens of one group. Cloning is cheap.
#[derive(Clone)]
pub struct Source {
    group: Rc<[TokenTree]>,
    range: Range<usize>,
}

impl Source {
    pub fn new(tokens: TokenStream) -> Self {
        let group: Rc<[TokenTree]> = tokens.into_iter().collect();
        Self { range: 0..group.len(), group }
    }

    pub fn tokens(&self) -> &[TokenTree] {
        &self.group[self.range.clone()]
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        let start = self.range.start;
        Self { group: Rc::clone(&self.group), range: start + range.start..start + range.end }
    }

    pub fn span(&self) -> Span {
        self.tokens().first().map_or_else(Span::call_site, TokenTree::span)
    }

    pub fn line(&self) -> usize {
        self.span().start().line
    }

    /// An error that underlines all of these tokens.
    pub fn error(&self, message: impl fmt::Display) -> syn::Error {
        syn::Error::new_spanned(self, message)
    }

    /// An error with a suggested fix.
    pub fn advise(&self, message: impl fmt::Display, help: impl fmt::Display) -> syn::Error {
        self.error(format_args!("{message}\nhelp: {help}"))
    }
}

impl<T: Into<TokenTree>> From<T> for Source {
    fn from(token: T) -> Self {
        Self { group: Rc::new([token.into()]), range: 0..1 }
    }
}

impl ToTokens for Source {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.tokens().iter().cloned());
    }
}

impl fmt::Display for Source {
    /// Writes the tokens on one line, with a space wherever the user left a gap.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_tokens(self.tokens().iter().cloned(), f)
    }
}

fn write_tokens(tokens: impl Iterator<Item = TokenTree>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut previous_end: Option<LineColumn> = None;
    for token in tokens {
        if previous_end.is_some_and(|end| end != token.span().start()) {
            f.write_str(" ")?;
        }
        previous_end = Some(token.span().end());
        let TokenTree::Group(group) = token else {
            write!(f, "{token}")?;
            continue;
        };
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{ ", " }"),
            Delimiter::None => ("", ""),
        };
        f.write_str(open)?;
        write_tokens(group.stream().into_iter(), f)?;
        f.write_str(close)?;
    }
    Ok(())
}
