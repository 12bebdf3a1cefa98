//! Declared schedules with random mixes of features. Every proposal must be a solution, and nearly all runs must come
//! to the optimum.

use std::rc::Rc;

use arcwise_core::model::{
    Builder, Calendar, Expr, Steps, TaskVar, abs, alternative, cumulative_tasks, cumulative_while_open,
    disjunctive_tasks, element, ge, implies, le, max, ne, precedes, same_order, sequence_by,
    sequence_while_open, span, stock, successors, sum, within,
};
use arcwise_scheduling::Parameters;
use arcwise_structures::schedule::Bound;
use fastrand::Rng;

use super::super::Case;
use crate::graph::Outline;
use crate::methods::schedule::ScheduleMethod;
use crate::propagation::{Fixpoint, Mode};
use crate::view::Affine;

const HORIZON: i64 = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Feature {
    Flexible,
    Workers,
    Blocking,
    MaximumLags,
    Transport,
    Calendars,
    Within,
    Setups,
    OpenSetups,
    Crew,
    Stock,
    Budget,
    Spans,
    SameOrder,
    GuardedOrder,
    Optional,
    Changeovers,
    Tardiness,
    Punctuality,
    SideRule,
}
use Feature::*;

const FEATURES: [Feature; 20] = [
    Flexible,
    Workers,
    Blocking,
    MaximumLags,
    Transport,
    Calendars,
    Within,
    Setups,
    OpenSetups,
    Crew,
    Stock,
    Budget,
    Spans,
    SameOrder,
    GuardedOrder,
    Optional,
    Changeovers,
    Tardiness,
    Punctuality,
    SideRule,
];

/// Three jobs of two steps on two machines, with the model's cost.
fn plant(features: &[Feature], rng: &mut Rng) -> Result<(Builder, Expr), arcwise_core::model::Error> {
    let has = |feature: Feature| features.contains(&feature);
    let (mut builder, open) = (Builder::new(), Calendar::new((0..8).map(|day| 8 * day..8 * day + 6)));
    let is_flow = has(SameOrder) || has(GuardedOrder);
    let is_flexible = (has(Flexible) || has(Budget) || has(Transport)) && !is_flow;
    let (mut jobs, mut machines, mut workers) = (Vec::new(), [vec![], vec![]], [vec![], vec![]]);
    let (mut costs, mut spending) = (Vec::<Expr>::new(), Vec::new());
    for job in 0..3 {
        let (mut steps, mut options, first) =
            (Vec::new(), Vec::new(), if is_flow { 0 } else { rng.usize(..2) });
        for step in 0..2 {
            let is_optional = has(Optional) && job == 2;
            let mut declare = |is_optional: bool, work: i64| {
                let longest = if has(Blocking) && step == 0 { HORIZON } else { work };
                match (has(Calendars) && longest == work, is_optional) {
                    (true, true) => builder.optional_task_on(0..=HORIZON, work, &open),
                    (true, false) => builder.task_on(0..=HORIZON, work, &open),
                    (false, true) => builder.optional_task(0..=HORIZON, work..=longest),
                    (false, false) => builder.task(0..=HORIZON, work..=longest),
                }
            };
            let (task, ways) = if is_flexible {
                let ways = vec![declare(true, rng.i64(1..5))?, declare(true, rng.i64(1..5))?];
                let times = 0..=HORIZON;
                let task = if is_optional {
                    builder.optional_task(times.clone(), times)?
                } else {
                    builder.task(times.clone(), times)?
                };
                builder.post(alternative(task, &ways))?;
                spending.push(ways[0].present * rng.i64(1..4));
                (task, ways)
            } else {
                let task = declare(is_optional, rng.i64(1..5))?;
                (task, vec![task])
            };
            ways.iter().enumerate().for_each(|(way, &task)| machines[(first + step + way) % 2].push(task));
            if has(Workers) && step == 0 {
                let ways = [
                    builder.optional_task(0..=HORIZON, 0..=HORIZON)?,
                    builder.optional_task(2..=HORIZON, 0..=HORIZON)?,
                ];
                builder.post(alternative(task, ways))?;
                workers.iter_mut().zip(ways).for_each(|(worker, way)| worker.push(way));
            }
            costs.extend(is_optional.then(|| !task.present * rng.i64(0..6)));
            steps.push(task);
            options.push(ways);
        }
        builder.post(precedes(steps[0], steps[1]))?;
        if has(Blocking) || has(MaximumLags) {
            builder.post(le(steps[1].start, steps[0].end + if has(Blocking) { 0 } else { rng.i64(0..3) }))?;
        }
        if has(Transport) && is_flexible {
            let (from, to) = (options[0][0], options[1][0]);
            builder.post(implies(from.present & to.present, le(from.end + 2, to.start)))?;
        }
        if has(Within) {
            builder.post(within(steps[1], &open))?;
        }
        if has(Spans) {
            let whole = builder.optional_task(0..=HORIZON, 0..=HORIZON)?;
            builder.post(span(whole, &steps))?;
            costs.push(whole.duration.into());
        }
        jobs.push(steps);
    }
    for tasks in &machines {
        let (families, setups) =
            ((0..tasks.len()).map(|task| task % 2), [[0, rng.i64(1..3)], [rng.i64(0..3), 0]]);
        builder.post(match (has(OpenSetups), has(Setups)) {
            (true, _) => sequence_while_open(tasks, families, setups, &open),
            (_, true) => sequence_by(tasks, families, setups),
            _ => disjunctive_tasks(tasks),
        })?;
    }
    workers.iter().try_for_each(|tasks| builder.post(disjunctive_tasks(tasks)))?;
    if has(Changeovers) {
        let (tasks, count) = (&machines[0], machines[0].len());
        let next = builder.ints(count, 0..=count)?;
        builder.post(successors(tasks, &next))?;
        costs.extend(
            next.iter().map(|next| element(Vec::from_iter((0..=count).map(|_| rng.i64(0..4))), next)),
        );
    }
    let (tasks, crew) = (jobs.concat(), Steps::new([(0, 3), (4, 2), (9, 3)]));
    let demands: Vec<i64> = tasks.iter().map(|_| rng.i64(1..3)).collect();
    if has(Crew) && has(Calendars) && !has(Blocking) && !is_flexible {
        builder.post(cumulative_while_open(&tasks, &demands, &crew, vec![&open; tasks.len()]))?;
    } else if has(Crew) {
        builder.post(cumulative_tasks(&tasks, &demands, &crew))?;
    }
    if has(Stock) {
        builder.post(stock(
            [jobs[0][0].end, jobs[1][0].start, jobs[0][1].end, jobs[1][1].start],
            [2, -3, 2, -1],
            1,
            3,
        ))?;
    }
    if has(Budget) && is_flexible {
        builder.post(le(sum(spending), 3))?;
    }
    if has(SameOrder) {
        builder.post(same_order(&machines))?;
    }
    for (a, b) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|_| has(GuardedOrder)) {
        let is_first = builder.bool();
        for (&own, &other) in jobs[a].iter().zip(&jobs[b]) {
            builder
                .post(implies(is_first, precedes(own, other)) & implies(!is_first, precedes(other, own)))?;
        }
    }
    if has(SideRule) {
        builder.post(ne(jobs[0][0].start, jobs[1][0].start) & ge(jobs[0][1].start + jobs[1][1].start, 12))?;
    }
    let mut ends = jobs.iter().map(|steps: &Vec<TaskVar>| (steps[1].end, rng.i64(3..12), rng.i64(1..4)));
    costs.push(match (has(Punctuality), has(Tardiness)) {
        (true, _) => sum(ends.by_ref().map(|(end, due, weight)| abs(end - due) * weight)),
        (_, true) => sum(ends.by_ref().map(|(end, due, weight)| max([end - due, 0.into()]) * weight)),
        _ => max(ends.by_ref().map(|end| end.0)),
    });
    Ok((builder, sum(costs)))
}

/// The schedule that the declarations give, with the outline of the remaining constraints.
fn declared(case: &Case) -> Option<(Rc<Outline>, Bound<Affine>)> {
    let problem = case.builder.remaining();
    let mut space = problem.compile(Mode::Plain);
    assert_eq!(space.propagate(), Fixpoint::Reached);
    let outline = Rc::new(Outline::new(
        problem,
        space.store().clone(),
        Some(Affine::of(case.cost)),
        Default::default(),
    ));
    let bound = arcwise_recognition::recognize(&outline, &mut case.builder.declarations().into_iter())
        .schedules
        .pop()?;
    Some((outline, bound))
}

#[test]
fn each_feature_is_absorbed() {
    let mut missed = Vec::new();
    for feature in FEATURES {
        let (builder, cost) = plant(&[feature], &mut Rng::with_seed(1)).unwrap();
        let (outline, bound) = declared(&Case::new(builder, cost)).unwrap();
        let is_whole = bound.absorbed.len() == outline.forms.len() && bound.side_costs.is_empty();
        if is_whole != (feature != SideRule) || !bound.schedule.is_relaxation {
            missed.push(feature);
        }
    }
    assert_eq!(missed, []);
}

#[test]
fn mixes_of_features_come_to_their_optimum() {
    let seeds = std::env::var("ARCWISE_SEEDS").map_or(60, |seeds| seeds.parse().unwrap());
    let mut missed = Vec::new();
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let mut features = vec![FEATURES[seed as usize % FEATURES.len()]];
        features.extend((0..seed / 20 % 3).map(|_| FEATURES[rng.usize(..FEATURES.len())]));
        let (builder, cost) = plant(&features, &mut rng).unwrap();
        let mut case = Case::new(builder, cost);
        let (outline, bound) = declared(&case).unwrap();
        let parameters = if seed % 2 == 0 { Parameters::tiny() } else { Parameters::default() };
        let mut method = ScheduleMethod::new(&outline, bound, parameters, rng);
        let found = case.best_of(&mut method, 40);
        let least_cost = crate::method::Method::least_cost(&method);
        let optimum = case.optimum();
        assert!(optimum.is_none_or(|optimum| least_cost <= optimum), "seed {seed}, {features:?}");
        if found != optimum {
            missed.push((seed, features, found, optimum));
        }
    }
    assert!(missed.len() as u64 <= seeds / 20 && missed.iter().all(|miss| miss.2.is_some()), "{missed:?}");
}
