//! Plain Rust that reaches variables, wrapped so that it cannot pass off a comparison of handles as its value.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{
    Emitter,
    data::lookalike,
    tokens::{attempt, borrowed, hidden, located, scalar_type},
};
use crate::tree::{Expr, Kind, Scalar, SymbolId, Type, Vetting};

/// The most arguments that the library's `Callable` takes.
const MAX_REHEARSED: usize = 3;

impl Emitter<'_> {
    /// `code`, which gives the value of `expr` or a reference to it.
    pub(super) fn vetted(&self, expr: &Expr, code: TokenStream) -> TokenStream {
        let expr = expr.peeled();
        if expr.vetting == Vetting::None || expr.ty != Type::Opaque {
            return code;
        }
        let (before, mut made, span) = (hidden("before"), hidden("made"), located(expr.source.span()));
        made.set_span(span);
        let method = Ident::new("refuse_data", span);
        let no_bool = (expr.vetting == Vetting::NoBool)
            .then(|| quote_spanned!(span=> __arcwise::Made(&#made).#method();));
        let (vet, rehearsal) =
            (attempt(quote!(__arcwise::Made(&#made).vet(#before))), rehearsal(expr, &made));
        quote_spanned!(span=> (match (__arcwise::Comparisons::so_far(), #code) {
            (#before, #made) => { #no_bool #rehearsal #vet; #made }
        }))
    }

    /// Like [`Self::vetted`], for a context that takes any expression. A call has been vetted already.
    pub(super) fn vetted_value(&self, expr: &Expr, code: TokenStream) -> TokenStream {
        if matches!(expr.peeled().kind, Kind::Call(..)) { code } else { self.vetted(expr, code) }
    }

    /// A reference to the vetted value, which is not moved if it is stored somewhere.
    pub(super) fn vetted_reference(&self, expr: &Expr) -> TokenStream {
        let root = &expr.peeled().subscripted().0.kind;
        if let (Kind::Name(_, Some(id)), Type::Opaque, true) = (root, expr.ty, expr.peeled().is_stored())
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
    let count = quote!(__arcwise::Comparisons::so_far().for_order);
    quote!(let #name = #count; #binding let #name = #name != #count;)
}

/// If this is a call on handles alone, type-checks it once more on handles that cannot be compared.
fn rehearsal(expr: &Expr, made: &Ident) -> Option<TokenStream> {
    let Kind::Call(callee, Ok(arguments)) = &expr.sole_call.as_deref().unwrap_or(expr).kind else {
        return None;
    };
    let is_path =
        callee.source.tokens().iter().all(|token| !matches!(token, proc_macro2::TokenTree::Group(_)));
    let forms: Vec<Form> = arguments
        .iter()
        .map(|argument| Form::of(argument, expr.sole_call.is_some()))
        .collect::<Option<_>>()?;
    if !is_path
        || lookalike(callee).is_some()
        || !(1..=MAX_REHEARSED).contains(&forms.len())
        || forms.iter().filter(|form| form.is_lent).count() > 1
    {
        return None;
    }
    let types = |is_blind: bool, is_slice: bool| {
        let types = forms.iter().map(|form| form.rust_type(is_blind, is_slice));
        quote!((#(#types,)*))
    };
    let (blind, real, unsliced, function) =
        (types(true, true), types(false, true), types(false, false), &callee.source);
    Some(quote_spanned!(made.span()=>
        (&&&&__arcwise::Rehearsal::<_, _, #blind, #real, #unsliced>::of(&#function, &#made)).rehearse();
    ))
}

/// The Rust type of an argument that is a handle or a list of them.
struct Form {
    scalar: Scalar,
    rank: usize,
    is_lent: bool,
}

impl Form {
    /// Only Rust code keeps the `&` before a variable.
    fn of(argument: &Expr, is_rust: bool) -> Option<Self> {
        let (inner, is_lent) = match &argument.kind {
            Kind::Prefix(prefix, inner) if is_rust => {
                (&**inner, Some(true).filter(|_| prefix.to_string() == "&")?)
            }
            _ => argument
                .method()
                .filter(|(_, name)| name == "as_slice")
                .map_or((argument, false), |(list, _)| (list, true)),
        };
        let (scalar, rank) = match inner.ty {
            _ if is_rust && !matches!(inner.kind, Kind::Name(..) | Kind::Index(..)) => return None,
            Type::Scalar(scalar) if !is_lent => (scalar, 0),
            Type::List(scalar, axes) if axes.keyed == 0 => (scalar, axes.rank),
            _ => return None,
        };
        matches!(scalar, Scalar::IntVar | Scalar::BoolVar).then_some(Self { scalar, rank, is_lent })
    }

    fn rust_type(&self, is_blind: bool, is_slice: bool) -> TokenStream {
        let leaf = if is_blind { quote!(Variable) } else { scalar_type(self.scalar) };
        let nested =
            |rank| (0..rank).fold(quote!(__arcwise::#leaf), |inner, _| quote!(__arcwise::Vec<#inner>));
        let (whole, item) = (nested(self.rank), nested(self.rank.saturating_sub(1)));
        match (self.is_lent, is_slice) {
            (false, _) => whole,
            (true, true) => quote!(&'static [#item]),
            (true, false) => quote!(&'static #whole),
        }
    }
}
