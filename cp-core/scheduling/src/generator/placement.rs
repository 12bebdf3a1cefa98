//! The first times at which one task fits among those that are placed, and the choice of its mode.

use arcwise_structures::schedule::{END, Plan, Rule, START, Use};

use super::Generator;
use super::timeline::Request;
use crate::layout::{Calendars, FORWARD, Layout, NEVER, NONE, Way};

/// Where a task can go.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub(super) mode: u32,
    pub(super) times: [i64; 2],
    /// The last resource that delayed it, or `NONE`.
    pub(super) blocker: u32,
}

/// The first times from `least` on that a way's durations and calendars allow.
#[inline]
pub(crate) fn first_times(way: &Way, least: [i64; 2]) -> [i64; 2] {
    let start = least[START].max(least[END].saturating_sub(way.longest)).min(NEVER);
    let plain = [start, least[END].clamp(start + way.shortest, start + way.longest)];
    match &way.calendars {
        None => plain,
        Some(calendars) => {
            on_calendars(way, calendars, [start, least[END]]).unwrap_or([NEVER, NEVER + way.shortest])
        }
    }
}

/// Each round that does not settle passes the edge of a stretch.
fn on_calendars(way: &Way, calendars: &Calendars, [mut start, mut least_end]: [i64; 2]) -> Option<[i64; 2]> {
    loop {
        let before = (start, least_end);
        let mut end = least_end.max(start + way.shortest);
        if let Some((work, calendar)) = &calendars.work {
            start = calendar.next_open(start)?;
            end = calendar.end_of(start, *work)?;
            if end < least_end {
                start = calendar.first_start_ending_from(least_end, *work)?;
                continue;
            }
            if end - start > way.longest || end - start < way.shortest {
                // The duration stays the same until the start or the end comes to the end of its stretch.
                let left = |time: i64| calendar.stretches()[calendar.stretch_from(time)].1 - time;
                start += left(start).min(left(end - 1));
                continue;
            }
            if calendars.rules.is_empty() {
                return Some([start, end]).filter(|_| end < NEVER);
            }
        }
        start = start.max(end - way.longest);
        let times = [start, end];
        for (rule, calendar) in &calendars.rules {
            match rule {
                Rule::StartsIn => start = calendar.next_open(start)?,
                Rule::EndsIn if !calendar.is_open(end) => least_end = least_end.max(calendar.next_open(end)?),
                Rule::EndsIn => {}
                Rule::Within => {
                    start = start.max(calendar.stretches().get(calendar.stretch_from(end - 1))?.0)
                }
            }
        }
        if end >= NEVER || start >= NEVER {
            return None;
        }
        if (start, least_end) == before {
            return Some(times);
        }
    }
}

impl Generator {
    /// The least start and end that windows and the lags from placed tasks give a task in a mode.
    #[inline]
    pub(super) fn least_times(&self, layout: &Layout, plan: &Plan, task: usize, mode: u32) -> [i64; 2] {
        let way = &layout.ways[layout.way(task, mode)];
        if way.is_absent {
            return way.earliest;
        }
        let mut least = [START, END].map(|side| way.earliest[side].max(self.least[task][side]));
        for edge in &layout.edges[FORWARD][task] {
            if (!layout.has.cycles || self.is_placed[edge.other as usize]) && edge.applies(mode, &plan.modes)
            {
                let own = &mut least[usize::from(edge.own_side & 1)];
                *own = (*own).max(edge.other_time(&plan.times) + edge.gap);
            }
        }
        least
    }

    /// The least start at which a use fits, if the task would otherwise run at these times.
    #[inline]
    fn start_for(&self, layout: &Layout, way: &Way, claim: &Use, times: [i64; 2], steps: &mut u64) -> i64 {
        let (resource, [early, late]) = (claim.resource as usize, claim.offsets);
        let request = Request {
            from: times[START] + early,
            length: way.shortest + late - early,
            until: times[END] + late,
        };
        if request.from >= request.until {
            return times[START];
        }
        let fit = if self.has_line[resource] {
            let setups = layout.resources[resource].setups.as_ref();
            self.lines[resource].first_fit(request, claim.member, setups, layout.keeps_order[resource], steps)
        } else if claim.is_released_in_pauses
            && let Some((_, calendar)) = way.calendars.as_ref().and_then(|calendars| calendars.work.as_ref())
        {
            let mut fit = request.from;
            for (from, to) in calendar.parts(request.from, request.until) {
                *steps += 8;
                fit = self.profiles[resource].last_shortage(from, to, claim.demand).unwrap_or(fit);
            }
            fit
        } else {
            self.profiles[resource].first_fit(request, claim.demand, steps)
        };
        fit - early
    }

    /// The first times from `least` on at which a mode has its resources and what it takes from stocks.
    #[inline]
    pub(super) fn fit(&mut self, layout: &Layout, task: usize, mode: u32, mut least: [i64; 2]) -> Fit {
        let index = layout.way(task, mode);
        let (way, uses, mut steps) = (&layout.ways[index], &layout.uses[index], 0);
        if !layout.stocks.is_empty() && !way.is_absent {
            for change in &layout.changes[index] {
                let pool = &self.pools[2 * change.stock as usize + usize::from(change.amount > 0)];
                if let Some(time) =
                    pool.first_time(change.amount.abs(), &mut steps).filter(|&time| time > i64::MIN)
                {
                    least[change.side] = least[change.side].max(time - change.offset);
                }
            }
            self.work += 40 * layout.changes[index].len() as u64;
        }
        if self.has_floors {
            let floors = uses.iter().map(|claim| self.floors[claim.resource as usize]);
            least[START] = floors.filter(|&floor| floor <= way.latest[START]).fold(least[START], i64::max);
        }
        let (mut times, mut blocker) = (first_times(way, least), NONE);
        let (mut place, mut fitting, mut looks) = (0, 0, 0);
        while fitting < uses.len() && times[START] < NEVER {
            let start = self.start_for(layout, way, &uses[place], times, &mut steps);
            (fitting, looks) = (fitting + 1, looks + 1);
            if start > times[START] {
                (times, blocker) = (first_times(way, [start, least[END]]), uses[place].resource);
                // The scan has looked at the whole of a task whose duration does not depend on its start.
                fitting = usize::from(way.calendars.is_none() && way.shortest == way.longest);
            }
            place = if place + 1 == uses.len() { 0 } else { place + 1 };
        }
        self.work += 10 + looks * if way.calendars.is_some() { 35 } else { 20 } + 2 * steps;
        if steps > self.max_scan && times[START] < NEVER {
            self.raise_floors(uses, times[START]);
        }
        Fit { mode, times, blocker }
    }

    /// Gives up the gaps that lie far before a start, so that no later task scans them again.
    #[cold]
    fn raise_floors(&mut self, uses: &[Use], start: i64) {
        let kept = self.max_scan as usize / (4 * uses.len().max(1));
        for resource in uses.iter().map(|claim| claim.resource as usize) {
            let floor = match self.has_line[resource] {
                true => self.lines[resource].time_before(start, kept),
                false => self.profiles[resource].time_before(start, kept),
            };
            self.floors[resource] = self.floors[resource].max(floor);
        }
        self.has_floors = true;
    }

    /// The first fit of a task: in its present mode or, if it is free to choose, in the one that rates best.
    #[inline]
    pub(super) fn best_fit(&mut self, layout: &Layout, plan: &Plan, task: usize, is_free: bool) -> Fit {
        let mode = plan.modes[task];
        let fit = self.fit(layout, task, mode, self.least_times(layout, plan, task, mode));
        self.work += 2 * layout.edges[FORWARD][task].len() as u64;
        if is_free && layout.ways_of(task).len() > 1 && !layout.is_coupled[task] {
            return self.best_of_modes(layout, plan, task, fit);
        }
        fit
    }

    #[inline(never)]
    fn best_of_modes(&mut self, layout: &Layout, plan: &Plan, task: usize, present: Fit) -> Fit {
        let (first, count) = (layout.way(task, 0), layout.ways_of(task).len() as u32);
        let old = first + present.mode as usize;
        let lagged = layout.edges[FORWARD][task].iter().map(|edge| edge.other_time(&plan.times) + edge.gap);
        let release = layout.ways[first..first + count as usize].iter().map(|way| way.earliest[START]).min();
        let ready = if layout.has.cycles { release } else { lagged.chain(release).max() }.unwrap_or(0);
        let (mut best, mut least) = (present, self.rate(layout, plan, task, present, ready));
        for mode in (0..count).filter(|&mode| mode != present.mode) {
            let (index, way) = (first + mode as usize, &layout.ways[first + mode as usize]);
            let from = self.least_times(layout, plan, task, mode);
            self.work += 12 + 2 * layout.edges[FORWARD][task].len() as u64;
            let hope = self.time_price * (from[START] + way.shortest - ready) as f64 + self.prices[index];
            if least.0 == 0 && hope >= least.1 && !way.is_absent || !self.budgets.allow(layout, old, index) {
                continue;
            }
            let fit = self.fit(layout, task, mode, from);
            let rating = self.rate(layout, plan, task, fit, ready);
            if rating < least {
                (best, least) = (fit, rating);
            }
        }
        best
    }

    /// How far a fit misses its window, lags or stocks, and then its price with the time that it takes.
    fn rate(&self, layout: &Layout, plan: &Plan, task: usize, fit: Fit, ready: i64) -> (i64, f64) {
        let index = layout.way(task, fit.mode);
        let way = &layout.ways[index];
        if way.is_absent {
            let missed = |edge: &crate::layout::Edge| match edge.applies(fit.mode, &plan.modes) {
                true if self.is_placed[edge.other as usize] => {
                    edge.other_time(&plan.times) + edge.gap - fit.times[END]
                }
                _ => 0,
            };
            return (layout.edges[FORWARD][task].iter().map(missed).fold(0, i64::max), self.prices[index]);
        }
        let late = (fit.times[START] - way.latest[START]).max(fit.times[END] - way.latest[END]).max(0);
        let (mut time, mut price) = ((fit.times[END] - ready) as f64, self.prices[index]);
        for claim in layout.uses[index].iter().filter(|claim| self.has_line[claim.resource as usize]) {
            let (line, resource) =
                (&self.lines[claim.resource as usize], &layout.resources[claim.resource as usize]);
            if let Some(setups) = &resource.setups {
                time +=
                    self.setup_aversion * line.setup_before(fit.times[START], claim.member, setups) as f64;
            }
            if let Some(costs) =
                line.member_before(fit.times[START]).and_then(|m| resource.changeover_costs.get(m as usize))
            {
                price += costs[claim.member as usize] as f64;
            }
        }
        (late.max(self.lacking_pool(layout, index).is_some().into()), self.time_price * time + price)
    }

    /// A pool that has too little for a way at any time, and how much it needs of that.
    pub(super) fn lacking_pool(&self, layout: &Layout, way: usize) -> Option<(usize, i64)> {
        let changes = &layout.changes[way];
        changes.iter().find_map(|change| {
            let pool = 2 * change.stock as usize + usize::from(change.amount > 0);
            // What the task itself has done to the stock by then counts too.
            let so_far =
                changes.iter().filter(|other| other.stock == change.stock && other.side <= change.side);
            let need = so_far.map(|other| other.amount).sum::<i64>() * change.amount.signum();
            (self.pools[pool].total < need).then_some((pool, need))
        })
    }

    /// Takes the resources of a placed task, or with the sign -1 gives them back.
    #[inline]
    pub(super) fn occupy(&mut self, layout: &Layout, task: usize, index: usize, times: [i64; 2], sign: i64) {
        if times[START] >= NEVER {
            return;
        }
        for claim in &layout.uses[index] {
            let (from, to) = (times[START] + claim.offsets[START], times[END] + claim.offsets[END]);
            let resource = claim.resource as usize;
            let mut moved = 0;
            if from >= to {
                continue;
            } else if self.has_line[resource] && sign < 0 {
                self.lines[resource].remove(from);
            } else if self.has_line[resource] {
                let is_fixed =
                    layout.is_fixed[task] && layout.groups[layout.leaders[task] as usize].is_empty();
                moved = self.lines[resource].insert(from, to, claim.member, is_fixed);
            } else if claim.is_released_in_pauses
                && let Some((_, calendar)) =
                    layout.ways[index].calendars.as_ref().and_then(|own| own.work.as_ref())
            {
                for (from, to) in calendar.parts(from, to) {
                    moved += 60 + self.profiles[resource].take(from, to, sign * claim.demand);
                }
            } else {
                moved = self.profiles[resource].take(from, to, sign * claim.demand);
            }
            self.work += 30 + moved as u64 / 2;
        }
    }

    /// Makes the changes of a placed task to the stocks, those at its start first.
    pub(super) fn change_stocks(&mut self, layout: &Layout, index: usize, times: [i64; 2]) {
        for side in [START, END] {
            for change in layout.changes[index].iter().filter(|change| change.side == side) {
                let (time, amount) = (times[side] + change.offset, change.amount.abs());
                let taken = 2 * change.stock + u32::from(change.amount > 0);
                self.pools[taken as usize].withdraw(taken, time, amount, &mut self.stock_log);
                self.pools[taken as usize ^ 1].supply(taken ^ 1, time, amount, &mut self.stock_log);
                self.work += 120;
            }
        }
    }
}
