//! The memory that one call may take, and what was left out for lack of it.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use arcwise_base::memory::{address_space_left, physical_left, resident};

use crate::model::{Error, ErrorKind};
use crate::platform::lock;

/// Up to this many bytes, the system is not asked what it has: that would take longer than a small search.
const ALWAYS_AVAILABLE: u64 = 16 << 20;

/// By default a search plans for these shares of what is left. A growing list holds its old and its new place for a
/// moment and maps more than it fills, so address space needs the wider margin.
const PHYSICAL_SHARE: f64 = 0.8;
const ADDRESS_SHARE: f64 = 0.5;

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

/// Shared by all threads of a search.
#[derive(Default)]
pub(crate) struct Memory {
    /// The caller's limit.
    asked: Option<u64>,
    /// The limit in force, and the process's resident bytes when it was set.
    limit: OnceLock<(u64, Option<u64>)>,
    reserved: AtomicU64,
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

    fn limit(&self) -> (u64, Option<u64>) {
        *self.limit.get_or_init(|| {
            let share = |bytes: Option<u64>, share: f64| {
                bytes.map_or(u64::MAX, |bytes| (bytes as f64 * share) as u64)
            };
            // More than the address space would abort the process, whatever the caller asks for.
            let physical = self.asked.unwrap_or_else(|| share(physical_left(), PHYSICAL_SHARE));
            (physical.min(share(address_space_left(), ADDRESS_SHARE)), resident())
        })
    }

    /// Sets so many bytes aside for a worker, or notes that it is left out.
    pub(super) fn reserve(&self, worker: &'static str, bytes: u64) -> bool {
        let fits =
            |total: &u64| self.asked.is_none() && *total <= ALWAYS_AVAILABLE || *total <= self.limit().0;
        let add = |reserved: u64| Some(reserved.saturating_add(bytes)).filter(fits);
        let is_reserved = self.reserved.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_ok();
        if !is_reserved {
            self.leave_out(worker, bytes);
        }
        is_reserved
    }

    pub(super) fn release(&self, bytes: u64) {
        self.reserved.fetch_sub(bytes, Ordering::Relaxed);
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
            .filter(|&grown| grown > limit.max(self.tolerated.load(Ordering::Relaxed)))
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
            Bytes(self.limit().0)
        );
        Some(Error::new(ErrorKind::Memory, message))
    }
}
