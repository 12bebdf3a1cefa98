//! Strong connectivity for `circuit`, and what the depth-first tree says about single arcs
//! (Schulte and Tack, "Weakly monotonic propagators", 2009).

use super::nodes::Nodes;
use crate::domain::Events;
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::view::Affine;

#[derive(Clone, Copy)]
struct Visit<const WORDS: usize> {
    node: usize,
    /// The nodes visited before this one.
    earlier: Nodes<WORDS>,
    /// The successors of all in its subtree so far.
    reach: Nodes<WORDS>,
}

#[derive(Clone)]
pub(super) struct Connected<const WORDS: usize> {
    next: Vec<Affine>,
    all: Nodes<WORDS>,
    /// The possible successors of each node.
    arcs: Vec<Nodes<WORDS>>,
    /// The ancestors of the node being visited.
    path: Vec<Visit<WORDS>>,
    /// The subtrees of the root, in the order of their visits.
    subtrees: Vec<Nodes<WORDS>>,
}

impl<const WORDS: usize> Connected<WORDS> {
    pub(super) fn new(next: Vec<Affine>) -> Self {
        let len = next.len();
        Self {
            next,
            all: Nodes::below(len),
            arcs: vec![Nodes::NONE; len],
            path: Vec::new(),
            subtrees: Vec::new(),
        }
    }

    /// Searches depth first. Each subtree needs a way out, to more than the parent that it is entered from.
    fn explore<E: Engine>(&mut self, engine: &mut E, root: usize) -> Result<(), Conflict> {
        let (next, all) = (&self.next, self.all);
        self.path.clear();
        self.subtrees.clear();
        let mut visited = Nodes::only(root);
        let mut visit = Visit { node: root, earlier: Nodes::NONE, reach: self.arcs[root] };
        loop {
            if let Some(child) = ((self.arcs[visit.node] & all) - visited).first() {
                self.path.push(visit);
                visit = Visit { node: child, earlier: visited, reach: self.arcs[child] };
                visited = visited | Nodes::only(child);
                continue;
            }
            let (subtree, exits) = (visited - visit.earlier, visit.reach & visit.earlier);
            if exits.is_empty() && subtree != all {
                return Err(engine.fail(|why| subtree.explain_no_arcs(why, next, all - subtree)));
            }
            let Some(parent) = self.path.pop() else { return Ok(()) };
            if exits == Nodes::only(parent.node) && subtree | exits != all {
                engine.remove(next[parent.node], visit.node as i64, |why| {
                    subtree.explain_no_arcs(why, next, all - subtree - exits);
                })?;
            }
            if parent.node == root {
                self.subtrees.push(subtree);
            }
            visit = Visit { reach: parent.reach | visit.reach, ..parent };
        }
    }

    /// No arc leads to a later subtree, so the tour takes them from the last to the first.
    fn order_subtrees<E: Engine>(&self, engine: &mut E, root: usize) -> Result<(), Conflict> {
        let (next, only_root) = (&self.next, Nodes::only(root));
        let mut later = Nodes::NONE;
        for (index, &subtree) in self.subtrees.iter().enumerate().rev() {
            later = later | subtree;
            let previous = index.checked_sub(1).map_or(only_root, |index| self.subtrees[index]);
            let skipping = self.all - later - previous;
            let explain_order = |why: &mut Why<'_>| {
                (skipping - only_root).explain_no_arcs(why, next, previous | later);
                (previous - only_root).explain_no_arcs(why, next, later);
            };
            if later == subtree {
                let earlier = self.all - later - only_root;
                for target in (self.arcs[root] & earlier).iter() {
                    engine
                        .remove(next[root], target as i64, |why| earlier.explain_no_arcs(why, next, later))?;
                }
            }
            let (mut exits, mut exit) = (0, root);
            for node in subtree.iter() {
                for target in (self.arcs[node] & skipping).iter() {
                    engine.remove(next[node], target as i64, explain_order)?;
                }
                if !(self.arcs[node] & previous).is_empty() {
                    (exits, exit) = (exits + 1, node);
                }
            }
            let explain_exit = |why: &mut Why<'_>| {
                explain_order(why);
                (later - Nodes::only(exit)).explain_no_arcs(why, next, previous);
            };
            match exits {
                0 => return Err(engine.fail(explain_exit)),
                1 => (self.arcs[exit] - previous)
                    .iter()
                    .try_for_each(|target| engine.remove(next[exit], target as i64, explain_exit))?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl<const WORDS: usize> Propagator for Connected<WORDS> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::Quadratic);
        setup.watch_all(&self.next, Events::ANY);
        self.path.reserve(self.next.len());
        self.subtrees.reserve(self.next.len());
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Some(root) = self.next.iter().position(|&x| !engine.is_fixed(x)) else {
            return Ok(Progress::Subsumed);
        };
        for (arcs, &x) in self.arcs.iter_mut().zip(&self.next) {
            *arcs = Nodes::domain_of(engine, x);
        }
        self.explore(engine, root)?;
        self.order_subtrees(engine, root)?;
        Ok(Progress::NoFixpoint)
    }
}
