//! Where variables reach plain Rust: reports the comparisons that the text shows, and marks the rest for vetting.

use super::{Checker, plain_rust::Reader};
use crate::{
    parse::Cursor,
    tree::{Expr, Holding, Kind, Type, Usage},
};

impl Checker<'_> {
    /// Completes an expression that has its type. The doubts from `first_doubt` on are about its parts.
    pub(super) fn vet(&mut self, expr: &mut Expr, first_doubt: usize) {
        let (mut usage, scope) = (self.usage, Some(&self.scope));
        let mut reader =
            Reader { scope, is_stated: usage == Usage::Stated, first_doubt, ..Reader::default() };
        // `.len()` makes data of anything, so its receiver is read too.
        if expr.ty != Type::Opaque && expr.method().is_none_or(|(base, _)| base.ty.is_data()) {
            let origin = match &expr.kind {
                Kind::Paren(inner) | Kind::Prefix(_, inner) => inner.holds.origin(),
                _ => reader.symbol(&expr.subscripted().0.source).and_then(|root| root.holds.origin()),
            };
            expr.holds = Holding::of(expr.ty, origin);
            // Only the data of a predicate can have handles in it.
            expr.usage = Some(usage).filter(|_| self.in_predicate && !self.allows_identity);
            return;
        }
        reader.doubts = std::mem::take(&mut self.doubts);
        expr.holds = match &expr.kind {
            Kind::Name(_, Some(id)) => self.scope.symbols[*id].holds.clone(),
            Kind::Paren(inner) | Kind::Prefix(_, inner) => {
                reader.keys = inner.keys;
                inner.holds.clone()
            }
            Kind::Index(base, subscript) if matches!(subscript.kind, Kind::Range { .. }) => {
                base.holds.clone()
            }
            Kind::Index(base, _) => base.holds.item(),
            Kind::Match(_) => expr.alternatives().first().map(|arm| arm.holds.clone()).unwrap_or_default(),
            Kind::Postfix(base, _) => {
                let mut input = Cursor::new(expr.source.clone());
                (input.position, reader.keys) = (base.source.tokens().len(), base.keys);
                reader.suffixes(&mut input, 0, base.holds.clone())
            }
            Kind::Call(callee, Ok(arguments)) => {
                // Telling apart variables that the call names by their declarations selects nothing.
                let names = arguments.iter().filter_map(|argument| reader.symbol(&argument.source));
                usage = if names.filter(|name| name.is_variable).count() > 1 { Usage::Stated } else { usage };
                let arguments = Vec::from_iter(arguments.iter().map(|argument| argument.holds.clone()));
                reader.call(&callee.source, &arguments, &expr.source);
                Holding::Unknown
            }
            Kind::Rust => reader.code(expr.source.clone()),
            _ => Holding::Unknown,
        };
        let Reader { mistake, mut doubts, keys, asserts, .. } = reader;
        let is_settled = self.allows_identity || doubts.len() > first_doubt || asserts && keys == 0;
        doubts.truncate(if self.allows_identity { first_doubt } else { usize::MAX });
        self.doubts = doubts;
        self.report.errors.extend(mistake);
        (expr.usage, expr.keys) = (Some(usage).filter(|_| !is_settled), keys);
    }

    /// Checks a part that has this usage, unless the whole has a later one.
    pub(super) fn using(&mut self, usage: Usage, check: impl FnOnce(&mut Self)) {
        let outer = self.usage;
        self.usage = outer.max(usage);
        check(self);
        self.usage = outer;
    }
}
