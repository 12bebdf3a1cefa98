//! The names that a Rust pattern binds.

use proc_macro2::{Delimiter, Ident, TokenTree};

use super::cursor::Cursor;
use crate::{source::Source, tree::Pattern};

pub fn pattern(source: Source) -> Pattern {
    let mut names = Vec::new();
    collect_names(Cursor::new(source.clone()), false, &mut names);
    Pattern { source, names }
}

fn collect_names(mut input: Cursor, in_struct: bool, names: &mut Vec<Ident>) {
    while let Some(token) = input.peek().cloned() {
        // Outside a struct pattern, a colon starts the type.
        if !in_struct && input.at(":") && !input.at("::") {
            return;
        }
        let in_path = input.eat("::");
        input.position += 1;
        match token {
            TokenTree::Group(group) => {
                collect_names(Cursor::inside(&group), group.delimiter() == Delimiter::Brace, names);
            }
            TokenTree::Ident(name) if !in_path => {
                let text = name.to_string();
                let is_keyword = ["mut", "ref", "_", "true", "false"].contains(&text.as_str());
                let is_field = in_struct && input.at(":");
                let is_path = input.at("::") || text.starts_with(char::is_uppercase);
                if !(is_keyword || is_field || is_path || names.contains(&name)) {
                    names.push(name);
                }
            }
            _ => {}
        }
    }
}
