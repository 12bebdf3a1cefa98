//! Search annotations.

use crate::support::run;

fn values_tried(choice: &str) -> String {
    let model = format!(
        "var {{1, 2, 3, 7, 12}}: x :: output_var; solve :: int_search([x], input_order, {choice}, complete) satisfy;"
    );
    let run = run("-a", model);
    assert_eq!(run.errors, "");
    run.solutions().concat().replace("x = ", "")
}

#[test]
fn value_choices() {
    for choice in ["indomain", "indomain_min", "indomain_split", "indomain_interval", "outdomain_max"] {
        assert_eq!(values_tried(choice), "1;2;3;7;12;", "{choice}");
    }
    for choice in ["indomain_max", "indomain_reverse_split", "outdomain_min"] {
        assert_eq!(values_tried(choice), "12;7;3;2;1;", "{choice}");
    }
    assert!(values_tried("indomain_median").starts_with("3;"));
    assert!(values_tried("indomain_middle").starts_with("7;"));
    assert!(values_tried("outdomain_median").ends_with(";3;"));
    for choice in ["indomain_random", "indomain_split_random", "outdomain_random"] {
        assert_eq!(values_tried(choice).len(), "1;2;3;7;12;".len(), "{choice}");
    }
}

#[test]
fn an_interval_is_split_off_at_the_first_hole() {
    // Splitting the range in the middle would take more decisions to get down to 1..2.
    let model = "var {1, 2, 4, 5, 6, 30}: x; solve :: int_search([x], input_order, indomain_interval, complete) satisfy;";
    assert_eq!(run("-s", model).statistic("nodes"), 3);
}

#[test]
fn variable_orders() {
    // The variable that is chosen first is the last to leave its least value.
    let least = ["a = 3;", "b = 3;", "c = 0;", "d = 3;", "e = 2;"];
    let cases = [
        ("input_order", 0),
        ("first_fail", 1),
        ("most_constrained", 1),
        ("smallest", 2),
        ("largest", 3),
        ("max_regret", 4),
    ];
    for (order, first) in cases {
        let model = format!(
            "var 3..5: a :: output_var; var 3..4: b :: output_var; var 0..2: c :: output_var;
            var {{3, 4, 20}}: d :: output_var; var {{2, 8, 9}}: e :: output_var;
            solve :: int_search([a, b, c, d, e], {order}, indomain_min, complete) satisfy;"
        );
        let solutions = run("-a", model).solutions();
        let stays = |least: &&str| solutions.iter().take_while(|solution| solution.contains(least)).count();
        assert_eq!(least.iter().max_by_key(|least| stays(least)), Some(&least[first]), "{order}");
    }
}

#[test]
fn phases_run_in_sequence() {
    let model = "var 0..1: x :: output_var; var bool: b :: output_var; var 0..1: y :: output_var;
        solve :: seq_search([bool_search([b, true], input_order, indomain_max, complete), seq_search([])])
              :: int_search([4, y], input_order, indomain_max) satisfy;";
    let expected = ["x = 0; b = true; y = 1;", "x = 1; b = true; y = 1;", "x = 0; b = true; y = 0;"];
    assert_eq!(run("-n 3", model).solutions(), expected);
}

#[test]
fn annotations_are_followed_with_learning_unless_that_is_turned_off() {
    // Twelve free choices come before a contradiction, which plain search meets 4,096 times.
    let free: Vec<String> = (0..12).map(|i| format!("b{i}")).collect();
    let declarations: String = free.iter().map(|name| format!("var bool: {name};")).collect();
    let model = format!(
        "{declarations} var 1..3: w; var 1..3: x; var 1..3: y; var 1..3: z;
        constraint fzn_all_different_int([w, x, y]); constraint int_ne(z, w); constraint int_ne(z, x);
        constraint int_ne(z, y); solve :: int_search([{}, w, x, y, z], input_order, indomain_min, complete) satisfy;",
        free.join(", ")
    );
    let [learning, plain] = ["-s", "-s --no-learning"].map(|flags| run(flags, &model));
    assert!(learning.out.starts_with("=====UNSAT") && plain.out.starts_with("=====UNSAT"));
    assert!(learning.statistic("failures") < 1000, "{}", learning.out);
    assert!(plain.statistic("failures") > 4096 && plain.statistic("nogoods") == 0);
}

#[test]
fn a_list_that_plain_search_cannot_finish_is_left_to_learning() {
    // If `hard` is true, forty free choices come before a contradiction.
    let free: Vec<String> = (0..40).map(|i| format!("b{i}")).collect();
    let declarations: String = free.iter().map(|name| format!("var bool: {name};")).collect();
    let model = format!(
        "{declarations} var bool: hard :: output_var; var bool: p; var bool: q;
        constraint bool_eq_imp(p, q, hard); constraint bool_xor_imp(p, q, hard);
        solve :: bool_search([hard, {}, p], input_order, indomain_max, complete) satisfy;",
        free.join(", ")
    );
    assert_eq!(run("-a -t 60000", model).all_solutions(), ["hard = false;"]);
}

#[test]
fn a_long_list_has_each_solution_once() {
    let model = "var 1..12000: x :: output_var; solve satisfy;";
    for (flags, count) in [("-a", 12_000), ("-n 11000", 11_000)] {
        let mut solutions = run(flags, model).solutions();
        assert_eq!(solutions.len(), count);
        solutions.sort();
        solutions.dedup();
        assert_eq!(solutions.len(), count);
    }
}

#[test]
fn a_warm_start_is_tried_first() {
    let model = "var 0..9: x :: output_var; var bool: b :: output_var;
        solve :: warm_start_array([warm_start([x], [6]), warm_start([b], [true])]) satisfy;";
    for flags in ["", "-f"] {
        assert_eq!(run(flags, model).solutions(), ["x = 6; b = true;"]);
    }
}

#[test]
fn restarts_and_neighbourhoods_keep_the_answer() {
    let pigeons =
        "var 1..9: a; var 1..9: b; var 1..9: c; var 1..9: d; var 1..9: e; var 1..9: top :: output_var;
        array [1..5] of var int: x = [a, b, c, d, e];
        constraint fzn_all_different_int(x) :: value_propagation; constraint array_int_maximum(top, x);
        solve :: int_search(x, dom_w_deg, indomain_random, complete)";
    for restart in [
        "restart_luby(2)",
        "restart_geometric(1.5, 2)",
        "restart_linear(2)",
        "restart_constant(2)",
        "restart_none",
    ] {
        let run = run("-s", format!("{pigeons} :: {restart} minimize top;"));
        assert_eq!((run.solutions(), run.errors.as_str()), (vec!["top = 5;".to_owned()], ""));
        assert_eq!(run.statistic("restarts") > 0, restart != "restart_none", "{restart}");
    }
    let run = run(
        "-t 500",
        format!("{pigeons} :: restart_constant(50) :: relax_and_reconstruct(x, 60) minimize top;"),
    );
    assert_eq!((run.solutions(), run.errors.as_str()), (vec!["top = 5;".to_owned()], ""));
}

#[test]
fn a_cheapest_flow_is_proved_by_its_bound() {
    // An assignment of 12 workers, whose cheapest pairs clash: worker i costs i * j in job j.
    let pairs = || (1..=12).flat_map(|i| (1..=12).map(move |j| (i, j)));
    let list = |entry: fn((i32, i32)) -> String| pairs().map(entry).collect::<Vec<_>>().join(", ");
    let variables: String = pairs().map(|(i, j)| format!("var 0..1: f{i}_{j};")).collect();
    let arguments = [
        list(|(i, _)| i.to_string()),
        list(|(_, j)| (j + 12).to_string()),
        [["1"; 12], ["-1"; 12]].concat().join(", "),
        list(|(i, j)| (i * j).to_string()),
        list(|(i, j)| format!("f{i}_{j}")),
    ];
    let network = format!(
        "var int: cost; {variables} constraint arcwise_flow_cost([{}], cost);",
        arguments.join("], [")
    );
    for (goal, best) in [("minimize", 364), ("maximize", 650)] {
        let choice = &goal[..3];
        let solve =
            format!("solve :: int_search([cost], input_order, indomain_{choice}, complete) {goal} cost;");
        let run = run("-s --no-learning", format!("{network} {solve}"));
        assert!(run.statistic("objective") == best && run.statistic("nodes") < 1000, "{}", run.out);
    }
}

#[test]
fn an_unknown_heuristic_is_replaced() {
    let run =
        run("", "var 2..3: x :: output_var; solve :: int_search([x], luck, indomain_min, complete) satisfy;");
    assert_eq!(run.solutions(), ["x = 2;"]);
    assert!(run.errors.contains("1:53: warning: unknown annotation `luck`"), "{}", run.errors);
}
