//! Resources and stocks, declared or in normal form, and the tasks that only they name.

use std::sync::Arc;

use arcwise_structures::schedule::{
    Calendar, Capacity, Change, END, Interval, MAX_TIME, Modes, Part, Point, Resource, START, SameOrder,
    Setups, Steps, Stock, Use,
};
use rustc_hash::FxHashMap;

use super::choices::{Selector, Values, selector};
use super::tasks::open_mode;
use super::{Reader, Role, forbid, is_rigid};
use crate::form::Form;
use crate::lists::Lists;
use crate::view::{Affine, Constant, View, image};

/// A member of a resource or, without a duration, a change to a stock.
#[derive(Clone, Copy)]
struct Claim<'a> {
    start: Affine,
    duration: Option<Affine>,
    size: Affine,
    target: u32,
    member: u32,
    open: Option<&'a Arc<Calendar>>,
}

type Key = [i64; 5];

#[derive(Default)]
struct Claims<'a> {
    list: Vec<Claim<'a>>,
    /// By its sorted members, a machine and their numbers.
    machines: FxHashMap<Vec<Key>, (u32, Vec<u32>)>,
    /// The position of each form that is read, with its resource.
    forms: Vec<(usize, u32)>,
    /// By resource, whether the schedule has it just as it is stated.
    is_exact: Vec<bool>,
}

/// The keys of intervals in ascending order, and the index of each.
fn sorted_keys(tasks: &[Interval<Affine>]) -> (Vec<Key>, Vec<u32>) {
    let key = |Interval { start, duration }: &Interval<Affine>| {
        [
            start.base.index() as i64,
            start.shift,
            duration.base.index() as i64,
            duration.factor,
            duration.shift,
        ]
    };
    let mut keys: Vec<(Key, u32)> = tasks.iter().map(key).zip(0..).collect();
    crate::sorting::sort_by_key(&mut keys, |entry| *entry);
    keys.into_iter().unzip()
}

impl<'a> Reader<'_> {
    fn add_resource(
        &mut self,
        claims: &mut Claims<'a>,
        resource: Resource,
        members: &mut dyn Iterator<Item = (Interval<Affine>, Affine)>,
    ) -> u32 {
        let (target, first) = (self.schedule.resources.len() as u32, claims.list.len());
        for (member, (Interval { start, duration }, size)) in (0..).zip(members) {
            claims.list.push(Claim { start, duration: Some(duration), size, target, member, open: None });
        }
        self.schedule.resources.push(Resource { members: (claims.list.len() - first) as u32, ..resource });
        claims.is_exact.push(true);
        target
    }

    /// The machine of these intervals and the member that each is. It is new unless one has just those.
    fn machine(
        &mut self,
        claims: &mut Claims<'a>,
        tasks: &[Interval<Affine>],
        is_new: bool,
    ) -> (u32, Vec<u32>) {
        let (keys, indices) = sorted_keys(tasks);
        if let Some((machine, known)) = claims.machines.get(&keys).filter(|_| !is_new) {
            let mut members = vec![0; tasks.len()];
            indices.iter().zip(known).for_each(|(&index, &member)| members[index as usize] = member);
            return (*machine, members);
        }
        let machine = self.add_resource(
            claims,
            Resource::new(1),
            &mut tasks.iter().map(|&task| (task, Affine::of(Constant(1)))),
        );
        claims.machines.entry(keys).or_insert((machine, indices));
        (machine, (0..tasks.len() as u32).collect())
    }

    fn level(&mut self, x: Affine) -> i64 {
        let level = self.hold(x, self.outline.domains.max(x));
        self.schedule.is_relaxation &= level <= MAX_TIME;
        level.clamp(-1, MAX_TIME)
    }

    fn list_claims(&mut self, parts: &[&'a Part<Affine>]) -> Claims<'a> {
        let mut claims = Claims::default();
        let has_orders = parts.iter().any(|part| matches!(part, Part::Next { .. } | Part::SameOrder(_)));
        for &part in parts {
            match part {
                Part::Machine { tasks, setups } => {
                    let machine = match has_orders {
                        true => self.machine(&mut claims, tasks, true).0,
                        false => self.add_resource(
                            &mut claims,
                            Resource::new(1),
                            &mut tasks.iter().map(|&task| (task, Affine::of(Constant(1)))),
                        ),
                    };
                    self.schedule.resources[machine as usize].setups = setups.clone().map(capped);
                }
                Part::Cumulative { tasks, demands, capacity, open } => {
                    let capacity = match capacity {
                        Capacity::Level(level) => Arc::new(Steps::constant(self.level(*level))),
                        Capacity::Steps(steps) => Arc::clone(steps),
                    };
                    let (resource, first) = (Resource { capacity, ..Resource::new(0) }, claims.list.len());
                    self.add_resource(
                        &mut claims,
                        resource,
                        &mut tasks.iter().copied().zip(demands.iter().copied()),
                    );
                    claims.list[first..]
                        .iter_mut()
                        .zip(open)
                        .for_each(|(claim, open)| claim.open = Some(open));
                }
                Part::Stock { times, amounts, initial, capacity } => {
                    let (target, capacity) =
                        (self.schedule.stocks.len() as u32, self.level(*capacity).max(0));
                    let initial = self.level(*initial).clamp(0, capacity);
                    self.schedule.stocks.push(Stock { initial, capacity });
                    let change = |(&start, &size)| Claim {
                        start,
                        duration: None,
                        size,
                        target,
                        member: 0,
                        open: None,
                    };
                    claims.list.extend(times.iter().zip(amounts).map(change));
                }
                Part::Task { .. }
                | Part::Precedes(..)
                | Part::Alternative { .. }
                | Part::Within(..)
                | Part::Span { .. } => {}
                Part::Next { .. } | Part::SameOrder(_) => {}
            }
        }
        for &part in parts.iter().take_while(|_| has_orders) {
            if let Part::SameOrder(machines) = part {
                let machines = machines.iter().map(|tasks| self.machine(&mut claims, tasks, false)).collect();
                self.schedule.same_orders.push(SameOrder { machines });
            } else if let Part::Next { tasks, next } = part {
                let (mut resource, members) = self.machine(&mut claims, tasks, false);
                if !members.is_sorted() {
                    resource = self.machine(&mut claims, tasks, true).0;
                }
                for (member, x) in (0..).zip(next).filter(|entry| (entry.1.factor, entry.1.shift) == (1, 0)) {
                    self.cast(x.base.index(), Role::Next { resource, member });
                }
                self.successors.push((resource, next.clone()));
            }
        }
        for (position, form) in self.outline.forms.iter().enumerate() {
            let (tasks, capacity, setups) = match form {
                Form::Cumulative { tasks, capacity, .. } => (tasks, *capacity, &None),
                Form::Disjunctive { tasks, setups, .. } => (tasks, Affine::of(Constant(1)), setups),
                Form::Linear(_)
                | Form::Clause(_)
                | Form::Literal { .. }
                | Form::InDomain(..)
                | Form::Parity(_)
                | Form::Product { .. }
                | Form::Square { .. }
                | Form::Absolute { .. }
                | Form::Maximum { .. }
                | Form::Element { .. }
                | Form::DataElement { .. }
                | Form::AllDifferent { .. }
                | Form::Circuit { .. }
                | Form::Inverse { .. }
                | Form::Table { .. }
                | Form::Regular { .. }
                | Form::Lex { .. }
                | Form::Cardinality { .. }
                | Form::DistinctAtMost { .. }
                | Form::BinPacking { .. }
                | Form::Transits { .. }
                | Form::Opaque { .. } => continue,
            };
            let families = || (0..tasks.len() as u32).collect();
            let setups = setups.clone().map(|times| {
                capped(Setups { families: families(), size: tasks.len(), times, calendar: None })
            });
            // The form's setups are shortest paths, so it is enough that they hold between neighbours.
            let is_exact = self.outline.domains.is_fixed(capacity);
            let resource = Resource { setups, ..Resource::new(self.level(capacity)) };
            let mut members = tasks
                .iter()
                .map(|task| (Interval { start: task.start, duration: task.duration }, task.demand));
            let resource = self.add_resource(&mut claims, resource, &mut members);
            claims.forms.push((position, resource));
            claims.is_exact[resource as usize] = is_exact;
        }
        claims
    }

    /// The task that a claim belongs to, which is new if no task has its start. `None` if that is no plain variable.
    fn task_of(&mut self, claim: &mut Claim<'_>) -> Option<u32> {
        let domains = &self.outline.domains;
        let is_two_valued = |x: &Affine| domains.size(*x) == 2 && domains.contains(*x, 0);
        let presence = claim.duration.into_iter().chain([claim.size]).find(is_two_valued);
        let (own, mut option) = (claim.start, None);
        if self.is_unknown(own.base.index())
            && own.factor == 1
            && let Some(presence) = presence.map(|x| x.equals(domains.min(x) + domains.max(x)))
            && let Some(shared) = self.shared_start(own, presence)
        {
            (claim.start, option) = (shared, Some(presence));
        }
        let start = claim.start;
        let task = match self.roles[start.base.index()] {
            Role::Time { point, .. } if start.factor == 1 => point.task,
            _ if start.factor != 1 && !domains.is_fixed(start) => return None,
            _ => {
                let mut mode = open_mode();
                self.confine(&mut mode, START, start, &mut None);
                let task = self.add_task(start, vec![mode]);
                if start.factor == 1 {
                    self.cast(start.base.index(), Role::at(Point { task, side: START }, -start.shift));
                }
                task
            }
        };
        if let Some(presence) = option {
            self.options.push((task, own, claim.start, presence));
        }
        Some(task)
    }

    pub(super) fn read_resources(&mut self, parts: &[&'a Part<Affine>]) -> Option<()> {
        let (declared, mut claims) = (self.bindings.len(), self.list_claims(parts));
        let mut owners = Vec::with_capacity(claims.list.len());
        // A task is named by a resource before a stock, which knows nothing of its duration.
        for is_change in [false, true] {
            for (index, claim) in
                (0_u32..).zip(&mut claims.list).filter(|entry| entry.1.duration.is_none() == is_change)
            {
                owners.push((self.task_of(claim)?, index));
            }
        }
        let mut own = Vec::new();
        for (task, indices) in (0..).zip(Lists::new(self.bindings.len(), &owners).iter()) {
            own.clear();
            own.extend(indices.iter().map(|&index| claims.list[index as usize]));
            let implied = self.find_modes(task, &own, task as usize >= declared);
            if self.modes(task).is_empty() || self.outline.should_stop() {
                return None;
            }
            for claim in &own {
                let is_exact = self.attach(task, claim, &implied)?;
                self.schedule.is_relaxation &= is_exact;
                if claim.duration.is_some() {
                    claims.is_exact[claim.target as usize] &= is_exact;
                }
            }
        }
        claims.forms.iter().for_each(|&(position, resource)| {
            self.is_absorbed[position] = claims.is_exact[resource as usize]
        });
        self.cast_options();
        Some(())
    }

    /// The start of an option that is written from parts is its task's, in the modes that choose it.
    fn cast_options(&mut self) {
        for (task, own, shared, presence) in std::mem::take(&mut self.options) {
            let Role::Time { point, offset, .. } = self.roles[shared.base.index()] else { continue };
            let is_chosen = |&mode: &u32| self.value_in(presence.index(), task, mode) == Some(presence.value);
            let chosen: Vec<u32> = self.indices(task, Modes::ALL).filter(is_chosen).collect();
            if let (Some(&first), Some(&last)) = (chosen.first(), chosen.last())
                && (last - first) as usize + 1 == chosen.len()
            {
                let (offset, modes) =
                    (offset.saturating_add(shared.shift - own.shift), Modes { first, end: last + 1 });
                if self.is_unknown(own.base.index()) && point.side == START && offset.abs() <= MAX_TIME {
                    // An absent option may lie anywhere, unless a constraint puts it at its least value.
                    let rest = self.outline.domains.bounds_of(own.base.index())[0];
                    self.cast_time(own.base.index(), point, [1, offset], modes, Some(rest));
                    self.bindings[task as usize].option_starts.push((
                        Affine { shift: -offset, ..own },
                        modes,
                        rest - offset,
                    ));
                    self.schedule.is_relaxation = false;
                }
            }
        }
    }

    fn size_in(&self, x: Affine, task: u32, mode: u32, implied: &[Values]) -> Option<i64> {
        let evaluated = || implied.get(mode as usize)?.get(&x.base.index()).copied();
        self.value_in(x.base.index(), task, mode).or_else(evaluated).map(|value| image(x, value))
    }

    /// Splits a task's mode by the choices that its sizes depend on, and gives a new task its durations.
    fn find_modes(&mut self, task: u32, claims: &[Claim<'_>], is_new: bool) -> Vec<Values> {
        let (outline, mut selectors) = (self.outline, Vec::<Selector>::new());
        for claim in claims.iter().take_while(|_| self.modes(task).len() == 1) {
            for (x, is_size) in claim.duration.map(|x| (x, false)).into_iter().chain([(claim.size, true)]) {
                if !outline.domains.is_fixed(x) && self.owner(x.base.index()) != Some(task) {
                    let may_be_free =
                        is_size || outline.domains.size(x) == 2 && self.is_unknown(x.base.index());
                    selectors.extend(
                        selector(outline, x.base.index(), may_be_free, 0)
                            .filter(|found| !selectors.contains(found)),
                    );
                }
            }
        }
        let implied = if selectors.is_empty() { Vec::new() } else { self.expand_modes(task, &selectors) };
        let modes = self.indices(task, Modes::ALL);
        if !is_new {
            return implied;
        }
        let is_open = |x: &Affine| modes.clone().any(|mode| self.size_in(*x, task, mode, &implied).is_none());
        if let Some(x) =
            claims.iter().filter_map(|claim| claim.duration).find(is_open).filter(|&x| self.may_stretch(x))
        {
            self.cast(x.base.index(), Role::Duration { task, modes: Modes::ALL });
            self.bindings[task as usize].duration = Some(x);
            for mode in &mut self.schedule.tasks[task as usize].modes {
                (mode.shortest, mode.longest) =
                    (outline.domains.min(x).max(0), outline.domains.max(x).min(MAX_TIME));
            }
            return implied;
        }
        for mode in modes {
            let is_used = |claim: &&Claim<'_>| self.size_in(claim.size, task, mode, &implied) != Some(0);
            let durations: Vec<Affine> =
                claims.iter().filter(is_used).filter_map(|claim| claim.duration).collect();
            let mut length =
                |x: Affine| self.size_in(x, task, mode, &implied).unwrap_or_else(|| self.hold_size(x));
            let duration =
                durations.into_iter().map(&mut length).find(|&length| length > 0).unwrap_or(0).min(MAX_TIME);
            let own = self.mode_mut(task, mode);
            (own.shortest, own.longest) = (duration, duration);
        }
        self.find_duration(task, &implied);
        implied
    }

    /// Whether a variable is a duration that only resources and short sums speak of.
    fn may_stretch(&self, x: Affine) -> bool {
        let is_plain = |form: &Form| {
            if let Form::Linear(sum) = form {
                sum.terms.len() <= 4 && sum.terms.iter().all(|term| term.0.abs() == 1)
            } else {
                matches!(form, Form::Cumulative { .. } | Form::Disjunctive { .. })
            }
        };
        let var = x.base.index();
        (x.factor, x.shift) == (1, 0)
            && self.is_unknown(var)
            && self.outline.domains.is_solid(var)
            && self.outline.forms_on(var).all(is_plain)
    }

    fn hold_size(&mut self, x: Affine) -> i64 {
        let domains = &self.outline.domains;
        self.hold(x, domains.next_value(x, 1).unwrap_or(domains.max(x)))
    }

    /// Adds a claim to the modes of its task. Tells whether they state it exactly, and gives `None` for huge numbers.
    fn attach(&mut self, task: u32, claim: &Claim<'_>, implied: &[Values]) -> Option<bool> {
        let (side, offset, modes) = match self.roles[claim.start.base.index()] {
            Role::Time { point, offset, modes, .. } if point.task == task => {
                (point.side, offset.checked_add(claim.start.shift)?, modes)
            }
            _ => (START, 0, Modes::ALL),
        };
        // An absent option changes a stock where it rests, unless its amount is then 0.
        let mut others = self.indices(task, Modes::ALL).filter(|&mode| !modes.contains(mode));
        let mut is_exact = claim.duration.is_some()
            || others.all(|mode| self.size_in(claim.size, task, mode, implied) == Some(0));
        for mode in self.indices(task, modes) {
            let mut size_of = |reader: &mut Self, x: Affine| {
                reader.size_in(x, task, mode, implied).unwrap_or_else(|| {
                    is_exact = false;
                    reader.hold_size(x)
                })
            };
            let size = size_of(self, claim.size);
            let Some(duration) = claim.duration else {
                let change = Change { stock: claim.target, side, offset, amount: size };
                self.mode_mut(task, mode).changes.extend((size != 0).then_some(change));
                (offset.abs() <= MAX_TIME / 4).then_some(())?;
                continue;
            };
            let is_own = (duration.factor, side) == (1, START)
                && matches!(self.roles[duration.base.index()], Role::Duration { task: own, modes } if own == task && modes.contains(mode));
            let length = if is_own { 0 } else { size_of(self, duration) };
            let capacity = self.schedule.resources[claim.target as usize].capacity.steps();
            let is_too_large = capacity.len() == 1 && size > capacity[0].1;
            let own = self.mode_mut(task, mode);
            if size <= 0 || if is_own { own.longest + duration.shift <= 0 } else { length <= 0 } {
                continue;
            }
            // A claim of a fixed length on a task that stretches is taken to stretch with it, which is safe.
            let early = offset.checked_add(own.shortest * side as i64)?;
            let late = early.checked_add(if is_own { duration.shift } else { length - own.shortest })?;
            (early.abs().max(late.abs()) <= MAX_TIME / 4 && size <= MAX_TIME).then_some(())?;
            let is_released_in_pauses =
                claim.open.zip(own.work.as_ref()).is_some_and(|(open, work)| *open == work.1);
            is_exact &= (is_own || is_rigid(own)) && is_released_in_pauses == claim.open.is_some();
            let new = Use {
                resource: claim.target,
                member: claim.member,
                demand: size,
                offsets: [early, late],
                is_released_in_pauses,
            };
            if is_too_large && claim.open.is_none() && own.shortest + late > early {
                forbid(own);
            }
            let longest = own.longest;
            let meets = |old: &&mut Use| {
                old.resource == new.resource
                    && old.offsets[START] < longest + late
                    && early < longest + old.offsets[END]
            };
            match own.uses.iter_mut().find(meets) {
                Some(old) => {
                    is_exact &= old.offsets == new.offsets;
                    (old.demand, old.offsets) = (
                        (old.demand + size).min(MAX_TIME),
                        [old.offsets[START].min(early), old.offsets[END].max(late)],
                    );
                }
                None => own.uses.push(new),
            }
        }
        Some(is_exact)
    }
}

/// A setup that outlasts every horizon is as good as one that is longer still.
fn capped(setups: Setups) -> Setups {
    if setups.times.iter().all(|&time| time <= MAX_TIME) {
        return setups;
    }
    Setups { times: setups.times.iter().map(|&time| time.min(MAX_TIME)).collect(), ..setups }
}
