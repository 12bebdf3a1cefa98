//! The tasks that take place only if they are chosen, such as the options of an `alternative`, and what each choice
//! implies.

use rustc_hash::FxHashMap;

use crate::difference::{Difference, Signed};
use crate::domain::{Atom, Relation};
use crate::form::{Form, Task};
use crate::graph::Outline;
use crate::probe::Probe;
use crate::view::{Affine, Constant, IntVar, View, image};

/// The tasks and the capacity of a resource.
pub(super) fn resource_of(form: &Form) -> Option<(&[Task], Affine)> {
    match form {
        Form::Cumulative { tasks, capacity, .. } => Some((tasks, *capacity)),
        Form::Disjunctive { tasks, .. } => Some((tasks, Affine::of(Constant(1)))),
        _ => None,
    }
}

/// A task as it is when it is chosen.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) choice: Atom,
    /// Its own start, or else that of the task which it is an option of.
    pub(super) start: Affine,
    pub(super) duration: i64,
    pub(super) demand: i64,
}

#[derive(Default)]
pub(super) struct Modes {
    /// By the position of a resource's form and that of a task in it, the place of its mode in `list`.
    places: FxHashMap<(usize, usize), usize>,
    list: Vec<Mode>,
    /// The variables that a choice decides, such as the duration of the task that it is an option of.
    pub(super) decided: Vec<usize>,
    pub(super) work: u64,
}

impl Modes {
    #[inline(never)]
    pub(super) fn find(outline: &Outline) -> Self {
        let (mut modes, mut probe) = (Self::default(), None);
        for (position, form) in outline.forms.iter().enumerate().take_while(|_| !outline.should_stop()) {
            for (place, task) in resource_of(form).map_or(&[][..], |resource| resource.0).iter().enumerate() {
                let Some(choice) = choice_of(outline, task) else { continue };
                let probe = probe.get_or_insert_with(|| Probe::new(outline));
                probe.focus(outline, choice.index());
                if probe.assume(outline, None, choice)
                    && let [Some(duration @ 1..), Some(demand @ 1..)] =
                        [task.duration, task.demand].map(|x| value_of(probe, x))
                {
                    modes.places.insert((position, place), modes.list.len());
                    modes.list.push(Mode {
                        choice,
                        start: shared_start(outline, probe, task.start),
                        duration,
                        demand,
                    });
                    modes.decided.extend_from_slice(&probe.assigned);
                    for var in probe.floors.iter().map(|floor| floor.0.var()) {
                        if value_of(probe, Affine::of(IntVar::internal(var))).is_some() {
                            modes.decided.push(var);
                        }
                    }
                }
            }
        }
        modes.work = probe.map_or(0, |probe| 30 * probe.visits);
        modes
    }

    pub(super) fn get(&self, form: usize, task: usize) -> Option<Mode> {
        self.places.get(&(form, task)).map(|&place| self.list[place])
    }
}

/// The atom `x == v` under which a task has a size, if it may have none.
fn choice_of(outline: &Outline, task: &Task) -> Option<Atom> {
    let domains = &outline.domains;
    let size = [task.demand, task.duration]
        .into_iter()
        .find(|&size| domains.min(size) == 0 && domains.size(size) == 2)?;
    let choice = size.equals(domains.max(size));
    // A literal for one value of a variable, such as the number of the machine, stands for that value.
    let named = outline.forms_on(choice.index()).find_map(|form| match *form {
        Form::Literal { literal, atom }
            if atom.relation == Relation::Equal && atom.index() != choice.index() =>
        {
            literal.atom().admits(choice.value).then_some(atom)
        }
        _ => None,
    });
    Some(named.unwrap_or(choice))
}

/// The value that the probed choice gives a view, outright or by a bound from either side.
#[inline(never)]
fn value_of(probe: &Probe, x: Affine) -> Option<i64> {
    let var = x.base.index();
    let is_tight = |&&(low, floor): &&(Signed, i64)| {
        low == Signed::new(var, false) && probe.floors.contains(&(low.opposite(), -floor))
    };
    probe.value(var).or_else(|| Some(probe.floors.iter().find(is_tight)?.1)).map(|value| image(x, value))
}

/// The variable that the probed choice ties a start to, from both sides, and that is no mere end of the task.
fn shared_start(outline: &Outline, probe: &Probe, start: Affine) -> Affine {
    let (own, differences) = (start.base.index(), &probe.differences);
    let is_end = |var: usize| {
        let mut sums =
            outline.positions_on(var).iter().filter_map(|&position| outline.required_sum(position as usize));
        sums.any(|sum| sum.is_equation() && sum.terms.iter().any(|term| term.1.index() == own))
    };
    for out in differences
        .iter()
        .filter(|out| out.from.var() == own && !out.from.is_opposite() && !out.to.is_opposite())
    {
        let is_back = |back: &Difference| [*back, back.mirrored()].contains(&out.reversed());
        if start.factor == 1 && differences.iter().any(is_back) && !is_end(out.to.var()) {
            return Affine {
                base: IntVar::internal(out.to.var()),
                factor: 1,
                shift: start.shift.saturating_sub(out.lag),
            };
        }
    }
    start
}
