//! Random schedules against brute force, under each technique.

use arcwise::Status;
use arcwise::search::Technique;
use fastrand::Rng;

use crate::cases::{Case, Goal, KINDS, Kind, Rule, Spelling};

/// Each kind of rule in turn, often with a second one and a lag.
fn case_of(seed: u64) -> Case {
    let (mut rng, kind) = (Rng::with_seed(seed), KINDS[seed as usize % KINDS.len()]);
    let (tasks, horizon) = if kind == Kind::SameOrder { (4, 6) } else { (3, 9) };
    let mut case = Case::random(&mut rng, kind, tasks, horizon);
    if rng.u8(..3) == 0 {
        let second = KINDS[rng.usize(..9)];
        case.rules.push(Rule::random(&mut rng, second, tasks, horizon));
    }
    if rng.bool() {
        case.add_lag(&mut rng);
    }
    // The successors are helpers, and some always break their constraint.
    case.rules[0].is_negated = kind != Kind::Successors && rng.u8(..5) == 0;
    case
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ARCWISE_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

#[test]
fn every_solution_is_found_once() {
    let mut solutions = 0;
    for seed in seeds(150) {
        let case = case_of(seed);
        let (expected, mut model) = (case.brute_force(), case.model(1, Spelling::Inequalities).unwrap());
        for (learning, presolve) in [(false, false), (true, seed % 2 == 0)] {
            let mut found: Vec<_> =
                model.search().learning(learning).presolve(presolve).solutions().collect();
            found.sort();
            assert!(found == expected, "seed {seed}: {} for {} of {case:?}", found.len(), expected.len());
        }
        solutions += expected.len();
    }
    assert!(solutions > 5000, "the cases have only {solutions} solutions");
}

#[test]
fn each_technique_finds_the_optimum() {
    use Technique::*;
    for seed in seeds(150) {
        let goal = [Goal::Makespan, Goal::Gap, Goal::Makespan, Goal::Punctuality][seed as usize % 4];
        let case = Case { goal, ..case_of(seed + 1000) };
        let best = case.brute_force().iter().filter_map(|plan| case.cost(plan)).min();
        let mut model = case.model(1, Spelling::In).unwrap();
        let exact = [Learning, Relaxation, Cores, Neighbourhoods][seed as usize / 4 % 4];
        for technique in [exact, Heuristics] {
            let outcome = model.search().force(technique).presolve(seed % 3 > 0).tiny_limits().solve();
            let status = if best.is_some() { Status::Optimal } else { Status::Infeasible };
            assert_eq!(
                (outcome.status, outcome.objective),
                (status, best),
                "seed {seed}, {technique:?}: {case:?}"
            );
            assert!(outcome.solution.is_none_or(|plan| case.allows(&plan)), "seed {seed}, {technique:?}");
        }
    }
}
