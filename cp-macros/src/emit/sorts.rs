//! Enums and sets. A value that may be an enum becomes a `Term`, whose sort the Rust compiler checks.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::{
    Emitter,
    list::Cell,
    tokens::{attempt, converted, hidden, located},
};
use crate::{
    catalogue::{Builtin, Role},
    source::Source,
    tree::{Comparison, Expr, Kind, Operator, Scalar, Type},
};

impl Emitter<'_> {
    /// The first mention of each enum that is declared. At that place, the compiler merges all errors about it.
    fn enumerations(&self) -> Vec<&Source> {
        let (mut seen, mentions) =
            (BTreeSet::new(), self.symbols.iter().filter_map(|symbol| symbol.enumeration.as_ref()));
        mentions.filter(|mention| seen.insert(mention.to_string())).collect()
    }

    /// The `Sort` of a declared enum.
    pub(super) fn sort_of(&self, enumeration: &Source) -> TokenStream {
        let first =
            self.enumerations().into_iter().find(|first| first.to_string() == enumeration.to_string());
        let first = first.unwrap_or(enumeration);
        quote_spanned!(first.span()=> <#first>::ARCWISE_SORT)
    }

    /// The statement that starts a body which declares enum variables.
    pub(super) fn enums(&self) -> Option<TokenStream> {
        let (enums, sorts) = (
            hidden("enums"),
            Vec::from_iter(self.enumerations().into_iter().map(|first| self.sort_of(first))),
        );
        (!sorts.is_empty()).then(|| quote!(let #enums = __arcwise::Enums((#(#sorts,)*));))
    }

    /// A value that needs the enums to be `Value`s, so that it raises no error of its own if one is not.
    pub(super) fn passed(&self, value: TokenStream, source: &Source) -> TokenStream {
        if self.symbols.iter().all(|symbol| symbol.enumeration.is_none()) {
            return value;
        }
        let mut enums = hidden("enums");
        enums.set_span(located(source.span()));
        quote_spanned!(enums.span()=> #enums.pass(#value))
    }

    /// A `Term`.
    pub(super) fn term(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            _ if expr.ty == Type::Invalid => self.invalid.clone(),
            _ if expr.ty != Type::ENUM && !expr.is_open() => {
                converted("integer_term", &self.integer(expr), &expr.source)
            }
            _ if expr.ty.is_data() => {
                attempt(converted("term", &self.passed(self.reference(expr), &expr.source), &expr.source))
            }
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

    /// The statement that posts `==` or `!=` as directly as for integers, if the text shows it to be between a
    /// declared enum variable and another of that enum or one of its variants.
    pub(super) fn enum_comparison(&self, constraint: &Expr) -> Option<TokenStream> {
        let Kind::Binary(Operator::Compare(comparison), left, right, _) = &constraint.peeled().kind else {
            return None;
        };
        let (method, relation) = match comparison {
            Comparison::Equal => (quote!(equal), quote!(Equal)),
            Comparison::NotEqual => (quote!(not_equal), quote!(NotEqual)),
            _ => return None,
        };
        let is_variable = |side: &Expr| side.ty == Type::ENUM && side.is_stored();
        let enumeration = self.enumeration_of(left).filter(|_| is_variable(left))?;
        let (context, first, second) = (hidden("context"), hidden("term_0"), hidden("term_1"));
        let (name, variable) = (enumeration.to_string(), self.place(left));
        let (other, post) = if is_variable(right) && self.enumeration_of(right)?.to_string() == name {
            let other = self.place(right);
            (quote!(#other.position()), quote!(#method(#first, #second)))
        } else if matches!(right.kind, Kind::Rust)
            && let [path @ .., _, _, TokenTree::Ident(_)] = right.source.tokens()
            && right.source.slice(0..path.len()).to_string() == name
        {
            let (sort, variant) = (self.sort_of(enumeration), &right.source);
            let terms = quote!(&[(1, __arcwise::Affine::of(#first))]);
            (
                quote!(#sort.position(#variant)),
                quote!(linear(#terms, -#second, __arcwise::Relation::#relation)),
            )
        } else {
            return None;
        };
        Some(quote!({ let (#first, #second) = (#variable.position(), #other); #context.#post; }))
    }

    /// The enum of a declared variable, of an array of them, or of a part of one.
    fn enumeration_of(&self, variables: &Expr) -> Option<&Source> {
        let Kind::Name(_, Some(symbol)) = variables.subscripted().0.kind else { return None };
        self.symbols[symbol].enumeration.as_ref()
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
                let (value, method) = (
                    self.passed(self.reference(argument), &argument.source),
                    Ident::new("value", located(argument.source.span())),
                );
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
        let enumeration = self.enumeration_of(item)?;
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
