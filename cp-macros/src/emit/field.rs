//! The fields of a solution, and their Rust types.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use crate::tree::{
    Attributes, Axis, Body, Declared, Domain, Expr, Published, Statement, StatementKind, SymbolId, Type,
};

/// A top-level variable, or a `pub let`.
pub struct Field<'a> {
    pub name: &'a Ident,
    pub attributes: &'a Attributes,
    /// `None` if its declaration did not parse.
    pub symbol: Option<SymbolId>,
    /// Its type in the solution.
    pub value: TokenStream,
    /// Its type among the variables.
    pub handle: TokenStream,
    /// The enum in it, unless that is among the parameters.
    pub enumeration: Option<TokenStream>,
    pub is_derived: bool,
    /// Whether serde's own impls do not do for it.
    pub needs_portable: bool,
    /// The types in it that the struct is generic over, so that its derives ask nothing of them.
    pub parameters: Vec<TypeParameter>,
}

pub struct TypeParameter {
    pub is_enum: bool,
    pub name: Ident,
    pub bound: TokenStream,
    /// What it stands for, unless that is left to inference.
    pub argument: Option<TokenStream>,
}

/// `support` is the path of the library's private module.
pub fn fields<'a>(body: &'a Body, is_named: bool, support: &TokenStream) -> Vec<Field<'a>> {
    let mut fields = Vec::new();
    for Statement { attributes, kind, source, .. } in &body.statements {
        let field = |name, symbol| Field::new(name, attributes, symbol, support);
        match kind {
            StatementKind::Var { declared, domain } => {
                fields.extend(declared.iter().map(|variable| {
                    field(&variable.name, Some(variable.symbol)).declared(variable, domain, is_named, support)
                }));
            }
            StatementKind::Let { pattern, value, symbol, field: Some(published), .. } => {
                fields.push(field(&pattern.names[0], *symbol).published(value, published, support));
            }
            // The likeliest type, so that code which reads the field raises no further error.
            StatementKind::Invalid(names) => fields.extend(names.iter().map(|name| {
                let is_name = |token: &&TokenTree| matches!(token, TokenTree::Ident(ident) if ident == name);
                let after = source.tokens().iter().skip_while(|token| !is_name(token)).skip(1);
                let mut field = field(name, None);
                if source.to_string().contains("bool") {
                    (field.value, field.handle) = (quote!(#support::bool), quote!(#support::BoolVar));
                }
                after
                    .take_while(|token| matches!(token, TokenTree::Group(_)))
                    .for_each(|_| field.nest(&quote!(#support::Vec<)));
                field
            })),
            _ => {}
        }
    }
    // A duplicate has been reported already.
    let mut seen = BTreeSet::new();
    fields.retain(|field| seen.insert(field.name.to_string()));
    fields
}

impl<'a> Field<'a> {
    /// One integer.
    fn new(
        name: &'a Ident,
        attributes: &'a Attributes,
        symbol: Option<SymbolId>,
        support: &TokenStream,
    ) -> Self {
        let (value, handle) = (quote!(#support::i64), quote!(#support::IntVar));
        Self {
            name,
            attributes,
            symbol,
            value,
            handle,
            enumeration: None,
            is_derived: false,
            needs_portable: false,
            parameters: Vec::new(),
        }
    }

    /// Makes both types the last argument of a generic type, of which `opening` is the start.
    fn nest(&mut self, opening: &TokenStream) {
        let Self { value, handle, .. } = self;
        (*value, *handle) = (quote!(#opening #value>), quote!(#opening #handle>));
    }

    fn add_parameter(&mut self, kind: &str, bound: TokenStream, argument: Option<TokenStream>) -> Ident {
        let name = format_ident!("{kind}{}x{}", self.symbol.unwrap_or(0), self.parameters.len());
        self.parameters
            .insert(0, TypeParameter { is_enum: kind == "Enum", name: name.clone(), bound, argument });
        name
    }

    fn declared(
        mut self,
        variable: &Declared,
        domain: &Domain,
        is_named: bool,
        support: &TokenStream,
    ) -> Self {
        match domain {
            Domain::Integers(_) => {}
            Domain::Booleans => {
                (self.value, self.handle) = (quote!(#support::bool), quote!(#support::BoolVar))
            }
            Domain::Variants(enumeration, _) => {
                // As a parameter or under a bound, a type that is no `Value` gets no error for each impl.
                let mut enumeration = enumeration.to_token_stream();
                if is_named {
                    self.enumeration = Some(enumeration.clone());
                } else {
                    enumeration =
                        self.add_parameter("Enum", quote!(#support::Value), None).into_token_stream();
                }
                (self.value, self.handle) =
                    (enumeration.to_token_stream(), quote!(#support::EnumVar<#enumeration>));
                self.needs_portable = true;
            }
            Domain::Tasks { is_optional, .. } => {
                self.value = if *is_optional {
                    quote!(#support::Option<#support::Task>)
                } else {
                    quote!(#support::Task)
                };
                self.handle = quote!(#support::TaskVar);
            }
            Domain::Routes { .. } => {
                (self.value, self.handle) =
                    (quote!(#support::Vec<#support::Route>), quote!(#support::RoutesVar));
            }
            Domain::Tours(_) => {
                (self.value, self.handle) =
                    (quote!(#support::Vec<#support::Tour>), quote!(#support::ToursVar));
            }
            Domain::Subsets(_) => {
                (self.value, self.handle) =
                    (quote!(#support::BTreeSet<#support::i64>), quote!(#support::SetVar));
            }
        }
        for axis in variable.axes.iter().rev() {
            let Axis::Keyed(_, ty) = axis else {
                self.nest(&quote!(#support::Vec<));
                continue;
            };
            let key = self.add_parameter("Key", quote!(#support::Key), ty.clone());
            self.nest(&quote!(#support::BTreeMap<#key,));
            self.needs_portable = true;
        }
        self
    }

    fn published(mut self, value: &Expr, published: &Published, support: &TokenStream) -> Self {
        let leaf = |is_boolean: bool| if is_boolean { quote!(#support::bool) } else { quote!(#support::i64) };
        self.value = match (&published.annotation, value.ty) {
            (Some(annotation), _) => annotation.to_token_stream(),
            (None, Type::List(scalar, axes)) => {
                (0..axes.rank).fold(leaf(scalar.is_boolean()), |item, _| quote!(#support::Vec<#item>))
            }
            (None, Type::Data | Type::DataList | Type::Opaque) => {
                self.add_parameter("Field", quote!(#support::Published), None).into_token_stream()
            }
            (None, ty) => leaf(ty.is_boolean()),
        };
        let value = &self.value;
        Self { handle: quote!(<#value as #support::Published>::Handle), is_derived: true, ..self }
    }

    pub fn docs(&self) -> TokenStream {
        let default = format!("The model's `{}`.", self.name);
        if self.attributes.docs.is_empty() { quote!(#[doc = #default]) } else { self.attributes.docs.clone() }
    }
}
