//! Real processes on one checkpoint. Each is this program again, with `file_system.c` preloaded.

use std::fs;
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::LazyLock;

use tempfile::TempDir;

use super::OFTEN;
use super::paths::names_in;
use crate::Queens;

const IN_USE: &str = "is in use by another run";
const LISTED: &str = "end [[1, 3, 5, 0, 2, 4], [2, 5, 1, 4, 0, 3], [3, 0, 4, 1, 5, 2], [4, 2, 0, 5, 3, 1]]";

static PRELOADED: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("file_system.so");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/search/jobs/file_system.c");
    let compiled =
        Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&library, &source]).arg("-ldl").status();
    assert!(compiled.unwrap().success());
    library
});

/// The program of each process. It pauses before it opens the checkpoint, and while it has it.
#[test]
#[ignore = "the other tests start it"]
fn process() {
    let Some(path) = std::env::var_os("CHECKPOINT") else { return };
    let pause = |name: &str| {
        println!("@{name}");
        std::io::stdin().read_line(&mut String::new()).unwrap();
    };
    let mut queens = Queens::model(6).unwrap();
    pause("ready");
    let listed = queens.search().checkpoint(path, OFTEN).solutions().and_then(|solutions| {
        pause("running");
        solutions.map(|found| Ok(found?.q)).collect::<Result<Vec<_>, _>>()
    });
    match listed {
        Ok(boards) => println!("@end {:?}", crate::sorted(boards.into_iter())),
        Err(error) => println!("@end {}", error.message()),
    }
}

struct Process {
    child: Child,
    output: Lines<BufReader<ChildStdout>>,
    /// Where it is paused, or how it has ended.
    at: String,
}

impl Process {
    /// Paused at `ready`. `settings` are those of `file_system.c`.
    fn start(folder: &Path, settings: &[(&str, &str)]) -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", "jobs::processes::process", "--ignored", "--nocapture"]);
        command.env("LD_PRELOAD", &*PRELOADED).env("CHECKPOINT", folder.join("queens"));
        command.envs(settings.iter().copied()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut process = Self { child, output, at: String::new() };
        process.await_pause();
        process
    }

    /// As `start`, and it also pauses before each call on the folder.
    fn stepwise(folder: &Path) -> Self {
        Self::start(folder, &[("STEPS_IN", folder.to_str().unwrap()), ("LOCKS", "nfs")])
    }

    fn release(&mut self) {
        self.child.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
    }

    fn await_pause(&mut self) {
        let said = self.output.find_map(|line| Some(line.unwrap().split_once('@')?.1.to_owned()));
        self.at = said.expect("the process pauses or ends");
    }

    fn has_ended(&self) -> bool {
        self.at.starts_with("end")
    }

    fn step(&mut self) {
        if !self.has_ended() {
            self.release();
            self.await_pause();
        }
    }

    /// Goes on until it has the checkpoint or has ended, and tells whether it has it.
    fn open(&mut self) -> bool {
        while self.at != "running" && !self.has_ended() {
            self.step();
        }
        !self.has_ended()
    }

    fn finish(&mut self) -> &str {
        while !self.has_ended() {
            self.step();
        }
        &self.at
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop((self.child.kill(), self.child.wait()));
    }
}

/// A folder, and its path as `/proc` has it.
fn folder() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().canonicalize().unwrap();
    (folder, path)
}

fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    names_in(folder).into_iter().map(|name| (name.clone(), fs::read(folder.join(name)).unwrap())).collect()
}

#[track_caller]
fn assert_intact(folder: &Path) {
    assert_eq!(Process::start(folder, &[]).finish(), LISTED);
    assert_eq!(names_in(folder), ["queens", "queens.solutions"]);
}

/// Of processes that have tried to open the checkpoint, one has it and the others were refused.
#[track_caller]
fn assert_one_runs(processes: &[Process]) {
    let states: Vec<_> = processes.iter().map(|process| &process.at).collect();
    let refused = states.iter().filter(|at| at.ends_with(IN_USE)).count();
    assert!(refused + 1 == states.len() && states.iter().any(|at| *at == "running"), "{states:#?}");
}

#[test]
fn of_processes_that_start_together_one_runs() {
    for round in 0..8 {
        let (_guard, folder) = folder();
        let settings = &[("LOCKS", "nfs")][..round % 2];
        // The checkpoint does not exist at first, and does after the first winner has been killed.
        for _ in 0..2 {
            let mut processes = [(); 4].map(|()| Process::start(&folder, settings));
            processes.iter_mut().for_each(Process::release);
            processes.iter_mut().for_each(Process::await_pause);
            assert_one_runs(&processes);
            assert!(fs::read(folder.join("queens")).unwrap().starts_with(b"Arcwise checkpoint\n"));
        }
        assert_intact(&folder);
    }
}

#[test]
fn wherever_a_run_is_paused_or_killed_another_has_all_or_changes_nothing() {
    for steps in 0.. {
        let (_guard, folder) = folder();
        let mut paused = Process::stepwise(&folder);
        let mut has_lock = false;
        for _ in 0..steps {
            has_lock = (has_lock || paused.at.starts_with("step flock"))
                && paused.at != "step unlink /queens.arcwise-lock";
            paused.step();
        }
        let (before, mut other) = (contents(&folder), Process::start(&folder, &[]));
        assert_eq!(other.open(), !has_lock, "{}: {}", paused.at, other.at);
        if has_lock {
            assert!(other.at.ends_with(IN_USE) && contents(&folder) == before, "{}", other.at);
        }
        let has_ended = paused.has_ended();
        drop((paused, other));
        assert_intact(&folder);
        if has_ended {
            return assert!(steps > 20, "the preloaded library misses calls");
        }
    }
}

/// The paused run may have opened a lock that its holder then removes.
#[test]
fn a_run_that_is_overtaken_by_two_others_does_not_run_beside_the_second() {
    for (steps, second_is_early) in (0..4).flat_map(|steps| [(steps, true), (steps, false)]) {
        let (_guard, folder) = folder();
        let [mut first, mut slow, mut second] = [(); 3].map(|()| Process::stepwise(&folder));
        assert!(first.open());
        (0..steps).for_each(|_| slow.step());
        assert_eq!(first.finish(), LISTED);
        if !second_is_early {
            slow.open();
        }
        second.open();
        slow.open();
        assert_one_runs(&[slow, second]);
        assert_intact(&folder);
    }
}

#[test]
fn in_random_interleavings_one_run_at_a_time_touches_the_files() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let (_guard, folder) = folder();
        let mut processes = [(); 4].map(|()| Process::stepwise(&folder));
        // The processes that have touched any file but the lock, in order.
        let mut owners = Vec::new();
        while !processes.iter().all(Process::has_ended) {
            let turn = random.usize(..processes.len());
            for _ in 0..if random.usize(..4) == 0 { 100 } else { random.usize(1..4) } {
                let at = &processes[turn].at;
                if at.starts_with("step") && !at.contains("-lock") && owners.last() != Some(&turn) {
                    assert!(!owners.contains(&turn), "{turn} after {owners:?}: {at}");
                    owners.push(turn);
                }
                processes[turn].step();
            }
        }
        assert!(!owners.is_empty());
        for (turn, Process { at, .. }) in processes.iter().enumerate() {
            assert!(if owners.contains(&turn) { at == LISTED } else { at.ends_with(IN_USE) }, "{at}");
        }
        assert_intact(&folder);
    }
}

#[test]
fn a_file_system_without_locks_is_an_error() {
    let (_guard, folder) = folder();
    // ENOLCK, ENOSYS and EOPNOTSUPP, as NFS without its lock service and Lustre without `flock` report.
    for errno in ["37", "38", "95"] {
        let stored = || ["queens", "queens.solutions"].map(|name| fs::read(folder.join(name)).ok());
        let (before, mut process) = (stored(), Process::start(&folder, &[("LOCKS", errno)]));
        assert!(process.finish().contains("cannot be locked: "), "{}", process.at);
        assert_eq!(stored(), before);
        assert_intact(&folder);
    }
}
