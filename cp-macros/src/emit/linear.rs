//! Linear comparisons in normal form, as typed views.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    Emitter,
    tokens::{attempt, hidden, integer},
};
use crate::lower::{Amount, Linear, Relation};

impl Emitter<'_> {
    pub(super) fn linear(&self, form: &Linear<'_>) -> TokenStream {
        let context = hidden("context");
        let data = form.data.iter().enumerate().map(|(position, data)| {
            let (name, number) = (hidden(&format!("data_{position}")), self.number(data));
            quote!(let #name = #number;)
        });
        let names: Vec<_> =
            (0..form.terms.len()).map(|position| hidden(&format!("term_{position}"))).collect();
        let variables = form.terms.iter().map(|(_, variable)| self.place(variable));
        let factors: Option<Vec<i128>> = form.terms.iter().map(|(amount, _)| amount.as_literal()).collect();
        let post = match factors.as_deref() {
            Some(&[first, second]) if first != 0 && second != 0 => {
                // `y - x` needs no opposite if it is read as `y` against `x`.
                let (left, right) = if first < 0 && second > 0 { (1, 0) } else { (0, 1) };
                let factors = [first, second];
                let scaled = |side: usize, sign: i128| scale(&names[side], sign * factors[side]);
                let (left, right) = (offset(scaled(left, 1), &form.constant), scaled(right, -1));
                let method = match form.relation {
                    Relation::Equal => quote!(equal),
                    Relation::NotEqual => quote!(not_equal),
                    Relation::LessEqual => quote!(less_equal),
                };
                quote!(#context.#method(#left, #right);)
            }
            _ => {
                let coefficients = form.terms.iter().map(|(amount, _)| value(amount));
                let constant = value(&form.constant);
                let relation = match form.relation {
                    Relation::Equal => quote!(Equal),
                    Relation::NotEqual => quote!(NotEqual),
                    Relation::LessEqual => quote!(LessEqual),
                };
                let terms = quote!([#((#coefficients, __arcwise::Affine::of(#names))),*]);
                quote!(#context.linear(&#terms, #constant, __arcwise::Relation::#relation);)
            }
        };
        quote!({ #(#data)* #(let #names = #variables;)* #post })
    }
}

fn scale(variable: &proc_macro2::Ident, factor: i128) -> TokenStream {
    let literal = integer(factor);
    match factor {
        1 => quote!(#variable),
        -1 => quote!(__arcwise::Opposite(#variable)),
        _ => quote!(__arcwise::Scale(#variable, __arcwise::Const::<{ #literal }>)),
    }
}

fn offset(view: TokenStream, amount: &Amount) -> TokenStream {
    let parameter = match amount.as_literal() {
        Some(0) => return view,
        Some(literal) => {
            let literal = integer(literal);
            quote!(__arcwise::Const::<{ #literal }>)
        }
        None => value(amount),
    };
    quote!(__arcwise::Offset(#view, #parameter))
}

/// An `i64`.
fn value(amount: &Amount) -> TokenStream {
    let literal = integer(amount.literal);
    if amount.products.is_empty() {
        return quote!(#literal);
    }
    let sum = amount.products.iter().fold(quote!(__arcwise::Number::literal(#literal)), |sum, product| {
        let mut data = product.data.iter().map(|position| hidden(&format!("data_{position}")));
        let first = data.next();
        let (product, factor) = (quote!(#first #(.times(#data))*), integer(product.factor));
        match factor.to_string().as_str() {
            "1" => quote!(#sum.plus(#product)),
            "-1" => quote!(#sum.minus(#product)),
            _ => quote!(#sum.plus(#product.times(__arcwise::Number::literal(#factor)))),
        }
    });
    attempt(quote!(#sum.value()))
}
