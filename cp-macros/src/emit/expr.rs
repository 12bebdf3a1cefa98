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
    tree::{Expr, Kind, Operator, Scalar, Type},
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
            Kind::Match(Ok(selection)) if selection.subjects().is_some() && !expr.ty.is_boolean() => {
                let value = self.picked_value(selection, |arm| {
                    converted("integer_term", &self.integer(arm), &arm.source)
                });
                quote!(<__arcwise::Expr as __arcwise::From<_>>::from(#value))
            }
            // Beside arms with variables, a Rust value may be an `Expr` too.
            Kind::Match(Ok(selection)) if selection.subjects().is_none() => {
                self.values(selection, |arm| match arm.ty {
                    Type::Data => self.operand(arm),
                    _ => self.integer(arm),
                })
            }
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
            Kind::Index(..) if expr.is_element() => self.element(expr, Cell::Expr),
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
            _ if let Some(condition) = self.special_condition(expr) => condition,
            Kind::Match(Ok(selection)) if selection.subjects().is_some() => {
                self.picked_condition(selection, |arm| self.condition(arm, positive))
            }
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
                let element = self.element(expr, Cell::Condition { positive: false });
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

    /// Gathers only the items that the variable subscripts can reach, which must be what `cell` holds.
    pub(super) fn element(&self, expr: &Expr, cell: Cell) -> TokenStream {
        let (cells, item, variant) = (hidden("cells"), hidden("item"), hidden("variant"));
        let root = expr.subscripted().0;
        let (span, leaf) = (located(root.source.span()), borrowed(quote!(*#item), &expr.source));
        let (cell, mut fill) = match cell {
            Cell::Term => (cell, quote!(#cells.term(#leaf);)),
            Cell::Condition { .. } => (Cell::Expr, quote!(#cells.operand(&__arcwise::logical(#leaf));)),
            _ => (cell, quote!(#cells.operand(#leaf);)),
        };
        // From the last subscript to the first.
        let (mut link, mut enums, mut variables) = (expr, Vec::new(), Vec::new());
        while let Kind::Index(base, subscript) = &link.kind {
            fill = if subscript.ty.is_data() {
                let picked = if base.ty.is_keyed() {
                    self.keyed_item(&quote!(#item), root, subscript)
                } else {
                    self.subscript(&quote!(#item), subscript)
                };
                quote!(let #item = &#picked; #fill)
            } else if subscript.ty == Type::ENUM {
                let (name, term) = (hidden(&format!("subscript_{}", enums.len())), self.term(subscript));
                enums.push(quote!(let #name = #term;));
                variables.push(quote!(__arcwise::Into::into(#name)));
                let key = attempt(quote_spanned!(span=> __arcwise::Subscripted(#item).variant(#variant)));
                let picked = quote_spanned!(span=> &#item[#key]);
                quote!(#cells.open(); for #variant in #name.variants() { let #item = #picked; #fill } #cells.close();)
            } else {
                variables.push(self.integer(subscript));
                let all = quote_spanned!(span=> __arcwise::sequence(&(*__arcwise::Subscripted(#item).listed())[..]));
                quote!(#cells.open(); for #item in #all { #fill } #cells.close();)
            };
            link = base;
        }
        let (root, variables) = (self.reference(root), variables.iter().rev());
        let gathered = Self::gathered(cell, &quote!(let #item = #root; #fill));
        let element = attempt(quote!(#gathered.element(&[#(#variables),*])));
        if enums.is_empty() { element } else { quote!(({ #(#enums)* #element })) }
    }

    pub(super) fn builtin(&self, builtin: &Builtin, arguments: &[Expr], positive: bool) -> TokenStream {
        let argument = |argument: &Expr, role: Role| match role {
            Role::Integer => self.integer(argument),
            Role::Capacity if argument.ty == Type::Data && argument.peeled().alternatives().is_empty() => {
                attempt(converted("capacity", &self.reference(argument), &argument.source))
            }
            Role::Capacity => converted("Level::Constant", &self.integer(argument), &argument.source),
            Role::Integers | Role::Items => self.flat(argument, Cell::Expr),
            Role::Booleans => {
                self.flat(argument, Cell::Condition { positive: positive && builtin.is_monotone() })
            }
            Role::Item | Role::Number => {
                let number = self.number(argument);
                attempt(quote!(#number.value()))
            }
            Role::Numbers | Role::Values | Role::PerVehicle => self.flat(argument, Cell::Number),
            Role::Matrix => self.matrix(argument),
            Role::Tours => converted("tours", &self.reference(argument), &argument.source),
            Role::Task => converted("task", &self.reference(argument), &argument.source),
            Role::Tasks => self.flat(argument, Cell::Handle(Scalar::Task)),
            Role::Routes => converted("routes", &self.reference(argument), &argument.source),
            Role::Set => self.set(argument),
            Role::Automaton => self.reference(argument),
            Role::Columns | Role::Rows => unreachable!("a table always has sorts"),
        };
        self.sorted_builtin(builtin, arguments, argument).unwrap_or_else(|| {
            let arguments =
                arguments.iter().zip(builtin.parameters).map(|(value, (_, role))| argument(value, *role));
            let function = builtin.function();
            quote!(__arcwise::build::#function(#(#arguments),*))
        })
    }

    /// `Rows`, which are read from where they are stored if they can be.
    fn matrix(&self, rows: &Expr) -> TokenStream {
        let gathered = Self::nested(self.cells(rows, Cell::Number), 2);
        let gathered = quote!(__arcwise::gathered_rows(#gathered));
        // Only a place that has no effects may be evaluated twice.
        if rows.ty != Type::Data || !is_plain_place(rows) {
            return gathered;
        }
        let (stored, found) = (self.reference(rows), hidden("rows"));
        quote!(match __arcwise::Stored(#stored).rows() { __arcwise::Some(#found) => #found, __arcwise::None => #gathered })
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

/// Whether this is made of names, literals, fields and subscripts alone.
fn is_plain_place(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Name(..) | Kind::Integer(_) => true,
        Kind::Paren(inner) | Kind::Prefix(_, inner) => is_plain_place(inner),
        Kind::Postfix(base, _) => expr.is_stored() && is_plain_place(base),
        Kind::Index(base, subscript) => is_plain_place(base) && is_plain_place(subscript),
        _ => false,
    }
}
