//! Which workers search an instance, and how they share time and threads.

mod exact;
mod lineup;
mod shares;
mod threads;
mod turns;

use std::sync::Arc;

#[cfg(feature = "checkpoint")]
pub(super) use self::exact::LEAST_LED_SIZE;
pub(super) use self::exact::OnDemand;
pub(super) use self::threads::Threads;
pub(super) use self::turns::Turns;
use super::footprint::{bytes_of, bytes_to_prepare, size_of};
use super::instance::Instance;
use super::observe::{Notifier, Observer};
use super::options::{Strategy, Technique};
use super::restarts::{Restarting, Restarts};
use super::tree::{Discrepancies, Parts, Stealing, Tree};
use super::worker::Worker;
use crate::model::Builder;
use crate::platform::StopFlag;
use crate::propagation::Mode;

/// A further thread of a portfolio is started only if there is room for so many of its leanest workers.
const WORKERS_PER_THREAD: u64 = 3;

/// A model of fewer variables and declared terms has nothing that could outgrow a default limit on one thread.
const LEAST_SIZED: u64 = 1000;

/// Sets memory aside for a search that has one technique, on as many threads as fit. Tells whether any does.
pub(super) fn reserve_for_one(instance: &mut Instance, stop: &StopFlag) -> bool {
    let expansion = instance.declarations.parts().map(|part| part.expansion()).fold(0, u64::saturating_add);
    let is_small = expansion.saturating_add(instance.variable_count() as u64) < LEAST_SIZED;
    if is_small && instance.settings.threads == 1 && !instance.memory.has_own_limit() {
        return true;
    }
    let technique = if instance.learns { Technique::Learning } else { Technique::Plain };
    let size = expansion.saturating_add(size_of(&instance.problem, stop));
    let bytes = bytes_of(technique, size);
    let fits = instance.memory.reserve(technique.name(), bytes.saturating_add(bytes_to_prepare(expansion)));
    if fits {
        instance.settings.threads = instance.memory.threads_that_fit(instance.settings.threads, bytes);
    }
    fits
}

/// The worker for an instance that is not lowered or presolved, and is so only when an exact worker is to run.
pub(super) fn on_demand(instance: &Arc<Instance>, stop: &StopFlag) -> Box<dyn Worker> {
    let shared = Arc::new(OnDemand::new(instance, stop));
    if instance.settings.threads == 1 {
        return Box::new(Turns::on_demand(instance, 0, &shared));
    }
    let technique =
        if instance.declarations.is_empty() { Technique::Learning } else { Technique::Heuristics };
    let bytes = bytes_of(technique, shared.remaining_size);
    let threads =
        instance.memory.threads_that_fit(instance.settings.threads, bytes.saturating_mul(WORKERS_PER_THREAD));
    let make = move |instance: &Arc<Instance>, thread| -> Option<Box<dyn Worker>> {
        Some(Box::new(Turns::on_demand(instance, thread, &shared)))
    };
    Box::new(Threads::start(instance, threads, Arc::new(make)))
}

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
