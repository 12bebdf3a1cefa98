//! The global constraints by which a statement fails, with the values of their lists.

use super::{Claim, Evaluator, Operand, Operator, Source, Statements};
use crate::domain::saturate;
use crate::model::expr::Meaning;
use crate::propagation::Owner;

/// A global constraint that does not hold, where its statement needs it or a part like it to.
pub(in crate::model) struct Breach<'a> {
    pub(in crate::model) name: &'static str,
    pub(in crate::model) meaning: &'a dyn Meaning,
    pub(in crate::model) values: Vec<Vec<i64>>,
    /// Each item as a sum of multiples of variables, or empty if it is none. Variable 0 stands for the constant 1.
    pub(in crate::model) terms: Vec<Vec<Vec<(i64, usize)>>>,
}

impl Statements {
    /// Visits the breaches in the statements of some ascending owners.
    pub(in crate::model) fn for_each_breach(
        &self,
        owners: &[Owner],
        variables: &mut [Option<i64>],
        visit: &mut dyn FnMut(Owner, &Breach<'_>),
    ) {
        let mut evaluator = Evaluator { statements: self, variables, nodes: Vec::new(), first_node: 0 };
        for (statement, nodes) in self.iter().filter(|(each, _)| owners.binary_search(&each.owner).is_ok()) {
            let Claim::Is(truth) = statement.claim else { continue };
            (evaluator.nodes, evaluator.first_node) = (Vec::new(), nodes.start);
            nodes.clone().for_each(|node| evaluator.nodes.push(evaluator.node(node)));
            // Whether a node has the opposite of the truth value that would help. Operands come before their node.
            let mut is_wrong = vec![false; nodes.len()];
            is_wrong[nodes.len() - 1] = evaluator.nodes[nodes.len() - 1] == Ok((!truth).into());
            let mut failed = Vec::new();
            for node in nodes.clone().rev() {
                let (own, operands) = (node - nodes.start, self.operands_of(node));
                let holds = evaluator.nodes[own] == Ok(1);
                match self.nodes[node].operator {
                    Operator::Global(global) if is_wrong[own] && !holds => failed.push((global, operands)),
                    Operator::All if is_wrong[own] => {
                        for part in operands.iter().filter(|part| evaluator.holds(part) == Ok(holds)) {
                            if let Source::Node(inner) = part.source {
                                is_wrong[inner as usize - nodes.start] = true;
                            }
                        }
                    }
                    _ => {}
                }
            }
            let breaches =
                failed.iter().rev().filter_map(|&(global, operands)| evaluator.breach(global, operands));
            breaches.for_each(|breach| visit(statement.owner, &breach));
        }
    }

    fn linear_terms(&self, operand: &Operand) -> Option<Vec<(i64, usize)>> {
        let simple = |operand: &Operand| match operand.source {
            Source::One => Some((operand.coefficient, 0)),
            Source::Variable(var) if var > 0 => Some((operand.coefficient, var as usize)),
            _ => None,
        };
        match operand.source {
            Source::Node(node)
                if operand.coefficient == 1
                    && matches!(self.nodes[node as usize].operator, Operator::Sum) =>
            {
                self.operands_of(node as usize).iter().map(simple).collect()
            }
            _ => Some(vec![simple(operand)?]),
        }
    }
}

impl<'a> Evaluator<'a> {
    /// `None` if an item is undefined.
    fn breach(&self, global: u32, mut operands: &[Operand]) -> Option<Breach<'a>> {
        let (statements, mut values, mut terms) = (self.statements, Vec::new(), Vec::new());
        let global = &statements.globals[global as usize];
        for &length in &global.lengths {
            let list = operands.split_off(..length as usize)?;
            values.push(list.iter().map(|item| self.term(item).ok().map(saturate)).collect::<Option<_>>()?);
            terms.push(list.iter().map(|item| statements.linear_terms(item).unwrap_or_default()).collect());
        }
        Some(Breach { name: global.name, meaning: &*global.meaning, values, terms })
    }
}
