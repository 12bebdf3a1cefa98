//! Sets of integers, as one Boolean for each value that may be a member.

use std::collections::BTreeSet;
use std::ops::{BitAnd, BitOr, Deref, Sub};
use std::sync::Arc;

use super::{Assignment, Builder, Condition, Error, Expr, Shape, all, any, count, element, eq, iff, is_in};
use crate::domain::{Domain, MAX_VALUE};
use crate::view::BoolVar;

/// A set variable of one model. It is a [`SetExpr`] too, and clones share their memory.
#[derive(Clone, Debug)]
pub struct SetVar {
    set: SetExpr,
    /// The members of `set`, as literals.
    literals: Arc<[BoolVar]>,
}

/// A set that depends on variables. A [`SetVar`] and whatever makes a [`Domain`] convert to it, and `& | -` combine it.
#[derive(Clone, Debug)]
#[must_use = "a set does nothing until it is used in a model"]
pub struct SetExpr {
    /// Ascending: each value that is in the set under a condition.
    members: Arc<[(i64, Condition)]>,
    /// The values that are in it for certain, none of which is among the members.
    certain: Domain,
}

impl SetVar {
    /// `members` must ascend.
    fn of(members: &[(i64, BoolVar)]) -> Self {
        let conditions = members.iter().map(|&(value, literal)| (value, literal.into())).collect();
        let literals = members.iter().map(|member| member.1).collect();
        Self { set: SetExpr { members: conditions, certain: Domain::default() }, literals }
    }

    /// Each value that it may hold, ascending, with the Boolean that says whether it does.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (i64, BoolVar)> + '_ {
        self.set.members.iter().map(|member| member.0).zip(self.literals.iter().copied())
    }
}

impl Deref for SetVar {
    type Target = SetExpr;

    fn deref(&self) -> &SetExpr {
        &self.set
    }
}

/// Whether the condition is always true or always false.
fn constant(condition: &Condition) -> Option<bool> {
    match condition.shape {
        Shape::Literal(BoolVar::TRUE) => Some(true),
        Shape::Literal(BoolVar::FALSE) => Some(false),
        _ => None,
    }
}

fn both(a: Condition, b: Condition) -> Condition {
    match (constant(&a), constant(&b)) {
        (Some(true), _) | (_, Some(false)) => b,
        (_, Some(true)) | (Some(false), _) => a,
        _ => a & b,
    }
}

impl SetExpr {
    fn has(&self, value: i64) -> Condition {
        match self.members.binary_search_by_key(&value, |member| member.0) {
            Ok(position) => self.members[position].1.clone(),
            Err(_) => if self.certain.contains(value) { BoolVar::TRUE } else { BoolVar::FALSE }.into(),
        }
    }

    /// The values whose membership of either set is open.
    fn open_values(&self, other: &Self) -> Domain {
        self.members.iter().chain(other.members.iter()).map(|member| member.0).collect()
    }

    /// The set whose open values are joined by `join`, and which otherwise has those of `certain`.
    fn combine(&self, other: &Self, join: fn(Condition, Condition) -> Condition, certain: &Domain) -> Self {
        let open = self.open_values(other);
        let members = open.values().map(|value| (value, join(self.has(value), other.has(value))));
        let members = members.filter(|member| constant(&member.1) != Some(false)).collect();
        Self { members, certain: certain.intersection(&open.complement()) }
    }

    fn intersection(&self, other: &Self) -> Self {
        self.combine(other, both, &self.certain.intersection(&other.certain))
    }

    fn union(&self, other: &Self) -> Self {
        let certain = Domain::from_ranges(self.certain.ranges().chain(other.certain.ranges()));
        self.combine(other, |a, b| !both(!a, !b), &certain)
    }

    fn difference(&self, other: &Self) -> Self {
        self.combine(other, |a, b| both(a, !b), &self.certain.intersection(&other.certain.complement()))
    }

    /// The condition that a number or an expression is a member.
    pub fn contains(&self, value: impl Into<Expr>) -> Condition {
        self.has_expr(value.into())
    }

    fn has_expr(&self, value: Expr) -> Condition {
        if let Some(constant) = value.as_constant() {
            return i64::try_from(constant).map_or(BoolVar::FALSE.into(), |value| self.has(value));
        }
        let (Some(&(first, _)), Some(&(last, _))) = (self.members.first(), self.members.last()) else {
            return is_in(value, &self.certain);
        };
        // One element prunes as much as a case for each member, and is smaller unless most of its cells are gaps.
        let is_member = if last.abs_diff(first) < 2 * self.members.len() as u64 {
            eq(element((first..=last).map(|cell| self.has(cell)), value.clone() - first), 1)
        } else {
            any(self.members.iter().map(|(member, holds)| eq(&value, *member) & holds))
        };
        if self.certain.is_empty() { is_member } else { is_member | is_in(value, &self.certain) }
    }

    /// The number of members.
    pub fn card(&self) -> Expr {
        count(self.members.iter().map(|member| &member.1)) + self.certain.size()
    }

    /// The condition that each member is in `other` too.
    pub fn is_subset(&self, other: impl Into<Self>) -> Condition {
        (self - other).is_empty()
    }

    fn is_empty(&self) -> Condition {
        if self.certain.is_empty() {
            all(self.members.iter().map(|member| !member.1.clone()))
        } else {
            BoolVar::FALSE.into()
        }
    }

    /// The condition that the two have the same members.
    pub fn equals(&self, other: impl Into<Self>) -> Condition {
        self.is_same(&other.into())
    }

    fn is_same(&self, other: &Self) -> Condition {
        let open = self.open_values(other);
        let closed = open.complement();
        if self.certain.intersection(&closed) != other.certain.intersection(&closed) {
            return BoolVar::FALSE.into();
        }
        all(open.values().map(|value| iff(self.has(value), other.has(value))))
    }
}

impl<T: Into<Domain>> From<T> for SetExpr {
    fn from(values: T) -> Self {
        let certain = values.into().intersection(&Domain::interval(-MAX_VALUE, MAX_VALUE));
        Self { members: Arc::new([]), certain }
    }
}

macro_rules! sets {
    ($($set:ty),*) => {$(
        impl From<$set> for SetExpr {
            fn from(set: $set) -> Self {
                SetExpr::clone(&set)
            }
        }
    )*};
}
sets!(SetVar, &SetVar, &SetExpr);

macro_rules! operators {
    ($($set:ty),*) => {$(
        operators!(@ $set: BitAnd bitand intersection, BitOr bitor union, Sub sub difference);
    )*};
    (@ $set:ty: $($operator:ident $method:ident $function:ident),*) => {$(
        impl<T: Into<SetExpr>> $operator<T> for $set {
            type Output = SetExpr;
            fn $method(self, other: T) -> SetExpr {
                self.$function(&other.into())
            }
        }
    )*};
}
operators!(SetVar, &SetVar, SetExpr, &SetExpr);

impl Assignment<'_> {
    /// The value of a set variable of this model.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    pub fn set(&self, set: &SetVar) -> BTreeSet<i64> {
        set.members().filter(|member| self.is_true(member.1)).map(|member| member.0).collect()
    }
}

impl Builder {
    /// Declares a variable that is any subset of `universe`. It takes one Boolean for each value.
    ///
    /// ```
    /// use arcwise::{Builder, expr::eq};
    ///
    /// let mut builder = Builder::new();
    /// let (s, t) = (builder.set(0..3)?, builder.set(0..3)?);
    /// builder.post((&s | &t).equals(0..3) & eq((&s & &t).card(), 0) & t.equals([1]))?;
    /// assert_eq!(builder.build(move |found| found.set(&s)).solve().solution, Some([0, 2].into()));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value lies beyond ±[`MAX_VALUE`], or the model would have too many variables.
    #[track_caller]
    pub fn set(&mut self, universe: impl Into<Domain>) -> Result<SetVar, Error> {
        self.note_caller();
        self.declare_set(&universe.into(), false)
    }

    /// Likewise for a variable that is no part of a solution.
    ///
    /// # Errors
    /// As [`set`](Self::set).
    #[track_caller]
    pub fn helper_set(&mut self, universe: impl Into<Domain>) -> Result<SetVar, Error> {
        self.note_caller();
        self.declare_set(&universe.into(), true)
    }

    #[doc(hidden)]
    pub fn declare_set(&mut self, universe: &Domain, is_helper: bool) -> Result<SetVar, Error> {
        if universe.bounds().is_some_and(|(min, max)| min < -MAX_VALUE || max > MAX_VALUE) {
            return Err(
                self.error(super::ErrorKind::Overflow, "overflow: this set has a value beyond ±(2^62 − 1)")
            );
        }
        self.make_room(usize::try_from(universe.size()).unwrap_or(usize::MAX))?;
        let member = |value| (value, if is_helper { self.helper_bool() } else { self.bool() });
        Ok(SetVar::of(&universe.values().map(member).collect::<Vec<_>>()))
    }
}
