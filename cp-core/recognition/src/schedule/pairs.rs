//! Machines that a model states pair by pair, as `a + p <= b || b + q <= a`; and jobs that keep one order, where one
//! Boolean decides such pairs on several machines.

use std::sync::Arc;

use arcwise_structures::schedule::{END, MAX_TIME, Modes, Point, Resource, START, SameOrder, Setups, Use};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tasks::open_mode;
use super::{Reader, Role, is_rigid, variable};
use crate::domain::Atom;
use crate::form::{Comparison, Form};
use crate::graph::Outline;
use crate::lists::Lists;

/// `from + lag <= to`, between variables, and the position of its form.
#[derive(Clone, Copy)]
struct Order {
    from: u32,
    to: u32,
    lag: i64,
    position: u32,
}

/// Pairs of literals of which one holds, each with the orders that it guards.
pub(super) struct Disjunctions {
    /// By `2 * variable + value`.
    guarded: Lists<Order>,
    /// The keys of the two literals, and the position of their clause unless they are opposites.
    alternatives: Vec<([usize; 2], Option<usize>)>,
}

/// Two tasks of which one ends before the other starts, with the gap for either order.
#[derive(Clone, Copy)]
struct Pair {
    tasks: [u32; 2],
    gaps: [i64; 2],
}

/// Machines, the disjunctions that order two jobs on all of them, and by its members there the number of each job.
type Family = (Vec<u32>, Vec<usize>, FxHashMap<Vec<u32>, usize>);

impl Disjunctions {
    pub(super) fn is_empty(&self) -> bool {
        self.alternatives.is_empty()
    }

    fn orders(&self) -> impl Iterator<Item = [&[Order]; 2]> {
        self.alternatives.iter().map(|(keys, _)| keys.map(|key| &self.guarded[key]))
    }
}

pub(super) fn find_disjunctions(outline: &Outline) -> Disjunctions {
    let key = |atom: Atom| 2 * atom.index() + usize::from(atom.admits(1));
    let (mut orders, mut alternatives) = (Vec::new(), Vec::new());
    for (position, form) in outline.forms.iter().enumerate() {
        match form {
            Form::Linear(sum)
                if sum.comparison == Comparison::AtMost && !outline.domains.is_fixed(sum.guard) =>
            {
                if let [(1, x), (-1, y)] | [(-1, y), (1, x)] = sum.terms[..]
                    && (-MAX_TIME..=0).contains(&sum.bound)
                {
                    let order = Order {
                        from: x.index() as u32,
                        to: y.index() as u32,
                        lag: -sum.bound,
                        position: position as u32,
                    };
                    orders.push((key(sum.guard.atom()) as u32, order));
                }
            }
            Form::Clause(atoms)
                if atoms.len() == 2 && atoms.iter().all(|atom| outline.is_boolean(atom.index())) =>
            {
                alternatives.push(([key(atoms[0]), key(atoms[1])], Some(position)));
            }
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
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }
    if orders.is_empty() {
        return Disjunctions { guarded: Lists::default(), alternatives: Vec::new() };
    }
    let guarded = Lists::new(2 * outline.variable_count(), &orders);
    alternatives.extend((0..outline.variable_count()).map(|var| ([2 * var, 2 * var + 1], None)));
    alternatives.retain(|(keys, _)| {
        let [own, other] = keys.map(|key| &guarded[key]);
        // `x <= y` or `y < x` is only the truth of a comparison.
        let is_truth = |a: &Order, b: &Order| a.from == b.to && a.to == b.from && a.lag.min(b.lag) == 0;
        !own.is_empty() && !other.is_empty() && !is_truth(&own[0], &other[0])
    });
    Disjunctions { guarded, alternatives }
}

impl Reader<'_> {
    /// A variable that only pairs speak of starts a task, which lasts for its least lag.
    pub(super) fn add_paired_tasks(&mut self, disjunctions: &Disjunctions) {
        let (mut lags, mut starts) = (FxHashMap::<u32, i64>::default(), Vec::new());
        for [own, other] in disjunctions.orders() {
            for (place, a) in own.iter().enumerate() {
                let mirrors = |b: &&Order| a.from == b.to && a.to == b.from && a.lag.min(b.lag) > 0;
                let Some(b) = other.iter().skip(place).chain(other).take(64).find(mirrors) else { continue };
                for order in [a, b].into_iter().filter(|order| self.is_unknown(order.from as usize)) {
                    let least = lags.entry(order.from).or_insert_with(|| {
                        starts.push(order.from);
                        order.lag
                    });
                    *least = order.lag.min(*least);
                }
            }
        }
        let mut moments = None;
        for var in starts {
            let mut mode = open_mode();
            (mode.shortest, mode.longest) = (lags[&var], lags[&var]);
            self.confine(&mut mode, START, variable(var as usize), &mut moments);
            let task = self.add_task(variable(var as usize), vec![mode]);
            self.cast(var as usize, Role::at(Point { task, side: START }, 0));
        }
    }

    /// An order as two tasks and the gap from the end of the first to the start of the second.
    fn between_tasks(&self, order: &Order) -> Option<(u32, u32, i64)> {
        let [from, to] =
            [order.from, order.to].map(|var| self.time_of(variable(var as usize)).filter(|time| time.1 == 1));
        let ((from, _, early), (to, _, late)) = (from?, to?);
        let length = |task: u32| match self.modes(task) {
            [mode] if is_rigid(mode) => Some(i128::from(mode.shortest)),
            _ => None,
        };
        let before = if from.side == END { 0 } else { length(from.task)? };
        let after = if to.side == START { 0 } else { length(to.task)? };
        let gap = i128::from(order.lag) + early - late - before - after;
        let lasts = |task: u32| {
            !self.bindings[task as usize].is_derived && self.modes(task).iter().all(|mode| mode.shortest > 0)
        };
        (gap.abs() <= (MAX_TIME / 4).into() && from.task != to.task && lasts(from.task) && lasts(to.task))
            .then_some((from.task, to.task, gap as i64))
    }

    /// The claims of two tasks on one machine, each in all its modes, if that keeps them as far apart as a pair asks.
    fn common_machine(&self, pair: &Pair) -> Option<[Use; 2]> {
        let claims = |task: u32| {
            let modes = self.modes(task);
            modes[0].uses.iter().filter(move |claim| modes[1..].iter().all(|mode| mode.uses.contains(claim)))
        };
        let keeps_apart = |[a, b]: &[Use; 2]| {
            let resource = &self.schedule.resources[a.resource as usize];
            let gap = |first: &Use, second: &Use| {
                let setups = resource.setups.as_ref().filter(|_| self.transitive.contains(&first.resource));
                first.offsets[END] - second.offsets[START]
                    + setups.map_or(0, |setups| setups.between(first.member, second.member))
            };
            let is_exclusive = a.demand + b.demand > resource.capacity.max()
                && !(a.is_released_in_pauses || b.is_released_in_pauses);
            is_exclusive && gap(a, b) >= pair.gaps[0] && gap(b, a) >= pair.gaps[1]
        };
        let shared = claims(pair.tasks[0]).flat_map(|&a| {
            claims(pair.tasks[1]).filter(move |b| b.resource == a.resource).map(move |&b| [a, b])
        });
        shared.into_iter().find(keeps_apart)
    }

    pub(super) fn read_disjunctions(&mut self, disjunctions: &Disjunctions) {
        // For each disjunction its pairs, if they are all that it says.
        let (mut pairs, mut open, mut mirrored) = (Lists::default(), Vec::new(), FxHashMap::default());
        for [own, other] in disjunctions.orders().take_while(|_| !self.outline.should_stop()) {
            mirrored.clear();
            mirrored.extend(
                other
                    .iter()
                    .filter_map(|order| self.between_tasks(order))
                    .map(|(from, to, gap)| ((to, from), gap)),
            );
            let pair = |(a, b, gap): (u32, u32, i64)| {
                Some(Pair { tasks: [a, b], gaps: [gap, *mirrored.get(&(a, b))?] })
            };
            let found: Vec<Pair> =
                own.iter().filter_map(|order| self.between_tasks(order).and_then(pair)).collect();
            open.extend(found.iter().filter(|pair| self.common_machine(pair).is_none()));
            pairs.push(if found.len() == own.len() && own.len() == other.len() { &found } else { &[] });
        }
        self.add_machines(&open);
        let keeps_order = self.add_same_orders(&pairs);
        for (index, (&(keys, clause), own)) in disjunctions.alternatives.iter().zip(pairs.iter()).enumerate()
        {
            let orders = || {
                keys.iter().flat_map(|&key| &disjunctions.guarded[key]).map(|order| order.position as usize)
            };
            // The literals must serve nothing else.
            let count = |key: usize| self.outline.positions_on(key / 2).len();
            let forms = if clause.is_some() { count(keys[0]) + count(keys[1]) - 2 } else { count(keys[0]) };
            let is_stated = (own.len() == 1 || keeps_order[index])
                && own.iter().all(|pair| self.common_machine(pair).is_some());
            for position in orders().chain(clause).take_while(|_| !own.is_empty()) {
                self.is_absorbed[position] = is_stated && forms == 2 * own.len();
                self.is_paired[position] = true;
            }
        }
    }

    /// Covers the pairs with cliques, each of which is a machine.
    fn add_machines(&mut self, pairs: &[Pair]) {
        // For two tasks in order, the gap and whether a clique covers it.
        let (mut gaps, mut rivals) = (FxHashMap::<(u32, u32), (i64, bool)>::default(), Vec::new());
        for &Pair { tasks: [a, b], gaps: [ahead, behind] } in pairs {
            for (first, second, gap) in [(a, b, ahead), (b, a, behind)] {
                let entry = gaps.entry((first, second)).or_insert_with(|| {
                    rivals.push((first, second));
                    (gap, false)
                });
                entry.0 = entry.0.max(gap);
            }
        }
        for (first, rivals) in (0..).zip(Lists::new(self.bindings.len(), &rivals).iter()) {
            for (place, &second) in rivals.iter().enumerate().take_while(|_| !self.outline.should_stop()) {
                let is_open = |a: u32, b: u32| gaps.get(&(a, b)).is_some_and(|entry| !entry.1);
                if !is_open(first, second) {
                    continue;
                }
                let mut clique = vec![first, second];
                for &other in &rivals[place + 1..] {
                    if clique.iter().all(|&member| is_open(member, other)) {
                        clique.push(other);
                    }
                }
                let mut matrix = Vec::with_capacity(clique.len().pow(2));
                for pair in clique.iter().flat_map(|&a| clique.iter().map(move |&b| (a, b))) {
                    matrix.push(gaps.get_mut(&pair).map(|entry| (entry.1 = true, entry.0).1));
                }
                self.add_machine(&clique, &matrix);
            }
        }
    }

    /// A task holds the machine for as long as its least gap allows, if that is negative. The rest is setup.
    fn add_machine(&mut self, tasks: &[u32], gaps: &[Option<i64>]) {
        let (resource, size) = (self.schedule.resources.len() as u32, tasks.len());
        let (mut times, mut shortest) = (Vec::with_capacity(gaps.len()), i64::MAX);
        for (member, (&task, row)) in (0..).zip(tasks.iter().zip(gaps.chunks(size))) {
            let length = self.modes(task).iter().map(|mode| mode.shortest).min().unwrap_or(1);
            let least = row.iter().flatten().copied().fold(0, i64::min);
            let overhang = least.max(1 - length);
            self.schedule.is_relaxation &= overhang == least;
            times.extend(row.iter().map(|gap| gap.map_or(0, |gap| (gap - overhang).max(0))));
            shortest = shortest.min(length + overhang);
            let claim =
                Use { resource, member, demand: 1, offsets: [0, overhang], is_released_in_pauses: false };
            self.indices(task, Modes::ALL).for_each(|mode| self.mode_mut(task, mode).uses.push(claim));
        }
        let longest = times.iter().copied().max().unwrap_or(0);
        // Then no task in between lets two others come closer than their setup.
        if longest <= shortest {
            self.transitive.insert(resource);
        }
        let setups = (longest > 0).then(|| Setups {
            families: (0..size as u32).collect(),
            size,
            times: Arc::from(times),
            calendar: None,
        });
        self.schedule.resources.push(Resource { members: size as u32, setups, ..Resource::new(1) });
    }

    /// Finds the sets of jobs of which every two are ordered as wholes. Tells for each disjunction whether it is in one.
    fn add_same_orders(&mut self, pairs: &Lists<Pair>) -> Vec<bool> {
        let (mut families, mut ordered): (Vec<Family>, _) = (Vec::new(), FxHashSet::default());
        let mut places = FxHashMap::default();
        for (index, own) in pairs.iter().enumerate().filter(|entry| entry.1.len() > 1) {
            let Some(mut claims) =
                own.iter().map(|pair| self.common_machine(pair)).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            crate::sorting::sort_by_key(&mut claims, |claims| claims[0].resource);
            let machines: Vec<u32> = claims.iter().map(|claims| claims[0].resource).collect();
            let place = *places.entry(machines.clone()).or_insert(families.len());
            if place == families.len() {
                families.push((machines, Vec::new(), FxHashMap::default()));
            }
            let [a, b] = [0, 1].map(|side| {
                let next = families[place].2.len();
                *families[place]
                    .2
                    .entry(claims.iter().map(|claims| claims[side].member).collect())
                    .or_insert(next)
            });
            families[place].1.extend(ordered.insert((place, a.min(b), a.max(b))).then_some(index));
        }
        let mut keeps_order = vec![false; pairs.len()];
        for (machines, indices, jobs) in families {
            let is_whole = |&machine: &u32| {
                let resource = &self.schedule.resources[machine as usize];
                resource.is_machine() && resource.members as usize >= jobs.len()
            };
            if 2 * indices.len() == jobs.len() * (jobs.len() - 1)
                && machines.is_sorted_by(|a, b| a < b)
                && machines.iter().all(is_whole)
            {
                let mut machines: Vec<(u32, Vec<u32>)> =
                    machines.into_iter().map(|machine| (machine, vec![0; jobs.len()])).collect();
                for (members, job) in jobs {
                    machines.iter_mut().zip(members).for_each(|(machine, member)| machine.1[job] = member);
                }
                self.schedule.same_orders.push(SameOrder { machines });
                indices.into_iter().for_each(|index| keeps_order[index] = true);
            }
        }
        keeps_order
    }
}
