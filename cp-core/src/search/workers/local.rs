//! Local search as a worker.

use std::sync::Arc;

use crate::search::instance::Instance;
use crate::search::worker::Worker;

/// The worker, if the technique applies. `variant` counts those of its kind before it, on any thread.
pub(in crate::search) fn worker(
    _instance: &Arc<Instance>,
    _variant: usize,
    _seed: u64,
) -> Option<Box<dyn Worker>> {
    None
}
