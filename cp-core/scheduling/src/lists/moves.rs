//! Changes to the list, the modes and the delays from which a plan is generated.

use arcwise_structures::schedule::{END, Plan, START};
use fastrand::Rng;

use crate::budgets::Budgets;
use crate::layout::{FORWARD, Layout, NONE};

/// Keys are this far apart, so that tasks can go between two others.
pub(super) const SPACING: i64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// A task goes to another place in the list.
    Shift,
    /// A task on the critical path of a costly goal goes before the one that holds it up.
    Critical,
    /// All tasks of a job go earlier or later.
    Job,
    /// Two jobs change places.
    SwapJobs,
    /// The tasks of a time window are shuffled.
    Window,
    /// Those of one resource in a window are.
    Resource,
    /// A task goes next to one after or before which it needs little setup.
    Batch,
    /// A task takes another mode, and others make up for what that spends.
    Mode,
    /// A task must not start before some time.
    Delay,
}

/// A candidate in the making.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) keys: Vec<i64>,
    pub(super) plan: Plan,
    /// By task, whether the generator is to choose its mode.
    pub(super) free: Vec<bool>,
    /// Empty unless delays can matter.
    pub(super) releases: Vec<i64>,
    pub(super) work: u64,
}

/// What moves are made from.
pub(super) struct Origin<'a> {
    pub(super) layout: &'a Layout,
    pub(super) plan: &'a Plan,
    /// The tasks by their starts.
    pub(super) list: &'a [u32],
    pub(super) burdens: &'a [f64],
    /// Tasks that violated side constraints depend on.
    pub(super) culprits: &'a [u32],
}

fn pick(list: &[u32], rng: &mut Rng) -> usize {
    list[rng.usize(..list.len())] as usize
}

/// A distance in the list. Most are short.
fn distance(count: usize, rng: &mut Rng) -> i64 {
    let reach = (count as i64 / [1, 2, 6, 20][rng.usize(..4)]).max(3);
    SPACING * rng.i64(1..=reach).min(rng.i64(1..=reach)) * if rng.bool() { 1 } else { -1 }
}

impl Origin<'_> {
    fn any_task(&self, rng: &mut Rng) -> usize {
        pick(if self.culprits.is_empty() || rng.bool() { &self.layout.active } else { self.culprits }, rng)
    }

    fn uses(&self, task: usize) -> &[arcwise_structures::schedule::Use] {
        &self.layout.uses[self.layout.way(task, self.plan.modes[task])]
    }

    /// A task that misses its deadline, or else a goal, chosen by what it costs.
    fn costly_task(&self, rng: &mut Rng) -> usize {
        let (layout, plan) = (self.layout, self.plan);
        let first = rng.usize(..layout.len());
        let is_late = |&task: &usize| {
            plan.times[task][END] > layout.ways[layout.way(task, plan.modes[task])].latest[END]
        };
        let cost = |goal: &crate::layout::Goal| {
            (goal.weight * (plan.time(goal.point) - goal.origin) as f64).max(0.0)
        };
        let mut share = rng.f64() * layout.goals.iter().map(cost).sum::<f64>();
        let goal = layout.goals.iter().find(|goal| {
            share -= cost(goal);
            share < 0.0
        });
        let late = (first..layout.len()).chain(0..first).find(is_late);
        late.or(goal.map(|goal| goal.point.task as usize)).unwrap_or_else(|| self.any_task(rng))
    }

    /// Walks back along a critical path, and picks a task on it with the one that keeps it from a resource.
    fn critical_pair(&self, keys: &[i64], rng: &mut Rng, work: &mut u64) -> Option<(usize, usize)> {
        let (layout, plan) = (self.layout, self.plan);
        let (mut task, mut pair, mut pairs) = (self.costly_task(rng), None, 0);
        for _ in 0..layout.len() {
            let times = plan.times[task];
            let edges =
                layout.edges[FORWARD][task].iter().filter(|edge| edge.applies(plan.modes[task], &plan.modes));
            let edges = edges.filter(|edge| !layout.has.cycles || keys[edge.other as usize] < keys[task]);
            let slack = |edge: &crate::layout::Edge| {
                times[usize::from(edge.own_side)] - edge.other_time(&plan.times) - edge.gap
            };
            let lagged = edges.map(|edge| (slack(edge), edge.other as usize)).min();
            let mut holder = None;
            if lagged.is_none_or(|lagged| lagged.0 > 0) {
                let shares = |other: usize| {
                    self.uses(task)
                        .iter()
                        .any(|own| self.uses(other).iter().any(|its| its.resource == own.resource))
                };
                let before =
                    self.list[..(keys[task] / SPACING) as usize].iter().rev().map(|&other| other as usize);
                let before =
                    before.take(if self.uses(task).is_empty() { 0 } else { 4 * layout.resources.len() + 32 });
                let rivals = before.filter(|&other| plan.times[other][END] <= times[START] && shares(other));
                holder = rivals.map(|other| (times[START] - plan.times[other][END], other)).min();
                *work += 200;
            }
            match (holder, lagged) {
                (Some(holder), _) if lagged.is_none_or(|lagged| holder.0 < lagged.0) => {
                    pairs += 1;
                    pair = if rng.u32(..pairs) == 0 { Some((task, holder.1)) } else { pair };
                    task = holder.1;
                }
                (_, Some(lagged)) => task = lagged.1,
                _ => break,
            }
        }
        *work += 3 * layout.len() as u64;
        pair
    }
}

impl Draft {
    /// Gives a task a new key, and draws along what must come before it. Its group mostly goes with it.
    fn put(&mut self, layout: &Layout, task: usize, key: i64, rng: &mut Rng) {
        let (shift, group) = (key - self.keys[task], &layout.groups[layout.leaders[task] as usize]);
        let mut open = vec![task];
        if !group.is_empty() && (layout.has.same_orders || rng.u8(..4) > 0) {
            group.iter().for_each(|&member| self.keys[member as usize] += shift);
            open.extend(group.iter().map(|&member| member as usize));
        }
        (self.keys[task], self.free[task]) = (key, layout.budgets.is_empty() || rng.bool());
        for _ in 0..if shift < 0 { layout.len() } else { 0 } {
            let Some(task) = open.pop() else { break };
            for other in layout.edges[FORWARD][task].iter().map(|edge| edge.other as usize) {
                if self.keys[other] > self.keys[task] && layout.leaders[other] != layout.leaders[task] {
                    self.keys[other] = self.keys[task];
                    open.push(other);
                }
            }
            self.work += 5 + 2 * layout.edges[FORWARD][task].len() as u64;
        }
    }

    fn shift_job(&mut self, job: &[u32], shift: i64) {
        for task in job.iter().map(|&task| task as usize) {
            (self.keys[task], self.free[task]) = (self.keys[task] + shift, true);
        }
    }

    fn shuffle(&mut self, tasks: &[usize], rng: &mut Rng) {
        for place in 0..tasks.len() {
            self.keys.swap(tasks[place], tasks[rng.usize(..=place)]);
            self.free[tasks[place]] = true;
        }
    }

    pub(super) fn apply(&mut self, kind: Move, origin: &Origin<'_>, rng: &mut Rng) {
        let (layout, task) = (origin.layout, origin.any_task(rng));
        let place = (self.keys[task] / SPACING).clamp(0, layout.len() as i64 - 1) as usize;
        let job = |task: usize| {
            if layout.job_of[task] == NONE { &[] } else { &layout.jobs[layout.job_of[task] as usize] }
        };
        match kind {
            Move::Shift => self.put(layout, task, self.keys[task] + distance(layout.len(), rng) + 1, rng),
            Move::Critical => match origin.critical_pair(&self.keys, rng, &mut self.work) {
                Some((late, holder)) if rng.bool() => self.put(layout, late, self.keys[holder] - 1, rng),
                Some((late, holder)) => self.put(layout, holder, self.keys[late] + 1, rng),
                None => self.apply(Move::Shift, origin, rng),
            },
            Move::Job => self.shift_job(job(task), distance(layout.len(), rng) + 1),
            Move::SwapJobs => {
                let near =
                    (place as i64 + distance(layout.len(), rng) / SPACING).clamp(0, layout.len() as i64 - 1);
                let (own, other) = (job(task), job(origin.list[near as usize] as usize));
                for step in 0..own.len().max(other.len()) * usize::from(!own.is_empty() && !other.is_empty())
                {
                    let [a, b] =
                        [own, other].map(|job| job[step * job.len() / own.len().max(other.len())] as usize);
                    self.keys.swap(a, b);
                    (self.free[a], self.free[b]) = (true, true);
                }
            }
            Move::Window => {
                let window = origin.list[place..].iter().take(rng.usize(3..12));
                self.shuffle(&window.map(|&task| task as usize).collect::<Vec<_>>(), rng);
            }
            Move::Resource => {
                let Some(claim) = rng.choice(origin.uses(task)) else { return };
                let shares =
                    |&other: &usize| origin.uses(other).iter().any(|its| its.resource == claim.resource);
                let later = origin.list[place..].iter().map(|&other| other as usize);
                let tasks: Vec<usize> =
                    later.take(64 * layout.resources.len()).filter(shares).take(rng.usize(2..6)).collect();
                self.shuffle(&tasks, rng);
            }
            Move::Batch => self.batch(origin, task, rng),
            Move::Mode => self.change_mode(origin, task, rng),
            Move::Delay => {
                let ([start, end], other) =
                    (origin.plan.times[task], origin.plan.times[origin.any_task(rng)]);
                let step = 1 + (layout.mean_duration * rng.f64().powi(3) * 4.0).min(1e17) as i64;
                let latest = layout.ways[layout.way(task, self.plan.modes[task])].latest[START];
                self.releases[task] = latest.min(match rng.u8(..6) {
                    0 => i64::MIN,
                    1 => other[rng.usize(..2)],
                    2 => other[rng.usize(..2)] - (end - start),
                    3 => start - step,
                    _ => start + step,
                });
            }
        }
    }

    /// Of a few tasks on a machine of this one, it joins the one with the least setup, in the mode that takes it there.
    fn batch(&mut self, origin: &Origin<'_>, task: usize, rng: &mut Rng) {
        let (layout, ways) = (origin.layout, origin.layout.ways_of(task));
        let way = if layout.budgets.is_empty() {
            rng.usize(ways.clone())
        } else {
            layout.way(task, self.plan.modes[task])
        };
        let Some(claim) = rng.choice(&layout.uses[way]) else { return };
        let (resource, is_after) = (&layout.resources[claim.resource as usize], rng.bool());
        let mut best = None;
        for _ in 0..12 {
            let other = pick(&layout.users[claim.resource as usize], rng);
            let Some(its) =
                origin.uses(other).iter().find(|its| its.resource == claim.resource && other != task)
            else {
                continue;
            };
            let (first, second) =
                if is_after { (its.member, claim.member) } else { (claim.member, its.member) };
            let setup = resource.setups.as_ref().map_or(0, |setups| setups.between(first, second));
            let cost =
                resource.changeover_costs.get(first as usize).map_or(0, |costs| costs[second as usize]);
            let rating = (cost, setup, (self.keys[other] - self.keys[task]).abs(), other);
            best = Some(best.map_or(rating, |best| rating.min(best)));
        }
        if let Some((.., other)) = best {
            self.put(layout, task, self.keys[other] + if is_after { 1 } else { -1 }, rng);
            (self.plan.modes[task], self.free[task]) = ((way - ways.start) as u32, false);
        }
    }

    fn change_mode(&mut self, origin: &Origin<'_>, task: usize, rng: &mut Rng) {
        let layout = origin.layout;
        let task = if layout.ways_of(task).len() > 1 { task } else { pick(&layout.flexible, rng) };
        let (first, count) = (layout.way(task, 0), layout.ways_of(task).len() as u32);
        // Of two other modes the lighter is taken, since among many most are poor.
        let [a, b] = [(); 2].map(|()| (self.plan.modes[task] + rng.u32(1..count)) % count);
        let is_lighter = origin.burdens[first + a as usize] <= origin.burdens[first + b as usize];
        (self.plan.modes[task], self.free[task]) = (if is_lighter { a } else { b }, false);
        if !layout.budgets.is_empty() {
            let mut budgets = Budgets::default();
            budgets.count(layout, &self.plan.modes);
            let effort = (task, 8, rng.usize(4..24));
            self.work += 8 * layout.len() as u64
                + budgets.repair(layout, &mut self.plan.modes, origin.burdens, effort, rng);
        }
    }
}
