//! Which variables of an instance occur together: in constraints, in the cost and in the user's arrays.

use std::sync::Arc;

use crate::form::Form;
use crate::graph::ArrayRow;
use crate::model::Phase;
use crate::search::instance::Instance;
use crate::view::{Affine, IntVar};

/// Variables are given by their numbers.
#[derive(Default)]
pub(super) struct Incidence {
    /// The variables that a neighbourhood keeps or frees: those of the model's phases, or else of the solution.
    pub(super) decisions: Vec<u32>,
    /// By variable.
    pub(super) is_decision: Vec<bool>,
    /// The variables of each constraint but the cost's equation, which would make all variables neighbours.
    pub(super) scopes: Vec<Box<[u32]>>,
    /// By variable, its constraints.
    pub(super) occurrences: Vec<Vec<u32>>,
    /// The views that the cost rises with, each with its least value.
    pub(super) cost_parts: Vec<(Affine, i64)>,
    /// For each length of an axis of the user's arrays, and each subscript along it, the variables there.
    pub(super) axes: Vec<Vec<Vec<u32>>>,
    pub(super) circuits: Vec<Vec<Affine>>,
    /// By variable, a table of data that it selects from, and the view that is the index. For a successor
    /// in a circuit that is nearly always the distances.
    pub(super) tables: Vec<Option<(Affine, Arc<[i64]>)>>,
    /// The number of resources with several tasks.
    pub(super) resources: usize,
    /// Whether most of the decisions are Booleans.
    pub(super) is_boolean: bool,
}

impl Incidence {
    /// `None` if the search is stopped first.
    pub(super) fn of(instance: &Instance) -> Option<Self> {
        let (store, count) = (&instance.problem.store, instance.variable_count());
        let cost = instance.cost?;
        let mut incidence = Self {
            is_decision: vec![false; count],
            occurrences: vec![Vec::new(); count],
            tables: vec![None; count],
            cost_parts: instance
                .problem
                .parts_of(cost)
                .into_iter()
                .map(|part| (part, store.min(part)))
                .collect(),
            ..Self::default()
        };
        let listed = instance.phases[..instance.model_phases].iter().flat_map(Phase::list).map(|x| x.base);
        let is_open = |var: &IntVar| !store.is_fixed(*var) && var.index() != cost.base.index();
        listed.filter(is_open).for_each(|var| incidence.add_decision(var.index()));
        if incidence.decisions.is_empty() {
            instance
                .solution_vars
                .iter()
                .copied()
                .filter(is_open)
                .for_each(|var| incidence.add_decision(var.index()));
        }
        let booleans = incidence.decisions.iter().filter(|&&var| store.size_of(var as usize) == 2).count();
        incidence.is_boolean = 2 * booleans > incidence.decisions.len();
        incidence.add_axes(&instance.arrays);
        for (_, form) in instance.problem.forms() {
            if instance.should_stop() {
                return None;
            }
            let mut scope = Vec::new();
            form.for_each_view(&mut |x| scope.extend(is_open(&x.base).then_some(x.base.index() as u32)));
            let is_cost = |term: &(i64, IntVar)| term.1.index() == cost.base.index();
            if scope.len() > 1 && !matches!(&form, Form::Linear(linear) if linear.terms.iter().any(is_cost)) {
                scope
                    .iter()
                    .for_each(|&var| incidence.occurrences[var as usize].push(incidence.scopes.len() as u32));
                incidence.scopes.push(scope.into());
            }
            incidence.note(form);
        }
        Some(incidence)
    }

    fn add_decision(&mut self, var: usize) {
        if !std::mem::replace(&mut self.is_decision[var], true) {
            self.decisions.push(var as u32);
        }
    }

    fn note(&mut self, form: Form) {
        match form {
            Form::Circuit { next, .. } if next.len() > 1 => self.circuits.push(next),
            Form::DataElement { values, index, .. } => {
                self.tables[index.base.index()] = Some((index, values))
            }
            Form::Cumulative { tasks, .. } | Form::Disjunctive { tasks, .. } if tasks.len() > 1 => {
                self.resources += 1
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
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
            | Form::Opaque { .. } => {}
        }
    }

    /// Axes of one length are taken to run over the same things, such as the people or the days of a roster.
    fn add_axes(&mut self, rows: &[ArrayRow]) {
        let subscript = ArrayRow::subscript;
        for array in ArrayRow::by_array(rows).filter(|array| array[0].subscripts.len() > 1) {
            for axis in 0..array[0].subscripts.len() {
                let length =
                    array.iter().map(|row| subscript(row, axis, row.vars.end - 1) + 1).max().unwrap_or(0);
                let position =
                    self.axes.iter().position(|lines| lines.len() == length).unwrap_or_else(|| {
                        self.axes.push(vec![Vec::new(); length]);
                        self.axes.len() - 1
                    });
                for (row, var) in array.iter().flat_map(|row| row.vars.clone().map(move |var| (row, var))) {
                    if self.is_decision.get(var) == Some(&true) {
                        self.axes[position][subscript(row, axis, var)].push(var as u32);
                    }
                }
            }
        }
        self.axes.retain(|lines| lines.len() > 1 && lines.iter().any(|line| !line.is_empty()));
    }
}
