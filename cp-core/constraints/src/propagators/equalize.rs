//! Making two views equal, and telling that they cannot be, for equations and elements.

use crate::domain::{Store, shift};
use crate::propagation::{Engine, Progress, Propagation, Why};
use crate::view::{Affine, Opposite, View};

/// Domains with more values than this are not gone through; they get bounds strength until they shrink.
/// A pass over that many takes a thousand words, or some microseconds.
pub(super) const MAX_SCANNED: u64 = 1 << 16;
/// A fixed variable is explained by its value to a domain smaller than this, which is likely to have a literal
/// for each value. Bounds make more general reasons for a larger one.
const MAX_ENUMERATED: u64 = 64;

/// Whether the bounds, or the value of a fixed one, show that two views differ.
#[inline(always)]
pub(super) fn are_apart(store: &Store, x: impl View, y: impl View) -> bool {
    let ((x_min, x_max), (y_min, y_max)) = ((store.min(x), store.max(x)), (store.min(y), store.max(y)));
    x_max < y_min
        || y_max < x_min
        || x_min == x_max && !store.contains(y, x_min)
        || y_min == y_max && !store.contains(x, y_min)
}

/// The reason why two views have no value in common.
pub(super) fn explain_apart(why: &mut Why<'_>, x: Affine, y: Affine) {
    let (x, y) = if why.is_fixed(x) || !why.is_fixed(y) && why.max(x) < why.min(y) { (x, y) } else { (y, x) };
    if why.is_fixed(x) && why.size(y) < MAX_ENUMERATED
        || why.is_fixed(x) && (why.min(y)..=why.max(y)).contains(&why.min(x))
    {
        why.value_of(x);
        why.push(y.differs_from(why.min(x)));
    } else if let Some((low, high)) =
        [(x, y), (y, x)].into_iter().find(|&(low, high)| why.max(low) < why.min(high))
    {
        why.max_of(low);
        why.push(high.at_least(why.max(low) + 1));
    } else {
        why.domain_of(x);
        why.domain_of(y);
    }
}

/// One round of making two views equal, `because` of something.
#[inline(always)]
pub(super) fn equalize<E: Engine>(
    engine: &mut E,
    x: impl View,
    y: impl View,
    with_holes: bool,
    because: impl Fn(&mut Why<'_>),
) -> Propagation {
    if !E::EXPLAINS {
        let (core, vars) = (engine.core_mut(), [x.base().index(), y.base().index()]);
        if let (true, (1, 1), [Some((x_min, x_bits)), Some((y_min, y_bits))]) =
            (with_holes, (x.factor(), y.factor()), [core.word_of(vars[0]), core.word_of(vars[1])])
            && vars[0] != vars[1]
        {
            let distance = core.min(y) - core.min(x);
            let kept = x_bits & shift(y_bits, distance);
            if kept != x_bits {
                core.keep_word(vars[0], x_min, kept)?;
            }
            if shift(kept, -distance) != y_bits {
                core.keep_word(vars[1], y_min, shift(kept, -distance))?;
            }
            return Ok(if kept.is_power_of_two() { Progress::Subsumed } else { Progress::Fixpoint });
        }
        core.clip_view(x, (core.min(y), core.max(y)), None)?;
        core.clip_view(y, (core.min(x), core.max(x)), None)?;
        let (min, max) = (core.min(x), core.max(x));
        let is_solid = |var, factor: i64| core.is_solid(var) & (factor.abs() == 1);
        if (min, max) == (core.min(y), core.max(y))
            && (!with_holes || is_solid(vars[0], x.factor()) & is_solid(vars[1], y.factor()))
        {
            return Ok(if min == max { Progress::Subsumed } else { Progress::Fixpoint });
        }
    }
    equalize_generally(engine, Affine::of(x), Affine::of(y), with_holes, because)
}

#[inline(never)]
fn equalize_generally<E: Engine>(
    engine: &mut E,
    x: Affine,
    y: Affine,
    with_holes: bool,
    because: impl Fn(&mut Why<'_>),
) -> Propagation {
    for (from, to) in [(x, y), (y, x)] {
        let (min, max) = (engine.min(from), engine.max(from));
        if min == max && engine.size(to) < MAX_ENUMERATED {
            engine.fix(to, min, |why| {
                because(why);
                why.value_of(from);
            })?;
            continue;
        }
        let bound = |why: &mut Why<'_>, side: Affine| {
            because(why);
            why.min_of(side);
            if from.factor.abs() == 1 && to.factor.abs() == 1 {
                why.last_slides();
            }
        };
        engine.set_bounds(
            to,
            (min, max),
            |why| bound(why, from),
            |why| bound(why, Affine::of(Opposite(from))),
        )?;
        if with_holes && engine.size(from) <= max.abs_diff(min) && engine.size(to) <= MAX_SCANNED {
            let mut next = Some(engine.min(to));
            while let Some(base) = next {
                engine.remove_window(
                    to,
                    base,
                    engine.window(to, base) & !engine.window(from, base),
                    |why, value| {
                        because(why);
                        why.push(from.differs_from(value));
                    },
                )?;
                next = engine.next_value(to, base + 64);
            }
        }
    }
    let (min, max) = (engine.min(x), engine.max(x));
    Ok(if (min, max) != (engine.min(y), engine.max(y)) || with_holes && engine.size(x) != engine.size(y) {
        Progress::NoFixpoint
    } else if min == max {
        Progress::Subsumed
    } else {
        Progress::Fixpoint
    })
}
