//! `match`, as a statement and as an expression.

use std::mem;

use super::{Checker, want::Want};
use crate::tree::{Expr, Kind, Match, Scalar, Type, Usage};

impl Checker<'_> {
    /// Checks the scrutinee and the guards, and each body with `check` where its pattern's names are bound.
    /// `check` is also told whether the `match` is on variables.
    pub(super) fn arms<B>(
        &mut self,
        selection: &mut Match<B>,
        mut check: impl FnMut(&mut Self, &mut B, bool),
    ) {
        self.using(Usage::Selecting, |checker| checker.infer(&mut selection.scrutinee));
        let on_variables = selection.subjects().is_some();
        let scrutinee = &mut selection.scrutinee;
        let ty = match scrutinee.ty {
            _ if on_variables => Type::Data,
            Type::Scalar(_) => {
                let text = &scrutinee.source;
                let message = format!(
                    "`{text}` is {}, but of variables only enums and conditions can be matched",
                    scrutinee.describe()
                );
                self.report
                    .error(text.advise(message, format!("write `if {text} == … {{ … }} else {{ … }}`")));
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
                self.using(Usage::Selecting, |checker| checker.expect(guard, want));
            }
            check(self, &mut arm.body, on_variables);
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
        self.arms(selection, |checker, value, on_variables| {
            is_converted |= has_variables && Self::unconvert(value);
            checker.infer(value);
            if on_variables && value.diverges() {
                let message = "every arm of a `match` on variables is evaluated while the model is built";
                checker.report.error(value.source.advise(message, "give this arm a value"));
            }
        });
        let (is_invalid, on_data) = (selection.scrutinee.ty == Type::Invalid, selection.subjects().is_none());
        let arms = expr.alternatives();
        let has = |test: fn(&Expr) -> bool| arms.iter().any(|arm| test(arm));
        if is_invalid || has(|arm| arm.ty == Type::Invalid) {
            return Type::Invalid;
        }
        if on_data && !has(|arm| !arm.ty.is_data()) {
            return data_type(&arms);
        }
        let is_handles = |ty| matches!(ty, Type::Scalar(Scalar::IntVar | Scalar::BoolVar) | Type::List(..));
        let is_alike = !is_converted && arms.iter().all(|arm| arm.ty == arms[0].ty && is_handles(arm.ty));
        let is_known = |arm: &&&Expr| !matches!(arm.ty, Type::Data | Type::Opaque);
        let known: Vec<Type> = arms.iter().filter(is_known).map(|arm| arm.ty).collect();
        if let Some(ty) = self.special_choice(&arms, on_data) {
            ty
        } else if on_data && (is_alike || known.is_empty()) {
            // The arms have one Rust type, and the context says what it is to the model.
            Type::Opaque
        } else if on_data && known.iter().any(|ty| ty.is_list()) {
            self.operands(&arms, Want::Integers, Type::list(Scalar::Expr, 1))
        } else if !known.is_empty() && known.iter().all(|ty| ty.is_boolean()) {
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
