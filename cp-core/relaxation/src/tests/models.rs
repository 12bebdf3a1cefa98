//! Families of small random models, each shaped to need some of the rows and cuts.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::audit::Case;
use crate::Routes;
use crate::form::Form;
use crate::propagation::Owner;
use crate::view::{Affine, Constant, IntVar};
use arcwise_core::model::*;

fn numbers(rng: &mut Rng, length: usize, range: RangeInclusive<i64>) -> Vec<i64> {
    (0..length).map(|_| rng.i64(range.clone())).collect()
}

fn weighted(vars: &[IntVar], weights: &[i64]) -> Expr {
    sum(vars.iter().zip(weights).map(|(&x, &weight)| x * weight))
}

fn optimize(builder: &mut Builder, rng: &mut Rng, objective: Expr) -> Result<(), Error> {
    if rng.bool() { builder.minimize(objective) } else { builder.maximize(objective * -3 + 1) }
}

pub(super) fn knapsacks(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let mut vars = builder.ints(9, 0..=1)?;
    vars.extend([builder.int(-1..=rng.i64(0..3))?, builder.int(3..=4)?]);
    for _ in 0..rng.usize(1..4) {
        let least = rng.i64(-10..5);
        let weights = numbers(rng, vars.len(), least..=30);
        let half = weights.iter().sum::<i64>() / 2 + 3 * weights[10];
        builder.post(is_in(weighted(&vars, &weights), half - [3, 20, 500][rng.usize(..3)]..=half))?;
    }
    let objective = weighted(&vars, &numbers(rng, vars.len(), -40..=5));
    optimize(builder, rng, objective)
}

/// Lot sizing.
pub(super) fn fixed_charges(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let (made, is_on, stock) = (builder.ints(4, 0..=7)?, builder.ints(4, 0..=1)?, builder.ints(5, 0..=6)?);
    builder.post(eq(stock[0], 0) & le(stock[4], 1))?;
    for period in 0..4 {
        builder.post(eq(stock[period] + made[period], stock[period + 1] + rng.i64(1..5)))?;
        builder.post(match rng.u8(..3) {
            0 => le(made[period], is_on[period] * rng.i64(5..9)),
            1 => implies(gt(made[period], rng.i64(0..2)), eq(is_on[period], 1)),
            _ => le(made[period] + made[(period + 1) % 4], is_on[period] * 9 + 1),
        })?;
    }
    let objective = weighted(&is_on, &numbers(rng, 4, 5..=20)) + weighted(&stock, &numbers(rng, 5, 0..=3));
    optimize(builder, rng, objective)
}

pub(super) fn graphs(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let (mut vars, is_cover) = (builder.ints(12, 0..=1)?, rng.bool());
    for _ in 0..rng.usize(14..30) {
        rng.shuffle(&mut vars);
        let chosen = sum(&vars[..rng.usize(2..4)]);
        builder.post(if is_cover { ge(chosen, 1) } else { le(chosen, 1) })?;
    }
    let objective = weighted(&vars, &numbers(rng, 12, 5..=9)) * if is_cover { 1 } else { -1 };
    optimize(builder, rng, objective)
}

/// Two triangles of short edges, joined by three shorter ones, tend to need a blossom.
pub(super) fn tours(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let nodes = rng.usize(6..8);
    let next = builder.ints(nodes, 0..nodes as i64)?;
    let mut lengths = vec![vec![0; nodes]; nodes];
    for (a, b) in (0..nodes).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        let length = if a == b + 3 {
            0
        } else if a / 3 == b / 3 {
            10
        } else {
            30
        };
        lengths[a][b] = length + rng.i64(0..8);
        lengths[b][a] = lengths[a][b] + rng.i64(0..2);
    }
    builder.post(if rng.u8(..3) == 0 { subcircuit(&next) } else { circuit(&next) })?;
    let objective = sum(next.iter().zip(lengths).map(|(&x, row)| element(row, x)));
    optimize(builder, rng, objective)
}

/// Loads that leave little room keep the solutions few, helpers and all.
pub(super) fn routes(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let (routes, places) = (builder.routes(rng.usize(2..4), 5)?, 5);
    let capacities = numbers(rng, routes.vehicles(), 3..=4);
    builder.post(route_loads(&routes, numbers(rng, places, 1..=3), capacities))?;
    // The depot is far from the customers.
    let lengths: Vec<Vec<i64>> = (0..places)
        .map(|from| (0..places).map(|to| rng.i64(1..9) + if from * to == 0 { 20 } else { 0 }).collect())
        .collect();
    optimize(builder, rng, route_length(&routes, lengths))
}

/// A quantity along a tour, with steps and services of either sign, and nodes that carry it or not.
pub(super) fn transits(builder: &mut Builder, rng: &mut Rng) -> Result<Case, Error> {
    let (nodes, depots) = (5, [1, 2, 2, 2, 3][rng.usize(..5)]);
    let next = builder.ints(nodes, 0..nodes as i64)?;
    builder.post(if rng.u8(..4) == 0 { subcircuit(&next) } else { circuit(&next) })?;
    let (mut leave, mut reach, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for (node, &successor) in next.iter().enumerate() {
        let first = if node < depots { rng.i64(3..6) } else { rng.i64(0..2) };
        let value = builder.int(first..=first + rng.i64(0..3))?;
        reach.push(Affine::of(value));
        leave.push(match node < depots {
            true => Affine::of(Constant(rng.i64(-1..1))),
            false => Affine { shift: rng.i64(0..4) - i64::from(rng.u8(..8) == 0), ..Affine::of(value) },
        });
        // The depots are far from the other nodes, so that the cheapest tours overload one route.
        let length = |to: usize| rng.i64(0..=9) + if (to < depots) == (node < depots) { 0 } else { 30 };
        parts
            .push(element(Vec::from_iter((0..nodes).map(length)), successor) + value * (rng.i64(-4..=4) / 3));
    }
    let least = rng.i64(-1..1);
    let steps = rng.bool().then(|| numbers(rng, nodes * nodes, least..=1).into());
    optimize(builder, rng, sum(parts))?;
    let (mut case, next) = (Case::of(builder), Vec::from_iter(next.iter().map(|&x| Affine::of(x))));
    let is_depot = (0..nodes).map(|node| node < depots).collect();
    case.fleets.push(Routes { next: next.clone(), vehicles: Vec::new(), is_depot, loads: Vec::new() });
    case.problem.post_form(Form::Transits { next, leave, reach, steps }, Owner(0));
    Ok(case)
}

pub(super) fn schedules(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let starts: Vec<IntVar> =
        (0..4).map(|_| builder.int(rng.i64(-1..2)..=rng.i64(3..6))).collect::<Result<_, _>>()?;
    let (mut durations, mut demands) = (exprs(numbers(rng, 4, 0..=3)), exprs(numbers(rng, 4, 1..=2)));
    let sizes = builder.ints(2, 0..=2)?;
    builder.post(ge(sizes[0] + sizes[1], 2))?;
    (durations[0], demands[rng.usize(..2)]) = (sizes[0].into(), sizes[1].into());
    builder.post(match rng.u8(..5) {
        0 => disjunctive(&starts, &durations),
        1 => disjunctive_optional(&starts, &durations, demands.iter().map(|demand| ge(demand, 1))),
        2 => all_different(&starts),
        3 => cumulative(&starts, &durations, &demands, sizes[1] + 1),
        _ => cumulative(&starts, &durations, &demands, 2),
    })?;
    let ends =
        starts.iter().zip(&durations).map(|(&start, duration)| start + duration.clone() + rng.i64(0..2));
    let makespan = max(ends.collect::<Vec<_>>());
    let objective = if rng.bool() {
        makespan
    } else {
        weighted(&starts, &numbers(rng, 4, -2..=6)) - sizes[0] * 4 - sizes[1] * 5
    };
    optimize(builder, rng, objective)
}

fn term(rng: &mut Rng, vars: &mut [IntVar]) -> Expr {
    rng.shuffle(vars);
    let [a, b, c] = [0, 1, 2].map(|place| Expr::from(vars[place]));
    match rng.u8(..13) {
        0 => a * b,
        1 => abs(a - b),
        2 => max([a, b + 1, c * -1]),
        3 => min([a, b]),
        4 => element(numbers(rng, 5, -3..=9), a),
        5 => element([b, c * 2, 2.into(), 4.into()], a),
        6 => pow(a, 2),
        7 => count([eq(a, 1), le(b, 2), ne(c, 0)]),
        8 => if_then_else(ge(a, 2), b, 0),
        9 => element(numbers(rng, 20, 0..=9), a * 4 + b),
        10 => (a + 3) % 3,
        _ => a * rng.i64(-3..=3) + b,
    }
}

pub(super) fn mixed(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let mut vars: Vec<IntVar> =
        (0..5).map(|_| builder.int(rng.i64(-1..=0)..=rng.i64(2..=4))).collect::<Result<_, _>>()?;
    vars.push(builder.int(&[0, 1, 3][..])?);
    for _ in 0..rng.usize(2..5) {
        let (a, b) = (term(rng, &mut vars), term(rng, &mut vars));
        let constraint = match rng.u8(..17) {
            0 => all_different(&vars[..3]),
            1 => all_different_except(&vars[..4], 0),
            2 => table(&vars[..3], (0..40).map(|_| numbers(rng, 3, 0..=3)).collect::<Vec<_>>()),
            3 => forbidden(&vars[..2], (0..6).map(|_| numbers(rng, 2, 0..=3)).collect::<Vec<_>>()),
            4 => regular(&vars[..4], "(0 | 1 2 | 3+ | 4 1)*"),
            5 => global_cardinality(&vars[..4], [0, 2], &vars[4..]),
            6 => nvalue(&vars[..4], vars[4]),
            7 => bin_packing(&vars[..3], [1, 2, 2], &vars[3..]),
            8 => inverse(&vars[..3], &vars[3..]),
            9 => lex_less(&vars[..3], &vars[3..]),
            10 => xor(vars[..3].iter().map(|&x| ge(x, 1))),
            11 => ne(vars[0], vars[1] + 1),
            12 => eq(a, b) | le(vars[0] + vars[1], 2),
            13 => ne(a, b),
            14 => eq(a, vars[0]),
            _ => le(a, b),
        };
        builder.post(constraint)?;
    }
    let objective = sum((0..4).map(|_| term(rng, &mut vars) * rng.i64(-4..=4)).collect::<Vec<_>>());
    if rng.u8(..8) == 0 { builder.post(le(objective, -10)) } else { optimize(builder, rng, objective) }
}

/// Coefficients and values up to the limit of 2^62, of which floats see only the leading digits.
pub(super) fn extremes(builder: &mut Builder, rng: &mut Rng) -> Result<(), Error> {
    let value_bits = [0, 0, 20, 40, 55][rng.usize(..5)];
    let offsets: Vec<i64> = (0..6).map(|_| rng.i64(-(1 << value_bits)..=1 << value_bits)).collect();
    let vars: Vec<IntVar> =
        offsets.iter().map(|&at| builder.int(at..=at + rng.i64(1..4))).collect::<Result<_, _>>()?;
    let weights = |rng: &mut Rng| -> Vec<i64> {
        let (bits, is_even) = (rng.u32(0..=57 - value_bits).max(rng.u32(0..=57 - value_bits)), rng.bool());
        (0..6)
            .map(|_| (rng.i64(-3..=3) << if is_even { bits } else { rng.u32(0..=bits) }) + rng.i64(-2..=2))
            .collect()
    };
    for _ in 0..rng.usize(1..5) {
        let weights = weights(rng);
        let middle: i64 = weights.iter().zip(&offsets).map(|(weight, at)| weight * (at + 1)).sum();
        let bound = le(weighted(&vars, &weights), middle + rng.i64(-2..=2));
        builder.post(if rng.u8(..4) == 0 { bound | eq(vars[0], offsets[0]) } else { bound })?;
    }
    let wide = builder.int(-(1_i64 << 59)..=1 << 59)?;
    builder.post(eq(wide, weighted(&vars[..2], &weights(rng))))?;
    builder.minimize(weighted(&vars, &weights(rng)) + wide)
}
