//! Finds a change of a free variable that should mend a node, by tracing what the node needs back through the
//! definitions of its inputs. Each call takes a random way.

use fastrand::Rng;

use super::jump::Jump;
use crate::domain::Relation;
use crate::form::{Comparison, Rows, Task};
use crate::graph::{Function, Graph, State, Wake, mend_word, overload, word_work};
use crate::view::{Affine, IntVar, Opposite, View, image};

/// The most members of a list that are looked at for one that will do.
const MAX_SCAN: usize = 64;

/// The most definitions that are traced through. In a longer chain, the far end has little say.
const MAX_DEPTH: u32 = 200;

/// A variable and its new value.
pub(super) type Change = (usize, i64);

/// A value for something to reach from where it is.
#[derive(Clone, Copy)]
struct Wish {
    target: i64,
    /// Whether it is no good to go past it.
    is_exact: bool,
}

impl Wish {
    fn exactly(target: i64) -> Self {
        Self { target, is_exact: true }
    }

    fn reaching(target: i64) -> Self {
        Self { target, is_exact: false }
    }

    /// How far `value` falls short, for something that is at `now`.
    fn shortfall(self, now: i64, value: i64) -> u64 {
        if !self.is_exact && (value >= self.target) == (self.target > now) {
            0
        } else {
            value.abs_diff(self.target)
        }
    }
}

/// Some of `0..len`, from a random place on.
pub(super) fn scan(rng: &mut Rng, len: usize, most: usize) -> impl Iterator<Item = usize> + use<> {
    let start = rng.usize(..len.max(1));
    (start..len).chain(0..start).take(most)
}

pub(super) struct Aim<'a> {
    graph: &'a Graph,
    state: &'a mut State,
    rng: &'a mut Rng,
    jump: &'a mut Jump,
    depth: u32,
}

impl<'a> Aim<'a> {
    pub(super) fn new(graph: &'a Graph, state: &'a mut State, rng: &'a mut Rng, jump: &'a mut Jump) -> Self {
        Self { graph, state, rng, jump, depth: 0 }
    }

    /// A change that should lessen a node's violation.
    pub(super) fn mend(&mut self, position: usize) -> Option<Change> {
        let node = &self.graph.nodes[position];
        let inputs = node.function.sum().map_or(2, |sum| sum.0.len());
        if !self.graph.is_fixed(node.guard.atom().index()) && self.rng.usize(..=inputs.min(3)) == 0 {
            return self.steer(Affine::of(node.guard), Wish::exactly(0));
        }
        if node.function.is_measure() {
            return self.mend_global(position);
        }
        let (result, value) = (self.state.read(node.result), self.state.value_of(self.graph, position));
        let wish = |target: i64, step: i64| match node.relation {
            Comparison::NotEqual => Wish::reaching(target.saturating_add(step)),
            relation => Wish { target, is_exact: relation == Comparison::Equal },
        };
        let step = if self.rng.bool() { 1 } else { -1 };
        let is_result_open = node.claim.is_none() && !self.graph.is_fixed(node.result.base.index());
        if position >= self.graph.first_limit_node || is_result_open && self.rng.usize(..=inputs) == 0 {
            self.steer(node.result, wish(value, step))
        } else {
            self.steer_function(position, wish(result, step))
        }
    }

    /// A change that should lower the cost.
    pub(super) fn lower_cost(&mut self) -> Option<Change> {
        let cost = self.graph.outline.cost?;
        self.steer(cost, Wish::reaching(self.state.read(cost) - 1))
    }

    /// A change of any free variable.
    pub(super) fn at_random(&mut self) -> Option<Change> {
        let var = *self.graph.free.get(self.rng.usize(..self.graph.free.len().max(1)))?;
        self.shake(var)
    }

    /// Moves a variable anywhere. On a wide domain, steps of every order of magnitude are as likely.
    fn shake(&mut self, var: usize) -> Option<Change> {
        let ([min, max], now) = (self.graph.bounds[var], self.state.values[var]);
        if min == max {
            return None;
        }
        let target = if max - min > 64 && self.rng.bool() {
            let reach = (max - min) >> self.rng.u32(..=(max - min).ilog2());
            let step = self.rng.i64(1..=reach);
            now.saturating_add(if now == min || now < max && self.rng.bool() { step } else { -step })
        } else {
            let other = self.rng.i64(min..max);
            other + i64::from(other >= now)
        };
        self.steer_variable(var, Wish::exactly(target))
    }

    fn steer(&mut self, x: Affine, wish: Wish) -> Option<Change> {
        let [min, max] = self.graph.range(x);
        let target = wish.target.clamp(min, max);
        let bound = if target > self.state.read(x) { x.at_least(target) } else { x.at_most(target) };
        self.steer_variable(x.base.index(), Wish { target: bound.value, ..wish })
    }

    fn steer_variable(&mut self, var: usize, wish: Wish) -> Option<Change> {
        let now = self.state.values[var];
        let target = self.graph.nearest(var, wish.target, wish.target > now);
        (self.depth, self.state.work) = (self.depth + 1, self.state.work + 35);
        if target == now || self.graph.is_fixed(var) || self.depth > MAX_DEPTH {
            return None;
        }
        let Some(definer) = self.graph.definer(var) else {
            let is_wide = self.graph.bounds[var][1] - self.graph.bounds[var][0] > 1;
            if is_wide
                && self.rng.u8(..4) < if wish.is_exact { 1 } else { 2 }
                && let Some(value) = self.jump.value(self.graph, self.state, var, self.rng)
            {
                return Some((var, value));
            }
            return Some((var, if wish.is_exact { target } else { self.overshoot(var, target) }));
        };
        let node = &self.graph.nodes[definer];
        let target = image(node.result, target);
        if node.relation == Comparison::AtMost {
            // The result is as high as the node lets it be, so only a higher function or a false guard will do.
            return match target > self.state.read(node.result) {
                true if !self.graph.is_fixed(node.guard.atom().index()) && self.rng.bool() => {
                    self.steer(Affine::of(node.guard), Wish::exactly(0))
                }
                false if self.state.read(Affine::of(node.guard)) == 0 => {
                    self.steer(Affine::of(node.guard), Wish::exactly(1))
                }
                _ => self.steer_function(definer, Wish::reaching(target)),
            };
        }
        self.steer_function(definer, Wish { target, ..wish })
    }

    /// A value at or past `target`: that, a random one, or the last at which the inequalities on the variable that
    /// hold now still do.
    fn overshoot(&mut self, var: usize, target: i64) -> i64 {
        let now = self.state.values[var];
        let (is_upward, end) = (target > now, self.graph.bounds[var][usize::from(target > now)]);
        let mut room = end.abs_diff(now);
        match if end == target { 0 } else { self.rng.u8(..4) } {
            0 | 1 => return target,
            2 => room = self.rng.u64(target.abs_diff(now)..=room),
            _ => {
                self.state.work += 4 * self.graph.readers[var].len() as u64;
                for &(position, wake) in &self.graph.readers[var] {
                    let node = &self.graph.nodes[position as usize];
                    if let (Wake::Term(coefficient), Comparison::AtMost, None) =
                        (wake, node.relation, node.claim)
                        && (coefficient < 0) == is_upward
                        && self.state.read(Affine::of(node.guard)) == 1
                        && let Ok(slack) = u64::try_from(self.state.sum(position as usize))
                    {
                        room = room.min(slack / coefficient.unsigned_abs());
                    }
                }
            }
        }
        let step = room.max(target.abs_diff(now)) as i64;
        self.graph.nearest(var, if is_upward { now + step } else { now - step }, !is_upward)
    }

    fn steer_function(&mut self, position: usize, wish: Wish) -> Option<Change> {
        let now = self.state.value_of(self.graph, position);
        let wants_true = wish.target > now;
        match &self.graph.nodes[position].function {
            Function::Sum { terms, .. } => {
                self.steer_sum(terms, wish.target.saturating_sub(now), wish.is_exact)
            }
            Function::Holds { terms, comparison, .. } => {
                let sum = self.state.sum(position);
                match (comparison, wants_true) {
                    (Comparison::AtMost, _) => self.steer_sum(terms, -sum - i64::from(!wants_true), false),
                    _ if sum != 0 => self.steer_sum(terms, -sum, true),
                    _ => self.shake_one(terms.len(), &|place| terms[place].1),
                }
            }
            Function::Odd { terms, .. } => self.shake_one(terms.len(), &|place| terms[place].1),
            &Function::Atom(atom) => {
                let atom = if wants_true { atom } else { !atom };
                match atom.relation {
                    Relation::NotEqual => self.shake(atom.index()),
                    relation => self.steer_variable(
                        atom.index(),
                        Wish { target: atom.value, is_exact: relation == Relation::Equal },
                    ),
                }
            }
            &Function::Product(factors) => {
                let [x, y] = if self.rng.bool() { factors } else { [factors[1], factors[0]] };
                match self.state.read(y) {
                    other if other == 0 || x == y => self.shake(y.base.index()),
                    other => self.steer_sum_term(x, wish.target.saturating_sub(now), other, wish.is_exact),
                }
            }
            Function::Maximum(list) => {
                self.state.work += list.len() as u64;
                let will_do = |x: Affine| {
                    if wants_true { self.graph.range(x)[1] > now } else { self.state.read(x) > wish.target }
                };
                let x =
                    scan(self.rng, list.len(), usize::MAX).map(|place| list[place]).find(|&x| will_do(x))?;
                self.steer(x, wish)
            }
            Function::Element { cells, index } => {
                let cell = cells[self.state.read(*index) as usize];
                if self.graph.is_fixed(index.base.index())
                    || !self.graph.is_fixed(cell.base.index()) && self.rng.bool()
                {
                    return self.steer(cell, wish);
                }
                self.steer_index(*index, now, wish, &|state, place| state.read(cells[place]))
            }
            Function::Data { values, index } => {
                self.steer_index(*index, now, wish, &|_, place| values[place])
            }
            _ => None,
        }
    }

    /// Moves a view that counts `coefficient` times so as to change a total by `change`, rounding away from zero.
    fn steer_sum_term(&mut self, x: Affine, change: i64, coefficient: i64, is_exact: bool) -> Option<Change> {
        let steps = change.unsigned_abs().div_ceil(coefficient.unsigned_abs()).min(i64::MAX as u64) as i64;
        let target = self.state.read(x).saturating_add(steps * change.signum() * coefficient.signum());
        self.steer(x, Wish { target, is_exact })
    }

    fn steer_sum(&mut self, terms: &[(i64, usize)], change: i64, is_exact: bool) -> Option<Change> {
        let has_room = |&(coefficient, var): &(i64, usize)| {
            self.state.values[var] != self.graph.bounds[var][usize::from((coefficient > 0) == (change > 0))]
        };
        // Probing at random first keeps a term after a long run of others from being favoured.
        let mut found = (0..terms.len().min(8)).map(|_| terms[self.rng.usize(..terms.len())]).find(has_room);
        let mut looks = 8;
        if found.is_none() {
            found = scan(self.rng, terms.len(), usize::MAX)
                .map(|place| terms[place])
                .inspect(|_| looks += 1)
                .find(has_room);
        }
        self.state.work += 2 * looks;
        let (coefficient, var) = found?;
        let [min, max] = self.graph.bounds[var];
        if is_exact
            && change.unsigned_abs() / coefficient.unsigned_abs() > max.abs_diff(min)
            && self.rng.bool()
        {
            return self.shake(var);
        }
        self.steer_sum_term(Affine::of(IntVar::internal(var)), change, coefficient, is_exact)
    }

    /// Moves an index to the first place found that grants the wish, or else to the one that comes nearest.
    fn steer_index(
        &mut self,
        index: Affine,
        now: i64,
        wish: Wish,
        value_at: &dyn Fn(&State, usize) -> i64,
    ) -> Option<Change> {
        let ([min, max], mut best) = (self.graph.range(index), None);
        let count = (max - min + 1) as usize;
        for _ in 0..count.min(MAX_SCAN) {
            let place = self.rng.i64(min..=max);
            self.state.work += 8;
            if place != self.state.read(index)
                && self.graph.contains(index.base.index(), index.equals(place).value)
            {
                let shortfall = wish.shortfall(now, value_at(self.state, place as usize));
                best = best.filter(|&(least, _)| least <= shortfall).or(Some((shortfall, place)));
                if shortfall == 0 {
                    break;
                }
            }
        }
        match best {
            Some((_, place)) => self.steer(index, Wish::exactly(place)),
            None => self.shake(index.base.index()),
        }
    }

    fn shake_one(&mut self, len: usize, var_at: &dyn Fn(usize) -> usize) -> Option<Change> {
        let var = scan(self.rng, len, MAX_SCAN).map(var_at).find(|&var| !self.graph.is_fixed(var))?;
        self.shake(var)
    }

    fn mend_global(&mut self, position: usize) -> Option<Change> {
        let graph = self.graph;
        match &graph.nodes[position].function {
            Function::Repeats { views, except } => self.mend_repeats(position, views, *except),
            Function::Table { views, rows, is_forbidden: false } => self.mend_table(views, rows),
            Function::Missed { next: views, .. } | Function::Table { views, .. } => {
                self.shake_one(views.len(), &|place| views[place].base.index())
            }
            Function::Word { views, dfa } => {
                self.state.work += word_work(views, dfa);
                let allows = |x, range| graph.allows(x, range);
                let changes = mend_word(&self.state.values, (views, dfa), &allows, &mut |count| {
                    self.rng.usize(..count)
                });
                let &(x, (min, max)) = changes.get(self.rng.usize(..changes.len().max(1)))?;
                let target = self.rng.i64(min.max(graph.range(x)[0])..=max.min(graph.range(x)[1]));
                self.steer(x, Wish::exactly(target))
            }
            Function::Disorder { pairs, .. } => {
                let first = pairs.iter().position(|&(x, y)| self.state.read(x) != self.state.read(y));
                let last = first.or(pairs.len().checked_sub(1))?;
                let (x, y) = pairs[if self.rng.bool() { last } else { self.rng.usize(..=last) }];
                let (x, y) =
                    if self.rng.bool() { (x, y) } else { (Affine::of(Opposite(y)), Affine::of(Opposite(x))) };
                self.steer(x, Wish::reaching(self.state.read(y) - 1))
            }
            Function::Overload { tasks, capacity } => self.mend_overload(tasks, *capacity),
            _ => None,
        }
    }

    /// Moves a view that shares its value to one that none has, if such is soon found.
    fn mend_repeats(&mut self, position: usize, views: &[Affine], except: Option<i64>) -> Option<Change> {
        let is_repeated = |x: &Affine| {
            let value = self.state.read(*x);
            Some(value) != except
                && !self.graph.is_fixed(x.base.index())
                && self.state.holders(position, value).0 > 1
        };
        let mut looks = 0;
        let x = scan(self.rng, views.len(), usize::MAX)
            .map(|place| views[place])
            .inspect(|_| looks += 1)
            .find(is_repeated);
        let (x, [min, max]) = (x?, self.graph.range(x?));
        let offsets =
            scan(self.rng, usize::try_from(max - min + 1).unwrap_or(usize::MAX), MAX_SCAN.max(views.len()));
        let unused = offsets.map(|offset| min + offset as i64).inspect(|_| looks += 1).find(|&value| {
            self.graph.contains(x.base.index(), x.equals(value).value)
                && (Some(value) == except || self.state.holders(position, value).0 == 0)
        });
        self.state.work += 8 * looks;
        match unused.filter(|_| self.rng.u8(..4) > 0) {
            Some(value) => self.steer(x, Wish::exactly(value)),
            None => self.shake(x.base.index()),
        }
    }

    /// Moves a view towards the nearest of some rows.
    fn mend_table(&mut self, views: &[Affine], rows: &Rows) -> Option<Change> {
        let differences = |row: usize| {
            let cells = rows.row(row).cells().zip(views).filter_map(|(cell, &x)| Some((x, cell?)));
            cells.filter(|&(x, value)| self.state.read(x) != value)
        };
        let row = scan(self.rng, rows.len(), 16 * MAX_SCAN).min_by_key(|&row| differences(row).count())?;
        let (x, value) = differences(row).nth(self.rng.usize(..differences(row).count().max(1)))?;
        self.state.work += (2 * views.len() * rows.len().min(16 * MAX_SCAN)) as u64;
        self.steer(x, Wish::exactly(value))
    }

    /// Takes a task out of an overloaded stretch: past either end of it, beside another task, or by shrinking it.
    fn mend_overload(&mut self, tasks: &[Task], capacity: Affine) -> Option<Change> {
        let (mut chosen, mut count) = (None, 0);
        self.state.work += 40 * tasks.len() as u64;
        overload(&self.state.values, (tasks, capacity), &mut Vec::new(), &mut |start, end, excess| {
            count += 1;
            chosen = if self.rng.u32(..count) == 0 { Some((start, end, excess)) } else { chosen };
        });
        let (from, until, excess) = chosen?;
        let values = |task: &Task| [task.start, task.duration, task.demand].map(|x| self.state.read(x));
        let runs = |task: &&Task| matches!(values(task), [start, duration, demand] if demand > 0 && start <= from && from < start + duration);
        let running: Vec<&Task> = tasks.iter().filter(runs).collect();
        let [task, rival] = [(); 2].map(|()| running[self.rng.usize(..running.len())]);
        let other = if self.rng.bool() { rival } else { &tasks[self.rng.usize(..tasks.len())] };
        let ([start, duration, demand], [other_start, other_duration, _]) = (values(task), values(other));
        let options = [
            (task.start, until),
            (task.start, from - duration),
            (task.start, other_start + other_duration),
            (task.start, other_start - duration),
            (task.duration, from - start),
            (task.demand, demand.saturating_sub(excess)),
            (capacity, self.state.read(capacity).saturating_add(excess)),
        ];
        let first = self.rng.usize(..options.len());
        let (x, target) = options
            [if self.graph.is_fixed(options[first].0.base.index()) { self.rng.usize(..4) } else { first }];
        self.steer(x, Wish::exactly(target))
    }
}
