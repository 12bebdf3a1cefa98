//! Textbook problems with the default settings, against dynamic programs.

use arcwise::expr::*;
use arcwise::search::Technique;
use arcwise::{Builder, Status};
use fastrand::Rng;

use crate::{NODES, matrix, weighted};

fn optimum(builder: Builder) -> i64 {
    let outcome = builder.build(|_| ()).search().node_limit(NODES).solve();
    assert_eq!((outcome.status, outcome.bound), (Status::Optimal, outcome.objective));
    outcome.objective.unwrap()
}

#[test]
fn an_assignment_is_proved_with_integers_and_with_booleans() {
    let (n, mut rng) = (16, Rng::with_seed(1));
    let costs = matrix(&mut rng, n, n, 1000);
    // By set of tasks, the least cost of giving them to as many of the first workers.
    let mut least = vec![0; 1 << n];
    for set in 1_usize..1 << n {
        let tasks = (0..n).filter(|task| set >> task & 1 == 1);
        least[set] = tasks
            .map(|task| least[set ^ 1 << task] + costs[set.count_ones() as usize - 1][task])
            .min()
            .unwrap();
    }

    let mut builder = Builder::new();
    let tasks = builder.ints(n, 0..n as i64).unwrap();
    builder.post(all_different(&tasks)).unwrap();
    builder.minimize(sum(tasks.iter().zip(&costs).map(|(&task, row)| element(row, task)))).unwrap();
    assert_eq!(optimum(builder), least[(1 << n) - 1]);

    let mut builder = Builder::new();
    let does: Vec<_> = (0..n).map(|_| builder.ints(n, 0..=1).unwrap()).collect();
    for line in 0..n {
        builder.post(eq(sum(&does[line]), 1) & eq(sum(does.iter().map(|row| row[line])), 1)).unwrap();
    }
    builder.minimize(sum(does.iter().zip(&costs).map(|(row, costs)| weighted(row, costs)))).unwrap();
    assert_eq!(optimum(builder), least[(1 << n) - 1]);
}

#[test]
fn a_knapsack_is_proved_at_any_scale() {
    let (n, mut rng) = (80, Rng::with_seed(2));
    let weights = matrix(&mut rng, 1, n, 200).remove(0);
    let values: Vec<i64> = weights.iter().map(|weight| weight + rng.i64(0..40)).collect();
    let capacity = weights.iter().sum::<i64>() / 2;
    let mut best = vec![0; capacity as usize + 1];
    for (&weight, value) in weights.iter().zip(&values) {
        for room in (weight as usize..best.len()).rev() {
            best[room] = best[room].max(best[room - weight as usize] + value);
        }
    }
    for scale in [1_i64, 1 << 20, 1 << 45] {
        let mut builder = Builder::new();
        let taken = builder.ints(n, 0..=1).unwrap();
        // The odd units keep the scale from being divided out, and are too few to matter.
        let scaled: Vec<i64> = weights.iter().map(|weight| weight * scale + i64::from(scale > 1)).collect();
        builder.post(le(weighted(&taken, &scaled), (capacity + 1) * scale - 1)).unwrap();
        builder.maximize(weighted(&taken, &values)).unwrap();
        assert_eq!(optimum(builder), best[capacity as usize]);
    }
}

#[test]
fn a_tour_is_proved() {
    let (n, mut rng) = (14, Rng::with_seed(3));
    let places = matrix(&mut rng, n, 2, 1000);
    let distance = |a: &Vec<i64>, b: &Vec<i64>| ((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)).isqrt();
    let lengths: Vec<Vec<i64>> =
        places.iter().map(|a| places.iter().map(|b| distance(a, b)).collect()).collect();
    // By set and last node, the shortest path from node 0 through the set.
    let mut shortest = vec![vec![i64::MAX / 2; n]; 1 << n];
    shortest[0][0] = 0;
    for set in 1_usize..1 << n {
        for last in (0..n).filter(|last| set >> last & 1 == 1) {
            shortest[set][last] =
                (0..n).map(|from| shortest[set ^ 1 << last][from] + lengths[from][last]).min().unwrap();
        }
    }
    let mut builder = Builder::new();
    let next = builder.ints(n, 0..n as i64).unwrap();
    builder.post(circuit(&next)).unwrap();
    builder.minimize(sum(next.iter().zip(&lengths).map(|(&x, row)| element(row, x)))).unwrap();
    assert_eq!(optimum(builder), shortest[(1 << n) - 1][0]);
}

#[test]
fn lot_sizes_are_proved_over_wide_domains() {
    let (n, setup, mut rng) = (40, 300, Rng::with_seed(4));
    let demands = matrix(&mut rng, 1, n, 100).remove(0);
    // By period, the least cost of all before it. Some optimum makes a lot only when the stock is empty.
    let mut least = vec![0];
    for end in 1..=n {
        let held =
            |start: usize| (start..end).map(|period| (period - start) as i64 * demands[period]).sum::<i64>();
        least.push((0..end).map(|start| least[start] + setup + held(start)).min().unwrap());
    }
    let mut builder = Builder::new();
    let (made, stock) =
        (builder.ints(n, 0..=1_000_000).unwrap(), builder.ints(n + 1, 0..=1_000_000).unwrap());
    builder.post(eq(stock[0], 0)).unwrap();
    for period in 0..n {
        builder.post(eq(stock[period] + made[period], stock[period + 1] + demands[period])).unwrap();
    }
    builder.minimize(sum(&stock) + count(made.iter().map(|&lot| gt(lot, 0))) * setup).unwrap();
    assert_eq!(optimum(builder), least[n]);
}

#[test]
fn an_objective_of_two_values_is_not_probed_as_a_boolean() {
    let mut builder = Builder::new();
    let (x, top) = (builder.ints(7, 0..3).unwrap(), builder.int(1..=2).unwrap());
    for i in 0..7 {
        builder.post(le(x[i], top) & ne(x[i], x[(i + 1) % 7])).unwrap();
    }
    builder.post(le(sum(&x), 10)).unwrap();
    builder.minimize(top).unwrap();
    let outcome = builder.build(|_| ()).search().presolve(false).force(Technique::Relaxation).solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(2)));
}
