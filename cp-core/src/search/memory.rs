//! The memory that one call may take, and what was left out for lack of it.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use arcwise_base::memory::{address_space_left, physical_left, resident};

use crate::model::{Error, ErrorKind};
use crate::platform::lock;

/// Up to this many bytes on one thread, the system is not asked what it has: that would take longer than a small search.
const ALWAYS_AVAILABLE: u64 = 16 << 20;

/// The share of what the process may still have that a search plans for. The rest is a margin for wrong estimates.
const PLANNED_SHARE: f64 = 0.8;

/// A worker maps more address space than it fills: so many times as much, since lists grow by doubling, and the
/// reserves of its trails.
const MAPPED_PER_FILLED: u64 = 2;
const WORKER_MAPS: u64 = 32 << 20;

/// A thread maps a stack of 2 MiB, and the GNU allocator gives it an arena of 64 MiB.
const THREAD_MAPS: u64 = 66 << 20;

/// A part of the search that did not run, or was ended early, because of the [limit on
/// memory](super::Search::memory_limit).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// What it is, in words for a person, such as "the linear relaxation".
    pub worker: &'static str,
    /// How many of that kind, on all threads.
    pub count: usize,
    /// About how many bytes each would have needed.
    pub bytes: u64,
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, which needs about {}", self.worker, Bytes(self.bytes))?;
        if self.count > 1 { write!(f, " ({} times)", self.count) } else { Ok(()) }
    }
}

struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes @ ..0x10_0000 => write!(f, "{bytes} bytes"),
            bytes => write!(f, "{} MiB", bytes >> 20),
        }
    }
}

/// Bytes of physical memory, and of address space.
#[derive(Clone, Copy, Default)]
struct Amount {
    filled: u64,
    mapped: u64,
}

impl Amount {
    fn of_worker(filled: u64) -> Self {
        let mapped = if filled == 0 {
            0
        } else {
            filled.saturating_mul(MAPPED_PER_FILLED).saturating_add(WORKER_MAPS)
        };
        Self { filled, mapped }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            filled: self.filled.saturating_add(other.filled),
            mapped: self.mapped.saturating_add(other.mapped),
        }
    }

    fn is_within(self, limit: Self) -> bool {
        self.filled <= limit.filled && self.mapped <= limit.mapped
    }
}

/// Shared by all threads of a search.
#[derive(Default)]
pub(crate) struct Memory {
    /// The caller's limit.
    asked: Option<u64>,
    /// The limit in force, and the process's resident bytes when it was set.
    limit: OnceLock<(Amount, Option<u64>)>,
    reserved: Mutex<Amount>,
    /// The growth at which a worker was last ended. The allocator may keep what that freed, for the others to use.
    tolerated: AtomicU64,
    left_out: Mutex<Vec<LeftOut>>,
}

impl Memory {
    pub(super) fn new(asked: Option<u64>) -> Self {
        Self { asked, ..Self::default() }
    }

    /// The same limit with nothing reserved, for a search that follows this one.
    pub(super) fn fresh(&self) -> Self {
        Self { asked: self.asked, limit: self.limit.clone(), ..Self::default() }
    }

    pub(super) fn has_own_limit(&self) -> bool {
        self.asked.is_some()
    }

    fn limit(&self) -> (Amount, Option<u64>) {
        *self.limit.get_or_init(|| {
            let planned =
                |bytes: Option<u64>| bytes.map_or(u64::MAX, |bytes| (bytes as f64 * PLANNED_SHARE) as u64);
            // More than the address space would abort the process, whatever the caller asks for.
            let (filled, mapped) =
                (self.asked.unwrap_or_else(|| planned(physical_left())), planned(address_space_left()));
            (Amount { filled: filled.min(mapped / MAPPED_PER_FILLED), mapped }, resident())
        })
    }

    /// Sets so many bytes aside for a worker, or notes that it is left out.
    pub(super) fn reserve(&self, worker: &'static str, bytes: u64) -> bool {
        let mut reserved = lock(&self.reserved);
        let total = reserved.plus(Amount::of_worker(bytes));
        let is_certain =
            self.asked.is_none() && self.limit.get().is_none() && total.filled <= ALWAYS_AVAILABLE;
        let fits = is_certain || total.is_within(self.limit().0);
        if fits {
            *reserved = total;
        } else {
            self.leave_out(worker, bytes);
        }
        fits
    }

    pub(super) fn release(&self, bytes: u64) {
        let (mut reserved, freed) = (lock(&self.reserved), Amount::of_worker(bytes));
        *reserved = Amount { filled: reserved.filled - freed.filled, mapped: reserved.mapped - freed.mapped };
    }

    /// How many of the `wanted` threads there is room for, if the workers of each take so many bytes. There is always
    /// one. Only the threads themselves are reserved.
    pub(super) fn threads_that_fit(&self, wanted: usize, bytes: u64) -> usize {
        let (thread, mut reserved) = (Amount { filled: 0, mapped: THREAD_MAPS }, lock(&self.reserved));
        let mut planned = if reserved.filled == 0 { Amount::of_worker(bytes) } else { *reserved };
        let mut fits = |_: &usize| {
            planned = planned.plus(thread).plus(Amount::of_worker(bytes));
            let fits = planned.is_within(self.limit().0);
            if fits {
                *reserved = reserved.plus(thread);
            } else {
                self.leave_out("a further thread", bytes);
            }
            fits
        };
        1 + (1..wanted).filter(|thread| fits(thread)).count()
    }

    pub(super) fn leave_out(&self, worker: &'static str, bytes: u64) {
        let mut left_out = lock(&self.left_out);
        match left_out.iter_mut().find(|entry| entry.worker == worker) {
            Some(entry) => entry.count += 1,
            None => left_out.push(LeftOut { worker, count: 1, bytes }),
        }
    }

    /// The bytes by which the process has grown, if that is beyond the limit. Estimates do not foresee learned clauses
    /// and cuts.
    pub(super) fn overrun(&self) -> Option<u64> {
        let (limit, at_start) = self.limit();
        Some(resident()?.saturating_sub(at_start?))
            .filter(|&grown| grown > limit.filled.max(self.tolerated.load(Ordering::Relaxed)))
    }

    /// Notes that a worker has been ended for an overrun, so that only further growth is another.
    pub(super) fn note_relief(&self) {
        self.tolerated.fetch_max(self.overrun().map_or(0, |grown| grown + grown / 32), Ordering::Relaxed);
    }

    pub(super) fn left_out(&self) -> Vec<LeftOut> {
        lock(&self.left_out).clone()
    }

    /// The error of a search that had to end without an answer, if that was for lack of memory.
    pub(super) fn error(&self) -> Option<Error> {
        let least = self.left_out().into_iter().min_by_key(|entry| entry.bytes)?;
        let message = format!(
            "the model cannot be searched within the limit on memory of {}: there is no room for {least}",
            Bytes(self.limit().0.filled)
        );
        Some(Error::new(ErrorKind::Memory, message))
    }
}
