//! The small pieces that all generated code is made of.

use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Lifetime;

use crate::{
    source::Source,
    tree::{Scalar, SymbolId},
};

/// A local name that no name of the user's can clash with.
pub fn hidden(name: &str) -> Ident {
    format_ident!("__arcwise_{name}", span = Span::mixed_site())
}

/// Points at the user's tokens in errors, but is linted as generated code.
pub fn located(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// `(inner)`, reported at the user's tokens.
pub fn parenthesized(inner: impl ToTokens, source: &Source) -> TokenStream {
    let mut group = Group::new(Delimiter::Parenthesis, inner.into_token_stream());
    group.set_span(located(source.tokens().last().map_or_else(Span::call_site, |last| last.span())));
    group.into_token_stream()
}

/// `&(inner)`, reported at the user's tokens.
pub fn borrowed(inner: impl ToTokens, source: &Source) -> TokenStream {
    let inner = parenthesized(inner, source);
    quote_spanned!(located(source.span())=> &#inner)
}

/// A call of a support function whose bound checks the type of the user's value.
pub fn converted(function: &str, reference: &TokenStream, source: &Source) -> TokenStream {
    let span = located(source.span());
    let path = function.split("::").map(|segment| Ident::new(segment, span));
    quote_spanned!(span=> __arcwise #(::#path)* (#reference))
}

/// The label of the block that a fault leaves.
pub fn exit() -> Lifetime {
    Lifetime::new("'__arcwise", Span::mixed_site())
}

/// Like `?`, but leaves only the model, so that a `?` of the user's still leaves their function.
pub fn attempt(result: impl ToTokens) -> TokenStream {
    let (value, exit) = (hidden("value"), exit());
    quote!(match #result {
        __arcwise::Ok(#value) => #value,
        __arcwise::Err(#value) => break #exit __arcwise::Err(#value),
    })
}

pub fn integer(value: i128) -> Literal {
    Literal::i128_unsuffixed(value)
}

pub fn scalar_type(scalar: Scalar) -> TokenStream {
    match scalar {
        Scalar::IntVar => quote!(IntVar),
        Scalar::BoolVar => quote!(BoolVar),
        Scalar::Expr => quote!(Expr),
        Scalar::Condition => quote!(Condition),
        Scalar::Enum => quote!(Term<_>),
        Scalar::Task => quote!(TaskVar),
        Scalar::Routes => quote!(RoutesVar),
        Scalar::Tours => quote!(ToursVar),
        Scalar::Stop => quote!(StopVar),
        Scalar::Vehicle => quote!(VehicleVar),
        Scalar::Set => quote!(SetExpr),
        Scalar::Mixed => quote!(Tagged<__arcwise::Expr>),
    }
}

/// The name under which a top-level variable waits for the end, where a `let` cannot hide it.
pub fn kept(symbol: SymbolId) -> Ident {
    hidden(&format!("field_{symbol}"))
}
