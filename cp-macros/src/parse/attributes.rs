//! Attributes on statements and on a whole body.

use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::Result;

use super::{cursor::Cursor, expr::expr};
use crate::{
    report::{Report, unknown},
    source::Source,
    tree::{Allowed, Attributes, Soft},
};

/// Any number of `#![allow(…)]`.
pub fn inner(input: &mut Cursor, report: &mut Report) -> Allowed {
    let mut allowed = Allowed::default();
    while input.at("#") && matches!(input.peek_at(1), Some(TokenTree::Punct(bang)) if bang.as_char() == '!') {
        input.position += 2;
        let Some(mut content) = input.group(Delimiter::Bracket) else { break };
        let parsed = if content.eat_word("allow") {
            allow(&mut content, &mut allowed)
        } else {
            Err(content.expected("`allow`"))
        };
        report.take(parsed);
    }
    allowed
}

/// Any number of `#[…]`.
pub fn outer(input: &mut Cursor, report: &mut Report) -> Attributes {
    let mut attributes = Attributes::default();
    while input.at("#") {
        let start = input.position;
        input.position += 1;
        let misplaced = input.eat("!");
        let Some(mut content) = input.group(Delimiter::Bracket) else {
            report.error(input.expected("`[`"));
            break;
        };
        let whole = input.since(start);
        report.take(if misplaced {
            Err(whole.advise(
                "`#![…]` must come first in the body",
                "move it up, or write `#[…]` for one statement",
            ))
        } else {
            attribute(&mut content, &whole, &mut attributes)
        });
    }
    attributes
}

fn attribute(input: &mut Cursor, whole: &Source, attributes: &mut Attributes) -> Result<()> {
    let name = input.ident().ok_or_else(|| input.expected("an attribute"))?;
    match name.to_string().as_str() {
        "value" | "bounds" | "domain" => {
            if let Some(earlier) = attributes.strength.replace(name) {
                return Err(whole
                    .advise("a constraint has only one strength", format!("remove this or `#[{earlier}]`")));
            }
        }
        "soft" => {
            if input.at("=") {
                return Err(whole.advise("a weight goes in parentheses", "write it as in `#[soft(3)]`"));
            }
            let mut inner = input.group(Delimiter::Parenthesis);
            let weight = inner.as_mut().map(expr).transpose()?;
            inner.map_or(Ok(()), |inner| inner.finish("`)`"))?;
            if attributes.soft.replace(Soft { source: whole.clone(), weight }).is_some() {
                return Err(whole.advise("a constraint has only one weight", "add the two"));
            }
        }
        "allow" => allow(input, &mut attributes.allowed)?,
        "label" => {
            let mut arguments = if input.eat("=") { None } else { input.group(Delimiter::Parenthesis) };
            let text = arguments.as_mut().unwrap_or(input).until(|_| false);
            let format = text.tokens().first().map(ToTokens::to_token_stream).unwrap_or_default();
            if syn::parse2::<syn::LitStr>(format).is_err() {
                return Err(
                    whole.advise("a label is a format string", r#"write it as in `#[label = "row {i}"]`"#)
                );
            }
            attributes.label = Some(text);
        }
        "doc" => {
            whole.to_tokens(&mut attributes.docs);
            return Ok(());
        }
        "serde" => {
            attributes.serde.push(whole.clone());
            return Ok(());
        }
        _ => {
            return Err(unknown(
                "attribute",
                &name,
                &["value", "bounds", "domain", "label", "soft", "allow"],
            ));
        }
    }
    input.finish("`]`")
}

fn allow(input: &mut Cursor, allowed: &mut Allowed) -> Result<()> {
    let mut names = input.group(Delimiter::Parenthesis).ok_or_else(|| input.expected("`(`"))?;
    while let Some(name) = names.ident() {
        *match name.to_string().as_str() {
            "infeasible" => &mut allowed.infeasible,
            "unconstrained" => &mut allowed.unconstrained,
            "always_true" => &mut allowed.always_true,
            "identity" => &mut allowed.identity,
            _ => {
                return Err(unknown(
                    "check",
                    &name,
                    &["infeasible", "unconstrained", "always_true", "identity"],
                ));
            }
        } = true;
        names.eat(",");
    }
    names.finish("the name of a check")
}
