//! `match`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::{
    Emitter,
    tokens::{attempt, converted, hidden, located, parenthesized},
};
use crate::{
    parse::Cursor,
    tree::{Arm, Expr, Kind, Match, Type},
};

impl Emitter<'_> {
    /// A Rust `match` on data, with what `body` makes of each arm.
    pub(super) fn arms<B>(&self, selection: &Match<B>, body: impl Fn(&B) -> TokenStream) -> TokenStream {
        let scrutinee = &selection.scrutinee;
        let value = parenthesized(self.place(scrutinee), &scrutinee.source);
        let arms = selection.arms.iter().map(|arm| {
            let (head, body) = (self.head(arm), body(&arm.body));
            quote!(#head => { #body })
        });
        quote_spanned!(located(scrutinee.source.span())=> (match #value { #(#arms)* }))
    }

    /// Like [`Self::arms`], for arms that are expressions.
    pub(super) fn values(
        &self,
        selection: &Match<Expr>,
        value: impl Fn(&Expr) -> TokenStream,
    ) -> TokenStream {
        self.arms(selection, |arm| if arm.diverges() { arm.source.to_token_stream() } else { value(arm) })
    }

    /// The statements of each arm of a `match` on variables, under that arm's condition.
    pub(super) fn guarded_arms<B>(
        &self,
        selection: &Match<B>,
        body: impl Fn(&B) -> TokenStream,
    ) -> TokenStream {
        let (context, case) = (hidden("context"), hidden("condition"));
        let cases = self.each_case(selection, |arm| {
            let body = body(arm);
            quote!(#context.assume(#case); { #body } #context.end_assumption();)
        });
        quote!({ #cases })
    }

    /// A `Term`: the value of the arm that the variables pick.
    pub(super) fn picked_value(
        &self,
        selection: &Match<Expr>,
        value: impl Fn(&Expr) -> TokenStream,
    ) -> TokenStream {
        let (arms, results) = (hidden("arms"), hidden("results"));
        let are_constants = selection.arms.iter().all(|arm| arm.body.ty.is_data());
        self.results(selection, value, &quote!(#arms.value(#results, #are_constants)))
    }

    /// A `Condition`: that of the arm that the variables pick.
    pub(super) fn picked_condition(
        &self,
        selection: &Match<Expr>,
        value: impl Fn(&Expr) -> TokenStream,
    ) -> TokenStream {
        let results = hidden("results");
        self.results(selection, value, &quote!(__arcwise::each_arm(#results)))
    }

    fn results(
        &self,
        selection: &Match<Expr>,
        value: impl Fn(&Expr) -> TokenStream,
        join: &TokenStream,
    ) -> TokenStream {
        let (results, case) = (hidden("results"), hidden("condition"));
        let cases = self.each_case(selection, |arm| {
            let value = value(arm);
            quote_spanned!(located(arm.source.span())=> #results.push((#case, #value));)
        });
        quote!(({ let mut #results = __arcwise::Vec::new(); #cases #join }))
    }

    /// Statements that sort the values of the scrutinee into the arms, and run `body` for each group of them.
    fn each_case<B>(&self, selection: &Match<B>, body: impl Fn(&B) -> TokenStream) -> TokenStream {
        let [values, arms, value, arm, case, condition] =
            ["values", "arms", "value", "arm", "case", "condition"].map(hidden);
        let subjects = selection.subjects().unwrap_or_default();
        let cases = subjects.iter().map(|subject| match subject.ty {
            Type::ENUM => self
                .passed(converted("Cases::of_enum", &self.term(subject), &subject.source), &subject.source),
            ty if ty.is_data() => converted("Cases::of_data", &self.place(subject), &subject.source),
            _ => converted("Cases::of_condition", &self.condition(subject, false), &subject.source),
        });
        let cases = cases.reduce(|first, second| attempt(quote!(#first.and(#second))));
        // `and` nests its pairs to the left.
        let parts: Vec<_> = (0..subjects.len())
            .map(|part| {
                format_ident!("__arcwise_part_{part}", span = located(selection.scrutinee.source.span()))
            })
            .collect();
        let nested =
            parts.iter().map(ToTokens::to_token_stream).reduce(|first, second| quote!((#first, #second)));
        let is_tuple = matches!(selection.scrutinee.peeled().kind, Kind::Tuple(_));
        let whole = parenthesized(
            if is_tuple { quote!(#(#parts,)*) } else { quote!(#(#parts)*) },
            &selection.scrutinee.source,
        );
        let sorting = selection.arms.iter().enumerate().map(|(number, arm)| {
            let (head, binds) = (self.head(arm), !arm.pattern.names.is_empty());
            quote!(#head => (#number, #binds),)
        });
        let bodies = selection.arms.iter().enumerate().map(|(number, arm)| {
            let (pattern, body) = (&arm.pattern.source, body(&arm.body));
            let binding = arm.guard.iter().filter(|guard| guard.is_binding()).map(|guard| &guard.source);
            quote!(#[allow(unused_variables)] (#number, #pattern) #(if #binding)* => { #body })
        });
        quote! {
            let (#values, mut #arms) = #cases.into_parts();
            for &#nested in &#values {
                #[allow(unused_variables)]
                let #value = match #whole { #(#sorting)* };
                #arms.assign(#value);
            }
            for (#arm, #case, #condition) in #arms.groups() {
                let #nested = #values[#case];
                match (#arm, #whole) { #(#bodies)* _ => {} }
            }
        }
    }

    /// The pattern and the guard.
    fn head<B>(&self, arm: &Arm<B>) -> TokenStream {
        let pattern = &arm.pattern.source;
        let guard = arm.guard.iter().map(|guard| self.test(guard));
        quote!(#pattern #(if #guard)*)
    }

    /// What follows the `if` of a condition on data.
    pub(super) fn test(&self, condition: &Expr) -> TokenStream {
        if !condition.is_binding() {
            return self.truth(condition);
        }
        let mut input = Cursor::new(condition.source.clone());
        let pattern = input.until(|rest| {
            rest.at("=") && !rest.since(rest.position.saturating_sub(1)).to_string().starts_with('.')
        });
        input.eat("=");
        let value = input.until(|rest| rest.at("&&"));
        // Only a call is vetted: anything else may be a place, which the pattern need not move out of.
        let is_call = matches!(value.tokens(), [_, .., TokenTree::Group(last)] if last.delimiter() == Delimiter::Parenthesis);
        if !is_call || !input.is_empty() {
            return condition.source.to_token_stream();
        }
        let value = self.vetted(condition, value.to_token_stream());
        quote!(#pattern = #value)
    }
}
