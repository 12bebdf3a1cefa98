//! The last stage: Rust code that builds the model, as thin calls into the library's `__private` module.

mod data;
mod declaration;
mod expr;
mod field;
mod linear;
mod list;
mod selection;
mod solution;
mod sorts;
mod statement;
mod tokens;
mod vetting;
mod words;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use self::{
    field::{Field, fields},
    list::Cell,
    solution::Definition,
    statement::Surroundings,
    tokens::{attempt, exit, hidden, located, scalar_type},
};
use crate::{
    report::{Report, Warning},
    tree::{Body, Input, Item, ItemKind, Parameter, Scalar, Statement, StatementKind, Symbol},
};

struct Emitter<'a> {
    symbols: &'a [Symbol],
    /// Stands for a part with a mistake. It repeats a reported error, which the compiler shows only once,
    /// and nothing that depends on it raises another.
    invalid: TokenStream,
}

/// Also after errors, emits what it can, so that editors still complete names and the compiler finds the rest.
pub fn emit(library: &TokenStream, input: &Input, report: &Report) -> TokenStream {
    let errors: Vec<TokenStream> = report.errors.iter().map(syn::Error::to_compile_error).collect();
    let invalid = errors.first().cloned().unwrap_or_default();
    let warnings = report.warnings.iter().map(warning);
    let emitter = |symbols| Emitter { symbols, invalid: invalid.clone() };
    match input {
        Input::Expression(body) => {
            let model = emitter(&body.symbols).anonymous_model(library, body);
            quote!({ #(#errors)* #(#warnings)* #model })
        }
        Input::Items(items) => {
            let items = items.iter().map(|item| match item.kind {
                ItemKind::Model => emitter(&item.body.symbols).named_model(library, item),
                ItemKind::Predicate => emitter(&item.body.symbols).predicate(library, item),
            });
            quote!(#(#errors)* #(#warnings)* #(#items)*)
        }
    }
}

/// On stable Rust, the only warning that a macro can raise is the use of something deprecated.
fn warning(Warning { check, span, message }: &Warning) -> TokenStream {
    let note = format!("{message}; if that is intended, put `#[allow({check})]` before the statement");
    let name = Ident::new(check, *span);
    let usage = quote_spanned!(*span=> #name!(););
    quote!(const _: () = { #[deprecated(note = #note)] macro_rules! #name { () => {} } #usage };)
}

impl Emitter<'_> {
    /// Statements that leave a builder, and the variables or a fault.
    fn building(&self, library: &TokenStream, body: &Body, fields: &[Field<'_>]) -> TokenStream {
        let (builder, context, built, exit) = (hidden("builder"), hidden("context"), hidden("built"), exit());
        let statements = self.block(&body.statements, &Surroundings::default());
        let (enums, tuple) = (self.enums(), solution::kept_tuple(fields, &self.invalid));
        let passed = enums.is_some().then(|| {
            let enums = hidden("enums");
            quote!(let #built = #enums.pass(#built);)
        });
        quote! {
            use #library::__private::{self as __arcwise, fallbacks::*};
            let mut #builder = __arcwise::Draft::default();
            #enums
            let #built = __arcwise::Built(#exit: {
                let #context = &mut __arcwise::Context::new(&mut #builder);
                #statements
                __arcwise::Ok(#tuple)
            });
            #passed
        }
    }

    fn anonymous_model(&self, library: &TokenStream, body: &Body) -> TokenStream {
        let (builder, built) = (hidden("builder"), hidden("built"));
        let (name, fields) =
            (Ident::new("Solution", Span::mixed_site()), fields(body, false, &quote!(#library::__private)));
        let building = self.building(library, body, &fields);
        let (attributes, visibility) = (TokenStream::new(), TokenStream::new());
        let definition =
            Definition { library, attributes, visibility, name: &name, fields: &fields, generics: None };
        // The struct has a block of its own, where it cannot hide a type of the user's.
        let solution = definition.solution_type();
        quote!(#building { #definition #built.finish::<#solution>(#builder) })
    }

    fn named_model(&self, library: &TokenStream, item: &Item) -> TokenStream {
        let Item { attributes, visibility, name, generics, parameters, body, .. } = item;
        let (builder, built, fields) =
            (hidden("builder"), hidden("built"), fields(body, true, &quote!(#library::__private)));
        let building = self.building(library, body, &fields);
        let parameters = parameters.iter().map(parameter(library));
        let bounds = &generics.where_clause;
        let definition = Definition {
            library,
            attributes: attributes.to_token_stream(),
            visibility: visibility.to_token_stream(),
            name,
            fields: &fields,
            generics: Some(generics),
        };
        let solution = definition.solution_type();
        quote! {
            #definition

            impl #name {
                /// Builds the model.
                ///
                /// # Errors
                /// If the data makes it ill-formed, as with a subscript out of range or an overflow.
                #visibility fn model #generics(#(#parameters),*)
                    -> #library::__private::Result<#library::__private::Model<#solution>, #library::__private::Error>
                #bounds
                {
                    #building
                    #built.finish(#builder)
                }
            }
        }
    }

    fn predicate(&self, library: &TokenStream, item: &Item) -> TokenStream {
        let Item { attributes, visibility, name, generics, parameters, body, .. } = item;
        let (context, exit, support) = (hidden("context"), exit(), quote!(#library::__private));
        let conversions = parameters.iter().filter_map(|parameter| {
            let Parameter::Variable { name, scalar, rank, enumeration } = parameter else { return None };
            let value = match (rank, scalar) {
                (0, Scalar::Condition) => quote!(__arcwise::logical(&#name)),
                (0, Scalar::Task) => quote!(__arcwise::task(&#name)),
                (0, Scalar::Routes) => quote!(__arcwise::routes(&#name)),
                (0, Scalar::Tours) => quote!(__arcwise::Clone::clone(__arcwise::tours(&#name))),
                (0, Scalar::Enum) => attempt(quote!(__arcwise::term(&#name))),
                (0, Scalar::Set) => quote!(__arcwise::Into::<__arcwise::SetExpr>::into(#name)),
                (0, _) => attempt(quote!(__arcwise::operand(&#name))),
                (_, Scalar::Enum) => {
                    Self::nested(quote!(__arcwise::Cells::<__arcwise::Term<#enumeration>>::of(&#name)), *rank)
                }
                _ => {
                    let cell = Cell::of(*scalar);
                    Self::nested(quote!(__arcwise::Cells::<#cell>::of(&#name)), *rank)
                }
            };
            Some(quote!(let #name = #value;))
        });
        let (enums, statements) = (self.enums(), self.block(&body.statements, &Surroundings::of_predicate()));
        let parameters = parameters.iter().map(parameter(library));
        let (bounds, has_helpers) = (&generics.where_clause, declares_variables(&body.statements));
        quote! {
            #attributes
            #visibility fn #name #generics(#(#parameters),*) -> #support::Predicate<impl #support::Body, #has_helpers>
            #bounds
            {
                use #support::{self as __arcwise, fallbacks::*};
                __arcwise::predicate(move |#context| #exit: {
                    #enums
                    #(#conversions)*
                    #statements
                    __arcwise::Ok(())
                })
            }
        }
    }
}

fn parameter(library: &TokenStream) -> impl Fn(&Parameter) -> TokenStream {
    move |parameter| match parameter {
        Parameter::Data(source) => source.to_token_stream(),
        Parameter::Variable { name, scalar, rank, enumeration } => {
            let bound = match (rank, scalar) {
                (0, Scalar::Condition) => quote!(Logical),
                (0, Scalar::Task) => quote!(OneTask),
                (0, Scalar::Routes) => quote!(OneRoutes),
                (0, Scalar::Tours) => quote!(OneTours),
                (0, Scalar::Enum) => quote!(Sorted<Sort = #enumeration>),
                (0, Scalar::Set) => quote!(Into<#library::__private::SetExpr>),
                (0, _) => quote!(Operand),
                (_, Scalar::Enum) => quote!(Nested<#library::__private::Term<#enumeration>>),
                _ => {
                    let item = scalar_type(*scalar);
                    quote!(Nested<#library::__private::#item>)
                }
            };
            quote_spanned!(located(name.span())=> #name: impl #library::__private::#bound)
        }
    }
}

fn declares_variables(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| {
        matches!(statement.kind, StatementKind::Var { .. })
            || statement.kind.blocks().into_iter().any(declares_variables)
    })
}
