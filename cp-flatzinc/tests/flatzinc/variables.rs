//! Views, definitions, half reification and variables that no solution shows.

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
fn a_half_reified_literal_needs_no_decision() {
    let model = "var 1..2: x :: output_var; var bool: p; var bool: q;
        constraint int_eq_imp(x, 1, p); constraint int_le_imp(1, x, q); constraint bool_clause([p, q], []);
        solve :: int_search([x], input_order, indomain_min, complete) satisfy;";
    assert_eq!(run("-s --no-learning", model).statistic("nodes"), 2);
}

#[test]
fn a_half_reification_stays_one_where_its_boolean_may_have_to_be_false() {
    let base = "var 1..2: x :: output_var; var bool: p; var bool: q; var 0..1: i;
        constraint int_le_imp(1, x, p); constraint bool2int(p, i);";
    let uses = [
        "bool_clause([], [p])",
        "int_lin_le([2], [i], 1)",
        "int_le_imp(3, x, p)",
        "int_eq_reif(i, 1, false)",
        "bool_not(p, q); constraint bool_clause([q], [])",
        "bool_eq(p, false)",
    ];
    for constraint in uses {
        let run = run("-a", format!("{base} constraint {constraint}; solve satisfy;"));
        assert_eq!(run.all_solutions(), ["x = 1;", "x = 2;"], "{constraint}");
    }
    assert_eq!(run("-s", format!("{base} solve minimize i;")).statistic("objective"), 0);
    let both_ways =
        format!("{base} constraint bool_not(p, q); constraint int_le_imp(x, 2, q); solve satisfy;");
    assert_eq!(run("-a", both_ways).all_solutions(), ["x = 1;", "x = 2;"]);
}
