//! The schedule of a model: its declared tasks and resources, those that are written from parts, and whatever the
//! remaining constraints say of their times and modes.
//!
//! Each variable gets a `Role`, which says how a plan decides it. A constraint on variables that all have one is then
//! a lag, a window or a budget, or else a side constraint.

mod budgets;
mod choices;
mod cost;
mod finish;
mod lags;
mod pairs;
mod resources;
mod tasks;
mod times;

use std::rc::Rc;

use arcwise_structures::schedule::{Binding, Bound, END, Mode, Modes, Part, Point, START, Schedule, Task};
use rustc_hash::FxHashSet;

use crate::domain::Atom;
use crate::form::Form;
use crate::graph::Outline;
use crate::view::{Affine, IntVar, image};

/// How a plan decides a variable.
#[derive(Clone, Copy)]
enum Role {
    Unknown,
    /// `scale * point + offset` in some modes of the point's task. In the others it is `rest`, if that is known.
    Time {
        point: Point,
        scale: i64,
        offset: i64,
        modes: Modes,
        rest: Option<i64>,
    },
    /// `end - start` in some modes of the task, and 0 in the others.
    Duration {
        task: u32,
        modes: Modes,
    },
    /// `inside` in some modes of the task, and `1 - inside` in the others.
    Presence {
        task: u32,
        modes: Modes,
        inside: i64,
    },
    /// It has a value for each mode of the task, from `first` on in the reader's table.
    Tabled {
        task: u32,
        first: usize,
    },
    /// The member that follows one on a machine.
    Next {
        resource: u32,
        member: u32,
    },
}

impl Role {
    /// The variable is just this time, in every mode.
    fn at(point: Point, offset: i64) -> Self {
        Self::Time { point, scale: 1, offset, modes: Modes::ALL, rest: None }
    }

    fn task(self) -> Option<u32> {
        match self {
            Self::Time { point, .. } => Some(point.task),
            Self::Duration { task, .. } | Self::Presence { task, .. } | Self::Tabled { task, .. } => {
                Some(task)
            }
            Self::Unknown | Self::Next { .. } => None,
        }
    }
}

struct Reader<'a> {
    outline: &'a Outline,
    solution: Option<&'a [i64]>,
    schedule: Schedule,
    bindings: Vec<Binding<Affine>>,
    successors: Vec<(u32, Vec<Affine>)>,
    /// By variable.
    roles: Vec<Role>,
    table: Vec<i64>,
    /// Options that are written from parts, until their task has its modes: the task, the option's start, the task's
    /// view that it equals, and the atom under which it does.
    options: Vec<(u32, Affine, Affine, Atom)>,
    /// By form, whether the schedule states it in full.
    is_absorbed: Vec<bool>,
    /// By form, whether it is part of a disjunction of two orders, and whether it is a sum that the cost is expanded by.
    is_paired: Vec<bool>,
    is_expanded: Vec<bool>,
    /// The position of each such sum, with the variable that is its total.
    totals: FxHashSet<(usize, usize)>,
    /// The machines whose setups hold between any two tasks, not only between neighbours.
    transitive: FxHashSet<u32>,
    held: Vec<(Affine, i64)>,
    is_conditional: bool,
    side_costs: Vec<(i64, Affine)>,
}

/// All tasks of a model form one schedule.
pub fn recognize(outline: &Rc<Outline>, parts: &[&Part<Affine>]) -> Vec<Bound<Affine>> {
    read(outline, parts, None).into_iter().collect()
}

/// The schedule of a model. Variables that it depends on and does not decide are held at their values in the solution;
/// without one, sizes are guessed and such constraints are left out. `None` if there is nothing to schedule, or it is
/// plain to see that no schedule exists.
pub fn read(outline: &Outline, parts: &[&Part<Affine>], solution: Option<&[i64]>) -> Option<Bound<Affine>> {
    let disjunctions = pairs::find_disjunctions(outline);
    let is_resource = |form: &Form| matches!(form, Form::Cumulative { .. } | Form::Disjunctive { .. });
    if parts.is_empty() && disjunctions.is_empty() && !outline.forms.iter().any(is_resource) {
        return None;
    }
    let mut reader = Reader {
        outline,
        solution,
        schedule: Schedule { is_relaxation: true, ..Schedule::default() },
        bindings: Vec::new(),
        successors: Vec::new(),
        roles: vec![Role::Unknown; outline.variable_count()],
        table: Vec::new(),
        options: Vec::new(),
        is_absorbed: vec![false; outline.forms.len()],
        is_paired: vec![false; outline.forms.len()],
        is_expanded: vec![false; outline.forms.len()],
        totals: FxHashSet::default(),
        transitive: FxHashSet::default(),
        held: Vec::new(),
        is_conditional: false,
        side_costs: Vec::new(),
    };
    reader.read_declared_tasks(parts)?;
    reader.read_resources(parts)?;
    reader.add_paired_tasks(&disjunctions);
    if reader.bindings.is_empty() {
        return None;
    }
    reader.find_times();
    reader.read_disjunctions(&disjunctions);
    reader.read_cost();
    reader.read_constraints();
    reader.into_bound(parts).filter(|_| !outline.should_stop())
}

fn variable(var: usize) -> Affine {
    Affine::of(IntVar::internal(var))
}

fn is_rigid(mode: &Mode) -> bool {
    mode.shortest == mode.longest
}

/// Makes a mode impossible. It is removed at the end.
fn forbid(mode: &mut Mode) {
    mode.latest[START] = mode.earliest[START] - 1;
}

fn is_possible(mode: &Mode) -> bool {
    let start = mode.earliest[START].max(mode.earliest[END] - mode.longest);
    mode.shortest <= mode.longest
        && mode.earliest[END] <= mode.latest[END]
        && start <= mode.latest[START].min(mode.latest[END] - mode.shortest)
}

impl Reader<'_> {
    fn add_task(&mut self, start: Affine, modes: Vec<Mode>) -> u32 {
        self.schedule.tasks.push(Task { modes });
        let (options, option_starts, choices) = (Vec::new(), Vec::new(), Vec::new());
        self.bindings.push(Binding {
            start,
            end: None,
            duration: None,
            is_derived: false,
            options,
            option_starts,
            choices,
        });
        self.bindings.len() as u32 - 1
    }

    fn modes(&self, task: u32) -> &[Mode] {
        &self.schedule.tasks[task as usize].modes
    }

    /// The indices of those of a task's modes that are in a range.
    fn indices(&self, task: u32, modes: Modes) -> std::ops::Range<u32> {
        modes.first..modes.end.min(self.modes(task).len() as u32)
    }

    fn mode_mut(&mut self, task: u32, mode: u32) -> &mut Mode {
        &mut self.schedule.tasks[task as usize].modes[mode as usize]
    }

    fn is_unknown(&self, var: usize) -> bool {
        matches!(self.roles[var], Role::Unknown) && self.outline.fixed_value(var).is_none()
    }

    /// Gives a variable a role, unless it has one or is the constant.
    fn cast(&mut self, var: usize, role: Role) {
        if var != 0 && matches!(self.roles[var], Role::Unknown) {
            self.roles[var] = role;
        }
    }

    /// The value that a mode of a task gives a variable, whatever the times.
    fn value_in(&self, var: usize, task: u32, mode: u32) -> Option<i64> {
        self.outline.fixed_value(var).or(match self.roles[var] {
            role if role.task() != Some(task) => None,
            Role::Time { modes, rest, .. } => rest.filter(|_| !modes.contains(mode)),
            Role::Duration { modes, .. } if !modes.contains(mode) => Some(0),
            Role::Duration { .. } => {
                Some(&self.modes(task)[mode as usize]).filter(|own| is_rigid(own)).map(|own| own.shortest)
            }
            Role::Presence { modes, inside, .. } => {
                Some(if modes.contains(mode) { inside } else { 1 - inside })
            }
            Role::Tabled { first, .. } => Some(self.table[first + mode as usize]),
            Role::Unknown | Role::Next { .. } => None,
        })
    }

    /// The task whose mode alone decides a variable.
    fn owner(&self, var: usize) -> Option<u32> {
        match self.roles[var] {
            Role::Duration { task, modes } => self
                .indices(task, modes)
                .all(|mode| is_rigid(&self.modes(task)[mode as usize]))
                .then_some(task),
            Role::Presence { task, .. } | Role::Tabled { task, .. } => Some(task),
            Role::Unknown | Role::Time { .. } | Role::Next { .. } => None,
        }
    }

    /// The value of a view that the schedule does not decide, if there is a solution to take it from.
    fn given(&mut self, x: Affine) -> Option<i64> {
        self.outline.domains.value(x).or_else(|| {
            self.is_conditional = true;
            let value = image(x, self.solution?[x.base.index()]);
            self.schedule.is_relaxation = false;
            Some(value)
        })
    }

    /// Likewise for a size, which is guessed if there is no solution, and proposed with each plan.
    fn hold(&mut self, x: Affine, guess: i64) -> i64 {
        let value = self.given(x).unwrap_or(guess);
        if !self.outline.domains.is_fixed(x) {
            self.schedule.is_relaxation = false;
            if self.is_unknown(x.base.index()) {
                self.held.push((x, value));
            }
        }
        value
    }

    /// Requires that a number which the mode of one task gives equals that of another.
    fn tie_modes(&mut self, tasks: [(u32, &dyn Fn(u32) -> i64); 2]) {
        for sign in [1, -1] {
            let budget = self.schedule.budgets.len() as u32;
            self.schedule.budgets.push(0);
            for ((task, number), sign) in tasks.into_iter().zip([sign, -sign]) {
                for mode in self.indices(task, Modes::ALL).filter(|&mode| number(mode) != 0) {
                    self.mode_mut(task, mode).spending.push((budget, sign * number(mode)));
                }
            }
        }
    }
}
