//! Places the tasks of a group together. When a task comes too late for a maximum lag from an earlier one, that one is
//! delayed and all after it are placed anew (Franck, Neumann and Schwindt, 2001). For a job that may not wait, this
//! finds the first time at which the whole of it fits.

use arcwise_structures::schedule::{END, Plan, START};
use rustc_hash::FxHashMap;

use super::{Generator, Recipe};
use crate::layout::{BACKWARD, Layout, NEVER};

impl Generator {
    /// If the group does not settle among the gaps, it is tried near the end of the schedule and then behind it. The
    /// last attempt ignores the maximum lags, which the score then counts as violated.
    pub(super) fn place_group(
        &mut self,
        layout: &Layout,
        recipe: &Recipe<'_>,
        plan: &mut Plan,
        leader: usize,
    ) {
        let mut members: Vec<(i64, u32)> =
            layout.groups[leader].iter().map(|&task| (self.ranks[task as usize].into(), task)).collect();
        members.sort_unstable();
        let members: Vec<usize> = members.into_iter().map(|entry| entry.1 as usize).collect();
        let duration = |&task: &usize| layout.ways[layout.way(task, plan.modes[task])].shortest;
        let length = members.iter().map(duration).fold(0, i64::saturating_add).min(NEVER);
        let given: Vec<[i64; 2]> = members.iter().map(|&task| self.least[task]).collect();
        let near_end = self.horizon.saturating_sub(2 * length);
        self.work += 100 + 20 * members.len() as u64;
        let mut has_gaps = false;
        for (attempt, from) in [i64::MIN, near_end, self.horizon, i64::MIN].into_iter().enumerate() {
            // Starting later is no use if the first attempt has already passed that time.
            if attempt == 1 && !has_gaps {
                continue;
            }
            for (&task, least) in members.iter().zip(&given) {
                self.least[task] = [least[START].max(from), least[END]];
            }
            if self.try_group(layout, recipe, plan, &members, attempt < 3) {
                return;
            }
            has_gaps = plan.times[members[0]][START] < near_end;
        }
    }

    /// Leaves none of the members placed if it fails.
    fn try_group(
        &mut self,
        layout: &Layout,
        recipe: &Recipe<'_>,
        plan: &mut Plan,
        members: &[usize],
        heeds_lags: bool,
    ) -> bool {
        // For each member that is placed, the length of the stocks' log and the horizon before it.
        let mut marks: Vec<(usize, i64)> = Vec::with_capacity(members.len());
        let mut placements = self.placements_per_member * members.len();
        while let Some(&task) = members.get(marks.len()) {
            let fit = self.best_fit(layout, plan, task, recipe.is_free(task));
            marks.push((self.stock_log.len(), self.horizon));
            self.place(layout, plan, task, fit);
            let mut first_delayed = None;
            for edge in layout.edges[BACKWARD][task].iter().filter(|_| heeds_lags) {
                let (other, least) = (edge.other as usize, fit.times[usize::from(edge.own_side)] + edge.gap);
                let is_broken = self.is_placed[other] && edge.other_time(&plan.times) < least;
                if is_broken && other != task && edge.applies(fit.mode, &plan.modes) {
                    let bound = &mut self.least[other][usize::from(edge.other_side)];
                    *bound = least.max(*bound);
                    let is_earlier =
                        first_delayed.is_none_or(|first: usize| self.ranks[other] < self.ranks[first]);
                    first_delayed = if is_earlier { Some(other) } else { first_delayed };
                }
            }
            placements = placements.saturating_sub(1);
            let Some(delayed) = first_delayed else { continue };
            let gives_up = placements == 0 || fit.times[START] >= NEVER || self.stop.is_raised();
            while let Some((logged, horizon)) = marks.pop() {
                let task = members[marks.len()];
                self.occupy(layout, task, layout.way(task, plan.modes[task]), plan.times[task], -1);
                (self.is_placed[task], self.horizon) = (false, horizon);
                for (pool, time, amount) in self.stock_log.drain(logged..).rev() {
                    self.pools[pool as usize].add(time, -amount);
                }
                if task == delayed && !gives_up {
                    break;
                }
            }
            if gives_up {
                return false;
            }
        }
        true
    }

    /// A pool that has too little for the net effect of a group, and how much it needs of that.
    pub(super) fn pool_lacking_for_group(
        &self,
        layout: &Layout,
        plan: &Plan,
        leader: usize,
    ) -> Option<(usize, i64)> {
        let ways =
            layout.groups[leader].iter().map(|&task| layout.way(task as usize, plan.modes[task as usize]));
        let mut nets: FxHashMap<u32, i64> = FxHashMap::default();
        for change in ways.flat_map(|way| &layout.changes[way]) {
            *nets.entry(change.stock).or_insert(0) += change.amount;
        }
        let needs =
            nets.into_iter().map(|(stock, net)| (2 * stock as usize + usize::from(net > 0), net.abs()));
        needs.filter(|&(pool, need)| self.pools[pool].total < need).min()
    }
}
