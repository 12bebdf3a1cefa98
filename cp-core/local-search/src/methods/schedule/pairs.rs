//! Machines that a model states pair by pair, as `a + p <= b || b + q <= a`.

use rustc_hash::FxHashMap;

use super::project::{Resource, Use};
use crate::difference::Difference;
use crate::domain::Atom;
use crate::form::{Comparison, Form};
use crate::graph::Outline;

/// Two variables of which one comes first.
pub(super) struct Pair {
    /// The one order, and the other.
    pub(super) orders: [Difference; 2],
    /// The positions of their forms.
    pub(super) positions: [usize; 2],
}

/// Finds the pairs whose orders are guarded by a literal and its negation, or by the two literals of a clause.
pub(super) fn find_pairs(outline: &Outline) -> Vec<Pair> {
    let key = |atom: Atom| 2 * atom.index() + usize::from(atom.admits(1));
    // By literal, the place in `orders` of the last order that it guards.
    let (mut guarded, mut orders) = (FxHashMap::<usize, usize>::default(), Vec::new());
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
                    guarded.insert(key(sum.guard.atom()), orders.len());
                    orders.push((order, position));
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
        let [(a, first), (b, second)] =
            [orders[*guarded.get(&key(atoms[0]))?], orders[*guarded.get(&key(atoms[1]))?]];
        (a.from == b.to && a.to == b.from).then_some(Pair { orders: [a, b], positions: [first, second] })
    };
    alternatives.into_iter().filter_map(pair).collect()
}

/// Adds machines that keep the given pairs of events apart, unless a resource does so already. Each pair comes
/// with the lag for either order.
pub(super) fn add_machines(resources: &mut Vec<Resource>, events: usize, pairs: &[([usize; 2], [i64; 2])]) {
    let mut uses_of: Vec<Vec<Use>> = vec![Vec::new(); events];
    resources
        .iter()
        .flat_map(|resource| &resource.uses)
        .filter(|task| !task.is_spare)
        .for_each(|&task| uses_of[task.event].push(task));
    // For two events in order, a place in `lags`.
    let mut places: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    let (mut lags, mut rivals) = (Vec::new(), vec![Vec::new(); events]);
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
                let place = *places.entry((first, second)).or_insert(lags.len());
                lags.resize(lags.len().max(place + 1), lag);
                lags[place] = lags[place].max(lag);
                rivals[first].push(second);
            }
        }
    }
    let mut is_covered = vec![false; lags.len()];
    for (first, rivals) in rivals.iter().enumerate() {
        for (place, &second) in rivals.iter().enumerate() {
            let is_open = |a: usize, b: usize| places.get(&(a, b)).is_some_and(|&pair| !is_covered[pair]);
            if !is_open(first, second) {
                continue;
            }
            let mut clique = vec![first, second];
            for &other in &rivals[place + 1..] {
                if clique.iter().all(|&member| is_open(member, other)) {
                    clique.push(other);
                }
            }
            for &a in &clique {
                clique.iter().filter_map(|&b| places.get(&(a, b))).for_each(|&pair| is_covered[pair] = true);
            }
            resources.push(machine(&clique, resources.len(), &|a, b| Some(lags[*places.get(&(a, b))?])));
        }
    }
}

/// A task lasts for its least lag, and the rest is setup.
fn machine(events: &[usize], resource: usize, lag_of: &dyn Fn(usize, usize) -> Option<i64>) -> Resource {
    let (mut uses, mut setups) = (Vec::new(), Vec::new());
    for &event in events {
        let row = || events.iter().map(|&other| lag_of(event, other));
        let duration = row().flatten().min().unwrap_or(1);
        setups.extend(row().map(|lag| lag.map_or(0, |lag| lag - duration)));
        uses.push(Use { event, resource, offset: 0, duration, demand: 1, is_spare: false });
    }
    if setups.iter().all(|&setup| setup == 0) {
        setups = Vec::new();
    }
    Resource { capacity: 1, uses, choices: Vec::new(), setups }
}
