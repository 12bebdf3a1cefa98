//! `no_overlap`.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::overlaps::{extents, for_each_overlap};
use super::{Global, unequal_lengths};
use crate::domain::MAX_VALUE;
use crate::form::Form;
use crate::model::schedule::resources::{boxes_apart, finds_edges, none_negative, tasks};
use crate::model::{Condition, Error, Expr, Lowering, Strength, exprs, global};
use crate::propagation::Queued;
use crate::propagators::{RectanglesApart, Side};
use crate::view::{Affine, Constant};

/// The most pairs that get a disjunction each, whose literals clause learning gains from.
/// They are those of 256 rectangles, and take about a fifth of a second to build.
const MAX_DISJUNCTIONS: usize = 1 << 15;

/// No two rectangles share a point. One of no width or no height may lie anywhere; no size may be negative.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let (xs, ys) = (builder.ints(2, 0..2)?, builder.ints(2, 0..2)?);
/// builder.post(arcwise::expr::no_overlap(xs, ys, [1, 1], [1, 1]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 12);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn no_overlap(
    xs: impl IntoIterator<Item: Into<Expr>>,
    ys: impl IntoIterator<Item: Into<Expr>>,
    widths: impl IntoIterator<Item: Into<Expr>>,
    heights: impl IntoIterator<Item: Into<Expr>>,
) -> Condition {
    let args = vec![exprs(xs), exprs(widths), exprs(ys), exprs(heights)];
    unequal_lengths("no_overlap", &args).unwrap_or_else(|| global("no_overlap", args, Plane))
}

struct Plane;

impl Global for Plane {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let side = |axis: usize, k: usize| args[axis][k]..args[axis][k].saturating_add(args[axis + 1][k]);
        let meet = |a: Range<i64>, b: Range<i64>| a.start.max(b.start) < a.end.min(b.end);
        let columns = Vec::from_iter((0..args[0].len()).map(|k| side(0, k)));
        let clash = for_each_overlap(&columns, &mut |i, j| {
            if [0, 2].iter().all(|&axis| meet(side(axis, i), side(axis, j))) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        args[1].iter().chain(args[3]).all(|&size| size >= 0) && clash.is_continue()
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        let mut pairs = 0;
        let too_many =
            for_each_overlap(&extents(&lowering.problem.store, &args[0], &args[1]), &mut |_, _| {
                pairs += 1;
                if pairs > MAX_DISJUNCTIONS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        if too_many.is_break() {
            lowering.post(none_negative(args[1].iter().chain(&args[3])))?;
            let rectangle = |k: usize| [0, 2].map(|axis| Side { at: args[axis][k], size: args[axis + 1][k] });
            let propagator =
                Arc::new(Queued(RectanglesApart::new((0..args[0].len()).map(rectangle).collect())));
            lowering.add(Form::Opaque { scope: args.iter().flatten().map(|x| x.base).collect(), propagator });
        } else {
            lowering.post(boxes_apart(&lowering.problem.store, args))?;
        }
        // Seen along one axis, the rectangles are tasks that share the extent of the other.
        for (along, across) in [(0, 2), (2, 0)] {
            let (store, places) = (&lowering.problem.store, args[across].iter().zip(&args[across + 1]));
            let (first, last) = places.fold((i64::MAX, i64::MIN), |(first, last), (&at, &size)| {
                (first.min(store.min(at)), last.max(store.max(at) + store.max(size)))
            });
            let extent = last.checked_sub(first).filter(|extent| (0..=MAX_VALUE).contains(extent));
            if let (Some(extent), Some(tasks)) =
                (extent, tasks(lowering, &args[along], &args[along + 1], &args[across + 1]))
            {
                let capacity = Affine::of(Constant(extent));
                lowering.add(Form::Cumulative { tasks, capacity, finds_edges: finds_edges(strength) });
            }
        }
        Ok(())
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        Ok(boxes_apart(&lowering.problem.store, args))
    }
}
