//! Plain Rust that reaches variables, wrapped so that it cannot pass off a comparison of handles as its value.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{
    Emitter,
    tokens::{attempt, borrowed, hidden, located},
};
use crate::tree::{Expr, Kind, SymbolId, Type};

impl Emitter<'_> {
    /// `code`, which gives the value of `expr` or a reference to it.
    pub(super) fn vetted(&self, expr: &Expr, code: TokenStream) -> TokenStream {
        let expr = expr.peeled();
        if !expr.is_vetted || expr.ty != Type::Opaque {
            return code;
        }
        let (before, mut made, span) = (hidden("before"), hidden("made"), located(expr.source.span()));
        made.set_span(span);
        let has_key = expr.has_key;
        let vet = attempt(quote!(__arcwise::Made(&#made).vet(#before, #has_key)));
        quote_spanned!(span=> (match (__arcwise::Comparisons::so_far(), #code) {
            (#before, #made) => { #vet; #made }
        }))
    }

    /// Like [`Self::vetted`], for a context that takes any expression. A call has been vetted already.
    pub(super) fn vetted_value(&self, expr: &Expr, code: TokenStream) -> TokenStream {
        if matches!(expr.peeled().kind, Kind::Call(..)) { code } else { self.vetted(expr, code) }
    }

    /// A reference to the vetted value, which is not moved if it is stored somewhere.
    pub(super) fn vetted_reference(&self, expr: &Expr) -> TokenStream {
        let (root, subscripts) = expr.peeled().subscripted();
        // A loop over the positions of a list uses it as a whole, as one over its items does.
        let is_looped = |subscript: &&Expr| matches!(subscript.kind, Kind::Name(_, Some(id)) if self.symbols[id].is_looped);
        if let (Kind::Name(_, Some(id)), Type::Opaque, true) =
            (&root.kind, expr.ty, expr.peeled().is_stored())
            && !subscripts.last().is_some_and(is_looped)
            && let Some(maker) = self.symbols[*id].made_by
        {
            let (item, reference, has_ordered) = (hidden("item"), self.reference(expr), has_ordered(maker));
            let vet = attempt(quote!(__arcwise::Made(&#item).vet_position(#has_ordered)));
            quote!((match #reference { #item => { #vet; #item } }))
        } else if expr.peeled().is_stored() {
            self.vetted(expr, self.reference(expr))
        } else {
            borrowed(self.vetted_value(expr, self.place(expr)), &expr.source)
        }
    }
}

/// The name of a `bool` that says whether the code of a `let` ordered handles.
pub fn has_ordered(maker: SymbolId) -> Ident {
    hidden(&format!("ordered_{maker}"))
}

/// A `let`, and if Rust code makes its value, what [`has_ordered`] names.
pub fn watched(maker: Option<SymbolId>, binding: TokenStream) -> TokenStream {
    let Some(name) = maker.map(has_ordered) else { return binding };
    quote!(let #name = __arcwise::Comparisons::so_far(); #binding let #name = __arcwise::has_ranked(#name);)
}
