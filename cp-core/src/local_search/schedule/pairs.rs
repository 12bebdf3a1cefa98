//! Machines that a model states pair by pair, as `a + p <= b || b + q <= a`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::project::{Resource, Use};
use crate::domain::Atom;
use crate::form::{Comparison, Form};
use crate::local_search::difference::Difference;
use crate::local_search::outline::Outline;

/// Two variables of which one comes first.
pub(super) struct Pair {
    /// The one order, and the other.
    pub(super) orders: [Difference; 2],
    /// The positions of their forms.
    pub(super) positions: [usize; 2],
}

/// Finds the pairs whose orders are guarded by a literal and its negation, or by the two literals of a clause.
pub(super) fn find_pairs(outline: &Outline) -> Vec<Pair> {
    let key = |atom: Atom| (atom.index(), atom.admits(1));
    let mut guarded = FxHashMap::default();
    let mut alternatives = Vec::new();
    for (position, form) in outline.forms.iter().enumerate() {
        match form {
            Form::Linear(sum)
                if sum.comparison == Comparison::AtMost && !outline.domains.is_fixed(sum.guard) =>
            {
                if let [(1, x), (-1, y)] | [(-1, y), (1, x)] = sum.terms[..]
                    && let Some(order) = Difference::of_sum((1, x.index()), (-1, y.index()), sum.bound)
                    && order.lag > 0
                {
                    guarded.insert(key(sum.guard.atom()), (order, position));
                    alternatives
                        .extend(sum.guard.is_negated().then(|| [sum.guard.atom(), (!sum.guard).atom()]));
                }
            }
            Form::Clause(atoms)
                if atoms.len() == 2 && atoms.iter().all(|atom| outline.is_boolean(atom.index())) =>
            {
                alternatives.push([atoms[0], atoms[1]]);
            }
            _ => {}
        }
    }
    let pair = |atoms: [Atom; 2]| {
        let (&(a, first), &(b, second)) = (guarded.get(&key(atoms[0]))?, guarded.get(&key(atoms[1]))?);
        (a.from == b.to && a.to == b.from).then_some(Pair { orders: [a, b], positions: [first, second] })
    };
    alternatives.into_iter().filter_map(pair).collect()
}

/// Adds machines that keep the given pairs of events apart, unless a resource does so already. Each pair comes
/// with the lag for either order.
pub(super) fn add_machines(resources: &mut Vec<Resource>, events: usize, pairs: &[([usize; 2], [i64; 2])]) {
    let mut uses_of: Vec<Vec<Use>> = vec![Vec::new(); events];
    resources.iter().flat_map(|resource| &resource.uses).for_each(|&task| uses_of[task.event].push(task));
    let (mut lags, mut rivals) = (FxHashMap::default(), vec![Vec::new(); events]);
    for &([a, b], [a_lag, b_lag]) in pairs {
        let keeps_apart = |x: &Use, y: &Use| {
            x.resource == y.resource
                && x.demand + y.demand > resources[x.resource].capacity
                && x.offset + x.duration - y.offset >= a_lag
                && y.offset + y.duration - x.offset >= b_lag
        };
        if a != b
            && a_lag.min(b_lag) > 0
            && !uses_of[a].iter().any(|x| uses_of[b].iter().any(|y| keeps_apart(x, y)))
        {
            for (first, second, lag) in [(a, b, a_lag), (b, a, b_lag)] {
                lags.entry((first, second))
                    .and_modify(|known: &mut i64| *known = lag.max(*known))
                    .or_insert(lag);
                rivals[first].push(second);
            }
        }
    }
    let mut covered = FxHashSet::default();
    for (first, rivals) in rivals.iter().enumerate() {
        for (place, &second) in rivals.iter().enumerate() {
            if covered.contains(&(first, second)) {
                continue;
            }
            let mut clique = vec![first, second];
            for &other in &rivals[place + 1..] {
                if clique
                    .iter()
                    .all(|&member| lags.contains_key(&(member, other)) && !covered.contains(&(member, other)))
                {
                    clique.push(other);
                }
            }
            covered.extend(clique.iter().flat_map(|&a| clique.iter().map(move |&b| (a, b))));
            resources.push(machine(&clique, resources.len(), &lags));
        }
    }
}

/// A task lasts for its least lag, and the rest is setup.
fn machine(events: &[usize], resource: usize, lags: &FxHashMap<(usize, usize), i64>) -> Resource {
    let (mut uses, mut setups) = (Vec::new(), Vec::new());
    for &event in events {
        let row = || events.iter().map(|&other| lags.get(&(event, other)).copied());
        let duration = row().flatten().min().unwrap_or(1);
        setups.extend(row().map(|lag| lag.map_or(0, |lag| lag - duration)));
        uses.push(Use { event, resource, offset: 0, duration, demand: 1 });
    }
    if setups.iter().all(|&setup| setup == 0) {
        setups = Vec::new();
    }
    Resource { capacity: 1, uses, setups }
}
