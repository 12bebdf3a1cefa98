//! Random models, on which every row, cut, bound and reason of the relaxation is checked against all solutions.
//!
//! Set `ARCWISE_SEEDS` to try more.

mod audit;
mod models;

use self::audit::{Case, Tally, audit};
use super::cuts::Kind;
use arcwise_core::model::{Builder, Error};
use fastrand::Rng;

type Family = fn(&mut Builder, &mut Rng) -> Result<(), Error>;

/// Audits a family of models, and makes sure that the audit saw fixings and the given kinds of cut.
fn check(family: Family, seeds: u64, kinds: &[Kind]) -> Tally {
    check_cases(&|builder, rng| family(builder, rng).map(|()| Case::of(builder)), seeds, kinds)
}

fn check_cases(
    family: &dyn Fn(&mut Builder, &mut Rng) -> Result<Case, Error>,
    seeds: u64,
    kinds: &[Kind],
) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..std::env::var("ARCWISE_SEEDS").map_or(seeds, |seeds| seeds.parse().unwrap()) {
        // The builder refuses some of the models with extreme numbers.
        if let Ok(case) = family(&mut Builder::new(), &mut Rng::with_seed(seed)) {
            audit(case, seed, &mut tally);
        }
    }

    assert!(tally.models > seeds / 3 && tally.fixings > 0, "{tally:?}");
    for &kind in kinds {
        assert!(tally.cuts[kind as usize] > 0, "no cut of the kind {kind:?}: {tally:?}");
    }
    tally
}

#[test]
fn knapsacks() {
    let tally = check(models::knapsacks, 80, &[Kind::Covers, Kind::Aggregations, Kind::Gomory]);
    assert!(tally.conflicts > 0, "{tally:?}");
}

#[test]
fn fixed_charges() {
    check(models::fixed_charges, 80, &[Kind::Implications, Kind::Paths, Kind::Aggregations]);
}

#[test]
fn packings_and_covers() {
    check(models::graphs, 80, &[Kind::Implications, Kind::ZeroHalf]);
}

#[test]
fn tours() {
    check(models::tours, 60, &[Kind::Subtours, Kind::Blossoms]);
}

#[test]
fn routes() {
    check(models::routes, 60, &[Kind::Capacities]);
}

#[test]
fn transits() {
    check_cases(&models::transits, 400, &[Kind::Capacities]);
}

#[test]
fn schedules() {
    check(models::schedules, 80, &[Kind::Machines]);
}

#[test]
fn functions_and_globals() {
    check(models::mixed, 400, &[]);
}

#[test]
fn extreme_numbers() {
    check(models::extremes, 600, &[Kind::Gomory]);
}
