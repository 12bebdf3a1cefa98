//! A row for one block by clause learning, where the beam finds none within the limits of the resources.

use std::sync::Arc;

use arcwise_structures::rows::{Block, Rows};

use crate::domain::Domain;
use crate::encode::Problem;
use crate::form::{Comparison, Form, Sum};
use crate::parts::{Part, PartSolver};
use crate::propagation::Owner;
use crate::view::{Affine, BoolVar, IntVar};

fn variable(problem: &mut Problem, domain: &Domain) -> Affine {
    Affine::of(IntVar::internal(problem.store.add_variable(domain)))
}

/// A variable that equals `values[index]`, which is `result` if there is one.
fn element(problem: &mut Problem, values: Arc<[i64]>, index: Affine, result: Option<Affine>) -> Affine {
    let result = result.unwrap_or_else(|| variable(problem, &Domain::from(&values[..])));
    problem.post_form(Form::DataElement { values, index, result }, Owner(0));
    result
}

/// The options of some feasible row, if one is found within so much work, and the work done.
pub(super) fn any_row(
    rows: &Rows,
    block: &Block,
    solver: &dyn PartSolver,
    work: u64,
    seed: u64,
) -> (Option<Vec<u16>>, u64) {
    let (mut problem, mut options, mut state) = (Problem::new(), Vec::new(), None);
    let mut terms = vec![Vec::new(); block.resources.len()];
    for cell in &block.cells {
        let (layer, choices) = (&cell.layer, &block.options[cell.options.clone()]);
        let option = variable(&mut problem, &Domain::from(0..choices.len()));
        let arc = variable(&mut problem, &Domain::from(0..layer.transitions.len()));
        let sources =
            (0..layer.state_count()).flat_map(|state| layer.from(state).iter().map(move |_| state as i64));
        element(&mut problem, sources.collect(), arc, state);
        state = Some(element(
            &mut problem,
            layer.transitions.iter().map(|arc| arc.next.into()).collect(),
            arc,
            None,
        ));
        let symbol =
            element(&mut problem, choices.iter().map(|choice| choice.symbol.into()).collect(), option, None);
        element(
            &mut problem,
            layer.transitions.iter().map(|arc| arc.symbol.into()).collect(),
            arc,
            Some(symbol),
        );
        let of_options = Vec::from_iter(choices.iter().map(|choice| choice.effect));
        for (index, effects) in
            [(option, of_options), (arc, layer.transitions.iter().map(|arc| arc.effect).collect())]
        {
            let usage = |&effect: &u32| rows.effects[effect as usize].usage.iter();
            for resource in
                Domain::from_iter(effects.iter().flat_map(usage).map(|term| i64::from(term.0))).values()
            {
                let amount = |effect| {
                    usage(effect).find(|term| i64::from(term.0) == resource).map_or(0, |term| term.1.into())
                };
                terms[resource as usize]
                    .push((1, element(&mut problem, effects.iter().map(amount).collect(), index, None).base));
            }
        }
        options.push(option.base.index());
    }
    for (mut terms, &penalty) in terms.into_iter().zip(&block.resources) {
        let penalty = &rows.penalties[penalty as usize];
        let ([min, max], holes) =
            (penalty.limits(), Domain::from_iter(penalty.holes.iter().map(|&hole| i64::from(hole))));
        let total = variable(
            &mut problem,
            &Domain::interval(min.into(), max.into()).intersection(&holes.complement()),
        );
        terms.push((-1, total.base));
        let mut sum =
            Sum { terms: terms.into(), comparison: Comparison::Equal, bound: 0, guard: BoolVar::TRUE };
        match sum.normalize(&problem.store) {
            Ok(None) => problem.post_form(Form::Linear(sum.to_linear(false)), Owner(0)),
            Ok(Some(true)) => {}
            Ok(Some(false)) | Err(_) => return (None, 0),
        }
    }
    let outcome = solver.solve(Part {
        problem,
        cost: None,
        below: i64::MAX,
        hints: Vec::new(),
        work,
        seed,
        uses_relaxation: false,
    });
    (outcome.best.map(|values| options.iter().map(|&var| values[var] as u16).collect()), outcome.work)
}
