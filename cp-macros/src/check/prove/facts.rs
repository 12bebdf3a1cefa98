//! Walks a body and collects what every solution must satisfy.
//!
//! Only a statement that is sure to run gives facts: one at the top level, or in a loop or `if` that the
//! text decides.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use super::{
    evaluate::{Array, Binding, Evaluator},
    linear::{Interval, Linear},
    refute::{Cell, Claim, UNBOUNDED},
};
use crate::{
    source::Source,
    tree::{
        Axes, Axis, Comparison, Declared, Domain, Expr, Kind, MAX_VALUE, Operator, Statement, StatementKind,
        Type,
    },
};

/// The loop iterations and list items that are written out.
const UNROLLING: usize = 2_000;

pub struct Fact {
    pub claim: Claim,
    pub origin: usize,
    /// The declarations whose domains it may rest on.
    pub declarations: BTreeSet<usize>,
}

#[derive(Default)]
pub struct Walk<'a> {
    pub evaluator: Evaluator,
    /// The statements that facts and arrays refer to.
    pub origins: Vec<&'a Source>,
    pub facts: Vec<Fact>,
}

impl<'a> Walk<'a> {
    pub fn new() -> Self {
        let mut walk = Self::default();
        walk.evaluator.budget = UNROLLING;
        walk
    }

    pub fn collect(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            let trusted = statement.is_valid
                && !statement.attributes.allowed.infeasible
                && statement.attributes.soft.is_none();
            match &statement.kind {
                _ if !trusted => {}
                StatementKind::Var { .. } | StatementKind::Let { .. } => self.bind(statement),
                StatementKind::Constraint(condition) => {
                    self.evaluator.consulted.clear();
                    let mut claims = Vec::new();
                    self.assume(condition, true, &mut claims);
                    let (origin, declarations) = (self.origin(&statement.source), &self.evaluator.consulted);
                    let facts = claims.into_iter().map(|claim| Fact {
                        claim,
                        origin,
                        declarations: declarations.clone(),
                    });
                    self.facts.extend(facts);
                }
                StatementKind::For { header, body } if !may_jump(body) => {
                    let Some((first, last)) = self.evaluator.iterations(header) else { continue };
                    for value in first..=last {
                        self.evaluator.bind_loop(header, Some(value));
                        self.collect(body);
                    }
                }
                StatementKind::If { condition, then, otherwise, .. } if condition.ty.is_data() => {
                    if let Some(holds) = self.evaluator.truth(condition) {
                        self.collect(if holds { then } else { otherwise });
                    }
                }
                _ => {}
            }
        }
    }

    fn origin(&mut self, source: &'a Source) -> usize {
        self.origins.iter().position(|&known| std::ptr::eq(known, source)).unwrap_or_else(|| {
            self.origins.push(source);
            self.origins.len() - 1
        })
    }

    /// Takes in a `var` or a `let`.
    pub fn bind(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Var { declared, domain } => {
                let values = match domain {
                    Domain::Integers(values) => Some(values),
                    Domain::Booleans => None,
                    _ => return,
                };
                let origin = self.origin(&statement.source);
                let domain = self.domain(values, origin);
                for Declared { axes, symbol, .. } in declared {
                    let size = |axis: &Axis| {
                        if let Axis::Size(size) = axis { self.evaluator.constant(size) } else { None }
                    };
                    let sizes = axes.iter().map(size).collect();
                    self.evaluator.arrays.push(Array { sizes, domain: domain.clone(), origin });
                    self.evaluator.bind(*symbol, Some(Binding::Array(self.evaluator.arrays.len() - 1)));
                }
            }
            StatementKind::Let { value, symbol: Some(symbol), .. } => {
                let binding = match value.ty {
                    Type::List(_, axes) if axes == Axes::plain(1) => {
                        self.evaluator.list(value).map(Binding::List)
                    }
                    Type::Scalar(_) | Type::Number => Some(Binding::Value(self.evaluator.integer(value))),
                    _ => None,
                };
                self.evaluator.bind(*symbol, binding);
            }
            _ => {}
        }
    }

    fn domain(&mut self, domain: Option<&Expr>, origin: usize) -> Cell {
        let Some(domain) = domain else { return Cell { bounds: (0, 1), values: None, origin } };
        let values = self.evaluator.values(domain).filter(|values| !values.is_empty());
        let (first, last) = self.evaluator.extremes(domain);
        let bounds = (first.unwrap_or(-MAX_VALUE).max(-MAX_VALUE), last.unwrap_or(MAX_VALUE).min(MAX_VALUE));
        // An empty domain is reported where it is declared, and is harmless in an array of no items.
        let bounds = if bounds.0 <= bounds.1 { bounds } else { (-MAX_VALUE, MAX_VALUE) };
        Cell { bounds, values: values.map(Into::into), origin }
    }

    /// Adds what follows from `condition` being `holds`.
    fn assume(&mut self, condition: &Expr, holds: bool, claims: &mut Vec<Claim>) {
        let evaluator = &mut self.evaluator;
        if evaluator.truth(condition) == Some(!holds) {
            return claims.push(Claim::False);
        }
        match (&condition.kind, holds) {
            (Kind::Paren(inner), _) => self.assume(inner, holds, claims),
            (Kind::Not(inner), _) => self.assume(inner, !holds, claims),
            (Kind::Binary(operator @ Operator::And, left, right, _), true)
            | (Kind::Binary(operator @ (Operator::Or | Operator::Implies), left, right, _), false) => {
                self.assume(left, holds || *operator == Operator::Implies, claims);
                self.assume(right, holds, claims);
            }
            (Kind::Binary(Operator::Compare(comparison), left, right, _), _) => {
                let difference = evaluator.integer(left).plus(-1, &evaluator.integer(right));
                if holds || !difference.partial {
                    claims.extend(compared(
                        &difference,
                        if holds { *comparison } else { comparison.negated() },
                    ));
                }
            }
            (Kind::Binary(Operator::In, left, right, _), true) => {
                let (first, last) = evaluator.extremes(right);
                let limited =
                    |bound: Option<i128>| bound.filter(|bound| (-MAX_VALUE..=MAX_VALUE).contains(bound));
                let range = (limited(first).unwrap_or(-UNBOUNDED), limited(last).unwrap_or(UNBOUNDED));
                claims.extend(within(&evaluator.integer(left), range));
            }
            (Kind::Builtin(builtin, arguments), true) => {
                let Some(items) = arguments.first().and_then(|list| evaluator.list(list)) else { return };
                match builtin.name {
                    "all_different" => claims.push(Claim::Distinct(items)),
                    "all" => claims.extend(items.iter().filter_map(|item| within(item, (1, 1)))),
                    "increasing" => claims.extend(items.windows(2).filter_map(|pair| {
                        compared(&pair[0].clone().plus(-1, &pair[1]), Comparison::LessEqual)
                    })),
                    _ => {}
                }
            }
            (Kind::Name(..) | Kind::Index(..), _) if !condition.is_element() => {
                claims.extend(within(&evaluator.integer(condition), (holds.into(), holds.into())));
            }
            _ => {}
        }
    }
}

/// The claim that `difference` compares so with zero.
fn compared(difference: &Linear, comparison: Comparison) -> Option<Claim> {
    let range = match comparison {
        Comparison::NotEqual if difference.terms.is_empty() => return None,
        Comparison::NotEqual => {
            return Some(Claim::Differs(
                difference.terms.clone().into_iter().collect(),
                difference.offset()?.checked_neg()?,
            ));
        }
        Comparison::Equal => (0, 0),
        Comparison::Less => (-UNBOUNDED, -1),
        Comparison::LessEqual => (-UNBOUNDED, 0),
        Comparison::Greater => (1, UNBOUNDED),
        Comparison::GreaterEqual => (0, UNBOUNDED),
    };
    within(difference, range)
}

fn within(value: &Linear, (low, high): Interval) -> Option<Claim> {
    let rest = value.rest.filter(|rest| -UNBOUNDED / 4 < rest.0 && rest.1 < UNBOUNDED / 4)?;
    let shifted = |bound: i128, by: i128| if bound.abs() >= UNBOUNDED { bound } else { bound - by };
    let range = (shifted(low, rest.1), shifted(high, rest.0));
    if value.terms.is_empty() {
        return (range.0 > 0 || range.1 < 0).then_some(Claim::False);
    }
    Some(Claim::Within(value.terms.clone().into_iter().collect(), range))
}

/// Whether `break` or `continue` may skip some of these statements.
fn may_jump(statements: &[Statement]) -> bool {
    fn mentions_jump(tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(word) => word == "break" || word == "continue",
            TokenTree::Group(group) => mentions_jump(group.stream()),
            _ => false,
        })
    }
    statements.iter().any(|statement| {
        mentions_jump(statement.source.to_token_stream()) || statement.kind.blocks().into_iter().any(may_jump)
    })
}
