//! Plain Rust that reaches variables, wrapped so that it cannot pass off a comparison of handles as its value.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use super::{
    Emitter,
    tokens::{attempt, borrowed, hidden, located},
};
use crate::tree::{Expr, Kind, Type};

/// The `Code` that describes an expression, if that is to be vetted.
pub fn description(expr: &Expr) -> Option<TokenStream> {
    let (usage, keys) = (format_ident!("{}", format!("{:?}", expr.usage?)), expr.keys);
    let (line, text) = (expr.source.line(), expr.source.to_string());
    Some(quote!(const { &__arcwise::Code::new(__arcwise::Usage::#usage, #keys, #line, #text) }))
}

/// `code`, which gives the value of `expr` or a reference to it. Without `is_typed`, its type may not be known yet.
pub fn watched(expr: &Expr, code: TokenStream, is_typed: bool) -> TokenStream {
    let Some(description) = description(expr) else { return code };
    let (watch, mut made, span) = (hidden("watch"), hidden("made"), located(expr.source.span()));
    made.set_span(span);
    let vet = attempt(if is_typed {
        quote!(__arcwise::Made(&#made).vet(#watch))
    } else {
        quote!(#watch.vet_list())
    });
    quote_spanned!(span=> (match (#description.watch(), #code) { (#watch, #made) => { #vet; #made } }))
}

/// Whether evaluating this runs Rust code that is not vetted as a part of it.
pub fn runs_code(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Paren(inner) | Kind::Prefix(_, inner) => runs_code(inner),
        Kind::Index(base, _) => !matches!(base.kind, Kind::Call(..)) && runs_code(base),
        kind => expr.ty == Type::Opaque && !matches!(kind, Kind::Name(..) | Kind::Match(_)),
    }
}

impl Emitter<'_> {
    /// `code`, which gives the value of `expr` or a reference to it.
    pub(super) fn vetted(&self, expr: &Expr, code: TokenStream) -> TokenStream {
        if expr.ty == Type::Opaque && runs_code(expr) { watched(expr.peeled(), code, true) } else { code }
    }

    /// Like [`Self::vetted`], for a context that takes any expression. A call has been vetted already.
    pub(super) fn vetted_value(&self, expr: &Expr, code: TokenStream) -> TokenStream {
        if matches!(expr.peeled().kind, Kind::Call(..)) { code } else { self.vetted(expr, code) }
    }

    /// A reference to the vetted value, which is not moved if it is stored somewhere.
    pub(super) fn vetted_reference(&self, expr: &Expr) -> TokenStream {
        if expr.peeled().is_stored() {
            self.vetted(expr, self.reference(expr))
        } else {
            borrowed(self.vetted_value(expr, self.place(expr)), &expr.source)
        }
    }
}
