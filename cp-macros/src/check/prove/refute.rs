//! Looks for a contradiction among facts that every solution satisfies, within a fixed number of steps.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use super::linear::{CellId, Interval, Linear, add, multiply};

/// The steps of each of the arguments below.
const STEPS: usize = 20_000;

/// Beyond every sum that is compared with it, and far from overflowing.
pub const UNBOUNDED: i128 = 1 << 120;

#[derive(Clone)]
pub struct Cell {
    pub bounds: Interval,
    /// Ascending, where the domain is a list.
    pub values: Option<Rc<[i128]>>,
    pub origin: usize,
}

pub type Terms = Vec<(CellId, i128)>;

pub enum Claim {
    /// The sum of the terms lies in the interval, either end of which may be [`UNBOUNDED`].
    Within(Terms, Interval),
    Differs(Terms, i128),
    Distinct(Vec<Linear>),
    False,
}

pub enum Contradiction {
    Bounds,
    /// The sum is a multiple of this.
    Divisibility(i128),
    Cycle,
    Pigeonhole {
        items: usize,
        values: i128,
    },
}

pub fn refute(claims: &[&Claim], cells: &[Cell]) -> Option<Contradiction> {
    let sums: Vec<(&Terms, Interval)> = claims
        .iter()
        .filter_map(
            |claim| if let Claim::Within(terms, range) = claim { Some((terms, *range)) } else { None },
        )
        .collect();
    if let Some(divisor) = sums.iter().find_map(|&(terms, range)| indivisible(terms, range)) {
        return Some(Contradiction::Divisibility(divisor));
    }
    if has_negative_cycle(&sums) || has_opposed_sums(&sums) {
        return Some(Contradiction::Cycle);
    }
    let mut cells = cells.to_vec();
    if propagate(claims, &mut cells).is_none() {
        return Some(Contradiction::Bounds);
    }
    let mut steps = STEPS;
    claims.iter().find_map(|claim| match claim {
        Claim::Distinct(items) => pigeonhole(items, &cells, &mut steps),
        _ => None,
    })
}

fn common_divisor(terms: &Terms) -> i128 {
    terms.iter().fold(0, |mut a, &(_, mut b)| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a.abs()
    })
}

/// The values of `v` for which `factor * v` lies in the interval.
fn divide((low, high): Interval, factor: i128) -> Interval {
    let (low, high, factor) = if factor < 0 { (-high, -low, -factor) } else { (low, high, factor) };
    let quotient = |bound: i128| if bound >= UNBOUNDED { UNBOUNDED } else { bound.div_euclid(factor) };
    (-quotient(-low), quotient(high))
}

fn indivisible(terms: &Terms, range: Interval) -> Option<i128> {
    let divisor = common_divisor(terms);
    let (low, high) = divide(range, divisor);
    (divisor > 1 && low > high).then_some(divisor)
}

/// Whether one sum is confined to intervals that do not meet.
fn has_opposed_sums(sums: &[(&Terms, Interval)]) -> bool {
    let mut known: BTreeMap<Terms, Interval> = BTreeMap::new();
    sums.iter().filter(|(terms, _)| terms.len() > 1).any(|&(terms, range)| {
        let divisor = common_divisor(terms) * terms[0].1.signum();
        let (low, high) = divide(range, divisor);
        let met = known
            .entry(terms.iter().map(|&(cell, factor)| (cell, factor / divisor)).collect())
            .or_insert((low, high));
        *met = (met.0.max(low), met.1.min(high));
        met.0 > met.1
    })
}

/// Bellman–Ford over the sums `±x ± y`, with one node for each variable and one for its opposite.
fn has_negative_cycle(sums: &[(&Terms, Interval)]) -> bool {
    let mut nodes = BTreeMap::new();
    let mut node = |cell: CellId, factor: i128| {
        let next = nodes.len();
        *nodes.entry((cell, factor > 0)).or_insert(next)
    };
    let mut edges = Vec::new();
    for &(terms, range) in sums {
        let &[(x, a), (y, b)] = &terms[..] else { continue };
        let (low, high) = divide(range, a.abs());
        for (sign, limit) in [(1, high), (-1, -low)] {
            if a.abs() == b.abs() && i64::try_from(limit).is_ok() {
                edges.push((node(y, -sign * b), node(x, sign * a), limit));
                edges.push((node(x, -sign * a), node(y, sign * b), limit));
            }
        }
    }
    // A shortest path with more edges than there are nodes passes a negative cycle.
    let mut paths = vec![(0, 0); nodes.len()];
    for _ in 0..=STEPS / edges.len().max(1) {
        let mut changed = false;
        for &(from, to, weight) in &edges {
            if paths[from].0 + weight < paths[to].0 {
                (paths[to], changed) = ((paths[from].0 + weight, paths[from].1 + 1), true);
                if paths[to].1 > nodes.len() {
                    return true;
                }
            }
        }
        if !changed {
            break;
        }
    }
    false
}

/// Narrows the bounds of the cells. `None` if one of them runs out of values.
fn propagate(claims: &[&Claim], cells: &mut [Cell]) -> Option<()> {
    let mut steps = 0;
    loop {
        let mut changed = false;
        for claim in claims {
            steps += match claim {
                Claim::Within(terms, range) => {
                    changed |= confine(terms, *range, cells)?;
                    terms.len()
                }
                Claim::Differs(terms, value) => {
                    changed |= exclude(terms, *value, cells)?;
                    terms.len()
                }
                Claim::Distinct(_) => 1,
                Claim::False => return None,
            };
        }
        if !changed || steps > STEPS {
            return Some(());
        }
    }
}

/// The bounds of a sum, unless they are too large to compare with [`UNBOUNDED`].
fn sum_bounds(terms: &Terms, cells: &[Cell]) -> Option<Interval> {
    let sum = terms
        .iter()
        .try_fold((0, 0), |sum, &(cell, factor)| add(sum, multiply(cells[cell].bounds, (factor, factor))?));
    sum.filter(|&(low, high)| -UNBOUNDED / 4 < low && high < UNBOUNDED / 4)
}

fn confine(terms: &Terms, (low, high): Interval, cells: &mut [Cell]) -> Option<bool> {
    let Some(sum) = sum_bounds(terms, cells) else { return Some(false) };
    let mut changed = false;
    for &(cell, factor) in terms {
        let Some(own) = multiply(cells[cell].bounds, (factor, factor)) else { continue };
        let room =
            (low.max(sum.0).saturating_sub(sum.1 - own.1), high.min(sum.1).saturating_sub(sum.0 - own.0));
        changed |= narrow(&mut cells[cell], divide(room, factor))?;
    }
    Some(changed)
}

fn exclude(terms: &Terms, value: i128, cells: &mut [Cell]) -> Option<bool> {
    match sum_bounds(terms, cells) {
        Some((low, _)) if low == value => confine(terms, (value + 1, UNBOUNDED), cells),
        Some((_, high)) if high == value => confine(terms, (-UNBOUNDED, value - 1), cells),
        _ => Some(false),
    }
}

fn narrow(cell: &mut Cell, (low, high): Interval) -> Option<bool> {
    let (mut low, mut high) = (low.max(cell.bounds.0), high.min(cell.bounds.1));
    if let Some(values) = &cell.values {
        let inside =
            values.get(values.partition_point(|&v| v < low)..values.partition_point(|&v| v <= high))?;
        (low, high) = (*inside.first()?, *inside.last()?);
    }
    (low <= high).then(|| std::mem::replace(&mut cell.bounds, (low, high)) != (low, high))
}

/// Looks for more items than values: one item twice, a small union of listed domains, or a Hall interval.
fn pigeonhole(items: &[Linear], cells: &[Cell], steps: &mut usize) -> Option<Contradiction> {
    let mut seen = BTreeSet::new();
    if items.iter().any(|item| item.offset().is_some_and(|offset| !seen.insert((&item.terms, offset)))) {
        return Some(Contradiction::Pigeonhole { items: 2, values: 1 });
    }
    let listed: Vec<&[i128]> = items
        .iter()
        .filter(|item| item.offset() == Some(0) && item.terms.values().eq(&[1]))
        .filter_map(|item| cells[*item.terms.keys().next()?].values.as_deref())
        .collect();
    let values = listed.iter().copied().flatten().collect::<BTreeSet<_>>().len();
    if values < listed.len() {
        return Some(Contradiction::Pigeonhole { items: listed.len(), values: values as i128 });
    }
    let mut bounds: Vec<Interval> =
        items.iter().filter_map(|item| item.bounds(|cell| cells[cell].bounds)).collect();
    bounds.sort_by_key(|&(_, high)| high);
    bounds.iter().map(|&(low, _)| low).collect::<BTreeSet<_>>().into_iter().find_map(|from| {
        *steps = steps.checked_sub(bounds.len())?;
        let inside = bounds.iter().filter(|&&(low, _)| low >= from).enumerate();
        let counts =
            inside.map(|(before, &(_, high))| (before + 1, high.saturating_sub(from).saturating_add(1)));
        let (items, values) = counts.filter(|&(items, values)| values < items as i128).last()?;
        Some(Contradiction::Pigeonhole { items, values })
    })
}
