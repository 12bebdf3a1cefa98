//! Restoration by copying and recomputation (Schulte, "Comparing trailing and copying for constraint programming", 1999).

use super::path::Decision;
use super::{Stage, Tree};
use crate::propagation::{Fixpoint, Snapshot, Space};
use crate::search::options::Restoration;

pub(super) struct Copies {
    restoration: Restoration,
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

    fn keep(&mut self, space: &Space, steps: usize) {
        if self.kept == self.snapshots.len() {
            self.snapshots.push(Default::default());
        }
        self.snapshots[self.kept].0 = steps;
        space.copy_to(&mut self.snapshots[self.kept].1);
        self.kept += 1;
    }

    /// Loads the last copy within `steps` of the root, and returns how far from the root it is.
    fn load(&mut self, space: &mut Space, steps: usize) -> usize {
        self.kept = self.snapshots[..self.kept].partition_point(|snapshot| snapshot.0 <= steps);
        let (from, snapshot) = &self.snapshots[self.kept - 1];
        space.copy_from(snapshot);
        *from
    }
}

impl Tree<'_> {
    /// Rebuilds the node at which the last step branched. Tells whether it still stands.
    #[inline(never)]
    pub(super) fn recompute(&mut self) -> Result<bool, Stage> {
        let (target, Some(copies)) = (self.path.len() - 1, &mut self.copies) else { return Ok(true) };
        let (from, restoration) = (copies.load(&mut self.space, target), copies.restoration);
        self.nogoods.enter(from + 1);
        let closures_after = self.path[from..].iter().filter(|step| step.next.is_custom()).count();
        let mut closure_steps = self.alternatives.len() - closures_after;
        // An observer has seen these nodes already.
        let notifier = self.notifier.take();
        let mut fixpoint = Fixpoint::Reached;
        for position in from..target {
            let step = self.path[position];
            let holds = match self.decision(&step, closure_steps) {
                Decision::Atom(atom) => self.space.decide(atom).is_ok(),
                Decision::Constraint(_) => true,
            };
            closure_steps += usize::from(step.next.is_custom());
            if !holds || !self.impose_bound(step.best_cost) {
                fixpoint = Fixpoint::Failed;
            } else if position + 1 == target || !matches!(restoration, Restoration::Batch(_)) {
                fixpoint = self.settle(position + 1);
            }
            if fixpoint != Fixpoint::Reached {
                break;
            }
            if let (Restoration::Adaptive(_), Some(copies)) = (restoration, &mut self.copies)
                && position + 1 == from.midpoint(target)
            {
                copies.keep(&self.space, position + 1);
            }
        }
        self.notifier = notifier;
        if fixpoint == Fixpoint::Interrupted {
            Err(Stage::Interrupted)
        } else {
            Ok(fixpoint == Fixpoint::Reached)
        }
    }
}
