//! What to write where plain Rust compares handles.

use crate::{parse::Cursor, report::Warning, source::Source};

/// A comparison of handles that may be meant as such.
pub struct Doubt {
    pub code: Source,
    /// How to compare the values.
    pub help: String,
}

impl Doubt {
    pub fn sorts(&self, list: &str) -> bool {
        self.code.to_string().starts_with(&format!("{list}.sort"))
    }

    pub fn error(self) -> syn::Error {
        let code = &self.code;
        code.advise(
            format!("`{code}` is plain Rust here, so it compares the variables' handles, not their values"),
            self.help,
        )
    }

    pub fn warning(self) -> Warning {
        let Self { code, help } = self;
        let message = format!(
            "`{code}` is plain Rust here, so it compares which variables they are (to compare their values, {help})"
        );
        Warning { check: "identity", span: code.span(), message }
    }
}

/// `receiver.name(arguments)`
pub struct Method {
    pub receiver: Source,
    pub name: String,
    pub arguments: Vec<Source>,
    pub whole: Source,
}

impl Method {
    /// The receiver as the model would name it.
    pub fn list(&self) -> String {
        let text = self.receiver.to_string();
        [".copied()", ".cloned()", ".iter()", ".into_iter()"]
            .iter()
            .fold(&*text, |text, end| text.trim_end_matches(end))
            .to_owned()
    }

    pub fn argument(&self) -> String {
        self.arguments.first().map(ToString::to_string).unwrap_or_default().trim_start_matches('&').to_owned()
    }

    /// This call with its closure, as the model says it.
    pub fn generator(&self, mut closure: Cursor) -> Option<String> {
        closure.eat_word("move");
        closure.eat("|");
        let bound = closure.until(|rest| rest.at("|")).to_string().replace('&', "");
        closure.eat("|");
        let body = closure.until(|_| false).to_string();
        let words = body
            .split(' ')
            .map(|word| if word == "*" || word == "&&" { word } else { word.trim_start_matches(['*', '&']) });
        let (body, each) = (words.collect::<Vec<_>>().join(" "), format!("for {bound} in {}", self.list()));
        match self.name.as_str() {
            name @ ("all" | "any") => Some(format!("write `{name}({body} {each})`")),
            "filter" => Some(format!(
                "write `count({body} {each})` or `sum(if {body} {{ {bound} }} else {{ 0 }} {each})`"
            )),
            "map" => Some(format!("write `[{body} {each}]`")),
            name => method_advice(name.strip_suffix("_by")?, &self.list(), ""),
        }
    }
}

pub fn operator_advice(function: &str, is_lists: bool) -> String {
    if is_lists {
        return "write `all(a[i] == b[i] for i in 0..n)` or `lex_less(a, b)` in the model".to_owned();
    }
    format!(
        "write the comparison outside braces and closures, or in a `predicate`; \
         in Rust code, write `arcwise::expr::{function}(a, b)`"
    )
}

/// What to write for one of Rust's comparing methods or functions, if `name` is one.
pub fn method_advice(name: &str, operands: &str, sought: &str) -> Option<String> {
    Some(match name {
        "max" | "min" => format!("write `{name}({operands})`"),
        "clamp" | "minmax" => "write it with `min(a, b)` and `max(a, b)`".to_owned(),
        "contains" | "binary_search" => format!("write `any(item == {sought} for item in {operands})`"),
        "sort" | "sort_unstable" => {
            format!("write `min({operands})`, `max({operands})` or `increasing({operands})`")
        }
        "is_sorted" => format!("write `increasing({operands})`"),
        "cmp" | "partial_cmp" | "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "starts_with" | "ends_with" => {
            "write `a == b`, `a < b`, `all(… for …)` or `lex_less(a, b)` in the model".to_owned()
        }
        _ => return None,
    })
}
