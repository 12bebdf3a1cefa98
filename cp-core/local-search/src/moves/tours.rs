//! Moves that keep a circuit whole, and the variables that follow its route.

use std::rc::Rc;

use fastrand::Rng;

use super::aim::Change;
use crate::graph::{Graph, State, read, tour_gap};
use crate::methods::routes::Network;
use crate::view::{Affine, View, image};

/// How many of a node's nearest neighbours a move may take it to, most of the time.
const BREADTH: usize = 12;

/// What a variable is to a circuit.
#[derive(Clone, Copy)]
struct Role {
    circuit: usize,
    node: usize,
    is_successor: bool,
}

struct Circuit {
    network: Rc<Network>,
    is_partial: bool,
    /// The dimensions whose variables follow this circuit. No variable follows two.
    dimensions: Vec<usize>,
}

pub(super) struct Tours {
    circuits: Vec<Circuit>,
    roles: Vec<Option<Role>>,
    /// Scratch: the nodes in the order of visit, and the values of a dimension.
    order: Vec<usize>,
    times: Vec<f64>,
}

fn next_of(network: &Network) -> &[Affine] {
    network.arcs.circuit().unwrap_or_default()
}

impl Tours {
    pub(super) fn new(networks: &[Rc<Network>], variables: usize) -> Self {
        let networks: Vec<&Rc<Network>> =
            networks.iter().filter(|network| network.arcs.circuit().is_some()).collect();
        let mut tours =
            Self { circuits: Vec::new(), roles: vec![None; variables], order: Vec::new(), times: Vec::new() };
        for (circuit, network) in networks.iter().enumerate() {
            for (node, x) in next_of(network).iter().enumerate() {
                tours.roles[x.base.index()].get_or_insert(Role { circuit, node, is_successor: true });
            }
        }
        for (circuit, network) in networks.iter().enumerate() {
            let mut dimensions = Vec::new();
            for (position, dimension) in network.dimensions.iter().enumerate() {
                let variables = || {
                    dimension
                        .variables
                        .iter()
                        .enumerate()
                        .filter_map(|(node, x)| Some((node, x.as_ref()?.var())))
                };
                if variables().all(|(_, var)| tours.roles[var].is_none()) {
                    variables().for_each(|(node, var)| {
                        tours.roles[var] = Some(Role { circuit, node, is_successor: false })
                    });
                    dimensions.push(position);
                }
            }
            let is_partial = (0..network.size()).any(|node| network.is_optional(node));
            tours.circuits.push(Circuit { network: Rc::clone(network), is_partial, dimensions });
        }
        tours
    }

    /// The variables that these moves set.
    pub(super) fn variables(&self) -> Vec<usize> {
        (0..self.roles.len()).filter(|&var| self.roles[var].is_some()).collect()
    }

    /// The circuit that a variable is a successor of.
    pub(super) fn circuit_of(&self, var: usize) -> Option<usize> {
        self.roles.get(var)?.filter(|role| role.is_successor).map(|role| role.circuit)
    }

    /// Successors that make each circuit whole, as far as a greedy walk finds allowed arcs.
    pub(super) fn first_tours(&self, values: &mut [i64]) {
        for Circuit { network, .. } in &self.circuits {
            let mut link = |tail: usize, head: usize| {
                if network.is_allowed[network.arc(tail, head)] {
                    values[next_of(network)[tail].base.index()] =
                        next_of(network)[tail].equals(head as i64).value;
                }
            };
            (0..network.size()).for_each(|node| link(node, node));
            let mut unvisited: Vec<usize> =
                (0..network.size()).rev().filter(|&node| !network.is_optional(node)).collect();
            let Some(origin) = unvisited.pop() else { continue };
            let mut tail = origin;
            while let Some(last) = unvisited.len().checked_sub(1) {
                let place = unvisited.iter().rposition(|&head| network.is_allowed[network.arc(tail, head)]);
                let head = unvisited.remove(place.unwrap_or(last));
                link(tail, head);
                tail = head;
            }
            link(tail, origin);
        }
    }

    /// Lists the tour from a node on, if it is whole. One that is out of it is listed alone.
    fn walk(&mut self, values: &[i64], circuit: usize, start: usize) -> bool {
        let Circuit { network, is_partial, .. } = &self.circuits[circuit];
        self.order.clear();
        let is_whole = tour_gap(values, next_of(network), *is_partial) == 0;
        let onward =
            |&node: &usize| Some(read(values, next_of(network)[node]) as usize).filter(|&head| head != start);
        self.order.extend(std::iter::successors(is_whole.then_some(start), onward));
        is_whole
    }

    /// If the change is to a whole circuit, or to what follows one, writes a move of the circuit instead and tells so.
    /// That is left empty if it would take an arc that is not allowed.
    pub(super) fn expand(
        &mut self,
        state: &mut State,
        (var, value): Change,
        rng: &mut Rng,
        changes: &mut Vec<Change>,
    ) -> bool {
        // A follower is sometimes moved by itself, as waiting may pay.
        let Some(role) =
            self.roles.get(var).copied().flatten().filter(|role| role.is_successor || rng.u8(..8) > 0)
        else {
            return false;
        };
        let network = Rc::clone(&self.circuits[role.circuit].network);
        let near = &network.neighbours[role.node];
        let mut other = match rng.u8(..4) {
            0 | 1 if role.is_successor => image(next_of(&network)[role.node], value) as usize,
            1.. if !near.is_empty() => near[rng.usize(..near.len().min(BREADTH))] as usize,
            _ => rng.usize(..network.size()),
        };
        let mut node = role.node;
        let is_out = |node: usize| state.read(next_of(&network)[node]) == node as i64;
        let is_insertion = is_out(node) != is_out(other);
        if is_out(node) || !role.is_successor && !is_insertion && rng.bool() {
            (node, other) = (other, node);
        }
        state.work += 12 * network.size() as u64;
        if !self.walk(&state.values, role.circuit, node) {
            return false;
        }
        let left_out = self.rearrange(node, other, rng);
        let arcs = self.order.iter().copied().zip(self.order.iter().copied().cycle().skip(1));
        for (tail, head) in arcs.chain(left_out.map(|node| (node, node))) {
            if !network.is_allowed[network.arc(tail, head)] {
                changes.clear();
                break;
            }
            if state.read(next_of(&network)[tail]) != head as i64 {
                changes.push((
                    next_of(&network)[tail].base.index(),
                    next_of(&network)[tail].equals(head as i64).value,
                ));
            }
        }
        true
    }

    /// Changes the order, which starts at `node`, so that `other` comes next to it. Returns a node that leaves it.
    fn rearrange(&mut self, node: usize, other: usize, rng: &mut Rng) -> Option<usize> {
        let order = &mut self.order;
        let Some(place) = order.iter().position(|&visited| visited == other) else {
            if order.len() > 1 && rng.u8(..3) == 0 {
                let place = if rng.bool() { 1 } else { rng.usize(1..order.len()) };
                let dropped = order.remove(place);
                order.insert(1, other);
                return Some(dropped);
            }
            order.insert(usize::from(rng.bool()), other);
            return None;
        };
        if other == node {
            return (order.len() > 1).then(|| order.remove(0));
        }
        let end = order.len().min(place + [1, 1, 2, 3][rng.usize(..4)]);
        match rng.u8(..8) {
            0 | 1 => order[1..=place].reverse(),
            2 => order.swap(1, place),
            3 => order[..=place].rotate_left(1),
            // Any stretch from `other` on takes the place of any from the successor on.
            4 if place > 1 => {
                let (cut, end) = (rng.usize(2..=place), rng.usize(place + 1..=order.len()));
                order[1..end].rotate_left(cut - 1);
                order[1..end - cut + 1].rotate_left(place - cut);
            }
            _ => order[1..end].rotate_left(place - 1),
        }
        None
    }

    /// Gives the variables that follow a circuit the least values that its route allows.
    pub(super) fn follow(&mut self, graph: &Graph, state: &mut State, circuit: usize) {
        let network = Rc::clone(&self.circuits[circuit].network);
        let start = (0..network.size()).find(|&node| state.read(next_of(&network)[node]) != node as i64);
        if self.circuits[circuit].dimensions.is_empty()
            || !start.is_some_and(|start| self.walk(&state.values, circuit, start))
        {
            return;
        }
        let count = self.order.len();
        for dimension in
            self.circuits[circuit].dimensions.iter().map(|&position| &network.dimensions[position])
        {
            let is_opposite = dimension.variables.iter().flatten().all(|x| x.is_opposite());
            let mut time = if is_opposite { f64::INFINITY } else { f64::NEG_INFINITY };
            self.times.resize(network.size(), 0.0);
            // The first lap finds where the dimension starts afresh.
            for step in (0..count).chain(0..count) {
                let place = if is_opposite { count - 1 - step } else { step };
                let (tail, head) =
                    (self.order[place], self.order[if place + 1 == count { 0 } else { place + 1 }]);
                let transit = dimension.transits[network.arc(tail, head)];
                time = if is_opposite { transit.backward(time) } else { transit.forward(time) };
                self.times[if is_opposite { tail } else { head }] = time;
            }
            state.work += 20 * count as u64;
            for &node in &self.order {
                if let Some(x) = dimension.variables[node] {
                    let value = if x.is_opposite() { -self.times[node] } else { self.times[node] };
                    state.set(graph, x.var(), graph.nearest(x.var(), value as i64, true));
                }
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.circuits.len()
    }
}
