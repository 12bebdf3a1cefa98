//! Declared tasks. A task with its options, and theirs in turn, becomes one task of the schedule with a mode for each
//! option. A task that occurs in a second alternative gets a twin there, which is tied to it.

use std::sync::Arc;

use arcwise_structures::schedule::{
    Calendar, END, Lag, MAX_TIME, Mode, Modes, OptionVars, Part, Point, Rule, START, Span, TaskVars,
};
use rustc_hash::FxHashMap;

use super::{Reader, Role, forbid};
use crate::view::Affine;

/// The most modes that the holes in a task's durations may give it.
const MAX_DURATION_RANGES: usize = 64;

/// Options are nested no deeper than this, unless they form a cycle.
const MAX_DEPTH: usize = 32;

struct Item<'a> {
    vars: TaskVars<Affine>,
    rest: Option<i64>,
    shortest: i64,
    work: Option<&'a (i64, Arc<Calendar>)>,
    within: Vec<&'a Arc<Calendar>>,
    /// For each alternative that it is the task of and that is yet to be read, the options.
    alternatives: Vec<Vec<usize>>,
    is_option: bool,
    /// Its first occurrence: a task of the schedule, and the modes in which it is present.
    place: Option<(u32, Modes)>,
    /// The task that it is the whole of.
    root: Option<u32>,
}

#[derive(Default)]
struct Items<'a> {
    list: Vec<Item<'a>>,
    indices: FxHashMap<[i64; 4], usize>,
    /// Calendars of the moments that a domain with holes has. Neighbouring tasks mostly share theirs.
    last_moments: Option<Arc<Calendar>>,
}

impl<'a> Items<'a> {
    fn index(&mut self, vars: &TaskVars<Affine>) -> usize {
        let key = [
            vars.start.base.index() as i64,
            vars.start.shift,
            vars.duration.base.index() as i64,
            vars.duration.shift,
        ];
        *self.indices.entry(key).or_insert_with(|| {
            let (within, alternatives) = (Vec::new(), Vec::new());
            let (rest, work, place, root) = (None, None, None, None);
            self.list.push(Item {
                vars: *vars,
                rest,
                shortest: 0,
                work,
                within,
                alternatives,
                is_option: false,
                place,
                root,
            });
            self.list.len() - 1
        })
    }

    fn collect(parts: &[&'a Part<Affine>]) -> Self {
        let mut items = Self::default();
        for &part in parts {
            match part {
                Part::Task { task, rest, shortest, work } => {
                    let index = items.index(task);
                    let item = &mut items.list[index];
                    (item.rest, item.shortest, item.work) = (Some(*rest), *shortest, work.as_ref());
                }
                Part::Precedes(first, second) => _ = [first, second].map(|task| items.index(task)),
                Part::Alternative { task, options } => {
                    let (index, options) =
                        (items.index(task), Vec::from_iter(options.iter().map(|task| items.index(task))));
                    options.iter().for_each(|&option| items.list[option].is_option = true);
                    items.list[index].alternatives.push(options);
                }
                Part::Within(task, calendar) => {
                    let index = items.index(task);
                    items.list[index].within.push(calendar);
                }
                Part::Span { task, members } => {
                    members.iter().chain([task]).for_each(|task| _ = items.index(task))
                }
                Part::Machine { .. }
                | Part::Next { .. }
                | Part::SameOrder(_)
                | Part::Cumulative { .. }
                | Part::Stock { .. } => {}
            }
        }
        items
    }
}

/// A mode that nothing constrains yet.
pub(super) fn open_mode() -> Mode {
    Mode { longest: MAX_TIME, ..Mode::new(-MAX_TIME, MAX_TIME, 0) }
}

impl Reader<'_> {
    /// Keeps a start or an end within the domain of a view.
    pub(super) fn confine(
        &mut self,
        mode: &mut Mode,
        side: usize,
        x: Affine,
        shared: &mut Option<Arc<Calendar>>,
    ) {
        let domains = &self.outline.domains;
        let (least, most) = (domains.min(x), domains.max(x));
        self.schedule.is_relaxation &= -MAX_TIME <= least && most <= MAX_TIME;
        mode.earliest[side] = mode.earliest[side].max(least.min(MAX_TIME + 1));
        mode.latest[side] = mode.latest[side].min(most.max(-MAX_TIME - 1));
        if domains.size(x) <= most.abs_diff(least) && x.factor.abs() == 1 {
            let ranges = domains
                .domain(x)
                .ranges()
                .map(|range| (*range.start(), range.end().saturating_add(1)))
                .collect();
            let moments = Calendar::new(ranges);
            let moments = shared.take().filter(|last| **last == moments).unwrap_or_else(|| Arc::new(moments));
            mode.calendars
                .push((if side == START { Rule::StartsIn } else { Rule::EndsIn }, Arc::clone(&moments)));
            *shared = Some(moments);
        }
    }

    /// The modes in which an item is present, given what the tasks that it is an option of require.
    fn narrowed(&mut self, items: &mut Items<'_>, index: usize, outer: &[Mode]) -> Vec<Mode> {
        let (domains, vars) = (&self.outline.domains, items.list[index].vars);
        if domains.max(vars.present) == 0 {
            return Vec::new();
        }
        let (least, most) =
            (domains.min(vars.duration).max(items.list[index].shortest), domains.max(vars.duration));
        let mut ranges = vec![(least, most)];
        if vars.duration.base.index() == vars.present.base.index() {
            ranges[0].0 = most;
        } else if items.list[index].work.is_none()
            && items.list[index].alternatives.is_empty()
            && domains.size(vars.duration) <= most.abs_diff(domains.min(vars.duration))
        {
            let domain = domains.domain(vars.duration);
            ranges = domain
                .ranges()
                .map(|range| (least.max(*range.start()), *range.end()))
                .filter(|own| own.0 <= own.1)
                .collect();
            self.schedule.is_relaxation &= ranges.len() <= MAX_DURATION_RANGES;
            ranges.truncate(MAX_DURATION_RANGES);
        }
        let mut modes = Vec::new();
        for (outer, &(least, most)) in
            outer.iter().flat_map(|outer| ranges.iter().map(move |range| (outer, range)))
        {
            let mut mode = Mode {
                shortest: outer.shortest.max(least),
                longest: outer.longest.min(most),
                ..outer.clone()
            };
            self.confine(&mut mode, START, vars.start, &mut items.last_moments);
            if vars.end.base.index() != vars.start.base.index() {
                self.confine(&mut mode, END, vars.end, &mut items.last_moments);
            }
            let item = &items.list[index];
            mode.calendars.extend(item.within.iter().map(|&calendar| (Rule::Within, Arc::clone(calendar))));
            match item.work {
                Some((0, calendar)) => {
                    mode.longest = 0;
                    mode.calendars.push((Rule::StartsIn, Arc::clone(calendar)));
                }
                work => mode.work = work.cloned().or(mode.work),
            }
            if mode.shortest <= mode.longest {
                modes.push(mode);
            }
        }
        modes
    }

    /// Adds the modes of an item to a task, and lists it and its options with theirs.
    fn add_modes(
        &mut self,
        items: &mut Items<'_>,
        index: usize,
        outer: &[Mode],
        depth: usize,
        found: &mut Found,
    ) {
        let (first, own) = (found.modes.len() as u32, self.narrowed(items, index, outer));
        let place = found.occurrences.len();
        found.occurrences.push((index, Modes::ALL));
        match items.list[index].alternatives.pop_if(|_| depth < MAX_DEPTH) {
            None => found.modes.extend(own),
            Some(options) => {
                let required = options
                    .iter()
                    .copied()
                    .find(|&option| self.outline.domains.min(items.list[option].vars.present) == 1);
                for option in options {
                    let outer =
                        if required.is_none_or(|required| required == option) { &own[..] } else { &[] };
                    self.add_modes(items, option, outer, depth + 1, found);
                }
            }
        }
        found.occurrences[place].1 = Modes { first, end: found.modes.len() as u32 };
    }

    fn add_root(&mut self, items: &mut Items<'_>, index: usize) -> u32 {
        let mut found = Found::default();
        self.add_modes(items, index, &[open_mode()], 0, &mut found);
        let (domains, vars) = (&self.outline.domains, items.list[index].vars);
        let rest_of = |item: &Item<'_>| item.rest.unwrap_or_else(|| domains.min(item.vars.start));
        let is_optional = domains.min(vars.present) == 0;
        if is_optional {
            let rest = rest_of(&items.list[index]).clamp(-MAX_TIME, MAX_TIME);
            found.modes.push(Mode { is_absent: true, ..Mode::new(rest, rest, 0) });
        }
        // An option whose domains have lost the values of an absent task must be chosen.
        for &(option, modes) in &found.occurrences {
            let (item, rest) = (&items.list[option], rest_of(&items.list[option]));
            let values = [
                (item.vars.present, 0),
                (item.vars.start, rest),
                (item.vars.end, rest),
                (item.vars.duration, 0),
            ];
            if !values.iter().all(|&(x, value)| domains.contains(x, value)) {
                (0..)
                    .zip(&mut found.modes)
                    .filter(|entry| !modes.contains(entry.0))
                    .for_each(|entry| forbid(entry.1));
            }
        }
        let count = found.modes.len() as u32;
        let task = self.add_task(vars.start, found.modes);
        let binding = &mut self.bindings[task as usize];
        let is_twin = items.list[index].place.is_some();
        binding.end = Some(vars.end).filter(|end| end.base.index() != vars.start.base.index());
        binding.duration = Some(vars.duration).filter(|duration| duration.base.index() != 0);
        for (depth, (option, modes)) in found.occurrences.into_iter().enumerate() {
            let modes = if modes.first == 0 && modes.end == count { Modes::ALL } else { modes };
            let (item, rest) = (&items.list[option], rest_of(&items.list[option]));
            if depth > 0 || is_optional {
                self.bindings[task as usize].options.push(OptionVars { task: item.vars, rest, modes });
            }
            match item.place {
                Some(first) => self.tie_twins([first, (task, modes)]),
                // An absent task that is no option rests at the times of its absent mode.
                None => self.cast_task(
                    item.vars,
                    task,
                    [if depth == 0 { Modes::ALL } else { modes }, modes],
                    rest,
                ),
            }
            items.list[option].place.get_or_insert((task, modes));
        }
        if !is_twin || items.list[index].root.is_none() {
            items.list[index].root = Some(task);
        }
        task
    }

    fn cast_task(&mut self, vars: TaskVars<Affine>, task: u32, [timed, present]: [Modes; 2], rest: i64) {
        for (side, x) in
            [(START, vars.start), (END, vars.end)].into_iter().filter(|entry| entry.1.factor == 1)
        {
            let point = Point { task, side };
            self.cast(
                x.base.index(),
                Role::Time { point, scale: 1, offset: -x.shift, modes: timed, rest: Some(rest - x.shift) },
            );
        }
        self.cast(
            vars.present.base.index(),
            Role::Presence { task, modes: present, inside: (vars.present.factor > 0).into() },
        );
        if (vars.duration.factor, vars.duration.shift) == (1, 0) {
            self.cast(vars.duration.base.index(), Role::Duration { task, modes: timed });
        }
    }

    fn tie_twins(&mut self, [(first, own), (second, other)]: [(u32, Modes); 2]) {
        for side in [START, END] {
            let [a, b] = [first, second].map(|task| Point { task, side });
            self.schedule.lags.push(Lag { from: a, to: b, gap: 0, modes: [own, other] });
            self.schedule.lags.push(Lag { from: b, to: a, gap: 0, modes: [other, own] });
        }
        if [own, other] != [Modes::ALL; 2] {
            self.tie_modes([
                (first, &|mode| own.contains(mode).into()),
                (second, &|mode| other.contains(mode).into()),
            ]);
        }
    }

    pub(super) fn read_declared_tasks(&mut self, parts: &[&Part<Affine>]) -> Option<()> {
        let mut items = Items::collect(parts);
        for is_option in [false, true] {
            for index in 0..items.list.len() {
                while items.list[index].is_option == is_option
                    && (items.list[index].place.is_none() || !items.list[index].alternatives.is_empty())
                {
                    let task = self.add_root(&mut items, index);
                    (!self.modes(task).is_empty() && !self.outline.should_stop()).then_some(())?;
                }
            }
        }
        for part in parts {
            let mut place = |vars: &TaskVars<Affine>| {
                let index = items.index(vars);
                items.list[index].place
            };
            if let Part::Precedes(first, second) = part {
                let [(from, own), (to, other)] = [place(first)?, place(second)?];
                let (from, to) = (Point { task: from, side: END }, Point { task: to, side: START });
                self.add_lag(Lag { from, to, gap: 0, modes: [own, other] });
            } else if let Part::Span { task, members } = part {
                let members = members.iter().map(place).collect::<Option<_>>()?;
                let index = items.index(task);
                let task = items.list[index].root.unwrap_or_else(|| self.add_root(&mut items, index));
                self.schedule.spans.push(Span { task, members });
            }
        }
        Some(())
    }
}

#[derive(Default)]
struct Found {
    modes: Vec<Mode>,
    /// Each item of a task, the task itself first, with the modes in which it is present.
    occurrences: Vec<(usize, Modes)>,
}
