//! Telling when Rust has compared two handles where their values were meant.
//!
//! Handles are ordered, so that they sort and serve as keys. That makes `x < y` a `bool`, and a `bool` is a
//! condition. So each comparison notes its place in the source, and a `bool` that becomes part of a model is
//! refused if the last comparison is written in the arguments of the call that takes it. A comparison that
//! stands before the call, or inside a sort or a map, is the program's own business. So is one of references,
//! whose place is in the standard library: `post(a < b)` on them looks just like `if a < b { post(true) }`.

use std::cell::{Cell, RefCell};
use std::panic::Location;
use std::path::Path;

type Place = &'static Location<'static>;

/// A `Location` has no end, so arguments are taken to span at most so many further lines: those of a
/// formatted call with a short list in it.
const ARGUMENT_LINES: u32 = 6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// `cmp` or `partial_cmp`.
    Order,
}

/// A comparison of two different handles.
#[derive(Clone, Copy)]
struct Note {
    place: Place,
    operator: Operator,
    result: bool,
    /// Whether a call of the builder has started since.
    is_claimed: bool,
}

/// How often this thread has told handles apart.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Comparisons {
    pub for_equality: u64,
    pub for_order: u64,
    /// As the keys of a map or a set.
    pub for_lookup: u64,
}

thread_local! {
    static COUNTS: Cell<Comparisons> =
        const { Cell::new(Comparisons { for_equality: 0, for_order: 0, for_lookup: 0 }) };
    static LAST: Cell<Option<Note>> = const { Cell::new(None) };
    /// The innermost [`Arguments`] that is alive.
    static CALL: Cell<Option<Place>> = const { Cell::new(None) };
    /// The calls that have taken a `bool` with no comparison in their arguments.
    static INNOCENT: RefCell<Vec<Place>> = const { RefCell::new(Vec::new()) };
}

impl Comparisons {
    pub fn so_far() -> Self {
        COUNTS.get()
    }
}

/// Out of line, because the engine's own handles never come here.
#[inline(never)]
pub(super) fn note(place: Place, operator: Operator, result: bool) {
    let mut counts = COUNTS.get();
    match operator {
        Operator::Equal | Operator::NotEqual => counts.for_equality += 1,
        Operator::Order if is_in_btree(place) => counts.for_lookup += 1,
        _ => counts.for_order += 1,
    }
    COUNTS.set(counts);
    LAST.set(Some(Note { place, operator, result, is_claimed: false }));
}

#[inline(never)]
pub(super) fn note_hash() {
    let counts = COUNTS.get();
    COUNTS.set(Comparisons { for_lookup: counts.for_lookup + 1, ..counts });
}

/// Whether this is where the standard library's ordered maps and sets compare their keys.
fn is_in_btree(place: Place) -> bool {
    place.file().strip_suffix("search.rs").is_some_and(|folder| folder.contains("btree"))
}

fn is_in_library(place: Place) -> bool {
    Path::new(file!()).ancestors().nth(4).is_some_and(|sources| Path::new(place.file()).starts_with(sources))
}

impl Note {
    /// Whether it is written after the start of `call`, and near enough to be in its arguments.
    fn follows(&self, call: Place) -> bool {
        (self.place.line(), self.place.column()) > (call.line(), call.column())
            && self.place.line() <= call.line() + ARGUMENT_LINES
            && self.place.file() == call.file()
    }

    /// Whether the `bool` that `call` takes comes from this comparison.
    fn is_argument(&self, call: Place, value: bool) -> bool {
        let is_on_its_line = self.place.line() == call.line();
        // In a loop, a later statement has also run before the call, though not before its first round.
        let may_be_later_statement = || {
            (!is_on_its_line || self.operator == Operator::Equal)
                && INNOCENT.try_with(|calls| calls.borrow().contains(&call)).unwrap_or(true)
        };
        self.follows(call) && (is_on_its_line || self.result == value) && !may_be_later_statement()
    }

    /// Whether this is the `x < y` of `(x < y).into()`.
    fn is_receiver(&self, conversion: Place, value: bool) -> bool {
        self.place.line() == conversion.line()
            && self.place.column() < conversion.column()
            && self.place.file() == conversion.file()
            && self.result == value
    }

    fn message(&self) -> String {
        let (symbol, function) = match self.operator {
            Operator::Equal => ("==", "eq"),
            Operator::NotEqual => ("!=", "ne"),
            Operator::Less | Operator::Order => ("<", "lt"),
            Operator::LessEqual => ("<=", "le"),
            Operator::Greater => (">", "gt"),
            Operator::GreaterEqual => (">=", "ge"),
        };
        format!(
            "Rust's `y {symbol} z` compares which variables they are, not their values; \
             write `{function}(y, z)`, from `arcwise::expr`"
        )
    }
}

/// Starts a call of the builder, which no comparison outside its arguments concerns.
#[inline]
pub fn start_statement(call: Place) {
    if let Some(last) = LAST.get() {
        let is_kept = !last.is_claimed && last.follows(call);
        LAST.set(is_kept.then_some(Note { is_claimed: true, ..last }));
    }
}

/// While it lives, each `bool` that is converted is an argument of the caller. Comparisons that are made
/// meanwhile, as by the filter of a list, are forgotten at its end.
pub struct Arguments {
    outer: Option<Place>,
    last: Option<Note>,
}

impl Arguments {
    #[track_caller]
    #[inline]
    pub fn of_caller() -> Self {
        Self { outer: CALL.replace(Some(Location::caller())), last: LAST.get() }
    }
}

impl Drop for Arguments {
    #[inline]
    fn drop(&mut self) {
        CALL.set(self.outer);
        LAST.set(self.last);
    }
}

/// What is wrong with a `bool` that the caller turns into part of a model, if a comparison of handles made it.
#[track_caller]
pub fn mistaken_bool(value: bool) -> Option<String> {
    let call = CALL.get().unwrap_or(Location::caller());
    let last = LAST.get().filter(|last| !is_in_library(last.place));
    let Some(last) = last.filter(|last| last.follows(call) || CALL.get().is_none()) else {
        acquit(call);
        return None;
    };
    let is_mistaken = last.is_argument(call, value) || last.is_receiver(call, value);
    if !is_mistaken {
        acquit(call);
    }
    LAST.set(None);
    is_mistaken.then(|| last.message())
}

fn acquit(call: Place) {
    _ = INNOCENT.try_with(|calls| {
        let mut calls = calls.borrow_mut();
        // The latest is first in line, and there is one entry for each such call in the program's text.
        if !calls.iter().rev().any(|&known| std::ptr::eq(known, call)) {
            calls.push(call);
        }
    });
}

/// Implements `==` and `!=` by `$key`, noting each comparison of different handles.
macro_rules! equality {
    ([$($generics:tt)*] $handle:ty, |$this:ident| $key:expr, $is_users:expr) => {
        // The provided `ne` would hide its caller's place.
        #[allow(clippy::partialeq_ne_impl)]
        impl<$($generics)*> PartialEq for $handle {
            $crate::view::identity::operator!(eq Equal ==, |$this| $key, $is_users);
            $crate::view::identity::operator!(ne NotEqual !=, |$this| $key, $is_users);
        }

        impl<$($generics)*> Eq for $handle {}

        impl<$($generics)*> std::hash::Hash for $handle {
            #[inline]
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                let $this = self;
                if $is_users {
                    $crate::view::identity::note_hash();
                }
                std::hash::Hash::hash(&$key, state);
            }
        }
    };
}

/// Implements all comparisons by `$key`, noting each one of different handles.
macro_rules! order {
    ($handle:ty, |$this:ident| $key:expr, $is_users:expr) => {
        $crate::view::identity::equality!([] $handle, |$this| $key, $is_users);

        impl PartialOrd for $handle {
            #[track_caller]
            #[inline(always)]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }

            $crate::view::identity::operator!(lt Less <, |$this| $key, $is_users);
            $crate::view::identity::operator!(le LessEqual <=, |$this| $key, $is_users);
            $crate::view::identity::operator!(gt Greater >, |$this| $key, $is_users);
            $crate::view::identity::operator!(ge GreaterEqual >=, |$this| $key, $is_users);
        }

        impl Ord for $handle {
            #[track_caller]
            #[inline(always)]
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                use $crate::view::identity::{Operator, note};
                let (key, is_users) = (|$this: &Self| $key, |$this: &Self| $is_users);
                let order = key(self).cmp(&key(other));
                if (is_users(self) || is_users(other)) && order.is_ne() {
                    note(std::panic::Location::caller(), Operator::Order, order.is_lt());
                }
                order
            }
        }
    };
}

/// One operator. A handle against itself gives the same answer as its value would, so that is not noted.
macro_rules! operator {
    ($method:ident $name:ident $symbol:tt, |$this:ident| $key:expr, $is_users:expr) => {
        #[track_caller]
        #[inline(always)]
        fn $method(&self, other: &Self) -> bool {
            use $crate::view::identity::{Operator, note};
            let (key, is_users) = (|$this: &Self| $key, |$this: &Self| $is_users);
            let result = key(self) $symbol key(other);
            if (is_users(self) || is_users(other)) && key(self) != key(other) {
                note(std::panic::Location::caller(), Operator::$name, result);
            }
            result
        }
    };
}

pub(super) use {equality, operator, order};
