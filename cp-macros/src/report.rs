//! The errors and warnings of one call of the macro.

use proc_macro2::{Ident, Span};

use crate::source::Source;

#[derive(Default)]
pub struct Report {
    pub errors: Vec<syn::Error>,
    pub warnings: Vec<Warning>,
}

pub struct Warning {
    /// What `#[allow(…)]` calls it.
    pub check: &'static str,
    pub span: Span,
    pub message: String,
}

impl Report {
    pub fn error(&mut self, error: syn::Error) {
        self.errors.push(error);
    }

    /// Records the error, if there is one.
    pub fn take<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.error(error)).ok()
    }
}

/// The error for a name that is not among `known`.
pub fn unknown(what: &str, name: &Ident, known: &[&str]) -> syn::Error {
    let help = match nearest(&name.to_string(), known) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("use one of `{}`", known.join("`, `")),
    };
    Source::from(name.clone()).advise(format!("unknown {what} `{name}`"), help)
}

/// The known name that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = known.iter().map(|&candidate| (edit_distance(&name, candidate), candidate));
    scored.min().filter(|&(distance, _)| distance <= name.len().max(3) / 3).map(|(_, candidate)| candidate)
}

/// Insertions, deletions, replacements and swaps of neighbours (Damerau, 1964).
fn edit_distance(a: &str, b: &str) -> usize {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let mut table: Vec<Vec<usize>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for i in 1..=a.len() {
        for j in 1..=b.len() {
            let replace = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            table[i][j] = replace.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
            }
        }
    }
    table[a.len()][b.len()]
}
