//! Seeded random models, compiled through the real macro and compared with brute force.
//!
//! Set `ARCWISE_FIRST_SEED` to try another batch.

mod generator;
mod routes;
mod tasks;
mod term;
mod typed;

use std::{collections::BTreeSet, fmt::Write};

use self::generator::{DATA, Generator};
use self::term::RandomModel;
use crate::project::Project;

const MANIFEST: &str = "edition = \"2024\"\n[dependencies]\narcwise = { path = {arcwise} }";

const COMPARE: &str = "
macro_rules! compare {
    ($name:expr, $model:expr, $point:expr, $expected:expr) => {
        let mut model = $model.expect($name);
        for learning in [false, true] {
            let found = model.search().learning(learning).solutions();
            check($name, learning, found.map($point).collect(), $expected);
        }
        if let Some(solution) = model.solve().solution {
            assert_eq!(model.check(&solution), Ok(vec![]), \"{}\", $name);
        }
    };
}
fn check(name: &str, learning: bool, mut found: Vec<[i64; 5]>, expected: &str) {
    found.sort();
    assert_eq!(format!(\"{found:?}\"), expected, \"learning({learning}): {name}\");
}";

/// The soft constraints make an objective, so all solutions are counted and only the improving ones are seen.
const COMPARE_TYPED: &str = "
macro_rules! compare {
    ($name:expr, $model:expr, $expected:expr, $least_cost:expr) => {
        let (mut model, expected): (_, &[([i64; 5], i64)]) = ($model.expect($name), &$expected);
        for learning in [false, true] {
            let name = format!(\"learning({learning}): {}\", $name);
            assert_eq!(model.search().learning(learning).count().solutions, expected.len() as u64, \"{name}\");
            for s in model.search().learning(learning).solutions() {
                assert!(expected.contains(&(point!(s), s.shown)), \"{s:?}: {name}\");
            }
            let outcome = model.search().learning(learning).solve();
            let broken = outcome.solution.map(|_| outcome.violated.iter().map(|soft| soft.weight).sum());
            assert_eq!((outcome.objective, broken), ($least_cost, $least_cost), \"{name}\");
        }
    };
}";

fn batch<T>(size: u64, model: fn(u64) -> T) -> Vec<T> {
    let first: u64 = std::env::var("ARCWISE_FIRST_SEED").map_or(0, |seed| seed.parse().unwrap());
    (first..first + size).map(model).collect()
}

/// Compiles and runs a program with a function for each of the bodies.
fn run(project: &str, prelude: &str, bodies: impl Iterator<Item = String>) {
    let (mut program, mut calls) = (format!("#![allow(warnings)]{prelude}\n"), String::new());
    for (number, body) in bodies.enumerate() {
        writeln!(program, "fn model_{number}() {{ {body} }}").unwrap();
        write!(calls, "model_{number}(); ").unwrap();
    }
    let project = Project::new(project, MANIFEST);
    project.write("src/main.rs", &format!("{program}fn main() {{ {calls} }}"));
    project.expect_success("run");
}

/// Compares the solutions of both engines with those of brute force. `point` is a closure that reads a solution.
fn comparison(RandomModel { text, solutions }: &RandomModel, point: &str) -> String {
    let model = format!("arcwise::model! {{ #![allow(infeasible)] {text} }}");
    format!("compare!({text:?}, {model}, {point}, \"{solutions:?}\");")
}

fn compare_with_engines<'a>(project: &str, models: impl Iterator<Item = &'a RandomModel>) {
    let point = "|s| [s.x, s.y, s.q[0], s.q[1], s.b.into()]";
    run(project, COMPARE, models.map(|model| format!("{DATA} {}", comparison(model, point))));
}

#[test]
fn both_engines_find_what_brute_force_finds() {
    let models = batch(150, Generator::model);
    assert!(models.iter().filter(|model| !model.solutions.is_empty()).count() > 60);
    compare_with_engines("random_solutions", models.iter());
}

#[test]
fn so_they_do_in_the_users_own_types() {
    let models = batch(60, typed::Generator::model);
    assert!(models.iter().filter(|model| !model.solutions.is_empty()).count() > 30);
    let comparisons = models.iter().map(|typed::TypedModel { text, solutions, least_cost }| {
        format!("compare!({text:?}, arcwise::model! {{ #![allow(infeasible)] {text} }}, {solutions:?}, {least_cost:?}.map(|cost: i64| cost));")
    });
    run("random_typed", &format!("{}{COMPARE_TYPED}", typed::PRELUDE), comparisons);
}

#[test]
fn so_they_do_with_tasks_and_routes() {
    let (schedules, plans) = (batch(40, tasks::model), batch(20, routes::model));
    for models in [&schedules, &plans] {
        assert!(2 * models.iter().filter(|model| !model.solutions.is_empty()).count() > models.len());
    }
    let schedules = schedules.iter().map(|model| comparison(model, tasks::POINT));
    run("random_tasks", COMPARE, schedules.chain(plans.iter().map(|model| comparison(model, routes::POINT))));
}

#[test]
fn the_compiler_rejects_only_models_without_a_solution() {
    let models = batch(300, Generator::model);
    let mut program = "#![allow(warnings)] fn main() {}\n".to_owned();
    for (number, model) in models.iter().enumerate() {
        writeln!(
            program,
            "fn model_{number}() {{ {} arcwise::model! {{ {} }}; }}",
            DATA.replace('\n', ""),
            model.text
        )
        .unwrap();
    }
    let project = Project::new("random_proofs", MANIFEST);
    project.write("src/main.rs", &program);
    let mut rejected = BTreeSet::new();
    for error in project.cargo("check").messages.lines().filter_map(|line| line.strip_prefix("src/main.rs:"))
    {
        assert!(error.contains("this model has no solution"), "{error}");
        rejected.insert(error.split(':').next().unwrap().parse::<usize>().unwrap() - 2);
    }
    assert!(rejected.len() > 30, "only {} models were proved infeasible", rejected.len());
    for model in rejected.iter().map(|&number| &models[number]) {
        assert!(model.solutions.is_empty(), "rejected a solvable model: {}", model.text);
    }
    compare_with_engines("random_rejected", rejected.iter().map(|&number| &models[number]));
}
