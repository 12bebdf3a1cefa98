//! What earlier releases stored still opens, and means the same.
//!
//! The folder of a release has a folder for each of the [`models`], with files that this release wrote:
//!
//! | File | Holds |
//! | --- | --- |
//! | `count`, `list`, `list.solutions` | Checkpoints of `count` and `solutions`, stopped part-way |
//! | `solve`, `tree` | Checkpoints of an optimization, by the portfolio and by plain search, stopped at a solution |
//! | `parts.json` | Subproblems, each with its number of solutions, and others, each with its optimum |
//! | `solution.json` | An optimal solution |
//!
//! They are never written again: a test that fails here means that users' files no longer open.
#![cfg(all(feature = "checkpoint", feature = "serde"))]

mod models;

use std::fmt::Debug;
use std::fs;
use std::path::Path;
use std::time::Duration;

use arcwise::search::Subproblem;
use arcwise::{Error, Model, Solution, Status};
use serde::Serialize;
use serde::de::DeserializeOwned;

const SELDOM: Duration = Duration::from_secs(3600);

type Parts<T> = Vec<(Subproblem, T)>;

fn assert_opens<S>(name: &str, build: fn(bool) -> Result<Model<S>, Error>, solutions: u64, optimum: i64)
where
    S: Solution + Ord + Debug + Serialize + DeserializeOwned,
{
    let folder = tempfile::tempdir().unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases/d5d2562").join(name);
    for file in fs::read_dir(stored).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let path = |file: &str| folder.path().join(file);
    let (mut all, mut best) = (build(false).unwrap(), build(true).unwrap());

    let count = all.search().checkpoint(path("count"), SELDOM).count().unwrap();
    assert_eq!((count.solutions, count.complete), (solutions, true));

    let listed = all.search().checkpoint(path("list"), SELDOM).solutions().unwrap();
    let mut listed: Vec<S> = listed.map(Result::unwrap).collect();
    listed.sort();
    assert_eq!(listed.len() as u64, solutions);
    assert!(listed.is_sorted_by(|a, b| a < b), "a solution is listed twice");
    assert!(listed.iter().all(|solution| all.check(solution) == Ok(vec![])));

    for (file, learns) in [("solve", true), ("tree", false)] {
        let search = if learns { best.search() } else { best.search().learning(false) };
        let outcome = search.checkpoint(path(file), SELDOM).solve().unwrap();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(optimum)), "{file}");
    }

    let parts = fs::read_to_string(path("parts.json")).unwrap();
    let (counts, optima): (Parts<u64>, Parts<Option<i64>>) = serde_json::from_str(&parts).unwrap();
    for (part, count) in &counts {
        assert_eq!(all.search().subproblem(part).unwrap().count().solutions, *count, "{part:?}");
    }
    for (part, optimum) in &optima {
        assert_eq!(best.search().subproblem(part).unwrap().solve().objective, *optimum, "{part:?}");
    }

    let text = fs::read_to_string(path("solution.json")).unwrap();
    let solution: S = serde_json::from_str(&text).unwrap();
    assert_eq!(serde_json::to_string(&solution).unwrap(), text.trim_end());
    assert!(listed.contains(&solution));
    assert_eq!(
        best.search().start_from(&solution).unwrap().solution_limit(1).solve().objective,
        Some(optimum)
    );
}

#[test]
fn routes_with_unequal_capacities() {
    assert_opens("loads", models::Loads::model, 180, 27);
}

#[test]
fn routes_with_time_windows_and_a_limit_on_length() {
    assert_opens("times", models::Times::model, 528, -21);
}

#[test]
fn routes_with_rules_on_vehicles() {
    assert_opens("vehicles", models::Vehicles::model, 172, 52);
}

#[test]
fn two_fleets_with_reified_loads() {
    assert_opens("two_fleets", models::TwoFleets::model, 156, 24);
}

#[test]
fn alternatives_and_setups() {
    assert_opens("shop", models::Shop::model, 227, 12);
}

#[test]
fn resources_and_a_stock() {
    assert_opens("plant", models::Plant::model, 331, 3);
}

#[test]
fn tables_and_enums() {
    assert_opens("tables", models::Tables::model, 352, -2);
}

#[test]
fn sets() {
    assert_opens("sets", models::Sets::model, 768, 21);
}

#[test]
fn soft_constraints() {
    assert_opens("wishes", models::Wishes::model, 540, 28);
}
