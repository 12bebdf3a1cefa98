//! Global constraints that users write out pair by pair.

use rustc_hash::FxHashMap;

use super::cliques::{Edge, Graph, Member, Wanted};
use super::occurrences::Occurrences;
use super::postsolve::Step;
use super::presolver::{MAX_PARAMETER, Outcome, Presolver, variable};
use super::stats::Reduction;
use crate::domain::Atom;
use crate::form::{Comparison, Form, HallSets, Linear, Sum, Task};
use crate::view::{Affine, BoolVar, Constant, Offset};

/// Below these sizes the pairs propagate faster than the global, which finds little more.
const LEAST_AT_MOST_ONE: usize = 5;
const LEAST_ALL_DIFFERENT: usize = 4;
const LEAST_MACHINE: usize = 3;

impl Presolver<'_> {
    /// Finds cliques among edges that each stand for a form or a variable. Returns them, and what the covered edges stand for.
    fn cliques(
        &self,
        nodes: usize,
        edges: &[(Edge, usize)],
        wanted: Wanted,
    ) -> (Vec<Vec<Member>>, Vec<usize>) {
        if edges.len() < wanted.least_size {
            return Default::default();
        }
        let mut graph = Graph::new(nodes, &edges.iter().map(|entry| entry.0).collect::<Vec<_>>());
        let cliques = graph.cover(wanted, self.budget(4));
        (cliques, (0..edges.len()).filter(|&edge| graph.is_covered(edge)).map(|edge| edges[edge].1).collect())
    }

    /// `x`, `y` and `c` of `x - y (comparison) c`, if the values stay far from overflow.
    pub(super) fn as_difference(&self, linear: &Linear) -> Option<(usize, usize, i64)> {
        let ([(1, x), (-1, y)] | [(-1, y), (1, x)]) = linear.terms[..] else { return None };
        let (min, max) = self.hulls.hull([x, y].into_iter());
        (max.max(-min) <= MAX_PARAMETER).then_some((x.index(), y.index(), linear.bound))
    }

    /// The literals of which a sum allows at most one, or asks for exactly one.
    pub(super) fn as_at_most_one(&self, linear: &Linear) -> Option<Vec<BoolVar>> {
        let are_literals =
            linear.terms.iter().all(|term| term.0.abs() == 1 && self.is_boolean(term.1.index()));
        if !are_literals || !self.hulls.is_true(linear.guard) || linear.comparison == Comparison::NotEqual {
            return None;
        }
        let signs = if linear.comparison == Comparison::Equal { &[1, -1][..] } else { &[1] };
        let negated = |sign: i64| linear.terms.iter().filter(|term| term.0 != sign).count() as i64;
        let &sign = signs.iter().find(|&&sign| sign * linear.bound + negated(sign) == 1)?;
        Some(
            linear
                .terms
                .iter()
                .map(|term| if term.0 == sign { BoolVar::of(term.1) } else { !BoolVar::of(term.1) })
                .collect(),
        )
    }

    fn add_count(&mut self, literals: &[BoolVar], comparison: Comparison) -> Outcome {
        let terms: Vec<_> = literals.iter().map(|&literal| (1, Affine::of(literal))).collect();
        self.add_sum(Sum::of(&terms, comparison, 1))
    }

    pub(super) fn find_at_most_ones(&mut self) -> Outcome {
        let edge = |(id, form)| {
            let [from, to] = self.as_exclusion(form)?.map(|literal| literal.code() as u32);
            Some((Edge { from, to, distance: 0 }, id))
        };
        let edges: Vec<_> = self.live().filter_map(edge).collect();
        let wanted = Wanted { least_size: self.threshold(LEAST_AT_MOST_ONE, 3), may_overlap: true };
        let (cliques, covered) = self.cliques(2 * self.domains.len(), &edges, wanted);
        covered.into_iter().for_each(|id| drop(self.take(id)));
        for clique in cliques {
            let literals: Vec<_> =
                clique.iter().map(|member| BoolVar::from_code(member.0 as usize)).collect();
            self.add_count(&literals, Comparison::AtMost)?;
            self.count(Reduction::AtMostOne);
        }
        Ok(())
    }

    /// Joins a clause and an at-most-one on the same literals.
    pub(super) fn find_exactly_ones(&mut self) -> Outcome {
        let mut sums: FxHashMap<Vec<Atom>, usize> = FxHashMap::default();
        for (id, form) in self.live() {
            if let Form::Linear(linear) = form
                && let Some(literals) = self.as_at_most_one(linear)
            {
                sums.insert(literals.iter().map(|literal| literal.atom()).collect(), id);
            }
        }
        for id in 0..if sums.is_empty() { 0 } else { self.forms.len() } {
            if let Some(Form::Clause(atoms)) = &self.forms[id]
                && let Some((atoms, sum)) = sums.remove_entry(&atoms[..])
            {
                self.take(id);
                self.take(sum);
                self.add_count(
                    &atoms.into_iter().map(BoolVar::of_atom).collect::<Vec<_>>(),
                    Comparison::Equal,
                )?;
                self.count(Reduction::ExactlyOne);
            }
        }
        Ok(())
    }

    pub(super) fn find_all_different(&mut self) {
        let edge = |id: usize| {
            let linear = self.linear_at(id).filter(|linear| linear.comparison == Comparison::NotEqual)?;
            let (x, y, distance) = self.as_difference(linear).filter(|_| self.hulls.is_true(linear.guard))?;
            Some((Edge { from: x as u32, to: y as u32, distance }, id))
        };
        let edges: Vec<_> = (0..self.forms.len()).filter_map(edge).collect();
        let wanted = Wanted { least_size: self.threshold(LEAST_ALL_DIFFERENT, 3), may_overlap: true };
        let (cliques, covered) = self.cliques(self.domains.len(), &edges, wanted);
        covered.into_iter().for_each(|id| drop(self.take(id)));
        for clique in cliques {
            let views =
                clique.iter().map(|&(var, shift)| Affine { shift, ..variable(var as usize) }).collect();
            self.add(Form::AllDifferent {
                views,
                except: None,
                hall_sets: HallSets::Singletons,
                may_count_values: true,
            });
            self.count(Reduction::AllDifferent);
        }
    }

    /// The start and the duration of two tasks, if a Boolean does nothing but say which comes first.
    fn as_order(&self, var: usize, occurrences: &Occurrences) -> Option<[(usize, i64); 2]> {
        let &[first, second] = occurrences.of(var) else { return None };
        let precedence = |id: u32| {
            let linear =
                self.linear_at(id as usize).filter(|linear| linear.comparison == Comparison::AtMost)?;
            let (before, after, bound) = self.as_difference(linear)?;
            (linear.guard.atom().index() == var && bound < 0).then_some((
                linear.guard.is_negated(),
                before,
                after,
                -bound,
            ))
        };
        let ((one_way, x, y, x_duration), (other_way, also_y, also_x, y_duration)) =
            (precedence(first)?, precedence(second)?);
        (one_way != other_way && (x, y) == (also_x, also_y) && self.may_eliminate(var, [x, y].into_iter()))
            .then_some([(x, x_duration), (y, y_duration)])
    }

    /// Makes a machine of each set of tasks that disjunctions of two precedences keep apart.
    pub(super) fn find_machines(&mut self, occurrences: &Occurrences) -> Outcome {
        let (mut tasks, mut numbers, mut edges) = (Vec::new(), FxHashMap::default(), Vec::new());
        for var in 1..self.domains.len() {
            let Some(pair) = self.as_order(var, occurrences) else { continue };
            let [from, to] = pair.map(|task| {
                *numbers.entry(task).or_insert_with(|| {
                    tasks.push(task);
                    tasks.len() as u32 - 1
                })
            });
            edges.push((Edge { from, to, distance: 0 }, var));
        }
        // Each machine has its own literal for the order of a pair, so no pair is to be in two.
        let wanted = Wanted { least_size: LEAST_MACHINE, may_overlap: false };
        let (cliques, covered) = self.cliques(tasks.len(), &edges, wanted);
        for var in covered {
            let precedences = occurrences.of(var).iter().filter_map(|&id| self.take(id as usize));
            if let Some(Form::Linear(precedence)) = precedences.last() {
                self.remove(var, Step::Reify(precedence));
            }
        }
        for clique in cliques {
            let members = clique.iter().map(|member| tasks[member.0 as usize]);
            let task = |(start, duration): (usize, i64)| Task {
                start: variable(start),
                duration: Affine::of(Constant(duration)),
                demand: Affine::of(Constant(1)),
            };
            let ends = members
                .clone()
                .map(|(start, duration)| Affine::of(Offset(variable(start), duration)))
                .collect();
            self.add(Form::Disjunctive { tasks: members.map(task).collect(), ends, setups: None });
            self.count(Reduction::Disjunctive);
        }
        Ok(())
    }
}
