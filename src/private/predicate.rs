//! Calls of predicates. A predicate is a Rust function that returns its body, to be run where it is used.

use super::{Condition, Context, Fault, Logical, Made, vetting::Watch};

pub trait Body: FnOnce(&mut Context<'_>) -> Result<(), Fault> {}

impl<F: FnOnce(&mut Context<'_>) -> Result<(), Fault>> Body for F {}

/// A predicate with its arguments. `HELPERS` if its own text declares variables.
#[must_use = "a predicate has an effect only inside `model!`"]
pub struct Predicate<F, const HELPERS: bool>(F);

pub fn predicate<F, const HELPERS: bool>(body: F) -> Predicate<F, HELPERS>
where
    F: FnOnce(&mut Context<'_>) -> Result<(), Fault>,
{
    Predicate(body)
}

/// A predicate needs no vetting. This is also what the compiler settles on for the result of
/// an unknown function, without further errors.
impl<F, const HELPERS: bool> Made<'_, Predicate<F, HELPERS>> {
    pub fn vet(self, _: Watch) -> Result<(), Fault> {
        Ok(())
    }
}

/// Whether a predicate has helper variables, as a type.
pub struct Helpers<const ANY: bool>;

#[diagnostic::on_unimplemented(
    message = "this predicate declares helper variables, so it cannot be negated, compared or counted",
    label = "used where it may have to be false",
    note = "require it, alone, under `||` or on the right of `=>`; or define its helpers with `let`"
)]
pub trait Negatable {}

#[diagnostic::do_not_recommend]
impl Negatable for Helpers<false> {}

/// The result of a call. Anything but a predicate falls back to [`Plain`].
pub struct Returned<T>(pub T);

impl<F: Body, const HELPERS: bool> Returned<Predicate<F, HELPERS>> {
    /// Posts each statement on its own, under its own place.
    pub fn require(self, context: &mut Context<'_>) -> Result<(), Fault> {
        context.inline(Box::new(self.0.0))
    }

    pub fn run(self, context: &mut Context<'_>) -> Result<(), Fault> {
        self.require(context)
    }

    pub fn positive(self, context: &mut Context<'_>) -> Result<Condition, Fault> {
        context.collect(Box::new(self.0.0), true)
    }

    pub fn negatable(self, context: &mut Context<'_>) -> Result<Condition, Fault>
    where
        Helpers<HELPERS>: Negatable,
    {
        context.collect(Box::new(self.0.0), false)
    }
}

/// The value of a statement: a condition to post, or the `()` of plain Rust that has had its effect.
#[diagnostic::on_unimplemented(
    message = "expected a condition, but found `{Self}`",
    label = "not a condition",
    note = "compare it with something, as in `x != 0`, or run it for its effect alone with `let _ = …;`"
)]
pub trait Stated {
    fn state(&self, context: &mut Context<'_>);
}

#[diagnostic::do_not_recommend]
impl Stated for () {
    fn state(&self, _: &mut Context<'_>) {}
}

#[diagnostic::do_not_recommend]
impl<T: Logical> Stated for T {
    fn state(&self, context: &mut Context<'_>) {
        context.post(self.condition());
    }
}

pub trait Plain<T>: Sized {
    fn positive(self, context: &mut Context<'_>) -> Result<T, Fault>;

    fn negatable(self, context: &mut Context<'_>) -> Result<T, Fault> {
        self.positive(context)
    }

    fn require(self, context: &mut Context<'_>) -> Result<(), Fault>
    where
        T: Logical,
    {
        let condition = self.positive(context)?.condition();
        context.post(condition);
        Ok(())
    }

    fn run(self, context: &mut Context<'_>) -> Result<(), Fault>
    where
        T: Stated,
    {
        self.positive(context)?.state(context);
        Ok(())
    }
}

impl<T> Plain<T> for Returned<T> {
    fn positive(self, _: &mut Context<'_>) -> Result<T, Fault> {
        Ok(self.0)
    }
}
