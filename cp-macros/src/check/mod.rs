//! The second stage: resolves names, infers types, and reports what the text shows to be wrong.

mod advice;
mod call;
mod declaration;
mod demand;
mod holding;
mod infer;
mod key_type;
mod locals;
mod loops;
mod plain_rust;
mod prove;
mod scope;
mod selection;
mod sorts;
mod statement;
mod subscript;
mod vetting;
mod want;

use proc_macro2::Ident;

pub use self::subscript::is_key;
use self::{advice::Doubt, scope::Scope, statement::Position};
use crate::{
    parse::pattern,
    report::{Report, Warning},
    source::Source,
    tree::{Body, Holding, Input, ItemKind, Parameter, SymbolId, Type, Usage},
};

struct Checker<'a> {
    report: &'a mut Report,
    scope: Scope,
    /// The parameters of a named model, whose struct must spell out the type of each field.
    signature: Option<&'a [Parameter]>,
    /// The names of the solution's fields so far.
    fields: Vec<Ident>,
    objective: Option<Source>,
    /// The variables that get a warning if nothing mentions them.
    watched: Vec<SymbolId>,
    /// Whether a mention here leaves a variable unconstrained, as in `branch` or `q.len()`.
    only_looking: bool,
    /// Inside an arm of a `match`, which also takes the builder's way of writing: `f(&x)`, `a & b` and `x.into()`.
    in_arm: bool,
    in_predicate: bool,
    /// Of the expression at hand.
    usage: Usage,
    /// Under `#[allow(identity)]`.
    allows_identity: bool,
    /// The comparisons of handles so far that may be meant as such.
    doubts: Vec<Doubt>,
}

pub fn check(input: &mut Input, report: &mut Report) {
    match input {
        Input::Expression(body) => check_body(body, None, ItemKind::Model, report),
        Input::Items(items) => {
            for item in items {
                check_body(&mut item.body, Some(&item.parameters), item.kind, report);
            }
        }
    }
}

fn check_body(body: &mut Body, parameters: Option<&[Parameter]>, kind: ItemKind, report: &mut Report) {
    let mut checker = Checker {
        report,
        scope: Scope::default(),
        signature: parameters.filter(|_| kind == ItemKind::Model),
        fields: Vec::new(),
        objective: None,
        watched: Vec::new(),
        only_looking: false,
        in_arm: false,
        in_predicate: kind == ItemKind::Predicate,
        usage: Usage::Named,
        allows_identity: false,
        doubts: Vec::new(),
    };
    for parameter in parameters.unwrap_or_default() {
        match parameter {
            Parameter::Data(source) => {
                let holds = Holding::of_parameter(source, checker.scope.symbols.len());
                let ty = if holds.compares_handles() { Type::Opaque } else { Type::Data };
                checker.scope.bind_pattern(&pattern(source.clone()), ty, &holds);
            }
            Parameter::Variable { name, scalar, rank, enumeration } => {
                let id = checker.scope.declare(name, Type::list(*scalar, *rank));
                checker.scope.symbols[id].enumeration.clone_from(enumeration);
            }
        }
    }
    checker.block(&mut body.statements, Position::top(kind, body.allowed));
    let Checker { scope, watched, doubts, .. } = checker;
    report.warnings.extend(doubts.into_iter().map(Doubt::warning));
    body.symbols = scope.symbols;
    // A statement with a mistake may be the one that constrains a variable.
    if report.errors.is_empty() {
        for symbol in watched.into_iter().map(|id| &body.symbols[id]).filter(|symbol| !symbol.mentioned) {
            let message =
                format!("`{}` is in no constraint, so each of its values makes a solution", symbol.name);
            report.warnings.push(Warning { check: "unconstrained", span: symbol.name.span(), message });
        }
    }
    prove::examine(body, kind, report);
}
