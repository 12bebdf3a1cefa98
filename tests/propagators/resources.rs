use std::collections::BTreeSet;

use arcwise::Strength;
use arcwise::expr::{
    Expr, bin_packing, cumulative, cumulative_optional, disjunctive, disjunctive_optional, eq,
    global_cardinality, increasing, lex_less, lex_less_eq, no_overlap, nvalue, value_precedence,
};
use arcwise::testing::Harness;

fn fits(starts: &[i64], durations: &[i64], demands: &[i64], capacity: i64) -> bool {
    let in_use = |time: i64| {
        (0..starts.len())
            .filter(move |&i| (starts[i]..starts[i] + durations[i]).contains(&time))
            .map(|i| demands[i])
    };
    durations.iter().chain(demands).all(|&size| size >= 0)
        && starts.iter().all(|&time| in_use(time).sum::<i64>() <= capacity)
}

#[test]
fn cumulative_with_fixed_sizes() {
    let (durations, demands) = ([3, 2, 4, 1, 2], [2, 1, 1, 3, 2]);
    for strength in [Strength::Value, Strength::Bounds] {
        let harness = Harness::new(5, |v| fits(v, &durations, &demands, 3))
            .values(-1..=6)
            .seeds(0..60)
            .without_fixpoint_check();
        harness.check(|model, x| model.post(cumulative(x, durations, demands, 3).with_strength(strength)));
    }
    Harness::new(3, |v| fits(v, &[1, 60, 2], &[1, 1, 2], 2))
        .values(0..=90)
        .check_condition(|x| cumulative(x, [1, 60, 2], [1, 1, 2], 2));
    Harness::new(4, |v| fits(&v[..3], &[2, 3, 1], &[1, 4, 4], v[3]))
        .without_fixpoint_check()
        .check_condition(|x| cumulative(&x[..3], [2, 3, 1], [1, 4, 4], x[3]));
    Harness::new(3, |v| fits(v, &[2, 3, 1], &[2, 2, 3], 3))
        .without_fixpoint_check()
        .check_condition(|x| cumulative(x, [2, 3, 1], [2, 2, 3], 3));
}

#[test]
fn cumulative_with_variable_sizes() {
    for strength in [Strength::Value, Strength::Bounds] {
        let harness = Harness::new(10, |v| fits(&v[..3], &v[3..6], &v[6..9], v[9]))
            .values(0..=3)
            .values_of([3, 6, 9], -1..=3);
        harness
            .seeds(0..60)
            .without_fixpoint_check()
            .check_condition(|x| cumulative(&x[..3], &x[3..6], &x[6..9], x[9]).with_strength(strength));
    }
}

#[test]
fn disjunctive_tasks() {
    let durations = [3, 2, 4, 1, 2];
    Harness::new(5, |v| fits(v, &durations, &[1; 5], 1))
        .values(-2..=11)
        .seeds(0..80)
        .check(|model, x| model.post(disjunctive(x, durations)));
    let harness = Harness::new(6, |v| fits(&v[..3], &v[3..], &[1; 3], 1)).values_of(3..6, -1..=3);
    harness.check_condition(|x| disjunctive(&x[..3], &x[3..]));
}

#[test]
fn optional_tasks() {
    let harness = |holds: fn(&[i64]) -> bool| {
        Harness::new(6, holds).values(0..=4).values_of(3..6, 0..=1).without_fixpoint_check()
    };
    harness(|v| fits(&v[..3], &[2, 3, 2], &v[3..], 1))
        .check_condition(|x| disjunctive_optional(&x[..3], [2, 3, 2], x[3..].iter().map(|x| eq(x, 1))));
    harness(|v| fits(&v[..3], &[2, 3, 2], &[v[3], 2 * v[4], v[5]], 2)).check_condition(|x| {
        cumulative_optional(&x[..3], [2, 3, 2], [1, 2, 1], x[3..].iter().map(|x| eq(x, 1)), 2)
    });
}

#[test]
fn rectangles() {
    let holds = |v: &[i64]| {
        let (widths, heights) = ([2, v[6], 1], [1, 2, v[7]]);
        let cells = |i: usize| {
            (0..widths[i] * heights[i])
                .map(move |cell| (v[i] + cell % widths[i], v[3 + i] + cell / widths[i]))
        };
        let all: Vec<_> = (0..3).flat_map(cells).collect();
        all.len() == BTreeSet::from_iter(&all).len()
    };
    Harness::new(8, holds).values(0..=2).without_fixpoint_check().check_condition(|x| {
        no_overlap(&x[..3], &x[3..6], [2.into(), x[6] + 0, 1.into()], [1.into(), 2.into(), x[7] + 0])
    });
    // So many rectangles of no size that one propagator stands for the disjunctions.
    Harness::new(8, holds).values(0..=2).without_fixpoint_check().seeds(0..30).check(|builder, x| {
        let padded = |list: [Expr; 3]| list.into_iter().chain(std::iter::repeat_n(0.into(), 260));
        let [xs, ys] = [0, 3].map(|first| padded([0, 1, 2].map(|position| x[first + position].into())));
        let (widths, heights) =
            (padded([2.into(), x[6].into(), 1.into()]), padded([1.into(), 2.into(), x[7].into()]));
        builder.post(no_overlap(xs, ys, widths, heights))
    });
}

#[test]
fn counting() {
    let times = |list: &[i64], value: i64| list.iter().filter(|&&item| item == value).count() as i64;
    for range in [0..=1, -1..=2] {
        let harness = Harness::new(6, |v| times(&v[..4], 0) == v[4] && times(&v[..4], 1) == v[5])
            .values(0..=3)
            .values_of(0..4, range);
        harness.check_condition(|x| global_cardinality(&x[..4], [0, 1], &x[4..]));
    }
    for range in [0..=3, -40..=40] {
        let harness = Harness::new(4, |v| BTreeSet::from_iter(&v[..3]).len() as i64 == v[3])
            .values(range)
            .values_of([3], 0..=4);
        harness.check_condition(|x| nvalue(&x[..3], x[3]));
    }
}

#[test]
fn packing() {
    for sizes in [[5, 4, 4, 2, 0], [7, 6, 3, 3, 1], [2, 2, 2, 2, 3]] {
        let load =
            |v: &[i64], bin: i64| (0..5).filter(|&item| v[item] == bin).map(|item| sizes[item]).sum::<i64>();
        let holds = |v: &[i64]| {
            v.iter().all(|bin| (0..3).contains(bin)) && (0..3).all(|bin| (3..=7).contains(&load(v, bin)))
        };
        Harness::new(5, holds).values(0..=2).without_fixpoint_check().check(|model, x| {
            let loads = [model.helper_int(3..=7)?, model.helper_int(3..=7)?, model.helper_int(3..=7)?];
            model.post(bin_packing(x, sizes, loads))
        });
    }
    let holds = |v: &[i64]| {
        v[..2].iter().all(|bin| (0..2).contains(bin)) && v[2..] == [3 - v[0] - 2 * v[1], v[0] + 2 * v[1]]
    };
    Harness::new(4, holds)
        .values(-1..=3)
        .without_fixpoint_check()
        .check_condition(|x| bin_packing(&x[..2], [1, 2], &x[2..]));
}

#[test]
fn orders() {
    let harness = |holds: fn(&[i64]) -> bool| Harness::new(6, holds).values(0..=2);
    harness(|v| v[..3] < v[3..]).strength(Strength::Domain).check_condition(|x| lex_less(&x[..3], &x[3..]));
    harness(|v| v[..3] <= v[3..])
        .strength(Strength::Domain)
        .check_condition(|x| lex_less_eq(&x[..3], &x[3..]));
    harness(|v| v.is_sorted()).strength(Strength::Domain).check_condition(|x| increasing(x));
    harness(|v| (0..6).all(|i| v[i] == 0 || v[..i].contains(&(v[i] - 1))))
        .check_condition(|x| value_precedence(x, [0, 1, 2]));
}

#[test]
fn cardinality_has_domain_strength_on_request() {
    let times = |list: &[i64], value: i64| list.iter().filter(|&&item| item == value).count() as i64;
    for ranges in [[1..=2, 0..=1, 2..=2], [0..=1, 0..=1, 0..=1], [2..=5, 2..=5, 0..=1]] {
        let holds =
            |v: &[i64]| [2, 0, 1].iter().zip(&ranges).all(|(&value, range)| range.contains(&times(v, value)));
        Harness::new(5, holds).values(-1..=3).strength(Strength::Domain).check(|model, x| {
            let counts =
                ranges.iter().map(|range| model.helper_int(range.clone())).collect::<Result<Vec<_>, _>>()?;
            model.post(global_cardinality(x, [2, 0, 1], counts).with_strength(Strength::Domain))
        });
    }
    Harness::new(6, |v| times(&v[..4], 0) == v[4] && times(&v[..4], 1) == v[5])
        .values(-1..=3)
        .check_condition(|x| global_cardinality(&x[..4], [0, 1], &x[4..]).with_strength(Strength::Domain));
}

/// Long times take the tree, and short ones the lanes. Stretching time must change no decision.
#[test]
fn both_forms_of_disjunctive_prune_alike() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let n = rng.i64(2..40);
        let mut task = || {
            let earliest = rng.i64(0..6 * n);
            (earliest, earliest + rng.i64(5..40), rng.i64(1..8))
        };
        let tasks: Vec<_> = (0..n).map(|_| task()).collect();
        let [short, long] = [1, 100_000].map(|unit| {
            let mut builder = arcwise::Builder::new();
            let starts: Vec<_> =
                tasks.iter().map(|task| builder.int(task.0 * unit..=task.1 * unit).unwrap()).collect();
            builder.post(disjunctive(&starts, tasks.iter().map(|task| task.2 * unit))).unwrap();
            let model = builder.build(|_| ());
            let mut session = model.session();
            session.propagate().then(|| {
                starts.iter().map(|&x| [session.min(x) / unit, session.max(x) / unit]).collect::<Vec<_>>()
            })
        });
        assert_eq!(short, long, "seed {seed}");
    }
}

/// A bin with room for less than 128 has its sums in a word, and a larger one is tested for gaps.
#[test]
fn bins_of_any_size_are_packed() {
    for unit in [1, 20, 200] {
        let sizes = [5, 3, 3, 2].map(|size| size * unit);
        let load =
            |v: &[i64], bin| (0..4).filter(|&item| v[item] == bin).map(|item| sizes[item]).sum::<i64>();
        let holds = |v: &[i64]| load(v, 0) == v[4] * unit && load(v, 1) <= 7 * unit;
        Harness::new(5, holds).values(0..=2).values_of([4], 0..=9).without_fixpoint_check().check(
            |model, x| {
                let others = [model.helper_int(0..=7 * unit)?, model.helper_int(0..=13 * unit)?];
                model.post(bin_packing(&x[..4], sizes, [x[4] * unit, others[0].into(), others[1].into()]))
            },
        );
    }
}

/// Up to 64 tasks are added up in a row, and more in a tree.
#[test]
fn an_overload_is_found_without_search_among_few_tasks_or_many() {
    for (tasks, is_overloaded) in [(10, true), (10, false), (70, true), (70, false)] {
        let mut builder = arcwise::Builder::new();
        let last = tasks as i64 - 2 - i64::from(is_overloaded);
        let mut starts = builder.ints(tasks, 0..=last).unwrap();
        starts.push(builder.int(-9..=1000).unwrap());
        builder.post(cumulative(&starts, vec![2; tasks + 1], vec![2; tasks + 1], 4)).unwrap();
        let mut model = builder.build(|_| ());
        let outcome = model.search().learning(false).presolve(false).node_limit(1).solve();
        assert_eq!(outcome.status == arcwise::Status::Infeasible, is_overloaded, "{tasks} tasks");
    }
}
