//! The struct of a solution, and its twin that holds the variables.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use super::{
    statement::kept,
    tokens::{hidden, scalar_type},
};
use crate::tree::{Attributes, Body, Scalar, StatementKind};

/// A top-level variable.
pub struct Field<'a> {
    name: &'a Ident,
    attributes: &'a Attributes,
    /// The kind of variable, its rank and where the body keeps it; `None` if its declaration did not parse.
    declared: Option<(Scalar, usize, Ident)>,
}

pub fn fields(body: &Body) -> Vec<Field<'_>> {
    let mut fields: Vec<Field<'_>> = Vec::new();
    for statement in &body.statements {
        let attributes = &statement.attributes;
        match &statement.kind {
            StatementKind::Var { declared, domain } => fields.extend(declared.iter().map(|variable| {
                let scalar = if domain.is_some() { Scalar::IntVar } else { Scalar::BoolVar };
                Field {
                    name: &variable.name,
                    attributes,
                    declared: Some((scalar, variable.sizes.len(), kept(variable.symbol))),
                }
            })),
            StatementKind::Invalid(names) => {
                fields.extend(names.iter().map(|name| Field { name, attributes, declared: None }))
            }
            _ => {}
        }
    }
    // A duplicate has been reported already.
    let mut seen = std::collections::BTreeSet::new();
    fields.retain(|field| seen.insert(field.name.to_string()));
    fields
}

/// The variables as a tuple, at the end of the body.
pub fn kept_tuple(fields: &[Field<'_>], invalid: &TokenStream) -> TokenStream {
    let values = fields
        .iter()
        .map(|field| field.declared.as_ref().map_or(invalid.clone(), |(.., kept)| quote!(#kept)));
    quote!((#(#values,)*))
}

pub struct Definition<'a> {
    pub library: &'a TokenStream,
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: &'a Ident,
    pub fields: &'a [Field<'a>],
    pub invalid: &'a TokenStream,
}

impl ToTokens for Definition<'_> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { library, attributes, visibility, name, fields, invalid } = self;
        let (support, vars) =
            (quote!(#library::__private), format_ident!("{}Vars", name, span = name.span()));
        let unknown = format_ident!("__Arcwise{}", name);
        if fields.iter().any(|field| field.declared.is_none()) {
            tokens.extend(quote!(#visibility type #unknown = #invalid;));
        }
        let types = |leaf: fn(Scalar) -> TokenStream| -> Vec<TokenStream> {
            let nested = |&(scalar, rank, _): &(Scalar, usize, Ident)| {
                let leaf = leaf(scalar);
                (0..rank).fold(quote!(#support::#leaf), |inner, _| quote!(#support::Vec<#inner>))
            };
            fields.iter().map(|field| field.declared.as_ref().map_or(quote!(#unknown), nested)).collect()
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
