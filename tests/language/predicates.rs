//! Constraints of the user's own: predicates, propagators and search phases.

use arcwise::model;

use crate::each;

mod shared {
    arcwise::model! {
        /// At least `gap` lies between the two.
        pub predicate apart(var a, var b, gap: u32) {
            abs(a - b) >= gap;
        }

        pub predicate spread(var list[], gaps: &[u32]) {
            for i in 1..list.len() {
                apart(list[i - 1], list[i], gaps[i - 1]);
            }
        }

        pub predicate rows_are_lit(var grid[][]: bool, var unless: bool) {
            for row in grid {
                unless || any(row);
            }
        }

        pub predicate even(var x) {
            var half in -10..10;
            x == 2 * half;
        }

        pub predicate odd(var x) {
            even(x + 1);
        }
    }
}

use shared::{apart, even, odd, rows_are_lit, spread};

#[test]
fn a_predicate_is_a_constraint() {
    let gaps = vec![2, 3];
    let model = model! { var q[3] in 0..4; spread(q, &gaps); shared::apart(q[0] + 1, 0, 3); };
    assert_eq!(each(model, |s| s.q), [[2, 0, 3], [3, 0, 3]]);
}

#[test]
fn a_predicate_is_a_condition() {
    let model = model! {
        var x in 0..5;
        var b: bool;
        b == spread([0, x, 4], &[2, 1]);
        !apart(x, 2, 2);
        count(apart(x, v, 1) for v in [1, 2]) == 1;
    };
    assert_eq!(each(model, |s| (s.x, s.b)), [(1, false), (2, true)]);
}

#[test]
fn a_predicate_takes_arrays_of_booleans() {
    let model = model! { var g[2][1]: bool; var x in 0..2; rows_are_lit(g, x == 1); };
    assert_eq!(each(model, |s| s.x), [1, 1, 1, 0, 1]);
}

#[test]
fn a_predicate_with_helpers_may_be_required_under_a_condition() {
    let model =
        model! { var x in 0..6; even(x) || x == 5; if x > 0 { any(odd(x + k) for k in [1]) || x == 5; } };
    assert_eq!(each(model, |s| s.x), [0, 2, 4, 5]);
}

#[test]
fn negating_helpers_through_another_predicate_is_an_error() {
    let error = model! { var x in 0..6; !odd(x); }.err().unwrap().to_string();
    assert!(error.contains("helper") && error.contains("!odd(x)"), "{error}");
}

#[test]
fn an_error_in_a_predicate_names_its_statement() {
    let error = model! { var q[3] in 0..4; spread(q, &[1]); }.err().unwrap().to_string();
    assert!(error.contains("apart(list[i - 1], list[i], gaps[i - 1])") && error.contains("i = 2"), "{error}");
}
