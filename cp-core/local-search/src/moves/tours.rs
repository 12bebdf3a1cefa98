//! Moves that keep a circuit whole, and the variables that follow its route.

use std::rc::Rc;

use arcwise_structures::fleet::{Bound, Circuit, Matrix, NO_ROAD, Window};
use fastrand::Rng;

use super::aim::Change;
use crate::graph::{Graph, Outline, State, read, tour_gap};
use crate::sorting::sort_by_key;
use crate::view::{Affine, View, image};

/// How many of a node's nearest neighbours a move may take it to, most of the time.
const BREADTH: usize = 12;

/// What a variable is to a circuit.
#[derive(Clone, Copy)]
struct Membership {
    circuit: usize,
    node: usize,
    is_successor: bool,
}

/// A quantity that builds up along each tour.
struct Follower {
    /// By node.
    variables: Vec<Option<Affine>>,
    /// By place. A quantity with no steps is the same all along a tour.
    steps: Option<Matrix>,
    /// By stop and by vehicle, the least value at it and at its start.
    floors: Vec<i64>,
    initial: Vec<i64>,
}

/// What a node is to the fleet that its circuit stands for.
#[derive(Clone, Default)]
struct Node {
    stop: Option<usize>,
    /// The vehicle that starts here.
    vehicle: Option<usize>,
    /// Its place as the tail of an arc, and as the head.
    places: [Option<usize>; 2],
    /// Found when first needed.
    neighbours: Option<Vec<usize>>,
}

struct Tour {
    next: Vec<Affine>,
    nodes: Vec<Node>,
    distances: Matrix,
    is_partial: bool,
    /// No variable follows two circuits.
    followers: Vec<Follower>,
}

pub(super) struct Tours {
    outline: Rc<Outline>,
    circuits: Vec<Tour>,
    memberships: Vec<Option<Membership>>,
    /// Scratch: the nodes in the order of visit.
    order: Vec<usize>,
}

fn followers(bound: &Bound<Affine>, circuit: &Circuit<Affine>) -> Vec<Follower> {
    let (fleet, earliest) = (&bound.fleet, |window: &Window| window.earliest);
    let time = Follower {
        variables: circuit.clock.clone(),
        steps: Some(fleet.vehicles[0].travel_times.clone()),
        floors: fleet.stops.iter().map(|stop| stop.windows[0].earliest).collect(),
        initial: fleet.vehicles.iter().map(|vehicle| vehicle.shift.earliest).collect(),
    };
    let floors = vec![i64::MIN; fleet.stops.len()];
    let label =
        Follower { variables: circuit.label.clone(), steps: None, floors, initial: circuit.labels.clone() };
    let resources = fleet.resources.iter().zip(&circuit.levels).map(|(resource, levels)| Follower {
        variables: levels.clone(),
        steps: Some(resource.steps.clone()),
        floors: resource.windows.iter().map(earliest).collect(),
        initial: resource.ranges.iter().map(earliest).collect(),
    });
    [time, label].into_iter().chain(resources).filter(|follower| !follower.variables.is_empty()).collect()
}

impl Tour {
    fn allows(&self, outline: &Outline, tail: usize, head: usize) -> bool {
        outline.domains.contains(self.next[tail], head as i64)
            && (tail == head || self.distance(tail, head) != NO_ROAD)
    }

    fn distance(&self, tail: usize, head: usize) -> i64 {
        self.nodes[tail].places[0]
            .zip(self.nodes[head].places[1])
            .map_or(0, |(from, to)| self.distances.at(from, to))
    }

    /// The nearest stops.
    fn neighbours(&mut self, node: usize) -> &[usize] {
        if self.nodes[node].neighbours.is_none() {
            let is_other = |&other: &usize| other != node && self.nodes[other].stop.is_some();
            let separation =
                |other: usize| (self.distance(node, other).min(self.distance(other, node)), other);
            let mut near: Vec<(i64, usize)> =
                (0..self.nodes.len()).filter(is_other).map(separation).collect();
            sort_by_key(&mut near, |entry| entry.0);
            self.nodes[node].neighbours = Some(near.iter().take(BREADTH).map(|entry| entry.1).collect());
        }
        self.nodes[node].neighbours.as_deref().unwrap_or_default()
    }
}

impl Tours {
    pub(super) fn new(outline: &Rc<Outline>, fleets: &[Bound<Affine>]) -> Self {
        let circuits = fleets
            .iter()
            .filter_map(|bound| Some((bound, bound.circuit.as_ref().filter(|own| own.is_required)?)));
        let mut memberships = vec![None; outline.variable_count()];
        for (index, (_, circuit)) in circuits.clone().enumerate() {
            for (node, x) in circuit.next.iter().enumerate() {
                memberships[x.base.index()].get_or_insert(Membership {
                    circuit: index,
                    node,
                    is_successor: true,
                });
            }
        }
        let mut tours = Vec::new();
        for (index, (bound, circuit)) in circuits.enumerate() {
            let mut followers = followers(bound, circuit);
            followers.retain_mut(|follower| {
                follower.variables.iter_mut().for_each(|x| *x = x.filter(|&x| !outline.domains.is_fixed(x)));
                let variables = || {
                    follower
                        .variables
                        .iter()
                        .enumerate()
                        .filter_map(|(node, x)| Some((node, x.as_ref()?.base.index())))
                };
                let is_new = variables().all(|(_, var)| memberships[var].is_none());
                for (node, var) in variables().filter(|_| is_new) {
                    memberships[var] = Some(Membership { circuit: index, node, is_successor: false });
                }
                is_new
            });
            let mut nodes = vec![Node::default(); circuit.next.len()];
            for (stop, &node) in circuit.stops.iter().enumerate() {
                nodes[node] = Node {
                    stop: Some(stop),
                    places: [Some(bound.fleet.stops[stop].place); 2],
                    ..Node::default()
                };
            }
            for (vehicle, (&(start, end), own)) in
                circuit.depots.iter().zip(&bound.fleet.vehicles).enumerate()
            {
                (nodes[start].vehicle, nodes[start].places[0]) = (Some(vehicle), Some(own.start));
                nodes[end].places[1] = own.end;
            }
            let is_partial = bound.fleet.stops.iter().any(|stop| stop.is_optional);
            tours.push(Tour {
                next: circuit.next.clone(),
                nodes,
                distances: bound.fleet.distances.clone(),
                is_partial,
                followers,
            });
        }
        Self { outline: Rc::clone(outline), circuits: tours, memberships, order: Vec::new() }
    }

    /// The variables that these moves set.
    pub(super) fn variables(&self) -> Vec<usize> {
        (0..self.memberships.len()).filter(|&var| self.memberships[var].is_some()).collect()
    }

    /// The circuit that a variable is a successor of.
    pub(super) fn circuit_of(&self, var: usize) -> Option<usize> {
        self.memberships.get(var)?.filter(|own| own.is_successor).map(|own| own.circuit)
    }

    /// Successors that make each circuit whole, as far as a greedy walk finds allowed arcs.
    pub(super) fn first_tours(&self, values: &mut [i64]) {
        for tour in &self.circuits {
            let allows = |tail: usize, head: usize| tour.allows(&self.outline, tail, head);
            let mut link = |tail: usize, head: usize| {
                if allows(tail, head) {
                    values[tour.next[tail].base.index()] = tour.next[tail].equals(head as i64).value;
                }
            };
            (0..tour.next.len()).for_each(|node| link(node, node));
            let mut unvisited: Vec<usize> =
                (0..tour.next.len()).rev().filter(|&node| !allows(node, node)).collect();
            let Some(origin) = unvisited.pop() else { continue };
            let mut tail = origin;
            while let Some(last) = unvisited.len().checked_sub(1) {
                let head =
                    unvisited.remove(unvisited.iter().rposition(|&head| allows(tail, head)).unwrap_or(last));
                link(tail, head);
                tail = head;
            }
            link(tail, origin);
        }
    }

    /// Lists the tour from a node on, if it is whole. One that is out of it is listed alone.
    fn walk(&mut self, values: &[i64], circuit: usize, start: usize) -> bool {
        let Tour { next, is_partial, .. } = &self.circuits[circuit];
        self.order.clear();
        let is_whole = tour_gap(values, next, *is_partial) == 0;
        let onward = |&node: &usize| Some(read(values, next[node]) as usize).filter(|&head| head != start);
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
        let Some(own) =
            self.memberships.get(var).copied().flatten().filter(|own| own.is_successor || rng.u8(..8) > 0)
        else {
            return false;
        };
        let (tour, mut node) = (&mut self.circuits[own.circuit], own.node);
        let mut other = match rng.u8(..4) {
            0 | 1 if own.is_successor => Some(image(tour.next[node], value) as usize),
            1.. => rng.choice(tour.neighbours(node)).copied(),
            0 => None,
        }
        .unwrap_or_else(|| rng.usize(..tour.next.len()));
        let is_out = |node: usize| state.read(tour.next[node]) == node as i64;
        let is_insertion = is_out(node) != is_out(other);
        if is_out(node) || !own.is_successor && !is_insertion && rng.bool() {
            (node, other) = (other, node);
        }
        state.work += 12 * tour.next.len() as u64;
        if !self.walk(&state.values, own.circuit, node) {
            return false;
        }
        let left_out = self.rearrange(node, other, rng);
        let (tour, arcs) = (
            &self.circuits[own.circuit],
            self.order.iter().copied().zip(self.order.iter().copied().cycle().skip(1)),
        );
        for (tail, head) in arcs.chain(left_out.map(|node| (node, node))) {
            if state.read(tour.next[tail]) == head as i64 {
                continue;
            }
            if !tour.allows(&self.outline, tail, head) {
                changes.clear();
                break;
            }
            changes.push((tour.next[tail].base.index(), tour.next[tail].equals(head as i64).value));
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
            // Any segment from `other` on takes the place of any from the successor on.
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
        let start = self.circuits[circuit].nodes.iter().position(|node| node.vehicle.is_some());
        if self.circuits[circuit].followers.is_empty()
            || !start.is_some_and(|start| self.walk(&state.values, circuit, start))
        {
            return;
        }
        let tour = &self.circuits[circuit];
        for follower in &tour.followers {
            let mut level = 0;
            for (&tail, &head) in self.order.iter().zip(self.order.iter().cycle().skip(1)) {
                let (from, to) = (&tour.nodes[tail], &tour.nodes[head]);
                let Some((from_place, to_place)) = from.places[0].zip(to.places[1]) else { continue };
                level = from.vehicle.map_or(level, |vehicle| follower.initial[vehicle]);
                level = level.saturating_add(
                    follower.steps.as_ref().map_or(0, |steps| steps.at(from_place, to_place)),
                );
                level = to.stop.map_or(level, |stop| level.max(follower.floors[stop]));
                if let Some(x) = follower.variables[head] {
                    let var = x.base.index();
                    state.set(graph, var, graph.nearest(var, x.at_least(level).value, x.factor > 0));
                    level = level.min(self.outline.domains.max(x));
                }
            }
            state.work += 20 * self.order.len() as u64;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.circuits.len()
    }
}
