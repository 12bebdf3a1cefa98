//! MiniZinc models that once had a wrong answer, or none.

use crate::{
    minizinc::{minizinc, ours},
    support::run,
};

fn check(model: &str, expected: &[&str]) {
    for flags in ["", "-f"] {
        let listing = if model.contains("solve m") { "" } else { "-a" };
        let Some(run) = minizinc(&format!("{listing} {flags}"), model) else { return };
        assert_eq!(run.all_solutions(), expected, "{flags} {model}");
        assert_eq!(run.errors, "");
    }
}

#[test]
fn the_globals_can_be_included() {
    check("include \"globals.mzn\"; var 1..3: x;", &["x = 1;", "x = 2;", "x = 3;"]);
}

#[test]
fn unbounded_arithmetic() {
    check("var int: n; constraint pow(2, n) = 1048576;", &["n = 20;"]);
    check(
        "var int: a; var int: b; var int: c; constraint a >= 2000 /\\ b >= 2000 /\\ c >= 2000; solve minimize a * b * c;",
        &["a = 2000; b = 2000; c = 2000;"],
    );
    check("var int: x; constraint x div 100000 = 100000; solve minimize x;", &["x = 10000000000;"]);
}

#[test]
fn a_bounded_power() {
    let expected = ["a = 3; b = 4;", "a = 9; b = 2;"];
    let flat = "var 1..20: a :: output_var; var 1..20: b :: output_var; constraint int_pow(a, b, 81); solve satisfy;";
    assert_eq!(run("-a", flat).all_solutions(), expected);
    let Some(run) = minizinc("-a", "var 1..20: a; var 1..20: b; constraint pow(a, b) = 81;") else { return };
    // Later compilers compute 20^20 as a bound, and stop before any solver runs.
    if !run.errors.contains("arithmetic error: integer overflow") {
        assert_eq!(run.all_solutions(), expected);
    }
}

#[test]
fn linear_equations() {
    check(
        "var int: x; var int: y; var int: z;
        constraint x + y + z = 6; constraint x - y + 2 * z = 5; constraint 2 * x + y - z = 1;",
        &["x = 1; y = 2; z = 3;"],
    );
}

#[test]
fn reified_parity() {
    for parity in ["iffall(x)", "xorall(x)", "not iffall(x)"] {
        let model = format!("array [1..3] of var bool: x; var bool: b; constraint {parity} \\/ b;");
        assert!(ours(&model).is_none_or(|solutions| solutions.len() == 12), "{model}");
    }
}

#[test]
fn the_empty_set_comes_first() {
    let model =
        "var set of {}: s; var set of 1..1: t; var bool: b :: add_to_output; constraint b <-> s <= t;";
    check(model, &["b = true;"]);
}

#[test]
fn bin_packing_does_not_grow_with_the_bins() {
    for call in
        ["bin_packing(5, bin, weight)", "bin_packing_capa([5 + i mod 2 | i in 1..100000], bin, weight)"]
    {
        let model = format!(
            "include \"globals.mzn\"; array [1..4] of var 1..100000: bin; array [int] of int: weight = [3, 3, 2, 2];
            constraint {call}; solve minimize max(bin);"
        );
        let Some(run) = minizinc("-s", &model) else { return };
        assert!(run.statistic("objective") == 2 && run.statistic("variables") < 30, "{}", run.out);
    }
}
