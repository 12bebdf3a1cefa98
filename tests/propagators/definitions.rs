//! A rule does not hear of its own changes to a variable, unless a hole takes a bound further or another rule has the
//! same role there. The harness finds a run that was wrongly left out as a missed fixpoint.

use arcwise::expr::{Condition, abs, eq, ge, iff, le, max, min, ne};
use arcwise::testing::Harness;
use arcwise::view::Affine;

type Relation = (fn(&[i64]) -> bool, fn(&[Affine]) -> Condition);

#[test]
fn chains_of_definitions_reach_their_fixpoint() {
    let definitions: [Relation; 7] = [
        (|v| v[0].max(v[1]) == v[2], |x| eq(max(&x[..2]), x[2])),
        (|v| v[0].min(v[1] + 1) == v[2], |x| eq(min([x[0] + 0, x[1] + 1]), x[2])),
        (|v| v[0].abs() == v[2], |x| eq(abs(x[0]), x[2])),
        (|v| v[1] * v[1] == v[2], |x| eq(x[1] * x[1], x[2])),
        (|v| v[0] - v[1] == v[2], |x| eq(x[0] - x[1], x[2])),
        (|v| 2 * v[0] + 3 * v[1] == v[2], |x| eq(x[0] * 2 + x[1] * 3, x[2])),
        (|v| i64::from(v[0] <= v[1]) == v[2], |x| eq(le(x[0], x[1]), x[2])),
    ];
    for (first, second) in
        definitions.iter().flat_map(|first| definitions.iter().map(move |second| (first, second)))
    {
        // The second takes the first's result, shares its result, or shares its operands.
        for places in [[2, 0, 3], [3, 1, 2], [0, 1, 3]] {
            let holds = |v: &[i64]| first.0(v) && second.0(&places.map(|place| v[place]));
            let harness = Harness::new(4, holds).values(-3..=6).seeds(0..6);
            harness.check(|model, x| model.post(first.1(x) & second.1(&places.map(|place| x[place]))));
        }
    }
}

#[test]
fn reified_comparisons_reach_their_fixpoint_with_a_literal_each_or_one_for_both() {
    let comparisons: [Relation; 6] = [
        (|v| v[0] < v[1], |x| le(x[0] + 1, x[1])),
        (|v| v[0] + v[1] <= 1, |x| le(x[0] + x[1], 1)),
        (|v| 2 * v[0] >= 3 * v[1], |x| ge(x[0] * 2, x[1] * 3)),
        (|v| v[0] == v[1], |x| eq(x[0], x[1])),
        (|v| v[0] + v[1] != 1, |x| ne(x[0] + x[1], 1)),
        (|v| v[0] == 1, |x| eq(x[0], 1)),
    ];
    for (first, second) in
        comparisons.iter().flat_map(|first| comparisons.iter().map(move |second| (first, second)))
    {
        for range in [0..=1, -2..=3] {
            let holds = |v: &[i64]| first.0(v) == second.0(&v[1..]);
            let harness = || Harness::new(3, holds).values(range.clone()).seeds(0..8);
            harness().check(|model, x| model.post(iff(first.1(x), second.1(&x[1..]))));
            harness().check(|model, x| {
                let literal = model.literal(first.1(x))?;
                model.post(iff(literal, second.1(&x[1..])))
            });
        }
    }
}

#[test]
fn a_product_of_booleans_has_its_result_as_its_gate() {
    Harness::new(3, |v| v[0] * v[1] == v[2])
        .values(0..=1)
        .seeds(0..120)
        .check_condition(|x| eq(x[0] * x[1], x[2]));
}
