//! The groups and jobs of a layout: the strong and the weak components of its lags.

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::Schedule;
use rustc_hash::FxHashMap;

use super::{BACKWARD, FORWARD, Layout, NONE};

/// Pairs of tasks that belong to one job on machines that keep one order.
pub(super) fn jobs_in_one_order(schedule: &Schedule) -> Vec<(u32, u32)> {
    if schedule.same_orders.is_empty() {
        return Vec::new();
    }
    let mut owners = FxHashMap::default();
    for (index, task) in (0_u32..).zip(&schedule.tasks) {
        for claim in task.modes.iter().flat_map(|mode| &mode.uses) {
            owners.insert((claim.resource, claim.member), index);
        }
    }
    let mut ties = Vec::new();
    for order in &schedule.same_orders {
        for job in 0..order.machines.first().map_or(0, |machine| machine.1.len()) {
            let owner = |machine: &(u32, Vec<u32>)| owners.get(&(machine.0, machine.1[job])).copied();
            let tasks: Vec<u32> = order.machines.iter().filter_map(owner).collect();
            ties.extend(tasks.windows(2).map(|pair| (pair[0], pair[1])));
        }
    }
    ties
}

/// The nodes by the time at which a depth-first search leaves them.
fn postorder(arcs: &Lists<u32>) -> Vec<u32> {
    let (mut order, mut is_seen) = (Vec::with_capacity(arcs.len()), vec![false; arcs.len()]);
    let mut path = Vec::new();
    for root in 0..arcs.len() {
        if !std::mem::replace(&mut is_seen[root], true) {
            path.push((root, 0));
        }
        while let Some((node, done)) = path.pop() {
            let Some(&next) = arcs[node].get(done) else {
                order.push(node as u32);
                continue;
            };
            path.push((node, done + 1));
            if !std::mem::replace(&mut is_seen[next as usize], true) {
                path.push((next as usize, 0));
            }
        }
    }
    order
}

impl Layout {
    /// Kosaraju's algorithm, which gives the strong components in topological order.
    pub(super) fn find_groups(&mut self, ties: &[(u32, u32)]) {
        let count = self.len();
        let [earlier, later] = [FORWARD, BACKWARD].map(|direction| {
            let mut arcs: Vec<(u32, u32)> = ties.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
            for task in 0..count {
                arcs.extend(self.edges[direction][task].iter().map(|edge| (task as u32, edge.other)));
            }
            Lists::new(count, &arcs)
        });
        let mut members = Vec::new();
        self.leaders = vec![NONE; count];
        for &leader in postorder(&later).iter().rev() {
            if self.leaders[leader as usize] != NONE {
                continue;
            }
            let first = self.order.len();
            self.leaders[leader as usize] = leader;
            self.order.push(leader);
            let mut done = first;
            while let Some(&task) = self.order.get(done) {
                done += 1;
                for &other in &earlier[task as usize] {
                    if self.leaders[other as usize] == NONE {
                        self.leaders[other as usize] = leader;
                        self.order.push(other);
                    }
                }
            }
            if self.order.len() > first + 1 {
                self.order_group(first);
                members.extend(self.order[first..].iter().map(|&task| (leader, task)));
            }
        }
        self.groups = Lists::new(count, &members);
        self.entries = vec![0; count];
        for task in 0..count {
            for edge in &self.edges[FORWARD][task] {
                let is_inner = self.leaders[edge.other as usize] == self.leaders[task];
                self.entries[self.leaders[task] as usize] += u32::from(!is_inner);
                self.has.cycles |= is_inner;
            }
        }
    }

    /// Sorts the group at the end of `order` by the lags that put one start after another.
    fn order_group(&mut self, first: usize) {
        self.order[first..].sort_unstable();
        let group = self.order[first..].to_vec();
        let shortest =
            |task: u32| self.ways[self.ways_of(task as usize)].iter().map(|way| way.shortest).max();
        let mut arcs = Vec::new();
        for (own, &task) in (0_u32..).zip(&group) {
            for edge in &self.edges[FORWARD][task as usize] {
                let before = shortest(edge.other).unwrap_or(0) * i64::from(edge.other_side);
                let after = shortest(task).unwrap_or(0) * i64::from(edge.own_side);
                if let Ok(other) = group.binary_search(&edge.other)
                    && edge.gap + before - after >= 0
                {
                    arcs.push((own, other as u32));
                }
            }
        }
        for (place, own) in postorder(&Lists::new(group.len(), &arcs)).into_iter().enumerate() {
            self.order[first + place] = group[own as usize];
        }
    }

    pub(super) fn find_jobs(&mut self) {
        let mut is_active = vec![false; self.len()];
        self.active.iter().for_each(|&task| is_active[task as usize] = true);
        // A task in between, such as a transport that takes no resource, keeps a job together. A makespan does not.
        let is_link = |task: usize| {
            is_active[task] || self.edges.iter().all(|edges| (1..=2).contains(&edges[task].len()))
        };
        let (mut job_of, mut jobs, mut open) = (vec![NONE; self.len()], 0, Vec::new());
        for &root in &self.active {
            if job_of[root as usize] != NONE {
                continue;
            }
            job_of[root as usize] = jobs;
            open.push(root as usize);
            while let Some(task) = open.pop() {
                let linked = self.edges.iter().flat_map(|edges| &edges[task]).map(|edge| edge.other);
                let grouped = self.groups[task].iter().copied().chain([self.leaders[task]]);
                for other in linked.chain(grouped).map(|other| other as usize) {
                    if job_of[other] == NONE && is_link(other) {
                        job_of[other] = jobs;
                        open.push(other);
                    }
                }
            }
            jobs += 1;
        }
        (0..self.len()).filter(|&task| !is_active[task]).for_each(|task| job_of[task] = NONE);
        let members = self.order.iter().map(|&task| (job_of[task as usize], task));
        self.jobs = Lists::new(jobs as usize, &members.filter(|entry| entry.0 != NONE).collect::<Vec<_>>());
        self.job_of = job_of;
    }
}
