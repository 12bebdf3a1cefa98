//! Expressions of Rust data: as exact integers, as Booleans, or as plain Rust.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::{
    Emitter,
    list::Cell,
    tokens::{attempt, borrowed, converted, hidden, integer, located, parenthesized},
    vetting::watched,
};
use crate::{
    catalogue::{self, Role},
    check::is_key,
    tree::{Arithmetic, Comparison, Expr, Kind, Operator, Type},
};

impl Emitter<'_> {
    /// A `Number`.
    pub(super) fn number(&self, expr: &Expr) -> TokenStream {
        if let Some(value) = expr.constant {
            let value = integer(value);
            return quote!(__arcwise::Number::literal(#value));
        }
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            Kind::Paren(inner) => self.number(inner),
            Kind::Negate(inner) => {
                let inner = self.number(inner);
                quote!(#inner.negated())
            }
            Kind::Binary(Operator::Arithmetic(arithmetic), left, right, _) => {
                let (left, method, right) =
                    (self.number(left), arithmetic_name(*arithmetic), self.number(right));
                quote!(#left.#method(#right))
            }
            Kind::If(condition, then, otherwise) => {
                self.choice(condition, &self.number(then), &self.number(otherwise))
            }
            Kind::Match(Ok(selection)) if expr.ty == Type::Number => {
                self.values(selection, |arm| self.number(arm))
            }
            Kind::Builtin(builtin, arguments) if expr.ty == Type::Number => {
                self.data_builtin(builtin, arguments)
            }
            _ => {
                let value = match expr.ty {
                    Type::Truth => borrowed(self.truth(expr), &expr.source),
                    _ => self.vetted_reference(expr),
                };
                converted("number", &value, &expr.source)
            }
        }
    }

    /// A `bool`.
    pub(super) fn truth(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            Kind::Paren(inner) => self.truth(inner),
            Kind::Not(inner) => {
                let inner = self.truth(inner);
                quote!((!#inner))
            }
            Kind::Binary(operator, left, right, tokens) if expr.ty == Type::Truth => match operator {
                Operator::Compare(_) if left.has_float() || right.has_float() => {
                    let (left, right) = (self.place(left), self.place(right));
                    quote!(((#left) #tokens (#right)))
                }
                Operator::Compare(comparison) if expr.compares_rust_values() => {
                    let method = Ident::new(comparison_name(*comparison), located(tokens.span()));
                    let (left, right) = (self.reference(left), self.reference(right));
                    if expr.usage.is_none() {
                        return parenthesized(
                            attempt(quote!(__arcwise::Pair(#left, #right).#method())),
                            &expr.source,
                        );
                    }
                    let pair = hidden("pair");
                    let test = watched(expr, attempt(quote!(#pair.#method())), true);
                    quote!((match __arcwise::Pair(#left, #right) { #pair => #test }))
                }
                Operator::Compare(comparison) => {
                    let method = format_ident!("{}", comparison_name(*comparison));
                    let [left, right] = [left, right].map(|side| self.number(side));
                    parenthesized(attempt(quote!(__arcwise::Pair(&#left, &#right).#method())), &expr.source)
                }
                Operator::In if left.ty == Type::Data => {
                    self.sorted_membership(&converted("datum", &self.reference(left), &left.source), right)
                }
                Operator::In => {
                    let (set, value) = (self.cells(right, Cell::Span), self.number(left));
                    parenthesized(attempt(quote!(#set.contains(#value))), &expr.source)
                }
                Operator::Implies => {
                    let (left, right) = (self.truth(left), self.truth(right));
                    quote!((!#left || #right))
                }
                _ => {
                    let (left, right) = (self.truth(left), self.truth(right));
                    quote!((#left #tokens #right))
                }
            },
            Kind::If(condition, then, otherwise) => {
                self.choice(condition, &self.truth(then), &self.truth(otherwise))
            }
            Kind::Match(Ok(selection)) if expr.ty == Type::Truth => {
                self.values(selection, |arm| self.truth(arm))
            }
            Kind::Builtin(builtin, arguments) => self.data_builtin(builtin, arguments),
            _ => {
                let value = self.vetted_reference(expr);
                converted("truth", &value, &expr.source)
            }
        }
    }

    /// An `if` on data.
    pub(super) fn choice(
        &self,
        condition: &Expr,
        then: &TokenStream,
        otherwise: &TokenStream,
    ) -> TokenStream {
        let condition = self.truth(condition);
        quote!((if #condition { #then } else { #otherwise }))
    }

    fn data_builtin(&self, builtin: &catalogue::Builtin, arguments: &[Expr]) -> TokenStream {
        let arguments = arguments.iter().zip(builtin.parameters).map(|(argument, (_, role))| match role {
            Role::Integers => self.flat(argument, Cell::Number),
            Role::Booleans => self.flat(argument, Cell::Truth),
            _ => self.number(argument),
        });
        let function = builtin.function();
        quote!(__arcwise::data::#function(#(#arguments),*))
    }

    pub(super) fn reference(&self, expr: &Expr) -> TokenStream {
        borrowed(self.place(expr), &expr.source)
    }

    /// A Rust value that may be moved. The model's own names stay usable.
    pub(super) fn owned(&self, expr: &Expr) -> TokenStream {
        let place = self.place(expr);
        let is_stored = matches!(expr.peeled().kind, Kind::Name(..) | Kind::Index(..) | Kind::Prefix(..));
        if is_stored && matches!(expr.ty, Type::Scalar(_) | Type::List(..)) && !expr.peeled().is_element() {
            quote_spanned!(located(expr.source.span())=> (#place).to_owned())
        } else {
            place
        }
    }

    /// The expression as Rust would evaluate it, except that a subscript out of range is a fault.
    pub(super) fn place(&self, expr: &Expr) -> TokenStream {
        let operand = |inner: &Expr| match inner.kind {
            Kind::Name(..) | Kind::Integer(_) => self.place(inner),
            _ => parenthesized(self.place(inner), &inner.source),
        };
        match (&expr.kind, expr.ty) {
            (_, Type::Invalid) => self.invalid.clone(),
            (Kind::Name(name, _), _) => name.to_token_stream(),
            (Kind::Paren(inner), _) => self.place(inner),
            (Kind::Index(base, subscript), _) if !expr.is_element() && base.ty.is_keyed() => {
                self.keyed_item(&self.reference(base), base, subscript)
            }
            (Kind::Index(base, subscript), _)
                if !expr.is_element() && is_item_of_variables(base, subscript) =>
            {
                let index = match subscript.ty {
                    Type::Data => converted("position", &self.reference(subscript), &subscript.source),
                    _ => self.number(subscript),
                };
                let list = self.place(base);
                let item = attempt(quote!(__arcwise::item(&#list, #index)));
                quote!((*#item))
            }
            (Kind::Index(base, subscript), _) if !expr.is_element() => {
                self.subscript(&self.reference(base), subscript)
            }
            (Kind::Prefix(_, inner), Type::Scalar(_) | Type::List(..)) => self.place(inner),
            (Kind::Builtin(builtin, arguments), Type::STOP | Type::VEHICLE) => {
                self.builtin(builtin, arguments, false)
            }
            (Kind::If(condition, then, otherwise), Type::TOURS | Type::STOP | Type::VEHICLE) => {
                self.choice(condition, &self.owned(then), &self.owned(otherwise))
            }
            (Kind::Postfix(part, field), Type::Scalar(_)) if part.ty != Type::TASK => {
                let part = operand(part);
                quote!(__arcwise::Clone::clone(&#part #field))
            }
            (Kind::Postfix(task, field), Type::Scalar(_)) => {
                let task = operand(task);
                quote!(#task #field)
            }
            (_, Type::ENUM) => self.term(expr),
            (_, Type::SET) => self.set(expr),
            (_, Type::Scalar(scalar)) if scalar.is_boolean() => self.condition(expr, false),
            (_, Type::Scalar(scalar)) if scalar.is_numeric() => self.integer(expr),
            (_, Type::List(scalar, axes)) => Self::nested(self.cells(expr, Cell::of(scalar)), axes.rank),
            (Kind::Prefix(prefix, inner), _) => {
                let inner = operand(inner);
                quote!(#prefix #inner)
            }
            (Kind::Negate(inner) | Kind::Not(inner), _) => {
                let (prefix, inner) = (expr.source.slice(0..1), operand(inner));
                let prefix = if matches!(expr.kind, Kind::Not(_)) {
                    quote!(!)
                } else {
                    quote_spanned!(prefix.span()=> -)
                };
                quote!(#prefix #inner)
            }
            (Kind::Postfix(base, suffix), _) => {
                let base = operand(base);
                quote!(#base #suffix)
            }
            (Kind::Binary(Operator::In | Operator::Implies, ..), _) | (Kind::Builtin(..), Type::Truth) => {
                self.truth(expr)
            }
            (Kind::Builtin(..), _) => {
                let number = self.number(expr);
                attempt(quote!(#number.value()))
            }
            (Kind::Binary(_, left, right, operator), _) => {
                let (left, right) = (operand(left), operand(right));
                quote!(#left #operator #right)
            }
            (Kind::Range { start, end, inclusive }, _) => {
                let (start, end) = (start.as_deref().map(operand), end.as_deref().map(operand));
                let dots = located(expr.source.span());
                if *inclusive {
                    quote_spanned!(dots=> #start..=#end)
                } else {
                    quote_spanned!(dots=> #start..#end)
                }
            }
            (Kind::If(condition, then, otherwise), _) => {
                self.choice(condition, &self.place(then), &self.place(otherwise))
            }
            (Kind::Match(Ok(selection)), _) => self.values(selection, |arm| self.owned(arm)),
            (Kind::List(items) | Kind::Tuple(items), _) => {
                let items = items.iter().map(|item| self.place(item));
                if matches!(expr.kind, Kind::List(_)) { quote!([#(#items),*]) } else { quote!((#(#items,)*)) }
            }
            (Kind::Generator(item, clauses), _) => {
                let list = hidden("list");
                let item = if item.is_computed() { self.exact(item) } else { self.place(item) };
                let fill = self.clauses(clauses, quote!(#list.push(#item);));
                quote!({ let mut #list = __arcwise::Vec::new(); #fill #list })
            }
            (Kind::Call(..), Type::Opaque) => self.call(expr, "negatable"),
            (Kind::Call(callee, Ok(arguments)), _) => self.invocation(callee, arguments),
            _ => match expr.source.tokens() {
                // The braces are the model's syntax, which the compiler must not call needless.
                [TokenTree::Group(block)] if block.delimiter() == Delimiter::Brace => {
                    let code = block.stream();
                    quote_spanned!(located(block.span())=> { #code })
                }
                _ => expr.source.to_token_stream(),
            },
        }
    }

    /// Integers, or a literal list of them, computed exactly and held as `i64`.
    pub(super) fn exact(&self, expr: &Expr) -> TokenStream {
        if let Kind::List(items) = &expr.kind {
            let items = items.iter().map(|item| self.exact(item));
            return quote!([#(#items),*]);
        }
        let number = self.number(expr);
        attempt(quote!(#number.value()))
    }

    /// The item of `*container` at a subscript of data, as a place.
    pub(super) fn subscript(&self, container: &TokenStream, subscript: &Expr) -> TokenStream {
        let (items, span) = (hidden("items"), located(subscript.source.span()));
        let key = match &subscript.kind {
            Kind::Range { start, end, inclusive } => {
                let [start, end] = [start, end].map(|bound| self.optional_number(bound.as_deref()));
                attempt(quote!(__arcwise::slice(#items.len(), #start, #end, #inclusive)))
            }
            _ if is_key(subscript) => self.place(subscript),
            _ if subscript.ty == Type::Data => {
                let key = self.place(subscript);
                attempt(quote_spanned!(span=> __arcwise::Subscripted(#items).key(#key)))
            }
            _ => {
                let index = self.number(subscript);
                attempt(quote!(__arcwise::Subscripted(#items).position(#index)))
            }
        };
        quote_spanned!(span=> (*match #container { #items => &#items[#key] }))
    }

    pub(super) fn optional_number(&self, expr: Option<&Expr>) -> TokenStream {
        expr.map(|expr| self.number(expr))
            .map_or(quote!(__arcwise::None), |number| quote!(__arcwise::Some(#number)))
    }

    /// A call of Rust code, or of a predicate that is yet to be applied.
    pub(super) fn invocation(&self, callee: &Expr, arguments: &[Expr]) -> TokenStream {
        if let Kind::Word(name) = &callee.kind {
            return self.word_call(name, arguments);
        }
        let arguments = arguments.iter().map(|argument| self.owned(argument));
        let function = self.place(callee);
        // Only the Rust compiler knows whether the name exists. If not, this gives it something to suggest.
        let Some(lookalike) = lookalike(callee) else {
            let is_bare = matches!(callee.kind, Kind::Name(..) | Kind::Rust);
            let function = if is_bare { function } else { parenthesized(function, &callee.source) };
            return quote_spanned!(located(callee.source.span())=> #function(#(#arguments),*));
        };
        quote_spanned!(located(lookalike.span())=> ({ #[allow(unused_imports)] use __arcwise::expr::#lookalike; #function(#(#arguments),*) }))
    }
}

/// The function of the model that a name may be a slip for.
fn lookalike(callee: &Expr) -> Option<Ident> {
    let Kind::Name(name, None) = &callee.kind else { return None };
    catalogue::nearest_name(&name.to_string()).map(|nearest| Ident::new(nearest, name.span()))
}

/// Whether the container is known to be a vector, which takes less code to subscript.
fn is_item_of_variables(base: &Expr, subscript: &Expr) -> bool {
    matches!((base.ty, &base.kind), (Type::List(..), Kind::Name(..) | Kind::Index(..)))
        && !matches!(subscript.kind, Kind::Range { .. })
}

pub fn arithmetic_name(arithmetic: Arithmetic) -> Ident {
    let name = match arithmetic {
        Arithmetic::Add => "plus",
        Arithmetic::Subtract => "minus",
        Arithmetic::Multiply => "times",
        Arithmetic::Divide => "quotient",
        Arithmetic::Remainder => "remainder",
    };
    format_ident!("{name}")
}

pub fn comparison_name(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "equal",
        Comparison::NotEqual => "not_equal",
        Comparison::Less => "less",
        Comparison::LessEqual => "less_equal",
        Comparison::Greater => "greater",
        Comparison::GreaterEqual => "greater_equal",
    }
}
