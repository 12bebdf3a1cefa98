//! What every rank but the first does: it searches what it is told to, until it is told the result.

use super::frontier::from_plain;
use super::link::{Peers, out_of_step};
use super::messages::{Fault, Hello, Message, Report, Start, Summary};
use super::question::prepare;
use super::rank::Rank;
use crate::model::{Builder, Error};
use crate::platform::StopSignal;
use crate::search::instance::Goal;
use crate::search::options::Options;
use crate::search::run::objectives;

pub(super) fn follow(
    mut peers: Peers,
    hello: Hello,
    builder: &Builder,
    mut options: Options,
    goal: Goal,
) -> Result<Summary, Error> {
    let (threads, mut signal) = (hello.threads, None);
    peers.send(0, &Message::Hello(hello));
    loop {
        match peers.wait().1? {
            Message::End(result) => return result.map_err(Fault::into_error),
            Message::Start(Start { stage, given, hints, first_thread, threads: all_threads }) => {
                // The time limit runs from when all ranks have their models.
                let signal = &*signal.get_or_insert_with(|| options.limits.stop_signal());
                (options.given, options.hints) = (from_plain(&given), from_plain(&hints));
                let cost = objectives(builder, &options, goal).get(stage).map(|objective| objective.cost);
                let prepared = prepare(builder, &options, (cost, goal), signal.flag(), all_threads);
                let numbers = first_thread..first_thread + threads;
                // A presolve that was stopped leaves another instance than that of the other ranks.
                let rank = (!signal.is_raised())
                    .then(|| Rank::start(&prepared, &builder.solution_vars, numbers, peers.ranks()));
                search(&mut peers, rank, signal)?;
            }
            _ => return Err(out_of_step(0)),
        }
    }
}

/// Reports until it is told to stop. Once its own limit has come, it asks for that after one last report.
fn search(peers: &mut Peers, mut rank: Option<Rank>, signal: &StopSignal) -> Result<(), Error> {
    let mut is_cancelled = rank.is_none();
    loop {
        let report = match rank.as_mut().filter(|_| !is_cancelled) {
            Some(rank) => {
                while !rank.wait() && !signal.is_raised() {}
                is_cancelled = signal.is_raised();
                rank.report()
            }
            None => Report { is_cancelled: true, ..Report::default() },
        };
        peers.send(0, &Message::Report(report));
        match peers.wait().1? {
            Message::Reply(reply) => {
                if let Some(rank) = rank.as_mut().filter(|_| !is_cancelled) {
                    rank.apply(reply);
                }
            }
            Message::Stop => {
                peers.send(0, &Message::Stopped(rank.as_mut().map(Rank::finish).unwrap_or_default()));
                return Ok(());
            }
            _ => return Err(out_of_step(0)),
        }
    }
}
