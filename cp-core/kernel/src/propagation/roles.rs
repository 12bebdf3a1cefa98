//! Changes that the rule which makes them need not hear of. A recording engine tells it all the same.

use super::{Conflict, Engine, Why};
use crate::domain::Role;
use crate::view::{BoolVar, View};

/// [`Engine::set_bounds`] for a rule that listens to `x` in `role`, and need not hear of this change.
#[inline(always)]
pub fn set_bounds_in_role<E: Engine>(
    engine: &mut E,
    (x, role): (impl View, Role),
    bounds: (i64, i64),
    min_reason: impl FnOnce(&mut Why<'_>),
    max_reason: impl FnOnce(&mut Why<'_>),
) -> Result<(), Conflict> {
    if E::EXPLAINS {
        engine.set_bounds(x, bounds, min_reason, max_reason)
    } else {
        engine.core_mut().clip_view(x, bounds, Some(role))
    }
}

/// Likewise for [`Engine::set_true`], if there is a role.
#[inline(always)]
pub fn set_true_in_role<E: Engine>(
    engine: &mut E,
    (literal, role): (BoolVar, Option<Role>),
    reason: impl FnOnce(&mut Why<'_>),
) -> Result<(), Conflict> {
    if E::EXPLAINS { engine.set_true(literal, reason) } else { engine.core_mut().set_literal(literal, role) }
}
