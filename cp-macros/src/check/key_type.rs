//! The type of an array's keys, where the parameters of a named model show it.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::{
    parse::Cursor,
    source::Source,
    tree::{Expr, Kind, Parameter},
};

pub fn key_type(keys: &Expr, parameters: &[Parameter]) -> Option<TokenStream> {
    match &keys.peeled().kind {
        Kind::Prefix(_, inner) => key_type(inner, parameters),
        Kind::Name(..) => item_type(declared_type(keys.peeled(), parameters)?, false),
        Kind::Postfix(..) => match keys.peeled().method()? {
            (map, name) if name == "keys" => item_type(declared_type(map, parameters)?, true),
            (inner, name) if ["iter", "into_iter", "copied", "cloned", "clone"].contains(&name.as_str()) => {
                key_type(inner, parameters)
            }
            _ => None,
        },
        Kind::Range { start, end, .. } => {
            let mut bounds = start.iter().chain(end).filter(|bound| bound.constant.is_none());
            bounds.next().map_or(Some(quote!(::core::primitive::i64)), |bound| bound_type(bound, parameters))
        }
        Kind::List(items) if matches!(items.first()?.kind, Kind::Text(_)) => {
            Some(quote!(&'static ::core::primitive::str))
        }
        Kind::Rust => match keys.source.tokens() {
            [enumeration @ .., _, _, TokenTree::Ident(last)] if last == "VARIANTS" => {
                Some(quote!(#(#enumeration)*))
            }
            _ => None,
        },
        _ => None,
    }
}

fn bound_type(bound: &Expr, parameters: &[Parameter]) -> Option<TokenStream> {
    match &bound.peeled().kind {
        Kind::Binary(_, left, right, _) => {
            bound_type(left, parameters).or_else(|| bound_type(right, parameters))
        }
        _ if bound.method().is_some_and(|(_, name)| name == "len") => Some(quote!(::core::primitive::usize)),
        _ => declared_type(bound, parameters).map(|mut ty| ty.until(|_| false).into_token_stream()),
    }
}

/// The type of the parameter that `expr` names, without references.
fn declared_type(expr: &Expr, parameters: &[Parameter]) -> Option<Cursor> {
    // Parameters are the first symbols.
    let Kind::Name(name, Some(symbol)) = &expr.kind else { return None };
    let mut types = parameters.iter().filter(|_| *symbol < parameters.len()).filter_map(|parameter| {
        let Parameter::Data(source) = parameter else { return None };
        let mut input = Cursor::new(source.clone());
        (input.eat_word(&name.to_string()) && input.eat(":")).then_some(input)
    });
    types.next().map(without_references)
}

fn without_references(mut ty: Cursor) -> Cursor {
    while ty.eat("&") || ty.eat_word("mut") || ty.eat("'") && ty.ident().is_some() {}
    ty
}

/// The owned type of the items of a collection, or of the keys of a map.
fn item_type(mut collection: Cursor, is_map: bool) -> Option<TokenStream> {
    let item = if let Some(mut inner) = collection.group(Delimiter::Bracket) {
        inner.until(|rest| rest.at(";"))
    } else {
        let path = collection.until(|rest| rest.at("<")).tokens().last()?.to_string();
        let known: &[&str] = if is_map {
            &["BTreeMap", "HashMap"]
        } else {
            &["Vec", "VecDeque", "BTreeSet", "HashSet", "IntoIterator", "Iterator", "Range", "RangeInclusive"]
        };
        if !known.contains(&path.as_str()) || !collection.eat("<") {
            return None;
        }
        _ = collection.eat_word("Item") && collection.eat("=");
        let start = collection.position;
        while !collection.is_empty() && !collection.at(",") && !collection.at(">") {
            if collection.at("<") { collection.skip_angles() } else { collection.position += 1 }
        }
        collection.since(start)
    };
    Some(owned(&item))
}

/// A borrowed `&str` becomes a `String`, and any other reference what it refers to.
fn owned(ty: &Source) -> TokenStream {
    let rest = without_references(Cursor::new(ty.clone())).until(|_| false);
    match rest.tokens() {
        [TokenTree::Ident(name)] if name == "str" && ty.to_string().contains("'static") => {
            quote!(&'static #name)
        }
        [TokenTree::Ident(name)] if name == "str" => quote!(::std::string::String),
        [TokenTree::Group(tuple)] if tuple.delimiter() == Delimiter::Parenthesis => {
            let parts = Cursor::inside(tuple).parts();
            let parts = parts.iter().map(owned);
            Group::new(Delimiter::Parenthesis, quote!(#(#parts,)*)).into_token_stream()
        }
        _ => rest.into_token_stream(),
    }
}
