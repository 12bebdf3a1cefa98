//! Expressions of variables, as calls that build an `Expr` or a `Condition`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::{
    Emitter,
    data::{arithmetic_name, comparison_name},
    list::Cell,
    tokens::{attempt, borrowed, converted, hidden, integer, located},
};
use crate::{
    catalogue::{Builtin, Role},
    source::Source,
    tree::{Expr, Kind, Operator, Type},
};

impl Emitter<'_> {
    /// An `Expr`.
    pub(super) fn integer(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            _ if let Some(value) = expr.constant.map(integer) => quote!(__arcwise::build::constant(#value)),
            _ if expr.ty.is_data() => {
                let number = self.number(expr);
                attempt(quote!(#number.expr()))
            }
            Kind::Paren(inner) | Kind::Prefix(_, inner) => self.integer(inner),
            Kind::Name(..) | Kind::Index(..) if expr.ty != Type::Opaque && !expr.is_element() => {
                let stored = self.reference(expr);
                quote!(__arcwise::build::integer(#stored))
            }
            // Beside arms with variables, a Rust value may be an `Expr` too.
            Kind::Match(Ok(selection)) => self.values(selection, |arm| match arm.ty {
                Type::Data => self.operand(arm),
                _ => self.integer(arm),
            }),
            _ if expr.ty.is_boolean() => {
                let condition = self.condition(expr, false);
                quote!(__arcwise::build::integer(&#condition))
            }
            Kind::Negate(inner) => {
                let inner = self.integer(inner);
                quote!(__arcwise::build::negated(#inner))
            }
            Kind::Binary(Operator::Arithmetic(arithmetic), left, right, _) => {
                let function = arithmetic_name(*arithmetic);
                let left = self.integer(left);
                let right = match function.to_string().as_str() {
                    "quotient" | "remainder" if right.ty.is_data() && right.constant.is_none() => {
                        let number = self.number(right);
                        attempt(quote!(#number.divisor()))
                    }
                    _ => self.integer(right),
                };
                quote!(__arcwise::build::#function(#left, #right))
            }
            Kind::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.integer(then), self.integer(otherwise));
                if condition.ty.is_data() {
                    return self.choice(condition, &then, &otherwise);
                }
                let condition = self.condition(condition, false);
                quote!(__arcwise::build::choice(#condition, #then, #otherwise))
            }
            Kind::Index(..) if expr.is_element() => self.element(expr, false),
            Kind::Builtin(builtin, arguments) => self.builtin(builtin, arguments, false),
            _ => self.operand(expr),
        }
    }

    /// An `Expr`, from a value whose type only the Rust compiler knows.
    fn operand(&self, expr: &Expr) -> TokenStream {
        attempt(converted("operand", &self.vetted_reference(expr), &expr.source))
    }

    /// A `Condition`. It is `positive` where the model can only gain from its holding.
    pub(super) fn condition(&self, expr: &Expr, positive: bool) -> TokenStream {
        let logical = |value: TokenStream| {
            let value = borrowed(value, &expr.source);
            converted("logical", &value, &expr.source)
        };
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            Kind::Paren(inner) => self.condition(inner, positive),
            Kind::Call(..) => logical(self.call(expr, if positive { "positive" } else { "negatable" })),
            _ if expr.ty.is_data() => logical(self.truth(expr)),
            Kind::Not(inner) => {
                let inner = self.condition(inner, false);
                quote!(__arcwise::build::not(#inner))
            }
            Kind::Binary(Operator::Compare(comparison), left, right, _) => {
                let function = format_ident!("{}", comparison_name(*comparison));
                let (left, right) = (self.integer(left), self.integer(right));
                quote!(__arcwise::build::#function(#left, #right))
            }
            Kind::Binary(Operator::In, value, set, _) => {
                let (value, set) = (self.integer(value), self.cells(set, Cell::Span));
                let set = attempt(quote!(#set.set()));
                quote!(__arcwise::build::is_in(#value, #set))
            }
            Kind::Binary(operator, left, right, _) => self.connective(*operator, left, right, positive),
            Kind::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.condition(then, positive), self.condition(otherwise, positive));
                if condition.ty.is_data() {
                    return self.choice(condition, &then, &otherwise);
                }
                let condition = self.condition(condition, false);
                quote!(__arcwise::build::either(#condition, #then, #otherwise))
            }
            Kind::Match(Ok(selection)) => self.values(selection, |arm| match arm.kind {
                Kind::Rust | Kind::Postfix(..) | Kind::Name(..) if arm.ty == Type::Data => {
                    converted("logical", &self.reference(arm), &arm.source)
                }
                _ => self.condition(arm, positive),
            }),
            Kind::Index(..) if expr.is_element() => {
                let element = self.element(expr, true);
                quote!(__arcwise::build::holds(#element))
            }
            Kind::Builtin(builtin, arguments) => self.builtin(builtin, arguments, positive),
            _ => converted("logical", &self.vetted_reference(expr), &expr.source),
        }
    }

    /// Data on the left decides whether the right is evaluated at all, as in `i == 0 || q[i - 1] < q[i]`.
    fn connective(&self, operator: Operator, left: &Expr, right: &Expr, positive: bool) -> TokenStream {
        let right = self.condition(right, positive && operator != Operator::Xor);
        let constant = |value: bool| quote!(__arcwise::logical(&#value));
        let function = match operator {
            Operator::And if left.ty.is_data() => return self.choice(left, &right, &constant(false)),
            Operator::Or if left.ty.is_data() => return self.choice(left, &constant(true), &right),
            Operator::Implies if left.ty.is_data() => return self.choice(left, &right, &constant(true)),
            Operator::And => quote!(and),
            Operator::Or => quote!(or),
            Operator::Implies => quote!(implies),
            _ => quote!(xor),
        };
        let left = self.condition(left, positive && matches!(operator, Operator::And | Operator::Or));
        quote!(__arcwise::build::#function(#left, #right))
    }

    /// Gathers only the items that the variable subscripts can reach.
    fn element(&self, expr: &Expr, of_booleans: bool) -> TokenStream {
        let (cells, item) = (hidden("cells"), hidden("item"));
        let (root, subscripts) = expr.subscripted();
        let located_item = borrowed(quote!(*#item), &expr.source);
        let leaf = if of_booleans { quote!(&__arcwise::logical(#located_item)) } else { located_item };
        let fill = subscripts.iter().rev().fold(quote!(#cells.operand(#leaf);), |inner, subscript| {
            if subscript.ty.is_data() {
                let picked = self.subscript(&quote!(#item), subscript);
                return quote!(let #item = &#picked; #inner);
            }
            let listed = Ident::new("listed", located(root.source.span()));
            let all = quote_spanned!(located(root.source.span())=> __arcwise::sequence(&(*__arcwise::Subscripted(#item).#listed())[..]));
            quote!(#cells.open(); for #item in #all { #inner } #cells.close();)
        });
        let root = self.reference(root);
        let gathered = Self::gathered(Cell::Expr, &quote!(let #item = #root; #fill));
        let variables =
            subscripts.iter().filter(|subscript| !subscript.ty.is_data()).map(|s| self.integer(s));
        attempt(quote!(#gathered.element(&[#(#variables),*])))
    }

    fn builtin(&self, builtin: &Builtin, arguments: &[Expr], positive: bool) -> TokenStream {
        let arguments = arguments.iter().zip(builtin.parameters).map(|(argument, (_, role))| match role {
            Role::Integer => self.integer(argument),
            Role::Integers => self.flat(argument, Cell::Expr),
            Role::Booleans => {
                self.flat(argument, Cell::Condition { positive: positive && builtin.is_monotone() })
            }
            Role::Number => {
                let number = self.number(argument);
                attempt(quote!(#number.value()))
            }
            Role::Numbers => self.flat(argument, Cell::Number),
            Role::Rows => {
                let rows = self.cells(argument, Cell::Entry);
                attempt(quote!(#rows.table()))
            }
            Role::Automaton => self.reference(argument),
        });
        let function = builtin.function();
        quote!(__arcwise::build::#function(#(#arguments),*))
    }

    /// A call whose result, if it is a predicate, is applied in the way that `usage` names.
    pub(super) fn call(&self, call: &Expr, usage: &str) -> TokenStream {
        let Kind::Call(callee, Ok(arguments)) = &call.kind else { return self.invalid.clone() };
        Self::applied(&self.vetted(call, self.invocation(callee, arguments)), usage, &call.source)
    }

    /// Applies `result` in the way that `usage` names, if it is a predicate.
    pub(super) fn applied(result: &TokenStream, usage: &str, source: &Source) -> TokenStream {
        let (context, span) = (hidden("context"), located(source.span()));
        let usage = Ident::new(usage, span);
        attempt(quote_spanned!(span=> __arcwise::Returned(#result).#usage(#context)))
    }
}
