//! Iterated greedy search over one order of the jobs, where all visit the same machines in the same sequence (Ruiz and
//! Stützle, 2007). With one goal, all positions of a job are rated at once from heads and tails (Taillard, 1990).
//!
//! A job is a chain of starts and ends with a least and a greatest difference between neighbours, which covers blocking
//! and no-wait. Other rules are left to the generator, which turns each good order into a plan.

use arcwise_structures::schedule::{END, Plan, START};

use crate::generator::Scheme;
use crate::layout::{BACKWARD, FORWARD, Layout, NEVER};
use crate::lists::{Decoder, cost_scale};
use crate::score::Context;

/// A job in one direction of time.
#[derive(Clone, Default)]
struct Chain {
    /// By stage: the least start, the least and the greatest duration, and likewise the wait since the stage before.
    stages: Vec<Stage>,
    /// Whether a later stage can hold back an earlier one.
    holds_back: bool,
}

#[derive(Clone, Copy)]
struct Stage {
    release: i64,
    durations: [i64; 2],
    waits: [i64; 2],
}

struct Job {
    chains: [Chain; 2],
    /// Its cost is the sum of `weight * max(floor, end + gap)` over these.
    costs: Vec<(f64, i64, i64)>,
    /// By stage, its member on that machine.
    members: Vec<u32>,
}

pub(crate) struct PermutationSearch {
    jobs: Vec<Job>,
    machines: Vec<u32>,
    /// The weight of the last end of all, and whether the cost has no other part.
    shared_weight: f64,
    is_makespan: bool,
    /// By direction and the number of jobs from that end of the order, when each machine is free.
    free: [Vec<i64>; 2],
    /// By the number of jobs, what they cost.
    costs: Vec<f64>,
    /// How many rows of `free` are up to date.
    valid: [usize; 2],
    order: Vec<u32>,
    cost: f64,
    /// The jobs that are out, and those that the descent has yet to move.
    out: Vec<u32>,
    unmoved: Vec<u32>,
    has_gained: bool,
    kept: (Vec<u32>, f64),
    least_cost: f64,
    temperature: f64,
    rows: [Vec<i64>; 2],
    work: u64,
}

impl Chain {
    /// Turns when each machine is ready into when the job leaves it. `starts` is scratch.
    #[inline]
    fn pass(&self, times: &mut [i64], starts: &mut [i64]) {
        let mut end = -NEVER;
        for ((stage, time), own) in self.stages.iter().zip(times.iter_mut()).zip(starts.iter_mut()) {
            *own = (end + stage.waits[0]).max(stage.release.max(*time));
            end = *own + stage.durations[0];
            *time = end;
        }
        let mut least_end = -NEVER;
        for (place, stage) in self.stages.iter().enumerate().rev().take_while(|_| self.holds_back) {
            times[place] = times[place].max(least_end);
            starts[place] = starts[place].max(times[place] - stage.durations[1]);
            least_end = starts[place] - stage.waits[1];
        }
    }
}

impl Job {
    fn new(layout: &Layout, tasks: &[u32], is_shared: &dyn Fn(usize) -> bool, weights: &[f64]) -> Self {
        let way = |task: u32| &layout.ways[layout.way(task as usize, 0)];
        let mut waits = vec![[0, NEVER]; tasks.len() + 1];
        for (stage, pair) in tasks.windows(2).enumerate() {
            for direction in [FORWARD, BACKWARD] {
                for edge in
                    layout.edges[direction][pair[1] as usize].iter().filter(|edge| edge.other == pair[0])
                {
                    let inside = way(pair[0]).shortest * i64::from(1 - edge.other_side)
                        + way(pair[1]).shortest * i64::from(edge.own_side);
                    let wait = &mut waits[stage + 1];
                    if direction == FORWARD {
                        wait[0] = wait[0].max(edge.gap - inside)
                    } else {
                        wait[1] = wait[1].min(-edge.gap - inside)
                    }
                }
            }
        }
        let chains = [FORWARD, BACKWARD].map(|direction| {
            let stage = |(place, &task): (usize, &u32)| Stage {
                release: if direction == FORWARD { way(task).earliest[START] } else { 0 },
                durations: [way(task).shortest, way(task).longest],
                waits: waits[place + direction],
            };
            let mut stages: Vec<Stage> = tasks.iter().enumerate().map(stage).collect();
            stages[..if direction == FORWARD { 0 } else { tasks.len() }].reverse();
            Chain { holds_back: waits.iter().any(|wait| wait[1] < NEVER), stages }
        });
        let last = tasks[tasks.len() - 1];
        let mut costs = vec![(tasks.iter().map(|&task| weights[task as usize]).sum(), -NEVER, 0)];
        for edge in layout.edges[BACKWARD][last as usize]
            .iter()
            .filter(|edge| layout.is_milestone(edge.other as usize))
        {
            let gap = edge.gap - way(last).shortest * i64::from(1 - edge.own_side);
            if !is_shared(edge.other as usize) {
                costs.push((weights[edge.other as usize], way(edge.other).earliest[START], gap));
            }
        }
        // A deadline that is no mere horizon is a heavy cost.
        if way(last).latest[END]
            < layout
                .ways
                .iter()
                .rev()
                .take(1)
                .chain(&layout.ways[..1])
                .map(|way| way.latest[END])
                .max()
                .unwrap_or(0)
        {
            costs.push((1e3 * layout.mean_weight, 0, -way(last).latest[END]));
        }
        costs.retain(|cost| cost.0 != 0.0);
        let members = tasks.iter().map(|&task| layout.uses[layout.way(task as usize, 0)][0].member).collect();
        Self { chains, costs, members }
    }

    fn cost(&self, end: i64) -> f64 {
        self.costs.iter().map(|&(weight, floor, gap)| weight * floor.max(end + gap) as f64).sum()
    }
}

impl PermutationSearch {
    /// Whether each job is one task on each of the same machines, in the same sequence.
    pub(crate) fn suits(layout: &Layout) -> bool {
        let machine = |&task: &u32| match layout.uses[layout.way(task as usize, 0)] {
            [claim] if layout.resources[claim.resource as usize].is_machine() => Some(claim.resource),
            _ => None,
        };
        layout.jobs.len() > 2
            && !(layout.has.huge_numbers || layout.has.earliness || layout.goals.is_empty())
            && layout.flexible.is_empty()
            && layout.jobs[0].iter().all(|task| {
                machine(task).is_some_and(|own| layout.users[own as usize].len() == layout.jobs.len())
            })
            && layout.jobs.iter().all(|job| job.iter().map(machine).eq(layout.jobs[0].iter().map(machine)))
    }

    /// It starts by inserting all jobs, the longest first (Nawaz, Enscore and Ham, 1983).
    pub(crate) fn new(context: &mut Context<'_, '_>) -> Self {
        let layout = context.layout;
        let mut weights = vec![0.0; layout.len()];
        layout.goals.iter().for_each(|goal| weights[goal.point.task as usize] += goal.weight);
        let is_shared = |task: usize| layout.edges[FORWARD][task].len() >= layout.jobs.len();
        let jobs: Vec<Job> =
            layout.jobs.iter().map(|tasks| Job::new(layout, tasks, &is_shared, &weights)).collect();
        let machines: Vec<u32> = layout.jobs[0]
            .iter()
            .map(|&task| layout.uses[layout.way(task as usize, 0)][0].resource)
            .collect();
        let length =
            |job: &Job| job.chains[FORWARD].stages.iter().map(|stage| stage.durations[0]).sum::<i64>();
        let is_makespan = jobs.iter().all(|job| job.costs.is_empty());
        let start = |job: usize| context.best.plan.times[layout.jobs[job][0] as usize][START];
        let key = |(index, job): (usize, &Job)| {
            (if is_makespan { length(job) } else { -start(index) }, index as u32)
        };
        let mut out: Vec<(i64, u32)> = jobs.iter().enumerate().map(key).collect();
        out.sort_unstable();
        context.work += 30 * layout.pass_work();
        Self {
            shared_weight: (0..layout.len()).filter(|&task| is_shared(task)).map(|task| weights[task]).sum(),
            is_makespan,
            free: [(); 2].map(|()| vec![-NEVER; (jobs.len() + 1) * machines.len()]),
            costs: vec![0.0; jobs.len() + 1],
            valid: [0; 2],
            order: Vec::new(),
            cost: 0.0,
            out: out.into_iter().map(|entry| entry.1).collect(),
            unmoved: Vec::new(),
            has_gained: true,
            kept: (Vec::new(), f64::INFINITY),
            least_cost: f64::INFINITY,
            temperature: context.parameters.permutation_temperature * cost_scale(context),
            rows: [(); 2].map(|()| vec![0; machines.len()]),
            jobs,
            machines,
            work: 0,
        }
    }

    /// Adds the setups from one job to the next in a direction, to the times at which the machines are free.
    #[inline]
    fn add_setups(&self, layout: &Layout, direction: usize, pair: [Option<&u32>; 2], times: &mut [i64]) {
        let ([Some(&first), Some(&second)], true) = (pair, layout.has.setups) else { return };
        let [first, second] = if direction == FORWARD { [first, second] } else { [second, first] }
            .map(|job| &self.jobs[job as usize]);
        for (stage, &machine) in self.machines.iter().enumerate() {
            if let Some(setups) = &layout.resources[machine as usize].setups {
                let place = if direction == FORWARD { stage } else { times.len() - 1 - stage };
                times[place] += setups.between(first.members[stage], second.members[stage]);
            }
        }
    }

    /// Brings the rows of a direction up to date.
    fn fill(&mut self, layout: &Layout, direction: usize) {
        let (width, count) = (self.machines.len(), self.order.len());
        let (mut free, mut starts) =
            (std::mem::take(&mut self.free[direction]), std::mem::take(&mut self.rows[0]));
        let at = |step: usize| {
            self.order.get(if direction == FORWARD { step } else { (count - 1).wrapping_sub(step) })
        };
        for step in self.valid[direction]..count {
            free.copy_within(step * width..(step + 1) * width, (step + 1) * width);
            let row = &mut free[(step + 1) * width..][..width];
            self.add_setups(layout, direction, [at(step.wrapping_sub(1)), at(step)], row);
            let job = &self.jobs[at(step).map_or(0, |&job| job as usize)];
            job.chains[direction].pass(row, &mut starts);
            if direction == FORWARD {
                self.costs[step + 1] = self.costs[step] + job.cost(row[width - 1]);
            }
        }
        self.work += (count - self.valid[direction]) as u64 * self.pass_work(layout);
        (self.free[direction], self.rows[0], self.valid[direction]) = (free, starts, count);
    }

    fn pass_work(&self, layout: &Layout) -> u64 {
        12 + self.machines.len() as u64
            * (3 + 4 * u64::from(layout.has.cycles) + 6 * u64::from(layout.has.setups))
            / 2
    }

    /// Inserts a job where the order costs least, at a random one of equal places.
    fn insert(&mut self, context: &mut Context<'_, '_>, job: u32) {
        let (layout, width, count) = (context.layout, self.machines.len(), self.order.len());
        self.fill(layout, FORWARD);
        if self.is_makespan {
            self.fill(layout, BACKWARD);
        }
        let [mut starts, mut times] = std::mem::take(&mut self.rows);
        let (mut best, mut least, mut ties, mut passes) = (count, f64::INFINITY, 0, 0);
        // Without tails each position costs a pass over the rest, so on a long order only some are tried.
        let stride = if self.is_makespan { 1 } else { 1 + count * count * width / 4_000_000 };
        for position in (0..=count).rev().step_by(stride) {
            times.copy_from_slice(&self.free[FORWARD][position * width..][..width]);
            let (mut before, mut cost) = (self.order.get(position.wrapping_sub(1)), self.costs[position]);
            let rest = if self.is_makespan { &[] } else { &self.order[position..] };
            for (done, next) in [&job].into_iter().chain(rest).enumerate() {
                self.add_setups(layout, FORWARD, [before, Some(next)], &mut times);
                self.jobs[*next as usize].chains[FORWARD].pass(&mut times, &mut starts);
                (before, cost, passes) =
                    (Some(next), cost + self.jobs[*next as usize].cost(times[width - 1]), passes + 1);
                // The jobs that follow will cost no less than they did.
                if cost + self.costs[count] - self.costs[position + done] > least {
                    cost = f64::INFINITY;
                    break;
                }
            }
            let mut end = times[width - 1];
            if self.is_makespan && position < count {
                self.add_setups(layout, FORWARD, [Some(&job), self.order.get(position)], &mut times);
                let tails = self.free[BACKWARD][(count - position) * width..][..width].iter().rev();
                end = times
                    .iter()
                    .zip(tails)
                    .fold(self.free[FORWARD][(count + 1) * width - 1], |end, (time, tail)| {
                        end.max(time + tail)
                    });
            }
            cost += self.shared_weight * end as f64;
            if cost <= least {
                ties = if cost < least { 1 } else { ties + 1 };
                if context.rng.u32(..ties) == 0 {
                    (best, least) = (position, cost);
                }
            }
        }
        self.rows = [starts, times];
        self.work += 50 + passes * (self.pass_work(layout) + width as u64 / 2);
        self.order.insert(best, job);
        (self.valid, self.cost) =
            ([self.valid[FORWARD].min(best), self.valid[BACKWARD].min(count - best)], least);
    }

    fn remove(&mut self, position: usize) -> u32 {
        let job = self.order.remove(position);
        self.valid =
            [self.valid[FORWARD].min(position), self.valid[BACKWARD].min(self.order.len() - position)];
        job
    }

    /// Generates the plan of the order, with each task released at its start there.
    fn offer(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) {
        let (layout, width) = (context.layout, self.machines.len());
        self.fill(layout, FORWARD);
        let (mut keys, mut releases) = (vec![i64::MIN; layout.len()], vec![i64::MIN; layout.len()]);
        let [mut starts, mut times] = std::mem::take(&mut self.rows);
        for (position, job) in self.order.iter().enumerate() {
            times.copy_from_slice(&self.free[FORWARD][position * width..][..width]);
            self.add_setups(
                layout,
                FORWARD,
                [self.order.get(position.wrapping_sub(1)), Some(job)],
                &mut times,
            );
            self.jobs[*job as usize].chains[FORWARD].pass(&mut times, &mut starts);
            for (stage, &task) in layout.jobs[*job as usize].iter().enumerate() {
                (keys[task as usize], releases[task as usize]) =
                    ((position * width + stage) as i64, starts[stage]);
            }
        }
        self.rows = [starts, times];
        context.work += decoder.sort(&|task| keys[task]);
        let mut plan: Plan = layout.blank_plan();
        let own = decoder.decode(context, Scheme::Serial, (&[], &releases), &mut plan);
        if own.cost.is_finite() {
            let score = context.with_side(&plan, own);
            context.offer(&plan, score);
        }
    }

    /// Inserts one job: one that is out, or one that the descent moves.
    pub(crate) fn step(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) {
        if let Some(job) = self.out.pop() {
            self.insert(context, job);
        } else if let Some(job) = self.unmoved.pop() {
            let before = self.cost;
            self.remove(self.order.iter().position(|&other| other == job).unwrap_or(0));
            self.insert(context, job);
            self.has_gained |= self.cost < before;
        } else {
            if self.cost < self.least_cost {
                self.least_cost = self.cost;
                self.offer(context, decoder);
            }
            if std::mem::take(&mut self.has_gained) {
                self.unmoved.clone_from(&self.order);
                context.rng.shuffle(&mut self.unmoved);
                return;
            }
            if self.cost <= self.kept.1 - self.temperature * (1.0 - context.rng.f64()).ln() {
                self.kept = (self.order.clone(), self.cost);
            } else {
                (self.order, self.valid) = (self.kept.0.clone(), [0; 2]);
            }
            for _ in 0..context.rng.usize(2..=5).min(self.order.len() - 1) {
                let job = self.remove(context.rng.usize(..self.order.len()));
                self.out.push(job);
            }
            self.has_gained = true;
        }
        context.work += std::mem::take(&mut self.work);
    }
}
