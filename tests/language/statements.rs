//! Each kind of statement, and both forms of a model.

use std::collections::{BTreeSet, HashSet};

use arcwise::{Model, Status, model};

use crate::{each, solutions};

model! {
    /// Items chosen for a knapsack.
    pub model Knapsack(weight: &[u32], value: &[u32], capacity: u32) {
        /// Whether each item is packed.
        var take[weight.len()]: bool;
        sum(weight[i] * take[i] for i in 0..weight.len()) <= capacity;
        maximize sum(value[i] * take[i] for i in 0..value.len());
    }

    #[derive(Default, Clone, Copy)]
    model Pick<T>(values: impl IntoIterator<Item = T>, least: i64) where T: Copy + Into<i64> {
        var x in values.into_iter().map(Into::<i64>::into);
        x >= least;
    }
}

#[test]
fn the_item_form_names_the_solution() {
    let mut model: Model<Knapsack> = Knapsack::model(&[12, 2, 1, 1, 4], &[4, 2, 2, 1, 10], 15).unwrap();
    let outcome = model.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(15)));
    assert_eq!(outcome.solution, Some(Knapsack { take: vec![false, true, true, true, true] }));
}

#[test]
fn the_item_form_takes_generics_and_derives() {
    assert_eq!(solutions(Pick::model([0_u8, 4, 9], 1)), [Pick { x: 4 }, Pick { x: 9 }]);
    assert_eq!(Pick::default().x, 0);
}

#[test]
fn a_solution_has_a_field_of_the_right_shape_for_each_variable() {
    let (rows, columns) = (2_u8, 1_i64);
    let found = solutions(model! {
        var x in 3..4;
        var b: bool;
        var g[rows][columns], cube[1][0][5] in [7];
        var flags[1][2]: bool;
        b && all(flags) && sum(g) + sum(cube) > x;
    });
    assert_eq!(
        format!("{found:?}"),
        "[Solution { x: 3, b: true, g: [[7], [7]], cube: [[]], flags: [[true, true]] }]"
    );
    assert_eq!(found.iter().collect::<HashSet<_>>().len(), 1);
}

#[test]
fn a_domain_is_any_collection_of_integers() {
    let (list, set, range) = (vec![5_u8, 1, 5], BTreeSet::from([2_i64, 4]), 0..1_000_000_000_000_u64);
    let evens = (0..5).step_by(2);
    let found = solutions(model! {
        var a in list;
        var b in &set;
        var c in range;
        var d in evens;
        var e in list.iter().map(|v| v * 2);
        var f in [1, 4..=6, list[0] * 100];
        a > 1 && b > 2 && c > 999_999_999_998 && d > 2 && e > 2 && f > 6;
    });
    assert_eq!(format!("{found:?}"), "[Solution { a: 5, b: 4, c: 999999999999, d: 4, e: 10, f: 500 }]");
    assert_eq!(list.len(), 3);
}

#[test]
fn helpers_are_no_part_of_a_solution() {
    let model = model! {
        var x in 0..10;
        for divisor in [2, 3] {
            var quotient in 0..10;
            var slack in 0..=2;
            x == divisor * quotient;
            slack <= x;
        }
    };
    assert_eq!(each(model, |s| s.x), [0, 6]);
}

#[test]
fn a_condition_on_variables_guards_each_block() {
    let model = model! {
        var x, y in 0..4;
        if x == 0 {
            y == 3;
        } else if x < 3 {
            if y > 0 { y == x } else { x == 2 }
        } else {
            var impossible in 0..{ 0 };
            y == impossible;
        }
    };
    assert_eq!(each(model, |s| (s.x, s.y)), [(0, 3), (1, 1), (2, 0), (2, 2)]);
}

#[test]
fn a_condition_on_data_is_decided_while_building() {
    let given = [None, Some(2), None, Some(9)];
    let model = model! {
        var q[4] in 0..3;
        for (i, clue) in given.iter().enumerate() {
            if i == 3 {
                q[i] == 1;
                break;
            }
            if let Some(value) = clue {
                q[i] == value;
                continue;
            } else if i - 1 < 0 {
                q[i] == 0;
            } else {
                q[i] > q[i - 1] - 1;
            }
        }
    };
    assert_eq!(each(model, |s| s.q), [[0, 2, 2, 1]]);
}

#[test]
fn let_names_data_expressions_and_lists() {
    let model = model! {
        var g[2][2] in 0..3;
        let (first, last) = (0, 1);
        let size: usize = last + 1;
        let corner = g[first][first];
        let gap = g[last][last] - corner;
        let rises = gap > 0;
        let row = g[last];
        let column = [g[r][last] + 1 for r in 0..size];
        let triangle = [[g[r][c] for c in 0..=r] for r in 0..size];
        rises && gap == 2;
        row[0] == column.len() - 1;
        column[0] == sum(triangle[1]);
        let g = 7;
        g > corner;
    };
    assert_eq!(each(model, |s| s.g), [[[0, 2], [1, 2]]]);
}

#[test]
fn loops_run_over_arrays_of_variables() {
    let weights = [1, 2, 3];
    let model = model! {
        var g[2][3] in 0..4;
        for row in g {
            for pair in row.windows(2) {
                pair[0] < pair[1];
            }
        }
        for (i, cell) in g[0].iter().enumerate() {
            cell == i;
        }
        sum(v * w for (v, w) in g[1].iter().zip(weights)) == 13;
        all(v < 4 for v in g[1]);
    };
    assert_eq!(each(model, |s| s.g), [[[0, 1, 2], [0, 2, 3]]]);
}

#[test]
fn an_objective_may_depend_on_data() {
    let best = |high: bool| {
        let model = model! {
            var x, y in 0..=5;
            x + y == 7;
            if high { maximize 2 * x - y; } else { minimize 2 * x - y; }
        };
        model.unwrap().solve().objective
    };
    assert_eq!((best(true), best(false)), (Some(8), Some(-1)));
}

#[test]
fn phases_run_in_order() {
    let mut model = model! {
        var x, y, z in 0..=2;
        all_different([x, y, z]);
        branch([y], input_order, max);
        branch([-x, z + 1], first_fail, min);
    }
    .unwrap();
    let first = model.solve().solution.unwrap();
    assert_eq!((first.x, first.y, first.z), (1, 2, 0));
}

#[test]
fn every_heuristic_finds_every_solution() {
    macro_rules! check {
        ($($order:ident $choice:ident),*) => {$(
            let model = model! { var q[4] in 0..4; all_different(q); branch(q, $order, $choice); };
            assert_eq!(solutions(model).len(), 24);
        )*};
    }
    check!(
        input_order min, first_fail max, anti_first_fail median, smallest random,
        largest least_constraining, degree split, dom_wdeg reverse_split, random each
    );
}

#[test]
fn a_strength_decides_how_much_is_propagated() {
    macro_rules! failures {
        ($strength:ident) => {
            model! {
                var a in 1..=4;
                var b, c in [1, 3];
                var d in [2, 3, 4];
                #[$strength]
                all_different([a, b, c, d]);
                branch([a, d], input_order, min);
            }
            .unwrap()
            .count()
            .stats
            .failures
        };
    }
    assert!(failures!(value) > 0);
    assert_eq!(failures!(domain), 0);
}

#[test]
fn a_model_prints_its_constraints_with_their_labels() {
    let model = model! {
        var q[3] in 0..3;
        for i in 1..3 {
            #[label = "step {i}"]
            q[i - 1] < q[i];
        }
        #[label("total of {}", q.len())]
        sum(q) == 3;
    };
    let printed = model.unwrap().to_string();
    for part in ["q[i - 1] < q[i]", "step 1", "step 2", "sum(q) == 3", "total of 3"] {
        assert!(printed.contains(part), "no `{part}` in:\n{printed}");
    }
}
