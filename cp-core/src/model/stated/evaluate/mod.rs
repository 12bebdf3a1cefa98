//! Evaluates the statements on plain values. Nothing here knows of lowering, normal forms or propagators.

mod breaches;

use smallvec::SmallVec;

pub(in crate::model) use self::breaches::Breach;
use super::statements::{Claim, Operand, Operator, Source, Statements};
use crate::domain::saturate;
use crate::encode::Problem;
use crate::form::Comparison;
use crate::propagation::Owner;
use crate::sorting::sort_by_key;
use crate::view::Affine;

/// What an assignment makes of the statements, each in the order of posting.
#[derive(Default)]
pub(crate) struct Verdict {
    pub(crate) broken: Vec<Owner>,
    /// Those that depend on a variable without a value, or that only a user's propagator can judge.
    pub(crate) undecided: Vec<Owner>,
}

/// Why a term has no value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    /// As a quotient by zero is.
    Undefined,
    /// It depends on a variable without a value.
    Unknown,
}

/// Arithmetic saturates. The builder accepts a term that can grow so far only where it is compared with a small one.
type Value = Result<i128, Gap>;

struct Evaluator<'a> {
    statements: &'a Statements,
    variables: &'a mut [Option<i64>],
    /// The values of the current statement's nodes, from `first_node` on.
    nodes: Vec<Value>,
    first_node: usize,
}

/// Judges every statement, or only those on the variables that have `changed`. A variable without a value gets one
/// from the first statement that defines it.
pub(in crate::model) fn evaluate(
    statements: &Statements,
    problem: &Problem,
    variables: &mut [Option<i64>],
    changed: Option<&[bool]>,
) -> Verdict {
    let mut evaluator = Evaluator { statements, variables, nodes: Vec::new(), first_node: 0 };
    let mut verdict = Verdict::default();
    let mut note = |owner: Owner, holds: Result<bool, Gap>| match holds {
        Ok(true) => {}
        Ok(false) | Err(Gap::Undefined) => verdict.broken.push(owner),
        Err(Gap::Unknown) => verdict.undecided.push(owner),
    };
    for (statement, nodes) in statements.iter() {
        if changed.is_some_and(|changed| !statements.variables_of(statement, &nodes).any(|var| changed[var]))
        {
            continue;
        }
        evaluator.nodes.clear();
        evaluator.first_node = nodes.start;
        let mut last = Err(Gap::Undefined);
        for node in nodes {
            last = evaluator.node(node);
            evaluator.nodes.push(last);
        }
        let holds = last.and_then(|value| match statement.claim {
            Claim::Is(truth) => Ok(value == i128::from(truth)),
            Claim::Equals(view) => Ok(evaluator.define(statements.definitions[view as usize], value)),
            Claim::Watched => Err(Gap::Unknown),
        });
        note(statement.owner, holds);
    }
    for (owner, (x, comparison, y)) in problem.typed_comparisons() {
        note(owner, evaluator.view(x).and_then(|x| Ok(compare(x - evaluator.view(y)?, comparison))));
    }
    for owners in [&mut verdict.broken, &mut verdict.undecided].into_iter().filter(|owners| owners.len() > 1)
    {
        sort_by_key(owners, |&owner| owner);
    }
    verdict
}

fn compare(difference: i128, comparison: Comparison) -> bool {
    match comparison {
        Comparison::AtMost => difference <= 0,
        Comparison::Equal => difference == 0,
        Comparison::NotEqual => difference != 0,
    }
}

/// A condition on terms is false where one is undefined.
fn truth(holds: Result<bool, Gap>) -> Value {
    if holds == Err(Gap::Undefined) { Ok(0) } else { holds.map(i128::from) }
}

impl Evaluator<'_> {
    fn variable(&self, var: usize) -> Value {
        self.variables[var].map(i128::from).ok_or(Gap::Unknown)
    }

    fn view(&self, x: Affine) -> Value {
        Ok(i128::from(x.factor) * self.variable(x.base.index())? + i128::from(x.shift))
    }

    /// Tells whether the view has this value, after giving it that if it has none.
    fn define(&mut self, x: Affine, value: i128) -> bool {
        let base = value.saturating_sub(x.shift.into()) / i128::from(x.factor);
        self.variables[x.base.index()].get_or_insert(saturate(base));
        self.view(x) == Ok(value)
    }

    fn source(&self, source: Source) -> Value {
        match source {
            Source::One => Ok(1),
            Source::High => Ok(1 << 64),
            Source::Variable(var) => self.variable(var as usize),
            Source::Node(node) => self.nodes[node as usize - self.first_node],
        }
    }

    #[inline]
    fn term(&self, operand: &Operand) -> Value {
        let coefficient = i128::from(operand.coefficient);
        match operand.source {
            // A product of two 64-bit numbers needs no saturation, which is slow.
            Source::Variable(var) => Ok(coefficient * self.variable(var as usize)?),
            Source::One => Ok(coefficient),
            source => self.scaled(source, coefficient),
        }
    }

    #[inline(never)]
    fn scaled(&self, source: Source, coefficient: i128) -> Value {
        Ok(self.source(source)?.saturating_mul(coefficient))
    }

    fn sum(&self, operands: &[Operand]) -> Value {
        operands.iter().try_fold(0_i128, |total, operand| Ok(total.saturating_add(self.term(operand)?)))
    }

    fn holds(&self, operand: &Operand) -> Result<bool, Gap> {
        Ok((self.source(operand.source)? == 1) == (operand.coefficient > 0))
    }

    fn node(&self, node: usize) -> Value {
        let operands = self.statements.operands_of(node);
        let pair = || Ok((self.term(&operands[0])?, self.term(&operands[1])?));
        match self.statements.nodes[node].operator {
            Operator::Sum => self.sum(operands),
            Operator::Compare(comparison) => truth(self.sum(operands).map(|sum| compare(sum, comparison))),
            Operator::All => truth(operands.iter().try_fold(true, |all, part| Ok(all && self.holds(part)?))),
            Operator::Odd => truth(operands.iter().try_fold(false, |odd, part| Ok(odd ^ self.holds(part)?))),
            Operator::In(set) => truth(self.term(&operands[0]).map(|value| {
                i64::try_from(value).is_ok_and(|value| self.statements.sets[set as usize].contains(value))
            })),
            Operator::Global(global) => truth(self.global(global as usize, operands)),
            Operator::Product => pair().map(|(a, b)| a.saturating_mul(b)),
            Operator::Quotient => pair().and_then(|(a, b)| a.checked_div(b).ok_or(Gap::Undefined)),
            Operator::Remainder => pair().and_then(|(a, b)| a.checked_rem(b).ok_or(Gap::Undefined)),
            Operator::Power => pair().and_then(|(base, exponent)| {
                // Beyond 128 only the exponent's parity can matter.
                let exponent = u32::try_from(exponent.min(128 + exponent % 2)).map_err(|_| Gap::Undefined)?;
                Ok(base.saturating_pow(exponent))
            }),
            Operator::Abs => self.term(&operands[0]).map(i128::saturating_abs),
            Operator::Max => operands.iter().try_fold(i128::MIN, |max, x| Ok(max.max(self.term(x)?))),
            Operator::Choice => self.term(&operands[if self.holds(&operands[0])? { 1 } else { 2 }]),
            Operator::Element(dimensions) => self.element(operands.split_at(2 * dimensions as usize)),
            Operator::Lookup(array) => self
                .position(operands)
                .map(|position| self.statements.arrays[array as usize][position].into()),
            Operator::Lookups(table) => operands.iter().enumerate().try_fold(0, |total, (row, column)| {
                let column =
                    usize::try_from(self.term(column)?).ok().filter(|&column| column < operands.len());
                Ok(total
                    + i128::from(
                        self.statements.tables[table as usize].cell(row, column.ok_or(Gap::Undefined)?),
                    ))
            }),
            Operator::Undefined => Err(Gap::Undefined),
        }
    }

    /// It is defined only where every cell is.
    fn element(&self, (subscripts, cells): (&[Operand], &[Operand])) -> Value {
        let position = self.position(subscripts)?;
        self.sum(cells)?;
        self.term(&cells[position])
    }

    /// The position of a cell, from the size and the subscript of each dimension.
    fn position(&self, subscripts: &[Operand]) -> Result<usize, Gap> {
        let mut position = 0;
        for dimension in subscripts.chunks(2) {
            let (size, subscript) = (self.term(&dimension[0])?, self.term(&dimension[1])?);
            if !(0..size).contains(&subscript) {
                return Err(Gap::Undefined);
            }
            position = position * size + subscript;
        }
        Ok(position as usize)
    }

    fn global(&self, global: usize, operands: &[Operand]) -> Result<bool, Gap> {
        let global = &self.statements.globals[global];
        let mut values: SmallVec<[i64; 32]> = SmallVec::from_elem(0, operands.len());
        for (value, operand) in values.iter_mut().zip(operands) {
            *value = match *operand {
                Operand { coefficient: 1, source: Source::Variable(var) } => {
                    self.variables[var as usize].ok_or(Gap::Unknown)?
                }
                _ => saturate(self.term(operand)?),
            };
        }
        let (mut rest, mut lists) = (&values[..], SmallVec::<[&[i64]; 4]>::new());
        for &length in &global.lengths {
            let (list, later) = rest.split_at(length as usize);
            lists.push(list);
            rest = later;
        }
        Ok(global.meaning.holds(&lists))
    }
}
