//! Variables whose values are the variants of an enum.

use std::{borrow::Borrow, fmt, hash::Hash, marker::PhantomData};

use super::{Assignment, Builder, Condition, Error, Expr, eq, is_in, regular};
use crate::domain::Domain;
use crate::view::{IntVar, View, sealed::Shape};

/// An enum without fields, whose variants a variable can take. Write `#[derive(arcwise::Value)]`.
///
/// To the engine a variant is its position in the declaration, from 0, whatever its discriminant.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a variable",
    label = "not an enum that derives `arcwise::Value`",
    note = "put `#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]` before the enum"
)]
pub trait Value: Copy + fmt::Debug + Ord + Hash + Send + Sync + 'static {
    /// Every variant, in the order of the declaration.
    const VARIANTS: &'static [Self];
    /// Their names.
    const NAMES: &'static [&'static str];

    /// Where this is in [`VARIANTS`](Self::VARIANTS).
    fn position(self) -> usize;
}

/// A variable of one model that takes the variants of `E`. As a [`View`] or an [`Expr`] it is the variant's position.
#[derive(Clone, Copy, Debug)]
pub struct EnumVar<E>(IntVar, PhantomData<E>);

fn positions<E: Value>(variants: impl IntoIterator<Item: Borrow<E>>) -> Domain {
    variants.into_iter().map(|variant| E::position(*variant.borrow()) as i64).collect()
}

impl<E> EnumVar<E> {
    #[doc(hidden)]
    pub fn position(&self) -> IntVar {
        self.0
    }
}

impl<E: Value> EnumVar<E> {
    /// The condition that it is this variant.
    pub fn is(self, variant: E) -> Condition {
        eq(self.0, variant.position())
    }

    /// The condition that it is one of these variants.
    pub fn is_in(self, variants: impl IntoIterator<Item: Borrow<E>>) -> Condition {
        is_in(self.0, positions::<E>(variants))
    }

    /// The variants at these positions, such as those that a search found possible for this variable.
    pub fn variants(self, positions: &Domain) -> Vec<E> {
        E::VARIANTS.iter().copied().filter(|variant| positions.contains(variant.position() as i64)).collect()
    }

    /// The list matches a [pattern](super::Automaton::from_pattern) that names variants, as in `"Off* Night{2}"`.
    pub fn regular(list: impl IntoIterator<Item: Borrow<Self>>, pattern: &str) -> Condition {
        regular_by_names(list.into_iter().map(|var| var.borrow().0.into()).collect(), pattern, E::NAMES)
    }
}

/// `regular`, where the pattern may have a name in the place of its position.
#[doc(hidden)]
pub fn regular_by_names(list: Vec<Expr>, pattern: &str, names: &[&str]) -> Condition {
    let is_in_name = |symbol: char| symbol.is_alphanumeric() || symbol == '_' || symbol == ':';
    let (mut numbered, mut rest) = (String::new(), pattern);
    while let Some(start) = rest.find(|symbol: char| symbol.is_alphabetic() || symbol == '_') {
        let end =
            rest[start..].find(|symbol| !is_in_name(symbol)).map_or(rest.len(), |length| start + length);
        let name = rest[start..end].rsplit("::").next().unwrap_or_default();
        let Some(position) = names.iter().position(|&known| known == name) else {
            return Condition::invalid(format!(
                "invalid pattern: `{name}` is none of `{}`",
                names.join("`, `")
            ));
        };
        // With the width of the name, so that a later error has the right column.
        numbered +=
            &format!("{}{position:0width$}", &rest[..start], width = rest[start..end].chars().count());
        rest = &rest[end..];
    }
    regular(list, (numbered + rest).as_str())
}

impl<E: Value> View for EnumVar<E> {}
impl<E: Value> Shape for EnumVar<E> {
    #[inline(always)]
    fn base(self) -> IntVar {
        self.0
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        1
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        0
    }
}

impl<E> From<&EnumVar<E>> for Expr {
    fn from(var: &EnumVar<E>) -> Self {
        var.0.into()
    }
}

impl Assignment<'_> {
    /// The value of an enum variable of this model.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    pub fn variant<E: Value>(&self, var: EnumVar<E>) -> E {
        E::VARIANTS[self.value(var) as usize]
    }
}

impl Builder {
    /// Declares a variable over some variants of an enum, or with [`Value::VARIANTS`] over all.
    ///
    /// ```
    /// use arcwise::{Builder, EnumVar, Value};
    ///
    /// #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Value)]
    /// enum Shift { Off, Early, Late }
    ///
    /// let mut builder = Builder::new();
    /// let duty: EnumVar<Shift> = builder.enum_var(Shift::VARIANTS)?;
    /// builder.post(!duty.is_in([Shift::Off, Shift::Early]))?;
    /// assert_eq!(builder.build(move |found| found.variant(duty)).solve().solution, Some(Shift::Late));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model has too many variables.
    #[track_caller]
    pub fn enum_var<E: Value>(&mut self, variants: impl AsRef<[E]>) -> Result<EnumVar<E>, Error> {
        self.int(positions::<E>(variants.as_ref())).map(|var| self.as_enum_var(var))
    }

    /// Likewise for a variable that is no part of a solution.
    ///
    /// # Errors
    /// As [`enum_var`](Self::enum_var).
    #[track_caller]
    pub fn helper_enum_var<E: Value>(&mut self, variants: impl AsRef<[E]>) -> Result<EnumVar<E>, Error> {
        self.helper_int(positions::<E>(variants.as_ref())).map(|var| self.as_enum_var(var))
    }

    /// `position` is the newest variable, and lies within the positions of `E`. After an error it is the placeholder.
    #[doc(hidden)]
    pub fn as_enum_var<E: Value>(&mut self, position: IntVar) -> EnumVar<E> {
        if position.index() != IntVar::ZERO.index() {
            self.names.add_variants(position.index(), E::NAMES);
        }
        EnumVar(position, PhantomData)
    }
}
