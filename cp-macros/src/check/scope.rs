//! Which names the model has bound, and where Rust code mentions them.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Ident, TokenTree};

use crate::{
    parse::{Cursor, pattern},
    source::Source,
    tree::{Holding, Pattern, Symbol, SymbolId, Type},
};

#[derive(Default)]
pub struct Scope {
    pub symbols: Vec<Symbol>,
    /// Innermost last.
    visible: Vec<(String, SymbolId)>,
    /// Names from outside the model that it has put variables into.
    adopted: Vec<(String, SymbolId)>,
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
            holds: Holding::of(ty, None),
            enumeration: None,
            code: None,
        };
        self.visible.push((name.to_string(), self.symbols.len()));
        self.symbols.push(symbol);
        self.symbols.len() - 1
    }

    /// Binds the names of a pattern that matches a value which holds this.
    pub fn bind_pattern(&mut self, pattern: &Pattern, ty: Type, holds: &Holding) {
        for name in &pattern.names {
            self.bind(name, ty);
        }
        self.fill(pattern, holds);
    }

    /// Binds a name to variables of its own.
    pub fn declare(&mut self, name: &Ident, ty: Type) -> SymbolId {
        let id = self.bind(name, ty);
        self.symbols[id].holds = Holding::of(ty, Some(id));
        id
    }

    /// Notes what the names of a pattern hold, beyond what their types say.
    pub fn fill(&mut self, pattern: &Pattern, holds: &Holding) {
        for (name, holds) in holds.destructure(&pattern.source) {
            if let Some(id) = self.find(&name) {
                let ty = self.symbols[id].ty;
                self.symbols[id].holds =
                    if ty == Type::Opaque { holds } else { Holding::of(ty, holds.origin()) };
            }
        }
    }

    /// From here on, the Rust collection of this name may have variables in it.
    pub fn adopt(&mut self, name: &Ident) {
        let id = self.find(name).unwrap_or_else(|| {
            let id = self.bind(name, Type::Data);
            self.adopted.extend(self.visible.pop());
            id
        });
        if self.symbols[id].ty == Type::Data {
            self.symbols[id].ty = Type::Opaque;
        }
    }

    pub fn find(&self, name: &Ident) -> Option<SymbolId> {
        let text = name.to_string();
        let candidates =
            self.visible.iter().rev().chain(&self.adopted).filter(|(visible, _)| *visible == text);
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
        self.note_mentions(code);
        self.mentions_variables(code)
    }

    /// Whether the code may depend on variables.
    pub fn mentions_variables(&self, code: &Source) -> bool {
        self.mentions(code).iter().any(|&(id, only_length)| !only_length && !self.symbols[id].ty.is_data())
    }

    /// Like [`Self::scan`], but returns the names of the variables.
    pub fn variables_in(&mut self, code: &Source) -> Vec<Ident> {
        self.note_mentions(code);
        let distinct: BTreeSet<SymbolId> = self.mentions(code).into_iter().map(|(id, _)| id).collect();
        let symbols = distinct.into_iter().map(|id| &self.symbols[id]);
        symbols.filter(|symbol| !symbol.ty.is_data()).map(|symbol| symbol.name.clone()).collect()
    }

    fn note_mentions(&mut self, code: &Source) {
        for (id, _) in self.mentions(code) {
            (self.symbols[id].mentioned, self.symbols[id].used_by_rust) = (true, true);
        }
        self.scan_literals(code);
    }

    /// Each mention of a name of the model, and whether it only asks for a length.
    fn mentions(&self, code: &Source) -> Vec<(SymbolId, bool)> {
        let mut mentions = Vec::new();
        self.scan_group(code, &mut Vec::new(), &mut mentions);
        mentions
    }

    fn scan_group(&self, code: &Source, shadowed: &mut Vec<Ident>, mentions: &mut Vec<(SymbolId, bool)>) {
        let tokens = code.tokens();
        for (position, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..position], &tokens[position + 1..]);
            if let Some(length) = pattern_length(before, token, after) {
                let names = pattern(code.slice(position + 1..position + 1 + length)).names;
                if !is_punct(Some(token), '|') {
                    // In `let x = x.clone()` and `for x in &x`, the value is read before the name is taken.
                    let mut rest = Cursor::new(code.slice(position + 1 + length..tokens.len()));
                    let value = rest.until(|rest| rest.at(";") || rest.at_group(Delimiter::Brace));
                    self.scan_group(&value, &mut shadowed.clone(), mentions);
                }
                shadowed.extend(names);
            }
            match token {
                TokenTree::Group(group) => {
                    let mark = shadowed.len();
                    self.scan_group(&Source::new(group.stream()), shadowed, mentions);
                    shadowed.truncate(mark);
                }
                TokenTree::Ident(name) if !shadowed.contains(name) && !is_member(before, after) => {
                    mentions.extend(self.find(name).map(|id| (id, asks_length(after))));
                }
                _ => {}
            }
        }
    }

    fn scan_literals(&mut self, code: &Source) {
        for token in code.tokens() {
            match token {
                TokenTree::Group(group) => self.scan_literals(&Source::new(group.stream())),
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
