//! What the shape of Rust values tells about the variables in them.

use std::rc::Rc;

use proc_macro2::{Delimiter, Ident, TokenTree};

use crate::{
    parse::{Cursor, pattern},
    source::Source,
    tree::{Holding, SymbolId, Type},
};

impl Holding {
    pub fn of(ty: Type, origin: Option<SymbolId>) -> Self {
        match ty {
            Type::Scalar(_) => Self::Handle(origin),
            Type::List(..) if ty.is_keyed() => {
                Self::pair(Self::Unknown, Self::of(ty.item(), origin)).nested(1)
            }
            Type::List(..) => Self::of(ty.item(), origin).nested(1),
            _ => Self::Unknown,
        }
    }

    /// For a parameter whose type is a handle, or references and lists of nothing else.
    pub fn of_parameter(parameter: &Source, id: SymbolId) -> Self {
        let mut input = Cursor::new(parameter.clone());
        input.until(|rest| rest.at(":"));
        input.eat(":");
        Self::of_rust_type(input, id)
    }

    fn of_rust_type(mut input: Cursor, id: SymbolId) -> Self {
        while input.eat("&") || input.eat("::") || input.eat("'") && input.ident().is_some() {}
        if let Some(items) = input.group(Delimiter::Bracket) {
            return Self::of_rust_type(items, id).nested(1);
        }
        match input.ident().map(|name| name.to_string()).as_deref() {
            Some(_) if input.at("::") => Self::of_rust_type(input, id),
            Some("Vec") if input.eat("<") => Self::of_rust_type(input, id).nested(1),
            Some("IntVar" | "BoolVar" | "Affine") => Self::Handle(Some(id)),
            _ => Self::Unknown,
        }
    }

    pub fn origin(&self) -> Option<SymbolId> {
        match self {
            Self::Unknown => None,
            Self::Handle(origin) => *origin,
            Self::Items(inner) | Self::Pair(_, inner) => inner.origin(),
        }
    }

    /// A list of so many dimensions, with this as its items.
    pub fn nested(self, rank: usize) -> Self {
        (0..rank).fold(self, |item, _| Self::Items(Rc::new(item)))
    }

    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Rc::new(first), Rc::new(second))
    }

    pub fn item(&self) -> Self {
        if let Self::Items(item) = self { Self::clone(item) } else { Self::Unknown }
    }

    pub fn is_handle(&self) -> bool {
        matches!(self, Self::Handle(_))
    }

    /// Whether comparing two such values comes down to comparing handles. In a pair that starts with data, they
    /// only break ties.
    pub fn compares_handles(&self) -> bool {
        match self {
            Self::Unknown => false,
            Self::Handle(_) => true,
            Self::Items(first) | Self::Pair(first, _) => first.compares_handles(),
        }
    }

    /// What each name of a pattern holds, when it matches this.
    pub fn destructure(&self, whole: &Source) -> Vec<(Ident, Self)> {
        let mut input = Cursor::new(whole.clone());
        while input.eat("&") || input.eat_word("mut") || input.eat_word("ref") {}
        let is_some = input.eat_word("Some");
        let names = pattern(whole.clone()).names;
        let parts = |group| Cursor::inside(group).parts();
        let all = |holds: Self| names.iter().map(|name| (name.clone(), holds.clone())).collect();
        let is_last = matches!(input.peek_at(1), None | Some(TokenTree::Punct(_)));
        match (input.peek(), self) {
            (Some(TokenTree::Ident(name)), _) if is_last && names == [name.clone()] => all(self.clone()),
            (Some(TokenTree::Group(inner)), _) if is_some => self.destructure(&Source::new(inner.stream())),
            (Some(TokenTree::Group(pair)), Self::Pair(first, second)) if let [a, b] = &parts(pair)[..] => {
                [first.destructure(a), second.destructure(b)].concat()
            }
            (Some(TokenTree::Group(list)), Self::Items(item)) if !whole.to_string().contains('@') => {
                parts(list).iter().flat_map(|part| item.destructure(part)).collect()
            }
            _ => all(Self::Unknown),
        }
    }
}
