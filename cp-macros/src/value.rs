//! `#[derive(Value)]`. The library's `value!` writes the impls.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::{Data, DeriveInput, Error, Fields, Path, Result, ext::IdentExt};

pub fn derive(input: TokenStream) -> Result<TokenStream> {
    let DeriveInput { attrs, ident: name, generics, data, .. } = syn::parse2(input)?;
    let mut library: Path = syn::parse_quote!(::arcwise);
    for attribute in attrs.iter().filter(|attribute| attribute.path().is_ident("arcwise")) {
        attribute.parse_nested_meta(|setting| {
            if !setting.path.is_ident("crate") {
                return Err(setting.error("expected `crate = path`"));
            }
            library = setting.value()?.parse()?;
            Ok(())
        })?;
    }
    let variants = match data {
        Data::Enum(data) if !data.variants.is_empty() && generics.params.is_empty() => data.variants,
        _ => {
            return Err(Error::new(
                name.span(),
                "`Value` is derived for an enum with variants and without generics",
            ));
        }
    };
    if let Some(variant) = variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit)) {
        let message = format!(
            "`{}` has fields, so a variable cannot take it\nhelp: give what it holds a variable of its own",
            variant.ident
        );
        return Err(Error::new_spanned(&variant.fields, message));
    }
    let names = variants.iter().map(|variant| &variant.ident);
    let texts = names.clone().map(|name| name.unraw().to_string());
    let positions = (0..variants.len()).map(Literal::usize_unsuffixed);
    Ok(quote!(#library::__private::value! { #name: #(#names #texts #positions)* }))
}
