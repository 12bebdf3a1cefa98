//! `match`, as a statement and as an expression.

use std::mem;

use super::{Checker, demand::Want};
use crate::tree::{Expr, Kind, Match, Scalar, Type};

impl Checker<'_> {
    /// Checks the scrutinee and the guards, and each body with `check` where its pattern's names are bound.
    pub(super) fn arms<B>(&mut self, selection: &mut Match<B>, mut check: impl FnMut(&mut Self, &mut B)) {
        let scrutinee = &mut selection.scrutinee;
        let ty = match self.inferred(scrutinee) {
            Type::Scalar(_) => {
                let text = &scrutinee.source;
                let help = format!("write `if {text} == 0 {{ … }} else {{ … }}`");
                self.report.error(
                    text.advise(format!("`{text}` depends on variables, so it cannot be matched"), help),
                );
                scrutinee.ty = Type::Invalid;
                Type::Invalid
            }
            Type::List(..) => {
                self.as_plain_rust(scrutinee);
                Type::Opaque
            }
            ty if ty.is_data() => Type::Data,
            ty => ty,
        };
        self.demand(scrutinee, Want::Rust);
        let outer = mem::replace(&mut self.in_arm, true);
        for arm in &mut selection.arms {
            let mark = self.scope.enter();
            self.scope.bind_pattern(&arm.pattern, ty, &scrutinee.holds);
            if let Some(guard) = &mut arm.guard {
                let want = if guard.is_binding() { Want::Rust } else { Want::Guard };
                self.expect(guard, want);
            }
            check(self, &mut arm.body);
            self.scope.leave(mark);
        }
        self.in_arm = outer;
    }

    /// Leaves an expression to Rust as it is written.
    pub(super) fn as_plain_rust(&mut self, expr: &mut Expr) {
        expr.kind = Kind::Rust;
        self.infer(expr);
    }

    /// Takes `.into()` off the value of an arm, which Rust needs and the model does not. Tells whether it was there.
    pub(super) fn unconvert(value: &mut Expr) -> bool {
        let is_converted = value.method().is_some_and(|(_, name)| name == "into");
        if is_converted && let Kind::Postfix(inner, _) = mem::replace(&mut value.kind, Kind::Rust) {
            *value = *inner;
        }
        is_converted
    }

    /// The type of a `match` that is an expression.
    pub(super) fn selection(&mut self, expr: &mut Expr) -> Type {
        let (has_variables, mut is_converted) = (self.scope.mentions_variables(&expr.source), false);
        let selection = match &mut expr.kind {
            Kind::Match(Ok(selection)) => selection,
            Kind::Match(Err(error)) if has_variables => {
                self.report.error(error.clone());
                return Type::Invalid;
            }
            _ => {
                self.as_plain_rust(expr);
                return expr.ty;
            }
        };
        self.arms(selection, |checker, value| {
            is_converted |= has_variables && Self::unconvert(value);
            checker.infer(value);
        });
        let is_invalid = selection.scrutinee.ty == Type::Invalid;
        let arms = expr.alternatives();
        let has = |test: fn(&Expr) -> bool| arms.iter().any(|arm| test(arm));
        if is_invalid || has(|arm| arm.ty == Type::Invalid) {
            return Type::Invalid;
        }
        if !has(|arm| !arm.ty.is_data()) {
            return data_type(&arms);
        }
        let is_handles = |ty| matches!(ty, Type::Scalar(Scalar::IntVar | Scalar::BoolVar) | Type::List(..));
        let is_alike = !is_converted && arms.iter().all(|arm| arm.ty == arms[0].ty && is_handles(arm.ty));
        let is_known = |arm: &&&Expr| !matches!(arm.ty, Type::Data | Type::Opaque);
        let known: Vec<Type> = arms.iter().filter(is_known).map(|arm| arm.ty).collect();
        if is_alike || known.is_empty() {
            // The arms have one Rust type, and the context says what it is to the model.
            Type::Opaque
        } else if known.iter().any(|ty| ty.is_list()) {
            self.operands(&arms, Want::Integers, Type::List(Scalar::Expr, 1))
        } else if known.iter().all(|ty| ty.is_boolean()) {
            self.operands(&arms, Want::Boolean, Type::BOOLEAN)
        } else {
            self.operands(&arms, Want::Integer, Type::INTEGER)
        }
    }
}

/// Arms of data keep Rust's types, so that one arm may infer another's, unless the model has to compute them.
fn data_type(arms: &[&Expr]) -> Type {
    let is_literal = |arm: &&Expr| arm.constant.is_some() || matches!(arm.kind, Kind::Bool(_));
    let typed = if arms.iter().all(is_literal) {
        arms.first()
    } else {
        arms.iter().find(|arm| arm.ty != Type::Data && !is_literal(arm))
    };
    typed.filter(|_| !arms.iter().any(|arm| arm.has_float())).map_or(Type::Data, |arm| arm.ty)
}
