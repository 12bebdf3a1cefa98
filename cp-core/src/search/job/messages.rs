//! What the ranks of a job tell each other. Rank 0 coordinates; the others talk only to it.
//!
//! A rank says `Hello`. For each objective it gets `Start`, and then sends one `Report` at a time and waits for the
//! answer: a `Reply`, or `Stop`, to which it says `Stopped`. At last it gets `End`. So no message is ever unasked
//! for, and a slow coordinator holds the others back rather than piling their messages up.

use serde::{Deserialize, Serialize};

use super::frontier::{Frontier, Part, PlainAtom, from_plain, to_plain};
use super::question::Question;
use crate::learning::SharedClause;
use crate::model::{Error, ErrorKind};
use crate::search::outcome::{Stats, Status};

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    Hello(Hello),
    Start(Start),
    Report(Report),
    Reply(Reply),
    Stop,
    Stopped(Work),
    End(Result<Summary, Fault>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Hello {
    pub(super) question: Question,
    /// A digest of the release and of the settings that shape an instance, which ranks must share to share clauses.
    pub(super) settings: u64,
    pub(super) threads: usize,
}

/// What a rank needs to make the same instance as the coordinator.
#[derive(Serialize, Deserialize)]
pub(super) struct Start {
    /// The position of the objective.
    pub(super) stage: usize,
    pub(super) given: Vec<PlainAtom>,
    pub(super) hints: Vec<PlainAtom>,
    /// The number of the rank's first thread among those of all ranks, and how many those are.
    pub(super) first_thread: usize,
    pub(super) threads: usize,
}

/// What a rank has done since its last report. Whatever in it rests on a solution of the rank comes with that solution.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Report {
    pub(super) work: Work,
    /// Whether its time limit or its token has stopped it.
    pub(super) is_cancelled: bool,
    /// Why it has no worker left, which stops it too.
    pub(super) fault: Option<Fault>,
    /// Its best new solution, by variable of the instance.
    pub(super) best: Option<Vec<i64>>,
    pub(super) least_cost: Option<i64>,
    pub(super) clauses: Vec<Clause>,
    /// Whether it has proved that there is no better solution, and which assumptions that rests on.
    pub(super) is_proved: bool,
    pub(super) core: Option<Vec<usize>>,
    /// In an enumeration: the number of new solutions, and the solutions unless they are only counted.
    pub(super) count: u64,
    pub(super) solutions: Vec<Vec<i64>>,
    /// All that its busy threads have left after those solutions, and the parts that they have given up.
    pub(super) held: Vec<Frontier>,
    pub(super) spare: Vec<Part>,
    pub(super) idle_threads: usize,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Reply {
    /// A better solution than the rank knows.
    pub(super) best: Option<Vec<i64>>,
    pub(super) least_cost: Option<i64>,
    pub(super) clauses: Vec<Clause>,
    /// At most one for each idle thread.
    pub(super) parts: Vec<Part>,
    /// How many threads are idle for want of a part, on all ranks.
    pub(super) shortage: usize,
}

/// The atoms and the glue.
#[derive(Serialize, Deserialize)]
pub(super) struct Clause(Vec<PlainAtom>, u32);

impl From<&SharedClause> for Clause {
    fn from(clause: &SharedClause) -> Self {
        Self(to_plain(&clause.atoms), clause.glue)
    }
}

impl From<&Clause> for SharedClause {
    fn from(clause: &Clause) -> Self {
        Self { atoms: from_plain(&clause.0).into(), glue: clause.1 }
    }
}

/// The counts of [`Stats`], apart from solutions.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Work([u64; 7]);

impl Work {
    pub(super) fn of(stats: Stats) -> Self {
        let Stats { nodes, failures, restarts, learned, propagations, regrowths, peak_depth, .. } = stats;
        Self([nodes, failures, restarts, learned, propagations, regrowths, peak_depth])
    }

    pub(super) fn stats(self) -> Stats {
        let [nodes, failures, restarts, learned, propagations, regrowths, peak_depth] = self.0;
        Stats { nodes, failures, restarts, learned, propagations, regrowths, peak_depth, ..Stats::default() }
    }
}

/// The result of a job, which every rank gets.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Summary {
    pub(super) status: Status,
    pub(super) is_complete: bool,
    pub(super) objective: Option<i64>,
    pub(super) bound: Option<i64>,
    pub(super) core: Vec<usize>,
    /// For `solve`, the solution, by variable of the model.
    pub(super) values: Option<Vec<i64>>,
    pub(super) solutions: u64,
    pub(super) work: Work,
}

/// An error on its way to another rank.
#[derive(Serialize, Deserialize)]
pub(super) struct Fault {
    kind: usize,
    text: String,
}

const KINDS: [ErrorKind; 5] = [
    ErrorKind::Cluster,
    ErrorKind::Checkpoint,
    ErrorKind::Invalid,
    ErrorKind::WrongSolution,
    ErrorKind::Memory,
];

impl Fault {
    pub(super) fn of(error: &Error) -> Self {
        let kind = KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0);
        Self { kind, text: error.to_string() }
    }

    pub(super) fn into_error(self) -> Error {
        Error::new(KINDS[self.kind % KINDS.len()], self.text)
    }
}
