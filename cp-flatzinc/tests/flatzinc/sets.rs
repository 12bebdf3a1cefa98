//! Set variables, against MiniZinc's own value for the same condition on fixed sets.

use crate::minizinc::minizinc;

const CONDITIONS: [&str; 14] = [
    "s <= t",
    "t <= s",
    "s < t",
    "t < s",
    "s = t",
    "s != t",
    "s subset t",
    "s superset t",
    "x in s",
    "2 in s union t",
    "card(s symdiff t) = x",
    "s diff t = s intersect t",
    "[s, t, {2}][x] = t",
    "[{}, {2, 3}, {1}][x] = t",
];

/// The values that `s` and `t` may hold, and the number of assignments to them and to `x` in 1..3.
const UNIVERSES: [(&str, &str, usize); 3] = [("{}", "1..2", 12), ("{}", "{}", 3), ("{1, 2, 4}", "2..3", 96)];

/// All the solutions of some items over `s`, `t` and `x`. Each shows MiniZinc's `truths` of the conditions in it.
fn solutions(s: &str, t: &str, items: &str) -> Option<Vec<String>> {
    let model = format!(
        "var set of {s}: s :: add_to_output; var set of {t}: t :: add_to_output; var 1..3: x :: add_to_output; {items}
        function array [int] of bool: evaluate(set of int: s, set of int: t, int: x) = [{}];
        array [int] of bool: truths :: output_only :: add_to_output = evaluate(fix(s), fix(t), fix(x));",
        CONDITIONS.join(", ")
    );
    Some(minizinc("-a --non-unique", &model)?.all_solutions())
}

/// The entries of an array of Booleans in a solution.
fn array(solution: &str, name: &str) -> Vec<bool> {
    let entries = solution.split_once(&format!("{name} = ")).unwrap().1.split(['[', ']']).nth(1).unwrap();
    entries.split(", ").map(|entry| entry.parse().unwrap()).collect()
}

/// One constraint for each condition and its number.
fn for_each_condition(constraint: fn(usize, &str) -> String) -> String {
    (1..)
        .zip(CONDITIONS)
        .map(|(number, condition)| format!("constraint {};", constraint(number, condition)))
        .collect()
}

#[test]
fn reified_conditions_have_their_values() {
    let items = format!("array [1..{}] of var bool: b :: add_to_output;", CONDITIONS.len())
        + &for_each_condition(|number, condition| format!("b[{number}] <-> {condition}"));
    for (s, t, count) in UNIVERSES {
        let Some(solutions) = solutions(s, t, &items) else { return };
        assert_eq!(solutions.len(), count);
        solutions
            .iter()
            .for_each(|solution| assert_eq!(array(solution, "b"), array(solution, "truths"), "{solution}"));
    }
}

#[test]
fn required_and_half_reified_conditions_keep_just_their_solutions() {
    let selected = format!("var 1..{}: k :: add_to_output;", CONDITIONS.len())
        + &for_each_condition(|number, condition| format!("k = {number} -> {condition}"));
    for (s, t, _) in [UNIVERSES[0], UNIVERSES[2]] {
        let Some(all) = solutions(s, t, "") else { return };
        let selected = solutions(s, t, &selected).unwrap();
        for (position, condition) in CONDITIONS.iter().enumerate() {
            let expected: Vec<_> =
                all.iter().filter(|solution| array(solution, "truths")[position]).cloned().collect();
            assert_eq!(
                solutions(s, t, &format!("constraint {condition};")).unwrap(),
                expected,
                "{condition}"
            );
            let choice = format!("k = {}; ", position + 1);
            let kept = selected.iter().filter(|solution| solution.contains(&choice));
            assert_eq!(
                kept.map(|solution| solution.replace(&choice, "")).collect::<Vec<_>>(),
                expected,
                "{condition}"
            );
        }
    }
}
