//! All that the search asks of the operating system: a clock and threads.
//!
//! A target without them, such as wasm32, needs another version of this file and of no other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

pub(super) use std::thread::{JoinHandle, sleep, spawn};

/// Locks data that a panic cannot leave half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn core_count() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Measures wall-clock time, for reports only: no choice of the search depends on it.
#[derive(Clone, Copy)]
pub(super) struct Stopwatch(Instant);

impl Stopwatch {
    pub(super) fn start() -> Self {
        Self(Instant::now())
    }

    pub(super) fn elapsed(self) -> Duration {
        self.0.elapsed()
    }
}

/// The flag that ends a search, with the timer that raises it at the time limit.
///
/// The timer is a thread that ends when this is dropped, so that propagation only has a flag to read.
pub(super) struct StopSignal {
    flag: Arc<AtomicBool>,
    _timer: Option<mpsc::Sender<()>>,
}

impl StopSignal {
    pub(super) fn new(flag: Arc<AtomicBool>, time_limit: Option<Duration>) -> Self {
        let timer = time_limit.map(|limit| {
            let ((alive, dropped), flag) = (mpsc::channel(), Arc::clone(&flag));
            flag.fetch_or(limit.is_zero(), Ordering::Relaxed);
            spawn(move || {
                if dropped.recv_timeout(limit) == Err(mpsc::RecvTimeoutError::Timeout) {
                    flag.store(true, Ordering::Relaxed);
                }
            });
            alive
        });
        Self { flag, _timer: timer }
    }

    pub(super) fn flag(&self) -> &Arc<AtomicBool> {
        &self.flag
    }

    /// Asked between turns. Where there are no threads, this is the place to read the clock.
    pub(super) fn is_raised(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }
}
