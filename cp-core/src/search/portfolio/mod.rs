//! Which workers search an instance, and how they share time and threads.

mod lineup;
mod shares;
mod threads;
mod turns;

use std::sync::Arc;

pub(super) use self::threads::Threads;
pub(super) use self::turns::Turns;
use super::instance::Instance;
use super::observe::{Notifier, Observer};
use super::options::Strategy;
use super::restarts::{Restarting, Restarts};
use super::tree::{Discrepancies, Parts, Stealing, Tree};
use super::worker::Worker;
use crate::model::Builder;
use crate::propagation::Mode;

/// The worker that stands for all that search the instance.
pub(super) fn assemble(instance: &Arc<Instance>) -> Box<dyn Worker> {
    let (threads, seed) = (instance.settings.threads, instance.settings.seed);
    if threads > 1 && instance.is_one_tree() {
        let parts = Arc::new(Parts::new(threads));
        let share = move |instance: &Arc<Instance>, _| -> Option<Box<dyn Worker>> {
            Some(Box::new(Stealing::new(Tree::of(instance, seed)?, Arc::clone(&parts))))
        };
        return Box::new(Threads::start(instance, threads, Arc::new(share)));
    }
    if threads > 1 {
        return Box::new(Threads::start(
            instance,
            threads,
            Arc::new(|instance, thread| Some(for_thread(instance, thread))),
        ));
    }
    if !instance.learns
        && !instance.has_neighbourhoods()
        && let Some(tree) = Tree::of(instance, seed)
    {
        return plain(instance, tree);
    }
    for_thread(instance, 0)
}

fn for_thread(instance: &Arc<Instance>, thread: usize) -> Box<dyn Worker> {
    Box::new(Turns::of_thread(instance, thread))
}

/// Plain search that tells an observer what it does. Rounds of neighbourhood search run beside it, unobserved.
pub(super) fn observed<'a>(
    instance: &Arc<Instance>,
    builder: &Builder,
    observer: &'a mut dyn Observer,
) -> Box<dyn Worker + 'a> {
    let leader = instance.compile(Mode::Observed).map(|mut space| {
        let notifier = Notifier::new(builder, observer, &mut space);
        plain(instance, Tree::new(space, instance, instance.settings.seed, Some(notifier)))
    });
    Box::new(Turns::of_thread(instance, 0).with_leader(leader))
}

fn plain<'a>(instance: &Instance, tree: Tree<'a>) -> Box<dyn Worker + 'a> {
    match (&instance.settings.strategy, instance.settings.restarts) {
        (&Strategy::Discrepancies(limit), _) => Box::new(Discrepancies::new(tree, limit)),
        (_, None | Some(Restarts::Never)) => Box::new(tree),
        (_, Some(restarts)) => Box::new(Restarting::new(tree, restarts, 1)),
    }
}
