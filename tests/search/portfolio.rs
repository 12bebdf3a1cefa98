//! Workers that take turns, and neighbourhoods that follow the model.

use arcwise::search::{Profile, Technique};
use arcwise::{Model, Status, model};
use fastrand::Rng;

use crate::Golomb;

fn matrix(rows: usize, columns: usize, seed: u64) -> Vec<Vec<i64>> {
    let mut rng = Rng::with_seed(seed);
    (0..rows).map(|_| (0..columns).map(|_| rng.i64(1..20)).collect()).collect()
}

model! {
    /// A flow shop in which each job visits the machines from its own on, under one crew.
    model Shop(time: &[Vec<i64>]) {
        let (jobs, machines) = (time.len(), time[0].len());
        var start[jobs][machines] in 0..2000;
        for j in 0..jobs {
            for k in 1..machines {
                start[j][(j + k - 1) % machines] + time[j][(j + k - 1) % machines] <= start[j][(j + k) % machines];
            }
        }
        for m in 0..machines {
            disjunctive([start[j][m] for j in 0..jobs], [time[j][m] for j in 0..jobs]);
        }
        cumulative([start[j][j % machines] for j in 0..jobs], [time[j][j % machines] for j in 0..jobs], [1 for _ in 0..jobs], 2);
        minimize max(start[j][m] + time[j][m] for j in 0..jobs for m in 0..machines);
    }

    model Tour(distance: &[Vec<i64>]) {
        let n = distance.len();
        var next[n] in 0..n;
        circuit(next);
        minimize sum(distance[i][next[i]] for i in 0..n);
    }

    model Rota(dislike: &[Vec<i64>]) {
        let (people, days) = (dislike.len(), dislike[0].len());
        var works[people][days]: bool;
        for d in 0..days {
            count(works[p][d] for p in 0..people) == 2;
        }
        for p in 0..people {
            count(works[p][d] for d in 0..days) <= 2 * days / people + 1;
        }
        minimize sum(dislike[p][d] * works[p][d] for p in 0..people for d in 0..days);
    }
}

#[track_caller]
fn assert_neighbourhoods_agree<S>(mut model: Model<S>, seed: u64) {
    let expected = model.search().force(Technique::Learning).solve();
    let found = model.search().force(Technique::Neighbourhoods).tiny_limits().seed(seed).solve();
    assert_eq!((found.status, found.objective), (Status::Optimal, expected.objective), "seed {seed}");
}

#[test]
fn each_kind_of_neighbourhood_keeps_the_optimum() {
    for seed in 0..8 {
        assert_neighbourhoods_agree(Shop::model(&matrix(4, 3, seed)).unwrap(), seed);
        assert_neighbourhoods_agree(Tour::model(&matrix(7, 7, seed)).unwrap(), seed);
        assert_neighbourhoods_agree(Rota::model(&matrix(4, 5, seed)).unwrap(), seed);
    }
}

/// The objective of each solution within some nodes, and the failures.
fn trace<S>(model: &mut Model<S>, technique: Option<Technique>, seed: u64) -> (Vec<i64>, u64) {
    let search = model.search().seed(seed).node_limit(20_000);
    let mut solutions =
        technique.into_iter().fold(search, |search, technique| search.force(technique)).solutions();
    let objectives = std::iter::from_fn(|| solutions.next().and_then(|_| solutions.objective())).collect();
    (objectives, solutions.stats().failures)
}

#[test]
fn one_seed_gives_one_run_and_another_seed_another() {
    let mut shop = Shop::model(&matrix(12, 6, 1)).unwrap();
    assert_eq!(trace(&mut shop, None, 1), trace(&mut shop, None, 1));
    let learning = Some(Technique::Learning);
    assert_ne!(trace(&mut shop, learning, 1), trace(&mut shop, learning, 2));
}

#[test]
fn neighbourhoods_beat_one_tree_on_a_long_tour() {
    let mut tour = Tour::model(&matrix(60, 60, 1)).unwrap();
    let [alone, in_rounds] =
        [Technique::Plain, Technique::Neighbourhoods].map(|way| trace(&mut tour, Some(way), 0).0.pop());
    assert!(in_rounds.unwrap() < alone.unwrap(), "{in_rounds:?} {alone:?}");
}

#[test]
fn asking_for_neighbourhoods_does_not_cost_the_first_solution() {
    // Plain search would go through all of `free` for each wrong choice of the clashing three.
    let mut model = model! {
        var free[40] in 0..2;
        var clash[3] in 0..3;
        var b: bool;
        for i in 0..3 {
            clash[i] != clash[(i + 1) % 3];
            clash[i] < 2 || b;
        }
        minimize 100 * b + sum(free);
    }
    .unwrap();
    assert_eq!(model.search().large_neighbourhood().node_limit(10_000).solve().objective, Some(100));
}

#[test]
fn sixty_four_threads_prove_the_same_optimum() {
    let outcome = Golomb::model(7).unwrap().search().free_search(true).threads(64).solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(25)));
}

#[test]
fn an_observer_sees_the_complete_search_beside_neighbourhoods() {
    let (mut ruler, mut profile) = (Golomb::model(6).unwrap(), Profile::new());
    let outcome = ruler.search().large_neighbourhood().tiny_limits().observer(&mut profile).solve();
    assert!(outcome.objective == Some(17) && !profile.lines().is_empty());
}
