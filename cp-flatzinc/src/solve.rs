//! Searches a translated program as the flags and annotations say, and prints what it finds.

use std::{fmt::Display, mem, time::Instant};

use arcwise_core::{
    search::{Search, Solutions, Status},
    view::{Affine, View},
};

use crate::{
    options::Options,
    output,
    presolve::Guess,
    program::Program,
    source::{Message, Result},
    stop::Stopper,
    translate::{Translation, Values, translate},
};

/// Returns a warning if a claim about all solutions rests on assumed bounds.
pub fn solve(
    mut program: Program,
    options: &Options,
    stopper: &Stopper,
    started: Instant,
) -> Result<Option<Message>> {
    let has_objective = program.goal.objective().is_some();
    let wanted =
        options.num_solutions.map(u64::from).or((!has_objective && !options.all_solutions).then_some(1));
    let Translation { mut model, hints, relaxed, guess, is_objective_open, variable_count, view_count } =
        translate(&mut program, !has_objective && wanted != Some(1))?;

    let search =
        model.search().hints(hints).map_err(|error| Message::new(program.goal_offset, error.message()))?;
    let mut search = configure(search, &program, options, relaxed).cancel_on(&stopper.token);
    if let Some(limit) = wanted {
        search = search.solution_limit(limit);
    }
    // The builder's default for a list of solutions is not to learn; for one solution it pays.
    if wanted == Some(1) && program.strategy.phases.is_empty() {
        search = search.learning(true);
    }
    let mut solutions = search.solutions();
    stopper.hand_over();
    let (setup_time, search_started) = (started.elapsed(), Instant::now());
    if options.verbose {
        let constraints = program.constraints.len();
        output::log(format_args!(
            "% {variable_count} variables, {view_count} views and {constraints} constraints, ready after {setup_time:.1?}"
        ));
    }

    let last = print_solutions(&mut solutions, &program, options);
    let may_be_unbounded = is_objective_open && last.is_some_and(|last| last.strains_a_guess);
    output::print(match solutions.status() {
        Status::Infeasible => output::UNSATISFIABLE,
        Status::Unknown => output::UNKNOWN,
        _ if solutions.is_complete() && !may_be_unbounded => output::COMPLETE,
        _ => "",
    });
    if options.statistics {
        let (stats, bound) = (solutions.stats(), solutions.bound().filter(|_| !is_objective_open));
        let [setup_time, search_time] =
            [setup_time, search_started.elapsed()].map(|time| format!("{:.6}", time.as_secs_f64()));
        let mut figures: Vec<(&str, &dyn Display)> = vec![
            ("initTime", &setup_time),
            ("solveTime", &search_time),
            ("nSolutions", &stats.solutions),
            ("variables", &variable_count),
            ("views", &view_count),
            ("nodes", &stats.nodes),
            ("failures", &stats.failures),
            ("restarts", &stats.restarts),
            ("nogoods", &stats.learned),
            ("propagations", &stats.propagations),
        ];
        let objectives = [("objective", solutions.objective()), ("objectiveBound", bound)];
        figures.extend(
            objectives.iter().filter_map(|(name, value)| Some((*name, value.as_ref()? as &dyn Display))),
        );
        output::print(&output::statistics(&figures));
    }
    let warning = guess.filter(|_| solutions.is_complete()).map(|guess| assumption_warning(&program, guess));
    // The process is about to end, and freeing a large model piece by piece would only delay that.
    mem::forget(solutions);
    mem::forget((model, program));
    Ok(warning)
}

fn configure<'a>(
    search: Search<'a, Values>,
    program: &Program,
    options: &Options,
    relaxed: Vec<Affine>,
) -> Search<'a, Values> {
    let mut search = search
        .free_search(options.free_search)
        .threads(options.parallel.map_or(1, usize::from))
        .seed(options.random_seed.unwrap_or(0) as u64);
    if options.free_search {
        return search;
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

/// Prints each solution, or only the best, and returns the last.
fn print_solutions(
    solutions: &mut Solutions<'_, Values>,
    program: &Program,
    options: &Options,
) -> Option<Values> {
    let prints_each = options.all_solutions || options.intermediate || options.num_solutions.is_some();
    let mut last = None;
    while let Some(values) = solutions.next() {
        if prints_each {
            output::print(&output::solution(program, &values.shown));
        }
        if options.verbose {
            let objective =
                solutions.objective().map_or("a solution".to_owned(), |value| format!("objective {value}"));
            output::log(format_args!("% {objective} after {}", solutions.stats()));
        }
        last = Some(values);
    }
    if let Some(best) = last.as_ref().filter(|_| !prints_each) {
        output::print(&output::solution(program, &best.shown));
    }
    last
}

fn assumption_warning(program: &Program, Guess { variable, min, max, .. }: Guess) -> Message {
    let text =
        format!("this variable is unbounded, and the result holds only for its values in {min}..{max}");
    Message::new(program.variables[variable].offset, text)
}
