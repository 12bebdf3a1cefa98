//! Runs the program and takes its output apart.

use std::{
    io::Write,
    process::{Child, Command, Stdio},
};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_fzn-arcwise");

pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub errors: String,
}

impl Run {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, errors }
    }

    /// Each solution on one line, in the order printed. The run must have succeeded.
    pub fn solutions(&self) -> Vec<String> {
        assert_eq!(self.code, Some(0), "{}", self.errors);
        let mut blocks: Vec<&str> = self.out.split("----------\n").collect();
        blocks.pop();
        blocks.iter().map(|block| block.lines().collect::<Vec<_>>().join(" ")).collect()
    }

    /// The solutions of a search that must have been complete, sorted.
    pub fn all_solutions(&self) -> Vec<String> {
        let mut solutions = self.solutions();
        let status = if solutions.is_empty() { "=====UNSATISFIABLE=====\n" } else { "==========\n" };
        assert!(self.out.ends_with(status), "{}{}", self.out, self.errors);
        solutions.sort();
        solutions
    }

    pub fn statistic(&self, name: &str) -> i64 {
        let prefix = format!("%%%mzn-stat: {name}=");
        self.out.lines().find_map(|line| line.strip_prefix(&prefix)?.parse().ok()).expect(name)
    }
}

pub fn spawn(command: &mut Command, input: &[u8]) -> Child {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A program that refuses its command line reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input);
    child
}

pub fn start(flags: &str, model: impl AsRef<[u8]>) -> Child {
    spawn(Command::new(PROGRAM).args(flags.split_whitespace()).arg("-"), model.as_ref())
}

pub fn run(flags: &str, model: impl AsRef<[u8]>) -> Run {
    Run::of(start(flags, model))
}
