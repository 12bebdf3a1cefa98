//! Runs the real MiniZinc.
//!
//! The reference is the `minizinc` on the path, with Gecode. `ARCWISE_MINIZINC` may name another one for our own side.
//! The tests pass over a machine without MiniZinc, unless `ARCWISE_REQUIRE_MINIZINC` is set.

use std::{env, path::PathBuf, process::Command, sync::LazyLock};

use crate::support::{PROGRAM, Run, spawn};

/// Where the solver is installed, if there is a MiniZinc to run it.
static SOLVERS: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    if let Err(error) = Command::new("minizinc").arg("--version").output() {
        assert!(env::var_os("ARCWISE_REQUIRE_MINIZINC").is_none(), "cannot run minizinc: {error}");
        eprintln!("skipped: cannot run minizinc: {error}");
        return None;
    }
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("installed solvers");
    let installed = Command::new(PROGRAM).args(["install", "--dir"]).arg(&folder).output().unwrap();
    assert!(installed.status.success());
    Some(folder)
});

fn run(mut command: Command, flags: &str, model: &str) -> Option<Run> {
    command.env("MZN_SOLVER_PATH", SOLVERS.as_ref()?).args(flags.split_whitespace());
    Some(Run::of(spawn(command.args(["--output-mode", "dzn", "--input-from-stdin"]), model.as_bytes())))
}

/// With our solver.
pub fn minizinc(flags: &str, model: &str) -> Option<Run> {
    let command = Command::new(env::var_os("ARCWISE_MINIZINC").unwrap_or_else(|| "minizinc".into()));
    run(command, &format!("--solver arcwise {flags}"), model)
}

/// All solutions, by plain and by free search. The driver hides repeated solutions unless told otherwise.
pub fn ours(model: &str) -> Option<Vec<String>> {
    let plain = minizinc("-a --non-unique", model)?.all_solutions();
    assert_eq!(minizinc("-a --non-unique -f", model)?.all_solutions(), plain, "{model}");
    Some(plain)
}

/// All solutions by Gecode, on the standard decompositions.
pub fn gecodes(model: &str) -> Option<Vec<String>> {
    Some(run(Command::new("minizinc"), "--solver gecode -G std -a", model)?.all_solutions())
}
