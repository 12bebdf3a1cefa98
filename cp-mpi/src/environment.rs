//! MPI from its start to its end, whether this crate or the program starts it.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock, PoisonError};

use arcwise::search::Link;
use mpi::Threading;
use mpi::environment::{Universe, is_finalized, threading_support};
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use crate::world;

#[derive(Clone, Copy)]
pub struct Place {
    pub rank: usize,
    pub ranks: usize,
    /// Whether MPI has refused this crate's request to run beside other threads.
    lacks_threads: bool,
}

static PLACE: OnceLock<Place> = OnceLock::new();

/// Finalizes MPI when it is dropped. `None` if the program has started MPI itself.
static UNIVERSE: Mutex<Option<Universe>> = Mutex::new(None);

thread_local! {
    /// Whether this thread made the first call, and so may call MPI. Having no destructor, it can be read at exit.
    static IS_FIRST: Cell<bool> = const { Cell::new(false) };
    static AT_THREAD_END: Finalizer = const { Finalizer };
}

struct Finalizer;

impl Drop for Finalizer {
    fn drop(&mut self) {
        finalize();
    }
}

/// MPI must be finalized by the thread that started it. This runs when that thread ends and when the process
/// exits, since not every system runs the main thread's destructors.
extern "C" fn finalize() {
    if IS_FIRST.get() {
        let universe = UNIVERSE.lock().unwrap_or_else(PoisonError::into_inner).take();
        if is_finalized() { std::mem::forget(universe) } else { drop(universe) }
    }
}

/// Starts MPI if that has yet to be done. In a program that has started it, this waits for no other rank.
pub fn place() -> Place {
    *PLACE.get_or_init(|| {
        if is_finalized() {
            return Place { rank: 0, ranks: 1, lacks_threads: false };
        }
        IS_FIRST.set(true);
        // Only this thread calls MPI; the search has others.
        let (universe, granted) = mpi::initialize_with_threading(Threading::Funneled).unzip();
        if universe.is_some() {
            *UNIVERSE.lock().unwrap_or_else(PoisonError::into_inner) = universe;
            AT_THREAD_END.with(|_| ());
            shutdown_hooks::add_shutdown_hook(finalize);
        }
        let all = SimpleCommunicator::world();
        let (rank, ranks) = (all.rank() as usize, all.size() as usize);
        if ranks > 1 {
            world::install();
        }
        Place { rank, ranks, lacks_threads: granted == Some(Threading::Single) }
    })
}

/// The link to the other ranks, if there are any.
pub fn link() -> Result<Option<Box<dyn Link>>, String> {
    let Place { rank, ranks, lacks_threads } = place();
    if ranks == 1 {
        return Ok(None);
    }
    if lacks_threads {
        return Err("a job runs threads, so it needs MPI_THREAD_FUNNELED, but this MPI library grants only \
                    MPI_THREAD_SINGLE"
            .to_owned());
    }
    let link = (IS_FIRST.get() && !is_finalized()).then(world::borrow).flatten().ok_or(
        "the cluster is not free: a program has one job at a time, on the thread that made its first call to \
         `arcwise_mpi`, and before MPI is finalized",
    )?;
    // `mpi::initialize` asks for no more, and the usual libraries tolerate threads all the same.
    if rank == 0 && threading_support() == Threading::Single {
        static WARNING: std::sync::Once = std::sync::Once::new();
        WARNING.call_once(|| {
            eprintln!(
                "warning: a job runs threads, but the program has started MPI with MPI_THREAD_SINGLE; \
                 start it with `mpi::initialize_with_threading(Threading::Funneled)`"
            );
        });
    }
    Ok(Some(link))
}
