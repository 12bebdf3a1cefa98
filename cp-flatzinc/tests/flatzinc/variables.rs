//! Views, definitions, unbounded integers and variables that no solution shows.

use crate::support::run;

#[test]
fn affine_definitions_need_no_variable() {
    let base = "var 0..9: x :: output_var;";
    let views = "var int: y; var {-20, -14, -13, 1}: z :: output_var; var int: w;
        constraint int_lin_eq([1, -3], [y, x], 4); constraint int_times(-2, y, w); constraint int_eq(z, w);";
    let [bare, viewed] =
        [String::new(), views.to_owned()].map(|views| run("-a -s", format!("{base}{views} solve satisfy;")));
    assert_eq!(viewed.solutions(), ["x = 1; z = -14;", "x = 2; z = -20;"]);
    assert_eq!(viewed.statistic("variables"), bare.statistic("variables"));
    assert_eq!(viewed.statistic("views"), 3);
}

#[test]
fn a_chain_of_views_does_not_overflow() {
    let mut model = "var 0..0: x0;".to_owned();
    for i in 1..100 {
        model += &format!("var int: x{i}; constraint int_times(1000, x{}, x{i});", i - 1);
    }
    assert_eq!(
        run("-a", model + "var int: last :: output_var = x99; solve satisfy;").all_solutions(),
        ["last = 0;"]
    );
}

#[test]
fn long_and_circular_definitions_are_solved() {
    let count = 20_000;
    let mut model = "var bool: p :: output_var; var bool: q :: output_var;".to_owned();
    (0..count).for_each(|i| model += &format!("var bool: b{i};"));
    (0..count).for_each(|i| model += &format!("constraint bool_and(b{}, p, b{i});", (i + 1) % count));
    model += "constraint bool_eq(q, b0); solve satisfy;";
    assert_eq!(
        run("-a", model).all_solutions(),
        ["p = false; q = false;", "p = true; q = false;", "p = true; q = true;"]
    );
}

#[test]
fn hidden_variables_do_not_repeat_a_solution() {
    let model = "var 1..3: x :: output_var; var 1..3: y; constraint int_le(x, y);
        solve :: int_search([y, x], input_order, indomain_max, complete) satisfy;";
    for flags in ["-a", "-a -f", "-a -p 2"] {
        assert_eq!(run(flags, model).all_solutions(), ["x = 1;", "x = 2;", "x = 3;"]);
    }
}

#[test]
fn a_hidden_objective_is_optimized() {
    let model = "var 1..3: x :: output_var; var 0..9: y; var 0..99: z; constraint int_times(x, y, z); solve maximize z;";
    let run = run("-s", model);
    assert_eq!((run.solutions(), run.statistic("objective")), (vec!["x = 3;".to_owned()], 27));
}

#[test]
fn empty_domains_are_infeasible() {
    for declaration in ["var 1..0: x;", "var 1..3: x = 4;", "var 1..3: y; array [1..1] of var 5..6: a = [y];"]
    {
        assert!(run("-a", format!("{declaration} solve satisfy;")).all_solutions().is_empty());
    }
}

#[test]
fn bounds_that_follow_from_constraints_are_exact() {
    let model = "var int: square :: output_var; var int: x; var 0..1: step; var int: y;
        constraint int_times(step, y, square); constraint int_lin_eq([1, -1, -1], [y, x, step], 0);
        constraint int_le(50000000000, x); constraint int_lt(x, 50000000002); solve maximize square;";
    let run = run("", model);
    assert_eq!((run.all_solutions(), run.errors.as_str()), (vec!["square = 50000000002;".to_owned()], ""));
}

#[test]
fn assumed_bounds_reach_past_the_constants_and_are_reported() {
    let model = "var int: x :: output_var; var bool: b;
        constraint int_eq_reif(x, -7000000000, b); constraint bool_clause([b], []); solve satisfy;";
    let run = run("-a", model);
    assert_eq!(run.all_solutions(), ["x = -7000000000;"]);
    assert!(run.errors.starts_with("-:1:10: warning: this variable is unbounded"), "{}", run.errors);
}

#[test]
fn assumed_bounds_shrink_until_the_arithmetic_fits() {
    let model =
        "var int: x :: output_var; var int: y; constraint int_pow(x, 5, y); constraint int_le(y, -243);
        solve maximize x;";
    assert_eq!(run("", model).all_solutions(), ["x = -3;"]);
}

#[test]
fn an_objective_at_an_assumed_bound_is_not_called_optimal() {
    let run = run(
        "",
        "var int: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) minimize x;",
    );
    assert_eq!(run.out, "x = -2147483647;\n----------\n");
    assert!(run.errors.contains("unbounded"));
}
