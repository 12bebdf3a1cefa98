//! Files as people save them, and files that are wrong.

use std::{fs::File, process::Command};

use crate::support::{PROGRAM, Run, run, spawn};

const MODEL: &str = "% a comment\npredicate fzn_all_different_int(array [int] of var int: x);\n\
    array [1..2] of int: c = [0x2, -0o1];\nset of int: s = {4, 5};\nfloat: unused = 1.5e3;\n\
    var 1..9: x :: output_var;\nvar int: 'y 2' :: output_var = x;\nvar bool: t :: output_var = true;\n\
    var 1..9: z;\narray [1..4] of var 1..7: a :: output_array([0..1, 1..2]) = [x, z, 3, x];\n\
    array [1..0] of var bool: none :: output_array([1..0]) = [];\n\
    constraint int_lin_eq(c, [a[1], z], 1) :: mzn_constraint_name(\"a \\\"b\\\"; (\");\n\
    constraint set_in(x, s);\nsolve satisfy;\n";
const ANSWER: &str = "x = 4;\n'y 2' = 4;\nt = true;\na = array2d(0..1, 1..2, [4, 7, 3, 4]);\n\
    none = array1d(1..0, []);\n----------\n==========\n";

#[test]
fn encodings_and_line_ends_change_nothing() {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{MODEL}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let variants = [
        MODEL.into(),
        MODEL.replace('\n', "\r\n").into(),
        MODEL.replace('\n', "\r").into(),
        MODEL.replace("var ", "var\u{a0}").replace("; ", ";\u{a0}").into(),
        format!("\u{feff}{MODEL}").into(),
        [b"% caf\xe9 \xff\0\n", MODEL.as_bytes(), b"% no line end \x80"].concat(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for variant in variants {
        let run = run("-a", variant);
        assert_eq!((run.out.as_str(), run.errors.as_str()), (ANSWER, ""));
    }
}

#[test]
fn faults_are_named_with_line_and_column() {
    let deep = format!("solve :: {}", "seq_search([".repeat(100_000));
    let cases = [
        ("", "2:1: error: expected a solve item, found the end of the file"),
        ("var 1..3: y\r\nsolve satisfy;", "3:1: error: expected `;`, found `solve`"),
        ("var 1..3: x;", "2:11: error: `x` is declared twice"),
        ("constraint int_le(x, y);", "2:22: error: `y` is not declared"),
        ("constraint int_le(x);", "2:12: error: `int_le` takes 2 arguments, not 1"),
        ("constraint bool_or(x, true, true);", "2:20: error: argument 1 of `bool_or` must be a Boolean"),
        (
            "constraint int_lin_le([x], [x], 1);",
            "2:23: error: argument 1 of `int_lin_le` must be an array of fixed",
        ),
        (
            "constraint int_lin_le([1, 2], [x], 1);",
            "2:12: error: `int_lin_le` has 2 coefficients for 1 terms",
        ),
        ("constraint gecode_link(x);", "2:12: error: unknown predicate `gecode_link`"),
        (
            "constraint int_le(x, 9223372036854775808);",
            "2:22: error: 9223372036854775808 is beyond the integers",
        ),
        ("constraint int_le(x, [[1]]);", "2:23: error: expected a value, found `[`"),
        ("constraint arcwise_table([x, x], [1]); solve satisfy;", "2:12: error: "),
        ("constraint fzn_disjunctive([x, x], [1]); solve satisfy;", "2:12: error: "),
        ("constraint arcwise_regular([x], 2, 1..2, [1], 1, {1}); solve satisfy;", "2:12: error: "),
        (
            "array [1..4000000000000] of int: a = [1];",
            "2:38: error: this array has 1 entries, not 4000000000000",
        ),
        (
            "array [1..1] of var int: a :: output_array([1..2]) = [x];",
            "2:26: error: the output annotation does not fit",
        ),
        ("var float: f;", "2:1: error: floats are not supported"),
        ("var 0.0..1.0: f;", "2:5: error: floats are not supported"),
        ("var set of 1..3: s;", "2:1: error: set variables are not supported"),
        ("include \"globals.mzn\";", "2:1: error: this is MiniZinc, not FlatZinc"),
        ("solve satisfy; solve satisfy;", "2:16: error: expected nothing after the solve item"),
        ("solve :: mzn_path(\"é) satisfy;", "2:19: error: this `\"` is not closed"),
        (&deep, "2:1210: error: annotations are nested more than 100 deep"),
    ];
    for (text, message) in cases {
        let run = run("", format!("var 1..3: x;\n{text}"));
        assert!(run.errors.starts_with(&format!("-:{message}")), "{message}: {}", run.errors);
        assert_eq!((run.code, run.out.as_str()), (Some(1), ""));
    }
}

#[test]
fn missing_and_oversized_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.fzn");
    let attempt = || Run::of(spawn(Command::new(PROGRAM).arg(&path), b""));
    assert!(attempt().errors.contains("cannot read"));
    File::create(&path).unwrap().set_len((2 << 30) + 1).unwrap();
    let run = attempt();
    assert!(run.code == Some(1) && run.errors.contains("larger than the limit of 2 GiB"), "{}", run.errors);
}

#[test]
fn an_unknown_annotation_is_one_warning() {
    let run = run(
        "",
        "var 1..1: x :: odd(1, [f(2)]) :: output_var; var bool: b :: odd(2, []); solve :: strange satisfy;",
    );
    assert_eq!(run.solutions(), ["x = 1;"]);
    let expected = "-:1:16: warning: unknown annotation `odd`: it is ignored\n\
                    -:1:82: warning: unknown annotation `strange`: it is ignored\n";
    assert_eq!(run.errors, expected);
}
