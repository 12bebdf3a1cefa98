//! Runs the example under Open MPI's `mpirun`, on this machine alone.

mod standard;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const LAUNCH: [&str; 5] = ["--oversubscribe", "--bind-to", "none", "--timeout", "300"];

/// Several `mpirun` that start at once can clash over their session folder.
fn one_at_a_time() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// In memory, where a checkpoint takes no time to sync, so that many are written in a short run.
fn folder() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").unwrap()
}

/// `cargo test` builds the examples beside the folder of the tests.
fn example() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("../examples/cluster")
}

fn command(program: impl AsRef<std::ffi::OsStr>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // Shared memory between ranks, and loopback to their launcher. Containers often run as root.
    command.envs([
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ]);
    command.envs([("OMPI_MCA_plm", "isolated"), ("OMPI_MCA_btl_vader_single_copy_mechanism", "none")]);
    command.envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")]);
    // By default the other ranks go on for a second after one has died, in which a short job could end.
    command.env("OMPI_MCA_odls_base_sigkill_timeout", "0");
    command
}

/// Starts so many ranks with each list of arguments.
fn start(groups: &[(usize, &str)], folder: &Path) -> Child {
    let mut mpirun = command("mpirun", folder);
    mpirun.args(LAUNCH);
    for (position, (ranks, arguments)) in groups.iter().enumerate() {
        mpirun.args((position > 0).then_some(":")).args(["-n", &ranks.to_string()]);
        mpirun.arg(example()).args(arguments.split(' '));
    }
    mpirun.spawn().expect("Open MPI is installed")
}

#[track_caller]
fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn run(ranks: usize, arguments: &str, folder: &Path) -> String {
    printed(start(&[(ranks, arguments)], folder).wait_with_output().unwrap())
}

#[track_caller]
fn assert_fails(groups: &[(usize, &str)], folder: &Path, cause: &str) {
    let output = start(groups, folder).wait_with_output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && errors.contains(cause), "{errors}");
}

/// Sends a signal to one of the ranks that this `mpirun` has started.
fn signal(mpirun: &Child, rank: usize, name: &str) {
    let children = printed(Command::new("pgrep").args(["-P", &mpirun.id().to_string()]).output().unwrap());
    let wanted = format!("OMPI_COMM_WORLD_RANK={rank}");
    let is_wanted = |pid: &&str| {
        let environment = std::fs::read(format!("/proc/{pid}/environ")).unwrap();
        environment.split(|&byte| byte == 0).any(|entry| entry == wanted.as_bytes())
    };
    let pid = children.lines().find(is_wanted).expect("the rank is running");
    printed(Command::new("kill").args(["-s", name, pid]).output().unwrap());
}

/// Waits until a file has had so many different contents.
fn await_changes(mpirun: &mut Child, path: &Path, changes: usize) {
    let mut seen = BTreeSet::new();
    while seen.len() < changes {
        assert!(mpirun.try_wait().unwrap().is_none(), "the run has ended too soon");
        seen.extend(std::fs::read(path));
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn any_number_of_ranks_gives_the_same_answers() {
    let (_turn, folder) = (one_at_a_time(), folder());
    let tasks = "count 9 list 7 ruler 7";
    let alone = printed(command(example(), folder.path()).args(tasks.split(' ')).output().unwrap());
    for text in
        [alone, run(1, tasks, folder.path()), run(2, tasks, folder.path()), run(5, tasks, folder.path())]
    {
        let lines: Vec<_> = text.lines().collect();
        assert!(lines[0].starts_with("352 solutions, "), "{text}");
        assert_eq!((lines.len(), lines[1..41].iter().collect::<BTreeSet<_>>().len()), (42, 40));
        assert!(lines[41].starts_with("Optimal: ") && lines[41].ends_with(", 25]"), "{text}");
    }
}

#[test]
fn a_count_survives_the_death_of_any_rank() {
    let (_turn, folder) = (one_at_a_time(), folder());
    let task = "count 14 --checkpoint queens --every 0";
    for (ranks, victim) in [(5, 3), (2, 0)] {
        let mut mpirun = start(&[(ranks, task)], folder.path());
        await_changes(&mut mpirun, &folder.path().join("queens"), 4);
        signal(&mpirun, victim, "KILL");
        assert!(!mpirun.wait().unwrap().success());
    }
    assert!(run(3, task, folder.path()).starts_with("365596 solutions, "));
}

#[test]
fn a_list_that_is_killed_loses_and_repeats_no_solution() {
    let (_turn, folder) = (one_at_a_time(), folder());
    let mut kept: Vec<String> = Vec::new();
    for (ranks, victim) in [(2, 1), (5, 0)] {
        let mut mpirun =
            start(&[(ranks, &format!("list 12 --checkpoint queens --skip {}", kept.len()))], folder.path());
        let mut lines = BufReader::new(mpirun.stdout.take().unwrap()).lines().map(Result::unwrap);
        kept.extend(lines.by_ref().take(200));
        signal(&mpirun, victim, "KILL");
        kept.extend(lines.filter(|line| line.starts_with('[') && line.ends_with(']')));
        assert!(!mpirun.wait().unwrap().success() && kept.len() < 14200);
    }
    let rest =
        run(1, &format!("list 12 --threads 2 --checkpoint queens --skip {}", kept.len()), folder.path());
    kept.extend(rest.lines().map(str::to_owned));
    assert_eq!((kept.len(), kept.iter().collect::<BTreeSet<_>>().len()), (14200, 14200));
}

#[test]
fn a_signal_to_one_rank_or_a_time_limit_stops_all() {
    let (_turn, folder) = (one_at_a_time(), folder());
    let mut mpirun = start(&[(2, "count 30 --checkpoint queens --every 0")], folder.path());
    await_changes(&mut mpirun, &folder.path().join("queens"), 3);
    signal(&mpirun, 1, "USR1");
    assert!(printed(mpirun.wait_with_output().unwrap()).contains("solutions so far"));
    assert!(
        run(2, "count 30 --checkpoint queens --time-limit 0.1", folder.path()).contains("solutions so far")
    );
}

/// `mpirun` passes the signal on, and kills the ranks a second later.
#[test]
fn terminating_mpirun_leaves_a_last_checkpoint() {
    let (_turn, folder) = (one_at_a_time(), folder());
    let mut command = command("mpirun", folder.path());
    command.env_remove("OMPI_MCA_odls_base_sigkill_timeout").args(LAUNCH).args(["-n", "2"]).arg(example());
    let mut mpirun = command.args("count 30 --checkpoint queens --every 3600".split(' ')).spawn().unwrap();
    await_changes(&mut mpirun, &folder.path().join("queens"), 1);
    let first = std::fs::read(folder.path().join("queens")).unwrap();
    printed(Command::new("kill").arg(mpirun.id().to_string()).output().unwrap());
    mpirun.wait().unwrap();
    assert!(std::fs::read(folder.path().join("queens")).unwrap().len() > first.len());
    let resumed = run(1, "count 30 --checkpoint queens --time-limit 0.01", folder.path());
    assert!(resumed.contains("solutions so far"), "{resumed}");
}

#[test]
fn ranks_that_disagree_get_an_error() {
    let (_turn, folder) = (one_at_a_time(), folder());
    assert_fails(
        &[(2, "count 6"), (1, "count 7")],
        folder.path(),
        "rank 2 differs from rank 0: it has another model",
    );
    assert_fails(&[(1, "count 6 count 6"), (1, "count 6")], folder.path(), "rank 1 has ended");
    assert_fails(&[(1, "count 6"), (1, "count 6 count 6")], folder.path(), "rank 0 has ended");
    std::fs::write(folder.path().join("queens"), "Arcwise checkpoint\nand then some").unwrap();
    assert_fails(&[(2, "count 6 --checkpoint queens")], folder.path(), "the checkpoint queens is damaged");
}
