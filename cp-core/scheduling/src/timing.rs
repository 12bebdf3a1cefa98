//! The times for a given order when the cost falls as some times rise, as with earliness or the length of a span.
//!
//! The order is a graph of least differences. A set of its nodes that no tight arc leaves can move later, and does so
//! while its weights add up to less than nothing. Each such set is grown from one node of negative weight, which is
//! exact on a single machine (Garey, Tarjan and Wilfong, 1988) and otherwise a descent.

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::{END, Plan, START};

use crate::layout::{FORWARD, Layout};

/// The most arcs looked at, for each arc of the graph. It bounds the time on large plans with long blocks.
const MAX_LOOKS_PER_ARC: usize = 200;

struct Graph {
    /// By node: `2 * task + side`, and then the moments that separate the tasks of a cumulative resource.
    times: Vec<i64>,
    latest: Vec<i64>,
    /// From a node to another, with the least difference.
    arcs: Vec<(u32, (u32, i64))>,
}

impl Graph {
    /// Tasks on calendars, and those that change stocks, keep their times.
    fn new(layout: &Layout, plan: &Plan) -> Self {
        let mut graph = Self { times: plan.times.concat(), latest: Vec::new(), arcs: Vec::new() };
        for (task, &mode) in plan.modes.iter().enumerate() {
            let (index, start) = (layout.way(task, mode), 2 * task as u32);
            let way = &layout.ways[index];
            let is_pinned = way.calendars.is_some() || !layout.changes[index].is_empty();
            graph.latest.extend(if is_pinned { plan.times[task] } else { way.latest });
            // A task of no duration is on no resource, and must stay so.
            let is_empty = plan.times[task][START] == plan.times[task][END] && !layout.uses[index].is_empty();
            let longest = if is_empty { 0 } else { way.longest };
            let shortest = way.shortest.max((!is_empty && !layout.uses[index].is_empty()).into());
            graph.arcs.extend([(start, (start + 1, shortest)), (start + 1, (start, -longest))]);
            for edge in layout.edges[FORWARD][task].iter().filter(|edge| edge.applies(mode, &plan.modes)) {
                let from = 2 * edge.other + u32::from(edge.other_side);
                graph.arcs.push((from, (start + u32::from(edge.own_side), edge.gap)));
            }
        }
        (0..layout.resources.len()).for_each(|resource| graph.add_order(layout, plan, resource));
        graph
    }

    /// What ends before another starts on a resource goes on doing so, and then no new overlap arises.
    fn add_order(&mut self, layout: &Layout, plan: &Plan, index: usize) {
        let (resource, mut claims) = (&layout.resources[index], Vec::new());
        for &task in &layout.users[index] {
            let (times, way) =
                (plan.times[task as usize], layout.way(task as usize, plan.modes[task as usize]));
            let own = layout.uses[way].iter().filter(|claim| claim.resource as usize == index);
            let own =
                own.filter(|claim| times[START] + claim.offsets[START] < times[END] + claim.offsets[END]);
            claims.extend(own.map(|claim| (task, claim)));
        }
        // At one time, ends come before starts.
        let mut events = Vec::with_capacity(2 * claims.len());
        for (place, (task, claim)) in (0..).zip(&claims) {
            let time = |side: usize| plan.times[*task as usize][side] + claim.offsets[side];
            events.extend([(time(END), place), (time(START), place + claims.len() as u32)]);
        }
        events.sort_unstable();
        let steps = resource.capacity.steps();
        let (mut moment, mut last_ended, mut has_started) = (None, 0, true);
        for (time, code) in events {
            let side = if (code as usize) < claims.len() { END } else { START };
            let (task, claim) = claims[code as usize % claims.len()];
            let (node, offset) = (2 * task + side as u32, claim.offsets[side]);
            if side == END {
                if std::mem::take(&mut has_started) {
                    let new = self.times.len() as u32;
                    self.arcs.extend(moment.replace(new).map(|old| (old, (new, 0))));
                    self.times.push(time);
                    self.latest.push(i64::MAX);
                }
                let last = self.times.len() - 1;
                (self.times[last], last_ended) = (time, claim.member);
                self.arcs.push((node, (last as u32, offset)));
                // It stays clear of the next change of the capacity.
                if let Some(step) = steps.get(steps.partition_point(|step| step.0 < time)) {
                    self.latest[node as usize] = self.latest[node as usize].min(step.0 - offset);
                }
                if resource.setups.as_ref().is_some_and(|setups| setups.calendar.is_some()) {
                    self.latest[node as usize] = time - offset;
                }
            } else {
                let setup =
                    resource.setups.as_ref().map_or(0, |setups| setups.between(last_ended, claim.member));
                self.arcs.extend(moment.map(|moment| (moment, (node, setup - offset))));
                has_started = true;
            }
        }
    }
}

/// Delays tasks of a valid plan where that lowers the cost. Returns the work done.
pub(crate) fn delay_early_tasks(layout: &Layout, plan: &mut Plan) -> u64 {
    let Graph { mut times, latest, arcs } = Graph::new(layout, plan);
    let later = Lists::new(times.len(), &arcs);
    let reversed: Vec<_> = arcs.iter().map(|&(from, (to, gap))| (to, (from, gap))).collect();
    let earlier = Lists::new(times.len(), &reversed);
    let mut weights = vec![0.0; times.len()];
    layout
        .goals
        .iter()
        .for_each(|goal| weights[2 * goal.point.task as usize + goal.point.side] += goal.weight);
    let mut seeds: Vec<(i64, u32)> = Vec::new();
    for node in (0..weights.len()).filter(|&node| weights[node] < 0.0) {
        // A node moves with what follows it, so the seeds go by the time of that, the latest first.
        let bound = later[node]
            .iter()
            .filter(|arc| arc.0 as usize != node ^ 1)
            .map(|arc| times[arc.0 as usize])
            .max();
        seeds.push((bound.unwrap_or(times[node]), node as u32));
    }
    seeds.sort_unstable();
    let (mut stamps, mut stamp, mut set) = (vec![0_u32; times.len()], 0, Vec::new());
    let (mut looks, most_looks) = (0, MAX_LOOKS_PER_ARC * arcs.len());
    let slack = |times: &[i64], from: usize, (to, gap): (u32, i64)| times[to as usize] - times[from] - gap;
    // The first round lets each seed catch up with its own task.
    for &(_, seed) in seeds.iter().rev().chain(seeds.iter().rev()) {
        while looks < most_looks {
            stamp += 1;
            set.clear();
            set.push(seed as usize);
            stamps[seed as usize] = stamp;
            let mut done = 0;
            while let Some(&node) = set.get(done) {
                done += 1;
                for &arc in &later[node] {
                    if stamps[arc.0 as usize] != stamp && slack(&times, node, arc) <= 0 {
                        stamps[arc.0 as usize] = stamp;
                        set.push(arc.0 as usize);
                    }
                }
                looks += 3 * later[node].len();
            }
            // A task of negative weight that only this set holds back comes along.
            for place in 0..set.len() {
                for task in earlier[set[place]].iter().map(|arc| arc.0 as usize / 2) {
                    let own = [2 * task, 2 * task + 1];
                    let is_free = |&node: &usize| {
                        let is_inside = |to: u32| stamps[to as usize] == stamp || to as usize / 2 == task;
                        stamps[node] != stamp
                            && times[node] < latest[node]
                            && later[node].iter().all(|&arc| is_inside(arc.0) || slack(&times, node, arc) > 0)
                    };
                    if task < layout.len()
                        && weights[own[0]] + weights[own[1]] < 0.0
                        && own.iter().all(is_free)
                    {
                        own.iter().for_each(|&node| stamps[node] = stamp);
                        set.extend(own);
                    }
                }
            }
            let mut step = i64::MAX;
            for &node in &set {
                let leaving = later[node].iter().filter(|arc| stamps[arc.0 as usize] != stamp);
                step = leaving.fold(step.min(latest[node].saturating_sub(times[node])), |step, &arc| {
                    step.min(slack(&times, node, arc))
                });
            }
            if step <= 0 || set.iter().map(|&node| weights[node]).sum::<f64>() >= 0.0 {
                break;
            }
            set.iter().for_each(|&node| times[node] += step);
        }
    }
    plan.times.iter_mut().zip(times.chunks(2)).for_each(|(own, pair)| *own = [pair[0], pair[1]]);
    (40 * arcs.len() + 3 * looks) as u64
}
