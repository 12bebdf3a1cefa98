use arcwise::Strength;
use arcwise::expr::{Condition, Expr, eq, le, ne, sum};
use arcwise::testing::Harness;
use arcwise::view::{Affine, Const, Offset, Opposite, Scale};

fn dot(weights: &[i64], values: &[i64]) -> i64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

fn weighted(weights: &[i64], x: &[Affine]) -> Expr {
    sum(weights.iter().zip(x).map(|(&weight, &x)| weight * x))
}

type Relation = (fn(&i64, &i64) -> bool, fn(Expr, i64) -> Condition);
const RELATIONS: [Relation; 3] = [(i64::le, le), (i64::eq, eq), (i64::ne, ne)];

#[test]
fn sums_of_every_length() {
    let shapes: [&[i64]; 9] = [
        &[2],
        &[1, -1],
        &[2, 3],
        &[1, 1, -1],
        &[1, 1, 1],
        &[2, -3, 1],
        &[1, -1, 1, 1],
        &[1, 1, -1, 1, -1],
        &[3, -2, 1, 1, -5, 2],
    ];
    for weights in shapes {
        for (holds, post) in RELATIONS {
            Harness::new(weights.len(), |v| holds(&dot(weights, v), &2))
                .seeds(0..20)
                .check_condition(|x| post(weighted(weights, x), 2));
        }
    }
}

#[test]
fn sums_of_booleans() {
    for weights in [[1, 1, 1, 1, 1, 1, -1], [5, -3, 2, 2, -1, 4, 2]] {
        for (holds, post) in RELATIONS {
            let harness = Harness::new(7, |v| holds(&dot(&weights, v), &3)).values_of(0..6, 0..=1);
            harness.check_condition(|x| post(weighted(&weights, x), 3));
        }
    }
}

#[test]
fn inequalities_have_bounds_strength() {
    let weights = [2, -3, 1, 4];
    Harness::new(4, |v| dot(&weights, v) <= 1)
        .strength(Strength::Bounds)
        .check(|model, x| model.post(le(weighted(&weights, x), 1)));
}

#[test]
fn equations_have_domain_strength_on_request() {
    for weights in [&[2, -3][..], &[1, -1], &[3, 1, -1], &[1, 2, -1, 1]] {
        let harness = Harness::new(weights.len(), |v| dot(weights, v) == 1).strength(Strength::Domain);
        harness.check_condition(|x| eq(weighted(weights, x), 1).with_strength(Strength::Domain));
    }
}

#[test]
fn typed_views() {
    for range in [-3..=4, -90..=300] {
        let harness = |holds: fn(&[i64]) -> bool| Harness::new(2, holds).values(range.clone());
        harness(|v| v[0] + 3 != v[1]).check(|model, x| model.not_equal(Offset(x[0], Const::<3>), x[1]));
        harness(|v| -v[0] < v[1]).check(|model, x| model.less_equal(Offset(Opposite(x[0]), 1), x[1]));
        harness(|v| 2 * v[0] == v[1]).check(|model, x| model.equal(Scale(x[0], Const::<2>), x[1]));
        harness(|v| v[1] == 0).check(|model, x| model.equal(Scale(x[0], 0), x[1]));
    }
}

#[test]
fn boolean_sums_on_the_same_variables() {
    let rows =
        [[5, 3, 2, 2, 0, 4, 70], [-3, 1, 90, -2, 4, 0, 1], [1, 1, 1, 1, 1, 1, 0], [2, -7, 3, 1, 2, -1, 4]];
    let holds = |v: &[i64]| {
        let [a, b, c, d] = rows.map(|row| dot(&row, v));
        a <= 75 && b <= 90 && c + v[7] <= 5 && d == v[7]
    };
    Harness::new(8, holds).values(0..=1).values_of([7], -4..=6).seeds(0..80).check(|model, x| {
        let [a, b, c, d] = rows.map(|row| weighted(&row, x));
        model.post(le(a, 75) & le(b, 90) & le(c + x[7], 5) & eq(d, x[7]))
    });
}

#[test]
fn long_sums_keep_a_running_range() {
    // Most terms are helpers that can only be zero, though their declared domains do not say so.
    for ((holds, post), (count, seeds)) in
        RELATIONS.into_iter().flat_map(|relation| [(relation, (40, 40)), (relation, (140, 8))])
    {
        let harness = Harness::new(4, |v| holds(&dot(&[2, -3, 1, 5], v), &2)).seeds(0..seeds);
        harness.without_fixpoint_check().check(|model, x| {
            let zeros = (0..count).map(|i| model.helper_int(0..=2 + i / 4)).collect::<Result<Vec<_>, _>>()?;
            zeros.iter().try_for_each(|&zero| model.post(le(zero, 0)))?;
            model.post(post(weighted(&[2, -3, 1, 5], x) + sum(zeros), 2))
        });
    }
}

#[test]
fn exact_counts_have_domain_strength() {
    for weights in [&[1, 1, 1][..], &[1, -1, 1, 1], &[1, 1, -1, 1, -1, 1, 1]] {
        for total in -1..=3 {
            Harness::new(weights.len(), |v| dot(weights, v) == total)
                .values(0..=1)
                .strength(Strength::Domain)
                .seeds(0..15)
                .check(|model, x| model.post(eq(weighted(weights, x), total)));
        }
    }
}

#[test]
fn a_subscript_that_spans_several_words_has_domain_strength() {
    for weights in [[23, 1, -1], [-23, 1, 1], [31, -1, -1]] {
        Harness::new(3, |v| dot(&weights, v) == 2)
            .values_of([0], -2..=4)
            .values_of([1], -3..=17)
            .values_of([2], -70..=130)
            .strength(Strength::Domain)
            .check(|model, x| model.post(eq(weighted(&weights, x), 2).with_strength(Strength::Domain)));
    }
}

#[test]
fn a_term_that_is_decided_from_the_start_counts_once() {
    let model = arcwise::model! {
        var x in 5..=9;
        var y in 0..=3;
        var g, b, c, d, e: bool;
        g == (x <= y);
        g + b + c + d + e >= 4;
    };
    assert_eq!(model.unwrap().count().solutions, 5 * 4);
}

#[test]
fn a_subscript_within_one_word_has_domain_strength() {
    for weights in [[5, 1, -1], [-5, 1, 1], [7, -1, -1], [1, -1, 1]] {
        Harness::new(3, |v| dot(&weights, v) == 2)
            .values_of([2], -25..=30)
            .strength(Strength::Domain)
            .check(|model, x| model.post(eq(weighted(&weights, x), 2).with_strength(Strength::Domain)));
    }
}
