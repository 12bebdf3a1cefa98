//! Subtour prevention: a path of fixed arcs may not close while a node that must be visited is off it
//! (Caseau and Laburthe, "Solving small TSPs with constraints", 1997).

use crate::domain::{Events, Store};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::state::{Rev, RevArray};
use crate::view::{Affine, View};

const NONE: usize = usize::MAX;

/// Names the fixed arcs from `node` to `end`.
fn explain_path(why: &mut Why<'_>, next: &[Affine], mut node: usize, end: usize) {
    while node != end {
        why.value_of(next[node]);
        node = why.min(next[node]) as usize;
    }
}

/// For `circuit`, where every node must be visited.
#[derive(Clone)]
pub(super) struct NoShortCycle {
    next: Vec<Affine>,
    /// For a node that ends a path its start, and for one that starts a path its end; else `NONE`.
    start_of: RevArray<usize>,
    end_of: RevArray<usize>,
    /// The number of paths of fixed arcs, single nodes included.
    paths: Rev<usize>,
}

impl NoShortCycle {
    pub(super) fn new(next: Vec<Affine>) -> Self {
        Self { next, start_of: RevArray::default(), end_of: RevArray::default(), paths: Rev::default() }
    }
}

impl Propagator for NoShortCycle {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::Constant);
        for (node, &x) in self.next.iter().enumerate() {
            setup.watch_tagged(x, Events::FIX, node);
        }
        [self.start_of, self.end_of] = [(); 2].map(|()| setup.reversible_array(0..self.next.len()));
        self.paths = setup.reversible(self.next.len());
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        while let Some(node) = engine.next_changed() {
            let Some(successor) = successor(engine, &self.next, node) else { continue };
            let (start, end) = (engine.get(self.start_of.at(node)), engine.get(self.end_of.at(successor)));
            // The arc is known already, or `all_different` is about to fail.
            if start == NONE || end == NONE {
                continue;
            }
            let paths = engine.get(self.paths) - 1;
            if paths == 1 {
                return Ok(Progress::Subsumed);
            }
            engine.set(self.paths, paths);
            engine.set(self.start_of.at(node), NONE);
            engine.set(self.end_of.at(successor), NONE);
            engine.set(self.start_of.at(end), start);
            engine.set(self.end_of.at(start), end);
            engine.remove(self.next[end], start as i64, |why| explain_path(why, &self.next, start, end))?;
        }
        Ok(Progress::NoFixpoint)
    }
}

#[inline(always)]
fn successor(store: &Store, next: &[Affine], node: usize) -> Option<usize> {
    store.value(next[node]).map(|value| value as usize).filter(|&other| other < next.len() && other != node)
}

/// For `subcircuit`, where a node must be visited once it cannot be its own successor.
#[derive(Clone)]
pub(super) struct OneCycle {
    next: Vec<Affine>,
    /// The fixed arcs as of the start of a run.
    successors: Vec<usize>,
    has_predecessor: Vec<bool>,
    /// The first node of the path or cycle that each node is on.
    path_of: Vec<usize>,
}

impl OneCycle {
    pub(super) fn new(next: Vec<Affine>) -> Self {
        let len = next.len();
        Self {
            next,
            successors: vec![NONE; len],
            has_predecessor: vec![false; len],
            path_of: vec![NONE; len],
        }
    }

    /// Marks the path or cycle from `start`, and returns its last node.
    fn follow(&mut self, start: usize) -> usize {
        let mut node = start;
        loop {
            self.path_of[node] = start;
            match self.successors[node] {
                successor if self.path_of.get(successor) == Some(&NONE) => node = successor,
                _ => return node,
            }
        }
    }

    fn prune<E: Engine>(&self, engine: &mut E, start: usize, end: usize) -> Result<(), Conflict> {
        let next = &self.next;
        let mut others = (0..next.len()).filter(|&node| self.path_of[node] != start);
        if self.successors[end] == start {
            others.try_for_each(|node| {
                engine.fix(next[node], node as i64, |why| {
                    explain_path(why, next, start, end);
                    why.value_of(next[end]);
                })
            })
        } else if engine.contains(next[end], start as i64)
            && let Some(visited) = others.find(|&node| !engine.contains(next[node], node as i64))
        {
            engine.remove(next[end], start as i64, |why| {
                explain_path(why, next, start, end);
                why.push(next[visited].differs_from(visited as i64));
            })
        } else {
            Ok(())
        }
    }
}

impl Propagator for OneCycle {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.next, Events::ANY);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        self.has_predecessor.fill(false);
        self.path_of.fill(NONE);
        for node in 0..self.next.len() {
            let successor = successor(engine, &self.next, node);
            self.successors[node] = successor.unwrap_or(NONE);
            successor.inspect(|&successor| self.has_predecessor[successor] = true);
        }
        // Once the paths are marked, the fixed arcs that are left form cycles.
        for on_cycle in [false, true] {
            for start in 0..self.next.len() {
                if self.successors[start] != NONE
                    && self.path_of[start] == NONE
                    && self.has_predecessor[start] == on_cycle
                {
                    let end = self.follow(start);
                    self.prune(engine, start, end)?;
                    if engine.should_stop() {
                        return Ok(Progress::NoFixpoint);
                    }
                }
            }
        }
        Ok(Progress::NoFixpoint)
    }
}
