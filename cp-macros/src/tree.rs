//! The tree of a model. Parsing builds it; checking resolves its names and gives each expression a type.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::{catalogue::Builtin, source::Source};

/// The largest magnitude of a value in a model.
pub const MAX_VALUE: i128 = (1 << 62) - 1;

/// What one call of the macro holds.
pub enum Input {
    Expression(Body),
    Items(Vec<Item>),
}

/// A named model or a predicate.
pub struct Item {
    pub kind: ItemKind,
    pub attributes: Source,
    pub visibility: Source,
    pub name: Ident,
    pub generics: syn::Generics,
    pub parameters: Vec<Parameter>,
    pub body: Body,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ItemKind {
    Model,
    Predicate,
}

pub enum Parameter {
    /// `name: Type`
    Data(Source),
    /// `var x`, `var xs[]`, `var flags[][]: bool`, `var duty: Shift`
    Variable { name: Ident, scalar: Scalar, rank: usize, enumeration: Option<Source> },
}

#[derive(Default)]
pub struct Body {
    pub allowed: Allowed,
    pub statements: Vec<Statement>,
    /// Filled in by checking.
    pub symbols: Vec<Symbol>,
}

/// The findings that `#[allow(…)]` lets through.
#[derive(Clone, Copy, Default)]
pub struct Allowed {
    pub infeasible: bool,
    pub unconstrained: bool,
    pub always_true: bool,
}

impl Allowed {
    pub fn or(self, other: Self) -> Self {
        Self {
            infeasible: self.infeasible || other.infeasible,
            unconstrained: self.unconstrained || other.unconstrained,
            always_true: self.always_true || other.always_true,
        }
    }
}

/// `#[soft]` or `#[soft(weight)]`
pub struct Soft {
    pub source: Source,
    pub weight: Option<Expr>,
}

#[derive(Default)]
pub struct Attributes {
    pub soft: Option<Soft>,
    pub allowed: Allowed,
    /// `value`, `bounds` or `domain`.
    pub strength: Option<Ident>,
    /// The arguments of `format!`.
    pub label: Option<Source>,
    /// Documentation, for a field of the solution.
    pub docs: TokenStream,
    pub serde: Vec<Source>,
}

pub struct Statement {
    pub attributes: Attributes,
    pub kind: StatementKind,
    /// Without attributes, block or semicolon.
    pub source: Source,
    /// Whether checking found no mistake in it.
    pub is_valid: bool,
}

pub enum StatementKind {
    Var {
        declared: Vec<Declared>,
        domain: Domain,
    },
    Constraint(Expr),
    For {
        header: Loop,
        body: Vec<Statement>,
    },
    /// `bound` is the pattern of an `if let`.
    If {
        condition: Expr,
        bound: Option<Pattern>,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Match(Match<Vec<Statement>>),
    Let {
        pattern: Pattern,
        value: Expr,
        symbol: Option<SymbolId>,
        /// What [`Symbol::made_by`] calls this statement, if it vets the names that it binds.
        maker: Option<SymbolId>,
        /// Set for `pub let`.
        field: Option<Published>,
    },
    Objective {
        maximize: bool,
        value: Expr,
    },
    Branch {
        list: Expr,
        order: Ident,
        choice: Ident,
    },
    /// `branch(closure);`
    BranchWith(Code),
    /// `post propagator;`
    Post(Code),
    /// `total += 1;` on Rust data.
    Assign {
        target: Expr,
        operator: Source,
        value: Expr,
    },
    /// Plain Rust that is run for its effect.
    Run,
    /// `break;` or `continue;`
    Jump,
    /// A statement that did not parse, with the names it may have meant to declare.
    Invalid(Vec<Ident>),
}

impl StatementKind {
    pub fn blocks(&self) -> Vec<&[Statement]> {
        match self {
            Self::For { body, .. } => vec![body],
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::Match(selection) => selection.arms.iter().map(|arm| &arm.body[..]).collect(),
            _ => Vec::new(),
        }
    }
}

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

/// Plain Rust that is handed the model's variables.
pub struct Code {
    pub source: Source,
    /// Those that it mentions. Filled in by checking.
    pub variables: Vec<Ident>,
}

/// What the variables of one declaration range over.
pub enum Domain {
    Integers(Expr),
    Booleans,
    /// The Rust type, and some of its variants or else all.
    Variants(Source, Option<Expr>),
    /// The subsets of these integers.
    Subsets(Expr),
    /// `optional task(durations) in times`. Without durations, any that fits will do.
    Tasks {
        is_optional: bool,
        durations: Option<Expr>,
        times: Expr,
    },
    Routes {
        vehicles: Expr,
        places: Expr,
    },
}

impl Domain {
    pub fn scalar(&self) -> Scalar {
        match self {
            Self::Integers(_) => Scalar::IntVar,
            Self::Booleans => Scalar::BoolVar,
            Self::Variants(..) => Scalar::Enum,
            Self::Subsets(_) => Scalar::Set,
            Self::Tasks { .. } => Scalar::Task,
            Self::Routes { .. } => Scalar::Routes,
        }
    }
}

pub struct Declared {
    pub name: Ident,
    pub axes: Vec<Axis>,
    pub symbol: SymbolId,
}

/// One dimension of an array.
pub enum Axis {
    /// `[n]`
    Size(Expr),
    /// `[i in 0..n]`
    Named(Loop),
    /// `{name in names}`, with the type of the keys where it is written or known.
    Keyed(Loop, Option<TokenStream>),
}

/// The field of a `pub let`.
pub struct Published {
    /// Its Rust type, where it is written.
    pub annotation: Option<Source>,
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

pub type SymbolId = usize;

/// A name that the model binds.
pub struct Symbol {
    pub name: Ident,
    pub ty: Type,
    /// Declared by `var`.
    pub is_variable: bool,
    /// Whether anything but a search phase mentions it.
    pub mentioned: bool,
    /// Whether it is passed to Rust code as it is.
    pub used_by_rust: bool,
    /// The sizes of an array, where the text fixes them.
    pub sizes: Vec<Option<i128>>,
    /// The Rust type of a declared enum variable.
    pub enumeration: Option<Source>,
    pub holds: Holding,
    /// The `let` that took this from Rust code which may have ordered handles, as its first symbol.
    pub made_by: Option<SymbolId>,
    /// The closure that a `let` gave this name to.
    pub closure: Option<Source>,
}

/// Where a Rust value is certain to hold variables. References and `Option`s count as what is in them.
#[derive(Clone, Default)]
pub enum Holding {
    #[default]
    Unknown,
    Handle,
    /// A list or an iterator.
    Items(Rc<Holding>),
    Pair(Rc<Holding>, Rc<Holding>),
}

/// How Rust code that reaches variables is kept from passing off a comparison of handles as its value.
#[derive(Clone, Copy, PartialEq)]
pub enum Vetting {
    None,
    /// Building fails if it compared handles and gave data or a handle.
    WhileBuilding,
    /// Besides, it does not compile if it gives a `bool`: handles are all that it could have looked at.
    NoBool,
}

impl Symbol {
    /// Whether `let name = value` is computed on mathematical integers: it is, unless Rust needs the value.
    pub fn is_exact(&self, value: &Expr) -> bool {
        value.ty == Type::Number && self.mentioned && !self.used_by_rust && !value.has_float()
    }
}

/// The type of one value that depends on variables.
#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    IntVar,
    BoolVar,
    Expr,
    Condition,
    /// A variable or an expression of an enum. Only the Rust compiler knows which.
    Enum,
    /// A set variable, or an expression of them.
    Set,
    Task,
    Routes,
    /// An item of a list that has integers, enums or sets side by side.
    Mixed,
}

/// The dimensions of an array.
#[derive(Clone, Copy, PartialEq)]
pub struct Axes {
    pub rank: usize,
    /// Bit `i` is set if dimension `i` is a map.
    pub keyed: u32,
}

impl Axes {
    pub fn plain(rank: usize) -> Self {
        Self { rank, keyed: 0 }
    }

    /// Whether the first is a map.
    pub fn is_keyed(self) -> bool {
        self.keyed & 1 == 1
    }
}

impl Scalar {
    /// Whether arithmetic applies to it.
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::IntVar | Self::BoolVar | Self::Expr | Self::Condition)
    }

    pub fn is_boolean(self) -> bool {
        matches!(self, Self::BoolVar | Self::Condition)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    /// A Rust value, of a type that only the Rust compiler knows.
    Data,
    /// An integer computed from data.
    Number,
    /// A Boolean computed from data.
    Truth,
    /// A list of data that is written out in the model.
    DataList,
    Scalar(Scalar),
    /// Nested vectors and maps.
    List(Scalar, Axes),
    /// What Rust code made from variables: an integer, a Boolean or a list, as the context demands.
    Opaque,
    /// Already reported, so that it causes no further error.
    Invalid,
}

impl Type {
    pub const INTEGER: Self = Self::Scalar(Scalar::Expr);
    pub const BOOLEAN: Self = Self::Scalar(Scalar::Condition);

    pub const ENUM: Self = Self::Scalar(Scalar::Enum);
    pub const TASK: Self = Self::Scalar(Scalar::Task);
    pub const ROUTES: Self = Self::Scalar(Scalar::Routes);
    pub const SET: Self = Self::Scalar(Scalar::Set);

    pub fn array(scalar: Scalar, axes: Axes) -> Self {
        if axes.rank == 0 { Self::Scalar(scalar) } else { Self::List(scalar, axes) }
    }

    /// Nested vectors.
    pub fn list(scalar: Scalar, rank: usize) -> Self {
        Self::array(scalar, Axes::plain(rank))
    }

    /// What one subscript of data leaves of an array.
    pub fn item(self) -> Self {
        match self {
            Self::List(scalar, Axes { rank, keyed }) => {
                Self::array(scalar, Axes { rank: rank - 1, keyed: keyed >> 1 })
            }
            ty => ty,
        }
    }

    pub fn is_keyed(self) -> bool {
        matches!(self, Self::List(_, axes) if axes.is_keyed())
    }

    /// The type of this value or of its items, if they are neither integers nor Booleans.
    pub fn special(self) -> Option<Scalar> {
        match self {
            Self::Scalar(scalar) | Self::List(scalar, _) if !scalar.is_numeric() => Some(scalar),
            _ => None,
        }
    }

    pub fn is_data(self) -> bool {
        matches!(self, Self::Data | Self::Number | Self::Truth | Self::DataList)
    }

    pub fn is_boolean(self) -> bool {
        matches!(self, Self::Truth | Self::Scalar(Scalar::BoolVar | Scalar::Condition))
    }

    pub fn is_list(self) -> bool {
        matches!(self, Self::DataList | Self::List(..))
    }
}

pub struct Expr {
    pub kind: Kind,
    pub source: Source,
    pub ty: Type,
    /// The value, if it follows from literals alone.
    pub constant: Option<i128>,
    pub holds: Holding,
    pub vetting: Vetting,
    /// The call that is all there is to this block of Rust.
    pub sole_call: Option<Box<Expr>>,
}

impl Expr {
    pub fn new(kind: Kind, source: Source) -> Self {
        Self {
            kind,
            source,
            ty: Type::Data,
            constant: None,
            holds: Holding::Unknown,
            vetting: Vetting::None,
            sole_call: None,
        }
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

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    And,
    Or,
    Xor,
    Implies,
    In,
    /// `&`, `|`, `<<` and `>>`, which only data has.
    Bits,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Arithmetic {
    /// `None` on overflow and division by zero.
    pub fn apply(self, left: i128, right: i128) -> Option<i128> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Comparison {
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterEqual,
            Self::LessEqual => Self::Greater,
            Self::Greater => Self::LessEqual,
            Self::GreaterEqual => Self::Less,
        }
    }
}
