//! Reads a project out of the forms. Whatever is not a time, such as a duration, a choice of machine or a guard,
//! is held at its value in a solution.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::modes::{Mode, Modes, resource_of};
use super::pairs::{Pair, add_machines};
use super::project::{FORWARD, Project, Resource, Use};
use crate::difference::Difference;
use crate::domain::Atom;
use crate::form::{Comparison, Form, Linear};
use crate::graph::Outline;
use crate::lists::Lists;
use crate::view::{Affine, IntVar, View, image};

/// With numbers and counts below these, every sum along a path fits 64 bits.
const MAX_NUMBER: i64 = 1 << 38;
const MAX_COUNT: usize = 1 << 20;

/// A longer sum is no precedence.
const MAX_TERMS: usize = 6;

/// The event of a variable that has one, and how much later than that it is.
type Place = Option<(usize, i64)>;

struct Reader<'a> {
    outline: &'a Outline,
    modes: &'a Modes,
    solution: Option<&'a [i64]>,
    is_held: Vec<bool>,
    is_conditional: bool,
    bounds: Vec<[i64; 2]>,
    /// From a variable to another, with the lag and whether they differ by just that.
    links: Vec<(usize, usize, i64, bool)>,
}

/// Whether there is anything to schedule.
pub(super) fn has_resources(outline: &Outline, pairs: &[Pair]) -> bool {
    !pairs.is_empty() || outline.forms.iter().any(|form| resource_of(form).is_some())
}

/// `None` if it takes a solution to tell, or if the model is no project whose cost rises with its times.
pub(super) fn read_project(
    outline: &Outline,
    pairs: &[Pair],
    modes: &Modes,
    solution: Option<&[i64]>,
) -> Option<Project> {
    let count = outline.variable_count();
    let mut is_held: Vec<bool> = (0..count).map(|var| outline.is_boolean(var)).collect();
    modes.decided.iter().for_each(|&var| is_held[var] = true);
    let mut starts = Vec::new();
    for (position, form) in outline.forms.iter().enumerate() {
        if let Form::DataElement { result, .. } = form {
            is_held[result.base.index()] = true;
        }
        let Some((tasks, capacity)) = resource_of(form) else { continue };
        for (place, task) in tasks.iter().enumerate() {
            [task.duration, task.demand, capacity].iter().for_each(|size| is_held[size.base.index()] = true);
            starts.push(modes.get(position, place).map_or(task.start, |mode| mode.start).base.index());
        }
    }
    pairs.iter().for_each(|pair| starts.extend(pair.orders.map(|order| order.from.var())));
    starts.iter().for_each(|&var| is_held[var] = false);

    let bounds = (0..count).map(|var| outline.domains.bounds_of(var)).collect();
    let mut reader =
        Reader { outline, modes, solution, is_held, is_conditional: false, bounds, links: Vec::new() };
    let mut is_paired = vec![false; outline.forms.len()];
    pairs.iter().flat_map(|pair| pair.positions).for_each(|position| is_paired[position] = true);
    for (form, _) in outline.forms.iter().zip(is_paired).filter(|entry| !entry.1) {
        match form {
            Form::Linear(sum) if sum.terms.len() <= MAX_TERMS => reader.read_sum(sum).unwrap_or(()),
            Form::Maximum { list, result } => list.iter().for_each(|&x| reader.read_order(x, *result, false)),
            Form::Element { cells, index, result, .. } if !reader.is_held[result.base.index()] => {
                if let Some(index) = reader.value(*index) {
                    reader.read_order(cells[index as usize], *result, true);
                }
            }
            _ => {}
        }
    }
    reader.join_opposite_links();
    reader.into_project(&starts, pairs)
}

impl Reader<'_> {
    #[inline(never)]
    fn value(&mut self, x: Affine) -> Option<i64> {
        self.outline.domains.value(x).or_else(|| {
            self.is_conditional = true;
            Some(image(x, self.solution?[x.base.index()]))
        })
    }

    fn is_time(&self, var: usize) -> bool {
        !self.is_held[var] && self.outline.fixed_value(var).is_none()
    }

    #[inline(never)]
    fn limit(&mut self, x: Affine, most: i64) {
        let (atom, bounds) = (x.at_most(most), &mut self.bounds[x.base.index()]);
        if x.factor > 0 {
            bounds[1] = bounds[1].min(atom.value)
        } else {
            bounds[0] = bounds[0].max(atom.value)
        }
    }

    #[inline(never)]
    fn link(&mut self, difference: Option<Difference>, is_exact: bool) {
        if let Some(Difference { from, to, lag }) =
            difference.filter(|one| !one.from.is_opposite() && !one.to.is_opposite())
        {
            self.links.push((from.var(), to.var(), lag, is_exact));
        }
    }

    #[inline(never)]
    fn read_order(&mut self, low: Affine, high: Affine, is_exact: bool) {
        match (self.is_time(low.base.index()), self.is_time(high.base.index())) {
            (true, true) => self.link(Difference::of_views(low, high), is_exact),
            (false, true) => self.value(low).into_iter().for_each(|least| {
                self.limit(Affine { factor: -high.factor, shift: -high.shift, ..high }, -least)
            }),
            (true, false) => self.value(high).into_iter().for_each(|most| self.limit(low, most)),
            (false, false) => {}
        }
    }

    fn read_sum(&mut self, sum: &Linear) -> Option<()> {
        let terms = sum.terms.iter().map(|&(coefficient, var)| (coefficient, var.index()));
        let times: SmallVec<[(i64, usize); MAX_TERMS]> =
            terms.clone().filter(|term| self.is_time(term.1)).collect();
        if !matches!(times.len(), 1 | 2)
            || sum.comparison == Comparison::NotEqual
            || self.value(Affine::of(sum.guard))? == 0
        {
            return None;
        }
        let mut bound = sum.bound;
        for (coefficient, var) in terms.filter(|term| !times.contains(term)) {
            bound -= coefficient * self.value(Affine::of(IntVar::internal(var)))?;
        }
        let is_exact = sum.comparison == Comparison::Equal;
        match times[..] {
            [a, b] => self.link(Difference::of_sum(a, b, bound), is_exact),
            _ => {
                let (factor, base) = (times[0].0, IntVar::internal(times[0].1));
                self.limit(Affine { base, factor, shift: 0 }, bound);
                if is_exact {
                    self.limit(Affine { base, factor: -factor, shift: 0 }, -bound);
                }
            }
        }
        Some(())
    }

    /// Two inequalities may be an equation.
    fn join_opposite_links(&mut self) {
        let mut places: FxHashMap<(usize, usize), usize> = FxHashMap::default();
        for place in 0..self.links.len() {
            let (from, to, lag, _) = self.links[place];
            places.insert((from, to), place);
            self.links[place].3 |=
                places.get(&(to, from)).is_some_and(|&back| self.links[back].2.checked_neg() == Some(lag));
        }
    }

    /// For each variable that is linked to a start, its event and how much later it is. Starts come first, so an
    /// event with a task is at that task's start.
    fn find_events(&self, starts: &[usize]) -> Option<(Vec<Place>, usize)> {
        let both_ways = |&(from, to, lag, is_exact): &(usize, usize, i64, bool)| {
            [(from as u32, (to, lag, is_exact)), (to as u32, (from, lag.saturating_neg(), is_exact))]
        };
        let adjacent =
            Lists::new(self.bounds.len(), &self.links.iter().flat_map(both_ways).collect::<Vec<_>>());
        let (mut places, mut events) = (vec![None; self.bounds.len()], 0);
        let (mut seeds, mut done) = (starts.to_vec(), 0);
        while let Some(&seed) = seeds.get(done) {
            done += 1;
            let mut open = vec![(seed, 0_i64)];
            let is_new = places[seed].is_none();
            while let Some((var, offset)) = open.pop() {
                if offset.unsigned_abs() > MAX_NUMBER as u64 {
                    return None;
                }
                if places[var].is_none() {
                    places[var] = Some((events, offset));
                    for &(other, lag, is_exact) in &adjacent[var] {
                        if is_exact {
                            open.push((other, offset.saturating_add(lag)))
                        } else {
                            seeds.push(other)
                        }
                    }
                }
            }
            events += usize::from(is_new);
        }
        (events <= MAX_COUNT).then_some((places, events))
    }

    /// Each task that is in the schedule, and each mode that is not, as a spare.
    fn read_resources(&mut self, places: &[Place], releases: &mut [Vec<i64>; 2]) -> Option<Vec<Resource>> {
        let mut resources = Vec::new();
        for (form_position, form) in self.outline.forms.iter().enumerate() {
            let Some((tasks, capacity)) = resource_of(form) else { continue };
            let (capacity, mut uses, mut choices, mut kept) =
                (self.value(capacity)?, Vec::new(), Vec::new(), Vec::new());
            for (position, task) in tasks.iter().enumerate() {
                let (mut duration, mut demand) = (self.value(task.duration)?, self.value(task.demand)?);
                let (mode, is_spare) =
                    (self.modes.get(form_position, position), duration <= 0 || demand <= 0);
                let start = mode.map_or(task.start, |mode| mode.start);
                if is_spare {
                    // One that must wait longer than the task that it is an option of would need a release of its own.
                    let [own, shared] = [task.start, start].map(|start| self.outline.domains.min(start));
                    let fits = |mode: &Mode| {
                        mode.demand > capacity / 2 && mode.demand <= capacity && mode.duration <= MAX_NUMBER
                    };
                    let Some(mode) =
                        mode.filter(|mode| fits(mode) && own <= shared && self.is_time(start.base.index()))
                    else {
                        continue;
                    };
                    (duration, demand) = (mode.duration, mode.demand);
                }
                let (event, offset) = match self.outline.domains.value(start) {
                    // A fixed task has an event of its own.
                    Some(start) => {
                        releases[0].push(start.clamp(-MAX_NUMBER, MAX_NUMBER));
                        releases[1].push(-start.clamp(-MAX_NUMBER, MAX_NUMBER));
                        (releases[0].len() - 1, 0)
                    }
                    None => {
                        let (event, offset) = places[start.base.index()].filter(|_| start.factor == 1)?;
                        (event, offset.saturating_add(start.shift))
                    }
                };
                if duration.max(offset.saturating_abs()) > MAX_NUMBER || demand > capacity {
                    return None;
                }
                uses.push(Use { event, resource: resources.len(), offset, duration, demand, is_spare });
                choices.push(mode.map_or(Atom::TRUE, |mode| mode.choice));
                kept.push(position);
            }
            let mut setups = Vec::new();
            if let Form::Disjunctive { setups: Some(matrix), .. } = form {
                for first in &kept {
                    setups.extend(
                        kept.iter().map(|second| matrix[first * tasks.len() + second].min(MAX_NUMBER)),
                    );
                }
            }
            if uses.len() > 1 || choices.iter().any(|&choice| choice != Atom::TRUE) {
                resources.push(Resource { capacity, uses, choices, setups });
            }
        }
        Some(resources)
    }

    fn into_project(mut self, starts: &[usize], pairs: &[Pair]) -> Option<Project> {
        let (places, events) = self.find_events(starts)?;
        let mut releases = [vec![i64::MIN; events], vec![i64::MIN; events]];
        for (place, &[min, max]) in places.iter().zip(&self.bounds) {
            if let Some((event, offset)) = *place {
                releases[0][event] = releases[0][event].max(min.saturating_sub(offset).max(-MAX_NUMBER));
                releases[1][event] = releases[1][event].max(offset.saturating_sub(max).max(-MAX_NUMBER));
            }
        }
        let mut resources = self.read_resources(&places, &mut releases)?;
        let between_events = |from: usize, to: usize, lag: i64| {
            let ((from, early), (to, late)) = (places[from]?, places[to]?);
            Some((from, to, lag.saturating_add(early - late).max(-4 * MAX_NUMBER)))
        };
        let links = self.links.iter().filter_map(|&(from, to, lag, _)| between_events(from, to, lag));
        let precedences: Vec<(usize, usize, i64)> = links.filter(|link| link.0 != link.1).collect();
        let rivals = |pair: &Pair| {
            let [a, b] = pair.orders.map(|order| between_events(order.from.var(), order.to.var(), order.lag));
            Some(([a?.0, b?.0], [a?.2, b?.2]))
        };
        let rivals: Vec<_> = pairs.iter().filter_map(rivals).collect();
        let lags = precedences.iter().map(|link| link.2).chain(rivals.iter().flat_map(|pair| pair.1));
        if lags.chain(releases.iter().flatten().copied()).any(|number| number > MAX_NUMBER) {
            return None;
        }
        let events = releases[0].len();
        add_machines(&mut resources, events, &rivals);

        let mut goals = Vec::new();
        for (var, weight) in self.outline.expand_cost(&|var| places[var].is_some()).terms {
            if let Some((event, _)) = places[var] {
                goals.push((event, Some(weight).filter(|&weight| weight >= 0.0)?));
            }
        }
        let arcs = |is_forward: bool| {
            let arc = |&(from, to, lag): &(usize, usize, i64)| {
                if is_forward { (to as u32, (from as u32, lag)) } else { (from as u32, (to as u32, lag)) }
            };
            Lists::new(events, &precedences.iter().map(arc).collect::<Vec<_>>())
        };
        let mut is_listed = vec![false; places.len()];
        let unlisted = starts.iter().filter(|&&var| !std::mem::replace(&mut is_listed[var], true));
        let project = Project {
            earlier: [arcs(true), arcs(false)],
            starts: unlisted
                .filter_map(|&var| places[var].map(|(event, offset)| (var, event, offset)))
                .collect(),
            releases,
            resources,
            goals,
            is_conditional: self.is_conditional,
        };
        let uses = project.uses().count();
        let is_acyclic = project.list(FORWARD, &project.releases[FORWARD]).len() == events;
        (is_acyclic && (1..=MAX_COUNT).contains(&uses)).then_some(project)
    }
}
