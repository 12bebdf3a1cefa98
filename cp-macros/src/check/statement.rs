//! Statements, and the places where each may stand.

use proc_macro2::Ident;

use super::{Checker, want::Want};
use crate::{
    catalogue::{VALUE_CHOICES, VARIABLE_ORDERS},
    report::unknown,
    source::Source,
    tree::{
        Allowed, Expr, Holding, ItemKind, Kind, Pattern, Published, Scalar, Soft, Statement, StatementKind,
        SymbolId, Type, Usage,
    },
};

/// What surrounds a statement.
#[derive(Clone, Copy)]
pub struct Position {
    pub item: ItemKind,
    pub allowed: Allowed,
    pub in_block: bool,
    /// Under `#[soft]`.
    is_soft: bool,
    in_loop: bool,
    /// Inside an `if` on variables.
    guarded: bool,
    /// Inside a loop, with no `if` on variables in between.
    may_jump: bool,
}

impl Position {
    pub fn allowing_infeasible(self) -> Self {
        Self { allowed: Allowed { infeasible: true, ..self.allowed }, ..self }
    }

    pub fn top(item: ItemKind, allowed: Allowed) -> Self {
        Self {
            item,
            allowed,
            in_block: false,
            is_soft: false,
            in_loop: false,
            guarded: false,
            may_jump: false,
        }
    }
}

impl Checker<'_> {
    pub(super) fn block(&mut self, statements: &mut [Statement], position: Position) {
        let mark = self.scope.enter();
        for statement in &mut *statements {
            let (errors, outer) = (self.report.errors.len(), (self.usage, self.allows_identity));
            self.statement(statement, position);
            (self.usage, self.allows_identity) = outer;
            let has_block = matches!(
                statement.kind,
                StatementKind::For { .. } | StatementKind::If { .. } | StatementKind::Match(_)
            );
            statement.is_valid = has_block || self.report.errors.len() == errors;
        }
        self.scope.leave(mark);
        // Backwards, because passing a name to Rust passes what it was computed from.
        for statement in statements.iter().rev() {
            if let StatementKind::Let { value, symbol, .. } = &statement.kind {
                let is_exact = symbol.is_some_and(|id| self.scope.symbols[id].is_exact(value));
                self.demand(value, if is_exact { Want::Integer } else { Want::Rust });
            }
        }
    }

    fn statement(&mut self, statement: &mut Statement, mut position: Position) {
        position.allowed = position.allowed.or(statement.attributes.allowed);
        position.is_soft |= statement.attributes.soft.is_some();
        let is_stated =
            matches!(statement.kind, StatementKind::Constraint(_) | StatementKind::Objective { .. });
        self.usage = if is_stated { Usage::Stated } else { Usage::Named };
        self.allows_identity = position.allowed.identity;
        self.check_attributes(statement, position);
        let source = &statement.source;
        let inner = Position { in_block: true, ..position };
        match &mut statement.kind {
            StatementKind::Var { declared, domain } => self.declaration(declared, domain, position),
            StatementKind::Constraint(effect) if effect.diverges() || is_insertion(effect) => {
                self.effect(effect, position);
                statement.kind = StatementKind::Run;
            }
            StatementKind::Constraint(condition) => {
                if self.in_arm {
                    Self::unconvert(condition);
                }
                self.expect(condition, Want::Boolean);
            }
            StatementKind::Run => self.effect(&mut Expr::new(Kind::Rust, source.clone()), position),
            StatementKind::Assign { target, operator, value } => {
                self.assignment(target, operator, value, position)
            }
            StatementKind::Match(selection) => {
                // An arm such as `_ => true` is there to complete the `match`.
                self.arms(selection, |checker, body, on_variables| {
                    if let [only] = &mut body[..] {
                        only.attributes.allowed.always_true |= matches!(&only.kind, StatementKind::Constraint(value) if value.source.to_string().starts_with("true"));
                    }
                    checker.block(body, if on_variables { Position { guarded: true, may_jump: false, ..inner } } else { inner });
                });
            }
            StatementKind::For { header, body } => {
                let mark = self.scope.enter();
                self.loop_header(header);
                self.block(body, Position { in_loop: true, may_jump: true, ..inner });
                self.scope.leave(mark);
            }
            StatementKind::If { condition, bound, then, otherwise } => {
                let usage = if bound.is_some() { Usage::Named } else { Usage::Selecting };
                self.using(usage, |checker| checker.expect(condition, Want::Boolean));
                let on_variables = matches!(condition.ty, Type::Scalar(_) | Type::Opaque) && bound.is_none();
                let inner =
                    if on_variables { Position { guarded: true, may_jump: false, ..inner } } else { inner };
                let mark = self.scope.enter();
                if let Some(bound) = bound {
                    self.scope.bind_pattern(bound, condition.ty, &Holding::Unknown);
                }
                self.block(then, inner);
                self.scope.leave(mark);
                self.block(otherwise, inner);
            }
            StatementKind::Let { pattern, value, symbol, field } => {
                *symbol = self.binding(pattern, value, field.as_ref().map(|field| (field, position)));
            }
            StatementKind::Objective { value, .. } => {
                self.expect(value, Want::Integer);
                if self.is_unconditional("an objective", source, position) {
                    self.sole_objective(source, position);
                }
            }
            StatementKind::Branch { list, order, choice } => {
                self.only_looking = true;
                self.expect(list, Want::Cell);
                self.only_looking = false;
                if let Some(Scalar::Task | Scalar::Routes | Scalar::Tours | Scalar::Stop | Scalar::Vehicle) =
                    list.ty.special()
                {
                    self.demand(list, Want::Integers);
                }
                self.heuristic("variable order", order, &VARIABLE_ORDERS);
                self.heuristic("value choice", choice, &VALUE_CHOICES);
                self.is_unconditional("a search phase", source, position);
            }
            StatementKind::BranchWith(code) => {
                code.variables = self.scope.variables_in(&code.source);
                self.is_unconditional("a search phase", source, position);
            }
            StatementKind::Post(_) if position.is_soft => {
                self.report.error(
                    source.advise("a propagator cannot be soft", "state the constraint as a condition"),
                );
            }
            StatementKind::Post(code) => {
                code.variables = self.scope.variables_in(&code.source);
                self.is_unconditional("a propagator", source, Position { item: ItemKind::Model, ..position });
            }
            StatementKind::Jump if position.may_jump => {}
            StatementKind::Jump => {
                let place =
                    if position.in_loop { "under a condition on variables" } else { "outside a loop" };
                self.report.error(source.error(format!("`{source}` cannot stand {place}")));
            }
            StatementKind::Invalid(names) => {
                for name in names {
                    self.scope.bind(name, Type::Invalid);
                }
            }
        }
    }

    pub(super) fn expect(&mut self, expr: &mut Expr, want: Want) {
        let errors = self.report.errors.len();
        self.infer(expr);
        self.demand(expr, want);
        if self.report.errors.len() > errors {
            expr.ty = Type::Invalid;
        }
    }

    /// Plain Rust that is run for its effect.
    fn effect(&mut self, effect: &mut Expr, position: Position) {
        let receiver = effect.method().map(|(receiver, _)| receiver.subscripted().0);
        let collection = receiver
            .and_then(|root| if let Kind::Name(name, _) = &root.kind { Some(name.clone()) } else { None });
        self.using(Usage::Named, |checker| checker.as_plain_rust(effect));
        if let Some(name) = collection.filter(|_| effect.ty == Type::Opaque) {
            self.scope.adopt(&name);
        }
        self.runs_always(&effect.source, position);
    }

    fn assignment(&mut self, target: &mut Expr, operator: &Source, value: &mut Expr, position: Position) {
        let types = [self.inferred(target), self.inferred(value)];
        if types.contains(&Type::Invalid) && !matches!(target.ty, Type::Scalar(_)) {
            return;
        }
        if types.iter().all(|ty| ty.is_data()) {
            self.scope.scan(&target.source);
            self.demand(value, Want::Rust);
            return self.runs_always(operator, position);
        }
        self.report.error(
            if operator.tokens().len() == 1
                && !value.source.to_string().starts_with(&format!("{} +", target.source))
            {
                operator.advise("a model has no assignment", "write `==` to require equality")
            } else {
                let term =
                    if operator.tokens().len() == 1 { "…".to_owned() } else { value.source.to_string() };
                let help =
                    format!("name the whole at once, as in `let {} = sum({term} for …);`", target.source);
                operator.advise(format!("`{operator}` cannot change what depends on variables"), help)
            },
        );
    }

    fn runs_always(&mut self, code: &Source, position: Position) {
        if position.guarded {
            let message = format!(
                "`{code}` runs while the model is built, so it cannot depend on a condition on variables"
            );
            self.report.error(
                code.advise(message, "state a constraint here, as `false;` does for a case that cannot be"),
            );
        }
    }

    fn check_attributes(&mut self, statement: &mut Statement, position: Position) {
        use StatementKind::{Constraint, For, If, Invalid, Match, Var};
        let attributes = &mut statement.attributes;
        let has_constraints =
            matches!(statement.kind, Constraint(_) | For { .. } | If { .. } | Match(_) | Invalid(_));
        if let Some(Soft { source, weight }) = &mut attributes.soft {
            if !has_constraints && !matches!(statement.kind, StatementKind::Post(_)) {
                self.report.error(source.error("`#[soft]` belongs before a constraint"));
            } else if let Some(weight) = weight {
                self.expect(weight, Want::Weight);
            }
        }
        if let Some(label) = &attributes.label {
            self.scope.scan(label);
        }
        if let Some(strength) = &attributes.strength
            && !has_constraints
        {
            let message = format!("`#[{strength}]` belongs before a constraint");
            self.report.error(syn::Error::new(strength.span(), message));
        }
        let is_field =
            matches!(statement.kind, Var { .. } | StatementKind::Let { field: Some(_), .. } | Invalid(_))
                && !position.in_block;
        if let Some(serde) = attributes.serde.first().filter(|_| !is_field) {
            self.report.error(serde.error("`#[serde]` belongs before a top-level `var`"));
        }
    }

    fn binding(
        &mut self,
        pattern: &Pattern,
        value: &mut Expr,
        field: Option<(&Published, Position)>,
    ) -> Option<SymbolId> {
        // A pattern takes apart a Rust value, or gives it a Rust type.
        if pattern.single().is_none()
            && matches!(value.kind, Kind::Match(_))
            && self.scope.mentions_variables(&value.source)
        {
            value.kind = Kind::Rust;
        }
        self.infer(value);
        if let Some((name, (field, position))) = pattern.single().zip(field) {
            self.publish(name, value, field, position);
        }
        if let Type::List(Scalar::Mixed, _) = value.ty {
            self.demand(value, Want::Items);
            value.ty = Type::Invalid;
        }
        // Where there are enums, `let next = after[duty];` may name one.
        let has_enums = self.scope.symbols.iter().any(|symbol| symbol.ty.special() == Some(Scalar::Enum));
        let ty = match value.ty {
            Type::INTEGER
                if has_enums && value.is_open() && field.is_none() && pattern.single().is_some() =>
            {
                Type::Opaque
            }
            ty if ty.is_data() => Type::Data,
            ty => ty,
        };
        if let Some(name) = pattern.single() {
            let id = self.scope.bind(name, ty);
            self.scope.symbols[id].mentioned = field.is_some();
            self.scope.symbols[id].holds = value.holds.clone();
            self.scope.symbols[id].code = Some(value.source.clone());
            return Some(id);
        }
        let ty = match ty {
            Type::Scalar(_) | Type::List(..) => {
                let message = "only a single name can stand for something that depends on variables";
                self.report.error(pattern.source.advise(message, "write one `let name = …;` for each"));
                Type::Invalid
            }
            ty => ty,
        };
        self.scope.bind_pattern(pattern, ty, &value.holds);
        None
    }

    /// Reports a statement that is part of the whole model, but stands where it might not hold.
    fn is_unconditional(&mut self, what: &str, source: &Source, position: Position) -> bool {
        let (place, help) = match position {
            Position { guarded: true, .. } => ("under a condition on variables", "move it out of the `if`"),
            Position { item: ItemKind::Predicate, .. } => ("in a predicate", "move it to the model"),
            _ => return true,
        };
        self.report.error(source.advise(format!("{what} cannot stand {place}"), help));
        false
    }

    /// Objectives in an `if` on data are counted when the model is built.
    fn sole_objective(&mut self, source: &Source, position: Position) {
        if position.in_loop {
            let help = "move it out of the loop, and add up its terms with `sum(…)`";
            self.report.error(
                source.advise("a model has at most one objective, so it cannot stand in a loop", help),
            );
        } else if let Some(first) = &self.objective {
            let message =
                format!("a model has at most one objective, and line {} has `{first}`", first.line());
            self.report.error(source.advise(message, "combine the two in a weighted sum"));
        } else if !position.in_block {
            self.objective = Some(source.clone());
        }
    }

    fn heuristic(&mut self, what: &str, name: &Ident, known: &[&str]) {
        if !known.iter().any(|known| name == known) {
            self.report.error(unknown(what, name, known));
        }
    }
}

/// Whether this puts something into a Rust collection.
fn is_insertion(statement: &Expr) -> bool {
    let methods = ["push", "push_back", "push_front", "insert", "extend", "extend_from_slice", "append"];
    statement.method().is_some_and(|(_, name)| methods.contains(&name.as_str()))
}
