//! Absolute differences, elements under sums, and reified equalities: models that the engine is not tuned on.

use arcwise::model;

use crate::Result;
use crate::tally::Tally;

/// Orders of `n` notes in which each interval comes once.
pub fn all_interval(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var note[n] in 0..n;
        var step[n - 1] in -n..=n;
        var interval[n - 1] in 1..n;
        for i in 1..n {
            #[bounds] step[i - 1] == note[i] - note[i - 1];
            #[bounds] interval[i - 1] == abs(step[i - 1]);
        }
        #[value] all_different(note);
        #[value] all_different(interval);
        branch(note, first_fail, min);
    }?)
}

/// Which warehouses to open, and which of them supplies each store.
pub fn warehouses(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let ([rents, capacities], supply) = data.split_first_chunk().ok_or("no warehouses")?;
    let (sites, stores) = (rents.len(), supply.len());
    tally.optimize(model! {
        var supplier[stores] in 0..sites;
        var open[sites]: bool;
        for s in 0..stores {
            open[supplier[s]];
        }
        for w in 0..sites {
            count(supplier[s] == w for s in 0..stores) <= capacities[w];
        }
        minimize sum(supply[s][supplier[s]] for s in 0..stores) + sum(rents[w] * open[w] for w in 0..sites);
        branch(supplier, input_order, min);
        branch(open, input_order, min);
    }?)
}

/// Nine golfers play in threes for some weeks, and no two meet twice. The first golfer is always in the first group.
pub fn golfers(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let (groups, size, weeks) = (3, 3, data[0][0]);
    let players = groups * size;
    tally.count(model! {
        var group[weeks][players] in 0..groups;
        for w in 0..weeks {
            group[w][0] == 0;
            for g in 0..groups {
                count(group[w][p] == g for p in 0..players) == size;
            }
        }
        for p in 0..players {
            for q in 0..p {
                count(group[w][p] == group[w][q] for w in 0..weeks) <= 1;
            }
        }
        branch(group, input_order, min);
    }?)
}
