//! The scale of each node's violation.

use super::{Function, Graph, Node};
use crate::form::{Comparison, Task};
use crate::view::{Affine, IntVar};

/// For each node, the violation that counts as much as a broken clause: about what one step of an input makes.
pub fn units(graph: &Graph) -> Vec<f64> {
    let step = |x: Affine| {
        let [min, max] = graph.bounds[x.base.index()];
        let is_computed = graph.definer(x.base.index()).is_some();
        // A computed value tends to move by a good part of its range, and a searched one by less.
        x.factor.abs() as f64
            * if is_computed { ((max - min) as f64 / 4.0).max(1.0) } else { ((max - min) as f64).sqrt() }
    };
    let of_sum = |terms: &[(i64, usize)]| {
        let views =
            terms.iter().map(|&(factor, var)| Affine { base: IntVar::internal(var), factor, shift: 0 });
        views.map(step).sum::<f64>() / terms.len().max(1) as f64
    };
    let unit = |(position, node): (usize, &Node)| {
        let is_limit = position >= graph.first_limit_node;
        let source = if is_limit {
            graph.definer(node.result.base.index()).map(|definer| &graph.nodes[definer])
        } else {
            Some(node)
        };
        match source.map(|source| &source.function) {
            _ if node.relation == Comparison::NotEqual => 1.0,
            Some(Function::Sum { terms, .. }) => of_sum(terms),
            Some(Function::Overload { tasks, .. }) => {
                let area =
                    |task: &Task| graph.range(task.duration)[1] as f64 * graph.range(task.demand)[1] as f64;
                tasks.iter().map(area).sum::<f64>() / (2 * tasks.len().max(1)) as f64
            }
            _ => ((graph.range(node.result)[1] - graph.range(node.result)[0]) as f64).sqrt(),
        }
        .max(1.0)
    };
    graph.nodes.iter().enumerate().map(unit).collect()
}
