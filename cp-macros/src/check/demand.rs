//! Holds a typed expression against what its context needs.

use super::{Checker, sorts::wrong_sort, want::Want};
use crate::tree::{Arithmetic, Expr, Kind, MAX_VALUE, Operator, Type};

impl Checker<'_> {
    pub(super) fn demand(&mut self, expr: &Expr, want: Want) {
        if expr.ty == Type::Invalid {
            return;
        }
        match mismatch(expr, want) {
            Some(error) => self.report.error(error),
            None if matches!(want, Want::Rust | Want::Datum(_)) => self.pass_to_rust(expr),
            None => self.descend(expr, want),
        }
    }

    /// Checks the parts that inference left open: data, and whatever takes its type from its context.
    fn descend(&mut self, expr: &Expr, want: Want) {
        let boolean = matches!(want, Want::Boolean | Want::Booleans);
        let item_want = match want {
            Want::Booleans => Want::Boolean,
            Want::Rows => Want::Rows,
            Want::Variants => Want::Variant,
            _ => Want::Cell,
        };
        match &expr.kind {
            Kind::Paren(inner) => self.demand(inner, want),
            Kind::List(items) | Kind::Tuple(items) if expr.ty.is_data() || boolean => {
                items.iter().for_each(|item| self.demand_item(item, item_want));
            }
            Kind::Generator(item, _) if expr.ty.is_data() || boolean => self.demand_item(item, item_want),
            Kind::Match(_) if expr.ty == Type::Data => self.pass_to_rust(expr),
            Kind::If(..) | Kind::Match(_)
                if expr.ty.is_data() || expr.ty == Type::Opaque || boolean && !expr.ty.is_boolean() =>
            {
                expr.alternatives().into_iter().for_each(|value| self.demand(value, want));
            }
            _ if !expr.ty.is_data() => {}
            _ if expr.constant.is_some_and(|value| value.unsigned_abs() > MAX_VALUE.unsigned_abs()) => {
                let message =
                    format!("`{}` overflows: the values of a model lie within ±(2^62 − 1)", expr.source);
                self.report.error(expr.source.error(message));
            }
            _ if expr.constant.is_some() => {}
            Kind::Negate(inner) => self.demand(inner, Want::Integer),
            Kind::Not(inner) if expr.ty == Type::Truth => self.demand(inner, Want::Boolean),
            Kind::Range { start, end, .. } => {
                start.iter().chain(end).for_each(|bound| self.demand(bound, Want::Integer));
            }
            Kind::Binary(operator, left, right, _) if expr.ty != Type::Data => {
                let (left_want, right_want) = match operator {
                    Operator::Compare(_) if left.has_float() || right.has_float() => (Want::Rust, Want::Rust),
                    Operator::Compare(_) if expr.compares_rust_values() => {
                        let matches = [left, right].into_iter().filter(|side| side.ty != Type::Data);
                        return matches.for_each(|side| self.demand(side, Want::Rust));
                    }
                    Operator::Arithmetic(_) | Operator::Compare(_) => (Want::Integer, Want::Integer),
                    Operator::In => (Want::Integer, Want::Set),
                    _ => (Want::Boolean, Want::Boolean),
                };
                if let Operator::Arithmetic(arithmetic) = operator {
                    self.check_divisor(*arithmetic, right);
                }
                self.demand(left, left_want);
                self.demand(right, right_want);
            }
            _ => {}
        }
    }

    fn demand_item(&mut self, item: &Expr, want: Want) {
        match want {
            Want::Boolean if item.ty.is_list() => self.demand(item, Want::Booleans),
            Want::Variant if item.ty.is_list() => self.demand(item, Want::Variants),
            Want::Rows if matches!(item.kind, Kind::Wildcard) => {}
            Want::Rows if !item.ty.is_list() => self.demand(item, Want::Cell),
            _ => self.demand(item, want),
        }
    }

    /// Notes which names Rust code sees. What only the model can say keeps the model's rules.
    fn pass_to_rust(&mut self, expr: &Expr) {
        let parts: Vec<&Expr> = match &expr.kind {
            Kind::Name(_, Some(id)) => return self.scope.symbols[*id].used_by_rust = true,
            Kind::Match(_) if expr.ty.is_data() || expr.ty == Type::Opaque => expr.alternatives(),
            _ if !expr.ty.is_data() => return,
            Kind::Binary(Operator::In | Operator::Implies, ..) => return self.descend(expr, Want::Boolean),
            Kind::Generator(inner, _) if inner.is_computed() => return self.demand(inner, Want::Cell),
            Kind::Paren(inner) | Kind::Negate(inner) | Kind::Not(inner) | Kind::Generator(inner, _) => {
                vec![inner]
            }
            Kind::Binary(_, left, right, _) | Kind::If(_, left, right) => vec![left, right],
            Kind::Range { start, end, .. } => start.iter().chain(end).map(|bound| &**bound).collect(),
            Kind::List(items) | Kind::Tuple(items) => items.iter().collect(),
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.demand(part, Want::Rust));
    }
}

fn mismatch(expr: &Expr, want: Want) -> Option<syn::Error> {
    let (text, ty) = (&expr.source, expr.ty);
    let is_single = matches!(ty, Type::Number | Type::Truth | Type::Scalar(_));
    let needs_data = |role: &str, help: &str| {
        let what = if matches!(expr.kind, Kind::Name(..)) && is_single {
            "is a variable"
        } else {
            "depends on variables"
        };
        text.advise(
            format!("`{text}` {what}, but {role} must be Rust data, known when the model is built"),
            help,
        )
    };
    Some(match (want, &expr.kind) {
        (Want::Rust, _) => return None,
        (Want::Datum(_), _) if matches!(ty, Type::Data | Type::Opaque) => return None,
        (Want::Datum(role), _) => text.error(format!("expected {role}, but `{text}` is {}", expr.describe())),
        (_, Kind::Float) => {
            let help = "scale the quantities to whole numbers, such as cents or millimetres";
            text.advise(
                format!("`{text}` is a float, but a model has only integers, Booleans and enums"),
                help,
            )
        }
        (_, Kind::Text(_)) => {
            let help = "name a variant of an enum that derives `arcwise::Value`, or number the alternatives";
            text.advise(
                format!("{text} is a string, but a model has only integers, Booleans and enums"),
                help,
            )
        }
        (_, Kind::Wildcard) => text.error("`_` stands for any value only in a row of a table"),
        (_, Kind::Range { start: None, .. } | Kind::Range { end: None, .. }) if want != Want::Set => {
            text.error("this range needs both of its bounds")
        }
        _ if let Some(error) = wrong_sort(expr, want) => error,
        (Want::Weight, _) if !ty.is_data() => needs_data("a weight", "add the cost to the objective instead"),
        (Want::Weight, _) if expr.constant.is_some_and(|weight| weight < 0) => text.advise(
            "the weight of a soft constraint cannot be negative",
            "to reward a condition, make its negation soft",
        ),
        (Want::Number(role) | Want::Numbers(role) | Want::Amounts(role), _)
            if !ty.is_data() && ty != Type::Opaque =>
        {
            needs_data(role, "use a bound that is known now, and constrain the variable separately")
        }
        (Want::Rows, _) if !ty.is_data() => {
            needs_data("the rows of a table", "write the relation with `||` and `&&`")
        }
        (Want::Set | Want::Variants, _) if !ty.is_data() => {
            needs_data("a set of values", "compare instead, as in `any(x == v for v in list)`")
        }
        (Want::Filter, _) if !ty.is_data() => needs_data(
            "the filter of a generator",
            "move it into the item, as in `if condition { item } else { 0 }`",
        ),
        (Want::Guard, _) if !ty.is_data() && ty != Type::Opaque => needs_data(
            "the guard of an arm",
            "move it into the arm, as in `=> if condition { … } else { … }`",
        ),
        (Want::Integer | Want::Number(_) | Want::Weight, _) if ty.is_list() => {
            let help = format!("pick one item, as in `{text}[i]`, or combine them, as in `sum({text})`");
            text.advise(format!("expected an integer, but `{text}` is {}", expr.describe()), help)
        }
        (Want::Boolean | Want::Filter | Want::Guard, _) if ty.is_list() => {
            let help =
                format!("combine conditions with `all(…)` or `any(…)`, or pick one item, as in `{text}[i]`");
            text.advise(format!("expected a condition, but `{text}` is {}", expr.describe()), help)
        }
        (Want::Boolean | Want::Filter | Want::Guard, _)
            if is_single && !ty.is_boolean() && !may_be_boolean(expr) =>
        {
            let help = format!("compare it with something, as in `{text} != 0`");
            text.advise(format!("expected a condition, but `{text}` is an integer"), help)
        }
        (Want::Set, _) if is_single => {
            let help = format!("write a range such as `0..{text}`, or a list such as `[{text}]`");
            text.advise(format!("expected a set of values, but `{text}` is {}", expr.describe()), help)
        }
        (
            Want::Integers | Want::Items | Want::Columns | Want::Booleans | Want::Numbers(_) | Want::Rows,
            _,
        ) if is_single => {
            let help = match &expr.kind {
                Kind::Binary(Operator::Arithmetic(Arithmetic::Add), a, b, _)
                    if a.is_open() && b.is_open() =>
                {
                    format!(
                        "to join lists, write `[{}, {}]`; a list of this one sum is `[{text}]`",
                        a.source, b.source
                    )
                }
                _ => format!("write `[{text}]`, or a generator such as `[… for i in 0..n]`"),
            };
            text.advise(format!("expected a list, but `{text}` is {}", expr.describe()), help)
        }
        (Want::Booleans, kind) if matches!(ty, Type::List(scalar, _) if !scalar.is_boolean()) => {
            if matches!(
                kind,
                Kind::List(_)
                    | Kind::Tuple(_)
                    | Kind::Generator(..)
                    | Kind::Paren(_)
                    | Kind::If(..)
                    | Kind::Match(_)
            ) {
                return None;
            }
            let help = format!("state a condition on each, as in `[v > 0 for v in {text}]`");
            text.advise(format!("expected a list of conditions, but `{text}` holds integers"), help)
        }
        _ => return None,
    })
}

/// Whether the type hangs on Rust data, which may turn out to be `bool`.
fn may_be_boolean(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::If(..) | Kind::Match(_) | Kind::Paren(_))
        || expr.is_element() && expr.subscripted().0.ty.is_data()
}
