//! Cycles of constraints along which bounds would creep one lap at a time.

use arcwise::expr::*;
use arcwise::search::{ValueChoice, VariableOrder};
use arcwise::{Builder, IntVar, Status};
use fastrand::Rng;

use crate::{seeds, solve_each_way};

const WIDE: i64 = 1_000_000_000;

/// The most of the conditions on some wide variables that can hold, by each way of searching.
fn assert_most_that_hold(expected: i64, variables: usize, conditions: impl Fn(&[IntVar]) -> Vec<Condition>) {
    for has_phase in [false, true] {
        let mut builder = Builder::new();
        let x = builder.ints(variables, 0..=WIDE).unwrap();
        let mut wanted = Vec::new();
        for condition in conditions(&x) {
            wanted.push(builder.bool());
            builder.post(implies(wanted[wanted.len() - 1], condition)).unwrap();
        }
        builder.maximize(sum(&wanted)).unwrap();
        if has_phase {
            builder.branch(&wanted, VariableOrder::InputOrder, ValueChoice::Max).unwrap();
        }
        for outcome in solve_each_way(&mut builder.build(|_| ())) {
            assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(expected)));
        }
    }
}

#[test]
fn rings_of_differences() {
    for length in [2, 3, 40] {
        assert_most_that_hold(length as i64 - 1, length, |x| {
            (0..length).map(|i| lt(x[i], x[(i + 1) % length])).collect()
        });
    }
}

#[test]
fn rings_through_equations_and_longer_sums() {
    assert_most_that_hold(2, 3, |x| vec![eq(x[0] + 2, x[1]), eq(x[1], x[2] - 1), le(x[2], x[0])]);
    assert_most_that_hold(1, 3, |x| vec![eq(x[0] + x[1], x[2]), lt(x[2], x[0])]);
    assert_most_that_hold(1, 7, |x| vec![le(sum(&x[..6]), x[6]), lt(x[6], x[3])]);
    assert_most_that_hold(1, 40, |x| vec![eq(sum(&x[..39]), x[39]), lt(x[39], x[3])]);
    assert_most_that_hold(1, 3, |x| vec![eq(x[0], x[1] * 6), eq(x[0], x[2] * 10 + 1)]);
}

#[test]
fn rings_through_maxima_elements_and_absolute_values() {
    assert_most_that_hold(1, 3, |x| vec![le(max([x[0], x[1]]), x[2]), lt(x[2], x[0])]);
    assert_most_that_hold(2, 3, |x| vec![ge(max([x[0], x[1]]), x[2]), lt(x[0], x[2]), lt(x[1], x[2])]);
    assert_most_that_hold(2, 3, |x| vec![le(min([x[0], x[1]]), x[2]), gt(x[0], x[2]), gt(x[1], x[2])]);
    assert_most_that_hold(1, 2, |x| vec![lt(abs(x[0] - 7), x[1]), le(x[1] + 7, x[0])]);
    assert_most_that_hold(3, 5, |x| {
        [le(element(&x[..3], x[4]), x[3])]
            .into_iter()
            .chain(x[..3].iter().map(|&cell| gt(cell, x[3])))
            .collect()
    });
}

#[test]
fn rings_through_lexicographic_orders() {
    assert_most_that_hold(1, 4, |x| vec![lex_less(&x[..2], &x[2..]), lt(x[2], x[0])]);
    assert_most_that_hold(2, 4, |x| {
        vec![lex_less(&x[..2], &x[2..]), le(x[2], x[0]), le(x[1], 0) & ge(x[1], x[3])]
    });
}

#[test]
fn laps_end_where_a_maximum_meets_an_operand_that_stands_still() {
    let mut builder = Builder::new();
    let (x, top) = (builder.int(0..=WIDE).unwrap(), builder.int(0..=WIDE).unwrap());
    let floor = builder.int(0..=12_345).unwrap();
    builder.post(eq(top, max([x, floor]))).unwrap();
    builder.post(lt(x, top)).unwrap();
    builder.maximize(x).unwrap();
    builder.branch([x], VariableOrder::InputOrder, ValueChoice::Max).unwrap();
    for outcome in solve_each_way(&mut builder.build(|_| ())) {
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(12_344)));
    }
}

/// `factor * x[target] >= offset + the sum or the least of some multiples`.
struct Push {
    target: usize,
    factor: i64,
    sources: Vec<(i64, usize)>,
    takes_least: bool,
    offset: i64,
    guard: Option<usize>,
}

/// Such constraints have a least solution if they have any, and raising values one at a time finds it.
fn least_solution(pushes: &[&Push], ranges: &[[i64; 2]]) -> Option<Vec<i64>> {
    let mut values: Vec<i64> = ranges.iter().map(|range| range[0]).collect();
    loop {
        let mut is_stable = true;
        for push in pushes {
            let multiples = push.sources.iter().map(|&(factor, source)| factor * values[source]);
            let total =
                push.offset + if push.takes_least { multiples.min().unwrap() } else { multiples.sum() };
            let least = -(-total).div_euclid(push.factor);
            if least > ranges[push.target][1] {
                return None;
            }
            is_stable &= least <= values[push.target];
            values[push.target] = values[push.target].max(least);
        }
        if is_stable {
            return Some(values);
        }
    }
}

#[test]
fn random_cycles_end_where_laps_taken_one_by_one_do() {
    const GUARDS: usize = 3;
    const REWARD: i64 = 1_000_000;
    let (mut refuted, mut climbed) = (0, 0);
    for seed in seeds(80) {
        let mut rng = Rng::with_seed(seed);
        // Nothing pushes the last variable, which starts high, so that some laps end at it.
        let mut ranges: Vec<[i64; 2]> = (0..4).map(|_| [rng.i64(-3..3), rng.i64(5000..6000)]).collect();
        ranges.push([rng.i64(3000..4500), 6000]);
        let mut random_push = |target: usize| {
            let factor = [1, 1, 1, 2, 3][rng.usize(..5)];
            let mut sources = vec![(factor, (target + rng.usize(1..3)) % 4)];
            let takes_least = rng.u8(..3) == 0;
            if takes_least || rng.u8(..6) == 0 {
                sources.push((
                    if takes_least { factor } else { 1 },
                    if takes_least && rng.bool() { 4 } else { (target + 3) % 4 },
                ));
            }
            let guard = Some(rng.usize(..GUARDS + 2)).filter(|&guard| guard < GUARDS);
            Push { target, factor, sources, takes_least, offset: rng.i64(-2..=2), guard }
        };
        let pushes: Vec<Push> = [0, 1, 2, 3, 0, 2].map(&mut random_push).into();
        let costs = (0..1_u32 << GUARDS).map(|chosen| {
            let active = pushes.iter().filter(|push| push.guard.is_none_or(|guard| chosen >> guard & 1 == 1));
            let values = least_solution(&active.collect::<Vec<_>>(), &ranges);
            refuted += usize::from(values.is_none());
            climbed += usize::from(values.as_ref().is_some_and(|values| values[0] > 2000));
            Some(values?.iter().sum::<i64>() - REWARD * i64::from(chosen.count_ones()))
        });
        let expected = costs.flatten().min();

        // Every second model is the mirror image, in which upper bounds fall.
        let (mut builder, sign) = (Builder::new(), if seed % 2 == 0 { 1 } else { -1 });
        let mut declare = |&[min, max]: &[i64; 2]| {
            builder.int((sign * min).min(sign * max)..=(sign * min).max(sign * max)).unwrap() * sign
        };
        let x: Vec<Expr> = ranges.iter().map(&mut declare).collect();
        let guards: Vec<_> = (0..GUARDS).map(|_| builder.bool()).collect();
        for push in &pushes {
            let multiples = push.sources.iter().map(|&(factor, source)| x[source].clone() * factor);
            let total = if push.takes_least { min(multiples) } else { sum(multiples) };
            let holds = ge(x[push.target].clone() * push.factor, total + push.offset);
            builder.post(push.guard.map_or(holds.clone(), |guard| implies(guards[guard], holds))).unwrap();
        }
        builder.minimize(sum(&x) - sum(&guards) * REWARD).unwrap();
        builder.branch(&guards, VariableOrder::InputOrder, ValueChoice::Max).unwrap();
        builder.branch(&x, VariableOrder::InputOrder, ValueChoice::Min).unwrap();
        for outcome in solve_each_way(&mut builder.build(|_| ())) {
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            assert_eq!((outcome.status, outcome.objective), (status, expected), "seed {seed}");
        }
    }
    assert!(refuted > 50 && climbed > 10, "{refuted} refuted, {climbed} climbed");
}
