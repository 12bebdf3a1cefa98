use arcwise::Strength;
use arcwise::expr::{all_different, all_different_except};
use arcwise::testing::Harness;

use crate::spread;

fn distinct(values: &[i64], except: Option<i64>) -> bool {
    (0..values.len()).all(|i| Some(values[i]) == except || !values[..i].contains(&values[i]))
}

#[test]
fn holds_negated_and_reified() {
    for arity in [0, 1, 4] {
        Harness::new(arity, |v| distinct(v, None)).check_condition(|x| all_different(x.to_vec()));
        Harness::new(arity, |v| distinct(v, Some(0)))
            .values(-1..=2)
            .check_condition(|x| all_different_except(x.to_vec(), 0));
    }
}

/// Bounds strength sees a view such as `2 * x` as an interval, which the harness's check of it does not.
fn check_bounds(harness: impl Fn() -> Harness<'static>) {
    for seed in 0..100 {
        let (harness, has_scaled_views) = (harness().seeds(seed..seed + 1), seed % 3 == 1);
        let harness = if has_scaled_views { harness } else { harness.strength(Strength::Bounds) };
        harness.check(|builder, x| builder.post(all_different(x.to_vec()).with_strength(Strength::Bounds)));
    }
}

#[test]
fn reaches_bounds_and_domain_strength() {
    for (arity, values) in [(3, -1..=2), (5, -2..=2), (5, 0..=6), (7, -3..=4)] {
        let harness = || Harness::new(arity, |v| distinct(v, None)).values(values.clone());
        check_bounds(harness);
        harness()
            .strength(Strength::Domain)
            .seeds(0..80)
            .check(|builder, x| builder.post(all_different(x.to_vec()).with_strength(Strength::Domain)));
    }
}

#[test]
fn finds_hall_intervals_beside_a_far_variable() {
    for far in [-100..=-97, 500..=503] {
        check_bounds(|| Harness::new(6, |v| distinct(v, None)).values(0..=5).values_of([2], far.clone()));
    }
}

#[test]
fn finds_hall_sets_among_values_far_apart() {
    for factor in [40, 1 << 58] {
        Harness::new(6, |v| distinct(v, None)).values(-3..=3).strength(Strength::Domain).seeds(0..100).check(
            |builder, x| builder.post(all_different(spread(x, factor)).with_strength(Strength::Domain)),
        );
    }
}

#[test]
fn reaches_domain_strength_with_an_exception() {
    for factor in [1, 100] {
        Harness::new(6, |v| distinct(v, Some(0)))
            .values(-2..=3)
            .strength(Strength::Domain)
            .seeds(0..80)
            .check(|builder, x| {
                builder.post(all_different_except(spread(x, factor), 0).with_strength(Strength::Domain))
            });
    }
}

#[test]
fn lists_that_share_their_variables() {
    let tilted = |v: &[i64], slope: i64| (0..).zip(v).map(|(i, v)| v + slope * i).collect::<Vec<_>>();
    Harness::new(5, |v| [0, 1, -2].iter().all(|&slope| distinct(&tilted(v, slope), None)))
        .values(0..=5)
        .check(|builder, x| {
            [0, 1, -2].iter().try_for_each(|&slope: &i64| {
                builder.post(all_different((0..).zip(x).map(|(i, &x)| x + slope * i).collect::<Vec<_>>()))
            })
        });
}
