//! The globals of the MiniZinc library as conditions.

use std::collections::hash_map::Entry;

use arcwise_core::{
    domain::{Domain, MAX_VALUE},
    model::{self, Automaton, Condition, Expr, Table},
};
use rustc_hash::FxHashMap;

use super::{Poster, builtins::compare, flow};
use crate::program::{Argument, Global, Term};

/// The arguments of `arcwise_regular` that describe its automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Transitions<'a> {
    states: i64,
    symbols: &'a Domain,
    /// By state and then symbol. States count from 1, and 0 rejects.
    next: &'a [Term],
    start: i64,
    accepting: &'a Domain,
}

/// The tables and automata so far, so that constraints with the same data share them.
#[derive(Default)]
pub(super) struct Catalogue<'a> {
    tables: FxHashMap<(usize, &'a [Term]), Table>,
    automata: FxHashMap<Transitions<'a>, Automaton>,
}

impl<'a> Catalogue<'a> {
    fn table(&mut self, arity: usize, cells: &'a [Term]) -> Result<&Table, String> {
        if arity == 0 || !cells.len().is_multiple_of(arity) {
            return Err(format!("a table of {} cells does not have rows of length {arity}", cells.len()));
        }
        let rows = cells.chunks(arity).map(|row| row.iter().map(|cell| cell.constant()));
        Ok(self.tables.entry((arity, cells)).or_insert_with(|| Table::new(rows)))
    }

    fn automaton(&mut self, transitions: Transitions<'a>) -> Result<&Automaton, String> {
        Ok(match self.automata.entry(transitions) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(transitions.automaton()?),
        })
    }
}

impl Transitions<'_> {
    fn automaton(self) -> Result<Automaton, String> {
        let Self { states, symbols, next, start, accepting } = self;
        if symbols.is_empty() || i128::from(states) * i128::from(symbols.size()) != next.len() as i128 {
            return Err(format!(
                "{} transitions do not fit {states} states and the symbols {symbols}",
                next.len()
            ));
        }
        let targets = next.iter().filter_map(|target| target.constant());
        if let Some(state) = targets.clone().chain([start]).find(|state| !(0..=states).contains(state)) {
            return Err(format!("the state {state} is outside 0..{states}"));
        }
        let sources = (1..=states).flat_map(|state| symbols.values().map(move |symbol| (state, symbol)));
        let steps = sources.zip(targets).filter(|step| step.1 != 0);
        let steps = steps.map(|((state, symbol), target)| (state as usize, symbol, target as usize));
        let accepting = (1..=states).filter(|&state| accepting.contains(state)).map(|state| state as usize);
        Automaton::new(start as usize, steps, accepting).map_err(|error| error.to_string())
    }
}

impl<'a> Poster<'a> {
    pub(super) fn global(&mut self, global: Global, arguments: &'a [Argument]) -> Result<Condition, String> {
        let (program, variables) = (self.program, &self.variables);
        let terms = |position: usize| program.terms_of(&arguments[position]);
        let list = |position: usize| variables.views(&arguments[position]);
        let single = |position: usize| variables.view(terms(position)[0]);
        let constants = |position: usize| program.constants_of(&arguments[position]);
        let constant = |position: usize| constants(position).next().unwrap_or_default();
        // The builder counts from 0.
        let indices = |position: usize, first: i64| list(position).map(move |index| index - first);
        Ok(match global {
            Global::AllDifferent => model::all_different(list(0)),
            Global::AllDifferentExcept => model::all_different_except(list(0), constant(1)),
            Global::Table => model::table(list(0), self.catalogue.table(terms(0).len(), terms(1))?),
            Global::Regular => {
                let (symbols, accepting) = (program.set_of(&arguments[2]), program.set_of(&arguments[5]));
                let transitions = Transitions {
                    states: constant(1),
                    symbols,
                    next: terms(3),
                    start: constant(4),
                    accepting,
                };
                model::regular(list(0), self.catalogue.automaton(transitions)?)
            }
            // In MiniZinc no node of a circuit is its own successor.
            Global::Circuit if terms(0).len() == 1 => false.into(),
            Global::Circuit => model::circuit(indices(0, constant(1))),
            Global::Subcircuit => model::subcircuit(indices(0, constant(1))),
            Global::Inverse if terms(0).len() != terms(2).len() => false.into(),
            Global::Inverse => model::inverse(indices(0, constant(3)), indices(2, constant(1))),
            Global::Cumulative => match arguments.get(4) {
                Some(present) => model::cumulative_optional(
                    list(0),
                    list(1),
                    list(2),
                    variables.literals(present),
                    single(3),
                ),
                None => model::cumulative(list(0), list(1), list(2), single(3)),
            },
            Global::Disjunctive => match arguments.get(2) {
                Some(present) => model::disjunctive_optional(list(0), list(1), variables.literals(present)),
                None => model::disjunctive(list(0), list(1)),
            },
            Global::Cardinality => model::global_cardinality(list(0), constants(1), list(2)),
            Global::NValue => model::nvalue(list(1), single(0)),
            Global::BinPacking => model::bin_packing(indices(2, constant(1)), constants(3), list(0)),
            Global::NoOverlap => model::no_overlap(list(0), list(1), list(2), list(3)),
            Global::Increasing => model::increasing(list(0)),
            Global::LexLess | Global::LexLessEqual => {
                // Where one list starts with the other, the shorter comes first.
                let (left, right) = (terms(0).len(), terms(1).len());
                let (x, y) = (list(0).take(right), list(1).take(left));
                let allows_tie = left < right || (left == right && global == Global::LexLessEqual);
                if allows_tie { model::lex_less_eq(x, y) } else { model::lex_less(x, y) }
            }
            Global::Precedence => model::value_precedence(list(1), constants(0)),
            Global::Among(relation) => {
                let values = program.set_of(&arguments[1]);
                let count = model::count(list(0).map(|x| match values.bounds() {
                    Some((value, last)) if value == last => model::eq(x, value),
                    _ => model::is_in(x, values),
                }));
                compare(count, relation, single(2).into())
            }
            Global::FlowCost => {
                model::all([1, -1].into_iter().filter_map(|sign| self.least_cost(arguments, sign)))
            }
        })
    }

    /// A lower bound on `sign` times the cost of a flow, by reduced weights, unless its arithmetic is too large.
    fn least_cost(&self, arguments: &'a [Argument], sign: i64) -> Option<Condition> {
        let constants = |position: usize| self.program.constants_of(&arguments[position]);
        let (flows, cost) = (self.program.terms_of(&arguments[4]), self.program.terms_of(&arguments[5])[0]);
        let arcs: Vec<flow::Arc> = (constants(0).zip(constants(1)).zip(constants(3)).zip(flows))
            .map(|(((tail, head), weight), &flow)| flow::Arc {
                tail: tail as usize - 1,
                head: head as usize - 1,
                weight: sign * weight,
                bounds: self.variables.bounds(flow),
            })
            .collect();
        let potentials = flow::potentials(&arcs, constants(2));
        let reduced =
            arcs.iter().map(|arc| i128::from(arc.weight) + potentials[arc.tail] - potentials[arc.head]);
        let terms = (reduced.zip(flows.iter().copied()))
            .chain(potentials.iter().map(|potential| -potential).zip(constants(2).map(Term::Constant)))
            .chain([(-i128::from(sign), cost)]);
        let (mut sum, mut magnitude) = (Expr::default(), 0_i128);
        for (coefficient, term) in terms {
            let (min, max) = self.variables.bounds(term);
            magnitude = magnitude.saturating_add(coefficient.saturating_mul(max.max(-min)).saturating_abs());
            sum = sum + self.variables.view(term) * i64::try_from(coefficient).ok()?;
        }
        // A constraint that is only implied is not worth an overflow, so it keeps well clear of one.
        (magnitude < (MAX_VALUE / 4).into()).then(|| model::le(sum, 0))
    }
}
