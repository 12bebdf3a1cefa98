//! The messages between rank 0 and the other ranks, over all the jobs of a program.
//!
//! A rank's last message to each peer is empty, and is sent when MPI is finalized. The rank then receives until it
//! has each peer's empty message. Messages between two ranks stay in order, so by then every one has been matched,
//! as `MPI_Finalize` requires. No step relies on MPI buffering a send.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use arcwise::search::Link;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::request::StaticScope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AnyCommunicator, CommAttribute, Communicator, Destination, Source};

/// The status of a Rust program that has panicked.
const PANICKED: i32 = 101;

/// How long a rank that has ended sleeps between two looks for messages. A blocking receive would keep its core busy.
const PAUSE: Duration = Duration::from_millis(1);

struct World {
    rank: usize,
    ranks: usize,
    /// A duplicate of the world's communicator, so that the program's own messages never mix with ours.
    /// Duplicating is collective, so it waits for the first job or the end. `None` again after the end.
    communicator: RefCell<Option<SimpleCommunicator>>,
    /// The ranks whose empty message has arrived, in that order.
    ended: RefCell<Vec<usize>>,
    is_borrowed: Cell<bool>,
}

impl World {
    fn connect(&self) {
        self.communicator.borrow_mut().get_or_insert_with(|| SimpleCommunicator::world().duplicate());
    }

    /// The next message that has arrived. An empty one is only noted in `ended`.
    fn poll(&self) -> Option<(usize, Vec<u8>)> {
        let communicator = self.communicator.borrow();
        // A probe that finds nothing lets MPI take in what has arrived, which only the next probe sees.
        let probe = || communicator.as_ref()?.any_process().immediate_matched_probe();
        loop {
            let (message, status) = probe().or_else(probe)?.matched_receive_vec::<u8>();
            let from = status.source_rank() as usize;
            if !message.is_empty() {
                return Some((from, message));
            }
            self.ended.borrow_mut().push(from);
        }
    }

    /// Tells the ranks that could be waiting for this one, and discards what they send until they have ended too.
    fn disconnect(&self) {
        const EMPTY: &[u8] = &[];
        self.connect();
        if let Some(communicator) = &*self.communicator.borrow() {
            let peers = if self.rank == 0 { 1..self.ranks } else { 0..1 };
            let send = |peer| communicator.process_at_rank(peer as i32).immediate_send(StaticScope, EMPTY);
            let sends: Vec<_> = peers.map(send).collect();
            while self.poll().is_some() || self.ended.borrow().len() < sends.len() {
                std::thread::sleep(PAUSE);
            }
            sends.into_iter().for_each(|send| send.wait_without_status());
        }
        self.communicator.take();
    }
}

/// An attribute of `MPI_COMM_SELF`. `MPI_Finalize` deletes those first, while messages can still be sent, whoever
/// calls it (MPI 3.1, section 8.7.1). It is never cloned.
#[derive(Clone)]
struct Attribute(Rc<World>);

impl CommAttribute for Attribute {}

impl Drop for Attribute {
    fn drop(&mut self) {
        self.0.disconnect();
    }
}

/// Called once, while MPI runs on several ranks.
pub fn install() {
    let all = SimpleCommunicator::world();
    let world = World {
        rank: all.rank() as usize,
        ranks: all.size() as usize,
        communicator: RefCell::default(),
        ended: RefCell::default(),
        is_borrowed: Cell::default(),
    };
    SimpleCommunicator::self_comm().set_attr(Attribute(Rc::new(world)));
}

/// The link for one job, unless another job has it. Only the thread that called [`install`] may ask.
pub fn borrow() -> Option<Box<dyn Link>> {
    let world = Rc::clone(&SimpleCommunicator::self_comm().get_attr::<Attribute>()?.0);
    if world.is_borrowed.replace(true) {
        return None;
    }
    world.connect();
    Some(Box::new(Borrowed { world, reported: 0 }))
}

struct Borrowed {
    world: Rc<World>,
    /// How many of the ranks that have ended this job has been told of.
    reported: usize,
}

impl Link for Borrowed {
    fn rank(&self) -> usize {
        self.world.rank
    }

    fn ranks(&self) -> usize {
        self.world.ranks
    }

    fn send(&mut self, to: usize, message: &[u8]) {
        if let Some(communicator) = &*self.world.communicator.borrow()
            && !self.world.ended.borrow().contains(&to)
        {
            communicator.process_at_rank(to as i32).send(message);
        }
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        self.world.poll().or_else(|| {
            let rank = *self.world.ended.borrow().get(self.reported)?;
            self.reported += 1;
            Some((rank, Vec::new()))
        })
    }
}

/// A panic ends all ranks, since another may be in the middle of sending to this one.
impl Drop for Borrowed {
    fn drop(&mut self) {
        if std::thread::panicking()
            && let Some(communicator) = &*self.world.communicator.borrow()
        {
            communicator.abort(PANICKED);
        }
        self.world.is_borrowed.set(false);
    }
}
