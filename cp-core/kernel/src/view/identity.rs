//! Telling when Rust has compared two handles where their values were meant.
//!
//! Handles are ordered, so that they sort and serve as keys. That makes `x < y` a `bool`, and a `bool` is a
//! condition. So each comparison notes its place in the source, and a `bool` that becomes part of a model is
//! refused if the last comparison is written in the arguments of the call that takes it. A comparison that
//! stands before the call, or inside a sort or a map, is the program's own business. So is one of references,
//! which has no place in the program: `post(a < b)` on them looks just like `if a < b { post(true) }`.

use std::cell::{Cell, RefCell};
use std::panic::Location;

type Place = &'static Location<'static>;

/// A `Location` has no end, so arguments are taken to span at most so many further lines: those of a
/// formatted call with a short list in it.
const ARGUMENT_LINES: u32 = 6;

/// An operator and its method, which is also the function that compares values.
type Operator = &'static (&'static str, &'static str);

/// A comparison of two different handles.
#[derive(Clone, Copy)]
struct Note {
    place: Place,
    operator: Operator,
    result: bool,
    /// Whether a call of the builder has started since.
    is_claimed: bool,
}

/// How often this thread has told handles apart: by `==` or `!=`, by an operator of order, by `cmp`, by hashing,
/// and by an operator that is written in the watched file.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Comparisons([u64; 5]);

thread_local! {
    static COUNTS: [Cell<u64>; 5] = const { [const { Cell::new(0) }; 5] };
    static WATCHED: Cell<&'static str> = const { Cell::new("") };
    static LAST: Cell<Option<Note>> = const { Cell::new(None) };
    /// The innermost [`Arguments`] that is alive.
    static CALL: Cell<Option<Place>> = const { Cell::new(None) };
    /// The calls that have taken a `bool` with no comparison in their arguments.
    static INNOCENT: RefCell<Vec<Place>> = const { RefCell::new(Vec::new()) };
}

impl Comparisons {
    /// Those so far. From now on this source file is the watched one.
    pub fn watch(file: &'static str) -> Self {
        WATCHED.set(file);
        Self(COUNTS.with(|counts| counts.each_ref().map(Cell::get)))
    }

    /// For each kind, whether there have been more.
    pub fn made_since(self) -> [bool; 5] {
        COUNTS.with(|counts| std::array::from_fn(|kind| counts[kind].get() != self.0[kind]))
    }
}

/// Out of line, because the engine's own handles never come here.
#[inline(never)]
pub(super) fn note(place: Place, operator: Operator, result: bool) {
    COUNTS.with(|[equality, order, three_way, _, own]| {
        let count = match operator.1 {
            "eq" | "ne" => equality,
            "cmp" => three_way,
            _ => order,
        };
        count.update(|count| count + 1);
        own.update(|own| own + u64::from(operator.1 != "cmp" && place.file() == WATCHED.get()));
    });
    LAST.set(Some(Note { place, operator, result, is_claimed: false }));
}

#[inline(never)]
pub(super) fn note_hash() {
    COUNTS.with(|[.., hash, _]| hash.update(|count| count + 1));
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
            (!is_on_its_line || self.operator.1 == "eq")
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
        let (symbol, function) = if self.operator.1 == "cmp" { ("<", "lt") } else { *self.operator };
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
    let Some(last) = LAST.get().filter(|last| last.follows(call) || CALL.get().is_none()) else {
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
            $crate::view::identity::operator!(eq ==, |$this| $key, $is_users);
            $crate::view::identity::operator!(ne !=, |$this| $key, $is_users);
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

            $crate::view::identity::operator!(lt <, |$this| $key, $is_users);
            $crate::view::identity::operator!(le <=, |$this| $key, $is_users);
            $crate::view::identity::operator!(gt >, |$this| $key, $is_users);
            $crate::view::identity::operator!(ge >=, |$this| $key, $is_users);
        }

        impl Ord for $handle {
            #[track_caller]
            #[inline(always)]
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                let (key, is_users) = (|$this: &Self| $key, |$this: &Self| $is_users);
                let order = key(self).cmp(&key(other));
                if (is_users(self) || is_users(other)) && order.is_ne() {
                    $crate::view::identity::note(std::panic::Location::caller(), &("<", "cmp"), order.is_lt());
                }
                order
            }

            // The provided methods would hide their caller's place.
            #[track_caller]
            #[inline(always)]
            fn max(self, other: Self) -> Self { if other < self { self } else { other } }

            #[track_caller]
            #[inline(always)]
            fn min(self, other: Self) -> Self { if other < self { other } else { self } }
        }
    };
}

/// One operator. A handle against itself gives the same answer as its value would, so that is not noted.
macro_rules! operator {
    ($method:ident $symbol:tt, |$this:ident| $key:expr, $is_users:expr) => {
        #[track_caller]
        #[inline(always)]
        fn $method(&self, other: &Self) -> bool {
            let (key, is_users) = (|$this: &Self| $key, |$this: &Self| $is_users);
            let result = key(self) $symbol key(other);
            if (is_users(self) || is_users(other)) && key(self) != key(other) {
                let operator = &(stringify!($symbol), stringify!($method));
                $crate::view::identity::note(std::panic::Location::caller(), operator, result);
            }
            result
        }
    };
}

pub(super) use {equality, operator, order};
