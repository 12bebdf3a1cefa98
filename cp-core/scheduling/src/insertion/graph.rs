//! A partial order of the tasks as a graph of least differences, which may have cycles of no positive length.
//!
//! Starts and ends that differ by a constant share a node, so a job that never waits is one node, and a job that blocks
//! has one for each task. A task that is taken out leaves its machines, and keeps its lags and its least duration.

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::{END, Plan, START};
use rustc_hash::FxHashSet;

use crate::layout::{BACKWARD, Edge, FORWARD, Layout, NEVER, NONE};

/// An arc that is switched off has this length, so it never binds.
const OFF: i64 = -NEVER;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) length: i64,
    pub(super) to: u32,
}

/// A start or an end is at its node's time plus an offset.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) node: u32,
    pub(super) offset: i64,
}

/// A task's hold on one machine. By direction, `entries` is where its arc to the next task on the machine is stored.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) places: [Place; 2],
    pub(super) task: u32,
    pub(super) machine: u32,
    pub(super) member: u32,
    pub(super) entries: [u32; 2],
}

/// An arc whose length depends on modes: a conditional lag, or without an edge the least or the greatest duration.
#[derive(Clone, Copy)]
struct Switch {
    task: u32,
    edge: Option<Edge>,
    is_longest: bool,
    /// What the offsets of its ends add to its length.
    shift: i64,
    entries: [u32; 2],
}

/// All that a change of the order alters.
#[derive(Default)]
pub(super) struct State {
    /// By direction, the arcs that leave each node.
    pub(super) arcs: [Vec<Arc>; 2],
    /// By node, its least and its greatest time.
    pub(super) windows: Vec<[i64; 2]>,
    pub(super) slots: Vec<Slot>,
    /// By machine, its slots in order.
    pub(super) sequences: Vec<Vec<u32>>,
    /// By task: its mode, and whether it is taken out.
    pub(super) modes: Vec<u32>,
    pub(super) is_out: Vec<bool>,
    /// By node, its earliest time; and the nodes by that.
    pub(super) heads: Vec<i64>,
    pub(super) order: Vec<u32>,
}

impl State {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.arcs[FORWARD].clone_from(&other.arcs[FORWARD]);
        self.arcs[BACKWARD].clone_from(&other.arcs[BACKWARD]);
        self.windows.clone_from(&other.windows);
        self.slots.clone_from(&other.slots);
        self.sequences.clone_from(&other.sequences);
        self.modes.clone_from(&other.modes);
        self.is_out.clone_from(&other.is_out);
        self.heads.clone_from(&other.heads);
        self.order.clone_from(&other.order);
    }
}

pub(super) struct Graph {
    pub(super) state: State,
    /// By task, its start and its end.
    pub(super) places: Vec<[Place; 2]>,
    /// By direction and node, where its arcs begin; and at last where all end.
    pub(super) first_arcs: [Vec<u32>; 2],
    /// By task, its first slot. It has one for each use of the mode with the most.
    pub(super) first_slots: Vec<u32>,
    /// By node, `2 * task + side` for each of its points.
    points: Lists<u32>,
    switches: Vec<Switch>,
    switches_of: Lists<u32>,
    /// By node, the weight of its time in the cost.
    pub(super) weights: Vec<f64>,
    /// Whether no path between two tasks on machines goes back in time.
    pub(super) is_monotone: bool,
}

/// The place of each point, with the points that differ by a constant at one node; and the number of nodes.
fn merge_points(layout: &Layout) -> (Vec<[Place; 2]>, usize) {
    let (mut ties, mut seen) = (Vec::new(), FxHashSet::default());
    let mut tie = |a: u32, b: u32, gap: i64| ties.extend([(a, (b, gap)), (b, (a, -gap))]);
    for task in 0..layout.len() {
        let ways = &layout.ways[layout.ways_of(task)];
        if ways.iter().all(|way| way.shortest == ways[0].shortest && way.longest == way.shortest) {
            tie(2 * task as u32, 2 * task as u32 + 1, ways[0].shortest);
        }
        for edge in
            layout.edges[FORWARD][task].iter().filter(|edge| layout.has.cycles && !edge.is_conditional)
        {
            let (from, to) =
                (2 * edge.other + u32::from(edge.other_side), 2 * task as u32 + u32::from(edge.own_side));
            seen.insert((from, to, edge.gap));
            if seen.contains(&(to, from, -edge.gap)) {
                tie(from, to, edge.gap);
            }
        }
    }
    let ties = Lists::new(2 * layout.len(), &ties);
    let (mut places, mut count) = (vec![[Place { node: NONE, offset: 0 }; 2]; layout.len()], 0);
    let mut open = Vec::new();
    for root in layout.order.iter().flat_map(|&task| [2 * task, 2 * task + 1]) {
        let is_new = places[root as usize / 2][root as usize % 2].node == NONE;
        open.push((root, 0));
        while let Some((point, offset)) = open.pop() {
            let place = &mut places[point as usize / 2][point as usize % 2];
            if place.node == NONE {
                *place = Place { node: count, offset };
                open.extend(ties[point as usize].iter().map(|&(other, gap)| (other, offset + gap)));
            }
        }
        count += u32::from(is_new);
    }
    (places, count as usize)
}

impl Graph {
    /// Every task is out.
    pub(super) fn new(layout: &Layout) -> Self {
        let (places, count) = merge_points(layout);
        // By direction: pairs of a node and an arc from it.
        let mut arcs: [Vec<(u32, Arc)>; 2] = Default::default();
        let mut add = |[from, to]: [u32; 2], length: i64| {
            arcs[FORWARD].push((from, Arc { length, to }));
            arcs[BACKWARD].push((to, Arc { length, to: from }));
            [arcs[FORWARD].len() as u32 - 1; 2]
        };
        let (mut switches, mut owners, mut slots, mut first_slots) =
            (Vec::new(), Vec::new(), Vec::new(), vec![0]);
        let mut is_monotone = true;
        for (task, &[start, end]) in places.iter().enumerate() {
            let mut switch = |[from, to]: [Place; 2], edge: Option<Edge>, is_longest: bool| {
                let (shift, entries) = (from.offset - to.offset, add([from.node, to.node], OFF));
                let tasks = [task as u32].into_iter().chain(edge.map(|edge| edge.other));
                owners.extend(tasks.map(|task| (task, switches.len() as u32)));
                switches.push(Switch { task: task as u32, edge, is_longest, shift, entries });
            };
            let ways = &layout.ways[layout.ways_of(task)];
            if start.node != end.node {
                switch([start, end], None, false);
                if ways.iter().any(|way| way.longest < way.latest[END] - way.earliest[START]) {
                    switch([end, start], None, true);
                    is_monotone &= !layout.has.cycles;
                }
            }
            let mut plain = Vec::new();
            for edge in &layout.edges[FORWARD][task] {
                let ends = [
                    places[edge.other as usize][usize::from(edge.other_side)],
                    places[task][usize::from(edge.own_side)],
                ];
                let length = edge.gap + ends[0].offset - ends[1].offset;
                if ends[0].node != ends[1].node {
                    is_monotone &=
                        length >= 0 || layout.edges[BACKWARD][task].is_empty() && layout.job_of[task] == NONE;
                    if edge.is_conditional {
                        switch(ends, Some(*edge), false)
                    } else {
                        plain.push((ends, length))
                    }
                }
            }
            plain.into_iter().for_each(|(ends, length)| _ = add(ends.map(|place| place.node), length));
            for _ in 0..layout.ways_of(task).map(|way| layout.uses[way].len()).max().unwrap_or(0) {
                let entries = add([end.node, start.node], OFF);
                slots.push(Slot {
                    places: [start, end],
                    task: task as u32,
                    machine: NONE,
                    member: 0,
                    entries,
                });
                is_monotone &= start.offset == 0 && end.offset >= 0;
            }
            first_slots.push(slots.len() as u32);
        }
        is_monotone &=
            layout.uses.iter().flatten().all(|claim| claim.offsets[START] <= 0 && claim.offsets[END] >= 0);
        let (mut state, mut first_arcs) = (State::default(), [vec![0], vec![0]]);
        for direction in [FORWARD, BACKWARD] {
            let numbered: Vec<(u32, u32)> = arcs[direction].iter().map(|arc| arc.0).zip(0..).collect();
            let mut entry_of = vec![0; numbered.len()];
            for numbers in Lists::new(count, &numbered).iter() {
                for &number in numbers {
                    entry_of[number as usize] = state.arcs[direction].len() as u32;
                    state.arcs[direction].push(arcs[direction][number as usize].1);
                }
                first_arcs[direction].push(state.arcs[direction].len() as u32);
            }
            let entries = slots
                .iter_mut()
                .map(|slot| &mut slot.entries)
                .chain(switches.iter_mut().map(|s| &mut s.entries));
            entries.for_each(|entries| entries[direction] = entry_of[entries[direction] as usize]);
        }
        let mut weights = vec![0.0; count];
        for goal in &layout.goals {
            weights[places[goal.point.task as usize][goal.point.side].node as usize] += goal.weight;
        }
        let points: Vec<(u32, u32)> = places.iter().flatten().map(|place| place.node).zip(0..).collect();
        (state.windows, state.heads, state.order) =
            (vec![[0; 2]; count], vec![0; count], (0..count as u32).collect());
        (state.slots, state.sequences) = (slots, vec![Vec::new(); layout.resources.len()]);
        (state.modes, state.is_out) = (vec![0; layout.len()], vec![true; layout.len()]);
        let (points, switches_of) = (Lists::new(count, &points), Lists::new(layout.len(), &owners));
        Self { state, places, first_arcs, first_slots, points, switches, switches_of, weights, is_monotone }
    }

    /// The number of nodes.
    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub(super) fn arcs_of(&self, direction: usize, node: usize) -> std::ops::Range<usize> {
        self.first_arcs[direction][node] as usize..self.first_arcs[direction][node + 1] as usize
    }

    /// Takes the modes and the order of a plan. The heads are its times, which may be later than need be.
    pub(super) fn load(&mut self, layout: &Layout, plan: &Plan) {
        self.state.modes.clone_from(&plan.modes);
        self.state.is_out.fill(false);
        self.state.sequences.iter_mut().for_each(Vec::clear);
        let mut holds = Vec::new();
        for task in 0..layout.len() {
            self.refresh(layout, task);
            for slot in self.first_slots[task]..self.first_slots[task + 1] {
                self.join(layout, slot, NONE);
                self.join(layout, NONE, slot);
                self.state.slots[slot as usize].machine = NONE;
            }
            for (slot, claim) in
                (self.first_slots[task]..).zip(&layout.uses[layout.way(task, plan.modes[task])])
            {
                holds.push((plan.times[task][START] + claim.offsets[START], slot));
            }
            for (place, time) in self.places[task].iter().zip(plan.times[task]) {
                self.state.heads[place.node as usize] = time - place.offset;
            }
        }
        holds.sort_unstable();
        for (_, slot) in holds {
            let machine = self.assign(layout, slot);
            let last = self.state.sequences[machine].last().copied().unwrap_or(NONE);
            self.join(layout, last, slot);
            self.state.sequences[machine].push(slot);
        }
    }

    /// Gives a slot the use that it stands for in its task's mode, and returns the machine.
    #[inline]
    pub(super) fn assign(&mut self, layout: &Layout, slot: u32) -> usize {
        let own = &mut self.state.slots[slot as usize];
        let task = own.task as usize;
        let claim =
            &layout.uses[layout.way(task, self.state.modes[task])][(slot - self.first_slots[task]) as usize];
        own.places = [START, END].map(|side| Place {
            offset: self.places[task][side].offset + claim.offsets[side],
            ..self.places[task][side]
        });
        (own.machine, own.member) = (claim.resource, claim.member);
        claim.resource as usize
    }

    /// The length of the arc from one slot to the next.
    #[inline]
    pub(super) fn length(&self, layout: &Layout, first: &Slot, second: &Slot) -> i64 {
        let setups =
            if layout.has.setups { layout.resources[first.machine as usize].setups.as_ref() } else { None };
        let setup = setups.map_or(0, |setups| setups.between(first.member, second.member));
        first.places[END].offset + setup - second.places[START].offset
    }

    /// Sets the arc between two slots that are neighbours. Either may be `NONE`.
    #[inline]
    pub(super) fn join(&mut self, layout: &Layout, first: u32, second: u32) {
        let [first, second] = [first, second].map(|slot| self.state.slots.get(slot as usize));
        let length = first.zip(second).map_or(OFF, |(first, second)| self.length(layout, first, second));
        if let Some(slot) = first {
            let to = second.map_or(0, |second| second.places[START].node);
            self.state.arcs[FORWARD][slot.entries[FORWARD] as usize] = Arc { length, to };
        }
        if let Some(slot) = second {
            let to = first.map_or(0, |first| first.places[END].node);
            self.state.arcs[BACKWARD][slot.entries[BACKWARD] as usize] = Arc { length, to };
        }
    }

    /// The slots before and at a position of a machine.
    #[inline]
    pub(super) fn around(&self, machine: usize, position: usize) -> [u32; 2] {
        let sequence = &self.state.sequences[machine];
        [position.wrapping_sub(1), position].map(|position| sequence.get(position).copied().unwrap_or(NONE))
    }

    #[inline]
    pub(super) fn unlink(&mut self, layout: &Layout, machine: usize, position: usize) {
        let slot = self.state.sequences[machine].remove(position);
        let [before, after] = self.around(machine, position);
        self.join(layout, slot, NONE);
        self.join(layout, NONE, slot);
        self.join(layout, before, after);
    }

    pub(super) fn take_out(&mut self, layout: &Layout, task: usize) {
        for slot in self.first_slots[task]..self.first_slots[task + 1] {
            let machine = std::mem::replace(&mut self.state.slots[slot as usize].machine, NONE) as usize;
            let position =
                self.state.sequences.get(machine).and_then(|own| own.iter().position(|&other| other == slot));
            position.into_iter().for_each(|position| self.unlink(layout, machine, position));
        }
        self.state.is_out[task] = true;
        if layout.ways_of(task).len() > 1 {
            self.refresh(layout, task);
        }
    }

    /// The ways that a task may be in: its own, or all if it is out.
    fn open_ways<'a>(&self, layout: &'a Layout, task: usize) -> &'a [crate::layout::Way] {
        let own = layout.way(task, self.state.modes[task]);
        &layout.ways[if self.state.is_out[task] { layout.ways_of(task) } else { own..own + 1 }]
    }

    /// Brings the windows and the arcs that depend on a task's mode up to date.
    pub(super) fn refresh(&mut self, layout: &Layout, task: usize) {
        for node in self.places[task].map(|place| place.node as usize) {
            let mut window = [-NEVER, NEVER];
            for (task, side) in
                self.points[node].iter().map(|&point| (point as usize / 2, point as usize % 2))
            {
                let (ways, offset) = (self.open_ways(layout, task), self.places[task][side].offset);
                window[0] =
                    window[0].max(ways.iter().map(|way| way.earliest[side]).min().unwrap_or(0) - offset);
                window[1] =
                    window[1].min(ways.iter().map(|way| way.latest[side]).max().unwrap_or(0) - offset);
            }
            self.state.windows[node] = window;
        }
        for switch in self.switches_of[task].iter().map(|&switch| &self.switches[switch as usize]) {
            let (own, state) = (switch.task as usize, &self.state);
            let ways = self.open_ways(layout, own);
            let holds = |task: usize, modes: arcwise_structures::schedule::Modes| match state.is_out[task] {
                true => modes.first == 0 && modes.end as usize >= layout.ways_of(task).len(),
                false => modes.contains(state.modes[task]),
            };
            let length = match switch.edge {
                Some(edge) => (holds(own, edge.modes[0]) && holds(edge.other as usize, edge.modes[1]))
                    .then_some(edge.gap),
                None if switch.is_longest => ways.iter().map(|way| -way.longest).min(),
                None => ways.iter().map(|way| way.shortest).min(),
            };
            for direction in [FORWARD, BACKWARD] {
                self.state.arcs[direction][switch.entries[direction] as usize].length =
                    length.map_or(OFF, |length| length + switch.shift);
            }
        }
    }

    /// The nodes whose arcs or windows a task's mode has an effect on.
    pub(super) fn affected_nodes(&self, task: usize) -> impl Iterator<Item = u32> + '_ {
        let entry = |&switch: &u32| self.switches[switch as usize].entries[BACKWARD] as usize;
        let tails =
            self.switches_of[task].iter().map(move |switch| self.state.arcs[BACKWARD][entry(switch)].to);
        tails.chain(self.places[task].map(|place| place.node))
    }

    /// The plan in which every task is as early as can be.
    pub(super) fn write(&self, plan: &mut Plan) {
        plan.modes.clone_from(&self.state.modes);
        plan.times.clear();
        let time = |place: Place| self.state.heads[place.node as usize] + place.offset;
        plan.times.extend(self.places.iter().map(|places| places.map(time)));
    }
}
