//! Seeded random models, compiled through the real macro and compared with brute force.
//!
//! Set `ARCWISE_FIRST_SEED` to try another batch.

mod generator;

use std::{collections::BTreeSet, fmt::Write};

use self::generator::{DATA, Generator, RandomModel};
use crate::project::Project;

const MANIFEST: &str = "edition = \"2024\"\n[dependencies]\narcwise = { path = {arcwise} }";

const COMPARE: &str = "
macro_rules! compare {
    ($name:expr, $model:expr, $expected:expr) => {
        let mut model = $model.expect($name);
        for learning in [false, true] {
            let found = model.search().learning(learning).solutions();
            check($name, learning, found.map(|s| [s.x, s.y, s.q[0], s.q[1], s.b.into()]).collect(), $expected);
        }
    };
}
fn check(name: &str, learning: bool, mut found: Vec<[i64; 5]>, expected: &str) {
    found.sort();
    assert_eq!(format!(\"{found:?}\"), expected, \"learning({learning}): {name}\");
}";

fn batch(size: u64) -> Vec<RandomModel> {
    let first: u64 = std::env::var("ARCWISE_FIRST_SEED").map_or(0, |seed| seed.parse().unwrap());
    (first..first + size).map(Generator::model).collect()
}

/// Compiles and runs a program that compares the solutions of both engines with those of brute force.
fn compare_with_engines<'a>(project: &str, models: impl Iterator<Item = &'a RandomModel>) {
    let (mut program, mut calls) = (format!("#![allow(warnings)]{COMPARE}\n"), String::new());
    for (number, RandomModel { text, solutions }) in models.enumerate() {
        let model = format!("arcwise::model! {{ #![allow(infeasible)] {text} }}");
        writeln!(program, "fn model_{number}() {{ {DATA} compare!({text:?}, {model}, \"{solutions:?}\"); }}")
            .unwrap();
        write!(calls, "model_{number}(); ").unwrap();
    }
    let project = Project::new(project, MANIFEST);
    project.write("src/main.rs", &format!("{program}fn main() {{ {calls} }}"));
    project.expect_success("run");
}

#[test]
fn both_engines_find_what_brute_force_finds() {
    let models = batch(150);
    assert!(models.iter().filter(|model| !model.solutions.is_empty()).count() > 60);
    compare_with_engines("random_solutions", models.iter());
}

#[test]
fn the_compiler_rejects_only_models_without_a_solution() {
    let models = batch(300);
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
