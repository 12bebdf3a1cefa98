//! The ways to choose the variables that rounds free. One pass over the model chooses the parts of a whole series.

use fastrand::Rng;

use super::incidence::Incidence;
use super::nest::series_length;
use crate::model::Assignment;
use crate::sorting::sort_by_key;
use crate::view::{Affine, View};

/// Of a longer constraint, a step through the graph takes this many variables, so that it also goes elsewhere.
const VARIABLES_PER_STEP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    Random,
    /// Neighbours in the order of declaration, which are often related.
    Stretch,
    /// Whole rows or columns of the user's arrays.
    Lines,
    /// Outward through the constraint graph from a variable.
    Graph,
    /// Likewise from a part of the cost, the more likely the more it adds.
    Costly,
    /// Whole constraints of one length: the rows or columns of a model that has no named arrays.
    Constraints,
    /// Variables with the same or close values: a few bins or colours, or a window of time.
    Values,
    /// Where the best solution and that of the relaxation differ (Danna, Rothberg and Le Pape, "Exploring
    /// relaxation induced neighborhoods to improve MIP solutions", 2005).
    Relaxation,
    /// Up to three stretches of a circuit.
    Route,
    /// The arcs into and out of the nodes that are nearest to one.
    Vicinity,
}

/// One choice of variables in the making.
pub(super) struct Selector<'a> {
    incidence: &'a Incidence,
    best: &'a [i64],
    rng: &'a mut Rng,
    /// The share of the variables and their number in each part, and the number in all parts.
    share: f64,
    part: usize,
    wanted: usize,
    /// One part after the other.
    chosen: Vec<u32>,
    /// By variable, whether it has been visited.
    is_seen: Vec<bool>,
}

/// A share of so many things, and at least two: one alone can seldom change.
pub(super) fn portion(share: f64, total: usize) -> usize {
    ((share * total as f64).ceil() as usize).max(2).min(total)
}

impl<'a> Selector<'a> {
    pub(super) fn new(incidence: &'a Incidence, best: &'a [i64], share: f64, rng: &'a mut Rng) -> Self {
        let part = portion(share, incidence.decisions.len());
        let wanted = part * series_length(share, incidence.decisions.len());
        Self {
            incidence,
            best,
            rng,
            share,
            part,
            wanted,
            chosen: Vec::new(),
            is_seen: vec![false; best.len()],
        }
    }

    /// The instance has decisions, and what the selection is about. `point` is the relaxation's solution.
    pub(super) fn select(mut self, selection: Selection, point: &[f64]) -> Vec<Vec<u32>> {
        let (incidence, best) = (self.incidence, self.best);
        match selection {
            Selection::Random => {}
            Selection::Stretch => self.window(&incidence.decisions),
            Selection::Lines => {
                let lines = &incidence.axes[self.rng.usize(..incidence.axes.len())];
                self.groups(lines.iter().map(|line| &line[..]).collect());
            }
            Selection::Graph => self.spread(Self::any_decision),
            Selection::Costly => self.spread(Self::costly_part),
            Selection::Constraints => {
                let var = self.any_decision() as usize;
                let sample = self
                    .rng
                    .choice(&incidence.occurrences[var])
                    .map(|&at| incidence.scopes[at as usize].len());
                self.groups(
                    incidence
                        .scopes
                        .iter()
                        .filter(|scope| Some(scope.len()) == sample)
                        .map(|scope| &scope[..])
                        .collect(),
                );
            }
            Selection::Values => {
                let mut by_value = self.shuffled();
                sort_by_key(&mut by_value, |&var| best[var as usize]);
                self.groups(by_value.chunk_by(|&a, &b| best[a as usize] == best[b as usize]).collect());
            }
            Selection::Relaxation => {
                let differs = |&var: &u32| {
                    point
                        .get(var as usize)
                        .is_some_and(|value| (value - best[var as usize] as f64).abs() > 0.1)
                };
                let mut differing = self.shuffled();
                differing.retain(differs);
                self.take(&differing);
            }
            Selection::Route | Selection::Vicinity => {
                let next = &incidence.circuits[self.rng.usize(..incidence.circuits.len())];
                return self.route_parts(next, selection == Selection::Route);
            }
        }
        if !self.is_full() {
            let rest = self.shuffled();
            self.take(&rest);
        }
        self.chosen.chunks(self.part).map(<[u32]>::to_vec).collect()
    }

    fn is_full(&self) -> bool {
        self.chosen.len() >= self.wanted
    }

    /// Tells whether the variable is new. A decision is chosen.
    fn visit(&mut self, var: u32) -> bool {
        let is_new = !std::mem::replace(&mut self.is_seen[var as usize], true);
        if is_new && self.incidence.is_decision[var as usize] && !self.is_full() {
            self.chosen.push(var);
        }
        is_new
    }

    #[inline(never)]
    fn take(&mut self, vars: &[u32]) {
        for &var in vars {
            self.visit(var);
        }
    }

    #[inline(never)]
    fn shuffled(&mut self) -> Vec<u32> {
        let mut vars = self.incidence.decisions.clone();
        self.rng.shuffle(&mut vars);
        vars
    }

    /// Goes round the list from a random place.
    fn window(&mut self, vars: &[u32]) {
        let (before, after) = vars.split_at(self.rng.usize(..=vars.len()));
        self.take(after);
        self.take(before);
    }

    /// Takes whole groups: as often consecutive ones as random ones.
    #[inline(never)]
    fn groups(&mut self, mut groups: Vec<&[u32]>) {
        if self.rng.bool() {
            self.rng.shuffle(&mut groups);
        }
        let (before, after) = groups.split_at(self.rng.usize(..=groups.len()));
        for group in after.iter().chain(before) {
            if self.is_full() {
                break;
            }
            self.window(group);
        }
    }

    fn any_decision(&mut self) -> u32 {
        self.incidence.decisions[self.rng.usize(..self.incidence.decisions.len())]
    }

    /// The costliest of a few random parts, which needs no pass over all of them.
    fn costly_part(&mut self) -> u32 {
        let (parts, best) = (&self.incidence.cost_parts, Assignment(self.best));
        let samples = (0..VARIABLES_PER_STEP).map(|_| parts[self.rng.usize(..parts.len())]);
        samples
            .max_by_key(|&(part, least)| best.value(part) - least)
            .map_or(0, |(part, _)| part.base.index() as u32)
    }

    /// Searches breadth first, through helpers too. It starts anew for each part, and when a component is used up.
    #[inline(never)]
    fn spread(&mut self, start: fn(&mut Self) -> u32) {
        let incidence = self.incidence;
        for _ in 0..self.wanted {
            if self.is_full() {
                return;
            }
            let end = (self.chosen.len() / self.part + 1) * self.part;
            let (mut queue, mut next) = (vec![start(self)], 0);
            if !self.visit(queue[0]) {
                continue;
            }
            while let Some(&var) = queue.get(next).filter(|_| self.chosen.len() < end) {
                next += 1;
                for constraint in sample(&incidence.occurrences[var as usize], self.rng) {
                    for neighbour in sample(&incidence.scopes[constraint as usize], self.rng) {
                        queue.extend((self.chosen.len() < end && self.visit(neighbour)).then_some(neighbour));
                    }
                }
            }
        }
    }

    fn route_parts(&mut self, next: &[Affine], by_stretches: bool) -> Vec<Vec<u32>> {
        let successors: Vec<usize> = next.iter().map(|&x| Assignment(self.best).value(x) as usize).collect();
        let (mut predecessors, mut parts) = (vec![0; next.len()], Vec::new());
        successors.iter().enumerate().for_each(|(node, &successor)| predecessors[successor] = node);
        for _ in 0..self.wanted / self.part {
            let nodes =
                if by_stretches { self.stretches(&successors) } else { self.vicinity(next, &predecessors) };
            parts.push(nodes.iter().map(|&node| next[node].base.index() as u32).collect());
        }
        parts
    }

    fn stretches(&mut self, successors: &[usize]) -> Vec<usize> {
        let (size, count, mut nodes) = (successors.len(), self.rng.usize(1..=3), Vec::new());
        let length = portion(self.share, size).div_ceil(count);
        for _ in 0..count {
            let mut node = self.rng.usize(..size);
            for _ in 0..length {
                nodes.push(node);
                // A node that is left out of a partial circuit leads nowhere.
                node = if successors[node] == node { self.rng.usize(..size) } else { successors[node] };
            }
        }
        nodes
    }

    fn vicinity(&mut self, next: &[Affine], predecessors: &[usize]) -> Vec<usize> {
        let (centre, mut nodes) = (next[self.rng.usize(..next.len())], Vec::from_iter(0..next.len()));
        self.rng.shuffle(&mut nodes);
        if let Some((index, distances)) = &self.incidence.tables[centre.base.index()] {
            sort_by_key(&mut nodes, |&node| {
                let position =
                    centre.equals(node as i64).value.saturating_mul(index.factor).saturating_add(index.shift);
                usize::try_from(position).ok().and_then(|at| distances.get(at)).copied().unwrap_or(i64::MIN)
            });
        }
        nodes.truncate(portion(self.share, next.len()));
        nodes.into_iter().flat_map(|node| [node, predecessors[node]]).collect()
    }
}

/// A few items at even steps from a random place, or all of a short list.
fn sample<'a>(items: &'a [u32], rng: &mut Rng) -> impl Iterator<Item = u32> + use<'a> {
    let (first, count) = (rng.usize(..=items.len()), items.len().min(VARIABLES_PER_STEP));
    (0..count).map(move |step| items[(first + step * items.len() / count) % items.len()])
}
