//! Whether the function around a model has a local variable of some name.
//!
//! An expansion can give way to an item of the user's, but no Rust code can give way to a local variable that may not
//! exist. So for a closure that shares its name with one of the library's constraints, this looks at the source file.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use crate::{
    parse::{Cursor, pattern},
    source::Source,
};

/// Stands for the mention in the text of the file.
const MARK: &str = "__arcwise_mention";

/// Whether a `let` or a parameter outside the model binds this mention of a name. False if there is no file to read.
pub fn is_bound(name: &Ident) -> bool {
    marked_file(name).and_then(|file| binds(Source::new(file), &name.to_string())).unwrap_or(false)
}

fn marked_file(name: &Ident) -> Option<TokenStream> {
    let path = name.span().local_file().filter(|path| path.extension().is_some_and(|kind| kind == "rs"))?;
    let (text, start) = (std::fs::read_to_string(path).ok()?, name.span().start());
    let line: usize = text.split_inclusive('\n').take(start.line.checked_sub(1)?).map(str::len).sum();
    let (before, rest) = text.split_at(line + text[line..].char_indices().nth(start.column)?.0);
    format!("{before}{MARK}{}", rest.strip_prefix(&name.to_string())?).parse().ok()
}

/// `None` unless the mark is in this code.
fn binds(code: Source, name: &str) -> Option<bool> {
    let has_name = |code: Source| pattern(code).names.iter().any(|bound| bound == name);
    let (mut input, mut by_let, mut by_parameter) = (Cursor::new(code), false, false);
    loop {
        if input.eat_word("let") {
            by_let |=
                has_name(input.until(|rest| rest.at("=") || rest.at(":") && !rest.at("::") || rest.at(";")));
        } else if input.eat_word("fn") && input.ident().is_some() {
            input.skip_angles();
            let parameters = input.group(Delimiter::Parenthesis).map(Cursor::parts).unwrap_or_default();
            by_parameter =
                parameters.into_iter().any(|each| has_name(Cursor::new(each).until(|rest| rest.at(":"))));
        } else {
            match input.peek()? {
                TokenTree::Ident(word) if word == MARK => return Some(by_let),
                TokenTree::Group(group) if let Some(inside) = binds(Source::new(group.stream()), name) => {
                    return Some(inside || by_let || by_parameter);
                }
                _ => by_parameter &= !input.at_group(Delimiter::Brace) && !input.at(";"),
            }
            input.position += 1;
        }
    }
}
