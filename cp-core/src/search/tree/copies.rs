//! Restoration by copying and recomputation (Schulte, "Comparing trailing and copying for constraint programming", 1999).

use crate::propagation::{Snapshot, Space};
use crate::search::options::Restoration;

pub(super) struct Copies {
    pub(super) restoration: Restoration,
    distance: usize,
    root: Snapshot,
    /// Copies, each with the length of the path to it. Those from `kept` on are spare memory.
    snapshots: Vec<(usize, Snapshot)>,
    kept: usize,
}

impl Copies {
    pub(super) fn new(restoration: Restoration) -> Option<Self> {
        let distance = match restoration {
            Restoration::Trail => return None,
            Restoration::Copy => 1,
            Restoration::Recompute(distance)
            | Restoration::Adaptive(distance)
            | Restoration::Batch(distance) => distance.max(1),
        };
        Some(Self {
            restoration,
            distance: distance as usize,
            root: Snapshot::default(),
            snapshots: Vec::new(),
            kept: 0,
        })
    }

    pub(super) fn keep_root(&mut self, space: &Space) {
        space.copy_to(&mut self.root);
    }

    pub(super) fn back_to_root(&mut self, space: &mut Space) {
        space.copy_from(&self.root);
        self.kept = 0;
    }

    /// Copies a node that is about to branch, if the last copy is far enough behind.
    pub(super) fn consider(&mut self, space: &Space, steps: usize) {
        if self.snapshots[..self.kept].last().is_none_or(|last| steps >= last.0 + self.distance) {
            self.keep(space, steps);
        }
    }

    pub(super) fn keep(&mut self, space: &Space, steps: usize) {
        if self.kept == self.snapshots.len() {
            self.snapshots.push(Default::default());
        }
        self.snapshots[self.kept].0 = steps;
        space.copy_to(&mut self.snapshots[self.kept].1);
        self.kept += 1;
    }

    /// Loads the last copy within `steps` of the root, and returns how far from the root it is.
    pub(super) fn load(&mut self, space: &mut Space, steps: usize) -> usize {
        self.kept = self.snapshots[..self.kept].partition_point(|snapshot| snapshot.0 <= steps);
        let (from, snapshot) = &self.snapshots[self.kept - 1];
        space.copy_from(snapshot);
        *from
    }
}
