//! Which names the model has bound, and where Rust code mentions them.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Ident, TokenTree};

use crate::{
    parse::pattern,
    source::Source,
    tree::{Symbol, SymbolId, Type},
};

#[derive(Default)]
pub struct Scope {
    pub symbols: Vec<Symbol>,
    /// Innermost last.
    visible: Vec<(String, SymbolId)>,
}

impl Scope {
    pub fn bind(&mut self, name: &Ident, ty: Type) -> SymbolId {
        let symbol = Symbol {
            name: name.clone(),
            ty,
            is_variable: false,
            mentioned: false,
            used_by_rust: false,
            sizes: Vec::new(),
        };
        self.visible.push((name.to_string(), self.symbols.len()));
        self.symbols.push(symbol);
        self.symbols.len() - 1
    }

    pub fn find(&self, name: &Ident) -> Option<SymbolId> {
        let text = name.to_string();
        let candidates = self.visible.iter().rev().filter(|(visible, _)| *visible == text);
        candidates.map(|&(_, id)| id).find(|&id| hygiene(&self.symbols[id].name) == hygiene(name))
    }

    /// A mark for [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.visible.len()
    }

    pub fn leave(&mut self, mark: usize) {
        self.visible.truncate(mark);
    }

    /// Notes the model's names in plain Rust code, and tells whether the code may depend on variables.
    pub fn scan(&mut self, code: &Source) -> bool {
        let mut mentions = Vec::new();
        self.scan_group(code, &mut Vec::new(), &mut mentions);
        mentions.iter().any(|&(_, only_length)| !only_length)
    }

    /// Like [`Self::scan`], but returns the names of the variables.
    pub fn variables_in(&mut self, code: &Source) -> Vec<Ident> {
        let mut mentions = Vec::new();
        self.scan_group(code, &mut Vec::new(), &mut mentions);
        let distinct: BTreeSet<SymbolId> = mentions.into_iter().map(|(id, _)| id).collect();
        distinct.into_iter().map(|id| self.symbols[id].name.clone()).collect()
    }

    fn scan_group(&mut self, code: &Source, shadowed: &mut Vec<Ident>, mentions: &mut Vec<(SymbolId, bool)>) {
        let tokens = code.tokens();
        for (position, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..position], &tokens[position + 1..]);
            if let Some(length) = pattern_length(before, token, after) {
                shadowed.extend(pattern(code.slice(position + 1..position + 1 + length)).names);
            }
            match token {
                TokenTree::Group(group) => self.scan_group(&Source::new(group.stream()), shadowed, mentions),
                TokenTree::Ident(name) if !shadowed.contains(name) && !is_member(before, after) => {
                    let Some(id) = self.find(name) else { continue };
                    let symbol = &mut self.symbols[id];
                    (symbol.mentioned, symbol.used_by_rust) = (true, true);
                    mentions.extend((!symbol.ty.is_data()).then(|| (id, asks_length(after))));
                }
                TokenTree::Literal(literal) => self.scan_format_string(&literal.to_string()),
                _ => {}
            }
        }
    }

    fn scan_format_string(&mut self, literal: &str) {
        for placeholder in literal.split('{').skip(1) {
            let name = placeholder.split(['}', ':']).next();
            for (_, id) in self.visible.iter().filter(|(visible, _)| Some(visible.as_str()) == name) {
                self.symbols[*id].used_by_rust = true;
            }
        }
    }
}

/// Tells apart equal names from different `macro_rules!` expansions, as Rust does.
/// Stable Rust shows a span's expansion only in its debug form, `#3 bytes(…)`.
fn hygiene(name: &Ident) -> Option<String> {
    format!("{:?}", name.span()).strip_prefix('#')?.split(' ').next().map(str::to_owned)
}

fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

fn is_word(token: &TokenTree, wanted: &str) -> bool {
    matches!(token, TokenTree::Ident(word) if word == wanted)
}

/// The length of the pattern that follows, if `token` opens a closure, a `let` or a `for`.
fn pattern_length(before: &[TokenTree], token: &TokenTree, after: &[TokenTree]) -> Option<usize> {
    let starts_operand = before
        .last()
        .is_none_or(|last| is_word(last, "move") || is_punct(Some(last), ',') || is_punct(Some(last), '='));
    if is_punct(Some(token), '|') && starts_operand {
        after.iter().position(|next| is_punct(Some(next), '|'))
    } else if is_word(token, "let") || is_word(token, "for") {
        after.iter().position(|next| is_punct(Some(next), '=') || is_word(next, "in"))
    } else {
        None
    }
}

/// Whether the name between these tokens is a field, a method or part of a path.
fn is_member(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let (last, second_last) = (before.last(), before.iter().nth_back(1));
    is_punct(last, '.') && !is_punct(second_last, '.')
        || is_punct(last, ':') && is_punct(second_last, ':')
        || is_punct(after.first(), ':')
}

/// Whether these tokens are any subscripts and then `.len()` or `.is_empty()`.
pub fn asks_length(tokens: &[TokenTree]) -> bool {
    let is_subscript =
        |token: &&TokenTree| matches!(token, TokenTree::Group(g) if g.delimiter() == Delimiter::Bracket);
    let mut rest = tokens.iter().skip_while(is_subscript);
    is_punct(rest.next(), '.')
        && rest.next().is_some_and(|name| is_word(name, "len") || is_word(name, "is_empty"))
}
