//! Where variables reach plain Rust: reports the comparisons that the text shows, and marks the rest for vetting.

use super::{Checker, plain_rust::Reader};
use crate::{
    parse::Cursor,
    tree::{Expr, Holding, Kind, Pattern, SymbolId, Type},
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
        reader.selects = self.is_selecting;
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
                    Kind::Name(..) => Holding::Unknown,
                    _ => {
                        reader.call(&callee.source, &arguments, &expr.source);
                        Holding::Unknown
                    }
                }
            }
            Kind::Rust => reader.code(expr.source.clone()),
            _ => Holding::Unknown,
        };
        expr.is_vetted = match &expr.kind {
            Kind::Paren(inner) | Kind::Index(inner, _) | Kind::Prefix(_, inner) => inner.is_vetted,
            Kind::Name(..) | Kind::Match(_) => false,
            _ => reader.handed_on > 0 || !reader.asserts,
        };
        expr.has_key = match &expr.kind {
            Kind::Paren(inner) | Kind::Prefix(_, inner) => inner.has_key,
            Kind::Call(_, Ok(arguments)) if reader.handed_on == 0 => {
                let mut with_variables =
                    arguments.iter().filter(|argument| argument.holds.compares_handles());
                with_variables.next().is_some_and(|only| only.holds.is_handle())
                    && with_variables.next().is_none()
            }
            _ => reader.handed_on == 1,
        };
        if let Some(error) = reader.finding {
            self.report.error(error);
        }
    }

    /// Checks the condition of an `if`.
    pub(super) fn selecting(&mut self, check: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.is_selecting, true);
        check(self);
        self.is_selecting = outer;
    }

    /// Marks the names that a `let` has just bound, if Rust code made their value. A list that it has ordered may
    /// be used as a whole, but the handle at some position of it is no outcome that the model can mean.
    pub(super) fn note_maker(&mut self, pattern: &Pattern, value: &Expr) -> Option<SymbolId> {
        let first = self.scope.symbols.len() - pattern.names.len();
        let is_made = value.ty == Type::Opaque && value.is_vetted && !pattern.names.is_empty();
        let maker = is_made.then_some(first);
        self.scope.symbols[first..].iter_mut().for_each(|symbol| symbol.made_by = maker);
        maker
    }
}
