//! Expressions that the random models do not reach.

use arcwise::model;

use crate::{each, solutions};

#[test]
fn implication_binds_loosest_and_groups_to_the_right() {
    let model = model! { var a, b, c: bool; a || b => b => c && a; };
    let expected: Vec<_> = (0..8)
        .map(|bits| (bits & 4 > 0, bits & 2 > 0, bits & 1 > 0))
        .filter(|&(a, b, c)| !b || c && a)
        .collect();
    assert_eq!(each(model, |s| (s.a, s.b, s.c)), expected);
}

#[test]
fn lists_come_in_every_spelling() {
    let weights = vec![vec![1_u32, 2], vec![3]];
    let model = model! {
        var g[2][3] in 0..=1;
        var totals[7] in 0..100;
        all(g[r][c] == (r + c) % 2 for r in 0..2 for c in 0..3);
        totals[0] == sum(g);
        totals[1] == sum(g[1]);
        totals[2] == sum(g[1][1..]) + sum(g[0][..=1]) + sum(g[1..][0]);
        totals[3] == sum([g[0], g[0][1] + 1, 7]);
        totals[4] == sum(g[r][c] + c for r in 0..2 if r != 0 for c in r..3);
        totals[5] == sum(weights) + max(weights[0]) + sum(1..=3);
        totals[6] == sum(g[1].iter().step_by(2));
    };
    assert_eq!(each(model, |s| s.totals), [[3, 2, 4, 10, 4, 14, 2]]);
}

#[test]
fn variables_subscript_data_and_variables_of_any_rank() {
    let cube = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]];
    let open = vec![false, true];
    let model = model! {
        var i, j in -1..=2;
        var g[2][2] in 0..=9;
        var lit[2]: bool;
        all(g[r][c] == 2 * r + c for r in 0..2 for c in 0..2);
        cube[i][1][j] == g[i][j] + 5;
        open[i] && lit[j] && !lit[1 - j];
        [10, g[j][0], 30][i] == 2;
    };
    assert_eq!(each(model, |s| (s.i, s.j, s.lit)), [(1, 1, vec![false, true])]);
}

#[test]
fn data_on_the_left_keeps_the_right_from_being_evaluated() {
    let model = model! {
        var q[3] in 0..3;
        for i in 0..3_usize {
            i == 0 || q[i - 1] < q[i];
            i < 2 => q[i + 1] != q[i];
            !(i > 5 && q[i + 9] == 0);
            q[i] >= if i > 0 { q[i - 1] } else { 0 };
        }
    };
    assert_eq!(each(model, |s| s.q), [[0, 1, 2]]);
}

#[test]
fn a_conditional_on_variables_is_a_value_or_a_condition() {
    let model = model! {
        var x in -2..=2;
        var y in 0..9;
        y == if x < 0 { -x } else if x == 0 { 8 } else { x + 2 };
        (if x < 0 { y == 1 } else { y > 3 });
    };
    assert_eq!(each(model, |s| (s.x, s.y)), [(-1, 1), (0, 8), (2, 4)]);
}

#[test]
fn membership_takes_open_and_very_wide_ranges() {
    let model =
        model! { var x in -5..=5; x in 2.. || x in ..-4; x in 0..=u64::MAX || x < 0; !(x in [3, 4]); };
    assert_eq!(each(model, |s| s.x), [-5, 2, 5]);
}

#[test]
fn comparisons_work_at_the_ends_of_the_range() {
    const TOP: i64 = (1 << 62) - 1;
    let model = model! { var x, y in TOP - 1..=TOP; x < y; };
    assert_eq!(each(model, |s| (s.x, s.y)), [(TOP - 1, TOP)]);
}

#[test]
fn one_variable_may_stand_on_both_sides() {
    let (i, j) = (0, 0);
    assert_eq!(solutions(model! { var q[1] in 0..3; q[i] != q[j]; }).len(), 0);
    assert_eq!(solutions(model! { var q[1] in 0..3; q[i] + 1 != q[j]; }).len(), 3);
    assert_eq!(each(model! { var q[1] in 0..3; 2 * q[i] == q[j] + 1; }, |s| s.q), [[1]]);
}
