//! Loop headers. They are plain Rust, and may run over arrays of variables.

use proc_macro2::{Delimiter, Ident, TokenTree};

use super::{Checker, want::Want};
use crate::{
    parse::{self, pattern},
    source::Source,
    tree::{Expr, Kind, Loop, Pattern, Type, Usage},
};

/// What an iterator yields.
enum Yielded {
    One(Type),
    Pair(Box<Yielded>, Box<Yielded>),
}

const DATA: Yielded = Yielded::One(Type::Data);

impl Checker<'_> {
    /// Checks the header, and binds its names in the current scope.
    pub(super) fn loop_header(&mut self, header: &mut Loop) {
        self.using(Usage::Named, |checker| checker.infer(&mut header.iterator));
        let iterator = &header.iterator;
        if let Type::Scalar(_) | Type::Number | Type::Truth = iterator.ty {
            let text = &iterator.source;
            self.report.error(match iterator.ty {
                Type::SET => text.advise(
                    format!("`{text}` is a set variable, but a loop runs while the model is built"),
                    format!("loop over the values that it may hold, and write `v in {text} => …` inside"),
                ),
                Type::Scalar(_) => text.advise(
                    format!("`{text}` is a variable, but a loop runs while the model is built"),
                    "loop over its possible values, and put a condition on it inside",
                ),
                _ => text.advise(format!("`{text}` is not an iterator"), format!("write `0..{text}`")),
            });
            header.iterator.ty = Type::Invalid;
        }
        self.demand(&header.iterator, Want::Rust);
        let mut types = Vec::new();
        let takes_entries = matches!(header.pattern.source.tokens(), [TokenTree::Group(_)]);
        header.over_values = header.iterator.ty.is_keyed() && !takes_entries;
        let yielded = if header.over_values {
            Yielded::One(header.iterator.ty.item())
        } else {
            self.yielded(&header.iterator)
        };
        destructure(&header.pattern, &yielded, &mut types);
        header.symbols = types.iter().map(|(name, ty)| self.scope.bind(name, *ty)).collect();
        self.scope.fill(&header.pattern, &header.iterator.holds.item());
    }

    fn yielded(&mut self, iterator: &Expr) -> Yielded {
        match (iterator.ty, &iterator.peeled().kind) {
            (ty, _) if ty.is_keyed() => Yielded::Pair(Box::new(DATA), Box::new(Yielded::One(ty.item()))),
            (ty @ Type::List(..), _) => Yielded::One(ty.item()),
            (Type::Opaque, Kind::Postfix(base, suffix)) => self.adapted(base, suffix),
            (ty, _) if ty.is_data() => DATA,
            (ty, _) => Yielded::One(ty),
        }
    }

    fn adapted(&mut self, base: &Expr, suffix: &Source) -> Yielded {
        let [_, TokenTree::Ident(method), TokenTree::Group(arguments)] = suffix.tokens() else {
            return Yielded::One(Type::Opaque);
        };
        match method.to_string().as_str() {
            "iter" | "into_iter" | "copied" | "cloned" | "rev" | "skip" | "take" | "step_by" => {
                self.yielded(base)
            }
            "values" if base.ty.is_keyed() => Yielded::One(base.ty.item()),
            // Integers and Booleans need no such help, since Rust values are taken for them anyway.
            "flatten" | "concat" => match self.yielded(base) {
                Yielded::One(row @ Type::List(scalar, axes)) if !scalar.is_numeric() && !axes.is_keyed() => {
                    Yielded::One(row.item())
                }
                _ => Yielded::One(Type::Opaque),
            },
            "windows" | "chunks" => Yielded::One(base.ty),
            "enumerate" => Yielded::Pair(Box::new(DATA), Box::new(self.yielded(base))),
            "zip" => {
                let Ok(mut other) = parse::expression(arguments.stream()) else {
                    return Yielded::One(Type::Opaque);
                };
                self.infer(&mut other);
                Yielded::Pair(Box::new(self.yielded(base)), Box::new(self.yielded(&other)))
            }
            _ => Yielded::One(Type::Opaque),
        }
    }
}

fn destructure(whole: &Pattern, yielded: &Yielded, types: &mut Vec<(Ident, Type)>) {
    let ty = match (yielded, whole.source.tokens()) {
        (Yielded::One(ty), _) if whole.names.len() == 1 || matches!(ty, Type::Data | Type::Invalid) => *ty,
        (Yielded::Pair(first, second), [TokenTree::Group(group)])
            if group.delimiter() == Delimiter::Parenthesis =>
        {
            let parts = Source::new(group.stream());
            let is_comma =
                |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
            let Some(comma) = parts.tokens().iter().position(is_comma) else {
                return destructure(&pattern(parts), yielded, types);
            };
            destructure(&pattern(parts.slice(0..comma)), first, types);
            return destructure(&pattern(parts.slice(comma + 1..parts.tokens().len())), second, types);
        }
        _ => Type::Opaque,
    };
    types.extend(whole.names.iter().map(|name| (name.clone(), ty)));
}
