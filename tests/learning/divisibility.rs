//! Equations over wide domains, whose coefficients share a divisor once some terms are fixed.

use arcwise::expr::*;
use arcwise::search::{ValueChoice, VariableOrder};
use arcwise::testing::Harness;
use arcwise::view::{Offset, Scale};
use arcwise::{Builder, IntVar, Status};

use crate::solve_each_way;

/// The least `b` in `0..=9` for which the condition on it and on four wide variables can hold.
fn assert_least(expected: Option<i64>, condition: impl Fn(IntVar, &[IntVar]) -> Condition) {
    for phase in 0..3 {
        let mut builder = Builder::new();
        let (b, x) = (builder.int(0..=9).unwrap(), builder.ints(4, 0..=1_000_000_000).unwrap());
        builder.post(condition(b, &x)).unwrap();
        builder.minimize(b).unwrap();
        if let Some(list) = [&[b][..], &x].get(phase) {
            builder.branch(*list, VariableOrder::InputOrder, ValueChoice::Min).unwrap();
        }
        for outcome in solve_each_way(&mut builder.build(|_| ())) {
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            assert_eq!((outcome.status, outcome.objective), (status, expected), "phase {phase}");
        }
    }
}

#[test]
fn a_narrow_term_must_make_up_the_remainder() {
    assert_least(Some(1), |b, x| eq(b + x[0] * 2 - x[1] * 2, 1));
    assert_least(Some(2), |b, x| eq(b + x[0] * 6 + x[1] * 9 - x[2] * 15, 2));
    assert_least(None, |b, x| eq(b + x[0] * 100 + x[1] * 300 - x[2] * 700, 50));
}

#[test]
fn large_coefficients_are_solved_for() {
    // The least solution is x = 499,999,969 and y = 499,999,968.
    assert_least(Some(0), |_, x| {
        eq(x[0] * 999_999_935 - x[1] * 999_999_937, 499_999_969 * 999_999_935_i64 - 499_999_968 * 999_999_937)
    });
}

#[test]
fn scaled_views_are_solved_for_too() {
    let mut builder = Builder::new();
    let x = builder.ints(2, 0..=1_000_000_000).unwrap();
    builder.equal(Scale(x[0], 999_999_935), Offset(Scale(x[1], 999_999_937), 1)).unwrap();
    for outcome in solve_each_way(&mut builder.build(move |solution| solution.value(x[0]))) {
        assert_eq!(outcome.solution, Some(499_999_968));
    }
}

#[test]
fn two_equations_can_ask_for_different_remainders() {
    assert_least(None, |_, x| eq(x[0], x[1] * 2 - x[2] * 4) & eq(x[0], x[3] * 2 - x[2] * 6 + 1));
}

#[test]
fn reasons_hold_on_scattered_values() {
    // A wide domain with few values, so that brute force can go through it.
    let spread = |x| element([-1500, -2, -1, 0, 1, 2, 3, 1500], x);
    let value = |index: i64| [-1500, -2, -1, 0, 1, 2, 3, 1500][index as usize];
    for [a, b, c] in [[2, -2, 1], [6, -4, 3], [3, 6, -2]] {
        Harness::new(3, |v| a * value(v[0]) + b * value(v[1]) + c * v[2] == 5)
            .values(0..=7)
            .check_condition(|x| eq(spread(x[0]) * a + spread(x[1]) * b + x[2] * c, 5));
    }
}
