//! The quality of rosters and timetables under a limit on work, however they are written. The comparison of proposals and
//! bounds with brute force is in the crate `arcwise-local-search`.

mod rosters;
mod timetables;

use arcwise::search::Technique;
use arcwise::{Model, Outcome};

/// What the heuristics come to in so many millions of units of work, which take about a millisecond each.
fn within<S>(model: &mut Model<S>, work: u64) -> Outcome<S> {
    model.search().force(Technique::Heuristics).work_limit(work * 1_000_000).solve()
}
