//! Calls: of the catalogue, of predicates, and of Rust functions.

use std::mem;

use proc_macro2::{Ident, TokenTree};

use super::{Checker, locals, want::Want};
use crate::{
    catalogue::{self, Builtin, Role, Yields},
    parse,
    source::Source,
    tree::{Expr, Kind, Scalar, Symbol, Type, Usage},
};

impl Checker<'_> {
    pub(super) fn call(&mut self, expr: &mut Expr) -> Type {
        let Kind::Call(callee, arguments) = &mut expr.kind else { unreachable!("only calls come here") };
        let name = match &callee.kind {
            Kind::Name(name, _) if self.is_free(name) => name.to_string(),
            _ => String::new(),
        };
        let mut overloads = catalogue::overloads(&name);
        let arguments = match arguments {
            Ok(arguments) => arguments,
            Err(error) if self.scope.scan(&expr.source) || !overloads.is_empty() => {
                self.report.error(error.clone());
                return Type::Invalid;
            }
            Err(_) => {
                expr.kind = Kind::Rust;
                return Type::Data;
            }
        };
        let types: Vec<Type> = arguments.iter_mut().map(|argument| self.inferred(argument)).collect();
        if self.is_word(callee, &types) {
            callee.kind = Kind::Word(Ident::new(&name, callee.source.span()));
        } else if overloads.is_empty() {
            let on_sets = types.contains(&Type::SET) || types.contains(&Type::Invalid);
            let has_tasks =
                |symbol: &Symbol| matches!(symbol.ty.special(), Some(Scalar::Task | Scalar::Routes));
            let on_tasks = self.scope.symbols.iter().any(has_tasks) || types.contains(&Type::Invalid);
            overloads = catalogue::specialized(&name, on_sets, on_tasks);
        }
        if overloads.is_empty() {
            return self.rust_call(callee, arguments, &expr.source);
        }
        let Some(builtin) = overloads.iter().find(|builtin| builtin.parameters.len() == arguments.len())
        else {
            self.report.error(wrong_arity(&overloads, arguments, &expr.source));
            return Type::Invalid;
        };
        for (argument, (_, role)) in arguments.iter().zip(builtin.parameters) {
            self.argument(argument, *role, &arguments[0]);
        }
        expr.kind = Kind::Builtin(builtin, mem::take(arguments));
        match builtin.yields {
            _ if types.contains(&Type::Invalid) => Type::Invalid,
            Yields::Integer if types.iter().all(|ty| ty.is_data()) => Type::Number,
            Yields::Boolean if types.iter().all(|ty| ty.is_data()) => Type::Truth,
            Yields::Integer => Type::INTEGER,
            Yields::Boolean | Yields::Global => Type::BOOLEAN,
            Yields::Stop => Type::STOP,
            Yields::Vehicle => Type::VEHICLE,
        }
    }

    /// Makes a builtin of `plan.stop(i)` or `plan.vehicle(v)`, so that the number is an expression of the model.
    pub(super) fn part_of_tours(&mut self, expr: &mut Expr) -> Type {
        let Kind::Postfix(tours, suffix) = mem::replace(&mut expr.kind, Kind::Rust) else {
            return Type::Invalid;
        };
        let [_, name, TokenTree::Group(inside)] = suffix.tokens() else { return Type::Invalid };
        let builtin = &catalogue::OF_TOURS[usize::from(expr.ty == Type::VEHICLE)];
        let number = if inside.stream().is_empty() {
            Err(suffix.advise(
                format!("`{name}` takes the number of a {name}"),
                format!("write it as in `.{name}(0)`"),
            ))
        } else {
            parse::expression(inside.stream())
        };
        let Some(mut number) = self.report.take(number) else { return Type::Invalid };
        self.using(Usage::Named, |checker| checker.infer(&mut number));
        if let Type::Scalar(_) = number.ty {
            let (text, plan, field) =
                (&number.source, &tours.source, if expr.ty == Type::STOP { "start" } else { "length" });
            let message =
                format!("`{text}` depends on variables, but the number of a {name} must be Rust data");
            let help = format!(
                "subscript a list, as in `[{plan}.{name}(i).{field} for i in 0..{plan}.{name}s()][{text}]`"
            );
            self.report.error(text.advise(message, help));
            return Type::Invalid;
        }
        self.demand(&number, Want::Integer);
        expr.kind = Kind::Builtin(builtin, vec![*tours, number]);
        expr.ty
    }

    /// Whether this may be a call of one of the [`catalogue::WORDS`]. The Rust compiler has the last say.
    fn is_word(&self, callee: &Expr, arguments: &[Type]) -> bool {
        let Kind::Name(name, _) = &callee.kind else { return false };
        let may_be_tasks = |ty: &Type| ty.special() == Some(Scalar::Task) || *ty == Type::Opaque;
        catalogue::WORDS.iter().any(|word| name == word)
            && arguments.iter().any(may_be_tasks)
            && match self.scope.find(name) {
                Some(id) => matches!(self.scope.symbols[id].ty, Type::Scalar(_) | Type::List(..)),
                None => !locals::is_bound(name),
            }
    }

    /// Whether no `let` has taken this name. A variable called `count` does not hide `count(…)`.
    fn is_free(&self, name: &Ident) -> bool {
        self.scope.find(name).is_none_or(|id| self.scope.symbols[id].ty != Type::Data)
    }

    /// `list` is the first argument.
    fn argument(&mut self, argument: &Expr, role: Role, list: &Expr) {
        let of_enum = list.ty.special() == Some(Scalar::Enum);
        let want = match (role, &argument.kind) {
            (Role::Automaton, Kind::Text(pattern)) => {
                // The Rust compiler checks the names of variants.
                let is_in_name = |symbol: char| symbol.is_alphabetic() || symbol == '_' || symbol == ':';
                let pattern =
                    if list.may_be_enum() { pattern.replace(is_in_name, "0") } else { pattern.clone() };
                if let Err(fault) = arcwise_pattern::parse(&pattern) {
                    self.report.error(argument.source.error(format!("invalid pattern: {fault}")));
                }
                return;
            }
            (Role::Automaton, _) if argument.ty == Type::Data => Want::Rust,
            (Role::Automaton, _) if argument.ty != Type::Invalid => {
                let error = argument
                    .source
                    .advise("expected a pattern or an automaton", r#"write it as in `"1* 2+"`"#);
                return self.report.error(error);
            }
            (Role::Integer | Role::Capacity | Role::Automaton, _) => Want::Integer,
            (Role::Integers, _) => Want::Integers,
            (Role::Booleans, _) => Want::Booleans,
            (Role::Items, _) => Want::Items,
            (Role::Columns, _) => Want::Columns,
            (Role::Task, _) => Want::Task,
            (Role::Tasks, _) => Want::Tasks,
            (Role::Routes, _) => Want::Routes,
            (Role::Tours, _) => Want::Rust,
            (Role::PerVehicle, _) => Want::Amounts("this argument"),
            (Role::Set, _) => Want::Members,
            (Role::Item, _) if of_enum && argument.ty.is_data() => Want::Variant,
            (Role::Item | Role::Number, _) => Want::Number("this argument"),
            (Role::Values, _) if of_enum => Want::Variants,
            (Role::Numbers | Role::Values | Role::Matrix, _) => Want::Numbers("this argument"),
            (Role::Rows, _) => Want::Rows,
        };
        self.demand(argument, want);
    }

    fn rust_call(&mut self, callee: &mut Expr, arguments: &mut [Expr], whole: &Source) -> Type {
        if !matches!(callee.kind, Kind::Word(_))
            && let Type::Scalar(_) | Type::List(..) | Type::Number = self.inferred(callee)
        {
            let (name, is_list) = (&callee.source, callee.ty.is_list());
            let inside = arguments.first().map(|argument| argument.source.to_string()).unwrap_or_default();
            let help = if is_list {
                format!("write `{name}[{inside}]`")
            } else {
                format!("write `{name} * ({inside})`")
            };
            self.report.error(whole.advise(format!("`{name}` is not a function"), help));
            return Type::Invalid;
        }
        for argument in &mut *arguments {
            let is_lent = |inner: &Expr| {
                matches!(inner.kind, Kind::Name(..) | Kind::Index(..) | Kind::List(_)) && !inner.is_element()
            };
            if self.in_arm
                && !argument.ty.is_data()
                && matches!(&argument.kind, Kind::Prefix(_, inner) if is_lent(inner))
            {
                self.as_plain_rust(argument);
            }
            let is_mixed = matches!(argument.ty, Type::List(Scalar::Mixed, _));
            self.demand(argument, if is_mixed { Want::Items } else { Want::Rust });
        }
        let mut types = arguments.iter().map(|argument| argument.ty).chain([callee.ty]);
        if types.clone().any(|ty| ty == Type::Invalid) {
            Type::Invalid
        } else if types.all(Type::is_data) {
            Type::Data
        } else {
            Type::Opaque
        }
    }
}

fn wrong_arity(overloads: &[&Builtin], arguments: &[Expr], call: &Source) -> syn::Error {
    let name = overloads[0].name;
    let counts: Vec<String> = overloads.iter().map(|builtin| builtin.parameters.len().to_string()).collect();
    let noun = if counts == ["1"] { "argument" } else { "arguments" };
    let message = format!("`{name}` takes {} {noun}, but has {}", counts.join(" or "), arguments.len());
    let takes_one_list = overloads
        .iter()
        .any(|builtin| matches!(builtin.parameters, [(_, Role::Integers | Role::Items | Role::Booleans)]));
    let written: Vec<String> = if let ("count", [list, value]) = (name, arguments)
        && !list.ty.is_boolean()
        && !matches!(list.ty, Type::Scalar(_))
    {
        let item = if value.source.to_string() == "v" { "item" } else { "v" };
        vec![format!("{item} == {} for {item} in {}", value.source, list.source)]
    } else if takes_one_list && arguments.len() > 1 {
        let items: Vec<String> = arguments.iter().map(|argument| argument.source.to_string()).collect();
        vec![format!("[{}]", items.join(", "))]
    } else {
        overloads[0].parameters.iter().map(|(parameter, _)| (*parameter).to_owned()).collect()
    };
    call.advise(message, format!("write `{name}({})`", written.join(", ")))
}
