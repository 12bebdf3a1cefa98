//! What rank 0 keeps over all the objectives of a job: the other ranks, the progress and its checkpoint.

use std::path::PathBuf;
use std::time::Duration;

use super::checkpoint::{Checkpoint, Replay};
use super::link::{Peers, fault, out_of_step};
use super::messages::{Fault, Hello, Message, Summary};
use super::progress::Progress;
use crate::model::{Error, ErrorKind};

pub(super) struct Team {
    pub(super) peers: Peers,
    /// By rank, its threads; none once it has ended or cannot be understood.
    pub(super) threads: Vec<usize>,
    pub(super) progress: Progress,
    /// Whether the last objective has ended with a proof.
    pub(super) is_stage_proved: bool,
    pub(super) checkpoint: Option<Checkpoint>,
    /// The solutions that earlier runs have listed, until they have been handed over again.
    pub(super) replay: Option<Replay>,
    /// How many of the next solutions of an enumeration the caller does not want to see.
    pub(super) to_skip: u64,
    /// The first fault, which ends the job.
    pub(super) error: Option<Error>,
}

impl Team {
    /// Waits for every other rank, and opens the checkpoint. After an error, all that is left to do is to [`end`](Self::end).
    pub(super) fn gather(
        peers: Peers,
        own: &Hello,
        checkpoint: Option<(PathBuf, Duration)>,
        fits: &dyn Fn(&Progress) -> bool,
    ) -> Self {
        let (ranks, progress) = (peers.ranks(), Progress::new(0, None));
        let threads = vec![own.threads; ranks];
        let mut team = Self {
            peers,
            threads,
            progress,
            is_stage_proved: false,
            checkpoint: None,
            replay: None,
            to_skip: 0,
            error: None,
        };
        let mut faults: Vec<Option<Error>> = vec![None; ranks];
        faults[0] = check(0, own, own).err();
        let (mut is_heard, mut unheard) = (vec![false; ranks], ranks - 1);
        while unheard > 0 {
            let (rank, message) = team.peers.wait();
            unheard -= usize::from(!std::mem::replace(&mut is_heard[rank], true));
            (team.threads[rank], faults[rank]) = match message {
                Ok(Message::Hello(hello)) => (hello.threads, check(rank, &hello, own).err()),
                other => (0, Some(other.err().unwrap_or_else(|| out_of_step(rank)))),
            };
        }
        team.error = faults.into_iter().flatten().next();
        if let (Some((path, interval)), None) = (checkpoint, &team.error) {
            match Checkpoint::open(&path, interval, own.question, fits) {
                Ok((checkpoint, progress, replay)) => {
                    (team.checkpoint, team.progress, team.replay) = (Some(checkpoint), progress, replay);
                }
                Err(error) => team.error = Some(error),
            }
        }
        team
    }

    /// The other ranks that are still there.
    pub(super) fn followers(&self) -> Vec<usize> {
        (1..self.threads.len()).filter(|&rank| self.threads[rank] > 0).collect()
    }

    pub(super) fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    /// Tells every other rank the result.
    pub(super) fn end(&mut self, result: &Result<Summary, Error>) {
        let message = Message::End(result.as_ref().cloned().map_err(Fault::of));
        self.followers().into_iter().for_each(|rank| self.peers.send(rank, &message));
        // The link and the lock on the checkpoint are free for the next job.
        (self.peers, self.checkpoint) = Default::default();
    }
}

fn check(rank: usize, hello: &Hello, first: &Hello) -> Result<(), Error> {
    if let Some(obstacle) = hello.question.obstacle() {
        return Err(Error::new(ErrorKind::Invalid, obstacle));
    }
    let settings = "another release, search settings, phases or order of constraints";
    match hello
        .question
        .difference(&first.question)
        .or((hello.settings != first.settings).then_some(settings))
    {
        Some(difference) => Err(fault(rank, &format!("differs from rank 0: it has {difference}"))),
        None => Ok(()),
    }
}
