//! `stock`: a level that events raise and lower.

use super::resources::{lower_resource, tasks};
use super::{Global, constant, unequal_lengths};
use crate::domain::{MAX_VALUE, Store};
use crate::model::{Condition, Error, Expr, Lowering, Strength, all, exprs, ge, global, le, sum};
use crate::structures::schedule::Part;
use crate::view::Affine;

/// A stock starts at `initial`, changes by `amounts[i]` at `times[i]`, and always lies within `0..=capacity`.
///
/// Changes at one time take effect together. For an optional task, multiply the amount by its presence.
///
/// ```
/// use arcwise::{Builder, expr::stock};
///
/// let mut builder = Builder::new();
/// let (make, ship) = (builder.task(0..=20, [4])?, builder.task(0..=20, [2])?);
/// // Three are in stock and five more are made before six can be shipped.
/// builder.post(stock([make.end, ship.start], [5, -6], 3, 10))?;
/// builder.minimize(ship.end)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(6));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn stock(
    times: impl IntoIterator<Item: Into<Expr>>,
    amounts: impl IntoIterator<Item: Into<Expr>>,
    initial: impl Into<Expr>,
    capacity: impl Into<Expr>,
) -> Condition {
    let args = vec![exprs(times), exprs(amounts), vec![initial.into(), capacity.into()]];
    unequal_lengths("stock", &args[..2]).unwrap_or_else(|| global("stock", args, Stock))
}

/// Its lists are the times, the amounts, and the initial level with the capacity.
struct Stock;

/// The amounts up to any time, each taken with `sign`, add up to at most `limit`, which is not negative.
///
/// A gain is a task that holds its amount from its time on, and a loss one that holds it until then, out of a
/// capacity that is greater by all the losses (Simonis and Cornelissens, "Modelling producer/consumer
/// constraints", 1995). An amount that may be a loss is its greatest loss and a gain of the rest.
fn post_total_at_most(
    lowering: &mut Lowering<'_>,
    args: &[Vec<Affine>],
    sign: i64,
    limit: Expr,
) -> Result<(), Error> {
    let (first, last) = lowering.problem.store.hull(args[0].iter().copied());
    let span = i128::from(last) - i128::from(first) + 1;
    let (mut starts, mut demands, mut losses) = (Vec::new(), Vec::new(), 0_i128);
    for (&time, &amount) in args[0].iter().zip(&args[1]) {
        if lowering.should_stop() {
            return Ok(());
        }
        let store = &lowering.problem.store;
        let loss = (-sign * store.min(amount)).max(-sign * store.max(amount)).max(0);
        starts.extend([time, lowering.view(time - span)?]);
        demands.extend([lowering.view(amount * sign + loss)?, constant(loss)]);
        losses += i128::from(loss);
    }
    let (durations, capacity) = (vec![lowering.view(span)?; starts.len()], lowering.view(limit + losses)?);
    let tasks = tasks(lowering, &starts, &durations, &demands).ok_or_else(|| lowering.overflow())?;
    lower_resource(lowering, tasks, capacity, None)
}

impl Stock {
    fn lower(lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<(), Error> {
        let (initial, capacity) = (args[2][0], args[2][1]);
        let final_level = initial + sum(&args[1]);
        lowering.post(all(
            [initial.into(), final_level].map(|level: Expr| ge(&level, 0) & le(&level, capacity))
        ))?;
        if args[0].is_empty() {
            return Ok(());
        }
        post_total_at_most(lowering, args, 1, capacity - initial)?;
        post_total_at_most(lowering, args, -1, initial.into())
    }

    /// Whether the encoding surely cannot overflow. It has two tasks for each change, which last for up to twice the
    /// greatest time, and its sums need a margin of four.
    fn is_far_from_overflow(store: &Store, args: &[Vec<Affine>]) -> bool {
        let size = |&x: &Affine| i128::from(store.max(x).max(-store.min(x)).max(x.shift.abs()));
        let times = (args[0].iter().map(size).max().unwrap_or(0) + 1) * (args[0].len() as i128 + 1);
        32 * (times + args[1..].iter().flatten().map(size).sum::<i128>()) <= MAX_VALUE.into()
    }
}

impl Global for Stock {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut events: Vec<(i64, i64)> = args[0].iter().copied().zip(args[1].iter().copied()).collect();
        events.sort_unstable();
        let (mut level, allowed) = (i128::from(args[2][0]), 0..=i128::from(args[2][1]));
        allowed.contains(&level)
            && events.chunk_by(|a, b| a.0 == b.0).all(|together| {
                level += together.iter().map(|event| i128::from(event.1)).sum::<i128>();
                allowed.contains(&level)
            })
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        if !Self::is_far_from_overflow(&lowering.problem.store, args) {
            return Self::lower(lowering, args);
        }
        let (initial, capacity, lists) = (args[2][0], args[2][1], args.to_vec());
        let part = Part::Stock { times: args[0].clone(), amounts: args[1].clone(), initial, capacity };
        lowering.declare_sized_part(part, (&args[1], &args[2]), move |lowering| Self::lower(lowering, &lists))
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let (initial, capacity) = (args[2][0], args[2][1]);
        let level_at = |&now: &Affine| {
            initial + sum(args[0].iter().zip(&args[1]).map(|(time, &amount)| amount * le(time, now)))
        };
        Ok(all(args[0]
            .iter()
            .map(level_at)
            .chain([initial.into()])
            .map(|level| ge(&level, 0) & le(&level, capacity))))
    }
}
