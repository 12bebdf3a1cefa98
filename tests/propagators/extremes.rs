//! Very wide domains, and values at the ends of the range.

use arcwise::MAX_VALUE;
use arcwise::expr::{
    Condition, all_different, all_different_except, circuit, forbidden, inverse, regular, subcircuit, table,
};
use arcwise::testing::Harness;
use arcwise::view::{Affine, Offset};
use arcwise::{Builder, Error, Strength};

const FAR: i64 = 1_000_000_000_000_000_000;

/// Checks a constraint on two small variables and a third that may take any value at all.
fn check_with_wide(can_hold: impl Fn(&[i64]) -> bool, condition: impl Fn([Affine; 3]) -> Condition) {
    Harness::new(2, can_hold).values(-1..=2).without_fixpoint_check().seeds(0..12).check(|builder, x| {
        let wide = Affine::of(builder.int(-MAX_VALUE..=MAX_VALUE)?);
        builder.post(condition([x[0], x[1], wide]))
    });
}

#[test]
fn all_different_takes_a_wide_domain() {
    for strength in [Strength::Value, Strength::Bounds, Strength::Domain] {
        check_with_wide(|v| v[0] != v[1], |x| all_different(x).with_strength(strength));
        check_with_wide(
            |v| v[0] != v[1] || v[0] == 0,
            |x| all_different_except(x, 0).with_strength(strength),
        );
        check_with_wide(|_| false, |[x, _, wide]| all_different([wide, x, wide]).with_strength(strength));
    }
}

#[test]
fn tables_take_a_wide_domain() {
    let rows = [[0, 1, -FAR], [1, 1, FAR], [2, 0, MAX_VALUE], [2, 2, i64::MAX], [0, 0, i64::MIN]];
    check_with_wide(|v| matches!(v, [0 | 1, 1] | [2, 0]), |x| table(x, rows));
    check_with_wide(|_| true, |x| forbidden(x, rows));
    let rows = [[Some(0), None, Some(-FAR)], [Some(0), Some(1), Some(FAR)], [Some(1), Some(1), None]];
    check_with_wide(|v| matches!(v, [0, _] | [1, 1]), |x| table(x, rows));
    check_with_wide(|v| v != [1, 1], |x| forbidden(x, rows));
}

#[test]
fn regular_takes_a_wide_domain() {
    let pattern = format!("0 . [^-{FAR}-{FAR}] | 1 1 . | 2 0 [5 {FAR}] | 2 2 {}", i64::MAX);
    check_with_wide(|v| matches!(v, [0, _] | [1, 1] | [2, 0]), |x| regular(x, &pattern));
}

#[test]
fn permutations_take_a_wide_domain() {
    check_with_wide(|v| matches!(v, [1, 2] | [2, 0]), circuit);
    check_with_wide(|v| v[0] != v[1] && v[0] >= 0 && v[1] >= 0, subcircuit);
    check_with_wide(|v| matches!(v, [0, 1] | [1, 0]), |[x, y, wide]| inverse([x, y], [wide, y]));
}

#[test]
fn all_different_takes_values_at_both_ends_of_the_range() {
    let post = |builder: &mut Builder, x: &[Affine], strength| -> Result<(), Error> {
        let shifts = [MAX_VALUE - 20, MAX_VALUE - 20, MAX_VALUE - 20, 20 - MAX_VALUE, 20 - MAX_VALUE];
        let mut list: Vec<_> = x.iter().zip(shifts).map(|(&x, shift)| Affine::of(Offset(x, shift))).collect();
        list.push(Affine::of(builder.int(-MAX_VALUE..=MAX_VALUE)?));
        builder.post(all_different(list).with_strength(strength))
    };
    for strength in [Strength::Bounds, Strength::Domain] {
        Harness::new(5, |v| v[0] != v[1] && v[0] != v[2] && v[1] != v[2] && v[3] != v[4])
            .values_of(0..3, 18..=20)
            .values_of(3..5, -20..=-19)
            .check(|builder, x| post(builder, x, strength));
    }
}
