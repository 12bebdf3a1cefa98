//! Calls of the constraints whose names give way to the user's own functions.
//!
//! Only the Rust compiler knows whether such a function is in scope. `use within as word` imports each of the type,
//! the value and the macro of that name that exists, and needs just one. An empty module is that one, so the import
//! never fails, and it hides the library's `word` of the block around it just if the user has a function.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{
    Emitter,
    tokens::{hidden, located},
};
use crate::tree::{Expr, Type};

impl Emitter<'_> {
    pub(super) fn word_call(&self, name: &Ident, arguments: &[Expr]) -> TokenStream {
        // With this span, the name sees the user's items and none of their local variables.
        let span = located(name.span());
        let (name, word, found) = (Ident::new(&name.to_string(), span), hidden("word"), hidden("found"));
        let arguments = arguments.iter().map(|argument| {
            let (span, is_rusts) =
                (located(argument.source.span()), matches!(argument.ty, Type::Data | Type::Opaque));
            if is_rusts && argument.is_stored() {
                let value = self.reference(argument);
                quote_spanned!(span=> __arcwise::Passed(#found, #value).stored())
            } else if is_rusts && argument.method().is_some() {
                let value = self.place(argument);
                quote_spanned!(span=> __arcwise::Passed(#found, #value).computed())
            } else {
                self.owned(argument)
            }
        });
        let lookup = quote!({
            #[allow(unused_imports)]
            use __arcwise::words::#name as #word;
            {
                mod #name {}
                #[allow(unused_imports)]
                use #name as #word;
                #word
            }
        });
        quote_spanned!(span=> (match #lookup {
            #found => __arcwise::Passed(#found, ()).function()(#(#arguments),*)
        }))
    }
}
