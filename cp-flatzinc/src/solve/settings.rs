//! The search that the flags and annotations ask for.

use arcwise_core::{
    search::Search,
    view::{Affine, View},
};

use crate::{options::Options, program::Program, translate::Values};

/// `relaxed` holds the views of the strategy's neighbourhood.
pub fn configure<'a>(
    search: Search<'a, Values>,
    program: &Program,
    options: &Options,
    relaxed: Vec<Affine>,
) -> Search<'a, Values> {
    let mut search = search
        .free_search(options.free_search)
        .threads(options.parallel.unwrap_or(1))
        .seed(options.random_seed.unwrap_or(0) as u64);
    if options.no_learning {
        search = search.learning(false);
    }
    if options.no_presolve {
        search = search.presolve(false);
    }
    if options.free_search {
        return search;
    }
    if !options.no_learning && !program.strategy.phases.is_empty() {
        search = search.learning_with_fallback();
    }
    if let Some(restarts) = program.strategy.restarts {
        search = search.restarts(restarts);
    }
    if let Some(neighbourhood) = program.strategy.neighbourhood.filter(|_| program.goal.objective().is_some())
    {
        search = search.large_neighbourhood_with(move |best, seed| {
            let mut random = fastrand::Rng::with_seed(seed);
            let kept = relaxed.iter().filter(|_| random.i64(0..100) < neighbourhood.percent_kept);
            kept.map(|&view| view.equals(best.value(view))).collect()
        });
    }
    search
}
