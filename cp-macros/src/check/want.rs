//! What a context needs of an expression.

#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    Integer,
    Boolean,
    Integers,
    Booleans,
    /// A list of integers, or of one enum.
    Items,
    /// A list of integers and enums.
    Columns,
    /// A value of an enum.
    Variant,
    /// Data that lists variants.
    Variants,
    /// A set: one of the model, or a collection of integers.
    Members,
    Task,
    Tasks,
    Routes,
    /// A Rust value of the library, such as a calendar, in the named role.
    Datum(&'static str),
    /// An integer of data or a list of them, in the named role.
    Amounts(&'static str),
    /// The weight of a soft constraint.
    Weight,
    /// An item of a list: an integer, a Boolean or a further list.
    Cell,
    /// An integer of data, in the named role.
    Number(&'static str),
    /// A list of data, in the named role.
    Numbers(&'static str),
    /// The rows of a table.
    Rows,
    /// A domain, or the right side of `in`.
    Set,
    /// The condition of a generator.
    Filter,
    /// The guard of an arm.
    Guard,
    /// A value for Rust code.
    Rust,
}
