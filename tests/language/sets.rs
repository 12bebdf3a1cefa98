//! Set variables.

use std::collections::{BTreeSet, HashSet};

use arcwise::model;

use crate::{assert_error, each, solutions};

fn set<const N: usize>(values: [i64; N]) -> BTreeSet<i64> {
    values.into()
}

#[test]
fn teams_partition_the_players() {
    let (players, teams) = (4_usize, 2);
    let model = model! {
        var team[teams]: set of 0..players;
        for members in team { card(members) == 2; }
        team[0] & team[1] == [];
        team[0] | team[1] == 0..players;
        0 in team[0] && !(1 in team[0]);
        branch(team, input_order, max);
    };
    assert_eq!(each(model, |s| s.team), [[set([0, 2]), set([1, 3])], [set([0, 3]), set([1, 2])]]);
}

#[test]
fn rust_collections_are_constant_sets() {
    let (list, hashed, ordered) = (vec![1_u8, 2, 9], HashSet::from([2_usize]), set([1]));
    let model = model! {
        var s: set of [1, 2, 3, 50];
        subset(s, list);
        subset(hashed, s);
        s != ordered | s;
        card(s | (0..1_000_000_000_000_i64)) == card((0..=1_000_000_000_000_i64) - s);
        list - s == [1, 9];
    };
    assert_eq!(each(model, |s| s.s), [set([2])]);
}

#[test]
fn a_variable_is_a_member() {
    let model = model! { var s: set of 1..3; var x in -1..5; x in s; !(x + 1 in s | [2]); };
    assert_eq!(each(model, |s| (s.s, s.x)), [(set([1, 2]), 2), (set([2]), 2)]);
    let model = model! { var s: set of [-1000, 1000]; var x in -2000..2000; x in s; card(s) == 1; };
    assert_eq!(each(model, |s| s.x), [-1000, 1000]);
}

#[test]
fn each_set_has_its_universe() {
    let nothing = 0;
    let model = model! {
        var s{name in ["a", "bb"]}: set of 0..name.len();
        var empty: set of 0..nothing;
        let both = s["a"] & s["bb"];
        both != empty && card(if nothing == 0 { s["bb"] } else { both }) == 2;
    };
    assert_eq!(each(model, |s| s.s.into_values().collect::<Vec<_>>()), [[set([0]), set([0, 1])]]);
    assert_error(model! { var s: set of 0..1_000_000_000_000_i64; card(s) == 1; }, &["variables"]);
}

model! {
    predicate covers(var parts[]: set, var whole: set) {
        var rest: set of 0..3;
        rest == whole - parts[0];
        subset(rest, parts[1]);
    }
}

#[test]
fn predicates_take_sets() {
    let model = model! { var s[2]: set of 0..2; covers(s, [0, 1]); covers([s[0] - [0], s[0] & s[1]], s[1]); };
    assert_eq!(
        each(model, |s| s.s.into_iter().map(|set| set.len()).collect::<Vec<_>>()),
        [[2, 0], [2, 1], [2, 2], [2, 1]]
    );
}

#[test]
fn the_new_words_are_still_free_for_users() {
    fn card(x: arcwise::IntVar) -> arcwise::expr::Expr {
        x + 1
    }
    let (subset, soft, routes) = (|n: i64| n + 1, 2, 1);
    let model = model! {
        var set, task, of, optional in 0..4;
        card(set) == subset(soft) && task in [soft] && of == routes && optional == set;
    };
    assert_eq!(each(model, |s| (s.set, s.task, s.of)), [(2, 2, 1)]);
    assert_eq!(
        solutions(model! { var card, soft in 0..2; var s: set of 0..2; card(s) == card + soft; }).len(),
        6
    );
}

#[test]
fn a_helper_set_is_no_part_of_a_solution() -> Result<(), arcwise::Error> {
    let mut builder = arcwise::Builder::new();
    let (shown, spare) = (builder.set(0..2)?, builder.helper_set(1..4)?);
    builder.post(shown.is_subset(&spare))?;
    let model = builder.build(move |found| found.set(&shown));
    assert_eq!(solutions(Ok(model)), [set([]), set([1])]);
    Ok(())
}
