//! The struct of a solution, and its twin that holds the variables.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use super::{
    statement::kept,
    tokens::{hidden, scalar_type},
};
use crate::tree::{Attributes, Body, Declared, Scalar, Statement, StatementKind, SymbolId};

/// A top-level variable.
pub struct Field<'a> {
    name: &'a Ident,
    attributes: &'a Attributes,
    scalar: Scalar,
    rank: usize,
    /// `None` if its declaration did not parse.
    symbol: Option<SymbolId>,
}

pub fn fields(body: &Body) -> Vec<Field<'_>> {
    let mut fields = Vec::new();
    for Statement { attributes, kind, source, .. } in &body.statements {
        match kind {
            StatementKind::Var { declared, domain } => {
                let scalar = if domain.is_some() { Scalar::IntVar } else { Scalar::BoolVar };
                fields.extend(declared.iter().map(|Declared { name, sizes, symbol }| Field {
                    name,
                    attributes,
                    scalar,
                    rank: sizes.len(),
                    symbol: Some(*symbol),
                }));
            }
            // The likeliest type, so that code which reads the field raises no further error.
            StatementKind::Invalid(names) => fields.extend(names.iter().map(|name| {
                let is_name = |token: &&TokenTree| matches!(token, TokenTree::Ident(ident) if ident == name);
                let after = source.tokens().iter().skip_while(|token| !is_name(token)).skip(1);
                let rank = after.take_while(|token| matches!(token, TokenTree::Group(_))).count();
                let scalar =
                    if source.to_string().contains("bool") { Scalar::BoolVar } else { Scalar::IntVar };
                Field { name, attributes, scalar, rank, symbol: None }
            })),
            _ => {}
        }
    }
    // A duplicate has been reported already.
    let mut seen = BTreeSet::new();
    fields.retain(|field| seen.insert(field.name.to_string()));
    fields
}

/// The variables as a tuple, at the end of the body.
pub fn kept_tuple(fields: &[Field<'_>], invalid: &TokenStream) -> TokenStream {
    let values =
        fields.iter().map(|field| field.symbol.map_or(invalid.clone(), |id| kept(id).into_token_stream()));
    quote!((#(#values,)*))
}

pub struct Definition<'a> {
    pub library: &'a TokenStream,
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: &'a Ident,
    pub fields: &'a [Field<'a>],
}

impl ToTokens for Definition<'_> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { library, attributes, visibility, name, fields } = self;
        let (support, vars) =
            (quote!(#library::__private), format_ident!("{}Vars", name, span = name.span()));
        let types = |leaf: fn(Scalar) -> TokenStream| -> Vec<TokenStream> {
            let nested = |field: &Field<'_>| {
                let leaf = leaf(field.scalar);
                (0..field.rank).fold(quote!(#support::#leaf), |inner, _| quote!(#support::Vec<#inner>))
            };
            fields.iter().map(nested).collect()
        };
        let (values, handles) = (
            types(|scalar| if scalar.is_boolean() { quote!(bool) } else { quote!(i64) }),
            types(scalar_type),
        );
        let names: Vec<&Ident> = fields.iter().map(|field| field.name).collect();
        let docs: Vec<TokenStream> = fields.iter().map(Field::docs).collect();
        let serde_attributes = fields.iter().map(|field| &field.attributes.serde);
        let positions = (0..fields.len()).map(syn::Index::from);
        let derives = ["Debug", "Clone", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"].into_iter();
        let derives = derives.filter(|derive| !self.derives(derive)).map(|derive| format_ident!("{derive}"));
        let (serde_import, serde) = self.serde();
        let (tuple, handle, assignment) = (hidden("tuple"), hidden("vars"), hidden("assignment"));
        let (pairs, texts) = (hidden("pairs"), names.iter().map(|name| name.to_string().replace("r#", "")));
        tokens.extend(quote! {
            #serde_import
            #[derive(#(#support::#derives),*)]
            #serde
            #attributes
            #[allow(non_snake_case)]
            #visibility struct #name { #(#docs #(#serde_attributes)* pub #names: #values,)* }

            const _: () = {
                /// The variables of the model, to state further constraints on.
                #[derive(#support::Debug, #support::Clone)]
                #[allow(non_snake_case)]
                #visibility struct #vars { #(#docs pub #names: #handles,)* }

                impl #support::Solution for #name {
                    type Vars = #vars;

                    fn pair_with(&self, #handle: &#vars, #pairs: &mut #support::Pairs) {
                        #(#support::Read::pair(&#handle.#names, &self.#names, &#texts, #pairs);)*
                    }
                }

                impl #support::Generated for #name {
                    type Tuple = (#(#handles,)*);

                    fn vars(#tuple: Self::Tuple) -> #vars {
                        #vars { #(#names: #tuple.#positions,)* }
                    }

                    fn read(#handle: &#vars, #assignment: &#support::Assignment<'_>) -> Self {
                        Self { #(#names: #support::Read::read(&#handle.#names, #assignment),)* }
                    }
                }
            };
        });
    }
}

impl Definition<'_> {
    /// Whether the user's own attributes derive this trait.
    fn derives(&self, derive: &str) -> bool {
        fn mentions(tokens: TokenStream, word: &str) -> bool {
            tokens.into_iter().any(|token| match token {
                TokenTree::Ident(ident) => ident == word,
                TokenTree::Group(group) => mentions(group.stream(), word),
                _ => false,
            })
        }
        mentions(self.attributes.clone(), derive)
    }

    /// An import and attributes that derive serde's traits. serde takes its path as a string, which cannot hold `$crate`.
    fn serde(&self) -> (TokenStream, TokenStream) {
        if !cfg!(feature = "serde") || self.derives("Serialize") || self.derives("Deserialize") {
            return Default::default();
        }
        let (library, alias) = (self.library, format_ident!("__arcwise_serde_{}", self.name));
        let path = alias.to_string();
        (
            quote!(use #library::__private::serde as #alias;),
            quote!(#[derive(#alias::Serialize, #alias::Deserialize)] #[serde(crate = #path)]),
        )
    }
}

impl Field<'_> {
    fn docs(&self) -> TokenStream {
        let default = format!("The model's `{}`.", self.name);
        if self.attributes.docs.is_empty() { quote!(#[doc = #default]) } else { self.attributes.docs.clone() }
    }
}
