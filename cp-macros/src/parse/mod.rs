//! The first stage: from tokens to a tree.

mod attributes;
mod cursor;
mod declaration;
mod expr;
mod pattern;
mod statement;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Result;

use self::declaration::variable_parameter;
pub use self::{cursor::Cursor, pattern::pattern};
use crate::{
    report::Report,
    source::Source,
    tree::{Expr, Input, Item, ItemKind, Parameter},
};

pub fn parse(tokens: TokenStream, report: &mut Report) -> Input {
    let mut input = Cursor::new(Source::new(tokens));
    if item_start(&mut input.clone()).is_none() {
        return Input::Expression(statement::body(input, report));
    }
    let mut items = Vec::new();
    while !input.is_empty() {
        match item(&mut input, report) {
            Ok(item) => items.push(item),
            Err(error) => {
                report.error(error);
                input.until(|rest| rest.at_group(Delimiter::Brace));
                input.group(Delimiter::Brace);
            }
        }
    }
    Input::Items(items)
}

pub fn expression(tokens: TokenStream) -> Result<Expr> {
    let mut input = Cursor::new(Source::new(tokens));
    let parsed = expr::expr(&mut input)?;
    input.eat(",");
    input.finish("an operator").map(|()| parsed)
}

/// The attributes, visibility and keyword of an item, if one starts here.
fn item_start(input: &mut Cursor) -> Option<(Source, Source, ItemKind)> {
    let start = input.position;
    while input.eat("#") {
        input.group(Delimiter::Bracket)?;
    }
    let (attributes, start) = (input.since(start), input.position);
    if input.eat_word("pub") {
        input.group(Delimiter::Parenthesis);
    } else {
        input.group(Delimiter::None);
    }
    let visibility = input.since(start);
    let kind = match input.ident()?.to_string().as_str() {
        "model" => ItemKind::Model,
        "predicate" => ItemKind::Predicate,
        _ => return None,
    };
    input.clone().ident().filter(|name| name != "in").map(|_| (attributes, visibility, kind))
}

fn item(input: &mut Cursor, report: &mut Report) -> Result<Item> {
    let not_an_item = input.expected("`model Name(…) { … }` or `predicate name(…) { … }`");
    let (attributes, visibility, kind) = item_start(input).ok_or(not_an_item)?;
    let name = input.ident().ok_or_else(|| input.expected("a name"))?;
    let start = input.position;
    input.skip_angles();
    let mut generics: syn::Generics = syn::parse2(input.since(start).into_token_stream())?;
    let parameters = match input.group(Delimiter::Parenthesis) {
        Some(list) => parameters(list, kind)?,
        None => Vec::new(),
    };
    generics.where_clause =
        syn::parse2(input.until(|rest| rest.at_group(Delimiter::Brace)).into_token_stream())?;
    let body = input.group(Delimiter::Brace).ok_or_else(|| input.expected("`{`"))?;
    Ok(Item { kind, attributes, visibility, name, generics, parameters, body: statement::body(body, report) })
}

fn parameters(mut input: Cursor, kind: ItemKind) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    while !input.is_empty() {
        let start = input.position;
        if matches!(input.peek_at(1), Some(TokenTree::Ident(_))) && input.eat_word("var") {
            parameters.push(variable_parameter(&mut input)?);
            if kind == ItemKind::Model {
                let help = "declare it in the body, or make this a `predicate`";
                return Err(input.since(start).advise("the parameters of a model are Rust data", help));
            }
        } else {
            input.until(|rest| rest.at(":") || rest.at(","));
            if !input.at(":") {
                let name = input.since(start);
                let help = format!(
                    "write `{name}: Type` for data, or in a predicate `var {name}` or `var {name}[]`"
                );
                return Err(name.advise("this parameter has no type", help));
            }
            while !input.is_empty() && !input.at(",") {
                input.until(|rest| rest.at(",") || rest.at("<"));
                input.skip_angles();
            }
            parameters.push(Parameter::Data(input.since(start)));
        }
        if !input.eat(",") {
            input.finish("`,`")?;
        }
    }
    Ok(parameters)
}
