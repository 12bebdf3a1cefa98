//! `network_flow_cost` as its linear equations. MiniZinc would take quadratic time to write those.

use crate::program::{Argument, Constraint, Predicate, Program, Relation, Span, Term};

/// Adds the balance of each node, and the cost.
pub(super) fn add_equations(program: &mut Program, network: Constraint) -> Result<(), String> {
    let &[tails, heads, balances, weights, flows, cost] = program.arguments_of(&network) else {
        unreachable!("the reader checks the number of arguments");
    };
    let total = [weights, flows, cost];
    let (flows, balances) = (program.terms_of(&flows), program.terms_of(&balances).to_vec());
    if [tails, heads, weights].iter().any(|list| program.terms_of(list).len() != flows.len()) {
        return Err(format!("a network with {} flows needs as many tails, heads and weights", flows.len()));
    }
    let mut sums = vec![(Vec::new(), Vec::new()); balances.len()];
    for (sign, ends) in [(1, &tails), (-1, &heads)] {
        for (node, &flow) in program.constants_of(ends).zip(flows) {
            let sum = usize::try_from(node - 1).ok().and_then(|node| sums.get_mut(node));
            let (signs, terms) =
                sum.ok_or_else(|| format!("the node {node} is outside 1..{}", balances.len()))?;
            signs.push(Term::Constant(sign));
            terms.push(flow);
        }
    }
    let mut equations = vec![total];
    for ((signs, terms), balance) in sums.into_iter().zip(balances) {
        let [signs, terms] =
            [signs, terms].map(|list| Argument::Array(Span::append(&mut program.terms, list)));
        equations.push([signs, terms, Argument::Term(balance)]);
    }
    for equation in equations {
        let arguments = Span::append(&mut program.arguments, equation);
        program.constraints.push(Constraint {
            predicate: Predicate::Linear(Relation::Equal),
            arguments,
            ..network
        });
    }
    Ok(())
}
