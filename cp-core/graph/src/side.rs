//! The side constraints of a structure: those that its heuristic does not know, priced incrementally.

use std::rc::Rc;

use super::{Graph, Mark, Outline, State, units};
use crate::view::Affine;

/// The factor by which the weight of a violated constraint rises, and the most that it may gain in all. Doubling in four
/// steps lets a constraint outweigh a cost of unknown scale within some tens of steps.
const WEIGHT_GROWTH: f64 = 1.2;
const MAX_WEIGHT: f64 = 1e12;

/// An assignment of the structure's variables, with what follows from it for the side constraints and the cost.
///
/// A constraint counts if it depends on a searched variable. One that also depends on a decision outside the structure
/// counts only once [`load`](Self::load) has given that a value.
pub struct Side {
    graph: Graph,
    state: State,
    /// By node, the weight that it starts with, and whether it depends on a decision outside the structure.
    weights: Vec<f64>,
    has_outside_input: Vec<bool>,
    /// By variable of the graph, whether it is searched or depends on one that is.
    is_moved: Vec<bool>,
    /// The weighted violation at the last commit.
    committed: f64,
}

impl Side {
    /// Takes the positions of the forms to leave out, and the variables that the heuristic sets. They start at their
    /// least values. The cost is the model's, so the forms that define it must not be left out.
    pub fn new(outline: &Rc<Outline>, absorbed: &[u32], searched: &[usize]) -> Self {
        Self::of(outline, absorbed, searched, None)
    }

    /// Likewise with `Σ coefficient * view` for the cost: the terms that the heuristic does not price itself.
    pub fn with_cost(
        outline: &Rc<Outline>,
        absorbed: &[u32],
        searched: &[usize],
        cost: &[(i64, Affine)],
    ) -> Self {
        Self::of(outline, absorbed, searched, Some(cost))
    }

    fn of(
        outline: &Rc<Outline>,
        absorbed: &[u32],
        searched: &[usize],
        cost: Option<&[(i64, Affine)]>,
    ) -> Self {
        let mut is_kept = vec![true; outline.forms.len()];
        absorbed.iter().for_each(|&position| is_kept[position as usize] = false);
        let mut forms =
            outline.forms.iter().zip(is_kept).filter_map(|(form, is_kept)| is_kept.then_some(form));
        let graph = Graph::of_part(outline, searched, &mut forms, cost);
        let (is_moved, is_reached) = downstream(&graph, searched.to_vec());
        let outside = graph.free.iter().copied().filter(|&var| !is_moved[var]).collect();
        let has_outside_input = downstream(&graph, outside).1;
        let counts = |node: usize| is_reached[node] && node < graph.first_limit_node;
        let weights: Vec<f64> = units(&graph)
            .iter()
            .enumerate()
            .map(|(node, unit)| if counts(node) { 1.0 / unit } else { 0.0 })
            .collect();
        let values = graph.bounds.iter().map(|bounds| bounds[0]).collect();
        let state = State::weighted(&graph, values, &|node| {
            if has_outside_input[node] { 0.0 } else { weights[node] }
        });
        let mut side = Self { graph, state, weights, has_outside_input, is_moved, committed: 0.0 };
        side.state.work += 150 * side.graph.nodes.len() as u64 + 30 * side.graph.bounds.len() as u64;
        side.add_up();
        side
    }

    fn add_up(&mut self) {
        let state = &self.state;
        let weighted = |&node: &u32| state.weight(node as usize) * state.violation(node as usize) as f64;
        self.committed = state.violated.iter().map(weighted).sum();
    }

    /// Takes the value of every decision from a solution of the model, and commits.
    pub fn load(&mut self, solution: &[i64]) {
        let (graph, work) = (&self.graph, self.state.work);
        let mut values = self.state.values.clone();
        for &var in graph.free.iter().filter(|&&var| var < graph.outline.variable_count()) {
            values[var] = graph.nearest(var, solution[var], true);
        }
        self.state = State::weighted(graph, values, &|node| self.state.weight(node).max(self.weights[node]));
        self.state.work += work + 10 * graph.bounds.len() as u64;
        self.add_up();
    }

    /// Whether any side constraint depends on a decision outside the structure.
    pub fn has_outside_decisions(&self) -> bool {
        self.has_outside_input.iter().zip(&self.weights).any(|(&has, &weight)| has && weight > 0.0)
    }

    /// Whether a side constraint or the cost reads the variable. One that none reads need not be set.
    pub fn reads(&self, var: usize) -> bool {
        !self.graph.readers[var].is_empty() || !self.graph.askers[var].is_empty()
    }

    /// Gives a searched variable the nearest value of its domain, from above if there is a choice.
    #[inline]
    pub fn set(&mut self, var: usize, value: i64) {
        self.state.set(&self.graph, var, self.graph.nearest(var, value, true));
    }

    /// Brings all that follows from the values up to date. It must come before any question, mark or undo.
    pub fn settle(&mut self) {
        self.state.settle(&self.graph);
    }

    pub fn is_satisfied(&self) -> bool {
        self.state.violated_count == 0
    }

    /// The weighted violation. Before any weight is raised, a broken clause counts 1. It is 0 just when all hold.
    pub fn violation(&self) -> f64 {
        if self.is_satisfied() { 0.0 } else { (self.committed + self.state.penalty).max(f64::MIN_POSITIVE) }
    }

    pub fn cost(&self) -> i64 {
        self.graph.cost.map_or(0, |cost| self.state.read(cost))
    }

    pub fn value(&self, var: usize) -> i64 {
        self.state.values[var]
    }

    pub fn mark(&self) -> Mark {
        self.state.mark()
    }

    /// Takes back all changes since a mark that was made after the last commit.
    pub fn undo_to(&mut self, mark: Mark) {
        self.state.undo_to(mark);
    }

    pub fn commit(&mut self) {
        self.committed = self.violation();
        self.state.commit();
    }

    /// The searched variables that the constraints violated at the last commit depend on, each once.
    pub fn violated_variables(&mut self) -> Vec<usize> {
        let (graph, mut seen) = (&self.graph, rustc_hash::FxHashSet::default());
        let (mut open, mut found): (Vec<usize>, _) =
            (self.state.violated.iter().map(|&node| node as usize).collect(), Vec::new());
        while let Some(node) = open.pop() {
            graph.nodes[node].for_each_input(&mut |var| {
                self.state.work += 10;
                if self.is_moved[var] && seen.insert(var) {
                    match graph.definer(var) {
                        Some(definer) => open.push(definer),
                        None => found.push(var),
                    }
                }
            });
        }
        found
    }

    /// Commits, and raises the weights of the violated constraints (Morris, "The breakout method", 1993).
    pub fn raise_weights(&mut self) {
        self.commit();
        for position in 0..self.state.violated.len() {
            let node = self.state.violated[position] as usize;
            let weight = self.state.weight_mut(node);
            *weight = (*weight * WEIGHT_GROWTH).min(MAX_WEIGHT * self.weights[node]);
        }
        self.state.work += 5 * self.state.violated.len() as u64;
        self.add_up();
    }

    /// All its work so far.
    pub fn work(&self) -> u64 {
        self.state.work
    }
}

/// By variable and by node, whether it depends on one of these variables.
fn downstream(graph: &Graph, mut open: Vec<usize>) -> (Vec<bool>, Vec<bool>) {
    let (mut variables, mut nodes) = (vec![false; graph.bounds.len()], vec![false; graph.nodes.len()]);
    open.iter().for_each(|&var| variables[var] = true);
    while let Some(var) = open.pop() {
        let readers = graph.readers[var].iter().map(|reader| reader.0);
        for position in readers.chain(graph.askers[var].iter().map(|asker| asker.1)) {
            let node = &graph.nodes[position as usize];
            if !std::mem::replace(&mut nodes[position as usize], true) && node.claim.is_some() {
                variables[node.result.base.index()] = true;
                open.push(node.result.base.index());
            }
        }
    }
    (variables, nodes)
}
