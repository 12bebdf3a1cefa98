//! Variables that are only ever compared with each other for equality, as colours are.
//!
//! Their values can be renamed in the order of first use, which never raises the greatest of them.

use crate::cliques::{Edge, Graph};
use crate::domain::Domain;
use crate::form::{Comparison, Form, Sum};
use crate::occurrences::Occurrences;
use crate::presolver::{Budget, Halt, Outcome, Presolver, variable};
use crate::sorting::sort_by_key;
use crate::stats::Reduction;
use crate::view::{Affine, Constant, View};

/// The order of first use is enforced for at most so many variables. Larger models are beyond proof, and the
/// constraints would only hinder local search.
const MAX_ORDERED: usize = 150;

/// What a form does with variables whose values may be interchangeable.
enum Use {
    /// It compares these for equality alone. Whether it makes them all differ.
    Compares(Vec<usize>, bool),
    /// `x - limit <= c`: the limit and the constant.
    Caps(usize, i64),
    /// The greatest of these is minimized, and occurs nowhere else.
    Minimizes(Vec<usize>, usize),
}

fn plain_variables(views: &[Affine]) -> Option<Vec<usize>> {
    views
        .iter()
        .map(|x| ((x.factor, x.shift) == (1, 0) && x.base.index() != 0).then(|| x.base.index()))
        .collect()
}

impl Presolver<'_> {
    fn use_of(&self, var: usize, id: usize, cost: Option<Affine>, occurrences: &Occurrences) -> Option<Use> {
        Some(match self.forms[id].as_ref()? {
            Form::Linear(linear) => {
                let ((x, y, bound), is_always) =
                    (self.as_difference(linear)?, self.hulls.is_true(linear.guard));
                match linear.comparison {
                    _ if x != var && y != var => return None,
                    Comparison::AtMost if is_always && x == var => Use::Caps(y, bound),
                    Comparison::Equal if bound == 0 => Use::Compares(vec![x, y], false),
                    Comparison::NotEqual if bound == 0 => Use::Compares(vec![x, y], is_always),
                    _ => return None,
                }
            }
            Form::AllDifferent { views, except: None, .. } => Use::Compares(plain_variables(views)?, true),
            Form::Maximum { list, result } => {
                let top = plain_variables(&[*result])?[0];
                let is_minimized = cost.is_none_or(|cost| cost.base.index() != top || cost.factor > 0);
                let is_free = occurrences.of(top).len() == 1 && !self.roles[top].is_frozen;
                (is_minimized && is_free && top != var)
                    .then_some(Use::Minimizes(plain_variables(list)?, top))?
            }
            Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => return None,
        })
    }

    /// The variables that comparisons connect with `first`, and the sets of them that must differ,
    /// if nothing tells their values apart. It marks all that it reaches as seen.
    fn colour_class(
        &self,
        first: usize,
        (cost, occurrences): (Option<Affine>, &Occurrences),
        seen: &mut Seen,
    ) -> Option<(Vec<usize>, Vec<Vec<usize>>)> {
        let (mut members, mut differing, mut caps, mut maxima) =
            (vec![first], Vec::new(), Vec::new(), Vec::new());
        seen.variables[first] = first as u32;
        let mut next = 0;
        while let Some(&var) = members.get(next) {
            next += 1;
            let is_cost = cost.is_some_and(|cost| cost.base.index() == var);
            if is_cost || self.roles[var].is_frozen || self.domains[var] != self.domains[first] {
                return None;
            }
            let mut own_caps = Vec::new();
            for id in occurrences.of(var).iter().map(|&id| id as usize) {
                // A long form is read once. Another class that has met it has failed, and so must this one.
                let is_long = self.linear_at(id).is_none();
                match std::mem::replace(&mut seen.forms[id], first as u32) {
                    earlier if is_long && earlier == first as u32 => continue,
                    earlier if is_long && earlier != 0 => return None,
                    _ => {}
                }
                match self.use_of(var, id, cost, occurrences)? {
                    Use::Compares(vars, must_differ) => {
                        for &other in &vars {
                            match std::mem::replace(&mut seen.variables[other], first as u32) {
                                0 => members.push(other),
                                class if class != first as u32 => return None,
                                _ => {}
                            }
                        }
                        differing.extend((must_differ && (is_long || vars[0] == var)).then_some(vars));
                    }
                    Use::Caps(limit, constant) => own_caps.push((limit, constant)),
                    Use::Minimizes(list, top) => maxima.push((list, top)),
                }
            }
            own_caps.sort_unstable();
            if var != first && own_caps != caps {
                return None;
            }
            caps = own_caps;
        }
        members.sort_unstable();
        let domain = &self.domains[first];
        let covers_all = |(mut list, top): (Vec<usize>, usize)| {
            list.sort_unstable();
            list == members && domain.intersection(&self.domains[top]) == *domain
        };
        (members.len() > 1 && maxima.into_iter().all(covers_all)).then_some((members, differing))
    }

    pub(crate) fn break_value_symmetry(&mut self, occurrences: &Occurrences) -> Outcome {
        let cost = self.cost()?;
        let mut seen = Seen { variables: vec![0; self.domains.len()], forms: vec![0; self.forms.len()] };
        let mut classes = Vec::new();
        for var in 1..self.domains.len() {
            if seen.variables[var] == 0 && self.is_open(var) && !self.is_boolean(var) {
                classes.extend(self.colour_class(var, (cost, occurrences), &mut seen));
            }
        }
        let mut budget = self.budget(4);
        for (members, differing) in classes {
            let (order, clique) = order_by_clique(&members, &differing, &mut budget);
            self.use_values_in_order(&order, clique)?;
            self.count(Reduction::ValueSymmetry);
        }
        Ok(())
    }

    /// Has each variable take a value that is in use or the next one. The first `clique` of them all differ.
    fn use_values_in_order(&mut self, order: &[usize], clique: usize) -> Outcome {
        let (domain, has_holes) = (self.domains[order[0]].clone(), self.has_holes(order[0]));
        let values: Vec<i64> = domain.values().take(order.len()).collect();
        for (position, (&var, &value)) in order.iter().zip(&values).enumerate() {
            self.enforce(if position < clique {
                variable(var).equals(value)
            } else {
                variable(var).at_most(value)
            })?;
        }
        let in_use = *values.get(clique - 1).ok_or(Halt::Infeasible)?;
        if has_holes || order.len() > MAX_ORDERED {
            return Ok(());
        }
        let mut greatest = Affine::of(Constant(in_use));
        for pair in order[clique..].windows(2) {
            let list = vec![greatest, variable(pair[0])];
            let most = self.hulls.hull(list.iter().copied()).1;
            greatest = variable(self.add_variable(Domain::interval(in_use, most)));
            self.add(Form::Maximum { list, result: greatest });
            self.add_sum(Sum::of(&[(1, variable(pair[1])), (-1, greatest)], Comparison::AtMost, 1))?;
        }
        Ok(())
    }
}

/// For each variable and form, the first variable of the class that has reached it, or 0.
struct Seen {
    variables: Vec<u32>,
    forms: Vec<u32>,
}

/// The members, with a large set of them that all differ first and the rest by falling degree, and the size of that set.
fn order_by_clique(members: &[usize], differing: &[Vec<usize>], budget: &mut Budget) -> (Vec<usize>, usize) {
    let node = |var: &usize| members.partition_point(|member| member < var) as u32;
    let mut best: Vec<u32> =
        differing.iter().max_by_key(|set| set.len()).map_or(vec![0], |set| set.iter().map(node).collect());
    best.sort_unstable();
    best.dedup();
    let mut edges = Vec::new();
    for set in differing.iter().filter(|set| set.len() <= MAX_ORDERED && budget.spend(set.len() * set.len()))
    {
        for (position, to) in set.iter().enumerate() {
            edges.extend(set[..position].iter().map(|from| Edge {
                from: node(from),
                to: node(to),
                distance: 0,
            }));
        }
    }
    edges.retain(|edge| edge.from != edge.to);
    let graph = Graph::new(members.len(), &edges);
    let degree = |node: u32| graph.neighbours(node).len();
    let mut nodes: Vec<u32> = (0..members.len() as u32).collect();
    sort_by_key(&mut nodes, |&node| !degree(node));
    for &start in &nodes {
        let mut clique = vec![start];
        let mut candidates: Vec<u32> = graph.neighbours(start).iter().map(|entry| entry.0.0).collect();
        while clique.len() + candidates.len() > best.len()
            && budget.spend(candidates.len() * candidates.len())
        {
            let are_adjacent = |a: u32, b: u32| graph.edge((a, 0), (b, 0)).is_some();
            let shared = |&node: &u32| candidates.iter().filter(|&&other| are_adjacent(node, other)).count();
            let Some(next) = candidates.iter().copied().max_by_key(shared) else { break };
            clique.push(next);
            candidates.retain(|&other| are_adjacent(next, other));
        }
        if clique.len() > best.len() {
            best = clique;
            best.sort_unstable();
        }
    }
    nodes.retain(|node| best.binary_search(node).is_err());
    (best.iter().chain(&nodes).map(|&node| members[node as usize]).collect(), best.len())
}
