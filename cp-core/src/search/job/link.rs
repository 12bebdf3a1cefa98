//! How the ranks of a job reach each other.

use std::thread::sleep;
use std::time::Duration;

use super::messages::Message;
use crate::model::{Error, ErrorKind};

/// A rank that waits looks for a message soon at first, and then less often: a reply takes microseconds, and
/// sleeping leaves the core to the search.
const FIRST_WAIT: Duration = Duration::from_micros(50);
pub(super) const LONGEST_WAIT: Duration = Duration::from_millis(1);

/// Carries bytes between rank 0 and each other rank, in the order in which they were sent.
#[doc(hidden)]
pub trait Link {
    /// This one's number, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn ranks(&self) -> usize;

    /// Sends a message that is not empty. It may wait until the other side receives it.
    fn send(&mut self, to: usize, message: &[u8]);

    /// The next message that has arrived, with its sender. An empty one says that the sender's program has ended.
    fn receive(&mut self) -> Option<(usize, Vec<u8>)>;
}

/// The other ranks of a job, if there are any.
#[derive(Default)]
pub(super) struct Peers(pub(super) Option<Box<dyn Link>>);

impl Peers {
    pub(super) fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.rank())
    }

    pub(super) fn ranks(&self) -> usize {
        self.0.as_ref().map_or(1, |link| link.ranks())
    }

    pub(super) fn send(&mut self, to: usize, message: &Message) {
        let bytes = postcard::to_stdvec(message).expect("a message is plain data");
        self.0.iter_mut().for_each(|link| link.send(to, &bytes));
    }

    pub(super) fn poll(&mut self) -> Option<(usize, Result<Message, Error>)> {
        let (from, bytes) = self.0.as_mut()?.receive()?;
        let message = match bytes.is_empty() {
            true => Err(fault(from, "has ended, but every rank must take part in each search to its end")),
            false => postcard::from_bytes(&bytes).map_err(|_| out_of_step(from)),
        };
        Some((from, message))
    }

    /// The next message, which some rank owes.
    pub(super) fn wait(&mut self) -> (usize, Result<Message, Error>) {
        let mut wait = FIRST_WAIT;
        loop {
            if let Some(message) = self.poll() {
                return message;
            }
            sleep(wait);
            wait = LONGEST_WAIT.min(2 * wait);
        }
    }
}

pub(super) fn fault(rank: usize, what: &str) -> Error {
    Error::new(ErrorKind::Cluster, format!("rank {rank} {what}"))
}

pub(super) fn out_of_step(rank: usize) -> Error {
    fault(rank, "has sent a message that makes no sense here; every rank must run the same program")
}
