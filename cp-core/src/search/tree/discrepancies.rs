//! Limited discrepancy search (Harvey and Ginsberg, "Limited discrepancy search", 1995).

use super::state::Tree;
use crate::search::outcome::Stats;
use crate::search::worker::{Pause, Turn, Worker, forward_reports};

/// Searches the paths with no discrepancy, then those with at most one, and so on up to a limit.
pub(in crate::search) struct Discrepancies<'a> {
    tree: Tree<'a>,
    limit: u32,
}

impl<'a> Discrepancies<'a> {
    pub(in crate::search) fn new(mut tree: Tree<'a>, limit: u32) -> Self {
        tree.discrepancy_limit = 0;
        Self { tree, limit }
    }
}

impl Worker for Discrepancies<'_> {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        loop {
            let pause = self.tree.resume(turn, stats);
            if pause != Pause::Exhausted || !self.tree.was_cut {
                return pause;
            }
            if self.tree.discrepancy_limit == self.limit {
                return Pause::Stopped;
            }
            stats.restarts += 1;
            self.tree.discrepancy_limit += 1;
            self.tree.restart(Vec::new());
        }
    }

    forward_reports!(tree);
}
