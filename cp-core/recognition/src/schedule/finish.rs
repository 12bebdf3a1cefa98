//! The last steps of reading a schedule: impossible modes go, and the side constraints get back the definitions of the
//! variables that they read.

use std::sync::Arc;

use arcwise_structures::schedule::{Bound, MAX_TIME, Modes, Part, Steps};

use super::{Reader, is_possible};
use crate::view::Affine;

impl Reader<'_> {
    /// `None` if a task has no mode left.
    fn remove_impossible_modes(&mut self) -> Option<()> {
        // For each task that loses any, how many of the modes before each one stay.
        let mut counts: Vec<Vec<u32>> = vec![Vec::new(); self.bindings.len()];
        for (task, counts) in self.schedule.tasks.iter_mut().zip(&mut counts) {
            if !task.modes.iter().all(is_possible) {
                counts.push(0);
                task.modes
                    .iter()
                    .for_each(|mode| counts.push(counts[counts.len() - 1] + u32::from(is_possible(mode))));
                task.modes.retain(is_possible);
            }
            (!task.modes.is_empty()).then_some(())?;
        }
        let tasks = &self.schedule.tasks;
        let renumbered = |task: u32, modes: Modes| {
            let (counts, all) = (&counts[task as usize], tasks[task as usize].modes.len() as u32);
            let [first, end] = [modes.first, modes.end]
                .map(|mode| counts.get(mode as usize).or(counts.last()).map_or(mode, |&kept| kept));
            if first == 0 && end >= all { Modes::ALL } else { Modes { first, end } }
        };
        self.schedule.lags.retain_mut(|lag| {
            lag.modes = [renumbered(lag.from.task, lag.modes[0]), renumbered(lag.to.task, lag.modes[1])];
            lag.modes.iter().all(|modes| modes.first < modes.end)
        });
        for member in self.schedule.spans.iter_mut().flat_map(|span| &mut span.members) {
            member.1 = renumbered(member.0, member.1);
        }
        for (task, binding) in
            (0..).zip(&mut self.bindings).filter(|entry| !counts[entry.0 as usize].is_empty())
        {
            binding.options.iter_mut().for_each(|option| option.modes = renumbered(task, option.modes));
            binding.choices.retain_mut(|choice| {
                let [before, after] = [0, 1].map(|step| counts[task as usize][choice.0 as usize + step]);
                choice.0 = before;
                after > before
            });
        }
        Some(())
    }

    /// A resource on which no two tasks fit is a machine.
    fn find_machines(&mut self) {
        let resources = &mut self.schedule.resources;
        let mut is_machine: Vec<bool> =
            resources.iter().map(|resource| resource.capacity.steps().len() == 1).collect();
        for claim in self.schedule.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.uses) {
            let capacity = resources[claim.resource as usize].capacity.steps()[0].1;
            is_machine[claim.resource as usize] &= claim.demand > capacity / 2 && claim.demand <= capacity;
        }
        for claim in
            self.schedule.tasks.iter_mut().flat_map(|task| &mut task.modes).flat_map(|mode| &mut mode.uses)
        {
            claim.demand = if is_machine[claim.resource as usize] { 1 } else { claim.demand };
        }
        let unit = Arc::new(Steps::constant(1));
        resources
            .iter_mut()
            .zip(is_machine)
            .filter(|entry| entry.1)
            .for_each(|entry| entry.0.capacity = Arc::clone(&unit));
    }

    /// Whether the amounts of each stock add up to no more than a schedule may have.
    fn has_small_stocks(&self) -> bool {
        let changes = self.schedule.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.changes);
        changes.map(|change| i128::from(change.amount).abs()).sum::<i128>() <= MAX_TIME.into()
    }

    /// A side constraint may read a variable that the heuristic does not set, such as the makespan. Then the forms on
    /// that variable are side constraints too, so that it is computed.
    fn restore_definitions(&mut self) {
        let outline = self.outline;
        let mut is_known = vec![false; outline.variable_count()];
        for binding in self.bindings.iter().filter(|binding| !binding.is_derived) {
            binding.for_each_value(0, [0; 2], &mut |x, _| is_known[x.base.index()] = true);
        }
        self.successors.iter().flat_map(|machine| &machine.1).for_each(|x| is_known[x.base.index()] = true);
        let mut open: Vec<usize> = self.side_costs.iter().map(|term| term.1.base.index()).collect();
        for (form, _) in outline.forms.iter().zip(&self.is_absorbed).filter(|entry| !entry.1) {
            form.for_each_view(&mut |x| open.push(x.base.index()));
        }
        while let Some(var) = open.pop() {
            if std::mem::replace(&mut is_known[var], true) {
                continue;
            }
            for position in outline.positions_on(var).iter().map(|&position| position as usize) {
                // A sum that only adds the variable to the cost defines nothing that is read here.
                let is_settled = self.is_settled(&outline.forms[position]);
                let only_adds = self.is_expanded[position] && !self.totals.contains(&(position, var));
                if !(only_adds || is_settled) && std::mem::take(&mut self.is_absorbed[position]) {
                    outline.forms[position].for_each_view(&mut |x| open.push(x.base.index()));
                }
            }
        }
    }

    pub(super) fn into_bound(mut self, parts: &[&Part<Affine>]) -> Option<Bound<Affine>> {
        self.remove_impossible_modes().filter(|()| self.has_small_stocks())?;
        self.find_machines();
        self.restore_definitions();
        let (mut declared, mut is_listed) = (Vec::new(), vec![false; self.outline.variable_count()]);
        for part in parts {
            part.for_each_variable(&mut |x| {
                declared.extend((!std::mem::replace(&mut is_listed[x.base.index()], true)).then_some(x))
            });
        }
        is_listed.fill(false);
        self.held.retain(|held| !std::mem::replace(&mut is_listed[held.0.base.index()], true));
        Some(Bound {
            schedule: Arc::new(self.schedule),
            tasks: self.bindings,
            successors: self.successors,
            held: self.held,
            conditional_parts: self.is_conditional.then(|| parts.iter().map(|&part| part.clone()).collect()),
            declared,
            absorbed: (0..).zip(self.is_absorbed).filter(|entry| entry.1).map(|entry| entry.0).collect(),
            side_costs: self.side_costs,
        })
    }
}
