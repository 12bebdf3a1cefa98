use arcwise::Strength;
use arcwise::expr::{abs, element, element_at, eq, if_then_else, is_in, le, lt, max, min, ne, pow};
use arcwise::testing::Harness;
use arcwise::view::Affine;

fn at(list: &[i64], index: i64) -> Option<i64> {
    list.get(usize::try_from(index).ok()?).copied()
}

#[test]
fn products() {
    Harness::new(3, |v| v[0] * v[1] == v[2])
        .values_of([2], -9..=9)
        .seeds(0..80)
        .check_condition(|x| eq(x[0] * x[1], x[2]));
    Harness::new(3, |v| v[0] * v[1] <= v[2]).values_of([0], 0..=1).check_condition(|x| le(x[0] * x[1], x[2]));
    Harness::new(2, |v| v[0] * v[0] == v[1])
        .values_of([1], -2..=16)
        .check_condition(|x| eq(x[0] * x[0], x[1]));
}

#[test]
fn division_truncates_and_a_zero_divisor_is_false() {
    let harness = |holds: fn(&[i64]) -> bool| Harness::new(3, holds).values_of([0], -9..=9).seeds(0..60);
    harness(|v| v[0].checked_div(v[1]) == Some(v[2])).check_condition(|x| eq(x[0] / x[1], x[2]));
    harness(|v| v[0].checked_rem(v[1]) == Some(v[2])).check_condition(|x| eq(x[0] % x[1], x[2]));
    harness(|v| v[1] != 0 && v[0] / v[1] != v[2]).check_condition(|x| ne(x[0] / x[1], x[2]));
    harness(|v| v[0] / -3 + v[1] % 2 < v[2]).check_condition(|x| lt(x[0] / -3 + x[1] % 2, x[2]));
}

#[test]
fn division_of_naturals_by_a_constant() {
    let harness = || Harness::new(2, |v| v[0] / 3 == v[1]).values_of([0], 0..=20).values_of([1], 0..=7);
    harness().strength(Strength::Bounds).check(|model, x| model.post(eq(x[0] / 3, x[1])));
    harness().check_condition(|x| eq(x[0] / 3, x[1]));
    Harness::new(2, |v| v[0] / 4 + v[0] % 4 == v[1])
        .values(0..=12)
        .check_condition(|x| eq(x[0] / 4 + x[0] % 4, x[1]));
}

#[test]
fn choices_between_wide_variables() {
    let harness = |holds: fn(&[i64]) -> bool| {
        Harness::new(4, holds).values(-50..=60).values_of([0], 0..=1).seeds(0..80)
    };
    harness(|v| v[1 + v[0] as usize] == v[3]).check_condition(|x| eq(element(&x[1..3], x[0]), x[3]));
    Harness::new(3, |v| v[0] * v[1] == v[2])
        .values_of([0], 0..=1)
        .seeds(0..200)
        .check_condition(|x| eq(x[0] * x[1], x[2]));
}

#[test]
fn long_maxima_and_wide_absolute_values() {
    let greatest =
        Harness::new(6, |v| v[..5].iter().max() == Some(&v[5])).values(-2..=3).strength(Strength::Bounds);
    greatest.check_condition(|x| eq(max(&x[..5]), x[5]));
    let size = Harness::new(2, |v| v[0].abs() == v[1]).values(-9..=9).seeds(0..200);
    size.check_condition(|x| eq(abs(x[0]), x[1]));
}

#[test]
fn element_of_a_long_list() {
    let data: Vec<i64> = (0..5000).map(|i| i * i % 11).collect();
    let mut model = arcwise::Builder::new();
    let index = model.int(0..5000).unwrap();
    model.post(eq(element(&data, index), 3)).unwrap();
    let found: Vec<i64> = model.build(move |solution| solution.value(index)).solutions().collect();
    assert_eq!(found, (0..5000).filter(|i| i * i % 11 == 3).collect::<Vec<_>>());
}

#[test]
fn powers() {
    let holds = |v: &[i64]| u32::try_from(v[1]).is_ok_and(|exponent| v[0].pow(exponent) <= v[2]);
    for base in [-3..=3, -1..=1] {
        Harness::new(3, holds).values_of([0], base).check_condition(|x| le(pow(x[0], x[1]), x[2]));
    }
}

/// A power in 128 bits, saturated with its sign.
fn wide_power(base: i64, exponent: i64) -> Option<i128> {
    Some(i128::from(base).saturating_pow(exponent.try_into().ok()?))
}

#[test]
fn a_bounded_power_narrows_its_operands() {
    let mut model = arcwise::model! { var a, b in 1..=20; pow(a, b) == 81; }.unwrap();
    let mut found: Vec<_> = model.solutions().map(|s| (s.a, s.b)).collect();
    found.sort_unstable();
    assert_eq!(found, [(3, 4), (9, 2)]);
    let mut model = arcwise::model! { var n in 0..=1_000_000; pow(2, n) == 1_048_576; }.unwrap();
    assert_eq!(model.solutions().map(|s| s.n).collect::<Vec<_>>(), [20]);
    let mut model = arcwise::model! { var a, b in 1..=20; pow(a, b) >= 81; pow(a, b) <= 100; }.unwrap();
    assert_eq!(model.count().solutions, 3);
}

#[test]
fn a_bounded_product_narrows_its_operands() {
    let wide = 1_i64 << 40;
    let mut model = arcwise::model! { var a, b, c in 1..=wide; a * b * c == 12; }.unwrap();
    let mut session = model.session();
    assert!(session.propagate());
    assert!(session.size(model.vars().a) <= 12);
    drop(session);
    assert_eq!(model.count().solutions, 18);
    let mut model = arcwise::model! { var a, b in -wide..=wide; a * a + b * b == 25; }.unwrap();
    assert_eq!(model.count().solutions, 12);
    let mut model = arcwise::model! { var a, b, c, d in 1..=wide; a * b * c * d == 6; }.unwrap();
    assert_eq!(model.count().solutions, 16);
}

#[test]
fn large_terms_that_could_cancel_are_refused() {
    let mut builder = arcwise::Builder::new();
    let x = builder.ints(4, 1..=1_i64 << 40).unwrap();
    let error = builder.post(eq(x[0] * x[1], x[2] * x[3])).unwrap_err();
    assert_eq!(error.kind(), arcwise::ErrorKind::Overflow);
}

#[test]
fn powers_that_could_overflow_compare_exactly() {
    // The exponent is -40, 0, 40, ... or one more, so most powers lie beyond the range.
    let harness = |holds: fn(i128, i64) -> bool| {
        Harness::new(4, move |v| wide_power(v[0], 40 * v[1] + v[2]).is_some_and(|power| holds(power, v[3])))
            .values_of([0], -3..=3)
            .values_of([1], -1..=2)
            .values_of([2], 0..=3)
            .values_of([3], -9..=9)
            .seeds(0..16)
    };
    let power = |x: &[Affine]| pow(x[0], x[1] * 40 + x[2]);
    harness(|power, z| power == z.into()).check_condition(|x| eq(power(x), x[3]));
    harness(|power, z| power / 3 <= z.into()).check_condition(|x| le(power(x) / 3, x[3]));
    harness(|power, _| [-8, 1, 27].contains(&power)).check_condition(|x| is_in(power(x), [-8, 1, 27]));
}

#[test]
fn products_that_could_overflow_compare_exactly() {
    // Each factor is small or huge.
    const HUGE: i64 = 1 << 40;
    let product = |v: &[i64]| i128::from(v[0] * HUGE + v[1]) * i128::from(v[2] * HUGE + v[3]);
    let term = |x: &[Affine]| (x[0] * HUGE + x[1]) * (x[2] * HUGE + x[3]);
    let harness = |holds: fn(i128, i128) -> bool| {
        Harness::new(5, move |v| holds(product(v), v[4].into())).values_of([0, 2], -1..=1).seeds(0..16)
    };
    harness(|product, z| product == z).check_condition(|x| eq(term(x), x[4]));
    harness(|product, z| product * z < 5).check_condition(|x| lt(term(x) * x[4], 5));
    harness(|product, z| product.abs().max(2) != z)
        .check_condition(|x| ne(max([abs(term(x)), 2.into()]), x[4]));
}

#[test]
fn extremes() {
    let greatest = Harness::new(4, |v| v[..3].iter().max() == Some(&v[3])).strength(Strength::Bounds);
    greatest.check_condition(|x| eq(max(&x[..3]), x[3]));
    Harness::new(3, |v| v[0].min(v[1]) + 1 < v[2]).check_condition(|x| lt(min(&x[..2]) + 1, x[2]));
    Harness::new(3, |v| v[0].max(v[1]) == v[2]).values(0..=1).check_condition(|x| eq(max(&x[..2]), x[2]));
    Harness::new(2, |v| v[0].abs() == v[1]).check_condition(|x| eq(abs(x[0]), x[1]));
    let by_domain = Harness::new(2, |v| v[0].abs() == v[1]).strength(Strength::Domain);
    by_domain.check_condition(|x| eq(abs(x[0]), x[1]).with_strength(Strength::Domain));
}

#[test]
fn element_of_data() {
    for data in [vec![3, -1, 3, 0], vec![0, 1, 2, 3], (0..100).map(|i| i * i % 7 - 3).collect()] {
        let harness =
            Harness::new(2, |v| at(&data, v[0]) == Some(v[1])).values_of([0], -1..=data.len() as i64);
        harness.strength(Strength::Domain).check_condition(|x| eq(element(&data, x[0]), x[1]));
    }
}

#[test]
fn element_of_data_with_few_values_in_several_words() {
    for data in
        [(0..300).map(|i| i * i % 7 - 3).collect::<Vec<i64>>(), (0..200).map(|i| i / 45 * 2).collect()]
    {
        Harness::new(2, |v| at(&data, v[0]) == Some(v[1]))
            .values_of([0], -3..=data.len() as i64)
            .values_of([1], -4..=9)
            .strength(Strength::Domain)
            .check(|model, x| model.post(eq(element(&data, x[0]), x[1])));
    }
}

#[test]
fn elements_share_an_array_of_values_far_apart() {
    let data = [40, -35, 7, 40, 90];
    let holds = |v: &[i64]| at(&data, v[0]).zip(at(&data, v[1])).is_some_and(|(a, b)| a == v[2] && a < b);
    Harness::new(3, holds).values(-1..=5).values_of([2], -35..=40).check(|model, x| {
        model.post(eq(element(data, x[0]), x[2]))?;
        model.post(lt(element(data, x[0]), element(data, x[1])))
    });
}

#[test]
fn an_array_that_a_scope_took_back_is_not_taken_for_the_next() {
    let mut model = arcwise::model! { var i in 0..4; i < 3; }.unwrap();
    let i = model.vars().i;
    for (data, only) in [([5, 1, 9], 1), ([1, 5, 8], 0), ([5, 1, 9], 1), ([7, 9, 1], 2)] {
        let found = model.scope(|model| {
            model.post(lt(element(data, i) * 2, 3)).unwrap();
            (model.count().solutions, model.solve().solution.map(|solution| solution.i))
        });
        assert_eq!(found, (1, Some(only)));
    }
}

#[test]
fn element_of_more_variables_than_a_word_has_bits() {
    let holds = |v: &[i64]| v[2 + v[0] as usize % 3] + v[0] / 50 == v[1];
    Harness::new(5, holds)
        .values(0..=4)
        .values_of([0], 0..=149)
        .check(|model, x| model.post(eq(element((0..150).map(|i| x[2 + i % 3] + i / 50), x[0]), x[1])));
}

#[test]
fn many_elements_on_one_variable() {
    let holds = |v: &[i64]| (0..5).map(|turn| v[1 + (v[0] as usize + turn) % 3]).sum::<i64>() == v[4];
    Harness::new(5, holds).values_of([0], 0..=2).without_fixpoint_check().check(|model, x| {
        let turned = |turn: usize| element((0..3).map(|i| x[1 + (i + turn) % 3]), x[0]);
        model.post(eq(arcwise::expr::sum((0..5).map(turned)), x[4]))
    });
}

#[test]
fn element_of_variables() {
    for range in [-2..=2, -50..=90] {
        let harness = || {
            Harness::new(5, |v| at(&v[2..], v[0]) == Some(v[1])).values(range.clone()).values_of([0], -1..=3)
        };
        harness().check_condition(|x| eq(element(&x[2..], x[0]), x[1]));
        harness()
            .check(|model, x| model.post(eq(element(&x[2..], x[0]), x[1]).with_strength(Strength::Bounds)));
        harness()
            .strength(Strength::Domain)
            .check(|model, x| model.post(eq(element(&x[2..], x[0]), x[1]).with_strength(Strength::Domain)));
    }
}

#[test]
fn a_column_never_spills_into_the_next_row() {
    let data = [4, 0, -2, 1, 1, 3];
    let holds = |v: &[i64]| {
        (0..2).contains(&v[0]) && (0..3).contains(&v[1]) && at(&data, 3 * v[0] + v[1]) == Some(v[2])
    };
    Harness::new(3, holds)
        .values_of(0..2, -1..=3)
        .check_condition(|x| eq(element_at(&[2, 3], data, &x[..2]), x[2]));
}

#[test]
fn only_the_chosen_branch_needs_to_be_defined() {
    let holds = |v: &[i64]| (if v[0] < 1 { Some(v[0]) } else { 6_i64.checked_div(v[1]) }) == Some(v[2]);
    Harness::new(3, holds).check_condition(|x| eq(if_then_else(lt(x[0], 1), x[0], 6 / x[1]), x[2]));
}

#[test]
fn a_distance_compared_with_a_constant() {
    use arcwise::expr::{abs, le, ne};
    for limit in [-1, 0, 2] {
        Harness::new(2, |v| (v[0] - v[1]).abs() != limit).check_condition(|x| ne(limit, abs(x[0] - x[1])));
        Harness::new(2, |v| (v[0] - v[1]).abs() <= limit).check_condition(|x| le(abs(x[0] - x[1]), limit));
    }
    let model = arcwise::model! { var x, y in 0..9; x == 4; abs(x - y) != 2; }.unwrap();
    let mut session = model.session();
    assert!(session.propagate());
    assert_eq!(session.size(model.vars().y), 7);
}
