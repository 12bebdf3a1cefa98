//! Going back along the path: to the next alternative, by the trail or by recomputation, and giving one away.

use super::path::{Decision, Next, Step, beyond};
use super::state::{Stage, Tree};
use crate::domain::Relation;
use crate::propagation::Fixpoint;
use crate::search::options::Restoration;

/// On a longer path, steps that each take a bound one further are merged. The test for that would slow the
/// shallow trees of puzzles, whose paths take little memory anyway.
const MAX_UNMERGED_STEPS: usize = 256;

impl Tree<'_> {
    /// A step's current alternative. `closure_steps` of the steps before it come from closures.
    pub(super) fn decision(&self, step: &Step, closure_steps: usize) -> Decision {
        let Next::Alternative(current) = step.next else { return Decision::Atom(step.atom) };
        let condition = &self.alternatives[closure_steps][current as usize];
        let atom = condition.as_atom(self.space.store().variable_count());
        atom.map_or_else(|| Decision::Constraint(Box::new(condition.clone())), Decision::Atom)
    }

    /// After a solution, drops the other ways to complete its helpers.
    #[inline]
    pub(super) fn close_completion(&mut self) {
        for step in self.path.iter_mut().rev().take_while(|step| step.cursor.phase >= self.completion_phase) {
            step.next = Next::Nothing;
        }
    }

    /// Goes to the next alternative on the path. Tells whether it is not refuted outright.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> Result<bool, Stage> {
        while self.path.last().is_some_and(|step| step.next == Next::Nothing) {
            self.path.truncate(self.path.len() - 1);
        }
        let is_plain = !self.has_extras && self.copies.is_none() && self.discrepancy_limit == u32::MAX;
        let is_shallow = self.path.len() <= MAX_UNMERGED_STEPS;
        match self.path.last_mut() {
            Some(step) if step.next == Next::Negation && is_plain && is_shallow => {
                let (atom, depth) = (!step.atom, step.depth);
                (step.atom, step.next, step.is_first, self.cursor) =
                    (atom, Next::Nothing, false, step.cursor);
                self.space.restore_to(depth as usize);
                Ok(self.apply_last(atom, Next::Nothing))
            }
            _ => self.advance_generally(),
        }
    }

    #[inline(never)]
    fn advance_generally(&mut self) -> Result<bool, Stage> {
        loop {
            let &(mut step) = self.path.last().ok_or(Stage::Finished)?;
            let has_more = match step.next {
                Next::Nothing => false,
                Next::Alternative(current) => {
                    self.alternatives.last().is_some_and(|all| current as usize + 1 < all.len())
                }
                _ => true,
            };
            step.discrepancies += u32::from(step.is_first && step.cursor.phase < self.completion_phase);
            let is_cut = step.discrepancies > self.discrepancy_limit;
            if has_more && !is_cut && self.go_back(step.depth)? && self.turn(&mut step) {
                (step.is_first, step.best_cost, self.cursor) = (false, self.best_cost, step.cursor);
                self.replace_last(step);
                return Ok(self.apply_last(step.atom, step.next));
            }
            self.was_cut |= has_more && is_cut;
            if self.path.pop().is_some_and(|step| step.next.is_custom()) {
                self.alternatives.pop();
            }
        }
    }

    /// Restores the node at which the last step branched. Tells whether that still stands.
    #[inline(always)]
    fn go_back(&mut self, depth: u32) -> Result<bool, Stage> {
        if self.has_extras {
            self.posted.retain(|entry| entry.0 < self.path.len());
        }
        if self.copies.is_some() {
            return self.recompute();
        }
        self.space.restore_to(depth as usize);
        Ok(true)
    }

    /// Moves a step on to its next alternative, if there is one. The last is taken without a save.
    #[inline(always)]
    fn turn(&mut self, step: &mut Step) -> bool {
        match step.next {
            Next::Nothing => return false,
            Next::Negation => {
                (step.atom, step.next) = (!step.atom, Next::Nothing);
                return true;
            }
            Next::Value(direction) => match self.space.store().nearest(beyond(step.atom, direction)) {
                Some(value) => step.atom.value = value,
                None => return false,
            },
            Next::Alternative(current) => step.next = Next::Alternative(current + 1),
        }
        if self.copies.is_none() {
            self.space.save();
        }
        true
    }

    #[inline(always)]
    fn replace_last(&mut self, mut step: Step) {
        self.path.pop();
        // Stepping through a wide domain from one end would otherwise leave a step for each value.
        if self.path.len() >= MAX_UNMERGED_STEPS
            && step.next == Next::Nothing
            && step.atom.relation == Relation::NotEqual
            && self.copies.is_none()
            && self.posted.is_empty()
        {
            let [min, max] = self.space.store().bounds_of(step.atom.index());
            if let Some(direction) = [(min, Relation::AtLeast), (max, Relation::AtMost)]
                .iter()
                .find(|end| end.0 == step.atom.value)
            {
                step.atom = beyond(step.atom, direction.1);
                let is_weaker = |last: &mut Step| {
                    last.next == Next::Nothing
                        && !last.is_first
                        && (last.atom.var, last.atom.relation) == (step.atom.var, step.atom.relation)
                };
                self.path.pop_if(is_weaker);
            }
        }
        self.path.push(step);
    }

    /// Closes the open step nearest the root, and returns the decisions that lead to what it had left.
    pub(super) fn split_off(&mut self) -> Option<Vec<Decision>> {
        let is_open = |step: &Step| {
            matches!(step.next, Next::Negation | Next::Value(_)) && step.cursor.phase < self.completion_phase
        };
        let position = self
            .path
            .iter()
            .position(is_open)
            .filter(|_| matches!(self.stage, Stage::Decided | Stage::Leaving))?;
        let (mut decisions, mut closure_steps) = (self.premises.clone(), 0);
        for step in &self.path[..position] {
            decisions.push(self.decision(step, closure_steps));
            closure_steps += usize::from(step.next.is_custom());
        }
        let step = &mut self.path[position];
        decisions.push(Decision::Atom(if let Next::Value(direction) = step.next {
            beyond(step.atom, direction)
        } else {
            !step.atom
        }));
        step.next = Next::Nothing;
        Some(decisions)
    }

    /// Rebuilds the node at which the last step branched. Tells whether it still stands.
    #[inline(never)]
    fn recompute(&mut self) -> Result<bool, Stage> {
        let (target, Some(copies)) = (self.path.len() - 1, &mut self.copies) else { return Ok(true) };
        let (from, restoration) = (copies.load(&mut self.space, target), copies.restoration);
        self.nogoods.enter(from + 1);
        let closures_after = self.path[from..].iter().filter(|step| step.next.is_custom()).count();
        let mut closure_steps = self.alternatives.len() - closures_after;
        // An observer has seen these nodes already.
        let notifier = self.notifier.take();
        let mut fixpoint = Fixpoint::Reached;
        for position in from..target {
            let step = self.path[position];
            let holds = match self.decision(&step, closure_steps) {
                Decision::Atom(atom) => self.space.decide(atom).is_ok(),
                Decision::Constraint(_) => true,
            };
            closure_steps += usize::from(step.next.is_custom());
            if !holds || !self.impose_bound(step.best_cost) {
                fixpoint = Fixpoint::Failed;
            } else if position + 1 == target || !matches!(restoration, Restoration::Batch(_)) {
                fixpoint = self.settle(position + 1);
            }
            if fixpoint != Fixpoint::Reached {
                break;
            }
            if let (Restoration::Adaptive(_), Some(copies)) = (restoration, &mut self.copies)
                && position + 1 == from.midpoint(target)
            {
                copies.keep(&self.space, position + 1);
            }
        }
        self.notifier = notifier;
        if fixpoint == Fixpoint::Interrupted {
            Err(Stage::Interrupted)
        } else {
            Ok(fixpoint == Fixpoint::Reached)
        }
    }
}
