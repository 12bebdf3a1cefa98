//! What propagators act on: the plain engine, which ignores reasons, and the recording one, which keeps them.

use std::ops::Deref;
use std::sync::Arc;

use super::agenda::Agenda;
use super::{Cause, Cost, Journal, Watch, Why};
use crate::domain::{Atom, Mask, Role, Store, ones, shift};
use crate::platform::StopFlag;
use crate::state::{Rev, State, Storable};
use crate::view::{Affine, BoolVar, View};

/// Proof that a domain would become empty. Pass it up with `?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict(pub(super) ());

/// Everything that a propagator can change. On its own it is the plain engine.
pub struct Core {
    pub store: Store,
    pub agenda: Agenda,
    pub journal: Journal,
    pub stop: Arc<StopFlag>,
    /// The variable whose domain last ran out.
    pub(super) emptied: usize,
}

/// The engine that writes each change and its reason to the journal.
pub(super) struct Recording<'a>(pub(super) &'a mut Core);

mod sealed {
    use super::{Atom, Conflict, Core, Why};

    pub trait Backend {
        fn core(&self) -> &Core;
        fn core_mut(&mut self) -> &mut Core;
        /// Makes true an atom that is not yet entailed.
        fn impose(&mut self, atom: Atom, reason: impl FnOnce(&mut Why<'_>)) -> Result<(), Conflict>;
    }
}
use sealed::Backend;

/// The means of a running propagator. It reads domains as a [`Store`] does.
///
/// Each change takes a reason: a closure that lists the facts it follows from, or
/// [`no_reason`](super::no_reason). Plain search never calls it, so it costs nothing there.
/// A change that would empty a domain returns a [`Conflict`].
#[allow(clippy::missing_errors_doc)]
pub trait Engine: Backend + Deref<Target = Store> {
    /// Whether reasons are used. Work that only serves them can be skipped otherwise.
    const EXPLAINS: bool;

    /// Makes `atom` true.
    #[inline(always)]
    fn enforce(&mut self, atom: Atom, reason: impl FnOnce(&mut Why<'_>)) -> Result<(), Conflict> {
        if self.entails(atom) { Ok(()) } else { self.impose(atom, reason) }
    }

    /// Removes the values below `value`.
    #[inline(always)]
    fn set_min(
        &mut self,
        x: impl View,
        value: i64,
        reason: impl FnOnce(&mut Why<'_>),
    ) -> Result<(), Conflict> {
        if value <= self.min(x) { Ok(()) } else { self.impose(x.at_least(value), reason) }
    }

    /// Removes the values above `value`.
    #[inline(always)]
    fn set_max(
        &mut self,
        x: impl View,
        value: i64,
        reason: impl FnOnce(&mut Why<'_>),
    ) -> Result<(), Conflict> {
        if value >= self.max(x) { Ok(()) } else { self.impose(x.at_most(value), reason) }
    }

    /// Removes the values outside `min..=max`, in one step. Each bound has its own reason.
    #[inline(always)]
    fn set_bounds(
        &mut self,
        x: impl View,
        (min, max): (i64, i64),
        min_reason: impl FnOnce(&mut Why<'_>),
        max_reason: impl FnOnce(&mut Why<'_>),
    ) -> Result<(), Conflict> {
        if Self::EXPLAINS {
            self.set_min(x, min, min_reason)?;
            return self.set_max(x, max, max_reason);
        }
        self.core_mut().clip_view(x, (min, max), None)
    }

    /// Removes every value but `value`.
    #[inline(always)]
    fn fix(&mut self, x: impl View, value: i64, reason: impl FnOnce(&mut Why<'_>)) -> Result<(), Conflict> {
        self.enforce(x.equals(value), reason)
    }

    /// Removes `value`.
    #[inline(always)]
    fn remove(
        &mut self,
        x: impl View,
        value: i64,
        reason: impl FnOnce(&mut Why<'_>),
    ) -> Result<(), Conflict> {
        self.enforce(x.differs_from(value), reason)
    }

    /// Makes a literal true.
    #[inline(always)]
    fn set_true(&mut self, literal: BoolVar, reason: impl FnOnce(&mut Why<'_>)) -> Result<(), Conflict> {
        if !Self::EXPLAINS {
            return self.core_mut().set_literal(literal, None);
        }
        if self.is_true(literal) { Ok(()) } else { self.impose(literal.equals(1), reason) }
    }

    /// Removes `base + i` for each bit `i` of `mask`, in one step where the domain is a word.
    /// The reason is asked for each value that goes.
    #[inline(always)]
    fn remove_window(
        &mut self,
        x: impl View,
        base: i64,
        mask: u64,
        mut reason: impl FnMut(&mut Why<'_>, i64),
    ) -> Result<(), Conflict> {
        let var = x.base().index();
        if let (false, 1, Some((min, bits))) = (Self::EXPLAINS, x.factor(), self.word_of(var)) {
            let kept = bits & !shift(mask, base.wrapping_sub(min + x.shift()));
            return if kept == bits { Ok(()) } else { self.core_mut().keep_word(var, min, kept) };
        }
        if Self::EXPLAINS {
            return remove_each(self, Affine::of(x), base, mask, &mut reason);
        }
        self.core_mut().remove_from_wide(Affine::of(x), base, mask)
    }

    /// Reports that the constraint cannot hold: `return Err(engine.fail(reason))`.
    #[inline(always)]
    fn fail(&mut self, reason: impl FnOnce(&mut Why<'_>)) -> Conflict {
        self.impose(Atom::FALSE, reason).err().unwrap_or(Conflict(()))
    }

    /// Changes a reversible cell until the search backtracks.
    #[inline(always)]
    fn set<T: Storable>(&mut self, cell: Rev<T>, value: T) {
        self.state_mut().set(cell, value);
    }

    /// The reversible cells, for changing reversible collections.
    #[inline(always)]
    fn state_mut(&mut self) -> &mut State {
        &mut self.core_mut().store.state
    }

    /// The tag of a [tagged watch](super::Setup::watch_tagged) that has fired since the last run.
    ///
    /// The first run gets every tag. Tags that a run leaves unread are dropped. The propagator's
    /// own changes are reported only if it returns [`NoFixpoint`](super::Progress::NoFixpoint).
    #[inline(always)]
    fn next_changed(&mut self) -> Option<usize> {
        self.core_mut().agenda.next_tag()
    }

    /// Silences a watch until it is resumed or the search backtracks.
    #[inline]
    fn pause(&mut self, watch: Watch) {
        self.core_mut().agenda.set_paused(watch, true);
    }

    /// Turns a paused watch on until it is paused again or the search backtracks.
    #[inline]
    fn resume(&mut self, watch: Watch) {
        self.core_mut().agenda.set_paused(watch, false);
    }

    /// Changes the queue that the propagator waits in from now on.
    #[inline]
    fn set_cost(&mut self, cost: Cost) {
        self.core_mut().agenda.set_running_cost(cost);
    }

    /// Whether this is the run that [`Defer`](super::Progress::Defer) asked for.
    #[inline(always)]
    fn in_second_stage(&self) -> bool {
        self.core().agenda.running().is_second_stage()
    }

    /// Whether the search has been told to stop. A run that can take long asks now and then,
    /// and returns early with any [`Progress`](super::Progress): its result is then discarded.
    #[inline(always)]
    fn should_stop(&self) -> bool {
        self.core().stop.is_raised()
    }
}

#[inline(never)]
fn remove_each<E: Engine + ?Sized>(
    engine: &mut E,
    x: Affine,
    base: i64,
    mask: u64,
    reason: &mut dyn FnMut(&mut Why<'_>, i64),
) -> Result<(), Conflict> {
    let present = if mask.is_power_of_two() { mask } else { mask & engine.window(x, base) };
    for bit in ones(present) {
        let value = base.saturating_add(i64::from(bit));
        engine.remove(x, value, |why| reason(why, value))?;
    }
    Ok(())
}

impl Core {
    #[inline(always)]
    pub fn conflict_on(&mut self, var: usize) -> Conflict {
        self.emptied = var;
        Conflict(())
    }

    /// Makes a literal true, as `Store::assign_boolean` does. For plain search only.
    #[inline(always)]
    pub fn set_literal(&mut self, literal: BoolVar, role: Option<Role>) -> Result<(), Conflict> {
        let (var, value) = (literal.code() / 2, !literal.is_negated());
        let [min, max] = self.bounds_of(var);
        if min != max {
            self.store.assign_boolean(var, value, role);
        } else if min != i64::from(value) {
            return Err(self.conflict_on(var));
        }
        Ok(())
    }

    /// Narrows a variable to a range within its bounds and returns the new bounds. For plain search only.
    #[inline(always)]
    pub fn clip(&mut self, var: usize, [first, last]: [i64; 2]) -> Result<[i64; 2], Conflict> {
        if self.store.clip(var, [first, last], None) {
            Ok(self.store.bounds_of(var))
        } else {
            Err(self.conflict_on(var))
        }
    }

    /// Narrows a view to any range, as [`Store::clip`] does. For plain search only.
    #[inline(always)]
    pub fn clip_view(
        &mut self,
        x: impl View,
        (min, max): (i64, i64),
        role: Option<Role>,
    ) -> Result<(), Conflict> {
        let (least, most, var) = (self.min(x), self.max(x), x.base().index());
        if (min > least) | (max < most) {
            let (min, max) = (min.max(least), max.min(most));
            if min > max {
                return Err(self.conflict_on(var));
            }
            let (mut cuts, mut role, size) = ([min - least, most - max], role, x.factor().unsigned_abs());
            if size > 1 {
                // Rounding takes a bound further than a rule asked, as a hole does.
                role = role.filter(|_| cuts.iter().all(|&cut| (cut as u64).is_multiple_of(size)));
                cuts = cuts.map(|cut| (cut as u64).div_ceil(size) as i64);
            }
            let ([first, last], flips) = (self.bounds_of(var), x.factor() < 0);
            let bounds =
                if flips { [first + cuts[1], last - cuts[0]] } else { [first + cuts[0], last - cuts[1]] };
            if !self.store.clip(var, bounds, role) {
                return Err(self.conflict_on(var));
            }
        }
        Ok(())
    }

    /// Leaves a domain that is a word only the values `base + i` for each bit `i` of `kept`, some of its own.
    /// For plain search only.
    #[inline(always)]
    pub fn keep_word(&mut self, var: usize, base: i64, kept: u64) -> Result<(), Conflict> {
        if kept == 0 {
            return Err(self.conflict_on(var));
        }
        self.store.keep_word(var, base, kept);
        Ok(())
    }

    /// [`Engine::remove_window`] for a domain that is not a word. For plain search only.
    #[inline(never)]
    fn remove_from_wide(&mut self, x: Affine, base: i64, mask: u64) -> Result<(), Conflict> {
        let var = x.base.index();
        match (x.factor == 1).then(|| self.store.remove_from_dense(var, base.saturating_sub(x.shift), mask)) {
            Some(Some(true)) => Ok(()),
            Some(Some(false)) => Err(self.conflict_on(var)),
            _ => remove_each(self, x, base, mask, &mut |_, _| {}),
        }
    }

    /// Applies masks for a fixed variable. It gives no reasons, so it is for plain search only.
    #[inline(always)]
    pub fn apply_masks(
        &mut self,
        chosen: u64,
        mask_at: impl Fn(usize) -> Mask,
        value: i64,
    ) -> Result<(), Conflict> {
        self.store.apply_masks(chosen, mask_at, value).map_err(|var| self.conflict_on(var))
    }

    /// Makes true an atom that is not yet entailed, and writes that to the journal.
    pub fn record(&mut self, atom: Atom, cause: Cause) -> Result<(), Conflict> {
        self.journal
            .record(&mut self.store, atom.clamped(), cause)
            .map_err(|()| self.conflict_on(atom.index()))
    }
}

impl Deref for Core {
    type Target = Store;

    #[inline(always)]
    fn deref(&self) -> &Store {
        &self.store
    }
}

impl Engine for Core {
    const EXPLAINS: bool = false;
}

impl Backend for Core {
    #[inline(always)]
    fn core(&self) -> &Core {
        self
    }

    #[inline(always)]
    fn core_mut(&mut self) -> &mut Core {
        self
    }

    #[inline(always)]
    fn impose(&mut self, atom: Atom, _: impl FnOnce(&mut Why<'_>)) -> Result<(), Conflict> {
        if self.store.refutes(atom) {
            return Err(self.conflict_on(atom.index()));
        }
        self.store.narrow(atom);
        Ok(())
    }
}

impl Deref for Recording<'_> {
    type Target = Store;

    #[inline(always)]
    fn deref(&self) -> &Store {
        &self.0.store
    }
}

impl Engine for Recording<'_> {
    const EXPLAINS: bool = true;
}

impl Backend for Recording<'_> {
    #[inline(always)]
    fn core(&self) -> &Core {
        self.0
    }

    #[inline(always)]
    fn core_mut(&mut self) -> &mut Core {
        self.0
    }

    #[inline]
    fn impose(&mut self, atom: Atom, reason: impl FnOnce(&mut Why<'_>)) -> Result<(), Conflict> {
        let core = &mut *self.0;
        let mut why = core.journal.open_reason(&core.store);
        reason(&mut why);
        let cause = why.close(core.agenda.running().propagator());
        core.record(atom, cause)
    }
}
