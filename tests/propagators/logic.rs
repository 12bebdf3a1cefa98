use arcwise::expr::{all, any, count, eq, ge, iff, implies, is_in, le, lt, ne, xor};
use arcwise::testing::Harness;
use arcwise::{Domain, Strength};

#[test]
fn clauses() {
    let harness = Harness::new(5, |v| v.contains(&1)).values(0..=1).strength(Strength::Domain);
    harness.check_condition(|x| any(x.iter().map(|x| eq(x, 1))));
}

#[test]
fn connectives() {
    let holds = |v: &[i64]| v[0] < v[1] && v[2] != 1 || v[0] + v[2] == v[1] || v[1] >= 3;
    Harness::new(3, holds)
        .check_condition(|x| lt(x[0], x[1]) & ne(x[2], 1) | eq(x[0] + x[2], x[1]) | ge(x[1], 3));
    Harness::new(3, |v| (v[0] == v[1]) == (v[2] <= 0)).check_condition(|x| iff(eq(x[0], x[1]), le(x[2], 0)));
    Harness::new(3, |v| v[0] != 2 || v[1] != v[2]).check_condition(|x| implies(eq(x[0], 2), ne(x[1], x[2])));
    Harness::new(4, |v| v.iter().filter(|&&v| v > 0).count() % 2 == 1)
        .check_condition(|x| xor(x.iter().map(|x| ge(x, 1))));
}

#[test]
fn reified_equality_of_two_variables() {
    for range in [-2..=2, -40..=50] {
        Harness::new(2, |v| v[0] == v[1] + 1)
            .values(range)
            .seeds(0..120)
            .check_condition(|x| eq(x[0], x[1] + 1));
    }
}

#[test]
fn parity() {
    let harness = Harness::new(6, |v| v.iter().sum::<i64>() % 2 == 1).values(0..=1).seeds(0..100);
    harness.strength(Strength::Domain).check_condition(|x| xor(x.iter().map(|x| eq(x, 1))));
}

#[test]
fn a_condition_used_twice() {
    Harness::new(3, |v| if v[0] < v[1] && v[1] < v[2] { v[0] == 0 } else { v[2] != 1 }).check_condition(
        |x| {
            let rising = all([lt(x[0], x[1]), lt(x[1], x[2])]);
            implies(&rising, eq(x[0], 0)) & implies(!rising, ne(x[2], 1))
        },
    );
}

#[test]
fn counts_of_values_and_bounds() {
    let holds =
        |v: &[i64]| v[1..].iter().map(|&v| i64::from(v == 1) + i64::from(v >= 2)).sum::<i64>() == v[0];
    Harness::new(4, holds)
        .values(-1..=3)
        .check_condition(|x| eq(count(x[1..].iter().flat_map(|x| [eq(x, 1), ge(x, 2)])), x[0]));
}

#[test]
fn membership() {
    for set in [Domain::from(0..=2), Domain::from([-2, 0, 3, 4]), Domain::from([1]), Domain::default()] {
        Harness::new(1, |v| set.contains(v[0]))
            .strength(Strength::Domain)
            .check_condition(|x| is_in(x[0], &set));
        Harness::new(2, |v| v[0].checked_div(v[1]).is_some_and(|v| set.contains(v)))
            .check_condition(|x| is_in(x[0] / x[1], &set));
    }
    let scattered = Domain::from_ranges([-300..=-100, 0..=0, 50..=120]);
    Harness::new(2, |v| scattered.contains(v[0] + v[1]))
        .values(-200..=200)
        .check_condition(|x| is_in(x[0] + x[1], &scattered));
}

/// A variable with this many rules sets aside those that can do nothing more.
#[test]
fn many_guarded_relations_on_one_variable() {
    let holding = |v: &[i64]| {
        let below = (-12..12).flat_map(|gap| [v[0] + gap <= v[1], v[0] + gap <= v[2]]);
        let equal = (-5..5).flat_map(|gap| [v[0] + gap == v[1], v[0] + gap == v[2]]);
        below.chain(equal).map(i64::from).sum::<i64>()
    };
    Harness::new(3, |v| holding(v) % 3 == 1).values(-4..=5).without_fixpoint_check().check(|model, x| {
        let below = (-12..12).flat_map(|gap| [le(x[0] + gap, x[1]), le(x[0] + gap, x[2])]);
        let equal = (-5..5).flat_map(|gap| [eq(x[0] + gap, x[1]), eq(x[0] + gap, x[2])]);
        model.post(eq(count(below.chain(equal)) % 3, 1))
    });
}
