//! The violations of global constraints that are computed afresh after each change.

use super::node::read;
use crate::form::{Dfa, Rows, Task};
use crate::view::Affine;

/// A longer table is searched by bisection.
const MAX_SCANNED_ROWS: usize = 128;

/// The nodes that are to be visited and are not on the walk from the first of them, plus one unless that walk
/// closes. The successors need be no permutation.
pub fn tour_gap(values: &[i64], next: &[Affine], is_partial: bool) -> i64 {
    let is_visited = |node: &usize| !is_partial || read(values, next[*node]) != *node as i64;
    let Some(origin) = (0..next.len()).find(is_visited) else { return 0 };
    let (count, mut node) = ((0..next.len()).filter(is_visited).count(), origin);
    for steps in 1..=count {
        match usize::try_from(read(values, next[node])) {
            Ok(head) if head == origin => return (count - steps) as i64,
            Ok(head) if head < next.len() => node = head,
            _ => break,
        }
    }
    count as i64
}

/// The fewest cells in which a row differs from the views, up to `least`, and the cells looked at. For a long table it
/// may be too many, unless it is none.
pub(super) fn distance_to_rows(
    values: &[i64],
    views: &[Affine],
    rows: &Rows,
    mut least: usize,
) -> (usize, u64) {
    let (mut work, mut near) = (0, 0..rows.len());
    if rows.len() > MAX_SCANNED_ROWS && !rows.has_wildcards() {
        // The rows ascend, so any match is among those around where the views' values would be.
        let (mut low, mut high) = (0, rows.len());
        while high - low > MAX_SCANNED_ROWS / 8 {
            let middle = low.midpoint(high);
            let is_after = views.iter().map(|&x| Some(read(values, x))).lt(rows.row(middle).cells());
            (low, high, work) = if is_after { (low, middle, work + 10) } else { (middle, high, work + 10) };
        }
        near = low..high;
    }
    for row in near.map(|row| rows.row(row)) {
        let mut differences = 0;
        for (cell, &x) in row.cells().zip(views) {
            work += 1;
            differences += usize::from(cell.is_some_and(|value| value != read(values, x)));
            if differences >= least {
                break;
            }
        }
        least = least.min(differences);
        if least == 0 {
            break;
        }
    }
    (least, work)
}

/// The work of finding a nearest accepted word.
pub fn word_work(views: &[Affine], dfa: &Dfa) -> u64 {
    (100 + views.len() * dfa.symbols.len() * (10 + 2 * dfa.accepting.len())) as u64
}

fn matches(dfa: &Dfa, symbol: u32, value: i64) -> bool {
    let (min, max) = dfa.symbols[symbol as usize];
    (min..=max).contains(&value)
}

/// The fewest changes that make the automaton accept the views. Leaves in `costs`, for each position and state,
/// the fewest from there on. `allows` tells whether a view can take a value of a range.
pub(super) fn distance_to_words(
    values: &[i64],
    (views, dfa): (&[Affine], &Dfa),
    allows: &dyn Fn(Affine, (i64, i64)) -> bool,
    costs: &mut Vec<i64>,
) -> i64 {
    let (states, never) = (dfa.accepting.len(), views.len() as i64 + 1);
    costs.clear();
    costs.resize(views.len() * states, never);
    costs.extend(dfa.accepting.iter().map(|&accepts| if accepts { 0 } else { never }));
    let mut prices = vec![0; dfa.symbols.len()];
    for (position, &x) in views.iter().enumerate().rev() {
        for (symbol, price) in (0..).zip(&mut prices) {
            let other = if allows(x, dfa.symbols[symbol as usize]) { 1 } else { never };
            *price = if matches(dfa, symbol, read(values, x)) { 0 } else { other };
        }
        let (here, onward) = costs[position * states..].split_at_mut(states);
        for (cost, transitions) in here.iter_mut().zip(&dfa.transitions) {
            let through =
                transitions.iter().map(|&(symbol, to)| prices[symbol as usize] + onward[to as usize]);
            *cost = through.fold(never, i64::min);
        }
    }
    costs.first().copied().unwrap_or(never)
}

/// The changes that lead to a nearest accepted word, each as a view and a range of values. `pick` chooses among
/// so many equally good steps.
pub fn mend_word(
    values: &[i64],
    (views, dfa): (&[Affine], &Dfa),
    allows: &dyn Fn(Affine, (i64, i64)) -> bool,
    pick: &mut dyn FnMut(usize) -> usize,
) -> Vec<(Affine, (i64, i64))> {
    let (mut costs, mut changes, mut state) = (Vec::new(), Vec::new(), 0);
    if distance_to_words(values, (views, dfa), allows, &mut costs) > views.len() as i64 {
        return changes;
    }
    for (costs, &x) in costs.windows(2 * dfa.accepting.len()).step_by(dfa.accepting.len()).zip(views) {
        let is_change = |symbol: u32| !matches(dfa, symbol, read(values, x));
        let best = dfa.transitions[state].iter().filter(|&&(symbol, to)| {
            i64::from(is_change(symbol)) + costs[dfa.accepting.len() + to as usize] == costs[state]
                && allows(x, dfa.symbols[symbol as usize])
        });
        let Some(&(symbol, to)) = best.clone().nth(pick(best.count().max(1))) else { break };
        changes.extend(is_change(symbol).then(|| (x, dfa.symbols[symbol as usize])));
        state = to as usize;
    }
    changes
}

/// Visits the start, the end and the excess of each stretch of time in which the demand exceeds the capacity.
pub fn overload(
    values: &[i64],
    (tasks, capacity): (&[Task], Affine),
    events: &mut Vec<(i64, i64)>,
    visit: &mut dyn FnMut(i64, i64, i64),
) {
    events.clear();
    for task in tasks {
        let [start, duration, demand] = [task.start, task.duration, task.demand].map(|x| read(values, x));
        if duration > 0 && demand > 0 {
            events.extend([(start, demand), (start + duration, -demand)]);
        }
    }
    events.sort_unstable();
    let mut excess = -read(values, capacity).max(0);
    for pair in events.windows(2) {
        excess = excess.saturating_add(pair[0].1);
        if excess > 0 && pair[1].0 > pair[0].0 {
            visit(pair[0].0, pair[1].0, excess);
        }
    }
}
