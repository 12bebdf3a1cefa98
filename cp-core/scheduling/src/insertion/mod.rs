//! Ruin and recreate on the partial order of a shop, under annealing. Some jobs, a time window or a stretch of one
//! machine are taken out, and each job's share is put back where it costs least, pushing others as far as it must.
//!
//! It needs no slack between the tasks of a job, so it is the method for blocking, no-wait and maximum lags, where most
//! moves of a single task close a cycle (Gröflin and Klinkert, "A new neighborhood and tabu search for the blocking job
//! shop", 2009).

mod graph;
mod insert;
mod paths;

use arcwise_structures::schedule::{Plan, START};

use self::graph::State;
use self::insert::Inserter;
use crate::layout::{Layout, NONE};
use crate::lists::cost_scale;
use crate::score::{Context, Cooling, Score};

/// The most tasks that are inserted at once. A longer job is ruined only in part.
const MAX_UNIT: usize = 40;

pub(crate) struct InsertionSearch {
    inserter: Inserter,
    /// The state that moves start from, and its score.
    kept: State,
    score: Score,
    pub(crate) least_score: Score,
    /// By task, its place in the layout's order.
    ranks: Vec<u32>,
    cooling: Cooling,
    plan: Plan,
    removed: Vec<u32>,
}

impl InsertionSearch {
    pub(crate) fn suits(layout: &Layout) -> bool {
        let has = layout.has;
        let lasts = |way: usize| {
            layout.uses[way]
                .iter()
                .all(|claim| layout.ways[way].shortest + claim.offsets[1] > claim.offsets[0])
        };
        !(has.calendars || has.cumulatives || has.same_orders || has.earliness || has.huge_numbers)
            && layout.stocks.is_empty()
            && layout.spans.iter().all(|span| span.absent.is_none())
            && (0..layout.ways.len()).all(lasts)
    }

    pub(crate) fn new(context: &mut Context<'_, '_>) -> Self {
        let layout = context.layout;
        let mut ranks = vec![0; layout.len()];
        (0..).zip(&layout.order).for_each(|(rank, &task)| ranks[task as usize] = rank);
        context.work += 100 * layout.pass_work();
        let temperatures = context.parameters.insertion_temperatures;
        Self {
            inserter: Inserter::new(layout, context.rng.fork()),
            kept: State::default(),
            score: Score::WORST,
            least_score: Score::WORST,
            ranks,
            cooling: Cooling::new(temperatures, cost_scale(context), 10 * layout.active.len()),
            plan: Plan::default(),
            removed: Vec::new(),
        }
    }

    /// Goes on from the best plan.
    pub(crate) fn load(&mut self, context: &mut Context<'_, '_>) {
        let Inserter { graph, paths, .. } = &mut self.inserter;
        graph.load(context.layout, &context.best.plan);
        paths.sort(graph);
        paths.update_heads(graph);
        self.kept.copy_from(&graph.state);
        (self.score, self.least_score) = (context.best.score, context.best.score);
        context.work += 40 * context.layout.pass_work();
    }

    fn start_of(&self, task: u32) -> i64 {
        let place = self.inserter.graph.places[task as usize][START];
        self.kept.heads[place.node as usize] + place.offset
    }

    /// Takes a job out, or the part of it around a task.
    fn remove_job(&mut self, layout: &Layout, task: u32) {
        let job = &layout.jobs[layout.job_of[task as usize] as usize];
        let place = job.partition_point(|&other| self.ranks[other as usize] < self.ranks[task as usize]);
        let first = place.saturating_sub(MAX_UNIT / 2).min(job.len().saturating_sub(MAX_UNIT));
        self.removed.extend(job[first..].iter().take(MAX_UNIT));
    }

    /// Chooses the tasks to take out.
    fn ruin(&mut self, context: &mut Context<'_, '_>) {
        let (layout, rng) = (context.layout, &mut *context.rng);
        let any = |rng: &mut fastrand::Rng| layout.active[rng.usize(..layout.active.len())];
        let seed = any(rng);
        self.removed.clear();
        let kind = rng.f64();
        let is_by_jobs = kind < if layout.has.cycles { 0.8 } else { 0.4 };
        if is_by_jobs {
            self.remove_job(layout, seed);
            for _ in 0..rng.usize(0..=2) {
                let samples = 4;
                let others = (0..samples)
                    .map(|_| any(rng))
                    .filter(|&task| layout.job_of[task as usize] != layout.job_of[seed as usize]);
                let near = others.min_by_key(|&task| self.start_of(task).abs_diff(self.start_of(seed)));
                near.into_iter().for_each(|task| self.remove_job(layout, task));
            }
        } else if rng.bool() || layout.has.cycles {
            let reach = (layout.mean_duration * (0.5 + 2.0 * rng.f64())) as u64;
            let near = layout
                .active
                .iter()
                .filter(|&&task| self.start_of(task).abs_diff(self.start_of(seed)) <= reach);
            self.removed = near.copied().collect();
            context.work += 3 * layout.active.len() as u64;
            rng.shuffle(&mut self.removed);
            self.removed.truncate(2 * MAX_UNIT);
        } else {
            let slot = self.inserter.graph.first_slots[seed as usize];
            let own =
                self.kept.slots.get(slot as usize).filter(|own| own.task == seed && own.machine != NONE);
            let sequence = own.map_or(&[][..], |own| &self.kept.sequences[own.machine as usize]);
            let later = sequence.iter().skip_while(|&&other| other != slot).take(rng.usize(2..8));
            self.removed.extend(later.map(|&slot| self.kept.slots[slot as usize].task).chain([seed]));
        }
        // By job in a random order, and within a job along its lags.
        let salt = rng.u64(..) | 1;
        let key = |task: u32| {
            let job = (u64::from(layout.job_of[task as usize]) + 1).wrapping_mul(salt) >> 34;
            ((job << 32) as i64 + i64::from(self.ranks[task as usize]), task)
        };
        let mut entries: Vec<(i64, u32)> = self.removed.iter().map(|&task| key(task)).collect();
        entries.sort_unstable();
        entries.dedup();
        self.removed = entries.into_iter().map(|entry| entry.1).collect();
    }

    /// The cost of the graph, up to a constant, with the tasks that are out at no price.
    fn cost(&self, layout: &Layout, state: &State) -> f64 {
        let time = |goal: &crate::layout::Goal| {
            let place = self.inserter.graph.places[goal.point.task as usize][goal.point.side];
            goal.weight * (state.heads[place.node as usize] + place.offset - goal.origin) as f64
        };
        let mut cost: f64 = layout.goals.iter().map(time).sum();
        for task in
            (0..layout.len()).take_while(|_| layout.has.mode_costs).filter(|&task| !state.is_out[task])
        {
            cost += layout.ways[layout.way(task, state.modes[task])].cost;
        }
        for (resource, sequence) in
            layout.resources.iter().zip(&state.sequences).take_while(|_| layout.has.changeover_costs)
        {
            let member = |place: usize| {
                sequence.get(place).map_or(resource.members, |&slot| state.slots[slot as usize].member)
                    as usize
            };
            for place in (0..sequence.len()).take_while(|_| !resource.changeover_costs.is_empty()) {
                let row = &resource.changeover_costs[member(place)];
                cost += row[member(place + 1)] as f64 - row[member(place)] as f64;
            }
        }
        cost
    }

    /// Puts the tasks back, unless that costs more than `tolerance` beyond the kept state.
    fn recreate(&mut self, context: &mut Context<'_, '_>, tolerance: f64) -> Option<()> {
        let layout = context.layout;
        let Inserter { graph, paths, budgets, .. } = &mut self.inserter;
        self.removed.iter().for_each(|&task| graph.take_out(layout, task as usize));
        budgets.count(layout, &graph.state.modes);
        paths.update_heads(graph).then_some(())?;
        let mut room =
            self.cost(layout, &self.kept) + tolerance - self.cost(layout, &self.inserter.graph.state);
        // What is still out will cost at least its cheapest mode.
        let cheapest = |tasks: &[u32]| -> f64 {
            let least = |&task: &u32| {
                layout.ways[layout.ways_of(task as usize)].iter().map(|way| way.cost).fold(f64::MAX, f64::min)
            };
            if layout.has.mode_costs { tasks.iter().map(least).sum() } else { 0.0 }
        };
        room -= cheapest(&self.removed);
        self.inserter.blink = if context.rng.f64() < 0.5 { 8 } else { 0 };
        let jobs = self.removed.chunk_by(|&a, &b| layout.job_of[a as usize] == layout.job_of[b as usize]);
        for unit in jobs.flat_map(|job| job.chunks(MAX_UNIT)) {
            let branches = context.parameters.branches_per_task * unit.len();
            room += cheapest(unit);
            room -= self.inserter.insert(layout, unit, room, branches)?;
            (!context.stop.is_raised()).then_some(())?;
        }
        Some(())
    }

    pub(crate) fn step(&mut self, context: &mut Context<'_, '_>) {
        let (layout, tolerance) = (context.layout, self.cooling.tolerance(context.rng));
        self.ruin(context);
        let mut is_kept = false;
        if self.recreate(context, tolerance).is_some() {
            let Inserter { graph, paths, .. } = &mut self.inserter;
            // Without the triangle inequality, a task between two others may let the second start sooner.
            if !layout.has.setups || paths.update_heads(graph) {
                graph.write(&mut self.plan);
                layout.tighten_spans(&mut self.plan);
                let score = context.score(&self.plan);
                is_kept =
                    score.violation <= self.score.violation && score.cost <= self.score.cost + tolerance;
                if score < self.least_score {
                    self.least_score = score;
                    context.offer(&self.plan, score);
                }
                self.score = if is_kept { score } else { self.score };
            }
        }
        let Inserter { graph, paths, .. } = &mut self.inserter;
        if is_kept {
            self.kept.copy_from(&graph.state);
        } else {
            graph.state.copy_from(&self.kept);
            paths.rank(graph);
        }
        context.work += std::mem::take(&mut paths.work) + 500 + 12 * graph.len() as u64;
        if self.cooling.step() {
            self.load(context);
        }
    }
}
