//! Runs MiniZinc and the solver.

use std::{
    fs::{self, File},
    io::{self, Read, Seek, Write},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use crate::{Options, answer::Answer, list::Instance};

const AS_DATA: [&str; 3] = ["--output-mode", "dzn", "--output-objective"];
/// How long MiniZinc may take to flatten, or to confirm a solution.
const MINIZINC_LIMIT: Duration = Duration::from_secs(300);
/// How long a solver may overrun its time limit.
const GRACE: Duration = Duration::from_secs(20);

/// A flattened instance.
pub struct Flat {
    fzn: PathBuf,
    ozn: PathBuf,
}

/// Flattens the instance into `cache`, unless it is there.
pub fn flatten(options: &Options, instance: &Instance, cache: &Path) -> io::Result<Flat> {
    let file = |extension| cache.join(format!("{}.{extension}", instance.name));
    let flat = Flat { fzn: file("fzn"), ozn: file("ozn") };
    if !(flat.fzn.exists() && flat.ozn.exists()) {
        let mut command = minizinc(options, instance, &options.solver, options.library.as_deref());
        // An interrupted run must not leave half a model under the name that later runs trust.
        let partial = file("partial.fzn");
        run(command.arg("-c").arg("--fzn").arg(&partial).arg("--ozn").arg(&flat.ozn), "", MINIZINC_LIMIT)?;
        fs::rename(partial, &flat.fzn)?;
    }
    Ok(flat)
}

/// The solver's own output, and the time it took.
pub fn solve(options: &Options, flat: &Flat) -> io::Result<(String, Duration)> {
    let mut command = Command::new(options.binary.as_deref().unwrap_or(Path::new("minizinc")));
    if options.binary.is_none() {
        command.args(["--solver", &options.solver]);
    }
    command.args(["-s", "-t", &options.time_limit.as_millis().to_string()]);
    command.args(options.flags.split_whitespace()).arg(&flat.fzn);
    let start = Instant::now();
    let output = run(&mut command, "", options.time_limit + GRACE)?;
    Ok((output, start.elapsed()))
}

/// Turns the solver's output into the model's terms.
pub fn interpret(instance: &Instance, flat: &Flat, output: &str) -> io::Result<Answer> {
    let output: String =
        output.lines().filter(|line| !line.starts_with('%')).flat_map(|line| [line, "\n"]).collect();
    let shown = run(Command::new("minizinc").arg("--ozn-file").arg(&flat.ozn), &output, MINIZINC_LIMIT)?;
    Ok(Answer::parse(&shown, instance.goal))
}

/// How a solution is given back to MiniZinc.
#[derive(Clone, Copy)]
pub enum Form {
    Data,
    /// For a model that derives domains from `lb` or `ub` of its variables: as data, a solution changes those.
    Constraints,
}

/// Whether the model holds with the solution, and reaches its objective. Gecode, on the standard library's
/// decompositions, finds the values of the variables that are local to constraints.
pub fn confirm(
    options: &Options,
    instance: &Instance,
    solution: &str,
    objective: Option<i64>,
    form: Form,
) -> io::Result<bool> {
    let (suffix, prefix) = match form {
        Form::Data => (".dzn", ""),
        Form::Constraints => (".mzn", "constraint "),
    };
    let mut file = tempfile::Builder::new().suffix(suffix).tempfile()?;
    solution.split_inclusive(";\n").try_for_each(|assignment| write!(file, "{prefix}{assignment}"))?;
    let mut command = minizinc(options, instance, "gecode", Some("std"));
    command.arg(file.path()).args(["--allow-multiple-assignments", "--solver-time-limit", "60000"]);
    let check = Answer::parse(&run(&mut command, "", MINIZINC_LIMIT)?, instance.goal);
    let has_objective = check.objective.is_some() == objective.is_some();
    Ok(check.status.has_solution() && has_objective && !instance.goal.is_better(objective, check.objective))
}

fn minizinc(options: &Options, instance: &Instance, solver: &str, library: Option<&str>) -> Command {
    let mut command = Command::new("minizinc");
    command
        .args(["--solver", solver])
        .args(AS_DATA)
        .args(library.into_iter().flat_map(|library| ["-G", library]));
    command.args(instance.files.iter().map(|file| options.folder.join(file)));
    command
}

/// The command's standard output. It is an error if it fails or takes longer than `limit`.
fn run(command: &mut Command, input: &str, limit: Duration) -> io::Result<String> {
    let program = command.get_program().display().to_string();
    // Files, unlike pipes, never fill up while this thread waits.
    let (mut stdin, stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(input.as_bytes())?;
    stdin.rewind()?;
    command.stdin(Stdio::from(stdin)).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child =
        command.spawn().map_err(|error| io::Error::other(format!("cannot run {program}: {error}")))?;
    let start = Instant::now();
    loop {
        match child.try_wait()? {
            Some(status) if status.success() => return contents(stdout),
            Some(status) => {
                let errors = contents(stderr)?;
                let cause = errors
                    .lines()
                    .find(|line| line.to_lowercase().contains("error"))
                    .or(errors.lines().next());
                return Err(io::Error::other(format!(
                    "{program} failed ({status}): {}",
                    cause.unwrap_or_default()
                )));
            }
            None if start.elapsed() > limit => {
                child.kill()?;
                child.wait()?;
                return Err(io::Error::other(format!("{program} did not end within {limit:?}")));
            }
            None => thread::sleep(Duration::from_millis(5)),
        }
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
