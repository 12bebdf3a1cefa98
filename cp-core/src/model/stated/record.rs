//! Packs each statement that the builder has accepted.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::statements::{Claim, Node, Operand, Operator, Source, StatedGlobal, Statement, Statements};
use crate::form::Comparison;
use crate::model::expr::{self, Condition, Expr, Function, Logic, Meaning, Shape};
use crate::model::lower::global_of;
use crate::propagation::Owner;
use crate::view::{Affine, IntVar};

fn constant(coefficient: i64) -> Operand {
    Operand { coefficient, source: Source::One }
}

fn variable(var: IntVar) -> Source {
    Source::Variable(var.index() as u32)
}

impl Statements {
    pub(in crate::model) fn declare_helper(&mut self, var: IntVar) {
        self.helpers.push(var.index() as u32);
    }

    pub(in crate::model) fn require(&mut self, owner: Owner, condition: &Condition) {
        let operand = Recorder::new(self).condition(condition);
        if matches!(operand.source, Source::Node(_)) {
            self.close(owner, Claim::Is(operand.coefficient > 0));
        } else {
            self.single(Operator::All, operand);
            self.close(owner, Claim::Is(true));
        }
    }

    /// What a declaration says of its variables.
    pub(in crate::model) fn require_global(
        &mut self,
        owner: Owner,
        name: &'static str,
        args: &[Vec<Expr>],
        meaning: Arc<dyn Meaning>,
    ) {
        Recorder::new(self).global(name, args, meaning);
        self.close(owner, Claim::Is(true));
    }

    /// `Σ coefficient * view + constant (comparison) 0`.
    pub(in crate::model) fn require_sum(
        &mut self,
        owner: Owner,
        terms: &[(i64, Affine)],
        mut constant: i128,
        comparison: Comparison,
    ) {
        for &(coefficient, view) in terms {
            constant = constant.wrapping_add(i128::from(coefficient) * i128::from(view.shift));
            let source = variable(view.base);
            let term = match coefficient.checked_mul(view.factor) {
                Some(coefficient) => Operand { coefficient, source },
                None => {
                    let scaled = self.single(Operator::Sum, Operand { coefficient: view.factor, source });
                    Operand { coefficient, source: scaled }
                }
            };
            self.pending.push(term);
        }
        self.push_constant(constant);
        self.finish(Operator::Compare(comparison), 0);
        self.close(owner, Claim::Is(true));
    }

    pub(in crate::model) fn define_view(&mut self, owner: Owner, view: Affine, expr: &Expr) {
        Recorder::new(self).sum(Operator::Sum, expr);
        self.close_definition(owner, view);
    }

    pub(in crate::model) fn define_literal(&mut self, owner: Owner, view: Affine, condition: &Condition) {
        let operand = Recorder::new(self).condition(condition);
        self.single(Operator::All, operand);
        self.close_definition(owner, view);
    }

    pub(in crate::model) fn watch(&mut self, owner: Owner, list: &[Expr]) {
        Recorder::new(self).node(Operator::Sum, list);
        self.close(owner, Claim::Watched);
    }

    fn close_definition(&mut self, owner: Owner, view: Affine) {
        self.close(owner, Claim::Equals(self.definitions.len() as u32));
        self.definitions.push(view);
    }

    fn close(&mut self, owner: Owner, claim: Claim) {
        self.list.push(Statement { owner, claim, end: self.nodes.len() as u32 });
    }

    fn push_constant(&mut self, value: i128) {
        let low = value as i64;
        let high = (value.wrapping_sub(low.into()) >> 64) as i64;
        for (coefficient, source) in [(low, Source::One), (high, Source::High)] {
            if coefficient != 0 {
                self.pending.push(Operand { coefficient, source });
            }
        }
    }

    fn position_of(&mut self, array: &[i64]) -> u32 {
        self.array_positions.get(array).copied().unwrap_or_else(|| {
            let (array, position) = (Arc::<[i64]>::from(array), self.arrays.len() as u32);
            self.arrays.push(Arc::clone(&array));
            self.array_positions.insert(array, position);
            position
        })
    }

    /// Makes a node of the pending operands from `first` on.
    fn finish(&mut self, operator: Operator, first: usize) -> Source {
        self.operands.extend_from_slice(&self.pending[first..]);
        self.pending.truncate(first);
        self.nodes.push(Node { operator, end: self.operands.len() as u32 });
        Source::Node(self.nodes.len() as u32 - 1)
    }

    fn single(&mut self, operator: Operator, operand: Operand) -> Source {
        self.pending.push(operand);
        self.finish(operator, self.pending.len() - 1)
    }
}

/// Walks one statement.
struct Recorder<'a> {
    into: &'a mut Statements,
    /// By address, the nodes that may come again, so that the walk stays linear.
    shared: FxHashMap<usize, Source>,
}

impl<'a> Recorder<'a> {
    fn new(into: &'a mut Statements) -> Self {
        Self { into, shared: FxHashMap::default() }
    }

    fn once<T>(&mut self, node: &Arc<expr::Node<T>>, record: fn(&mut Self, &T) -> Source) -> Source {
        let (address, may_return) = (Arc::as_ptr(node).addr(), Arc::strong_count(node) > 1);
        if may_return && let Some(&source) = self.shared.get(&address) {
            return source;
        }
        let source = match &node.operation {
            Ok(operation) => record(self, operation),
            // Lowering reports a fault, unless it stands where nothing is defined anyway.
            Err(_) => self.node(Operator::Undefined, []),
        };
        if may_return {
            self.shared.insert(address, source);
        }
        source
    }

    fn term(&mut self, (coefficient, operand): &(i64, expr::Operand)) -> Operand {
        let source = match operand {
            expr::Operand::Variable(var) => variable(*var),
            expr::Operand::Function(node) => self.once(node, Self::function),
        };
        Operand { coefficient: *coefficient, source }
    }

    fn sum(&mut self, operator: Operator, expr: &Expr) -> Source {
        let first = self.into.pending.len();
        for term in &expr.terms {
            let operand = self.term(term);
            self.into.pending.push(operand);
        }
        self.into.push_constant(expr.constant);
        self.into.finish(operator, first)
    }

    fn push(&mut self, expr: &Expr) {
        let operand = match (&expr.terms[..], i64::try_from(expr.constant)) {
            ([], Ok(value)) => constant(value),
            ([term], Ok(0)) => self.term(term),
            _ => Operand { coefficient: 1, source: self.sum(Operator::Sum, expr) },
        };
        self.into.pending.push(operand);
    }

    fn push_list(&mut self, list: &[Expr]) {
        for expr in list {
            if let (&[(coefficient, expr::Operand::Variable(var))], 0) = (&expr.terms[..], expr.constant) {
                self.into.pending.push(Operand { coefficient, source: variable(var) });
            } else {
                self.push(expr);
            }
        }
    }

    fn node<'e>(&mut self, operator: Operator, operands: impl IntoIterator<Item = &'e Expr>) -> Source {
        let first = self.into.pending.len();
        operands.into_iter().for_each(|expr| self.push(expr));
        self.into.finish(operator, first)
    }

    fn function(&mut self, function: &Function) -> Source {
        let first = self.into.pending.len();
        match function {
            Function::Truth(condition) => self.logic_node(Operator::All, std::slice::from_ref(condition)),
            Function::Product(a, b) => self.node(Operator::Product, [a, b]),
            Function::Quotient(a, b) => self.node(Operator::Quotient, [a, b]),
            Function::Remainder(a, b) => self.node(Operator::Remainder, [a, b]),
            Function::Power(a, b) => self.node(Operator::Power, [a, b]),
            Function::Abs(a) => self.node(Operator::Abs, [a]),
            Function::Max(list) => self.node(Operator::Max, list),
            Function::Choice(condition, then, otherwise) => {
                let chosen = self.condition(condition);
                self.into.pending.push(chosen);
                [then, otherwise].into_iter().for_each(|expr| self.push(expr));
                self.into.finish(Operator::Choice, first)
            }
            Function::Lookups(subscripts, table) => {
                self.push_list(subscripts);
                self.into.tables.push(Arc::clone(table));
                self.into.finish(Operator::Lookups(self.into.tables.len() as u32 - 1), first)
            }
            Function::Element(cells, _) if cells.is_empty() => self.node(Operator::Undefined, []),
            Function::Element(cells, subscripts) => {
                for (size, subscript) in subscripts {
                    self.into.pending.push(constant(*size as i64));
                    self.push(subscript);
                }
                let constants = cells.iter().map(|cell| i64::try_from(cell.as_constant()?).ok());
                let operator = match constants.collect::<Option<Vec<i64>>>() {
                    Some(array) => Operator::Lookup(self.into.position_of(&array)),
                    None => {
                        self.push_list(cells);
                        Operator::Element(subscripts.len() as u32)
                    }
                };
                self.into.finish(operator, first)
            }
        }
    }

    fn condition(&mut self, condition: &Condition) -> Operand {
        let (source, is_negated) = match &condition.shape {
            Shape::Literal(literal) => (variable(Affine::of(*literal).base), literal.is_negated()),
            Shape::Compare(expr, comparison) => (self.sum(Operator::Compare(*comparison), expr), false),
            Shape::Logic(node) => (self.once(node, Self::logic), false),
        };
        Operand { coefficient: if is_negated != condition.negated { -1 } else { 1 }, source }
    }

    fn logic_node(&mut self, operator: Operator, parts: &[Condition]) -> Source {
        let first = self.into.pending.len();
        for part in parts {
            let operand = self.condition(part);
            self.into.pending.push(operand);
        }
        self.into.finish(operator, first)
    }

    fn logic(&mut self, logic: &Logic) -> Source {
        match logic {
            Logic::All(parts) => self.logic_node(Operator::All, parts),
            Logic::Odd(parts) => self.logic_node(Operator::Odd, parts),
            Logic::In(expr, set) => {
                self.into.sets.push(set.clone());
                self.node(Operator::In(self.into.sets.len() as u32 - 1), [expr])
            }
            Logic::Global(_, _, global) if let Some(stated) = global_of(&**global).stated_as() => {
                self.logic_node(Operator::All, &[stated])
            }
            Logic::Global(name, args, global) => self.global(name, args, Arc::clone(global)),
        }
    }

    fn global(&mut self, name: &'static str, args: &[Vec<Expr>], meaning: Arc<dyn Meaning>) -> Source {
        let lengths = args.iter().map(|list| list.len() as u32).collect();
        self.into.globals.push(StatedGlobal { name, meaning, lengths });
        let (operator, first) =
            (Operator::Global(self.into.globals.len() as u32 - 1), self.into.pending.len());
        args.iter().for_each(|list| self.push_list(list));
        self.into.finish(operator, first)
    }
}
