//! Small models through the real `minizinc`, with all solutions compared to Gecode's on the standard decompositions.

use crate::minizinc::{gecodes, minizinc, ours};

fn compare(declarations: &str, constraints: &[&str]) {
    for constraint in constraints {
        let model = format!("{declarations} constraint {constraint};");
        assert_eq!(ours(&model), gecodes(&model), "{model}");
    }
}

/// Also checks the reified constraint, which the standard library often lacks: it must split all assignments rightly.
fn compare_reified(declarations: &str, constraint: &str) {
    let Some(all) = gecodes(declarations) else { return };
    let plain = format!("{declarations} constraint {constraint};");
    let holding = gecodes(&plain).unwrap();
    assert_eq!(ours(&plain).unwrap(), holding, "{plain}");
    let mut expected: Vec<String> =
        all.iter().map(|row| format!("{row} zz = {};", holding.contains(row))).collect();
    expected.sort();
    assert_eq!(
        ours(&format!("{declarations} var bool: zz; constraint zz <-> {constraint};")).unwrap(),
        expected,
        "{plain}"
    );
}

const INTEGERS: &str = "var {-3, -1, 0, 2}: x; var -2..2: y; var -2..4: z;";

#[test]
fn integer_builtins() {
    compare(
        INTEGERS,
        &[
            "x != y /\\ y <= z /\\ int_lt(x, z) /\\ 2 * x + y != z /\\ x + y + z <= 3",
            "2 * x - 3 * y + z = 1",
            "(x + 4 * y = z) :: domain",
            "int_plus(x, y, z)",
            "x * y = z",
            "x div y = z",
            "x mod y = z",
            "abs(x) = min(y, z) + max(x, y)",
            "min([x, y, z]) + 3 = max([x, y, z])",
            "pow(y, 3) = z + x",
            "z = [4, -1, 2][y] \\/ z = array1d(-1..1, [x, y, 3])[y]",
            "z = array2d(0..1, -1..0, [x, 1, 2, y])[y, x]",
            "(x = y) + (x != z) + (y <= z) + (z < x) + (x in {-1, 2}) = 2",
            "(x + y = z) + (2 * x != y + z) + (x - y <= 2 * z) = 2",
        ],
    );
}

#[test]
fn boolean_builtins() {
    compare(
        "var bool: p; var bool: q; var bool: r; var bool: s; var 0..3: i;",
        &[
            "(p /\\ q /\\ r) xor (q \\/ r \\/ s)",
            "s <-> (p \\/ not q \\/ r)",
            "(p <-> q) -> (r != s)",
            "(p <= q) = (r < s)",
            "bool_and(p, q, r) /\\ bool_or(p, q, s)",
            "bool_not(p, q) /\\ bool_le(q, r) /\\ bool_lt(s, r)",
            "xorall([p, q, r, s])",
            "bool_lin_eq([1, 2], [p, q], i) /\\ bool_lin_le([2, 1, 1], [q, r, s], 2)",
            "[true, false, true][i] = [p, q, r][i]",
        ],
    );
}

#[test]
fn negative_exponents_follow_minizinc() {
    let model = "var -2..2: x; var -2..2: y; var -4..4: z; constraint";
    let by_cases = "exists (a, b in -2..2 where a != 0 \\/ b >= 0) \
                    (x = a /\\ y = b /\\ z = if b < 0 then 1 div pow(a, -b) else pow(a, b) endif);";
    assert_eq!(ours(&format!("{model} int_pow(x, y, z);")), gecodes(&format!("{model} {by_cases}")));
}

fn with(global: &str, declarations: &str) -> String {
    format!("include \"{global}.mzn\"; {declarations}")
}

const LIST: &str = "array [0..3] of var -1..2: x;";

#[test]
fn all_different() {
    let constraints = [
        "all_different(x)",
        "all_different(x) :: domain",
        "all_different(x) :: bounds",
        "not all_different(x)",
    ];
    compare(&with("all_different", LIST), &constraints);
    compare(&with("alldifferent_except_0", LIST), &["alldifferent_except_0(x)"]);
    compare(
        &with("alldifferent_except", LIST),
        &["alldifferent_except(x, {2})", "alldifferent_except(x, {-1, 1})"],
    );
}

#[test]
fn table_and_regular() {
    compare_reified(
        &with("table", "var 0..2: x; var 0..2: y;"),
        "table([x, y, x], [|0, 1, 0|1, 1, 2|2, 0, 2|7, 0, 7|])",
    );
    compare_reified(
        &with("table", "var bool: p; var bool: q;"),
        "table([p, q], [|true, false|false, false|])",
    );
    let word = with("regular", "array [2..4] of var 0..3: x;");
    compare_reified(&word, "regular(x, 3, 2, [|1, 2|0, 3|3, 1|], 1, {1, 3})");
    compare_reified(&word, "regular(x, 2, 0..1, array2d(1..2, 0..1, [2, 1, 1, 0]), 2, {1})");
}

#[test]
fn circuits_and_inverse() {
    for global in ["circuit", "subcircuit"] {
        compare_reified(&with(global, "array [-1..2] of var -1..2: x;"), &format!("{global}(x)"));
        compare_reified(&with(global, "array [1..1] of var 0..1: x;"), &format!("{global}(x)"));
        compare(&with(global, "array [1..3] of var 0..4: x;"), &[&format!("{global}(x)")]);
    }
    compare(
        &with("inverse", "array [0..2] of var 4..8: f; array [5..7] of var -1..2: g;"),
        &["inverse(f, g)"],
    );
    compare(
        &with("inverse", "array [1..2] of var 1..3: f; array [1..3] of var 1..2: g;"),
        &["inverse(f, g)"],
    );
}

#[test]
fn scheduling() {
    let tasks = "array [1..3] of var 0..3: s; var 0..2: d; var 0..3: r; var -1..3: c;";
    let resources =
        ["cumulative(s, [2, d, 1], [1, r, 2], c)", "cumulative(s, [2, 0, 1], [1, 9, r], 2) /\\ c = d"];
    compare(&with("cumulative", tasks), &resources);
    let tasks = "array [1..3] of var 0..3: s; var -1..2: d;";
    compare(&with("disjunctive", tasks), &["disjunctive(s, [3, d, 0])", "disjunctive_strict(s, [3, d, 0])"]);
    let optional = "array [1..3] of var opt 0..2: s; var 0..2: d;";
    compare(&with("cumulative_opt", optional), &["cumulative(s, [2, d, 1], [1, 2, 2], 3)"]);
    compare(&with("disjunctive_opt", optional), &["disjunctive(s, [2, d, 1])", "disjunctive(s, [2, 1, 1])"]);
}

#[test]
fn counting() {
    compare(&with("nvalue", &format!("{LIST} var 0..5: n;")), &["nvalue(n, x)"]);
    let counts = format!("{LIST} array [1..2] of var 1..3: c;");
    compare(&with("global_cardinality", &counts), &["global_cardinality(x, [2, -1], c)"]);
    compare(&with("global_cardinality_closed", &counts), &["global_cardinality_closed(x, [2, -1], c)"]);
    compare(&with("global_cardinality", LIST), &["global_cardinality(x, [0, 1, 0], [1, 0, 0], [2, 1, 1])"]);
}

#[test]
fn counts_of_one_value() {
    // The value is fixed, has few values, or has many.
    let declarations = with(
        "count",
        &with("among", "array [0..2] of var 0..2: x; var 1..2: v; var {1, 40}: w; var 1..2: n;"),
    );
    for relation in ["eq", "neq", "geq", "gt", "leq", "lt"] {
        compare(&declarations, &[&format!("count_{relation}(x, 1, n) /\\ count_{relation}(x, v, 3 - n)")]);
    }
    compare(&declarations, &["count(x, w, n)"]);
    compare_reified(&declarations, "count_geq(x, v, 1)");
    compare_reified(&declarations, "among(n, x, {0, 2})");
}

#[test]
fn members_and_equals() {
    let declarations = with("member", &with("all_equal", "array [0..2] of var {0, 1, 3}: x; var 0..3: y;"));
    for constraint in ["member(x, y)", "member(x, 1)", "member([3, 0], y)", "all_equal(x)"] {
        compare_reified(&declarations, constraint);
    }
}

#[test]
fn positions_of_extremes() {
    let declarations = "array [0..2] of var 0..2: x; array [2..4] of var bool: p; var 0..5: i;";
    for function in ["arg_max", "arg_min"] {
        let calls = ["x", "p", "[x[0] - 3, 1, x[1], x[2] + 3]"].map(|list| format!("i = {function}({list})"));
        compare(&with("arg_max", &with("arg_min", declarations)), &calls.each_ref().map(String::as_str));
    }
}

#[test]
fn network_flows() {
    let declarations = with("network_flow", "array [1..5] of var -1..2: f; var -2..9: cost;");
    let network = "[|1, 2|1, 3|2, 3|3, 2|3, 3|], [2, -1, -1]";
    let calls = [
        format!("network_flow_cost({network}, [3, 1, -2, 4, 1], f, cost)"),
        format!("network_flow({network}, f)"),
    ];
    compare(&declarations, &[&calls[0], &format!("cost = 0 /\\ {}", calls[1])]);
}

#[test]
fn packing() {
    let bins = "array [1..3] of var -1..2: bin;";
    compare(&with("bin_packing", bins), &["bin_packing(4, bin, [3, 2, 0])"]);
    compare(
        &with("bin_packing", "array [1..3] of var {-1, 0, 50}: bin;"),
        &["bin_packing(4, bin, [3, 2, 1])"],
    );
    compare(&with("bin_packing_capa", bins), &["bin_packing_capa(array1d(0..1, [3, 5]), bin, [3, 2, 1])"]);
    let many = "bin_packing_capa([i mod 6 | i in 1..13], bin, [3, 2, 1])";
    compare(&with("bin_packing_capa", "array [1..3] of var {0, 2, 3, 5, 13}: bin;"), &[many]);
    let loads = format!("{bins} array [0..2] of var 0..4: load;");
    compare(&with("bin_packing_load", &loads), &["bin_packing_load(load, bin, [3, 2, 1])"]);
    let boxes = "array [1..3] of var 0..2: x; array [1..3] of var 0..1: y; var 0..2: w; var 1..2: h;";
    for global in ["diffn", "diffn_nonstrict"] {
        compare(&with(global, boxes), &[&format!("{global}(x, y, [2, 1, w], [1, h, 2])")]);
    }
}

#[test]
fn orders() {
    let lists = "array [0..2] of var 0..2: x; array [1..3] of var bool: p;";
    compare(&with("increasing", lists), &["increasing(x) /\\ increasing(p)"]);
    compare(&with("decreasing", lists), &["decreasing(x) /\\ decreasing(p)"]);
    for global in ["lex_less", "lex_lesseq"] {
        let pairs = ["x[0..1], x[1..2]", "x, [x[2], 1]", "[x[2], 1], x", "p[1..2], p[2..3]"];
        pairs.iter().for_each(|pair| compare(&with(global, lists), &[&format!("{global}({pair})")]));
    }
    compare_reified(&with("value_precede", LIST), "value_precede(2, 0, x)");
    compare_reified(&with("value_precede_chain", LIST), "value_precede_chain([1, -1, 2], x)");
    compare(&with("seq_precede_chain", LIST), &["seq_precede_chain(x)"]);
}

#[test]
fn each_global_reaches_its_propagator() {
    let declarations = "include \"globals.mzn\"; array [1..4] of var 1..4: x; array [1..4] of var 1..4: y;
        array [1..4] of var opt 1..9: s;";
    let cases = [
        ("all_different(x)", "fzn_all_different_int"),
        ("alldifferent_except_0([v - 1 | v in x])", "arcwise_all_different_except"),
        ("alldifferent_except(x, {1, 2})", "arcwise_all_different_except"),
        ("inverse(x, y)", "arcwise_inverse"),
        ("circuit(x)", "arcwise_circuit"),
        ("subcircuit(x)", "arcwise_subcircuit"),
        ("table(x, [|1, 2, 3, 4|4, 3, 2, 1|])", "arcwise_table"),
        ("regular(x, \"1* 2 (3 | 4)*\")", "arcwise_regular"),
        ("cumulative(x, y, [1, 1, 2, 2], 3)", "fzn_cumulative"),
        ("cumulative(s, y, [1, 1, 2, 2], 3)", "arcwise_cumulative_opt"),
        ("disjunctive(x, y)", "fzn_disjunctive"),
        ("disjunctive_strict(s, y)", "arcwise_disjunctive_opt"),
        ("global_cardinality(x, [1, 2, 3, 4], y)", "fzn_global_cardinality"),
        ("global_cardinality_closed(x, [1, 2], y[1..2])", "fzn_global_cardinality"),
        ("global_cardinality(x, [1, 2], [0, 1], [2, 3])", "fzn_global_cardinality"),
        ("global_cardinality_closed(x, [1, 2], [0, 1], [2, 3])", "fzn_global_cardinality"),
        ("nvalue(y[1], x)", "fzn_nvalue"),
        ("bin_packing(5, x, [1, 2, 3, 4])", "arcwise_bin_packing"),
        ("bin_packing_capa([4, 4, 5, 5], x, [1, 2, 3, 4])", "arcwise_bin_packing"),
        ("bin_packing_load(y, x, [1, 2, 3, 4])", "arcwise_bin_packing"),
        ("diffn(x, y, [1, 2, 1, 2], [2, 1, 1, 2])", "arcwise_no_overlap"),
        ("decreasing(x)", "fzn_increasing_int"),
        ("lex_less(x, y)", "fzn_lex_less_int"),
        ("lex_greatereq(x, y)", "fzn_lex_lesseq_int"),
        ("count(x, 2, y[1])", "arcwise_among"),
        ("count_geq(x, 2, y[1])", "arcwise_among_at_most"),
        ("among(y[1], x, {1, 3})", "arcwise_among"),
        ("network_flow([|1, 2|2, 1|], [1, -1], x[1..2])", "arcwise_flow_cost"),
        ("seq_precede_chain(x)", "fzn_value_precede_chain_int"),
    ];
    for (constraint, predicate) in cases {
        let flags = "-c --output-fzn-to-stdout --no-output-ozn";
        let Some(run) = minizinc(flags, &format!("{declarations} constraint {constraint};")) else { return };
        assert!(
            run.out.contains(&format!("constraint {predicate}(")),
            "{constraint}: {}{}",
            run.out,
            run.errors
        );
    }
}

#[test]
fn the_whole_library_loads_and_optimizes() {
    let model = "include \"globals.mzn\"; array [1..5] of var 0..25: m;
        constraint increasing(m) /\\ all_different([m[j] - m[i] | i, j in 1..5 where i < j]) /\\ all_different(m);
        solve :: int_search(m, input_order, indomain_min) minimize m[5];";
    for flags in ["", "-f", "--no-learning", "-p 0 -n 0", "-p 2 -r 7 -t 60000"] {
        let Some(run) = minizinc(flags, model) else { return };
        assert!(run.out.ends_with(" 11];\n----------\n==========\n"), "{}{}", run.out, run.errors);
    }
}

#[test]
fn the_library_and_the_documented_annotations_give_no_warning() {
    let model = "include \"globals.mzn\"; array [1..3] of var 1..3: x; array [1..2, 1..2] of var set of 1..2: s;
        annotation random_order; var int: total :: bounds = sum(x); constraint all_different(x) :: value_propagation;
        solve :: seq_search([int_search(x, random_order, indomain_split_random), int_search(x, impact, outdomain_max),
            set_search(s, input_order, indomain_min), float_search([], 0.1, input_order, indomain_split)])
          :: warm_start([s[1, 1]], [{2}]) :: restart_luby(10) :: relax_and_reconstruct(x, 50) minimize total;";
    let Some(help) = minizinc("--help", "") else { return };
    let audit = Some("--warn-non-authoritative-names").filter(|flag| help.out.contains(flag));
    let run = minizinc(audit.unwrap_or_default(), model).unwrap();
    assert_eq!((run.all_solutions().len(), run.errors.as_str()), (1, ""));
}

#[test]
fn half_reification_is_used_where_the_compiler_has_it_right() {
    let model = "var 1..2: x; var 1..2: y; var bool: c; var 1..2: k;
        predicate both(var int: x, var int: y, var bool: c) = forall([x = y, c]);
        constraint k = 1 -> both(x, y, c); constraint k = 2 -> not both(x, y, c);";
    let Some(solutions) = ours(model) else { return };
    assert_eq!(solutions.len(), 8);
    let model = "var 0..9: x; var 0..9: y; constraint x + 3 <= y \\/ y + 2 <= x; constraint trace(show(mzn_compiler_version()));";
    let run = minizinc("-c --output-fzn-to-stdout --no-output-ozn", model).unwrap();
    let version: u32 = run.errors.trim().parse().unwrap();
    assert_eq!(run.out.contains("constraint int_lin_le_imp("), version >= 27001, "{}", run.out);
}

#[test]
fn floats_are_refused() {
    let Some(run) = minizinc("", "var 0.0..1.0: f; var 0..3: x; constraint f * x >= 0.5;") else {
        return;
    };
    assert!(
        run.errors.contains("floats are not supported") && run.out.contains("=====ERROR====="),
        "{}",
        run.errors
    );
}
