//! MPI from its start to its end, and the link that a job borrows from it.

use std::cell::Cell;
use std::sync::OnceLock;

use arcwise::search::Link;
use mpi::Threading;
use mpi::environment::{Universe, is_finalized};
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

/// The status of a Rust program that has panicked.
const PANICKED: i32 = 101;

#[derive(Clone, Copy)]
pub struct Place {
    pub rank: usize,
    pub ranks: usize,
}

static PLACE: OnceLock<Place> = OnceLock::new();

thread_local! {
    /// On the thread that made the first call, while no job has borrowed it. One rank needs none.
    static WORLD: Cell<Option<World>> = const { Cell::new(None) };
}

struct World {
    /// A copy of the world's communicator, so that the program's own messages never mix with ours.
    communicator: Option<SimpleCommunicator>,
    /// The ranks that have said that their program has ended.
    ended: Vec<usize>,
    /// Ends MPI when it is dropped. `None` if the program has started MPI itself.
    _universe: Option<Universe>,
}

/// Tells the ranks that could be waiting for this one, which would otherwise wait for ever.
impl Drop for World {
    fn drop(&mut self) {
        let (Some(communicator), Place { rank, ranks }) = (self.communicator.take(), place()) else { return };
        if is_finalized() {
            return std::mem::forget(communicator);
        }
        for other in if rank == 0 { 1..ranks } else { 0..1 } {
            communicator.process_at_rank(other as i32).send::<[u8]>(&[]);
        }
    }
}

/// Starts MPI if that has yet to be done.
pub fn place() -> Place {
    *PLACE.get_or_init(|| {
        // Only this thread calls MPI; the search has others.
        let universe = mpi::initialize_with_threading(Threading::Funneled).map(|started| started.0);
        if is_finalized() {
            return Place { rank: 0, ranks: 1 };
        }
        let world = SimpleCommunicator::world();
        if world.size() > 1 {
            WORLD.set(Some(World {
                communicator: Some(world.duplicate()),
                ended: Vec::new(),
                _universe: universe,
            }));
        }
        Place { rank: world.rank() as usize, ranks: world.size() as usize }
    })
}

/// The link to the other ranks, if there are any.
pub fn link() -> Result<Option<Box<dyn Link>>, String> {
    if place().ranks == 1 {
        return Ok(None);
    }
    match WORLD.take().filter(|_| !is_finalized()) {
        Some(world) => Ok(Some(Box::new(Borrowed { unheard: world.ended.clone(), world: Some(world) }))),
        None => Err(
            "the cluster is not free: a program has one job at a time, on the thread that made its first \
                     call to `arcwise_mpi`, and before MPI is finalized"
                .to_owned(),
        ),
    }
}

struct Borrowed {
    /// Until it is given back.
    world: Option<World>,
    /// The ranks that had ended before this job, which has yet to be told so.
    unheard: Vec<usize>,
}

impl Borrowed {
    fn communicator(&self) -> &SimpleCommunicator {
        self.world.as_ref().and_then(|world| world.communicator.as_ref()).expect("only dropping takes these")
    }
}

impl Link for Borrowed {
    fn rank(&self) -> usize {
        place().rank
    }

    fn ranks(&self) -> usize {
        place().ranks
    }

    fn send(&mut self, to: usize, message: &[u8]) {
        if self.world.as_ref().is_some_and(|world| !world.ended.contains(&to)) {
            self.communicator().process_at_rank(to as i32).send(message);
        }
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        if let Some(rank) = self.unheard.pop() {
            return Some((rank, Vec::new()));
        }
        // A probe that finds nothing lets MPI take in what has arrived, which only the next probe sees.
        let probe = || self.communicator().any_process().immediate_matched_probe();
        let (message, status) = probe().or_else(probe)?.matched_receive_vec::<u8>();
        let from = status.source_rank() as usize;
        self.world.iter_mut().filter(|_| message.is_empty()).for_each(|world| world.ended.push(from));
        Some((from, message))
    }
}

/// A panic ends all ranks, since another may be in the middle of sending to this one.
impl Drop for Borrowed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.communicator().abort(PANICKED);
        }
        WORLD.set(self.world.take());
    }
}
