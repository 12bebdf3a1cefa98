//! What checking knows of a value.

use std::rc::Rc;

/// The largest magnitude of a value in a model.
pub const MAX_VALUE: i128 = (1 << 62) - 1;

pub type SymbolId = usize;

/// Where a Rust value is certain to hold variables. References and `Option`s count as what is in them.
#[derive(Clone, Default)]
pub enum Holding {
    #[default]
    Unknown,
    /// With the declaration or the parameter that it comes from, if that is known.
    Handle(Option<SymbolId>),
    /// A list or an iterator.
    Items(Rc<Holding>),
    Pair(Rc<Holding>, Rc<Holding>),
}

/// What the model does with a value. The later, the likelier a comparison of handles in it is meant as such.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// It is part of a constraint or of the objective.
    Stated,
    /// It is named, looped over or used as a subscript.
    Named,
    /// It selects what is stated, as the condition of an `if` does.
    Selecting,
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
    /// The tours of a fleet, and one of its stops or vehicles.
    Tours,
    Stop,
    Vehicle,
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

    /// How to get at its integers and conditions, if it is the tours of a fleet or a part of them.
    pub fn fleet_advice(self) -> Option<&'static str> {
        Some(match self {
            Self::Tours => {
                "tours have `.stop(i)` and `.vehicle(v)`, and their numbers `.stops()` and `.vehicles()`"
            }
            Self::Stop => "a stop has `.vehicle`, `.start` and `.is_visited`",
            Self::Vehicle => "a vehicle has `.length`, `.duration`, `.departure`, `.end` and `.is_used`",
            _ => return None,
        })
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
    pub const TOURS: Self = Self::Scalar(Scalar::Tours);
    pub const STOP: Self = Self::Scalar(Scalar::Stop);
    pub const VEHICLE: Self = Self::Scalar(Scalar::Vehicle);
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
