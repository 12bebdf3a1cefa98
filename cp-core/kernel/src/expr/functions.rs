//! The functions that make expressions and conditions.

use super::Comparison;
use super::{Condition, Expr, Function, Logic, Operand, Shape, exprs};
use crate::domain::Domain;
use crate::view::Arguments;

fn compare(a: Expr, b: Expr, comparison: Comparison) -> Condition {
    let difference = a - b;
    without_abs(&difference, comparison)
        .unwrap_or_else(|| Condition::new(Shape::Compare(difference, comparison)))
}

/// `abs(e) != c` and `abs(e) <= c` as two comparisons of `e`, which need no helpers and prune more.
fn without_abs(difference: &Expr, comparison: Comparison) -> Option<Condition> {
    let [(sign @ (1 | -1), Operand::Function(node))] = &difference.terms[..] else { return None };
    let Ok(Function::Abs(inner)) = &node.operation else { return None };
    let limit = difference.constant.checked_mul((-sign).into()).filter(|&limit| limit >= 0)?;
    let is_split = comparison == Comparison::NotEqual || (comparison, *sign) == (Comparison::AtMost, 1);
    let is_linear = inner.terms.iter().all(|term| matches!(term.1, Operand::Variable(_)));
    let half = |side: Expr| Condition::new(Shape::Compare(side - limit, comparison));
    (is_split && is_linear).then(|| all([half(inner.clone()), half(-inner.clone())]))
}

/// `a == b`.
#[track_caller]
pub fn eq(a: impl Into<Expr>, b: impl Into<Expr>) -> Condition {
    let _arguments = Arguments::of_caller();
    compare(a.into(), b.into(), Comparison::Equal)
}

/// `a != b`.
#[track_caller]
pub fn ne(a: impl Into<Expr>, b: impl Into<Expr>) -> Condition {
    let _arguments = Arguments::of_caller();
    compare(a.into(), b.into(), Comparison::NotEqual)
}

/// `a <= b`.
#[track_caller]
pub fn le(a: impl Into<Expr>, b: impl Into<Expr>) -> Condition {
    let _arguments = Arguments::of_caller();
    compare(a.into(), b.into(), Comparison::AtMost)
}

/// `a < b`.
#[track_caller]
pub fn lt(a: impl Into<Expr>, b: impl Into<Expr>) -> Condition {
    let _arguments = Arguments::of_caller();
    le(a.into() + 1, b.into())
}

/// `a >= b`.
#[track_caller]
pub fn ge(a: impl Into<Expr>, b: impl Into<Expr>) -> Condition {
    le(b, a)
}

/// `a > b`.
#[track_caller]
pub fn gt(a: impl Into<Expr>, b: impl Into<Expr>) -> Condition {
    lt(b, a)
}

/// The value is one of a set.
pub fn is_in(value: impl Into<Expr>, set: impl Into<Domain>) -> Condition {
    Condition::logic(Logic::In(value.into(), set.into()))
}

/// Every condition holds; true of none.
#[track_caller]
pub fn all(conditions: impl IntoIterator<Item: Into<Condition>>) -> Condition {
    let _arguments = Arguments::of_caller();
    let list = conditions.into_iter().map(Into::into).collect();
    Condition::flatten(
        list,
        |logic| if let Logic::All(parts) = logic { Some(parts) } else { None },
        Logic::All,
    )
}

/// Some condition holds; false of none.
#[track_caller]
pub fn any(conditions: impl IntoIterator<Item: Into<Condition>>) -> Condition {
    let _arguments = Arguments::of_caller();
    !all(conditions.into_iter().map(|condition| !condition.into()))
}

/// An odd number of the conditions hold.
#[track_caller]
pub fn xor(conditions: impl IntoIterator<Item: Into<Condition>>) -> Condition {
    let _arguments = Arguments::of_caller();
    let list = conditions.into_iter().map(Into::into).collect();
    Condition::flatten(
        list,
        |logic| if let Logic::Odd(parts) = logic { Some(parts) } else { None },
        Logic::Odd,
    )
}

/// If `a` holds, so does `b`.
#[track_caller]
pub fn implies(a: impl Into<Condition>, b: impl Into<Condition>) -> Condition {
    let _arguments = Arguments::of_caller();
    any([!a.into(), b.into()])
}

/// Both hold, or neither.
#[track_caller]
pub fn iff(a: impl Into<Condition>, b: impl Into<Condition>) -> Condition {
    let _arguments = Arguments::of_caller();
    !Condition::logic(Logic::Odd(vec![a.into(), b.into()].into()))
}

/// The sum; 0 of nothing.
#[track_caller]
pub fn sum(list: impl IntoIterator<Item: Into<Expr>>) -> Expr {
    let _arguments = Arguments::of_caller();
    list.into_iter().fold(Expr::default(), |total, expr| total.plus(expr.into()))
}

/// The number of conditions that hold.
#[track_caller]
pub fn count(conditions: impl IntoIterator<Item: Into<Condition>>) -> Expr {
    let _arguments = Arguments::of_caller();
    sum(conditions.into_iter().map(Into::<Condition>::into))
}

/// The greatest of a list, which must not be empty.
pub fn max(list: impl IntoIterator<Item: Into<Expr>>) -> Expr {
    greatest(exprs(list))
}

/// The least of a list, which must not be empty.
pub fn min(list: impl IntoIterator<Item: Into<Expr>>) -> Expr {
    -max(list.into_iter().map(|expr| -expr.into()))
}

fn greatest(list: Vec<Expr>) -> Expr {
    match list.iter().try_fold(i128::MIN, |best, expr| Some(best.max(expr.as_constant()?))) {
        _ if list.is_empty() => Expr::invalid("an empty list has no minimum or maximum"),
        Some(constant) => constant.into(),
        None => Expr::greatest(list),
    }
}

/// The absolute value.
pub fn abs(value: impl Into<Expr>) -> Expr {
    let value = value.into();
    value
        .as_constant()
        .map_or_else(|| Expr::apply(Function::Abs(value)), |constant| Expr::checked(constant.checked_abs()))
}

/// `base` to the power of `exponent`. `pow(0, 0)` is 1, and a negative exponent is undefined.
pub fn pow(base: impl Into<Expr>, exponent: impl Into<Expr>) -> Expr {
    let (base, exponent) = (base.into(), exponent.into());
    match (base.as_constant(), exponent.as_constant()) {
        (_, Some(exponent @ ..0)) => Expr::invalid(format!("the exponent {exponent} is negative")),
        // Beyond 128 only the exponent's parity can matter.
        (Some(base), Some(exponent)) => {
            Expr::checked(base.checked_pow(exponent.min(128 + exponent % 2) as u32))
        }
        _ => Expr::apply(Function::Power(base, exponent)),
    }
}

/// `then` where the condition holds, and `otherwise` elsewhere. Only the one that is chosen needs to be defined.
#[track_caller]
pub fn if_then_else(
    condition: impl Into<Condition>,
    then: impl Into<Expr>,
    otherwise: impl Into<Expr>,
) -> Expr {
    let _arguments = Arguments::of_caller();
    Expr::apply(Function::Choice(condition.into(), then.into(), otherwise.into()))
}

/// `list[index]`, from 0. It is undefined where the index is out of range.
pub fn element(list: impl IntoIterator<Item: Into<Expr>>, index: impl Into<Expr>) -> Expr {
    let cells = exprs(list);
    subscript(vec![cells.len()], cells, vec![index.into()])
}

/// A cell of an array of the given shape, whose cells are listed by rows.
/// It is undefined where any index is out of the range of its own dimension.
pub fn element_at(
    shape: &[usize],
    cells: impl IntoIterator<Item: Into<Expr>>,
    indices: impl IntoIterator<Item: Into<Expr>>,
) -> Expr {
    subscript(shape.to_vec(), exprs(cells), exprs(indices))
}

fn subscript(shape: Vec<usize>, cells: Vec<Expr>, indices: Vec<Expr>) -> Expr {
    if shape.iter().try_fold(1_usize, |count, &size| count.checked_mul(size)) != Some(cells.len())
        || shape.len() != indices.len()
    {
        return Expr::invalid(format!(
            "{} cells and {} indices do not fit the shape {shape:?}",
            cells.len(),
            indices.len()
        ));
    }
    for (&size, index) in shape.iter().zip(&indices) {
        if let Some(index) = index.as_constant().filter(|&index| index < 0 || index >= size as i128) {
            return Expr::invalid(format!("the subscript {index} is out of range for a length of {size}"));
        }
    }
    Expr::apply(Function::Element(cells, shape.into_iter().zip(indices).collect()))
}
