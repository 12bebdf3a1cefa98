//! Plain Rust that reaches variables must not pass off a comparison of handles as its value.
//!
//! The macro reports the comparisons that the text shows. These checks cover code that is out of its sight, by
//! counting the comparisons that it makes. As in `probe`, method lookup picks the check for the type at hand, and
//! goes on to one that does nothing for others.
//!
//! Which operators a library uses to sort or to look up a key is its own affair. So an error rests on a comparison
//! that is written in the model's own file, or on there being any at all; the rest is a warning at most.

use std::{collections::BTreeSet, io::Write, panic::Location, sync::Mutex};

use super::{Affine, BoolVar, Comparisons, Fault, IntVar, number::for_each_integer};

/// What the model does with the value of such code, as the macro's `Usage` has it.
#[derive(PartialEq)]
pub enum Usage {
    Stated,
    Named,
    Selecting,
}

pub struct Code {
    usage: Usage,
    /// The most variables that it hands to one call, if one of them is single and so may be a key.
    keys: usize,
    place: (&'static str, usize, &'static str),
}

impl Code {
    #[track_caller]
    pub const fn new(usage: Usage, keys: usize, line: usize, text: &'static str) -> Self {
        Self { usage, keys, place: (Location::caller().file(), line, text) }
    }

    pub fn watch(&'static self) -> Watch {
        Watch(self, Comparisons::watch(self.place.0))
    }
}

/// The value of such code.
pub struct Made<'a, T>(pub &'a T);

/// The kinds of value that may be the outcome of comparing handles. An `Expr` or a `Condition` is taken to be meant.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Truth,
    Number,
    Handle,
    List,
}

/// Code that has begun to run, and the comparisons before it.
pub struct Watch(&'static Code, Comparisons);

const ADVICE: &str = "compared the variables' handles, not their values; write `a < b`, `max(a, b)` or \
    `count(… for …)` in the model, or let the code return an `Expr` or a `Condition`; if it is meant to ask which \
    variables they are, put `#[allow(identity)]` before the statement";

impl Watch {
    pub(super) fn vet(self, kind: Kind) -> Result<(), Fault> {
        static WARNED: Mutex<BTreeSet<(&str, usize, &str)>> = Mutex::new(BTreeSet::new());
        let Code { usage, keys, place } = self.0;
        let [equality, order, three_way, hash, own] = self.1.made_since();
        let is_required = kind == Kind::Truth && *usage == Usage::Stated && *keys == 0;
        let is_suspect = match kind {
            _ if is_required => equality || order || three_way || hash,
            Kind::Truth | Kind::Number => own || (equality || order) && !three_way && !hash,
            Kind::Handle => order || three_way && *keys == 0,
            // A list may be sorted to rid it of duplicates.
            Kind::List => order && !equality,
        };
        let is_mistaken =
            own && kind != Kind::List && (*usage == Usage::Stated || *usage == Usage::Named && order);
        if is_suspect && (is_mistaken || is_required) {
            return Err(Fault::invalid(format!("Rust code here {ADVICE}")));
        }
        if is_suspect && WARNED.lock().is_ok_and(|mut warned| warned.insert(*place)) {
            _ = writeln!(std::io::stderr(), "warning: {}:{}: `{}` {ADVICE}", place.0, place.1, place.2);
        }
        Ok(())
    }

    pub fn vet_list(self) -> Result<(), Fault> {
        self.vet(Kind::List)
    }
}

pub trait Outcome {
    const KIND: Kind;
}

macro_rules! impl_outcome {
    ($kind:ident: $($outcome:ty),*) => { $(impl Outcome for $outcome { const KIND: Kind = Kind::$kind; })* };
    ($($data:ty),*) => { impl_outcome!(Number: $($data),*); };
}
for_each_integer!(impl_outcome);
impl_outcome!(Truth: bool, Vec<bool>, std::cmp::Ordering);
impl_outcome!(Handle: IntVar, BoolVar, Affine);
impl_outcome!(List: Vec<IntVar>, Vec<BoolVar>, Vec<Affine>);

impl<T: Outcome> Outcome for &T {
    const KIND: Kind = T::KIND;
}

impl<T: Outcome> Outcome for Option<T> {
    const KIND: Kind = T::KIND;
}

pub trait OfOutcome {
    fn vet(self, watch: Watch) -> Result<(), Fault>;
}

impl<T: Outcome> OfOutcome for Made<'_, T> {
    fn vet(self, watch: Watch) -> Result<(), Fault> {
        watch.vet(T::KIND)
    }
}

pub trait Harmless: Sized {
    fn vet(self, _: Watch) -> Result<(), Fault> {
        Ok(())
    }
}

impl<T> Harmless for &Made<'_, T> {}
