//! An assignment with the means to change it: single moves, and compound moves that mend what their first step
//! breaks (Davies, Didier and Perron, "ViolationLS", 2024).

use std::rc::Rc;

use arcwise_structures::fleet::Bound;
use fastrand::Rng;

use super::aim::{Aim, Change};
use super::jump::Jump;
use super::structure::Structure;
use super::tours::Tours;
use crate::graph::Outline;
use crate::graph::{Graph, Mark, State};
use crate::view::Affine;

/// How many moves are tried for each further step of a compound move.
const STEP_BREADTH: usize = 4;

pub(super) struct Mover {
    pub(super) graph: Graph,
    pub(super) state: State,
    structure: Structure,
    tours: Tours,
    jump: Jump,
    pub(super) rng: Rng,
    /// The move in hand.
    pub(super) changes: Vec<Change>,
    /// Counts the commits.
    pub(super) time: u64,
    /// For each variable, the time until which it may not move again.
    frozen_until: Vec<u64>,
    /// The values at the last [`keep`](Self::keep), and the variables that may have changed since.
    pub(super) kept: Vec<i64>,
    stale: Vec<usize>,
    is_stale: Vec<bool>,
    /// Scratch for compound moves: the best step so far, and the variables that are not to be changed again.
    best_step: Vec<Change>,
    touched: Vec<usize>,
}

impl Mover {
    /// Starts with permutations and circuits whole, and all else as near to zero as can be.
    pub(super) fn new(outline: &Rc<Outline>, fleets: &[Bound<Affine>], rng: Rng) -> Self {
        let tours = Tours::new(outline, fleets);
        let graph = Graph::new(outline, &tours.variables());
        let count = graph.bounds.len();
        let mut values: Vec<i64> = (0..count).map(|var| graph.nearest(var, 0, true)).collect();
        values[graph.limit] = graph.bounds[graph.limit][1];
        Structure::first_permutations(&graph, &mut values);
        tours.first_tours(&mut values);
        let state = State::new(&graph, values);
        let mut mover = Self {
            kept: state.values.clone(),
            state,
            structure: Structure::new(&graph),
            graph,
            tours,
            jump: Jump::default(),
            rng,
            changes: Vec::new(),
            time: 0,
            frozen_until: vec![0; count],
            stale: Vec::new(),
            is_stale: vec![false; count],
            best_step: Vec::new(),
            touched: Vec::new(),
        };
        let mark = mover.state.mark();
        (0..mover.tours.len())
            .for_each(|circuit| mover.tours.follow(&mover.graph, &mut mover.state, circuit));
        mover.state.settle(&mover.graph);
        mover.commit(mark);
        mover
    }

    pub(super) fn cost(&self) -> i64 {
        self.graph.outline.cost.map_or(0, |cost| self.state.read(cost))
    }

    pub(super) fn aim(&mut self) -> Aim<'_> {
        Aim::new(&self.graph, &mut self.state, &mut self.rng, &mut self.jump)
    }

    /// Takes in hand a move for a change, and tells whether there is one.
    pub(super) fn prepare(&mut self, change: Option<Change>) -> bool {
        self.changes.clear();
        self.state.work += 40;
        let Some(change) = change else { return false };
        if !self.tours.expand(&mut self.state, change, &mut self.rng, &mut self.changes) {
            self.structure.expand(&self.graph, &mut self.state, change, &mut self.rng, &mut self.changes);
        }
        self.structure.add_implied(&self.graph, &mut self.changes);
        !self.changes.is_empty()
    }

    /// Likewise for a move that should mend a node.
    pub(super) fn prepare_mending(&mut self, node: usize) -> bool {
        let change = self.aim().mend(node);
        self.prepare(change)
    }

    /// Whether the move in hand would change a variable too soon after its last change.
    pub(super) fn is_tabu(&self) -> bool {
        self.changes.iter().take(2).any(|change| self.frozen_until[change.0] > self.time)
    }

    /// Makes the move in hand, not yet for good.
    pub(super) fn apply(&mut self) {
        let mut circuits = smallvec::SmallVec::<[usize; 2]>::new();
        for &(var, value) in &self.changes {
            self.state.set(&self.graph, var, value);
            circuits.extend(self.tours.circuit_of(var).filter(|circuit| !circuits.contains(circuit)));
        }
        circuits.into_iter().for_each(|circuit| self.tours.follow(&self.graph, &mut self.state, circuit));
        self.state.settle(&self.graph);
    }

    /// What the move in hand would make the score.
    pub(super) fn rate(&mut self, score: &dyn Fn(&Self) -> f64) -> f64 {
        let mark = self.state.mark();
        self.apply();
        let rating = score(self);
        self.state.undo_to(mark);
        rating
    }

    /// After the move in hand was applied at `start`, goes on mending what it and each further step break, for at most so many
    /// steps and until the state `will_do`. Each step takes the least score.
    pub(super) fn extend(
        &mut self,
        start: Mark,
        steps: usize,
        score: &dyn Fn(&Self) -> f64,
        will_do: &dyn Fn(&Self) -> bool,
    ) -> bool {
        self.touched.clear();
        for _ in 0..steps {
            if will_do(self) {
                return true;
            }
            self.touched.extend(self.changes.iter().map(|change| change.0));
            // Breaking a constraint counts before missing the limit.
            let (mut chosen, mut count) = (None, 0);
            for node in self.state.worsened_since(start) {
                if node < self.graph.first_limit_node {
                    count += 1;
                    chosen = if self.rng.u32(..count) == 0 { Some(node) } else { chosen };
                } else if count == 0 {
                    chosen = Some(node);
                }
            }
            let Some(node) = chosen else { return false };
            let mut least = f64::INFINITY;
            for _ in 0..STEP_BREADTH {
                let is_new = self.prepare_mending(node)
                    && !self.changes.iter().any(|change| self.touched.contains(&change.0));
                if is_new && (least == f64::INFINITY || self.changes != self.best_step) {
                    let rating = self.rate(score);
                    if rating < least {
                        least = rating;
                        self.best_step.clone_from(&self.changes);
                    }
                }
            }
            if least == f64::INFINITY {
                return false;
            }
            self.changes.clone_from(&self.best_step);
            self.apply();
        }
        will_do(self)
    }

    /// Makes all changes final. `start` is the mark from just after the last commit.
    pub(super) fn commit(&mut self, start: Mark) {
        self.commit_and_freeze(start, 0);
    }

    /// Likewise, and keeps the changed variables from moving for so many commits.
    pub(super) fn commit_and_freeze(&mut self, start: Mark, tenure: u64) {
        self.time += 1;
        for var in self.state.changed_since(start) {
            self.frozen_until[var] = self.time + tenure;
            if !std::mem::replace(&mut self.is_stale[var], true) {
                self.stale.push(var);
            }
        }
        self.state.commit();
    }

    /// Copies the values, in time that goes with what has changed.
    pub(super) fn keep(&mut self) {
        for var in self.stale.drain(..) {
            (self.kept[var], self.is_stale[var]) = (self.state.values[var], false);
        }
    }

    /// Gives each free variable the value that `value_of` has for it, as near as its domain allows.
    pub(super) fn load(&mut self, value_of: &dyn Fn(usize) -> Option<i64>) {
        let start = self.state.mark();
        for &var in &self.graph.free {
            if let Some(value) = value_of(var) {
                self.state.set(&self.graph, var, self.graph.nearest(var, value, true));
            }
        }
        self.state.work += 6 * self.graph.free.len() as u64;
        self.state.settle(&self.graph);
        self.commit(start);
    }

    /// Asks for a cost of at most `limit`, as far as the cost's domain goes.
    pub(super) fn set_limit(&mut self, limit: i64) {
        let start = self.state.mark();
        self.state.set(&self.graph, self.graph.limit, self.graph.nearest(self.graph.limit, limit, true));
        self.state.settle(&self.graph);
        self.commit(start);
    }

    /// Makes so many random moves.
    pub(super) fn perturb(&mut self, moves: usize) {
        for _ in 0..moves {
            let (start, change) = (self.state.mark(), self.aim().at_random());
            if self.prepare(change) {
                self.apply();
                self.commit(start);
            }
        }
    }
}
