//! Seeded random models, each constraint of which comes with its meaning in plain Rust. Set `ARCWISE_SEEDS` to try more.

use arcwise::expr::*;
use arcwise::{Builder, IntVar, Status};
use fastrand::Rng;

use crate::forced;

const VARIABLES: usize = 6;

type Meaning = Box<dyn Fn(&[i64]) -> bool>;

fn is_tour(next: &[i64], is_partial: bool) -> bool {
    let visited: Vec<usize> =
        (0..next.len()).filter(|&node| !is_partial || next[node] != node as i64).collect();
    let Some(&origin) = visited.first() else { return true };
    let walk = std::iter::successors(Some(origin), |&node| usize::try_from(*next.get(node)?).ok());
    walk.skip(1).take(next.len()).position(|node| node == origin) == Some(visited.len() - 1)
}

fn fits(starts: &[i64], durations: &[i64], capacity: usize) -> bool {
    let running = |time: i64| {
        starts
            .iter()
            .zip(durations)
            .filter(|&(&start, &length)| start <= time && time < start + length)
            .count()
    };
    starts.iter().all(|&time| running(time) <= capacity)
}

/// A constraint on four variables, and its meaning for their values.
fn constraint(rng: &mut Rng, x: [IntVar; 4]) -> (Condition, Meaning) {
    let ([a, b, c, d], k) = (x, rng.i64(0..4));
    let data: Vec<i64> = (0..5).map(|_| rng.i64(0..4)).collect();
    let rows: Vec<Vec<i64>> =
        (0..rng.usize(20..90)).map(|_| (0..3).map(|_| rng.i64(-1..4)).collect()).collect();
    let at =
        |list: &[i64], index: i64| usize::try_from(index).ok().and_then(|index| list.get(index).copied());
    macro_rules! pair {
        ($condition:expr, $v:ident => $meaning:expr) => {
            ($condition, Box::new(move |$v: &[i64]| $meaning) as Meaning)
        };
    }
    match rng.u8(..25) {
        0 => pair!(le(a * 2 + b - c * 3, k), v => 2 * v[0] + v[1] - 3 * v[2] <= k),
        1 => pair!(eq(a + b - c, d), v => v[0] + v[1] - v[2] == v[3]),
        2 => pair!(ne(a + b, c + k), v => v[0] + v[1] != v[2] + k),
        3 => pair!(le(a + 2, b) | le(b + 1, a), v => v[0] + 2 <= v[1] || v[1] < v[0]),
        4 => pair!(eq(a * b, c + k), v => v[0] * v[1] == v[2] + k),
        5 => pair!(le(a * a, abs(b - c) + k), v => v[0] * v[0] <= (v[1] - v[2]).abs() + k),
        6 => pair!(eq(max([a, b, c]), d), v => v[0].max(v[1]).max(v[2]) == v[3]),
        7 => pair!(le(element(data.clone(), a), b), v => at(&data, v[0]).is_some_and(|cell| cell <= v[1])),
        8 => pair!(eq(element([b, c, d], a), k), v => at(&v[1..], v[0]) == Some(k)),
        9 => pair!(all_different(x), v => (0..4).all(|i| !v[..i].contains(&v[i]))),
        10 => pair!(all_different_except(x, 0), v => (0..4).all(|i| v[i] == 0 || !v[..i].contains(&v[i]))),
        11 => pair!(circuit(x), v => is_tour(v, false)),
        12 => pair!(subcircuit(x), v => is_tour(v, true)),
        13 => pair!(table([a, b, c], rows.clone()), v => rows.iter().any(|row| row[..] == v[..3])),
        14 => pair!(forbidden([a, b, c], rows.clone()), v => rows.iter().all(|row| row[..] != v[..3])),
        15 => {
            pair!(regular(x, "0* (1 | 2)* 3*"), v => v.is_sorted_by_key(|&value| (value + 1) / 2) && v.iter().all(|&value| value >= 0))
        }
        16 => pair!(lex_less([a, b], [c, d]), v => v[..2] < v[2..]),
        17 => pair!(cumulative(x, data[..4].to_vec(), [1; 4], 2), v => fits(v, &data, 2)),
        18 => pair!(disjunctive([a, b, c], [1, 2, 1]), v => fits(&v[..3], &[1, 2, 1], 1)),
        19 => pair!(inverse([a, b], [c, d]), v => v == [0, 1, 0, 1] || v == [1, 0, 1, 0]),
        20 => pair!(xor(x.map(|x| ge(x, k))), v => v.iter().filter(|&&value| value >= k).count() % 2 == 1),
        21 => pair!(iff(le(a, b), eq(c, k) & ne(d, 1)), v => (v[0] <= v[1]) == (v[2] == k && v[3] != 1)),
        22 => {
            pair!(eq(count(x.map(|x| eq(x, k))), 1), v => v.iter().filter(|&&value| value == k).count() == 1)
        }
        23 => {
            pair!(nvalue([a, b, c], d), v => (0..3).filter(|&i| !v[..i].contains(&v[i])).count() as i64 == v[3])
        }
        _ => {
            pair!(bin_packing([c, d], [1, 2], [a, b]), v => v[0] + v[1] == 3 && v[2] | v[3] <= 1 && v[2] | v[3] >= 0 && v[1] == v[2] + 2 * v[3])
        }
    }
}

#[test]
fn solutions_and_optima_are_those_of_brute_force() {
    let mut solvable = 0;
    for seed in 0..std::env::var("ARCWISE_SEEDS").map_or(300, |seeds| seeds.parse().unwrap()) {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let vars = builder.ints(VARIABLES, -1..=3).unwrap();
        let mut meanings = Vec::new();
        for _ in 0..rng.usize(2..6) {
            let mut places: Vec<usize> = (0..VARIABLES).collect();
            rng.shuffle(&mut places);
            let (condition, meaning) = constraint(&mut rng, [0, 1, 2, 3].map(|place| vars[places[place]]));
            builder.post(condition).unwrap();
            meanings.push(move |values: &[i64]| meaning(&[0, 1, 2, 3].map(|place| values[places[place]])));
        }
        let weights: Vec<i64> = vars.iter().map(|_| rng.i64(-4..=4)).collect();
        let (parts, is_maximum) = (vars.iter().zip(&weights).map(|(&x, &weight)| x * weight), rng.bool());
        builder.minimize(if is_maximum { max(parts) } else { sum(parts) }).unwrap();
        let cost = |values: &[i64]| {
            let parts = values.iter().zip(&weights).map(|(value, weight)| value * weight);
            if is_maximum { parts.max().unwrap() } else { parts.sum() }
        };
        let holds = |values: &[i64]| meanings.iter().all(|meaning| meaning(values));
        let decode = |code: i64| {
            std::array::from_fn::<i64, VARIABLES, _>(|place| code / 5_i64.pow(place as u32) % 5 - 1)
        };
        let optimum = (0..5_i64.pow(VARIABLES as u32))
            .map(decode)
            .filter(|values| holds(values))
            .map(|values| cost(&values))
            .min();

        let mut model =
            builder.build(move |solution| vars.iter().map(|&x| solution.value(x)).collect::<Vec<_>>());
        let mut solutions = forced(&mut model).seed(seed).presolve(seed % 3 == 0).solutions();
        let costs: Vec<i64> = solutions
            .by_ref()
            .inspect(|values| assert!(holds(values), "seed {seed}"))
            .map(|values| cost(&values))
            .collect();
        assert!(costs.is_sorted_by(|a, b| a > b), "seed {seed}");
        assert_eq!(costs.last().copied(), optimum, "seed {seed}");
        assert_eq!(
            solutions.status(),
            if optimum.is_some() { Status::Optimal } else { Status::Infeasible },
            "seed {seed}"
        );
        solvable += usize::from(optimum.is_some());
    }
    assert!(solvable > 100, "{solvable}");
}
