//! What the MPI standard asks of a program: every message is matched and no send is buffered, MPI is finalized once,
//! and the thread level is heeded. The ranks run `examples/own_mpi.rs` with `strict.c` preloaded.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::{command, example, folder, one_at_a_time};

/// UCX through shared memory alone. By default Open MPI takes it only with network hardware.
const UCX: [(&str, &str); 5] = [
    ("OMPI_MCA_pml", "ucx"),
    ("OMPI_MCA_pml_ucx_tls", "any"),
    ("OMPI_MCA_pml_ucx_devices", "any"),
    ("UCX_TLS", "self,posix"),
    ("UCX_LOG_LEVEL", "warn"),
];

static STRICT: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("strict.so");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mpirun/strict.c");
    let compiled =
        Command::new("mpicc").args(["-shared", "-fPIC", "-o"]).args([&library, &source]).arg("-ldl").status();
    assert!(compiled.unwrap().success());
    library
});

/// All that the ranks print, each with its own steps. It checks that each finalizes MPI, with all messages matched.
#[track_caller]
fn run(steps: &[&str], settings: &[(&str, &str)]) -> String {
    let (_turn, folder) = (one_at_a_time(), folder());
    let mut mpirun = command("mpirun", folder.path());
    // A rank that fails after it has finalized MPI must not cut short what the others print.
    mpirun.env("OMPI_MCA_orte_abort_on_non_zero_status", "0").envs(settings.iter().copied());
    mpirun.args(["--oversubscribe", "--bind-to", "none", "--timeout", "60"]);
    for (rank, steps) in steps.iter().enumerate() {
        mpirun.args((rank > 0).then_some(":")).args(["-n", "1", "env"]);
        mpirun.arg(format!("LD_PRELOAD={}", STRICT.display()));
        mpirun.arg(example().with_file_name("own_mpi")).args(steps.split(' '));
    }
    let output = mpirun.output().expect("Open MPI is installed");
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let unmatched = text.lines().filter_map(|line| line.strip_prefix("@finalized ")?.parse().ok());
    let unmatched: Vec<i32> = unmatched.collect();
    assert_eq!((unmatched.len(), unmatched.iter().sum()), (steps.len(), 0), "{steps:?}: {text}");
    assert!(!text.contains("UCX") && (output.status.success() || text.contains("error: ")), "{text}");
    text
}

#[track_caller]
fn assert_counts(steps: &[&str], settings: &[(&str, &str)]) {
    let text = run(steps, settings);
    assert_eq!(text.matches("720 ways").count(), steps.concat().matches("count").count(), "{text}");
    assert!(!text.contains("error") && !text.contains("warning"), "{text}");
}

#[test]
fn a_program_may_use_mpi_before_between_and_after_jobs() {
    for ranks in 1..=3 {
        for transport in [&[][..], &UCX] {
            assert_counts(&["rank barrier send count send count barrier"].repeat(ranks), transport);
            assert_counts(&["init send count barrier count send finalize"].repeat(ranks), transport);
        }
    }
}

#[test]
fn asking_for_the_rank_waits_for_no_other() {
    assert_counts(&["init rank barrier count", "init barrier count"], &[]);
    assert_counts(&["rank", "rank"], &[]);
}

#[test]
fn mpi_is_finalized_however_its_thread_ends() {
    assert_counts(&["count barrier"; 2], &[("SKIP_DESTRUCTORS", "1")]);
    assert_counts(&["thread count barrier"; 2], &[]);
    let text = run(&["exit-in-job"; 3], &UCX);
    assert_eq!(text.matches("error: rank 0 has ended").count(), 2, "{text}");
}

#[test]
fn a_rank_that_ends_early_leaves_no_message_unmatched() {
    for (steps, cause) in [
        (["count count", "count", "count count"], "error: rank 1 has ended"),
        (["rank", "count", "count"], "error: rank 0 has ended"),
        (["init count", "init count", "init rank finalize"], "error: rank 2 has ended"),
    ] {
        let text = run(&steps, &UCX);
        assert_eq!(text.matches(cause).count(), 2, "{text}");
    }
}

#[test]
fn a_job_runs_only_where_mpi_allows() {
    for (steps, settings, expected, times) in [
        (
            "count",
            &[("GRANT_SINGLE", "1")][..],
            "error: a job runs threads, so it needs MPI_THREAD_FUNNELED",
            2,
        ),
        ("rank thread count", &[], "error: the cluster is not free", 2),
        ("init count finalize count", &[], "error: the cluster is not free", 2),
        ("init-single count count", &[], "warning: a job runs threads", 1),
    ] {
        let text = run(&[steps; 2], settings);
        assert_eq!(text.matches(expected).count(), times, "{text}");
    }
}
