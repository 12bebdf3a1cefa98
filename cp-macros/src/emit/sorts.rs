//! Enums and sets. A value that may be an enum becomes a `Term`, whose sort the Rust compiler checks.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{
    Emitter,
    list::Cell,
    tokens::{attempt, converted, hidden, located},
};
use crate::{
    catalogue::{Builtin, Role},
    tree::{Comparison, Expr, Kind, Operator, Scalar, Type},
};

impl Emitter<'_> {
    /// A `Term`.
    pub(super) fn term(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            _ if expr.ty != Type::ENUM && !expr.is_open() => {
                converted("integer_term", &self.integer(expr), &expr.source)
            }
            _ if expr.ty.is_data() => attempt(converted("term", &self.reference(expr), &expr.source)),
            Kind::Paren(inner) | Kind::Prefix(_, inner) if expr.ty != Type::Opaque => self.term(inner),
            Kind::If(condition, then, otherwise) if condition.ty.is_data() => {
                self.choice(condition, &self.term(then), &self.term(otherwise))
            }
            Kind::If(condition, then, otherwise) => {
                let (condition, then, otherwise) =
                    (self.condition(condition, false), self.term(then), self.term(otherwise));
                converted("Term::choice", &quote!(#condition, #then, #otherwise), &expr.source)
            }
            Kind::Match(Ok(selection)) if selection.subjects().is_some() => {
                self.picked_value(selection, |arm| self.term(arm))
            }
            Kind::Match(Ok(selection)) => self.values(selection, |arm| self.term(arm)),
            Kind::Index(..) if expr.is_element() => self.element(expr, Cell::Term),
            _ => attempt(converted("term", &self.vetted_reference(expr), &expr.source)),
        }
    }

    /// A `SetExpr`.
    pub(super) fn set(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            _ if expr.ty.is_data() => {
                let cells = self.cells(expr, Cell::Span);
                converted("build::constant_set", &attempt(quote!(#cells.set())), &expr.source)
            }
            Kind::Paren(inner) | Kind::Prefix(_, inner) if expr.ty == Type::SET => self.set(inner),
            Kind::Binary(operator, left, right, tokens) => {
                let function = match (operator, tokens.to_string().as_str()) {
                    (Operator::Bits, "&") => quote!(intersection),
                    (Operator::Bits, _) => quote!(union),
                    _ => quote!(difference),
                };
                let (left, right) = (self.set(left), self.set(right));
                quote!(__arcwise::build::#function(#left, #right))
            }
            Kind::If(condition, then, otherwise) => {
                self.choice(condition, &self.set(then), &self.set(otherwise))
            }
            Kind::Match(Ok(selection)) => self.values(selection, |arm| self.set(arm)),
            _ => converted("build::set", &self.reference(expr), &expr.source),
        }
    }

    /// The `Condition` of a comparison or an `in`, if it may be of enums or is of sets.
    pub(super) fn special_condition(&self, expr: &Expr) -> Option<TokenStream> {
        let Kind::Binary(operator, left, right, tokens) = &expr.kind else { return None };
        let has = |ty: Type| left.ty == ty || right.ty == ty;
        Some(match operator {
            Operator::Compare(comparison) if has(Type::SET) => {
                let (left, right) = (self.set(left), self.set(right));
                let same = quote!(__arcwise::build::same_sets(#left, #right));
                if *comparison == Comparison::Equal { same } else { quote!(__arcwise::build::not(#same)) }
            }
            Operator::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual))
                if has(Type::ENUM) || left.is_open() && right.is_open() =>
            {
                let (left, right) = (self.term(left), self.term(right));
                let name = if *comparison == Comparison::Equal { "same" } else { "different" };
                let method = Ident::new(name, located(tokens.span()));
                quote!(__arcwise::Terms(#left, #right).#method())
            }
            Operator::In if right.ty == Type::SET => {
                let (value, set) = (self.integer(left), self.set(right));
                quote!(__arcwise::build::is_member(#value, #set))
            }
            Operator::In if left.may_be_enum() => self.sorted_membership(&self.term(left), right),
            _ => return None,
        })
    }

    /// Whether `value`, which has a sort, is in a set of data of the same sort.
    pub(super) fn sorted_membership(&self, value: &TokenStream, set: &Expr) -> TokenStream {
        let (member, sort, set) = (hidden("member"), hidden("sort"), self.cells(set, Cell::SortedSpan));
        let test = attempt(quote!(#member.is_in(#set)));
        quote!(({ let #member = #value; let #sort = #member.sort(); #test }))
    }

    /// The call of a global, if its list may have enums in it. `rest` gives an argument that has no sort.
    pub(super) fn sorted_builtin(
        &self,
        builtin: &Builtin,
        arguments: &[Expr],
        rest: impl Fn(&Expr, Role) -> TokenStream,
    ) -> Option<TokenStream> {
        let (list, sort, function) = (hidden("list"), hidden("sort"), builtin.function());
        let (first, others) = arguments.split_first()?;
        let names_variants =
            |pattern: &Expr| matches!(&pattern.kind, Kind::Text(text) if text.contains(char::is_alphabetic));
        let is_enum = first.ty.special() == Some(Scalar::Enum);
        let split = match builtin.parameters[0].1 {
            Role::Columns => converted("Columns::split", &self.flat(first, Cell::Column), &first.source),
            _ if builtin.name == "regular" && !is_enum && !names_variants(&others[0]) => return None,
            Role::Items if first.may_be_enum() => {
                converted("Sort::split", &self.flat(first, Cell::Term), &first.source)
            }
            _ => return None,
        };
        let values = others.iter().zip(&builtin.parameters[1..]).map(|(argument, (_, role))| match role {
            Role::Item if argument.ty == Type::Data => {
                let (value, method) =
                    (self.reference(argument), Ident::new("value", located(argument.source.span())));
                attempt(quote!(#sort.#method(#value)))
            }
            Role::Values => {
                let cells = self.cells(argument, Cell::SortedNumber);
                attempt(quote!(#cells.unsorted().into_vec()))
            }
            Role::Rows => {
                let rows = self.cells(argument, Cell::Entry);
                attempt(quote!(#sort.table(#rows)))
            }
            _ => rest(argument, *role),
        });
        let function = if builtin.name == "regular" {
            quote!(#sort.#function)
        } else {
            quote!(__arcwise::build::#function)
        };
        let checks = others
            .first()
            .map(|second| [self.variant_names(first, second), self.literal_rows(first, second)])
            .unwrap_or_default();
        Some(quote!(({ #(#checks)* let (#list, #sort) = #split; #function(#list, #(#values),*) })))
    }

    /// Statements that name each variant of a literal pattern, if the list's enum is known.
    fn variant_names(&self, list: &Expr, pattern: &Expr) -> Option<TokenStream> {
        let Kind::Text(text) = &pattern.kind else { return None };
        let item = if let Kind::Generator(item, _) = &list.kind { item } else { list };
        let Kind::Name(_, Some(symbol)) = item.subscripted().0.kind else { return None };
        let enumeration = self.symbols[symbol].enumeration.as_ref()?;
        let words = text.split(|symbol: char| !symbol.is_alphanumeric() && symbol != '_' && symbol != ':');
        let names = words.filter_map(|word| syn::parse_str::<Ident>(word.rsplit("::").next()?).ok());
        let names = names.map(|name| Ident::new(&name.to_string(), pattern.source.span()));
        Some(quote!(#(let _ = <#enumeration>::#names;)*))
    }

    /// Statements that hold each cell of literal rows against its column, if that is an enum. They never run.
    fn literal_rows(&self, list: &Expr, rows: &Expr) -> Option<TokenStream> {
        let (Kind::List(columns), Kind::List(rows)) = (&list.kind, &rows.kind) else { return None };
        if list.ty.special().is_none() || columns.iter().any(|column| !matches!(column.ty, Type::Scalar(_))) {
            return None;
        }
        let checks = columns.iter().enumerate().map(|(position, column)| {
            let (name, term) = (hidden("column"), self.term(column));
            let cells = rows.iter().filter_map(|row| match &row.kind {
                Kind::List(cells) | Kind::Tuple(cells) if cells.len() == columns.len() => {
                    Some(&cells[position])
                }
                _ => None,
            });
            // Other data may be an `Option`.
            let cells =
                cells.filter(|cell| cell.constant.is_some() || matches!(cell.kind, Kind::Rust)).map(|cell| {
                    let value = self.term(cell);
                    quote_spanned!(located(cell.source.span())=> let _ = __arcwise::Terms(__arcwise::Clone::clone(&#name), #value).same();)
                });
            quote!(let #name = #term; #(#cells)*)
        });
        Some(quote!(if false { #(#checks)* }))
    }
}
