//! The struct of a solution, and its twin that holds the variables.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use super::{
    field::{Field, TypeParameter},
    tokens::{hidden, kept},
};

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
    /// Those of a named model.
    pub generics: Option<&'a syn::Generics>,
}

impl ToTokens for Definition<'_> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { library, attributes, visibility, name, fields, .. } = self;
        let (support, vars) =
            (quote!(#library::__private), format_ident!("{}Vars", name, span = name.span()));
        let names: Vec<&Ident> = fields.iter().map(|field| field.name).collect();
        let (values, handles) =
            (fields.iter().map(|field| &field.value), fields.iter().map(|field| &field.handle));
        let docs: Vec<TokenStream> = fields.iter().map(Field::docs).collect();
        let serde_attributes = fields.iter().map(|field| self.serde_attributes(field));
        let derives = ["Debug", "Clone", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"].into_iter();
        let derives = derives.filter(|derive| !self.derives(derive)).map(|derive| format_ident!("{derive}"));
        let (serde_import, serde) = self.serde();
        let [tuple, handle, assignment, pairs] = ["tuple", "vars", "assignment", "pairs"].map(hidden);
        // The other fields follow from these.
        let variables: Vec<&Ident> =
            fields.iter().filter(|field| !field.is_derived).map(|field| field.name).collect();
        let texts = variables.iter().map(|name| name.to_string().replace("r#", ""));
        let (kept, unpacked): (Vec<_>, Vec<_>) = fields
            .iter()
            .enumerate()
            .map(|(position, field)| {
                let (position, value) = (syn::Index::from(position), &field.value);
                if field.is_derived {
                    (quote!(#support::Output<#value>), quote!(#tuple.#position.0))
                } else {
                    (field.handle.clone(), quote!(#tuple.#position))
                }
            })
            .unzip();
        let arguments = self.parameters(|TypeParameter { name, .. }| quote!(#name));
        let bounded = self.parameters(|TypeParameter { name, bound, .. }| quote!(#name: #bound));
        let declared = self.parameters(|parameter| self.declared(parameter));
        // The compiler takes a bound with `for` as given, and checks it only where the impl is used.
        let enums = fields.iter().filter_map(|field| field.enumeration.as_ref());
        let given = quote!(where #(for<'__arcwise> #enums: #support::Value,)*);
        tokens.extend(quote! {
            #serde_import
            #[derive(#(#support::#derives),*)]
            #serde
            #attributes
            #[allow(non_snake_case)]
            #visibility struct #name #declared { #(#docs #serde_attributes pub #names: #values,)* }

            const _: () = {
                /// The variables of the model, to state further constraints on.
                #[derive(#support::Debug, #support::Clone)]
                #[allow(non_snake_case)]
                #visibility struct #vars #bounded { #(#docs pub #names: #handles,)* }

                impl #bounded #support::Solution for #name #arguments #given {
                    type Vars = #vars #arguments;

                    fn pair_with(&self, #handle: &Self::Vars, #pairs: &mut #support::Pairs) {
                        #(#support::Read::pair(&#handle.#variables, &self.#variables, &#texts, #pairs);)*
                    }
                }

                impl #bounded #support::Generated for #name #arguments #given {
                    type Tuple = (#(#kept,)*);

                    fn vars(#tuple: Self::Tuple) -> Self::Vars {
                        #vars { #(#names: #unpacked,)* }
                    }

                    fn read(#handle: &Self::Vars, #assignment: &#support::Assignment<'_>) -> Self {
                        Self { #(#names: #support::Read::read(&#handle.#names, #assignment),)* }
                    }
                }
            };
        });
    }
}

fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == word,
        TokenTree::Group(group) => mentions(group.stream(), word),
        _ => false,
    })
}

impl Definition<'_> {
    /// The struct with its type arguments.
    pub fn solution_type(&self) -> TokenStream {
        let (name, unknown) =
            (self.name, if self.generics.is_some() { self.placeholder() } else { quote!(_) });
        let arguments =
            self.parameters(|parameter| parameter.argument.clone().unwrap_or_else(|| unknown.clone()));
        quote!(#name #arguments)
    }

    /// A type that meets the bound of every parameter.
    fn placeholder(&self) -> TokenStream {
        let library = self.library;
        quote!(#library::__private::i64)
    }

    fn parameters(&self, each: impl Fn(&TypeParameter) -> TokenStream) -> Option<TokenStream> {
        let list: Vec<TokenStream> =
            self.fields.iter().flat_map(|field| &field.parameters).map(each).collect();
        (!list.is_empty()).then(|| quote!(<#(#list),*>))
    }

    /// A named struct has defaults, so that its bare name is the type of its solutions. A default cannot mention the
    /// model's own generic parameters.
    fn declared(&self, TypeParameter { name, bound, argument, .. }: &TypeParameter) -> TokenStream {
        let default = self.generics.map(|generics| {
            let is_closed = |ty: &TokenStream| {
                generics.type_params().all(|parameter| !mentions(ty.clone(), &parameter.ident.to_string()))
            };
            argument.clone().filter(is_closed).unwrap_or_else(|| self.placeholder())
        });
        let default = default.iter();
        quote!(#name: #bound #(= #default)*)
    }

    /// Whether the user's own attributes derive this trait.
    fn derives(&self, derive: &str) -> bool {
        mentions(self.attributes.clone(), derive)
    }

    /// What the library's private module is imported as, if the struct gets serde's traits from here. serde takes
    /// its paths as strings, which cannot hold `$crate`.
    fn serde_alias(&self) -> Option<Ident> {
        let is_wanted = cfg!(feature = "serde") && !self.derives("Serialize") && !self.derives("Deserialize");
        is_wanted.then(|| format_ident!("__arcwise_support_{}", self.name))
    }

    /// An import, and attributes that derive serde's traits.
    fn serde(&self) -> (TokenStream, TokenStream) {
        let Some(alias) = self.serde_alias() else { return Default::default() };
        let (library, path) = (self.library, format!("{alias}::serde"));
        let bounds = |of_enum: &str, of_other: &str| -> String {
            let parameters = self.fields.iter().flat_map(|field| &field.parameters);
            let bound = |parameter: &TypeParameter| if parameter.is_enum { of_enum } else { of_other };
            // A bound is text, which cannot hold the `$crate` of a macro.
            let enums = self.fields.iter().filter_map(|field| Some(field.enumeration.as_ref()?.to_string()));
            let given = enums
                .filter(|name| !name.contains('$'))
                .map(|name| format!("for<'__arcwise> {name}: {alias}::{of_enum},"));
            parameters
                .map(|parameter| format!("{}: {alias}::{},", parameter.name, bound(parameter)))
                .chain(given)
                .collect()
        };
        let saved = bounds("portable::Save", "serde::Serialize");
        let loaded = bounds("portable::Load<'de>", "serde::Deserialize<'de>");
        let bounds = (!saved.is_empty()).then(|| quote!(bound(serialize = #saved, deserialize = #loaded)));
        (
            quote!(use #library::__private as #alias;),
            quote! {
                #[derive(#alias::serde::Serialize, #alias::serde::Deserialize)]
                #[serde(crate = #path, #bounds)]
            },
        )
    }

    fn serde_attributes(&self, field: &Field<'_>) -> TokenStream {
        let own = &field.attributes.serde;
        let own = quote!(#(#own)*);
        let has_format =
            ["with", "serialize_with", "deserialize_with"].iter().any(|word| mentions(own.clone(), word));
        let module = self
            .serde_alias()
            .filter(|_| field.needs_portable && !has_format)
            .map(|alias| format!("{alias}::portable"));
        let module = module.iter();
        quote!(#own #(#[serde(with = #module)])*)
    }
}
