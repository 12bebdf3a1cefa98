//! The work of a search depends neither on the unit of time nor on how a range is spelt.

use arcwise::expr::{cumulative_tasks, is_in};
use arcwise::search::Technique;
use arcwise::{Builder, Status};
use fastrand::Rng;

use crate::cases::{Case, Goal, KINDS, Kind, Spelling};

/// About half a second of an optimized build, and a thousand times what most cases take. A search that moves by one
/// unit at a time needs hours.
const WORK: u64 = 500_000_000;

#[test]
fn two_tasks_that_cannot_overlap_and_must_are_refuted_at_once() {
    for hour in [1, 3600, 3_600_000] {
        for slack in [hour, 1] {
            let mut builder = Builder::new();
            let [a, b, c] = [4, 4, 2].map(|hours| builder.task(0..=168 * hour, [hours * hour]).unwrap());
            builder.post(cumulative_tasks([a, b, c], [2, 2, 1], 3)).unwrap();
            builder.post(is_in(b.start - a.start, 0..=4 * hour - slack)).unwrap();
            let outcome = builder.build(|_| ()).search().work_limit(WORK).solve();
            assert_eq!(outcome.status, Status::Infeasible, "an hour of {hour}");
            assert!(outcome.stats.nodes < 1000, "an hour of {hour}: {}", outcome.stats);
        }
    }
}

#[test]
fn random_schedules_are_settled_in_any_unit_and_spelling() {
    use Spelling::*;
    let mut nodes = [0; 3];
    for seed in 0..std::env::var("ARCWISE_SEEDS").map_or(120, |seeds| seeds.parse().unwrap()) {
        let (mut rng, kind) = (Rng::with_seed(seed), KINDS[seed as usize % KINDS.len()]);
        let (tasks, horizon) = (rng.usize(3..=5), rng.i64(12..40));
        let mut case = Case::random(&mut rng, kind, if kind == Kind::SameOrder { 4 } else { tasks }, horizon);
        case.goal = [Goal::Satisfy, Goal::Makespan, Goal::Gap, Goal::Punctuality][seed as usize % 4];
        (0..rng.usize(1..=3)).for_each(|_| case.add_lag(&mut rng));
        let coarse = case.model(1, Inequalities).unwrap().solve();
        for (scale, unit) in [1, 60, 60_000_000].into_iter().enumerate() {
            let mut answers = Vec::new();
            for spelling in [Inequalities, In, Abs, Variable] {
                let outcome = case.model(unit, spelling).unwrap().search().work_limit(WORK).solve();
                let is_settled = outcome.status != Status::Unknown
                    && (outcome.solution.is_none() || outcome.objective == outcome.bound);
                let place = || format!("seed {seed}, unit {unit}, {spelling:?}: {}, {case:?}", outcome.stats);
                assert!(is_settled && outcome.stats.nodes < 50_000, "{}", place());
                nodes[scale] += outcome.stats.nodes;
                // A solution in the coarse unit is one in any finer unit too.
                assert!(coarse.solution.is_none() || outcome.solution.is_some(), "seed {seed}");
                assert!(
                    coarse.objective.is_none_or(|cost| outcome.objective <= Some(cost * unit)),
                    "seed {seed}"
                );
                answers.push((outcome.status, outcome.objective));
            }
            assert!(answers.windows(2).all(|two| two[0] == two[1]), "seed {seed}, unit {unit}: {answers:?}");
        }
    }
    // Halving the gap between two costs takes a number of steps that grows with the logarithm of the unit.
    assert!(nodes[2] < 20 * nodes[0], "{nodes:?} nodes");
}

/// Without calendars and tasks of no duration, each order of the tasks leaves differences of times, whose optimum lies
/// on the coarse grid. Tiny limits have every conflict explained by linear programming.
#[test]
fn a_finer_unit_has_the_optimum_of_brute_force() {
    for seed in 0..std::env::var("ARCWISE_SEEDS").map_or(90, |seeds| seeds.parse().unwrap()) {
        let (mut rng, kind) = (Rng::with_seed(seed), KINDS[seed as usize % KINDS.len()]);
        let mut case = Case::random(&mut rng, kind, 4, 8);
        for item in &mut case.items {
            (item.calendar, item.lengths.0) = (None, item.lengths.0.max(1));
        }
        case.goal = [Goal::Punctuality, Goal::Gap][seed as usize % 2];
        (0..rng.usize(..=2)).for_each(|_| case.add_lag(&mut rng));
        let best = case.brute_force().iter().filter_map(|plan| case.cost(plan)).min();
        let (unit, spelling) =
            ([1000, 1 << 40][rng.usize(..2)], [Spelling::In, Spelling::Variable][rng.usize(..2)]);
        let mut model = case.model(unit, spelling).unwrap();
        let outcome = model
            .search()
            .force(Technique::Learning)
            .presolve(rng.bool())
            .tiny_limits()
            .work_limit(WORK)
            .solve();
        let status = if best.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!(
            (outcome.status, outcome.objective),
            (status, best.map(|cost| cost * unit)),
            "seed {seed}: {case:?}"
        );
    }
}
