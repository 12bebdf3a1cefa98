//! Items and statements, and the names that they bind.

use proc_macro2::{Ident, TokenStream};

use super::{
    expr::{Expr, Loop, Match, Pattern},
    types::{Holding, Scalar, SymbolId, Type},
};
use crate::source::Source;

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
    pub identity: bool,
}

impl Allowed {
    pub fn or(self, other: Self) -> Self {
        Self {
            infeasible: self.infeasible || other.infeasible,
            unconstrained: self.unconstrained || other.unconstrained,
            always_true: self.always_true || other.always_true,
            identity: self.identity || other.identity,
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
        /// With one, `durations` is the open time that the task needs.
        calendar: Option<Expr>,
        times: Expr,
    },
    Routes {
        vehicles: Expr,
        places: Expr,
    },
    /// The tours of this fleet.
    Tours(Expr),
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
            Self::Tours(_) => Scalar::Tours,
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
    /// The value that a `let` gave this name to.
    pub code: Option<Source>,
}

impl Symbol {
    /// Whether `let name = value` is computed on mathematical integers: it is, unless Rust needs the value.
    pub fn is_exact(&self, value: &Expr) -> bool {
        value.ty == Type::Number && self.mentioned && !self.used_by_rust && !value.has_float()
    }
}
