//! What the text alone proves: that a model has no solution, or that a constraint always holds.

mod evaluate;
mod facts;
mod linear;
mod refute;

use std::{collections::BTreeSet, fmt::Write};

use self::{
    facts::{Fact, Walk},
    refute::{Contradiction, refute},
};
use crate::{
    report::{Report, Warning},
    tree::{Body, ItemKind, Statement, StatementKind},
};

/// How often a proof is tried again without some statements, to name no more than it needs.
const RETRIES: usize = 40;

pub fn examine(body: &Body, kind: ItemKind, report: &mut Report) {
    if !body.allowed.always_true {
        warn_of_truisms(&body.statements, &mut Walk::new(), report);
    }
    // A predicate that never holds is of use under a negation.
    if kind == ItemKind::Model && !body.allowed.infeasible {
        let mut walk = Walk::new();
        walk.collect(&body.statements);
        report.errors.extend(infeasibility(&walk));
    }
}

/// Loop variables and named data count as unknown, since a constraint that holds for some is still needed.
fn warn_of_truisms<'a>(statements: &'a [Statement], walk: &mut Walk<'a>, report: &mut Report) {
    for statement in statements.iter().filter(|statement| statement.is_valid) {
        match &statement.kind {
            StatementKind::Let { value, .. } if value.ty.is_data() => {}
            StatementKind::Var { .. } | StatementKind::Let { .. } => walk.bind(statement),
            _ if statement.attributes.allowed.always_true => {}
            StatementKind::Constraint(condition) if walk.evaluator.truth(condition) == Some(true) => {
                let message = format!("`{}` always holds, so it has no effect", statement.source);
                report.warnings.push(Warning {
                    check: "always_true",
                    span: statement.source.span(),
                    message,
                });
            }
            kind => kind.blocks().into_iter().for_each(|block| warn_of_truisms(block, walk, report)),
        }
    }
}

fn infeasibility(walk: &Walk) -> Option<syn::Error> {
    let facts_of = |origins: &[usize]| -> Vec<&Fact> {
        walk.facts.iter().filter(|fact| origins.binary_search(&fact.origin).is_ok()).collect()
    };
    let attempt = |origins: &[usize]| {
        refute(&facts_of(origins).iter().map(|fact| &fact.claim).collect::<Vec<_>>(), &walk.evaluator.cells)
    };
    let mut needed: Vec<usize> =
        walk.facts.iter().map(|fact| fact.origin).collect::<BTreeSet<_>>().into_iter().collect();
    let mut contradiction = attempt(&needed)?;
    // Drops ever smaller runs of statements, the later ones first.
    let (mut run, mut retries) = (needed.len(), RETRIES + needed.len().min(RETRIES));
    while run > 1 {
        run = run.div_ceil(2);
        let mut end = needed.len();
        while end > 0 && retries > 0 {
            let start = end.saturating_sub(run);
            let fewer = [&needed[..start], &needed[end..]].concat();
            if let Some(found) = attempt(&fewer) {
                (needed, contradiction) = (fewer, found);
            }
            (end, retries) = (start, retries - 1);
        }
    }
    let mut involved: BTreeSet<usize> = needed.iter().copied().collect();
    if matches!(contradiction, Contradiction::Bounds | Contradiction::Pigeonhole { .. }) {
        involved.extend(facts_of(&needed).iter().flat_map(|fact| &fact.declarations));
    }
    let mut message = format!("this model has no solution: {}", explain(&contradiction, needed.len()));
    for source in involved.into_iter().map(|origin| walk.origins[origin]) {
        write!(message, "\n  line {}: {source}", source.line()).ok()?;
    }
    Some(
        walk.origins[*needed.last()?]
            .advise(message, "if that is intended, put `#[allow(infeasible)]` before the statement"),
    )
}

fn explain(contradiction: &Contradiction, constraints: usize) -> String {
    match contradiction {
        Contradiction::Bounds if constraints == 1 => {
            "no values of the domains satisfy this constraint".to_owned()
        }
        Contradiction::Bounds => "no values of the domains satisfy these constraints together".to_owned(),
        Contradiction::Divisibility(divisor) => {
            format!("the variable terms add up to a multiple of {divisor}, and no such multiple fits")
        }
        Contradiction::Cycle => "these constraints form a cycle that no numbers satisfy".to_owned(),
        Contradiction::Pigeonhole { items, values: 1 } => {
            format!("{items} items must differ, but share one value")
        }
        Contradiction::Pigeonhole { items, values } => {
            format!("{items} items must differ, but have only {values} values between them")
        }
    }
}
