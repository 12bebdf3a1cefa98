//! Enums and sets: the operators that they have, and the type of what mixes them with other values.

use super::{Checker, want::Want};
use crate::{
    source::Source,
    tree::{Arithmetic, Comparison, Expr, Operator, Scalar, Type},
};

impl Checker<'_> {
    /// The type of an operation, if an enum or a set takes part in it as such.
    pub(super) fn special_binary(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        tokens: &Source,
    ) -> Option<Type> {
        let has = |ty: Type| left.ty == ty || right.ty == ty;
        let is_equality = matches!(operator, Operator::Compare(Comparison::Equal | Comparison::NotEqual));
        let is_bitwise = operator == Operator::Bits && ["&", "|"].contains(&tokens.to_string().as_str());
        let (a, b) = (&left.source, &right.source);
        Some(match operator {
            _ if has(Type::Invalid) && (has(Type::ENUM) || has(Type::SET)) => Type::Invalid,
            Operator::In if right.ty == Type::SET => self.operands(&[left], Want::Integer, Type::BOOLEAN),
            Operator::In if left.ty == Type::ENUM => self.operands(&[right], Want::Variants, Type::BOOLEAN),
            _ if is_equality && has(Type::SET) => self.operands(&[left, right], Want::Members, Type::BOOLEAN),
            _ if is_equality && has(Type::ENUM) => {
                self.operands(&[left, right], Want::Variant, Type::BOOLEAN)
            }
            _ if has(Type::SET) && (is_bitwise || operator == Operator::Arithmetic(Arithmetic::Subtract)) => {
                self.operands(&[left, right], Want::Members, Type::SET)
            }
            Operator::Compare(comparison) if has(Type::SET) => {
                let (a, b) = if matches!(comparison, Comparison::Less | Comparison::LessEqual) {
                    (a, b)
                } else {
                    (b, a)
                };
                let help = format!("write `subset({a}, {b})`, or compare sizes with `card(…)`");
                self.report.error(tokens.advise(format!("`{tokens}` does not apply to sets"), help));
                Type::Invalid
            }
            Operator::Compare(_) | Operator::Arithmetic(_) if has(Type::ENUM) => {
                let variable = if left.ty == Type::ENUM { a } else { b };
                let help = format!(
                    "write `{variable} in […]`, or give each variant a number with `match {variable} {{ … }}`"
                );
                self.report.error(tokens.advise(format!("`{tokens}` does not apply to an enum"), help));
                Type::Invalid
            }
            Operator::Arithmetic(_) | Operator::Xor if left.ty == Type::SET && right.ty == Type::SET => {
                let help = format!("sets have `{a} | {b}`, `{a} & {b}` and `{a} - {b}`");
                self.report.error(tokens.advise(format!("`{tokens}` does not apply to sets"), help));
                Type::Invalid
            }
            _ => return None,
        })
    }

    /// The type of an `if` or a `match`, if one of its values is an enum or a set, or a list of such.
    pub(super) fn special_choice(&mut self, values: &[&Expr], on_data: bool) -> Option<Type> {
        let special = values.iter().find(|value| value.ty.special().is_some())?;
        Some(match special.ty {
            Type::ENUM => self.operands(values, Want::Variant, Type::ENUM),
            Type::SET if on_data => self.operands(values, Want::Members, Type::SET),
            Type::TASK if on_data => self.operands(values, Want::Task, Type::TASK),
            ty @ (Type::TOURS | Type::STOP | Type::VEHICLE)
                if on_data && values.iter().all(|value| value.ty == ty) =>
            {
                ty
            }
            Type::List(scalar, _) if on_data => self.operands(values, Want::Cell, Type::list(scalar, 1)),
            _ => {
                let message = format!(
                    "a condition on variables cannot choose `{}`, which is no single number or variant",
                    special.source
                );
                self.report.error(
                    special.source.advise(message, "state the constraint once for each case, under `if`"),
                );
                Type::Invalid
            }
        })
    }
}

/// What the items of a list are, if some are enums or sets. Values that only Rust knows are taken to fit in.
pub fn special_items(items: &[&Expr]) -> Option<Scalar> {
    let special = items.iter().find_map(|item| item.ty.special())?;
    let fits = |item: &&Expr| item.ty.special().map_or(item.is_open(), |scalar| scalar == special);
    Some(if items.iter().all(fits) { special } else { Scalar::Mixed })
}

/// The error for a value that is not of the sort that its context needs.
pub fn wrong_sort(expr: &Expr, want: Want) -> Option<syn::Error> {
    let (text, ty) = (&expr.source, expr.ty);
    let is_number = !expr.is_open()
        && matches!(ty, Type::Number | Type::Truth | Type::Scalar(_))
        && ty.special().is_none();
    let (expected, help) = match (want, ty.special()) {
        (Want::Task | Want::Tasks | Want::Routes, _) if ty == Type::Opaque => return None,
        (Want::Task, _) if ty == Type::TASK => return None,
        (Want::Routes, _) if ty == Type::ROUTES => return None,
        // Rust code may give the items, and a list may be empty.
        (Want::Tasks, Some(Scalar::Task) | None)
            if ty.is_list() && (ty.special().is_some() || expr.is_open()) =>
        {
            return None;
        }
        (Want::Task, _) => ("a task", "declare one as in `var bake: task(30) in 0..=100;`".to_owned()),
        (Want::Tasks, _) => {
            ("a list of tasks", "declare them as in `var step[n]: task(30) in 0..=100;`".to_owned())
        }
        (Want::Routes, _) => {
            ("routes", "declare them as in `var tours: routes(vehicles, places);`".to_owned())
        }
        (
            Want::Integer | Want::Integers | Want::Items | Want::Columns | Want::Boolean | Want::Booleans,
            Some(Scalar::Task),
        ) => {
            let expected =
                if matches!(want, Want::Boolean | Want::Booleans) { "a condition" } else { "integers" };
            (expected, "a task has `.start`, `.end`, `.duration` and `.present`; a machine is `disjunctive_tasks(tasks)`".to_owned())
        }
        (
            Want::Integer | Want::Integers | Want::Items | Want::Columns | Want::Boolean | Want::Booleans,
            Some(Scalar::Routes),
        ) => (
            "integers or conditions",
            "write `route_length(routes, distances)` or `vehicle_of(routes, place)`".to_owned(),
        ),
        (
            Want::Integer | Want::Integers | Want::Items | Want::Columns | Want::Boolean | Want::Booleans,
            Some(scalar),
        ) if let Some(advice) = scalar.fleet_advice() => (
            if matches!(want, Want::Boolean | Want::Booleans) { "a condition" } else { "integers" },
            advice.to_owned(),
        ),
        (Want::Variant, _) if ty == Type::ENUM || expr.is_open() && !ty.is_list() => return None,
        (Want::Variant, _) => ("a variant of the enum", "name one, as in `Shift::Off`".to_owned()),
        (Want::Variants, _) if ty.is_data() && !is_number => return None,
        (Want::Variants, _) if ty.is_data() => {
            ("a list of variants", "name them, as in `[Shift::Off, Shift::Late]`".to_owned())
        }
        (Want::Members, _) if ty == Type::SET || ty == Type::Opaque || ty.is_data() && !is_number => {
            return None;
        }
        (Want::Members, _) if ty.is_data() => ("a set", format!("write `[{text}]`")),
        (Want::Members, _) => {
            ("a set", "a set is a set variable, or a Rust collection of integers".to_owned())
        }
        (Want::Items | Want::Columns, Some(Scalar::Enum)) | (Want::Columns, Some(Scalar::Mixed)) => {
            return None;
        }
        (Want::Items, Some(Scalar::Mixed)) => {
            ("items of one type", "only `table`, `forbidden` and `branch` take a mixed list".to_owned())
        }
        (Want::Boolean | Want::Booleans, Some(Scalar::Enum)) => {
            ("a condition", "compare it with a variant, by `==` or `in`".to_owned())
        }
        (Want::Boolean | Want::Booleans, Some(_)) => {
            ("a condition", "write `x in s`, `card(s) > 0` or `subset(s, t)`".to_owned())
        }
        (Want::Integer | Want::Integers, Some(Scalar::Enum | Scalar::Mixed)) => (
            "integers",
            "give each variant a number, with `match` or a list of data that it subscripts".to_owned(),
        ),
        (Want::Integer | Want::Integers | Want::Items | Want::Columns, Some(_)) => {
            ("integers", "`card(s)` is the size of a set, and `x in s` tests for a member".to_owned())
        }
        _ => return None,
    };
    let expected = if want == Want::Integer { "an integer" } else { expected };
    Some(text.advise(format!("expected {expected}, but `{text}` is {}", expr.describe()), help))
}
