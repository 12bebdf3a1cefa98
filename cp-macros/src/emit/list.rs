//! Lists and loops. A list is gathered into `Cells`, which keep its items flat and remember its shape.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

use super::{
    Emitter,
    tokens::{attempt, hidden, located, parenthesized, scalar_type},
    vetting::description,
};
use crate::tree::{Clause, Expr, Kind, Loop, Scalar, Type};

/// What the items of a list become.
#[derive(Clone, Copy)]
pub enum Cell {
    /// `i64`
    Number,
    /// `bool`
    Truth,
    /// A range of a set of values.
    Span,
    /// The same two, of the sort of a list or a value beside them.
    SortedNumber,
    SortedSpan,
    /// An integer or an enum, all of one sort.
    Term,
    /// An integer or an enum, each of its own sort.
    Column,
    Set,
    /// A value or a wildcard in a table.
    Entry,
    Handle(Scalar),
    Expr,
    /// `positive` if the model only gains when the item holds.
    Condition {
        positive: bool,
    },
}

impl Cell {
    pub fn of(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Expr => Self::Expr,
            Scalar::Condition => Self::Condition { positive: false },
            Scalar::Enum => Self::Term,
            Scalar::Set => Self::Set,
            Scalar::Mixed => Self::Column,
            handle => Self::Handle(handle),
        }
    }
}

impl ToTokens for Cell {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let name = match *self {
            Self::Number | Self::SortedNumber => quote!(i64),
            Self::Truth => quote!(bool),
            Self::Span | Self::SortedSpan => quote!(Span),
            Self::Term => scalar_type(Scalar::Enum),
            Self::Column => scalar_type(Scalar::Mixed),
            Self::Set => scalar_type(Scalar::Set),
            Self::Entry => quote!(Tagged<__arcwise::Entry>),
            Self::Handle(scalar) => scalar_type(scalar),
            Self::Expr => quote!(Expr),
            Self::Condition { .. } => quote!(Condition),
        };
        tokens.extend(quote!(__arcwise::#name));
    }
}

impl Emitter<'_> {
    /// `Cells` of all the items.
    pub(super) fn cells(&self, list: &Expr, cell: Cell) -> TokenStream {
        Self::gathered(cell, &self.gather(list, cell))
    }

    pub(super) fn gathered(cell: Cell, fill: &TokenStream) -> TokenStream {
        let (cells, sort) = (hidden("cells"), hidden("sort"));
        let empty = match cell {
            Cell::SortedNumber | Cell::SortedSpan => quote!(#sort.cells::<#cell>()),
            _ => quote!(__arcwise::Cells::<#cell>::default()),
        };
        quote!(({ let mut #cells = #empty; #fill #cells }))
    }

    /// A vector of all the items.
    pub(super) fn flat(&self, list: &Expr, cell: Cell) -> TokenStream {
        Self::nested(self.cells(list, cell), 1)
    }

    /// Nested vectors of the given rank.
    pub(super) fn nested(cells: TokenStream, rank: usize) -> TokenStream {
        let grouped = (1..rank).rev().fold(cells, |cells, depth| quote!(#cells.grouped(#depth)));
        attempt(quote!(#grouped.into_vec()))
    }

    /// Statements that add `list` to the innermost `Cells`.
    fn gather(&self, list: &Expr, cell: Cell) -> TokenStream {
        let (mut cells, span) = (hidden("cells"), located(list.source.span()));
        cells.set_span(span);
        let enclosed = |fill: TokenStream| quote!(#cells.open(); #fill #cells.close(););
        let may_be_enum =
            matches!(cell, Cell::SortedNumber | Cell::SortedSpan | Cell::Term | Cell::Column | Cell::Entry);
        let passed = |value| if may_be_enum { self.passed(value, &list.source) } else { value };
        // The code of an iterator runs only when its items are drawn.
        let code = description(list).filter(|_| list.ty == Type::Opaque);
        let watch = code.map(|code| quote!(#cells.code = __arcwise::Some(#code);));
        let item = match (&list.kind, list.ty, cell) {
            (_, Type::Invalid, _) => return TokenStream::new(),
            (Kind::Paren(inner), ..) => return self.gather(inner, cell),
            (Kind::List(items) | Kind::Tuple(items), ..) => {
                return enclosed(items.iter().map(|item| self.gather(item, cell)).collect());
            }
            (Kind::Generator(item, clauses), ..) => {
                return enclosed(self.clauses(clauses, self.gather(item, cell)));
            }
            (Kind::If(condition, then, otherwise), ..) if condition.ty.is_data() => {
                let choice = self.choice(condition, &self.gather(then, cell), &self.gather(otherwise, cell));
                return quote!(#choice;);
            }
            (Kind::Match(Ok(selection)), ty, _) if ty != Type::Data && selection.subjects().is_none() => {
                let choice = self.values(selection, |arm| self.gather(arm, cell));
                return quote!(#choice;);
            }
            (Kind::Range { start, end, inclusive }, ..) => {
                let [start, end] = [start, end].map(|bound| self.optional_number(bound.as_deref()));
                return quote!(#cells.range(#start, #end, #inclusive););
            }
            (Kind::Wildcard, ..) => quote!(__arcwise::Entry::None),
            (_, Type::Number, _) => self.number(list),
            (_, Type::Truth, _) => self.truth(list),
            (_, Type::Scalar(_), Cell::Condition { positive }) => self.condition(list, positive),
            (_, Type::Scalar(_), Cell::Term | Cell::Column) if list.is_open() => self.term(list),
            (Kind::Call(..), Type::Opaque, Cell::Condition { positive: true }) => self.call(list, "positive"),
            _ if list.is_stored() => {
                let reference = passed(self.vetted_reference(list));
                return quote_spanned!(span=> #watch __arcwise::Lent(#reference).add_to(&mut #cells););
            }
            _ => passed(self.vetted_value(list, self.place(list))),
        };
        quote_spanned!(span=> #watch __arcwise::Items(#item).add_to(&mut #cells);)
    }

    /// The loops and filters of a generator around `body`.
    pub(super) fn clauses(&self, clauses: &[Clause], body: TokenStream) -> TokenStream {
        clauses.iter().rev().fold(body, |body, clause| match clause {
            Clause::For(header) => self.repeat(header, &body),
            Clause::If(filter) => {
                let filter = self.truth(filter);
                quote!(if #filter { #body })
            }
        })
    }

    /// What a loop runs over.
    pub(super) fn iterator(&self, header: &Loop) -> TokenStream {
        let source = &header.iterator.source;
        let iterator = match (&header.iterator.peeled().kind, header.iterator.ty) {
            _ if header.over_values => {
                let map = self.reference(&header.iterator);
                quote!(__arcwise::BTreeMap::values(#map))
            }
            (_, Type::List(..)) => self.reference(&header.iterator),
            (_, Type::Opaque | Type::Invalid) | (Kind::Generator(..), _) => self.place(&header.iterator),
            _ if mentions_model_syntax(&header.iterator) => self.place(&header.iterator),
            _ => source.to_token_stream(),
        };
        parenthesized(iterator, source)
    }

    pub(super) fn repeat(&self, header: &Loop, body: &TokenStream) -> TokenStream {
        let (pattern, iterator) = (&header.pattern.source, self.iterator(header));
        // An iterator over variables may yield them or references to them.
        let symbols = header.symbols.iter().map(|&id| &self.symbols[id]);
        let names =
            symbols.filter(|symbol| matches!(symbol.ty, Type::Scalar(_) | Type::List(..))).map(|s| &s.name);
        quote!(for #pattern in #iterator { #(let #names = #names.to_owned();)* #body })
    }
}

/// Whether a range has a bound such as `sum(sizes)`, which is not plain Rust.
fn mentions_model_syntax(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Builtin(_, arguments) => arguments.len() == 1,
        Kind::Index(base, _) => base.ty.is_keyed() || mentions_model_syntax(base),
        Kind::Paren(inner) | Kind::Negate(inner) | Kind::Postfix(inner, _) => mentions_model_syntax(inner),
        Kind::Binary(_, left, right, _) => mentions_model_syntax(left) || mentions_model_syntax(right),
        Kind::Range { start, end, .. } => start.iter().chain(end).any(|bound| mentions_model_syntax(bound)),
        _ => false,
    }
}
