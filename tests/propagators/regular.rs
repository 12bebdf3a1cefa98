use arcwise::Strength;
use arcwise::expr::{Automaton, regular};
use arcwise::testing::Harness;
use fastrand::Rng;

use crate::{error_of, spread};

#[test]
fn patterns_match_what_they_say() {
    type Lists = &'static [&'static [i64]];
    let cases: [(&str, Lists, Lists); 8] = [
        ("", &[&[]], &[&[0]]),
        ("20* 40* 0*", &[&[], &[20, 40, 40, 0], &[0]], &[&[40, 20], &[2, 0]]),
        ("(1 | -2 3)+ 4?", &[&[1], &[-2, 3, 1, 4]], &[&[], &[-2], &[1, 4, 4]]),
        ("1{2} 2{1,} 3{0,2}", &[&[1, 1, 2], &[1, 1, 2, 2, 3, 3]], &[&[1, 2], &[1, 1], &[1, 1, 2, 3, 3, 3]]),
        ("[1-3 5, -9..=-8]", &[&[2], &[5], &[-8]], &[&[4], &[-7]]),
        ("[^0 2] .", &[&[1, 0], &[-1 << 60, 1 << 60]], &[&[0, 1], &[2, 1], &[1]]),
        ("(1*)* (|2)", &[&[], &[1, 1, 2]], &[&[2, 2]]),
        (".* 1 .{2}", &[&[1, 0, 0], &[1, 1, 1, 1]], &[&[1, 0, 0, 0]]),
    ];
    for (pattern, accepted, rejected) in cases {
        let automaton = Automaton::from_pattern(pattern).unwrap();
        for (lists, expected) in [(accepted, true), (rejected, false)] {
            for list in lists {
                assert_eq!(automaton.accepts(list.iter().copied()), expected, "{pattern} on {list:?}");
            }
        }
    }
}

#[test]
fn faults_of_a_pattern_have_a_place() {
    for (pattern, column, message) in [
        ("1 (2", 3, "never closed"),
        ("1 2)", 4, "has no `(`"),
        ("1 | *", 5, "nothing to repeat"),
        ("1{3,2}", 2, "is not a count"),
        ("[5-3]", 2, "is empty"),
        ("1 é", 3, "unexpected `é`"),
        ("1*+", 3, "follows a repetition"),
        ("99999999999999999999", 1, "is not a value"),
        (&"(".repeat(10_000), 101, "nested too deeply"),
    ] {
        let error = Automaton::from_pattern(pattern).unwrap_err();
        assert_eq!(error.column(), Some(column), "{error}");
        assert!(error.to_string().contains(message), "{error}");
    }
    assert!(error_of(regular([1_i64], "[1")).contains("a `[` is never closed, at character 1"));
}

#[test]
fn a_pattern_that_blows_up_is_refused() {
    for pattern in ["((){4000000000}){4000000000}", "1{1000000}"] {
        assert!(Automaton::from_pattern(pattern).unwrap_err().to_string().contains("too large"));
    }
}

#[test]
fn patterns_hold_negated_and_reified() {
    for (arity, pattern) in
        [(0, "1*"), (0, "1"), (1, "[^1]"), (4, "2* 1* 0*"), (5, "0* 1{2} [^1]+ 1 .*"), (4, ".* -1 .")]
    {
        let automaton = Automaton::from_pattern(pattern).unwrap();
        Harness::new(arity, |v| automaton.accepts(v.iter().copied()))
            .values(-1..=2)
            .strength(Strength::Domain)
            .check_condition(|x| regular(x.to_vec(), pattern));
    }
}

#[test]
fn random_automata_have_domain_strength() {
    for (states, factor) in [(3, 1), (6, 1), (4, 100), (90, 1)] {
        let mut rng = Rng::with_seed(states as u64);
        let mut transitions = Vec::new();
        for (state, value) in (0..states).flat_map(|state| (-1..=2).map(move |value| (state, value))) {
            if rng.u32(..5) > 0 {
                transitions.push((state, value, rng.usize(..states)));
            }
        }
        let step = |state, value| {
            transitions.iter().find(|step| (step.0, step.1) == (state, value)).map(|step| step.2)
        };
        let scaled = transitions.iter().map(|&(from, value, to)| (from, value * factor, to));
        let automaton = Automaton::new(0, scaled, (0..states).step_by(3)).unwrap();
        Harness::new(6, |v| v.iter().copied().try_fold(0, step).is_some_and(|state| state % 3 == 0))
            .values(-1..=2)
            .strength(Strength::Domain)
            .check(|builder, x| builder.post(regular(spread(x, factor), &automaton)));
    }
}

#[test]
fn ranges_of_values_have_domain_strength_in_a_wide_domain() {
    let automaton = Automaton::from_pattern("[^0-99]* [0-99] [50-400]+").unwrap();
    Harness::new(4, |v| automaton.accepts(v.iter().copied()))
        .values(-100..=200)
        .strength(Strength::Domain)
        .check(|builder, x| builder.post(regular(x.to_vec(), &automaton)));
}
