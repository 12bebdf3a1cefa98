//! Checkpoints, and clusters whose ranks are threads. The package `arcwise-mpi` tests real ones.

mod checkpoints;
mod cluster;
#[cfg(unix)]
mod paths;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod processes;
mod random;
mod structures;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use arcwise::search::Link;

const OFTEN: Duration = Duration::ZERO;

type Letter = (usize, Vec<u8>);

/// One rank's end of some channels.
struct Channels {
    rank: usize,
    senders: Vec<Sender<Letter>>,
    inbox: Receiver<Letter>,
    /// After so many more messages, the rank ends as if its program had.
    lifetime: usize,
}

impl Link for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.senders.len()
    }

    fn send(&mut self, to: usize, message: &[u8]) {
        self.lifetime = self.lifetime.saturating_sub(1);
        // A rank that has the result listens no more.
        drop(self.senders[to].send((self.rank, message.to_vec())));
    }

    fn receive(&mut self) -> Option<Letter> {
        if self.lifetime == 0 {
            self.send(0, &[]);
            return Some((0, Vec::new()));
        }
        self.inbox.try_recv().ok()
    }
}

type Connection = Result<Option<Box<dyn Link>>, String>;

/// Runs a program on each of so many ranks, and returns their results. The last rank ends after `lifetime` messages.
fn on_failing_ranks<T: Send>(
    ranks: usize,
    lifetime: usize,
    program: impl Fn(usize, Connection) -> T + Sync,
) -> Vec<T> {
    let (senders, inboxes): (Vec<_>, Vec<_>) = (0..ranks).map(|_| channel()).unzip();
    std::thread::scope(|scope| {
        let start = |(rank, inbox)| {
            let lifetime = if rank + 1 == ranks { lifetime } else { usize::MAX };
            let (link, program) = (Channels { rank, senders: senders.clone(), inbox, lifetime }, &program);
            scope.spawn(move || program(rank, Ok(Some(Box::new(link)))))
        };
        let threads: Vec<_> = inboxes.into_iter().enumerate().map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn on_ranks<T: Send>(ranks: usize, program: impl Fn(usize, Connection) -> T + Sync) -> Vec<T> {
    on_failing_ranks(ranks, usize::MAX, program)
}
