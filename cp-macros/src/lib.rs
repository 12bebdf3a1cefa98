//! The model compiler of Arcwise. Depend on `arcwise` instead.
//!
//! Four stages: `parse` builds a tree, `check` types it and reports mistakes, `lower` brings linear
//! comparisons to a normal form, and `emit` writes the calls that build the model.

mod catalogue;
mod check;
mod emit;
mod lower;
mod parse;
mod report;
mod source;
#[cfg(test)]
mod tests;
mod tree;
mod value;

use proc_macro2::TokenStream;

/// Compiles a model. The first token is the path of the library, which `arcwise::model!` supplies.
#[doc(hidden)]
#[proc_macro]
pub fn compile_model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

/// Derives `arcwise::Value`.
#[proc_macro_derive(Value, attributes(arcwise))]
pub fn derive_value(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    value::derive(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter();
    let library = tokens.next().into_iter().collect();
    let mut report = report::Report::default();
    let mut input = parse::parse(tokens.collect(), &mut report);
    check::check(&mut input, &mut report);
    emit::emit(&library, &input, &report)
}
