//! The functions, global constraints and heuristics that a model may name.

use proc_macro2::Ident;
use quote::format_ident;

use self::Role::{
    Automaton, Booleans, Capacity, Columns, Integer, Integers, Item, Items, Matrix, Number, Numbers,
    PerVehicle, Routes, Rows, Set, Task, Tasks, Tours, Values,
};
use crate::report::nearest;

pub const VARIABLE_ORDERS: [&str; 8] =
    ["input_order", "first_fail", "anti_first_fail", "smallest", "largest", "degree", "dom_wdeg", "random"];

pub const VALUE_CHOICES: [&str; 8] =
    ["min", "max", "median", "random", "least_constraining", "split", "reverse_split", "each"];

/// What an argument must be.
#[derive(Clone, Copy)]
pub enum Role {
    Integer,
    Integers,
    Booleans,
    /// A list of integers, or of one enum. It comes first, and later arguments take their sort from it.
    Items,
    /// A list whose items may each have another sort. It comes first.
    Columns,
    /// One value of data, of the sort of the items.
    Item,
    /// A list of data, of the sort of the items.
    Values,
    Set,
    Task,
    Tasks,
    Routes,
    Tours,
    /// An integer, or `Steps`.
    Capacity,
    /// One integer of data.
    Number,
    /// Rows of integers of data.
    Matrix,
    /// A list of data with an item for each vehicle, or one for them all.
    PerVehicle,
    /// A list of data.
    Numbers,
    /// Rows of data, with `_` for any value.
    Rows,
    /// A pattern or an automaton.
    Automaton,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Yields {
    Integer,
    Boolean,
    /// A Boolean that is never computed from data alone.
    Global,
    Stop,
    Vehicle,
}

pub struct Builtin {
    pub name: &'static str,
    pub parameters: &'static [(&'static str, Role)],
    pub yields: Yields,
}

const fn function(
    name: &'static str,
    parameters: &'static [(&'static str, Role)],
    yields: Yields,
) -> Builtin {
    Builtin { name, parameters, yields }
}

const fn global(name: &'static str, parameters: &'static [(&'static str, Role)]) -> Builtin {
    function(name, parameters, Yields::Global)
}

const LIST: (&str, Role) = ("list", Integers);
const ITEMS: (&str, Role) = ("list", Items);
const CONDITIONS: (&str, Role) = ("conditions", Booleans);
const STARTS: (&str, Role) = ("starts", Integers);
const DURATIONS: (&str, Role) = ("durations", Integers);
const DEMANDS: (&str, Role) = ("demands", Integers);
const CAPACITY: (&str, Role) = ("capacity", Integer);
const PRESENT: (&str, Role) = ("present", Booleans);

/// Each has a function of the same name in the library's `__private::build`.
static CATALOGUE: &[Builtin] = &[
    function("abs", &[("a", Integer)], Yields::Integer),
    function("pow", &[("base", Integer), ("exponent", Integer)], Yields::Integer),
    function("min", &[LIST], Yields::Integer),
    function("min", &[("a", Integer), ("b", Integer)], Yields::Integer),
    function("max", &[LIST], Yields::Integer),
    function("max", &[("a", Integer), ("b", Integer)], Yields::Integer),
    function("sum", &[LIST], Yields::Integer),
    function("count", &[CONDITIONS], Yields::Integer),
    function("all", &[CONDITIONS], Yields::Boolean),
    function("any", &[CONDITIONS], Yields::Boolean),
    global("all_different", &[ITEMS]),
    global("all_different_except", &[ITEMS, ("value", Item)]),
    global("table", &[("list", Columns), ("rows", Rows)]),
    global("forbidden", &[("list", Columns), ("rows", Rows)]),
    global("regular", &[ITEMS, ("pattern", Automaton)]),
    global("circuit", &[("next", Integers)]),
    global("subcircuit", &[("next", Integers)]),
    global("inverse", &[("f", Integers), ("g", Integers)]),
    global("cumulative", &[STARTS, DURATIONS, DEMANDS, CAPACITY]),
    global("cumulative_optional", &[STARTS, DURATIONS, DEMANDS, PRESENT, CAPACITY]),
    global("disjunctive", &[STARTS, DURATIONS]),
    global("disjunctive_optional", &[STARTS, DURATIONS, PRESENT]),
    global("global_cardinality", &[ITEMS, ("values", Values), ("counts", Integers)]),
    global("nvalue", &[ITEMS, ("count", Integer)]),
    global("bin_packing", &[("bins", Integers), ("sizes", Numbers), ("loads", Integers)]),
    global("no_overlap", &[("xs", Integers), ("ys", Integers), ("widths", Integers), ("heights", Integers)]),
    global("increasing", &[LIST]),
    global("lex_less", &[("a", Integers), ("b", Integers)]),
    global("lex_less_eq", &[("a", Integers), ("b", Integers)]),
    global("value_precedence", &[ITEMS, ("values", Values)]),
];

/// These names belong to the model only where an argument is one of its sets. Elsewhere they are the user's.
static ON_SETS: &[Builtin] =
    &[function("card", &[("set", Set)], Yields::Integer), global("subset", &[("s", Set), ("t", Set)])];

const TASKS: (&str, Role) = ("tasks", Tasks);
const ROUTES: (&str, Role) = ("routes", Routes);

/// These names belong to the model only where it has tasks or routes. Elsewhere they are the user's.
static ON_TASKS: &[Builtin] = &[
    global("precedes", &[("first", Task), ("second", Task)]),
    global("alternative", &[("task", Task), ("options", Tasks)]),
    global("disjunctive_tasks", &[TASKS]),
    global("cumulative_tasks", &[TASKS, DEMANDS, ("capacity", Capacity)]),
    global("sequence", &[TASKS, ("setups", Matrix)]),
    global("stock", &[("times", Integers), ("amounts", Integers), ("initial", Integer), CAPACITY]),
    global("route_loads", &[ROUTES, ("demands", Numbers), ("capacities", PerVehicle)]),
    global(
        "route_times",
        &[ROUTES, STARTS, ("services", Integers), ("travel", Matrix), ("departure", Integer)],
    ),
    function("route_length", &[ROUTES, ("distances", Matrix)], Yields::Integer),
    function("vehicles_used", &[ROUTES], Yields::Integer),
    function("vehicle_of", &[ROUTES, ("place", Number)], Yields::Integer),
];

/// The methods of tours. The receiver is the first argument.
pub static OF_TOURS: &[Builtin] = &[
    function("stop", &[("tours", Tours), ("stop", Number)], Yields::Stop),
    function("vehicle", &[("tours", Tours), ("vehicle", Number)], Yields::Vehicle),
];

/// The constraints on tasks that give way to a function of the user's, since programs may already have one by such
/// a name. Each is in the library's `__private::words`.
pub const WORDS: [&str; 7] = [
    "within",
    "span",
    "successors",
    "same_order",
    "sequence_by",
    "sequence_while_open",
    "cumulative_while_open",
];

/// The builtin of this name that sets, or tasks and routes, bring with them.
pub fn specialized(name: &str, on_sets: bool, on_tasks: bool) -> Vec<&'static Builtin> {
    let offered = ON_SETS.iter().filter(|_| on_sets).chain(ON_TASKS.iter().filter(|_| on_tasks));
    offered.filter(|builtin| builtin.name == name).collect()
}

pub fn overloads(name: &str) -> Vec<&'static Builtin> {
    CATALOGUE.iter().filter(|builtin| builtin.name == name).collect()
}

pub fn nearest_name(name: &str) -> Option<&'static str> {
    nearest(name, &CATALOGUE.iter().map(|builtin| builtin.name).collect::<Vec<_>>())
}

impl Builtin {
    /// The function to call. An overload after the first carries its number of arguments.
    pub fn function(&self) -> Ident {
        if overloads(self.name).first().is_none_or(|&first| std::ptr::eq(first, self)) {
            format_ident!("{}", self.name)
        } else {
            format_ident!("{}_{}", self.name, self.parameters.len())
        }
    }

    /// Whether making one of its conditions true can never make it false.
    pub fn is_monotone(&self) -> bool {
        self.yields == Yields::Boolean
    }
}
