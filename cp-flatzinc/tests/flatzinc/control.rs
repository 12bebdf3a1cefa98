//! Flags, status lines, and the ways in which a run ends.

use std::{
    io::{BufRead, BufReader, Read},
    process::{Command, Stdio},
};

use crate::support::{PROGRAM, Run, run, start};

const COUNTING: &str =
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete)";

/// Thirty pigeons in as few holes as possible: the first solution is the best, and plain search never ends.
fn pigeons(goal: &str) -> String {
    let names: Vec<String> = (0..30).map(|i| format!("p{i}")).collect();
    let mut model: String = names.iter().map(|name| format!("var 1..30: {name};")).collect();
    for (i, name) in names.iter().enumerate() {
        names[..i].iter().for_each(|other| {
            model += &format!("constraint int_lin_ne([2, -2, 1], [{name}, {other}, zero], 0);")
        });
    }
    let all = names.join(",");
    format!(
        "var 0..1: zero; var 1..30: top :: output_var; {model} constraint array_int_maximum(top, [{all}]);
        constraint int_lin_le([1, 1], [zero, top], 30); constraint int_lin_le([30, -1], [zero, top], 0); {goal}
        solve :: int_search([zero, {all}], input_order, indomain_min, complete) minimize top;"
    )
}

#[test]
fn flags_choose_what_is_printed() {
    let [one, two, three] = [1, 2, 3].map(|x| format!("x = {x};\n----------\n"));
    let cases = [
        ("", "satisfy", one.clone()),
        ("-i", "satisfy", one.clone()),
        ("-n 2", "satisfy", format!("{one}{two}")),
        ("-a -n 2", "satisfy", format!("{one}{two}")),
        ("-n 4", "satisfy", format!("{one}{two}{three}==========\n")),
        ("-n 0", "satisfy", format!("{one}{two}{three}==========\n")),
        ("-n 0", "maximize x", format!("{one}{two}{three}==========\n")),
        ("-p 0", "maximize x", format!("{three}==========\n")),
        ("-a -t 0 -r -5", "satisfy", format!("{one}{two}{three}==========\n")),
        ("", "maximize x", format!("{three}==========\n")),
        ("-i", "maximize x", format!("{one}{two}{three}==========\n")),
        ("-a", "maximize x", format!("{one}{two}{three}==========\n")),
        ("-n 2", "maximize x", format!("{one}{two}")),
        ("-a", "minimize 7", format!("{one}==========\n")),
    ];
    for (flags, goal, expected) in cases {
        assert_eq!(run(flags, format!("{COUNTING} {goal};")).out, expected, "{flags} {goal}");
    }
}

#[test]
fn bad_flags_are_refused() {
    for flags in ["-n -1", "-p many", "-t soon", "--gap -1", "--gap 1%", "-x"] {
        let run = run(flags, format!("{COUNTING} satisfy;"));
        assert!(run.code == Some(2) && run.out.is_empty() && run.errors.starts_with("error"), "{flags}");
    }
}

#[test]
fn statistics_and_progress() {
    let run = run("-s -v", format!("{COUNTING} maximize x;"));
    assert_eq!((run.statistic("nSolutions"), run.statistic("objective")), (3, 3));
    assert!(run.statistic("nodes") > 0 && run.out.ends_with("%%%mzn-stat-end\n"));
    assert_eq!(["variables", "intVariables", "boolVariables"].map(|name| run.statistic(name)), [1, 1, 0]);
    assert!(run.errors.contains("objective 2"), "{}", run.errors);
}

#[test]
fn presolve_has_a_line_and_a_switch() {
    let model = "var 0..9: x :: output_var; var 0..9: y; constraint int_lin_le([1, 1], [x, y], 5);
        constraint int_lin_le([1, 1], [x, y], 7); solve maximize x;";
    for (flags, has_run) in [("-s", true), ("-s --no-presolve", false)] {
        let run = run(flags, model);
        assert_eq!(run.statistic("objective"), 5);
        assert_eq!(run.out.contains("%%%mzn-stat: presolve=\"2 variables to "), has_run, "{}", run.out);
    }
}

#[test]
fn a_gap_ends_the_search_without_a_claim() {
    let model = "var 100..110: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) maximize x;";
    assert_eq!(run("--gap 0.05 --no-learning", model).out, "x = 105;\n----------\n");
    assert_eq!(run("--gap 0", model).all_solutions(), ["x = 110;"]);
}

#[test]
fn a_time_limit_claims_nothing() {
    assert_eq!(run("-t 1500 --no-learning", pigeons("")).out, "top = 30;\n----------\n");
    assert_eq!(
        run("-t 100 --no-learning", pigeons("constraint int_le(top, 29);")).out,
        "=====UNKNOWN=====\n"
    );
}

#[test]
fn a_time_limit_ends_a_run_that_is_still_reading() {
    let mut command = Command::new(PROGRAM);
    let mut child =
        command.args(["-t", "20", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let _still_open = child.stdin.take();
    assert_eq!(Run::of(child).out, "=====UNKNOWN=====\n");
}

#[test]
#[cfg(unix)]
fn a_signal_leaves_the_best_solution() {
    for signal in ["-INT", "-TERM"] {
        let mut child = start("-v --no-learning", pigeons(""));
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().contains("objective 30")));
        let kill = format!("kill {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let run = Run::of(child);
        assert_eq!((run.code, run.out.as_str()), (Some(0), "top = 30;\n----------\n"));
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = start("-a", "var 0..1000000000000: x :: output_var; solve satisfy;");
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let run = Run::of(child);
    assert_eq!((run.code, run.errors.as_str()), (Some(0), ""));
}
