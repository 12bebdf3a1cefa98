//! Expressions, with the loops and patterns inside them.

use proc_macro2::{Ident, TokenTree};

use super::{
    operator::Operator,
    types::{Axes, Holding, Scalar, SymbolId, Type, Usage},
};
use crate::{catalogue::Builtin, source::Source};

/// A `match` whose arms hold statements or an expression.
pub struct Match<B> {
    pub scrutinee: Expr,
    pub arms: Vec<Arm<B>>,
}

impl<B> Match<B> {
    /// The scrutinee, or the items of its tuple, if some are enum variables or conditions and the rest are data.
    pub fn subjects(&self) -> Option<Vec<&Expr>> {
        let subjects: Vec<&Expr> = match &self.scrutinee.peeled().kind {
            Kind::Tuple(items) => items.iter().collect(),
            _ => vec![&self.scrutinee],
        };
        let has_cases =
            |subject: &&Expr| subject.ty == Type::ENUM || subject.ty.is_boolean() && !subject.ty.is_data();
        let is_matchable = subjects.iter().all(|subject| has_cases(subject) || subject.ty.is_data());
        (is_matchable && subjects.iter().any(has_cases)).then_some(subjects)
    }
}

pub struct Arm<B> {
    /// Its names include those of an `if let` guard.
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: B,
}

pub struct Pattern {
    pub source: Source,
    pub names: Vec<Ident>,
}

impl Pattern {
    /// The name, if that is all there is to the pattern.
    pub fn single(&self) -> Option<&Ident> {
        self.names
            .first()
            .filter(|_| self.source.tokens().len() == 1 && self.names[0] == self.source.to_string())
    }
}

/// `for pattern in iterator`
pub struct Loop {
    pub pattern: Pattern,
    pub iterator: Expr,
    /// One for each name of the pattern.
    pub symbols: Vec<SymbolId>,
    /// Whether it runs over the variables of a keyed array, and not over its entries.
    pub over_values: bool,
}

pub enum Clause {
    For(Loop),
    If(Expr),
}

pub struct Expr {
    pub kind: Kind,
    pub source: Source,
    pub ty: Type,
    /// The value, if it follows from literals alone.
    pub constant: Option<i128>,
    pub holds: Holding,
    /// Set if the comparisons of handles that its Rust code makes are to be vetted while the model is built.
    pub usage: Option<Usage>,
    /// The most variables that this code hands to one call, if one of them is single. It may look those up in a map.
    pub keys: usize,
}

impl Expr {
    pub fn new(kind: Kind, source: Source) -> Self {
        Self { kind, source, ty: Type::Data, constant: None, holds: Holding::Unknown, usage: None, keys: 0 }
    }

    /// The expression inside any parentheses.
    pub fn peeled(&self) -> &Self {
        match &self.kind {
            Kind::Paren(inner) => inner.peeled(),
            _ => self,
        }
    }

    /// The branches of an `if`, or the arms of a `match` that have a value.
    pub fn alternatives(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::If(_, then, otherwise) => vec![then, otherwise],
            Kind::Match(Ok(selection)) => {
                selection.arms.iter().map(|arm| &arm.body).filter(|body| !body.diverges()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether only the Rust compiler can tell if this, or the items of this list, are integers or enums.
    pub fn is_open(&self) -> bool {
        match &self.kind {
            Kind::Float | Kind::Text(_) => false,
            _ if matches!(self.ty, Type::Data | Type::Opaque) => true,
            Kind::Paren(inner) | Kind::Generator(inner, _) => inner.is_open(),
            Kind::List(items) => items.iter().all(Self::is_open),
            Kind::If(..) | Kind::Match(_) => self.alternatives().into_iter().all(Self::is_open),
            Kind::Index(..) => self.is_element() && self.subscripted().0.is_open(),
            _ => false,
        }
    }

    /// Whether this is, or may be, an enum that depends on variables, or a list of such.
    pub fn may_be_enum(&self) -> bool {
        self.ty.special() == Some(Scalar::Enum) || !self.ty.is_data() && self.is_open()
    }

    /// What this is, for messages.
    pub fn describe(&self) -> String {
        let what = match self.ty {
            Type::List(Scalar::Mixed, _) => "a list of several types",
            Type::List(Scalar::Enum, _) => "a list of enums",
            Type::List(Scalar::Set, _) => "a list of sets",
            Type::List(Scalar::Task, _) => "a list of tasks",
            Type::TASK => "a task",
            Type::ROUTES => "a variable of routes",
            Type::TOURS => "a variable of tours",
            Type::STOP => "a stop",
            Type::VEHICLE => "a vehicle",
            Type::List(Scalar::Tours, _) => "a list of tours",
            Type::List(Scalar::Stop, _) => "a list of stops",
            Type::List(Scalar::Vehicle, _) => "a list of vehicles",
            Type::List(_, Axes { rank, .. }) if rank > 1 => return format!("an array of {rank} dimensions"),
            Type::ENUM => "an enum",
            Type::SET => "a set",
            ty if ty.is_list() => "a list",
            ty if ty.is_boolean() => "a single Boolean",
            _ => "a single integer",
        };
        what.to_owned()
    }

    /// Whether this is the `let …` of an `if let`.
    pub fn is_binding(&self) -> bool {
        matches!(self.source.tokens().first(), Some(TokenTree::Ident(first)) if first == "let")
    }

    /// Whether this is Rust that leaves the expression instead of giving a value.
    pub fn diverges(&self) -> bool {
        let Kind::Rust = self.kind else { return false };
        match self.source.tokens() {
            [TokenTree::Ident(name), TokenTree::Punct(_), TokenTree::Group(_)]
                if ["panic", "unreachable", "todo", "unimplemented"].iter().any(|word| name == word) =>
            {
                true
            }
            [TokenTree::Ident(name), ..] => ["return", "break", "continue"].iter().any(|word| name == word),
            _ => false,
        }
    }

    /// The receiver and the name of the method, if this is a call of one.
    pub fn method(&self) -> Option<(&Self, String)> {
        let Kind::Postfix(base, suffix) = &self.kind else { return None };
        match suffix.tokens() {
            [TokenTree::Punct(_), TokenTree::Ident(name), .., TokenTree::Group(_)] => {
                Some((base, name.to_string()))
            }
            _ => None,
        }
    }

    /// Splits `a[i][j]` into `a` and the subscripts.
    pub fn subscripted(&self) -> (&Self, Vec<&Self>) {
        let Kind::Index(base, index) = &self.kind else { return (self, Vec::new()) };
        let (root, mut subscripts) = base.subscripted();
        subscripts.push(index);
        (root, subscripts)
    }

    /// Whether this names a value that lives on, which the model must read without taking it.
    pub fn is_stored(&self) -> bool {
        match &self.kind {
            Kind::Name(..) | Kind::Index(..) => !self.is_element(),
            Kind::Postfix(_, suffix) => matches!(suffix.tokens(), [TokenTree::Punct(_), _]),
            Kind::Prefix(prefix, _) => prefix.to_string() == "*",
            _ => false,
        }
    }

    /// Whether this is subscripted by a variable.
    pub fn is_element(&self) -> bool {
        self.subscripted().1.iter().any(|subscript| !subscript.ty.is_data())
    }

    /// Whether this is a comparison of data that need not be of integers.
    pub fn compares_rust_values(&self) -> bool {
        let Kind::Binary(Operator::Compare(_), left, right, _) = &self.kind else { return false };
        // The arms of a `match` may compute with floats.
        let is_rusts = |side: &Self| {
            side.ty == Type::Data || side.ty == Type::Number && matches!(side.peeled().kind, Kind::Match(_))
        };
        is_rusts(left) && is_rusts(right) || left.has_float() || right.has_float()
    }

    /// Whether this is integer arithmetic, or a literal list with some, which Rust's own could get wrong.
    pub fn is_computed(&self) -> bool {
        match &self.kind {
            Kind::List(items) => items.iter().any(Self::is_computed),
            _ => self.ty == Type::Number && self.constant.is_none() && !self.has_float(),
        }
    }

    /// Whether the text shows this to be floating-point arithmetic.
    pub fn has_float(&self) -> bool {
        match &self.kind {
            Kind::Float => true,
            Kind::Paren(inner) | Kind::Negate(inner) => inner.has_float(),
            Kind::Binary(Operator::Arithmetic(_), left, right, _) => left.has_float() || right.has_float(),
            Kind::Match(_) => self.alternatives().into_iter().any(Self::has_float),
            Kind::Postfix(_, suffix) => matches!(suffix.tokens(),
                [TokenTree::Ident(_), TokenTree::Ident(target)] if target == "f32" || target == "f64"),
            _ => false,
        }
    }
}

pub enum Kind {
    Integer(i128),
    Bool(bool),
    Float,
    Text(String),
    /// `_` in a row of a table.
    Wildcard,
    Name(Ident, Option<SymbolId>),
    /// What is called: the user's function of this name if there is one, and else the library's.
    Word(Ident),
    /// A path, a block, a macro call, a closure: tokens that are emitted as they are.
    Rust,
    Paren(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// `&e` or `*e`
    Prefix(Source, Box<Expr>),
    /// A field, a method call, `?` or a cast.
    Postfix(Box<Expr>, Source),
    /// The operator's tokens come last.
    Binary(Operator, Box<Expr>, Box<Expr>, Source),
    Range {
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
        inclusive: bool,
    },
    Index(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Arms that are not model code may still be Rust, so their error waits for checking.
    Match(syn::Result<Box<Match<Expr>>>),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Generator(Box<Expr>, Vec<Clause>),
    /// Arguments that are not model expressions may still be Rust, so their error waits for checking.
    Call(Box<Expr>, syn::Result<Vec<Expr>>),
    Builtin(&'static Builtin, Vec<Expr>),
}
