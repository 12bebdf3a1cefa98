//! `match`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

use super::{
    Emitter,
    tokens::{located, parenthesized},
};
use crate::tree::{Arm, Expr, Match};

impl Emitter<'_> {
    /// A Rust `match` on data, with what `body` makes of each arm.
    pub(super) fn arms<B>(&self, selection: &Match<B>, body: impl Fn(&B) -> TokenStream) -> TokenStream {
        let scrutinee = &selection.scrutinee;
        let value = parenthesized(self.place(scrutinee), &scrutinee.source);
        let arms = selection.arms.iter().map(|arm| {
            let (head, body) = (self.head(arm), body(&arm.body));
            quote!(#head => { #body })
        });
        quote_spanned!(located(scrutinee.source.span())=> (match #value { #(#arms)* }))
    }

    /// Like [`Self::arms`], for arms that are expressions.
    pub(super) fn values(
        &self,
        selection: &Match<Expr>,
        value: impl Fn(&Expr) -> TokenStream,
    ) -> TokenStream {
        self.arms(selection, |arm| if arm.diverges() { arm.source.to_token_stream() } else { value(arm) })
    }

    /// The pattern and the guard.
    fn head<B>(&self, arm: &Arm<B>) -> TokenStream {
        let pattern = &arm.pattern.source;
        let guard = arm.guard.iter().map(|guard| self.test(guard));
        quote!(#pattern #(if #guard)*)
    }

    /// What follows the `if` of a condition on data.
    pub(super) fn test(&self, condition: &Expr) -> TokenStream {
        if condition.is_binding() { condition.source.to_token_stream() } else { self.truth(condition) }
    }
}
