//! A schedule together with the variables of the model that it stands for.

use std::sync::Arc;

use super::{END, Modes, Part, Plan, START, Schedule, TaskVars};

/// A schedule, and which variable is which.
#[derive(Clone, Debug)]
pub struct Bound<V> {
    /// The data.
    pub schedule: Arc<Schedule>,
    /// By task.
    pub tasks: Vec<Binding<V>>,
    /// Machines whose order is asked for, each with the successor of each member.
    pub successors: Vec<(u32, Vec<V>)>,
    /// Durations, demands and capacities that follow from no mode, with the values that the schedule assumes.
    pub held: Vec<(V, i64)>,
    /// If the schedule depends on variables that it does not decide, its parts: with a solution, it can be read anew.
    pub conditional_parts: Option<Vec<Part<V>>>,
    /// The variables of its declared parts.
    pub declared: Vec<V>,
    /// The positions of the remaining constraints that the schedule states in full. All others are side constraints.
    pub absorbed: Vec<u32>,
    /// The weighted terms of the model's cost that the schedule's cost lacks.
    pub side_costs: Vec<(i64, V)>,
}

/// The variables of one task of a schedule.
#[derive(Clone, Debug)]
pub struct Binding<V> {
    /// Its start.
    pub start: V,
    /// Its end, if that has a variable.
    pub end: Option<V>,
    /// Its duration, if that has a variable.
    pub duration: Option<V>,
    /// Whether it is a result such as the makespan, which follows from the other tasks and need not be proposed.
    pub is_derived: bool,
    /// The declared optional tasks that are present in some of its modes: its options, and itself if it is optional.
    pub options: Vec<OptionVars<V>>,
    /// The starts of options that are written from parts. Each is its start in some modes, and else has the given value.
    pub option_starts: Vec<(V, Modes, i64)>,
    /// Further values that its modes give, as `(mode, variable, value)`.
    pub choices: Vec<(u32, V, i64)>,
}

/// A declared task that takes the times of a schedule's task in some of its modes, and is absent in the others.
#[derive(Clone, Copy, Debug)]
pub struct OptionVars<V> {
    /// Its variables.
    pub task: TaskVars<V>,
    /// Where it starts and ends if it is absent.
    pub rest: i64,
    /// The modes in which it is present.
    pub modes: Modes,
}

impl<V: Copy> Binding<V> {
    /// Visits each of its variables with the value that a mode and times give it. Some are visited twice.
    pub fn for_each_value(&self, mode: u32, times: [i64; 2], visit: &mut dyn FnMut(V, i64)) {
        visit(self.start, times[START]);
        self.end.into_iter().for_each(|end| visit(end, times[END]));
        self.duration.into_iter().for_each(|duration| visit(duration, times[END] - times[START]));
        for option in &self.options {
            let is_present = option.modes.contains(mode);
            let [start, end] = if is_present { times } else { [option.rest; 2] };
            visit(option.task.present, is_present.into());
            visit(option.task.start, start);
            visit(option.task.end, end);
            visit(option.task.duration, end - start);
        }
        for &(x, modes, rest) in &self.option_starts {
            visit(x, if modes.contains(mode) { times[START] } else { rest });
        }
        self.choices.iter().filter(|choice| choice.0 == mode).for_each(|choice| visit(choice.1, choice.2));
    }

    /// Only the start is needed. Other variables that have no counterpart are dropped.
    fn map<W>(&self, to: &mut dyn FnMut(V) -> Option<W>) -> Option<Binding<W>> {
        let (start, end, duration) =
            (to(self.start)?, self.end.and_then(&mut *to), self.duration.and_then(&mut *to));
        let option = |&OptionVars { task, rest, modes }: &OptionVars<V>| {
            Some(OptionVars { task: task.map(to)?, rest, modes })
        };
        let options = self.options.iter().filter_map(option).collect();
        let choices =
            self.choices.iter().filter_map(|&(mode, x, value)| Some((mode, to(x)?, value))).collect();
        let option_starts =
            self.option_starts.iter().filter_map(|&(x, modes, rest)| Some((to(x)?, modes, rest))).collect();
        Some(Binding { start, end, duration, is_derived: self.is_derived, options, option_starts, choices })
    }
}

impl<V: Copy> Bound<V> {
    /// The same schedule over other variables, if its starts and successors have them. What refers to the
    /// remaining constraints is left behind.
    pub fn map<W>(&self, to: &mut dyn FnMut(V) -> Option<W>) -> Option<Bound<W>> {
        let tasks = self.tasks.iter().map(|task| task.map(to)).collect::<Option<_>>()?;
        let mut successors = Vec::new();
        for (resource, next) in &self.successors {
            successors.push((*resource, next.iter().map(|&x| to(x)).collect::<Option<_>>()?));
        }
        Some(Bound {
            schedule: Arc::clone(&self.schedule),
            tasks,
            successors,
            held: self.held.iter().filter_map(|&(x, value)| Some((to(x)?, value))).collect(),
            conditional_parts: None,
            declared: Vec::new(),
            absorbed: Vec::new(),
            side_costs: Vec::new(),
        })
    }

    /// Visits each successor variable with its value in a plan.
    pub fn for_each_successor(&self, plan: &Plan, visit: &mut dyn FnMut(V, i64)) {
        if self.successors.is_empty() {
            return;
        }
        let mut is_wanted = vec![false; self.schedule.resources.len()];
        self.successors.iter().for_each(|machine| is_wanted[machine.0 as usize] = true);
        let sequences = self.schedule.sequences(plan, &|resource| is_wanted[resource]);
        for (resource, variables) in &self.successors {
            let next = self.schedule.successors(*resource as usize, &sequences[*resource as usize]);
            variables.iter().zip(next).for_each(|(&x, next)| visit(x, next.into()));
        }
    }

    /// The plan of a solution. A task whose values match none of its modes gets the first.
    pub fn plan_of(&self, value: &dyn Fn(V) -> i64) -> Plan {
        let mut plan = Plan::default();
        for (binding, task) in self.tasks.iter().zip(&self.schedule.tasks) {
            let start = value(binding.start);
            let duration = binding.duration.map(value).or(binding.end.map(|end| value(end) - start));
            let mut is_possible: Vec<bool> = (task.modes.iter())
                .map(|mode| {
                    duration.is_none_or(|duration| (mode.shortest..=mode.longest).contains(&duration))
                })
                .collect();
            for option in binding.options.iter() {
                let modes = option.modes.first as usize..task.modes.len().min(option.modes.end as usize);
                if value(option.task.present) == 0 {
                    is_possible[modes].fill(false);
                }
            }
            let is_absent = binding.options.iter().all(|option| value(option.task.present) == 0);
            for &(mode, x, chosen) in &binding.choices {
                is_possible[mode as usize] &= value(x) == chosen;
            }
            let fits = |&mode: &usize| is_possible[mode] && (is_absent || !task.modes[mode].is_absent);
            let mode = (0..task.modes.len()).find(fits).unwrap_or(0);
            plan.times.push([start, start.saturating_add(duration.unwrap_or(task.modes[mode].shortest))]);
            plan.modes.push(mode as u32);
        }
        plan
    }
}
