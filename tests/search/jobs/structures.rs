//! Jobs on models whose declared parts are lowered only when an exact worker is to run.

use std::fs;
use std::time::Duration;

use arcwise::expr::ge;
use arcwise::routing::{Fleet, Stop, Vehicle};
use arcwise::{Builder, ErrorKind, Model, Status, model};

use super::{OFTEN, on_ranks};
use crate::Queens;

model! {
    model Deliveries(distances: &[Vec<i64>], vehicles: usize) {
        let places = distances.len();
        var tours: routes(vehicles, places);
        route_loads(tours, [p % 3 for p in 0..places], places.div_ceil(vehicles) + 2);
        vehicle_of(tours, 1) != vehicle_of(tours, 2);
        minimize route_length(tours, distances);
    }
}

fn deliveries(seed: u64, vehicles: usize, places: usize) -> Model<Deliveries> {
    let mut random = fastrand::Rng::with_seed(seed);
    let points = Vec::from_iter((0..places).map(|_| (random.i64(0..100), random.i64(0..100))));
    let from = |a: &(i64, i64)| points.iter().map(|b| (a.0 - b.0).abs() + (a.1 - b.1).abs()).collect();
    Deliveries::model(&Vec::from_iter(points.iter().map(from)), vehicles).unwrap()
}

/// Tiny limits make a small model count as large, so runs with and without them read each other's checkpoints.
#[test]
fn runs_that_lower_early_and_late_prove_the_same_optimum() {
    for seed in 0..8 {
        let expected = deliveries(seed, 2, 7).search().learning(false).solve().objective;
        let folder = tempfile::tempdir().unwrap();
        let (path, mut best) = (folder.path().join("tours"), Some(i64::MAX));
        for run in 0..3 {
            let outcomes = on_ranks(1 + (seed as usize + run) % 3, |rank, link| {
                let mut model = deliveries(seed, 2, 7);
                let search =
                    model.search().seed(rank as u64).solution_limit(if run < 2 { 1 } else { u64::MAX });
                let search = if seed >> run & 1 == 1 { search.tiny_limits() } else { search };
                let outcome = search.over(link).checkpoint(&path, OFTEN).solve().unwrap();
                assert_eq!(model.check(&outcome.solution.unwrap()), Ok(vec![]));
                (outcome.status, outcome.objective, outcome.bound)
            });
            let (status, objective, bound) = outcomes[0];
            assert!(bound <= expected && expected <= objective && objective <= best, "seed {seed}");
            assert!(run < 2 || (status, objective) == (Status::Optimal, expected), "seed {seed}");
            best = objective;
            let version = fs::read(&path).unwrap()["Arcwise checkpoint\n".len()];
            assert!(run > 0 || u64::from(version) == 1 + seed % 2, "seed {seed}");
        }
    }
}

#[test]
fn a_large_fleet_is_solved_and_resumed_as_declared() {
    let folder = tempfile::tempdir().unwrap();
    let mut model = deliveries(1, 10, 300);
    let mut solve = || {
        let search = model.search().solution_limit(1).time_limit(Duration::from_secs(600));
        search.checkpoint(folder.path().join("tours"), OFTEN).solve().unwrap()
    };
    let (first, second) = (solve(), solve());
    assert_eq!((first.status, second.status), (Status::Feasible, Status::Feasible));
    assert!(second.objective <= first.objective && second.stats.presolve.is_none());
}

#[test]
fn a_job_with_a_rank_on_which_no_worker_fits_ends_with_an_error() {
    let folder = tempfile::tempdir().unwrap();
    for (ranks, starved) in [(1, 0), (2, 0), (2, 1)] {
        let errors = on_ranks(ranks, |rank, link| {
            let (mut model, bytes) = (Queens::model(30).unwrap(), if rank == starved { 1 } else { u64::MAX });
            let job = model.search().memory_limit(bytes).over(link);
            job.checkpoint(folder.path().join("queens"), OFTEN).count().unwrap_err()
        });
        assert!(errors.iter().all(|error| error.kind() == ErrorKind::Memory), "{errors:?}");
    }
    // A finished checkpoint whose solution cannot be restored is no proof that there is none.
    let solve = |bytes| {
        let mut model = deliveries(1, 2, 5);
        model
            .search()
            .learning(false)
            .memory_limit(bytes)
            .checkpoint(folder.path().join("tours"), OFTEN)
            .solve()
    };
    let best = solve(u64::MAX).unwrap().objective;
    assert_eq!(solve(1).unwrap_err().kind(), ErrorKind::Memory);
    assert_eq!(solve(u64::MAX).unwrap().objective, best);
    for places in [7, 300] {
        let errors = on_ranks(2, |_, link| {
            deliveries(1, 3, places).search().memory_limit(1).over(link).solve().unwrap_err()
        });
        assert!(errors.iter().all(|error| error.kind() == ErrorKind::Memory), "{errors:?}");
    }
}

#[test]
fn every_rank_gets_tours_without_needless_waiting() {
    let starts = on_ranks(2, |_, link| {
        let line = Fleet::from_fn(3, |from, to| 10 * from.abs_diff(to));
        let fleet = line.vehicles([Vehicle::starting_at(0)]).stops([1, 2].map(Stop::at));
        let mut builder = Builder::new();
        let plan = builder.tours(&fleet).unwrap();
        let mut late = fleet.tour(0, [0, 1]).unwrap();
        late.visits.iter_mut().for_each(|visit| visit.start += 1000);
        (late.end, late.duration) = (late.end + 1000, late.duration + 1000);
        let (hints, second) = (plan.values(&[late]), plan.stop(1).start);
        let mut model = builder.build(move |solution| solution.tours(&plan));
        let search = model.search().hints(hints).unwrap().assume([ge(second, 50)]).unwrap();
        let tours = search.over(link).solve().unwrap().solution.unwrap();
        Vec::from_iter(tours[0].visits.iter().map(|visit| visit.start))
    });
    assert_eq!(starts, [[10, 50]; 2]);
}
