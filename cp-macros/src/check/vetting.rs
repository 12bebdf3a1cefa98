//! Where variables reach plain Rust: reports the comparisons that the text shows, and marks the rest for vetting.

use proc_macro2::{Delimiter, TokenTree};

use super::{Checker, plain_rust::Reader};
use crate::{
    parse::{self, Cursor},
    tree::{Expr, Holding, Kind, Pattern, SymbolId, Type, Vetting},
};

impl Checker<'_> {
    /// Completes an expression that has its type.
    pub(super) fn vet(&mut self, expr: &mut Expr) {
        // `.len()` makes data of anything, so its receiver is read too.
        let reaches_variables =
            expr.ty == Type::Opaque || expr.method().is_some_and(|(base, _)| !base.ty.is_data());
        if !reaches_variables {
            expr.holds = Holding::of(expr.ty);
            return;
        }
        let mut reader = Reader::new(Some(&self.scope));
        expr.holds = match &expr.kind {
            Kind::Name(_, Some(id)) => self.scope.symbols[*id].holds.clone(),
            Kind::Paren(inner) | Kind::Prefix(_, inner) => inner.holds.clone(),
            Kind::Index(base, subscript) if matches!(subscript.kind, Kind::Range { .. }) => {
                base.holds.clone()
            }
            Kind::Index(base, _) => base.holds.item(),
            Kind::Match(_) => expr.alternatives().first().map(|arm| arm.holds.clone()).unwrap_or_default(),
            Kind::Postfix(base, _) => {
                let mut input = Cursor::new(expr.source.clone());
                input.position = base.source.tokens().len();
                reader.hands_on = base.vetting == Vetting::NoBool
                    && expr.method().is_some_and(|(_, name)| !name.starts_with("is_"))
                    && base.holds.compares_handles();
                reader.suffixes(&mut input, 0, base.holds.clone())
            }
            Kind::Call(callee, Ok(arguments)) => {
                let arguments: Vec<Holding> =
                    arguments.iter().map(|argument| argument.holds.clone()).collect();
                match callee.kind {
                    Kind::Name(_, Some(id)) if let Some(closure) = &self.scope.symbols[id].closure => {
                        // What it captures was read where it was written.
                        reader = Reader::new(None);
                        reader.closure(&mut Cursor::new(closure.clone()), &arguments)
                    }
                    Kind::Name(..) => {
                        reader.hands_on = arguments.iter().any(Holding::compares_handles);
                        Holding::Unknown
                    }
                    _ => {
                        reader.call(&callee.source, &arguments, &expr.source);
                        Holding::Unknown
                    }
                }
            }
            Kind::Rust => reader.code(expr.source.clone()),
            _ => Holding::Unknown,
        };
        expr.vetting = match &expr.kind {
            Kind::Paren(inner) => inner.vetting,
            Kind::Name(..) | Kind::Match(_) => Vetting::None,
            Kind::Index(base, _) | Kind::Prefix(_, base) if base.vetting == Vetting::None => Vetting::None,
            _ if reader.hands_on => Vetting::NoBool,
            _ if reader.asserts => Vetting::None,
            _ => Vetting::WhileBuilding,
        };
        match reader.finding {
            Some(error) => self.report.error(error),
            None => expr.sole_call = self.sole_call(expr),
        }
    }

    /// Marks the names that a `let` has just bound, if Rust code made their value. A list that it has ordered may
    /// be used as a whole, but the handle at some position of it is no outcome that the model can mean.
    pub(super) fn note_maker(&mut self, pattern: &Pattern, value: &Expr) -> Option<SymbolId> {
        let first = self.scope.symbols.len() - pattern.names.len();
        let is_made = value.ty == Type::Opaque && value.vetting != Vetting::None && !pattern.names.is_empty();
        let maker = is_made.then_some(first);
        self.scope.symbols[first..].iter_mut().for_each(|symbol| symbol.made_by = maker);
        maker
    }

    /// The call in `{ f(&x) }`, with the types of its arguments.
    fn sole_call(&mut self, block: &Expr) -> Option<Box<Expr>> {
        let (Kind::Rust, [TokenTree::Group(group)]) = (&block.kind, block.source.tokens()) else {
            return None;
        };
        let mut call =
            parse::expression(group.stream()).ok().filter(|_| group.delimiter() == Delimiter::Brace)?;
        let Kind::Call(_, Ok(arguments)) = &mut call.kind else { return None };
        let errors = self.report.errors.len();
        arguments.iter_mut().for_each(|argument| self.infer(argument));
        // The arguments are Rust, so it does not matter if they are no model code.
        self.report.errors.truncate(errors);
        Some(Box::new(call))
    }
}
