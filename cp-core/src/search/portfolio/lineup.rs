//! The workers of each thread, and the weights that they have before they earn any.

use std::sync::Arc;

use crate::search::instance::Instance;
use crate::search::learning::LearningSearch;
use crate::search::neighbourhood;
use crate::search::options::Technique::{
    self, Cores, Heuristics, Learning, LocalSearch, Neighbourhoods, Plain, Relaxation,
};
use crate::search::restarts::{Restarting, Restarts};
use crate::search::tree::{Estimating, Tree};
use crate::search::worker::Worker;
use crate::search::workers;

/// Techniques with their base weights. The first leads the thread, and one is always a complete search.
type Mix = &'static [(Technique, f64)];

/// The only thread. Learning closes the most models, so where nothing earns it keeps about two thirds of the time.
/// Neighbourhoods find the most improvements, but seldom early enough to earn by them alone.
/// Cores need some tenths of a second before their bound first moves.
const ALONE: Mix = &[
    (Learning, 1.0),
    (Relaxation, 0.06),
    (Heuristics, 0.05),
    (LocalSearch, 0.05),
    (Neighbourhoods, 0.2),
    (Cores, 0.15),
    (Plain, 0.07),
];

/// The first two of several threads divide the same techniques between them.
const FIRST: Mix = &[(Learning, 1.0), (Cores, 0.25), (Neighbourhoods, 0.05)];
const SECOND: Mix = &[
    (Relaxation, 0.3),
    (Heuristics, 0.15),
    (LocalSearch, 0.15),
    (Neighbourhoods, 0.5),
    (Learning, 0.3),
    (Plain, 0.07),
];

/// The leaders of further threads, in a cycle. About half prove and half improve, since neighbourhoods and local
/// search gain in proportion to their threads, and proofs only by diversity.
const FURTHER: [Technique; 10] = [
    Neighbourhoods,
    Relaxation,
    Learning,
    LocalSearch,
    Cores,
    Neighbourhoods,
    Learning,
    Relaxation,
    Neighbourhoods,
    Plain,
];

/// The weight of a complete search that is only there for when its thread's leader waits or does not apply.
const STANDBY: f64 = 0.01;

/// The weight of the heuristics on a large model. With their advantage of up to 30, they leave a seventh of the time to
/// exact workers; without one, they keep about as much themselves.
const LEADING: f64 = 0.3;

/// The weight of neighbourhoods that the caller has asked for: a fifth of the time is left for the proof.
const ASKED_FOR: f64 = 4.0;

/// When learned clauses are useless, learning gives up this part of its weight, and plain search gets so many times
/// its own on top. Under a model's phases, plain search then has seven eighths of the time.
const LEARNING_GIVES: f64 = 0.6;
const PLAIN_TAKES: f64 = 8.0;

/// A worker that is yet to be built.
#[derive(Clone, Copy, Debug)]
pub(super) struct Role {
    pub(super) technique: Technique,
    /// How many of its technique are on earlier threads.
    variant: usize,
    pub(super) weight: f64,
    /// Its extra weight at the start.
    pub(super) trial: f64,
}

impl Role {
    /// `None` if the technique does not apply to the instance, or the search is stopped.
    pub(super) fn build(self, instance: &Arc<Instance>) -> Option<Box<dyn Worker>> {
        let seed = instance.settings.seed.wrapping_add(self.variant as u64);
        match self.technique {
            Plain => {
                // Without phases, or for a second time, one tree would repeat what learning does better.
                if instance.learns && (instance.model_phases == 0 || self.variant > 0) {
                    return None;
                }
                let tree = Tree::of(instance, seed)?;
                Some(match instance.settings.restarts {
                    None | Some(Restarts::Never) => Box::new(Estimating::new(tree)),
                    Some(restarts) => Box::new(Restarting::new(tree, restarts, 1)),
                })
            }
            Learning => Some(Box::new(LearningSearch::new(instance, seed)?.varied(instance, self.variant))),
            #[cfg(feature = "relaxation")]
            Relaxation => workers::relaxation::worker(instance, self.variant, seed),
            Cores => workers::cores::worker(instance, self.variant, seed),
            #[cfg(feature = "local-search")]
            LocalSearch => workers::local::general(instance, seed),
            #[cfg(feature = "local-search")]
            Heuristics => workers::local::heuristics(instance, seed),
            #[cfg(not(feature = "local-search"))]
            LocalSearch | Heuristics => None,
            #[cfg(not(feature = "relaxation"))]
            Relaxation => None,
            Neighbourhoods => neighbourhood::worker(instance, self.variant, seed),
        }
    }

    /// Whether its bounds come from a technique of its own. A learner's root bound also rises with the facts
    /// that it imports, and when the proof is nearly done whoever does it.
    pub(super) fn proves_bounds(&self) -> bool {
        matches!(self.technique, Relaxation | Cores)
    }

    /// How much of the first worker's work of setting up it takes. Plain search has no decompositions to build.
    pub(super) fn setup_share(&self) -> f64 {
        if self.technique == Plain { 0.25 } else { 1.0 }
    }

    /// The factor on its base weight, given its own payoff and that of its thread's learning search.
    /// Plain search gets the time that learning cannot use, since it goes through the same tree faster.
    pub(super) fn payoff(&self, own: f64, of_learning: Option<f64>) -> f64 {
        match (self.technique, of_learning) {
            (Plain, Some(of_learning)) => own + PLAIN_TAKES * (1.0 - of_learning).powi(2),
            (Plain, None) => 1.0,
            (Learning, _) => 1.0 - LEARNING_GIVES * (1.0 - own).powi(2),
            _ => own,
        }
    }
}

fn mix(instance: &Instance, thread: usize) -> Vec<(Technique, f64)> {
    let (settings, complete) = (&instance.settings, if instance.learns { Learning } else { Plain });
    let led_by = |leader| match leader {
        _ if leader == complete => vec![(complete, 1.0)],
        LocalSearch => vec![(Heuristics, 1.0), (LocalSearch, 1.0), (complete, STANDBY)],
        _ => vec![(leader, 1.0), (complete, STANDBY)],
    };
    let mut mix = match (settings.forced, thread) {
        _ if instance.enumerates() => return led_by(complete),
        (Some(forced), _) => return led_by(forced),
        (None, 0) if instance.learns && instance.is_free() => {
            (if settings.threads == 1 { ALONE } else { FIRST }).to_vec()
        }
        // The caller wants the model's phases followed. The first thread does, and the others are free to help.
        (None, 0) if instance.learns && settings.may_fall_back => vec![(Learning, 1.0), (Plain, 0.3)],
        (None, 0) => led_by(complete),
        (None, 1) if instance.learns => SECOND.to_vec(),
        (None, _) if instance.learns => led_by(FURTHER[(thread - 2) % FURTHER.len()]),
        (None, _) => led_by(if thread % 2 == 1 { Neighbourhoods } else { Plain }),
    };
    if instance.has_neighbourhoods() {
        mix.retain(|entry| entry.0 != Neighbourhoods);
        mix.push((Neighbourhoods, ASKED_FOR));
    }
    mix
}

/// The roles of one thread. On a large model, the heuristics come first on every thread that may choose its techniques.
pub(super) fn lineup(instance: &Instance, thread: usize, is_large: bool) -> Vec<Role> {
    let mix = |instance: &Instance, thread: usize| {
        let mut mix = mix(instance, thread);
        if is_large && instance.settings.forced.is_none() && (thread > 0 || instance.is_free()) {
            mix.retain(|entry| entry.0 != Heuristics);
            mix.insert(0, (Heuristics, LEADING));
        }
        mix
    };
    let earlier: Vec<_> = (0..thread).flat_map(|earlier| mix(instance, earlier)).collect();
    let role = |(technique, weight): (Technique, f64)| Role {
        technique,
        variant: earlier.iter().filter(|entry| entry.0 == technique).count(),
        weight,
        // A relaxation shows nothing until it is solved, and then often settles the model at once.
        trial: match technique {
            Relaxation => 2.0,
            LocalSearch | Heuristics | Cores => 0.6,
            Neighbourhoods | Plain => 0.3,
            Learning => 0.0,
        },
    };
    mix(instance, thread).into_iter().map(role).collect()
}
