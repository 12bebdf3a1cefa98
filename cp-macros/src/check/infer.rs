//! Gives each expression its type, from the leaves up.
//!
//! An expression of data alone raises no error here, because only its context tells whether it is
//! arithmetic of the model or plain Rust.

use super::{Checker, scope::asks_length, sorts::special_items, want::Want};
use crate::{
    source::Source,
    tree::{Arithmetic, Clause, Expr, Kind, Operator, Scalar, Type, Usage},
};

impl Checker<'_> {
    pub(super) fn infer(&mut self, expr: &mut Expr) {
        self.drop_clone(expr);
        let (errors, doubts) = (self.report.errors.len(), self.doubts.len());
        expr.ty = match expr.kind {
            Kind::Index(..) => self.subscripts(expr),
            Kind::Call(..) => self.call(expr),
            Kind::Match(_) => self.selection(expr),
            _ => self.type_of(&mut expr.kind, &expr.source),
        };
        if matches!(expr.ty, Type::STOP | Type::VEHICLE) && expr.method().is_some() {
            expr.ty = self.part_of_tours(expr);
        }
        expr.constant = fold(&expr.kind);
        if self.report.errors.len() == errors {
            self.vet(expr, doubts);
        }
        if self.report.errors.len() > errors {
            expr.ty = Type::Invalid;
        }
    }

    /// Turns `e.clone()` into `e`, if that names one value of the model, whose uses all clone it anyway.
    fn drop_clone(&self, expr: &mut Expr) {
        let is_scalar = |name| {
            self.scope.find(name).is_some_and(|id| matches!(self.scope.symbols[id].ty, Type::Scalar(_)))
        };
        let is_clone = matches!(expr.method(), Some((Expr { kind: Kind::Name(name, _), .. }, method)) if method == "clone" && is_scalar(name));
        if is_clone && let Kind::Postfix(base, _) = std::mem::replace(&mut expr.kind, Kind::Rust) {
            *expr = *base;
        }
    }

    fn type_of(&mut self, kind: &mut Kind, source: &Source) -> Type {
        match kind {
            Kind::Integer(_) => Type::Number,
            Kind::Bool(_) => Type::Truth,
            Kind::Float | Kind::Text(_) | Kind::Wildcard => Type::Data,
            Kind::Name(name, symbol) => {
                *symbol = self.scope.find(name);
                let Some(id) = *symbol else { return Type::Data };
                self.scope.symbols[id].mentioned |= !self.only_looking;
                self.scope.symbols[id].ty
            }
            Kind::Rust if self.scope.scan(source) => Type::Opaque,
            Kind::Rust => Type::Data,
            Kind::Paren(inner) => self.inferred(inner),
            Kind::Prefix(_, inner) => {
                let ty = self.inferred(inner);
                if ty.is_data() { self.plain(inner) } else { ty }
            }
            Kind::Negate(inner) => match self.inferred(inner) {
                ty if ty.is_data() => Type::Number,
                _ => self.operands(&[inner], Want::Integer, Type::INTEGER),
            },
            Kind::Not(inner) => match self.inferred(inner) {
                Type::Truth => Type::Truth,
                ty if ty.is_data() => self.plain(inner),
                _ => self.operands(&[inner], Want::Boolean, Type::BOOLEAN),
            },
            Kind::Postfix(base, suffix) => self.postfix(base, suffix, source),
            Kind::Binary(operator, left, right, tokens) => self.binary(operator, left, right, tokens),
            Kind::Range { start, end, .. } => {
                let types: Vec<Type> =
                    start.iter_mut().chain(end.iter_mut()).map(|bound| self.inferred(bound)).collect();
                if types.contains(&Type::Invalid) {
                    return Type::Invalid;
                }
                for bound in start.iter().chain(end.iter()).filter(|bound| !bound.ty.is_data()) {
                    self.demand(bound, Want::Number("the bound of a range"));
                }
                Type::DataList
            }
            Kind::If(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            Kind::List(items) | Kind::Tuple(items) => {
                let types: Vec<Type> = items.iter_mut().map(|item| self.inferred(item)).collect();
                self.list_of(&types, &items.iter().collect::<Vec<_>>())
            }
            Kind::Generator(item, clauses) => self.generator(item, clauses),
            Kind::Index(..) | Kind::Call(..) | Kind::Builtin(..) | Kind::Word(_) | Kind::Match(_) => {
                unreachable!("typed by `infer`")
            }
        }
    }

    pub(super) fn inferred(&mut self, expr: &mut Expr) -> Type {
        self.infer(expr);
        expr.ty
    }

    /// Passes `expr` to Rust as it is, which makes a Rust value of whatever contains it.
    fn plain(&mut self, expr: &Expr) -> Type {
        self.demand(expr, Want::Rust);
        Type::Data
    }

    pub(super) fn operands(&mut self, operands: &[&Expr], want: Want, result: Type) -> Type {
        for operand in operands {
            self.demand(operand, want);
        }
        if operands.iter().any(|operand| operand.ty == Type::Invalid) { Type::Invalid } else { result }
    }

    fn postfix(&mut self, base: &mut Expr, suffix: &Source, whole: &Source) -> Type {
        let was_looking = self.only_looking;
        self.only_looking |= asks_length(suffix.tokens()) || asks_keys(suffix);
        let ty = self.inferred(base);
        self.only_looking = was_looking;
        match (ty, suffix.to_string().as_str()) {
            (Type::TASK, ".start" | ".end" | ".duration") => return Type::INTEGER,
            (Type::TASK, ".present") => return Type::BOOLEAN,
            (Type::ROUTES, ".vehicles()" | ".places()") => return Type::Data,
            (Type::TOURS, ".vehicles()" | ".stops()") => return Type::Data,
            (Type::TOURS, text) if text.starts_with(".stop(") => return Type::STOP,
            (Type::TOURS, text) if text.starts_with(".vehicle(") => return Type::VEHICLE,
            (Type::STOP, ".vehicle" | ".start") => return Type::INTEGER,
            (Type::VEHICLE, ".length" | ".duration" | ".departure" | ".end") => return Type::INTEGER,
            (Type::STOP, ".is_visited") | (Type::VEHICLE, ".is_used") => return Type::BOOLEAN,
            _ => {}
        }
        if let Type::Scalar(_) = ty {
            self.report.error(misplaced_suffix(base, suffix, whole));
            return Type::Invalid;
        }
        self.demand(base, Want::Rust);
        let takes_variables = self.scope.scan(suffix);
        match ty {
            Type::Invalid => Type::Invalid,
            _ if ty.is_keyed() && asks_keys(suffix) => Type::Data,
            _ if asks_length(suffix.tokens()) || ty.is_data() && !takes_variables => Type::Data,
            _ => Type::Opaque,
        }
    }

    fn binary(
        &mut self,
        operator: &mut Operator,
        left: &mut Expr,
        right: &mut Expr,
        tokens: &Source,
    ) -> Type {
        // A `bool` here decides whether the other operand counts.
        let both_select = matches!(operator, Operator::Or | Operator::Arithmetic(Arithmetic::Multiply));
        let left_selects = both_select || matches!(operator, Operator::And | Operator::Implies);
        for (operand, selects) in [(&mut *left, left_selects), (&mut *right, both_select)] {
            self.using(if selects { Usage::Selecting } else { Usage::Stated }, |checker| {
                checker.infer(operand)
            });
        }
        let on_data = left.ty.is_data() && right.ty.is_data();
        if *operator == Operator::Arithmetic(Arithmetic::Add) && self.is_joined(left, right, tokens) {
            return Type::Invalid;
        }
        if let Some(ty) = self.special_binary(*operator, left, right, tokens) {
            return ty;
        }
        if self.in_arm && !on_data && *operator == Operator::Bits {
            *operator = match tokens.to_string().as_str() {
                "&" => Operator::And,
                "|" => Operator::Or,
                _ => Operator::Bits,
            };
        }
        match *operator {
            Operator::Arithmetic(_) if on_data => Type::Number,
            Operator::Xor if on_data && left.ty != Type::Truth && right.ty != Type::Truth => {
                self.operands(&[left, right], Want::Rust, Type::Data)
            }
            Operator::Bits if on_data => self.operands(&[left, right], Want::Rust, Type::Data),
            _ if on_data => Type::Truth,
            Operator::Arithmetic(arithmetic) => {
                self.check_divisor(arithmetic, right);
                self.operands(&[left, right], Want::Integer, Type::INTEGER)
            }
            Operator::Compare(_) if left.ty.is_list() && right.ty.is_list() => {
                let (a, b) = (&left.source, &right.source);
                let help =
                    format!("compare their items, as in `all({a}[i] {tokens} {b}[i] for i in 0..{a}.len())`");
                self.report.error(tokens.advise(format!("`{tokens}` cannot compare lists"), help));
                Type::Invalid
            }
            Operator::Compare(_) => self.operands(&[left, right], Want::Integer, Type::BOOLEAN),
            Operator::In => {
                self.demand(right, Want::Set);
                self.operands(&[left], Want::Integer, Type::BOOLEAN)
            }
            Operator::Bits => {
                if left.ty != Type::Invalid && right.ty != Type::Invalid {
                    let help = match tokens.to_string().as_str() {
                        logic @ ("&" | "|") => format!("write `{logic}{logic}`"),
                        _ => "multiply or divide by a power of two".to_owned(),
                    };
                    self.report.error(tokens.advise(format!("`{tokens}` does not apply to variables"), help));
                }
                Type::Invalid
            }
            Operator::Xor if right.constant.is_some() => {
                let help = format!("write `pow({}, {})`", left.source, right.source);
                self.report
                    .error(tokens.advise("`^` is the exclusive or of two conditions, not a power", help));
                Type::Invalid
            }
            Operator::And | Operator::Or | Operator::Xor | Operator::Implies => {
                self.operands(&[left, right], Want::Boolean, Type::BOOLEAN)
            }
        }
    }

    /// Reports a `+` that seems meant to join lists.
    fn is_joined(&mut self, left: &Expr, right: &Expr, plus: &Source) -> bool {
        let (Some(mut parts), Some(others)) = (addends(left), addends(right)) else { return false };
        parts.extend(others);
        let lists = Vec::from_iter(parts.iter().filter(|part| part.ty.is_list()).map(|part| &part.source));
        let Some(first) = lists.first() else { return false };
        // Of a chain, only the last `+` is reported.
        let inner = [left, right].iter().filter(|side| side.ty == Type::Invalid).count();
        self.report.errors.truncate(self.report.errors.len() - inner);
        let joined = Vec::from_iter(parts.iter().map(|part| part.source.to_string())).join(", ");
        let otherwise = match lists[..] {
            [a, b, ..] => format!("to add their items, `[{a}[i] + {b}[i] for i in 0..{a}.len()]`"),
            _ => format!("to add to one item, pick it, as in `{first}[i]`"),
        };
        let help = format!("to join lists, write `[{joined}]`; {otherwise}");
        self.report.error(plus.advise("`+` does not apply to lists", help));
        true
    }

    pub(super) fn check_divisor(&mut self, arithmetic: Arithmetic, divisor: &Expr) {
        if matches!(arithmetic, Arithmetic::Divide | Arithmetic::Remainder) && divisor.constant == Some(0) {
            self.report.error(divisor.source.error("division by zero"));
        }
    }

    fn conditional(&mut self, condition: &mut Expr, then: &mut Expr, otherwise: &mut Expr) -> Type {
        self.using(Usage::Selecting, |checker| checker.infer(condition));
        self.demand(condition, Want::Boolean);
        let types = [self.inferred(then), self.inferred(otherwise)];
        if types.contains(&Type::Invalid) {
            Type::Invalid
        } else if let Some(ty) = self.special_choice(&[then, otherwise], condition.ty.is_data()) {
            ty
        } else if condition.ty.is_data() && types.iter().all(|ty| ty.is_data()) {
            types.into_iter().find(|&ty| ty != Type::Data).unwrap_or(Type::Data)
        } else if condition.ty.is_data() && types.iter().any(|ty| ty.is_list()) {
            self.operands(&[then, otherwise], Want::Integers, Type::list(Scalar::Expr, 1))
        } else if types.iter().all(|ty| ty.is_boolean()) {
            self.operands(&[then, otherwise], Want::Boolean, Type::BOOLEAN)
        } else {
            self.operands(&[then, otherwise], Want::Integer, Type::INTEGER)
        }
    }

    fn generator(&mut self, item: &mut Expr, clauses: &mut [Clause]) -> Type {
        let mark = self.scope.enter();
        for clause in clauses {
            match clause {
                Clause::For(header) => self.loop_header(header),
                Clause::If(filter) => {
                    self.infer(filter);
                    self.demand(filter, Want::Filter);
                }
            }
        }
        let ty = self.inferred(item);
        self.scope.leave(mark);
        self.list_of(&[ty], &[item])
    }

    fn list_of(&mut self, types: &[Type], items: &[&Expr]) -> Type {
        if types.contains(&Type::Invalid) {
            return Type::Invalid;
        }
        if types.iter().all(|ty| ty.is_data()) {
            return Type::DataList;
        }
        let parts = |ty: &Type| match *ty {
            Type::Scalar(scalar) => (scalar, 0),
            Type::List(scalar, axes) => (scalar, axes.rank),
            Type::Truth => (Scalar::Condition, 0),
            Type::DataList => (Scalar::Expr, 1),
            _ => (Scalar::Expr, 0),
        };
        let (scalar, rank) = types.iter().map(parts).fold(parts(&types[0]), |(a, a_rank), (b, b_rank)| {
            let mixed = if a.is_boolean() && b.is_boolean() { Scalar::Condition } else { Scalar::Expr };
            (if a == b { a } else { mixed }, if a_rank == b_rank { a_rank } else { 0 })
        });
        self.operands(items, Want::Cell, Type::list(special_items(items).unwrap_or(scalar), rank + 1))
    }
}

/// The operands of a chain of `+`, if each is a list or a Rust value, which may be one.
fn addends(expr: &Expr) -> Option<Vec<&Expr>> {
    match &expr.peeled().kind {
        Kind::Binary(Operator::Arithmetic(Arithmetic::Add), left, right, _) => {
            Some([addends(left)?, addends(right)?].concat())
        }
        _ => (expr.ty.is_list() || matches!(expr.ty, Type::Data | Type::Opaque)).then(|| vec![expr]),
    }
}

fn asks_keys(suffix: &Source) -> bool {
    suffix.tokens().get(1).is_some_and(|name| ["keys", "contains_key"].contains(&name.to_string().as_str()))
}

/// The error for a field, method or cast on a single variable.
fn misplaced_suffix(base: &Expr, suffix: &Source, whole: &Source) -> syn::Error {
    let (text, operand) = (suffix.to_string(), &base.source);
    let help = if base.ty == Type::TASK {
        "a task has `.start`, `.end`, `.duration` and `.present`".to_owned()
    } else if let Some(advice) = base.ty.special().and_then(Scalar::fleet_advice) {
        advice.to_owned()
    } else if base.ty == Type::SET {
        format!("write `x in {operand}`, `card({operand})` or `subset({operand}, t)`")
    } else if base.ty == Type::ENUM {
        format!(
            "write `match {operand} {{ variant => variant{} }}`",
            if text.starts_with('.') { text.clone() } else { format!(" {text}") }
        )
    } else if text.starts_with("as ") {
        "remove the cast: the model's integers have one type, and a Boolean counts as 0 or 1".to_owned()
    } else if let (true, (root, subscripts)) = (base.is_element(), base.subscripted()) {
        format!(
            "subscript a list of these values: `[item{text} for item in &{}][{}]`",
            root.source, subscripts[0].source
        )
    } else if text == ".abs()" {
        format!("write `abs({})`", base.peeled().source)
    } else if let Some(name) =
        ["pow", "min", "max"].iter().find(|name| text.starts_with(&format!(".{name}(")))
    {
        format!("write `{name}({}, {}`", base.peeled().source, &text[name.len() + 2..])
    } else {
        "a variable has no value until the model is solved".to_owned()
    };
    whole.advise(format!("`{operand}` depends on variables, so `{text}` does not apply to it"), help)
}

/// The value of an expression of literals. Overflow saturates, so that it is reported as such.
fn fold(kind: &Kind) -> Option<i128> {
    match kind {
        Kind::Integer(value) => Some(*value),
        Kind::Paren(inner) => inner.constant,
        Kind::Negate(inner) => Some(inner.constant?.saturating_neg()),
        Kind::Binary(Operator::Arithmetic(arithmetic), left, right, _) => {
            let (left, right) = (left.constant?, right.constant?);
            let overflowed =
                [left, right].iter().any(|value| value.unsigned_abs() >= i128::MAX.unsigned_abs());
            let value = arithmetic.apply(left, right).or((right != 0).then_some(i128::MAX))?;
            Some(if overflowed { i128::MAX } else { value })
        }
        Kind::Builtin(builtin, arguments) if builtin.name == "pow" => {
            let exponent = u32::try_from(arguments[1].constant?).ok()?;
            Some(arguments[0].constant?.checked_pow(exponent).unwrap_or(i128::MAX))
        }
        _ => None,
    }
}
