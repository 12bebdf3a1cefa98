//! What the library asks of the system, apart from its memory: a clock and threads. WebAssembly has JavaScript's clock, and no threads.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
use std::time::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
use web_time::Instant;

pub const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Without threads, a stop flag reads the clock once in so many looks. A call into JavaScript takes about as long
/// as two steps of propagation, and the slowest loops look about once a millisecond.
const LOOKS_PER_READING: u32 = 64;

/// Locks data that a panic cannot leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn core_count() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// The work is boxed so that starting a thread is compiled once.
pub fn spawn(work: Box<dyn FnOnce() + Send>) -> JoinHandle<()> {
    thread::spawn(work)
}

/// Measures wall-clock time, for limits and reports only: no choice of the search depends on it.
#[derive(Clone, Copy, Debug)]
pub struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    pub fn elapsed(self) -> Duration {
        self.0.elapsed()
    }
}

/// Tells whatever can take long that the search is to end. Once raised it stays so.
#[derive(Debug, Default)]
pub struct StopFlag {
    is_raised: AtomicBool,
    /// The time limit, where there is no thread to raise the flag at it.
    deadline: OnceLock<(Stopwatch, Duration)>,
    looks: AtomicU32,
}

impl StopFlag {
    pub fn raise(&self) {
        self.is_raised.store(true, Ordering::Relaxed);
    }

    /// Cheap enough for each step of propagation.
    #[inline(always)]
    pub fn is_raised(&self) -> bool {
        if !HAS_THREADS && self.looks.fetch_add(1, Ordering::Relaxed).is_multiple_of(LOOKS_PER_READING) {
            self.read_clock();
        }
        self.is_raised.load(Ordering::Relaxed)
    }

    #[cold]
    fn read_clock(&self) {
        if self.deadline.get().is_some_and(|(started, limit)| started.elapsed() >= *limit) {
            self.raise();
        }
    }
}

/// The flag that ends a search, with the timer that raises it at the time limit.
///
/// The timer is a thread that ends when this is dropped, so that propagation only has a flag to read.
pub struct StopSignal {
    flag: Arc<StopFlag>,
    timer: Option<JoinHandle<()>>,
}

impl StopSignal {
    pub fn new(flag: Arc<StopFlag>, time_limit: Option<Duration>) -> Self {
        let mut timer = None;
        match time_limit {
            None => {}
            Some(Duration::ZERO) => flag.raise(),
            Some(limit) if HAS_THREADS => {
                let (started, flag) = (Stopwatch::start(), Arc::clone(&flag));
                timer = Some(spawn(Box::new(move || {
                    while !flag.is_raised() && started.elapsed() < limit {
                        thread::park_timeout(limit.saturating_sub(started.elapsed()));
                    }
                    flag.raise();
                })));
            }
            Some(limit) => _ = flag.deadline.set((Stopwatch::start(), limit)),
        }
        Self { flag, timer }
    }

    pub fn flag(&self) -> &Arc<StopFlag> {
        &self.flag
    }

    /// Asked between turns, where reading the clock each time costs little.
    pub fn is_raised(&self) -> bool {
        if !HAS_THREADS {
            self.flag.read_clock();
        }
        self.flag.is_raised()
    }
}

impl Drop for StopSignal {
    fn drop(&mut self) {
        if let Some(timer) = &self.timer {
            self.flag.raise();
            timer.thread().unpark();
        }
    }
}
