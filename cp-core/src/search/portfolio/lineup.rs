//! The workers of each thread.

use std::sync::Arc;

use crate::search::instance::Instance;
use crate::search::learning::LearningSearch;
use crate::search::neighbourhood::Neighbourhoods;
use crate::search::options::Technique::{self, Cores, Learning, LocalSearch, Plain, Relaxation};
use crate::search::restarts::{Restarting, Restarts};
use crate::search::tree::Tree;
use crate::search::worker::Worker;
use crate::search::workers::{cores, local, relaxation};

/// A worker that is yet to be built.
#[derive(Clone, Copy, Debug)]
pub(super) struct Role {
    pub(super) technique: Technique,
    /// How many of its technique come before it, on any thread.
    pub(super) variant: usize,
}

impl Role {
    /// `None` if the technique does not apply to the instance, or the search is stopped.
    pub(super) fn build(self, instance: &Arc<Instance>) -> Option<Box<dyn Worker>> {
        let seed = instance.settings.seed.wrapping_add(self.variant as u64);
        match self.technique {
            Plain => {
                let restarts = instance.settings.restarts.unwrap_or(Restarts::Never);
                Some(Box::new(Restarting::new(Tree::of(instance, seed)?, restarts, 1)))
            }
            Learning => Some(Box::new(LearningSearch::new(instance, seed)?.restarting(instance))),
            Relaxation => relaxation::worker(instance, self.variant, seed),
            Cores => cores::worker(instance, self.variant, seed),
            LocalSearch => local::worker(instance, self.variant, seed),
            Technique::Neighbourhoods if instance.learns => {
                Some(Box::new(Neighbourhoods::new(LearningSearch::new(instance, seed)?, instance, seed)))
            }
            Technique::Neighbourhoods => {
                Some(Box::new(Neighbourhoods::new(Tree::of(instance, seed)?, instance, seed)))
            }
        }
    }
}

/// The roles of one thread. The first goes first.
pub(super) fn lineup(instance: &Instance, thread: usize) -> Vec<Role> {
    let complete = if instance.learns { Learning } else { Plain };
    let techniques = match instance.settings.forced {
        _ if instance.enumerates() => vec![complete],
        Some(forced) if forced != complete => vec![forced, complete],
        None if instance.learns && instance.is_free() => {
            vec![complete, Relaxation, LocalSearch, Technique::Neighbourhoods, Cores]
        }
        None if instance.has_neighbourhoods() || thread % 2 == 1 => vec![complete, Technique::Neighbourhoods],
        _ => vec![complete],
    };
    techniques.into_iter().map(|technique| Role { technique, variant: thread }).collect()
}
