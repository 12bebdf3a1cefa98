//! Integers without bounds, and arithmetic that could overflow. A status line must hold for the model as written.

use crate::support::{Run, run};

/// Runs a model over the unbounded x, y and z, whose constraints stand between semicolons.
fn solve(flags: &str, declarations: &str, constraints: &str, goal: &str) -> Run {
    let is_used = |name: &&str| constraints.split(|c: char| !c.is_alphabetic()).any(|word| word == *name);
    let unbounded: String = ["x", "y", "z"]
        .into_iter()
        .filter(is_used)
        .map(|name| format!("var int: {name} :: output_var;"))
        .collect();
    let constraints: String = constraints.split(';').map(|call| format!("constraint {call};")).collect();
    run(flags, format!("{unbounded} {declarations} {constraints} solve {goal};"))
}

/// Checks all the solutions, or the best one, and that they are claimed to be such without a warning.
fn check(declarations: &str, constraints: &str, goal: &str, expected: &[&str]) {
    let listing = if goal.ends_with("satisfy") { "-a" } else { "" };
    for flags in ["", "-f", "--no-learning"] {
        let run = solve(&format!("{listing} {flags} -t 60000"), declarations, constraints, goal);
        assert_eq!(run.all_solutions(), expected, "{flags} {constraints}");
        assert_eq!(run.errors, "", "{flags} {constraints}");
    }
}

const EITHER: &str = "var bool: p; var bool: q;";

#[test]
fn bounds_that_follow_from_constraints_are_exact() {
    let constraints = "int_times(step, y, z); int_lin_eq([1, -1, -1], [y, x, step], 0);
        int_le(50000000000, x); int_lt(x, 50000000002)";
    check(
        "var 0..1: step;",
        constraints,
        "maximize z",
        &["x = 50000000001; y = 50000000002; z = 50000000002;"],
    );
    check("", "int_pow(3, x, 4052555153018976267)", "satisfy", &["x = 39;"]);
    check("", "int_pow(x, y, 49)", "satisfy", &["x = -7; y = 2;", "x = 49; y = 1;", "x = 7; y = 2;"]);
    check("", "int_times(x, y, -1)", "satisfy", &["x = -1; y = 1;", "x = 1; y = -1;"]);
    check("", "int_times(x, x, 1000000000000000000)", "satisfy", &["x = -1000000000;", "x = 1000000000;"]);
    check("", "int_times(x, x, y); int_le(y, -1)", "satisfy", &[]);
    check("", "int_div(x, -100000, 100000)", "minimize x", &["x = -10000099999;"]);
    check("", "int_div(10, x, 3)", "satisfy", &["x = 3;"]);
    check("", "arcwise_table([x, y], [2, 3]); int_times(x, y, z)", "satisfy", &["x = 2; y = 3; z = 6;"]);
}

#[test]
fn the_best_objective_bounds_what_is_left() {
    check("", "int_pow(x, 5, y); int_le(y, -243)", "maximize x", &["x = -3; y = -243;"]);
    let constraints = "int_le(3000000, x); int_lt(x, y); int_times(x, y, z)";
    check("", constraints, "minimize z", &["x = 3000000; y = 3000001; z = 9000003000000;"]);
}

#[test]
fn linear_constraints_need_only_a_search_near_zero() {
    check("", "int_lt(x, y); int_lt(y, z); int_lt(z, x)", "satisfy", &[]);
    check("", "int_lin_eq([2, -2], [x, y], 1)", "satisfy", &[]);
    check("", "int_mod(x, 4, 1); int_mod(x, 6, 2)", "satisfy", &[]);
    let far = "int_eq_reif(x, -7000000000, p); int_eq_imp(x, 3, q); bool_clause([p, q], [])";
    check(EITHER, far, "satisfy", &["x = -7000000000;", "x = 3;"]);
    check(EITHER, far, "maximize x", &["x = 3;"]);
    let wedge = "int_lin_le([-2, 1], [x, y], -3); int_lin_le([1, -1], [x, y], -4)";
    check("", wedge, "minimize y", &["x = 7; y = 11;"]);
}

#[test]
fn a_guess_that_cuts_off_the_answer_is_widened() {
    let chain = "int_lin_eq_imp([1, -100000], [y, x], 0, p); int_lin_eq_imp([1, -100000], [z, y], 0, p);
        int_eq_imp(x, 100000, p); bool_clause([p], [])";
    let run = solve("", EITHER, chain, "satisfy");
    assert_eq!(run.solutions(), ["x = 100000; y = 10000000000; z = 1000000000000000;"]);
    let cube = "int_eq_imp(x, 900, p); bool_clause([p], []); int_times(x, x, y); int_times(x, y, z)";
    assert_eq!(solve("", EITHER, cube, "satisfy").solutions(), ["x = 900; y = 810000; z = 729000000;"]);
}

#[test]
fn a_proof_that_needs_no_unbounded_variable_holds() {
    let hidden = "var int: u; var int: v; var 1..2: a :: output_var; var 1..2: b; var 1..2: c;";
    check(hidden, "int_times(u, u, v); fzn_all_different_int([a, b, c])", "satisfy", &[]);
    check(hidden, "int_times(u, u, v); int_lt(b, a)", "satisfy", &["a = 2;"]);
    check(hidden, "int_times(u, u, v); int_ne(b, a); int_lt(c, b)", "maximize a", &["a = 1;"]);
}

#[test]
fn solutions_beyond_the_integers_of_the_engine_are_not_denied() {
    let beyond = [
        "int_pow(2, 70, x)",
        "int_le(3000000000, x); int_times(x, x, y)",
        "int_div(x, 4000000000, 4000000000)",
    ];
    for constraints in beyond {
        let run = solve("", "", constraints, "satisfy");
        assert_eq!((run.code, run.out.as_str()), (Some(0), "=====UNKNOWN=====\n"), "{constraints}");
        assert!(run.errors.contains("warning: this variable was searched only within"), "{}", run.errors);
    }
    // The third solution, and the best, is 2^64.
    let powers = "int_pow(4294967296, e, x)";
    assert_eq!(solve("-a", "var 0..2: e;", powers, "satisfy").solutions().len(), 2);
    for (flags, goal) in [("-a", "satisfy"), ("", "maximize x"), ("", "maximize e")] {
        let run = solve(flags, "var 0..2: e;", powers, goal);
        assert!(run.out.contains("x = 4294967296;") && run.out.ends_with("----------\n"), "{}", run.out);
    }
}

#[test]
fn an_unbounded_objective_has_no_optimum() {
    for goal in ["minimize x", "maximize y"] {
        let run = solve("-s", "", "int_lt(x, y)", goal);
        assert!(!run.out.contains("=====") && !run.out.contains("objectiveBound"), "{}", run.out);
        assert!(run.solutions().len() == 1 && run.errors.contains("the objective is unbounded"));
    }
}

#[test]
fn an_endless_list_repeats_nothing_and_is_never_complete() {
    let run = solve("-n 200", "var int: hidden;", "int_le(0, x); int_le(x, hidden)", "satisfy");
    let mut solutions = run.solutions();
    solutions.sort();
    solutions.dedup();
    assert!(solutions.len() == 200 && run.out.ends_with("----------\n"), "{}", run.out);
}

#[test]
fn one_overflow_narrows_only_its_own_variables() {
    let constraints =
        "int_lin_le([1000000000000000, 1], [x, w], 5); int_eq_imp(y, 30000000000, p); bool_clause([p], [])";
    let run = solve("", "var 0..9: w; var bool: p;", constraints, "satisfy");
    assert!(run.solutions()[0].ends_with("y = 30000000000;"), "{}", run.out);
}

#[test]
fn declared_ranges_that_could_overflow_are_narrowed() {
    let wide = "var 1..3000000000: a :: output_var; var 1..3000000000: b; var 1..9000000000000000000: c;";
    check(wide, "int_times(a, b, c); int_le(c, 2)", "satisfy", &["a = 1;", "a = 2;"]);
    check(wide, "int_lin_eq([4000000000000, 1], [a, b], 8000000000001)", "satisfy", &["a = 2;"]);
    let run =
        solve("", "var 3..4: a; var 3..4: b;", "int_lin_ne([4000000000000000000, 1], [a, b], 5)", "satisfy");
    assert_eq!(run.solutions().len(), 1);
}
