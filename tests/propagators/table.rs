use arcwise::Strength;
use arcwise::expr::{Table, forbidden, table};
use arcwise::testing::Harness;
use fastrand::Rng;

use crate::error_of;

type Rows = Vec<Vec<Option<i64>>>;

/// Rows over `-reach..=reach`, in which a cell is a wildcard with the given chance.
fn random_rows(arity: usize, len: usize, reach: i64, wild: f64) -> Rows {
    let mut rng = Rng::with_seed((arity * len) as u64);
    let mut cell = || (rng.f64() >= wild).then(|| rng.i64(-reach..=reach));
    (0..len).map(|_| (0..arity).map(|_| cell()).collect()).collect()
}

fn is_listed(rows: &Rows, values: &[i64]) -> bool {
    rows.iter().any(|row| row.iter().zip(values).all(|(cell, value)| cell.is_none_or(|cell| cell == *value)))
}

#[test]
fn small_tables_hold_negated_and_reified() {
    for (arity, len, wild) in
        [(0, 0, 0.0), (0, 1, 0.0), (2, 0, 0.0), (1, 3, 0.0), (2, 20, 0.0), (3, 90, 0.0), (3, 12, 0.3)]
    {
        let rows = random_rows(arity, len, 3, wild);
        let shared = Table::new(rows.clone());
        Harness::new(arity, |v| is_listed(&rows, v))
            .strength(Strength::Domain)
            .check_condition(|x| table(x.to_vec(), &shared));
        Harness::new(arity, |v| !is_listed(&rows, v))
            .seeds(0..16)
            .check_condition(|x| forbidden(x.to_vec(), &shared));
    }
}

#[test]
fn tables_of_a_few_words_have_domain_strength() {
    for len in [170, 380, 600] {
        let rows = random_rows(4, len, 3, 0.0);
        let shared = Table::from(&rows);
        Harness::new(4, |v| is_listed(&rows, v))
            .strength(Strength::Domain)
            .seeds(0..12)
            .check(|builder, x| builder.post(table(x.to_vec(), &shared)));
    }
}

#[test]
fn large_tables_have_domain_strength_and_reasons() {
    for wild in [0.0, 0.02] {
        let rows = random_rows(4, 1300, 4, wild);
        let shared = Table::new(rows.clone());
        Harness::new(4, |v| is_listed(&rows, v))
            .values(-4..=5)
            .strength(Strength::Domain)
            .seeds(0..20)
            .check(|builder, x| builder.post(table(x.to_vec(), &shared)));
    }
}

#[test]
fn columns_with_many_values_have_domain_strength() {
    let mut rows = random_rows(3, 1500, 400, 0.0);
    rows.extend(random_rows(3, 100, 3, 0.05));
    let shared = Table::new(rows.clone());
    Harness::new(3, |v| is_listed(&rows, v))
        .strength(Strength::Domain)
        .seeds(0..20)
        .check(|builder, x| builder.post(table(x.to_vec(), &shared)));
}

#[test]
fn forbidden_rows_have_domain_strength() {
    let rows = random_rows(3, 170, 2, 0.0);
    Harness::new(3, |v| !is_listed(&rows, v))
        .values(-2..=2)
        .strength(Strength::Domain)
        .check(|builder, x| builder.post(forbidden(x.to_vec(), rows.clone())));
}

#[test]
fn a_row_of_the_wrong_length_is_named() {
    let message = error_of(table([1_i64, 2], [vec![1, 2], vec![3, 4], vec![5]]));
    assert!(message.contains("row 2 of `table` has length 1, but the list has length 2"), "{message}");
    assert!(error_of(forbidden([1_i64], [[1, 2]])).contains("row 0 of `forbidden` has length 2"));
}

#[test]
fn narrow_tables_of_two_and_three_columns_have_domain_strength() {
    for (arity, len, reach) in [(2, 12, 3), (2, 300, 30), (3, 40, 2), (3, 500, 7)] {
        let rows = random_rows(arity, len, reach, 0.0);
        Harness::new(arity, |v| is_listed(&rows, v))
            .values(-reach - 1..=reach + 1)
            .seeds(0..15)
            .strength(Strength::Domain)
            .check(|model, x| model.post(table(x, &rows)));
    }
}
