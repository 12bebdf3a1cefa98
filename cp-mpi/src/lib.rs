//! Runs an Arcwise search on all the ranks of an MPI job.
//!
//! Add [`on_cluster`](OnCluster::on_cluster) as the last setting of a search, and start the program with
//! `mpirun -n N`. Each rank builds the model itself, and each gets the result. Without `mpirun` it is one rank.
//!
//! ```
//! use arcwise_mpi::OnCluster;
//!
//! let mut model = arcwise::model! { var seat[8] in 0..8; all_different(seat); }?;
//! let count = model.search().on_cluster().count()?;
//! if arcwise_mpi::rank() == 0 {
//!     println!("{} ways", count.solutions);
//! }
//! # assert_eq!(count.solutions, 40320);
//! # Ok::<(), arcwise::Error>(())
//! ```
//!
//! MPI is started at the first call, and finalized when the calling thread ends or exits the process. In between, the
//! program may use MPI itself on that thread. A program that starts MPI before the first call also finalizes it, and
//! should ask for `MPI_THREAD_FUNNELED` or more. If any rank calls this crate, every rank must do so before the end.

mod environment;
mod world;

use arcwise::search::{Job, Search};

#[cfg(doctest)]
#[doc = include_str!("../../docs/cluster.md")]
struct Manual;

/// Adds [`on_cluster`](Self::on_cluster) to a [`Search`].
pub trait OnCluster<'a, S>: sealed::Sealed {
    /// Searches together with the other ranks, each of which must make the same call on the same model.
    ///
    /// Threads, seeds and limits may differ between ranks. Rank 0's limits and hints count for all, and only it reports
    /// progress; any rank's time limit or token stops all. With several ranks, a program has one job at a time,
    /// always on the same thread.
    fn on_cluster(self) -> Job<'a, S>;
}

impl<'a, S> OnCluster<'a, S> for Search<'a, S> {
    fn on_cluster(self) -> Job<'a, S> {
        self.over(environment::link())
    }
}

mod sealed {
    pub trait Sealed {}
    impl<S> Sealed for arcwise::search::Search<'_, S> {}
}

/// This process's number, from 0.
pub fn rank() -> usize {
    environment::place().rank
}

/// The number of processes.
pub fn ranks() -> usize {
    environment::place().ranks
}

/// A token that is cancelled by `SIGTERM`, `SIGINT` or `SIGUSR1`, as a batch system sends them before it ends a job.
/// A search that has the token then writes its checkpoint and returns. Another signal, a second or more later, ends the process.
///
/// # Errors
/// If the system refuses the handlers.
#[cfg(unix)]
pub fn stop_on_signals() -> std::io::Result<arcwise::search::CancelToken> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};

    let token = arcwise::search::CancelToken::new();
    let (mut signals, theirs) =
        (signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGUSR1])?, token.clone());
    std::thread::Builder::new().spawn(move || {
        let mut first = None;
        for signal in &mut signals {
            theirs.cancel();
            // A batch system and `mpirun` may each pass on the same signal.
            if first.get_or_insert_with(std::time::Instant::now).elapsed().as_secs() > 0 {
                drop(signal_hook::low_level::emulate_default_handler(signal));
            }
        }
    })?;
    Ok(token)
}
