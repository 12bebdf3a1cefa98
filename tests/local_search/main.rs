//! Local search forced on, with limits so low that it checks its incremental values after every step.

mod custom;
mod neighbourhoods;
mod random;
mod steering;

use arcwise::Model;
use arcwise::search::{Search, Technique};

fn forced<S>(model: &mut Model<S>) -> Search<'_, S> {
    model.search().force(Technique::LocalSearch).tiny_limits()
}
