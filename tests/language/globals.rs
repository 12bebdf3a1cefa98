//! Each global constraint, plain and negated, against its definition.

use arcwise::model;

use crate::each;

/// Checks a constraint on `q`, four variables in `0..4`.
macro_rules! check {
    ($q:ident, [$($constraint:tt)*], $definition:expr) => {{
        let definition: fn(&[i64]) -> bool = $definition;
        let points = (0..256).map(|code| vec![code >> 6, code >> 4 & 3, code >> 2 & 3, code & 3]);
        let (holds, fails): (Vec<_>, Vec<_>) = points.partition(|point| definition(point));
        assert!(!holds.is_empty() && !fails.is_empty());
        assert_eq!(each(model! { var $q[4] in 0..4; $($constraint)*; }, |s| s.$q), holds);
        assert_eq!(each(model! { var $q[4] in 0..4; !$($constraint)*; }, |s| s.$q), fails);
    }};
}

fn occurrences(q: &[i64], value: i64) -> i64 {
    q.iter().map(|&item| i64::from(item == value)).sum()
}

/// The nodes on the cycle through `start`, if `q` is a permutation.
fn cycle_length(q: &[i64], start: usize) -> Option<usize> {
    let mut walk = std::iter::successors(Some(q[start] as usize), |&node| Some(q[node] as usize));
    (0..4).all(|value| occurrences(q, value) == 1).then(|| 1 + walk.position(|node| node == start).unwrap())
}

#[test]
fn difference() {
    check!(q, [all_different(q)], |q| (0..4).all(|v| occurrences(q, v) == 1));
    check!(q, [all_different_except(q, 0)], |q| (1..4).all(|v| occurrences(q, v) <= 1));
}

#[test]
fn extension() {
    check!(q, [table(q[..2], [[0, 1], [3, _]])], |q| matches!(q[..2], [0, 1] | [3, _]));
    check!(q, [table(q[..2], vec![(1, 2), (2, 1)])], |q| matches!(q[..2], [1, 2] | [2, 1]));
    check!(q, [forbidden(q[2..], [[i, i] for i in 0..4])], |q| q[2] != q[3]);
    check!(q, [regular(q, "2* 3* 0*")], |q| !q.contains(&1) && q.is_sorted_by_key(|v| (v + 2) % 4));
}

#[test]
fn graphs() {
    check!(q, [circuit(q)], |q| cycle_length(q, 0) == Some(4));
    check!(q, [subcircuit(q)], |q| {
        let moved: Vec<usize> = (0..4).filter(|&i| q[i] != i as i64).collect();
        moved.first().is_none_or(|&start| cycle_length(q, start) == Some(moved.len()))
    });
    check!(q, [inverse(q[..2], q[2..])], |q| matches!(q, [0, 1, 0, 1] | [1, 0, 1, 0]));
}

#[test]
fn scheduling() {
    check!(q, [disjunctive(q[..2], [2, 1])], |q| q[0] + 2 <= q[1] || q[1] < q[0]);
    check!(q, [disjunctive_optional(q[..2], [1, 1], [true, q[2] > 1])], |q| q[2] <= 1 || q[0] != q[1]);
    check!(q, [cumulative(q[..3], [1; 3], [1; 3], q[3])], |q| (0..4)
        .all(|t| occurrences(&q[..3], t) <= q[3]));
    check!(q, [cumulative_optional(q[..2], [1, 1], [2, 2], [q[2] > 1, true], 3)], |q| q[2] <= 1
        || q[0] != q[1]);
}

#[test]
fn counting_and_packing() {
    check!(q, [global_cardinality(q[..3], [0, 2], [1, q[3]])], |q| {
        occurrences(&q[..3], 0) == 1 && occurrences(&q[..3], 2) == q[3]
    });
    check!(q, [nvalue(q[..3], q[3])], |q| (0..4).map(|v| occurrences(&q[..3], v).min(1)).sum::<i64>()
        == q[3]);
    check!(q, [bin_packing(q[..2], [1, 2], q[2..])], |q| {
        matches!(q, [0, 0, 3, 0] | [0, 1, 1, 2] | [1, 0, 2, 1] | [1, 1, 0, 3])
    });
    check!(q, [no_overlap(q[..2], q[2..], [2, 2], [1, 1])], |q| (q[0] - q[1]).abs() >= 2 || q[2] != q[3]);
}

#[test]
fn order() {
    check!(q, [increasing(q)], |q| q.is_sorted());
    check!(q, [lex_less(q[..2], q[2..])], |q| q[..2] < q[2..]);
    check!(q, [lex_less_eq(q[..2], q[2..])], |q| q[..2] <= q[2..]);
    check!(q, [value_precedence(q, [1, 2])], |q| q.iter().find(|v| matches!(v, 1 | 2)) != Some(&2));
}
