//! The variables that a form is about.

use super::Form;
use crate::view::{Affine, IntVar};

impl Form {
    /// Visits each argument as a view. An atom counts as its variable, and constants are visited too.
    pub fn for_each_view(&self, visit: &mut dyn FnMut(Affine)) {
        let variable = |index: usize| Affine::of(IntVar::internal(index));
        match self {
            Self::Linear(linear) => {
                linear.terms.iter().for_each(|&(factor, base)| visit(Affine { base, factor, shift: 0 }));
                visit(Affine::of(linear.guard));
            }
            Self::Clause(atoms) => atoms.iter().for_each(|atom| visit(variable(atom.index()))),
            Self::Literal { literal, atom } => {
                [Affine::of(*literal), variable(atom.index())].into_iter().for_each(visit);
            }
            Self::InDomain(x, _) => visit(Affine::of(*x)),
            Self::Parity(literals) => literals.iter().for_each(|&literal| visit(Affine::of(literal))),
            Self::Product { x, y, result } => [*x, *y, *result].into_iter().for_each(visit),
            Self::Square { x, result }
            | Self::Absolute { x, result }
            | Self::DataElement { index: x, result, .. } => [*x, *result].into_iter().for_each(visit),
            Self::Maximum { list, result } | Self::DistinctAtMost { list, count: result } => {
                list.iter().chain([result]).copied().for_each(visit);
            }
            Self::Element { cells, index, result, .. } => {
                cells.iter().chain([index, result]).copied().for_each(visit);
            }
            Self::AllDifferent { views, .. }
            | Self::Circuit { next: views, .. }
            | Self::Table { views, .. }
            | Self::Regular { views, .. } => views.iter().copied().for_each(visit),
            Self::Inverse { f, g } => f.iter().chain(g).copied().for_each(visit),
            Self::Lex { pairs, .. } => pairs.iter().flat_map(|&(x, y)| [x, y]).for_each(visit),
            Self::Cardinality { list, counts } => {
                list.iter().copied().chain(counts.iter().map(|count| count.1)).for_each(visit);
            }
            Self::BinPacking { items, loads } => {
                items.iter().map(|item| item.0).chain(loads.iter().copied()).for_each(visit);
            }
            Self::Cumulative { tasks, capacity, .. } => {
                tasks.iter().flat_map(|task| [task.start, task.duration, task.demand]).for_each(&mut *visit);
                visit(*capacity);
            }
            Self::Disjunctive { tasks, ends, .. } => {
                tasks.iter().flat_map(|task| [task.start, task.duration]).for_each(&mut *visit);
                ends.iter().copied().for_each(visit);
            }
            Self::Transits { next, leave, reach, .. } => {
                next.iter().chain(leave).chain(reach).copied().for_each(visit);
            }
            Self::Opaque { scope, .. } => scope.iter().for_each(|&var| visit(Affine::of(var))),
        }
    }

    /// Whether it can be stated on other variables, as a user's propagator cannot.
    pub fn can_be_restated(&self) -> bool {
        !matches!(self, Self::Opaque { propagator, .. } if propagator.restated(&mut |_| {}).is_none())
    }

    /// Visits each argument that is stored as a view, to replace it. Sums, atoms and literals have none.
    pub fn for_each_argument_mut(&mut self, visit: &mut dyn FnMut(&mut Affine)) {
        match self {
            Self::Linear(_)
            | Self::Clause(_)
            | Self::Literal { .. }
            | Self::InDomain(..)
            | Self::Parity(_) => {}
            Self::Opaque { scope, propagator } => {
                let mut variables = Vec::with_capacity(scope.len());
                let restated = propagator.restated(&mut |x| {
                    visit(x);
                    variables.push(x.base);
                });
                if let Some(restated) = restated {
                    (*scope, *propagator) = (variables, restated);
                }
            }
            Self::Product { x, y, result } => [x, y, result].into_iter().for_each(visit),
            Self::Square { x, result }
            | Self::Absolute { x, result }
            | Self::DataElement { index: x, result, .. } => [x, result].into_iter().for_each(visit),
            Self::Maximum { list, result } | Self::DistinctAtMost { list, count: result } => {
                list.iter_mut().chain([result]).for_each(visit);
            }
            Self::Element { cells, index, result, .. } => {
                cells.iter_mut().chain([index, result]).for_each(visit)
            }
            Self::AllDifferent { views, .. }
            | Self::Circuit { next: views, .. }
            | Self::Table { views, .. }
            | Self::Regular { views, .. } => views.iter_mut().for_each(visit),
            Self::Inverse { f, g } => f.iter_mut().chain(g).for_each(visit),
            Self::Lex { pairs, .. } => pairs.iter_mut().flat_map(|(x, y)| [x, y]).for_each(visit),
            Self::Cardinality { list, counts } => {
                list.iter_mut().chain(counts.iter_mut().map(|count| &mut count.1)).for_each(visit);
            }
            Self::BinPacking { items, loads } => {
                items.iter_mut().map(|item| &mut item.0).chain(loads).for_each(visit)
            }
            Self::Cumulative { tasks, capacity, .. } => {
                let sizes =
                    tasks.iter_mut().flat_map(|task| [&mut task.start, &mut task.duration, &mut task.demand]);
                sizes.chain([capacity]).for_each(visit);
            }
            Self::Transits { next, leave, reach, .. } => {
                next.iter_mut().chain(leave).chain(reach).for_each(visit)
            }
            Self::Disjunctive { tasks, ends, .. } => {
                tasks
                    .iter_mut()
                    .flat_map(|task| [&mut task.start, &mut task.duration])
                    .chain(ends)
                    .for_each(visit);
            }
        }
    }
}
