//! Plain Rust that reaches variables must not pass off a comparison of handles as its value.
//!
//! The macro reports the comparisons that the text shows. These checks cover code that is out of its sight, by
//! counting the comparisons that it makes. As in `probe`, method lookup picks the check for the type at hand, and
//! goes on to one that does nothing for others.

use super::{Affine, BoolVar, Comparisons, Fault, IntVar, number::for_each_integer};

/// The value of such code.
pub struct Made<'a, T>(pub &'a T);

/// The kinds of value that may be the outcome of comparing handles. An `Expr` or a `Condition` is taken to be meant,
/// and so is a list of handles, which may have been sorted or rid of duplicates.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Truth,
    /// It may be looked up in a map whose keys are handles.
    Number,
    /// It may be looked up by `==` too.
    Handle,
}

impl Kind {
    /// A fault if such a value may rest on the comparisons since `before`.
    pub(super) fn vet(self, before: Comparisons) -> Result<(), Fault> {
        let now = Comparisons::so_far();
        let (has_equated, has_looked_up) =
            (now.for_equality != before.for_equality, now.for_lookup != before.for_lookup);
        let is_mistaken = match self {
            Self::Truth => has_equated || has_looked_up,
            // A hash map tests keys whose hashes collide for equality.
            Self::Number => has_equated && !has_looked_up,
            Self::Handle => false,
        };
        if is_mistaken || now.for_order != before.for_order { Err(compared()) } else { Ok(()) }
    }
}

/// Whether the code since `before` has ordered handles, other than to rid a list of its duplicates.
pub fn has_ranked(before: Comparisons) -> bool {
    let now = Comparisons::so_far();
    now.for_order != before.for_order && now.for_equality == before.for_equality
}

pub trait Outcome {
    const KIND: Kind;
}

macro_rules! impl_outcome {
    ($kind:ident: $($outcome:ty),*) => {$(
        impl Outcome for $outcome {
            const KIND: Kind = Kind::$kind;
        }
    )*};
    ($($data:ty),*) => { impl_outcome!(Number: $($data),*); };
}
for_each_integer!(impl_outcome);
impl_outcome!(Truth: bool, Vec<bool>, std::cmp::Ordering);
impl_outcome!(Handle: IntVar, BoolVar, Affine);

impl<T: Outcome> Outcome for &T {
    const KIND: Kind = T::KIND;
}

impl<T: Outcome> Outcome for Option<T> {
    const KIND: Kind = T::KIND;
}

fn compared() -> Fault {
    Fault::invalid(
        "Rust code here compared the variables' handles, not their values; write `a < b`, `max(a, b)` or \
         `count(… for …)` in the model, or let the code return an `Expr` or a `Condition`"
            .to_owned(),
    )
}

pub mod fallbacks {
    use super::{Comparisons, Fault, Kind, Made, Outcome, compared};

    pub trait OfOutcome {
        fn vet(self, before: Comparisons, has_key: bool) -> Result<(), Fault>;

        /// For a part of a value whose making may have ordered handles.
        fn vet_position(self, has_ordered: bool) -> Result<(), Fault>;
    }

    impl<T: Outcome> OfOutcome for Made<'_, T> {
        fn vet(self, before: Comparisons, has_key: bool) -> Result<(), Fault> {
            if has_key && T::KIND == Kind::Truth { Kind::Number } else { T::KIND }.vet(before)
        }

        fn vet_position(self, has_ordered: bool) -> Result<(), Fault> {
            if has_ordered && T::KIND == Kind::Handle { Err(compared()) } else { Ok(()) }
        }
    }

    pub trait Harmless: Sized {
        fn vet(self, _: Comparisons, _: bool) -> Result<(), Fault> {
            Ok(())
        }

        fn vet_position(self, _: bool) -> Result<(), Fault> {
            Ok(())
        }
    }

    impl<T> Harmless for &Made<'_, T> {}
}
