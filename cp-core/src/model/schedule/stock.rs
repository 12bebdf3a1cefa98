//! `stock`: a level that events raise and lower.

use super::{Global, cumulative, unequal_lengths};
use crate::model::{Condition, Error, Expr, Lowering, Strength, all, exprs, ge, global, le, sum};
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

struct Stock;

/// The amounts up to any time, each taken with `sign`, add up to at most `limit`, which is not negative.
///
/// A gain is a task that holds its amount from its time on, and a loss one that holds it until then, out of a
/// capacity that is greater by all the losses (Simonis and Cornelissens, "Modelling producer/consumer
/// constraints", 1995). An amount that may be a loss is its greatest loss and a gain of the rest.
fn total_at_most(lowering: &Lowering<'_>, args: &[Vec<Affine>], sign: i64, limit: Expr) -> Condition {
    let store = &lowering.problem.store;
    let (first, last) = store.hull(args[0].iter().copied());
    let span = i128::from(last) - i128::from(first) + 1;
    let (mut starts, mut demands, mut capacity) = (Vec::new(), Vec::new(), limit);
    for (&time, &amount) in args[0].iter().zip(&args[1]) {
        let loss = (-sign * store.min(amount)).max(-sign * store.max(amount)).max(0);
        starts.extend([time + 0, time - span]);
        demands.extend([amount * sign + loss, loss.into()]);
        capacity = capacity + loss;
    }
    cumulative(starts, vec![span; demands.len()], demands, capacity)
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
        let (initial, capacity) = (args[2][0], args[2][1]);
        let final_level = initial + sum(&args[1]);
        let ends_fit =
            all([initial.into(), final_level].map(|level: Expr| ge(&level, 0) & le(&level, capacity)));
        let never_over = total_at_most(lowering, args, 1, capacity - initial);
        let never_under = total_at_most(lowering, args, -1, initial.into());
        lowering.post(ends_fit & never_over & never_under)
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
