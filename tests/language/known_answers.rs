//! Kinds of fault that users have reported against other solvers, and classic problems.

use std::time::Duration;

use arcwise::{Status, model};

use crate::{each, solutions};

#[test]
fn overflow() {
    let model = model! { #![allow(infeasible)] var x, y in 1..=10; 214_748_365 * x - y >= 2_147_483_650; };
    assert!(solutions(model).is_empty());
    assert_eq!(each(model! { var x in 46341..=46342; (x - 46341) * 46341 == 0; }, |s| s.x), [46341]);
}

#[test]
fn scale_views_round_correctly() {
    assert!(solutions(model! { #![allow(infeasible)] var x in -2..=2; 3 * x == 2; }).is_empty());
    assert_eq!(each(model! { var x in -2..=2; -3 * x <= -2; }, |s| s.x), [1, 2]);
}

#[test]
fn terms_that_cancel_or_vanish() {
    assert_eq!(solutions(model! { var s in 0..=57; var e in 0..=100; e == s + 6; -e + 6 == -s; }).len(), 58);
    let zero = 0;
    assert_eq!(solutions(model! { var x, y, z in 0..=1; x + zero * y - z <= 0; }).len(), 6);
}

#[test]
fn division_truncates_and_may_be_undefined() {
    assert_eq!(each(model! { var x, y in -3..=3; y == x % 3; }, |s| s.y), [0, -2, -1, 0, 1, 2, 0]);
    let model = model! { var y in -2..=2; var z in -9..=9; z == 7 / y; };
    assert_eq!(each(model, |s| (s.y, s.z)), [(-2, -3), (-1, -7), (1, 7), (2, 3)]);
    let model = model! { var d in [1, 2]; var e in [0, 5]; var f in [3, 4]; d % e == f || e == 0; };
    assert_eq!(solutions(model).len(), 4);
}

#[test]
fn subscripts_out_of_range() {
    let a = [5, 6];
    let model = model! { var i in -1..=2; var b: bool; b == (a[i] == 5); };
    assert_eq!(each(model, |s| (s.i, s.b)), [(-1, false), (0, true), (1, false), (2, false)]);
    let m = [[1; 3]; 3];
    assert!(solutions(model! { var i in [0]; var j in [4]; var v in 0..9; m[i][j] == v; }).is_empty());
}

#[test]
fn one_variable_twice() {
    assert!(solutions(model! { var a, b in -5..=5; a % b == b; }).is_empty());
    assert_eq!(each(model! { var x in 0..9; table([x, x], [(1, 4), (2, 1), (7, 7)]); }, |s| s.x), [7]);
}

#[test]
fn a_task_of_no_duration_needs_nothing() {
    assert_eq!(solutions(model! { var start in 0..=5; cumulative([start], [0], [2], 1); }).len(), 6);
}

#[test]
fn empty_lists() {
    let model = model! {
        var q[0] in 0..3;
        var b[0]: bool;
        var total in -1..=1;
        all_different(q) && circuit(q) && inverse(q, q) && increasing(q) && disjunctive(q, []) && all(b);
        #[allow(always_true)]
        !any(b);
        total == sum(q);
    };
    assert_eq!(each(model, |s| s.total), [0]);
}

#[test]
fn slow_convergence_ends() {
    let model = model! { #![allow(infeasible)] var x, y in 0..=1_000_000_000_000_000; x < y; y < x; };
    let status = model.unwrap().search().time_limit(Duration::from_millis(50)).solve().status;
    assert!(matches!(status, Status::Infeasible | Status::Unknown));
}

#[test]
fn wide_domains() {
    assert_eq!(solutions(model! { var x, y in 0..=pow(10, 18); max(x, y) == 5; }).len(), 11);
    let model = model! { var x, y in 0..=pow(10, 12); x == 5 * pow(10, 11); y != x; abs(y - x) <= 1; };
    assert_eq!(each(model, |s| s.y - s.x), [-1, 1]);
}

#[test]
fn enumeration_gives_each_solution_once() {
    assert_eq!(
        solutions(model! { var p: bool; var x, y, z in 0..=2; p => 2 * x + 3 * y + 5 * z == 12; }).len(),
        29
    );
    assert_eq!(solutions(model! { #[allow(unconstrained)] var x in 1..=9; }).len(), 9);
}

#[test]
fn a_long_sum() {
    let n = 100_000;
    let mut model = model! { var b[n]: bool; sum((i % 3 + 1) * b[i] for i in 0..n) <= 0; }.unwrap();
    assert_eq!(model.count().solutions, 1);
}

#[test]
fn no_bound_outlives_its_search() {
    let build = || model! { var x, y in 0..=4; x + y <= 5; maximize 2 * x + y; }.unwrap();
    let mut used = build();
    assert_eq!(used.solve().objective, Some(9));
    assert_eq!(used.count().solutions, build().count().solutions);
    assert_eq!(used.solve().objective, Some(9));
}

#[test]
fn eight_queens() {
    let n = 8;
    let model = model! {
        var q[n] in 0..n;
        for i in 0..n {
            for j in i + 1..n {
                q[i] != q[j];
                q[i] + i != q[j] + j;
                q[i] - i != q[j] - j;
            }
        }
        branch(q, first_fail, min);
    };
    assert_eq!(solutions(model).len(), 92);
}

#[test]
fn send_more_money() {
    let model = model! {
        var S, M in 1..=9;
        var E, N, D, O, R, Y in 0..=9;
        all_different([S, E, N, D, M, O, R, Y]);
        1000 * (S + M) + 100 * (E + O) + 10 * (N + R) + D + E == 10000 * M + 1000 * O + 100 * N + 10 * E + Y;
    };
    assert_eq!(each(model, |s| [s.S, s.E, s.N, s.D, s.M, s.O, s.R, s.Y]), [[9, 5, 6, 7, 1, 0, 8, 2]]);
}

#[test]
fn sudoku() {
    let puzzle = b"...2.5....9....73...2..9.6.2.....4.9....7....6.9.....1.8.4..1...63....8....6.8...";
    let model = model! {
        var g[9][9] in 1..=9;
        for i in 0..9 {
            all_different(g[i]);
            all_different(g[r][i] for r in 0..9);
            all_different(g[i / 3 * 3 + r][i % 3 * 3 + c] for r in 0..3 for c in 0..3);
        }
        for (cell, &clue) in puzzle.iter().enumerate() {
            clue != b'.' => g[cell / 9][cell % 9] == clue - b'0';
        }
    };
    assert_eq!(
        each(model, |s| s.g.concat().iter().map(i64::to_string).collect::<String>()),
        ["378265914596814732142739568217386459854971623639542871785423196463197285921658347"]
    );
}

#[test]
fn magic_sequence() {
    let n = 10;
    let model = model! { var s[n] in 0..n; for i in 0..n { s[i] == count(s[j] == i for j in 0..n); } };
    assert_eq!(each(model, |s| s.s), [[6, 2, 1, 0, 0, 0, 1, 0, 0, 0]]);
}
