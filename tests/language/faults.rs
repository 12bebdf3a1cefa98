//! Data that makes a model ill-formed gives an error with its place.

use arcwise::model;

use crate::{assert_error, solutions};

#[test]
fn an_error_names_file_line_statement_and_loop_values() {
    let n = 3;
    let line = line!() + 5;
    let model = model! {
        var q[n] in 0..n;
        for i in 0..n {
            for (j, _name) in [(0, "a"), (1, "b")] {
                q[i + j] != q[0] + 7;
            }
        }
    };
    let place = format!("faults.rs:{line}");
    assert_error(model, &[&place, "q[i + j] != q[0] + 7", "i = 2", "j = 1", "subscript 3", "length 3"]);
}

#[test]
fn subscripts_of_data_are_checked() {
    let (w, zero, three) = (vec![1, 2], 0_usize, 3);
    assert_error(model! { var x in 0..3; x < w[zero - 1]; }, &["subscript -1"]);
    assert_error(model! { var x in 0..3; x < sum(w[zero..three]); }, &["0..3"]);
    assert_error(model! { var x in 0..3; let limit = w[three]; x < limit; }, &["let limit = w[three]"]);
    assert_error(model! { var x in 0..3; if w[three] > 0 { x < 1; } }, &["if w[three] > 0"]);
    assert_error(model! { var x in 0..2; var g[2][2] in 0..3; g[x][three] == 1; }, &["subscript 3"]);
    assert_error(model! { var q[2] in 0..3; q[three] - q[three] + q[0] == 1; }, &["subscript 3"]);
}

#[test]
fn arithmetic_never_wraps() {
    let (huge, large, zero) = (u128::MAX, 1_i64 << 61, 0);
    assert_error(model! { var x in 0..3; x < huge; }, &["overflow"]);
    assert_error(model! { var x in 0..=u64::MAX; x < 2; }, &["outside"]);
    assert_error(model! { var x in 0..3; x + large * 4 > 2; }, &["outside"]);
    assert_error(model! { var x, y in 0..large; x * y * x > 2; }, &["x * y * x > 2"]);
    assert_error(model! { var x in 0..3; x / zero == 1; }, &["division by zero"]);
    assert_error(model! { var x in 0..3; x == 1 % zero; }, &["division by zero"]);
}

#[test]
fn sizes_and_shapes_are_checked() {
    let (none, ragged) = (0_usize, vec![vec![1, 2], vec![3]]);
    assert_error(model! { var q[none - 1] in 0..3; all_different(q); }, &["negative"]);
    assert_error(model! { var q[usize::MAX / 8][8]: bool; any(q); }, &["too large"]);
    assert_error(model! { var x in 0..3; x < sum(0..u64::MAX); }, &["too long"]);
    assert_error(model! { var x, y in 0..2; table([x, y], ragged); }, &["length"]);
    assert_error(model! { var x, y in 0..2; ragged[x][y] == 1; }, &["length"]);
    assert_error(model! { var s[2] in 0..9; disjunctive(s, ragged[1]); }, &["disjunctive(s, ragged[1])"]);
}

#[test]
fn a_second_objective_from_data_is_an_error() {
    let both = true;
    assert_error(model! { var x in 0..3; if both { minimize x; } maximize x; }, &["objective", "maximize x"]);
}

#[test]
fn data_that_empties_a_domain_is_no_error() {
    let (n, nothing) = (0, Vec::<u8>::new());
    assert!(solutions(model! { var x in 0..n; var y in 0..3; x < y; }).is_empty());
    assert!(solutions(model! { var x in nothing; x > 0; }).is_empty());
    assert_eq!(solutions(model! { var q[n] in 0..n; all_different(q); }).len(), 1);
}
