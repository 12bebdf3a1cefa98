//! `circuit` and `subcircuit`, given that the successors are all different
//! (Francis and Stuckey, "Explaining circuit propagation", 2014).

mod connected;
mod nodes;
mod paths;
mod reachable;

use self::paths::{NoShortCycle, OneCycle};
use self::{connected::Connected, reachable::Reachable};
use super::BackOff;
use super::encoding::restrict_to;
use crate::propagation::{Compiler, Install, Propagator};
use crate::view::Affine;

/// The successors form one cycle. Post `all_different` on them as well.
pub struct Circuit {
    pub next: Vec<Affine>,
    /// Whether a node may stay out of the cycle, as its own successor.
    pub is_partial: bool,
    /// Whether connectivity is checked only as long as that pays. The other propagator enforces the constraint.
    pub backs_off: bool,
}

impl Circuit {
    fn add_connectivity<const WORDS: usize>(&self, compiler: &mut Compiler) {
        if self.is_partial {
            self.add_redundant(compiler, Reachable::<WORDS>::new(self.next.clone()));
        } else {
            self.add_redundant(compiler, Connected::<WORDS>::new(self.next.clone()));
        }
    }

    fn add_redundant(&self, compiler: &mut Compiler, propagator: impl Propagator) {
        if self.backs_off {
            compiler.propagator(BackOff::new(propagator))
        } else {
            compiler.propagator(propagator)
        }
    }
}

impl Install for Circuit {
    fn install(&self, compiler: &mut Compiler) {
        let last = self.next.len() as i64 - 1;
        for (node, &x) in (0..).zip(&self.next) {
            let may_loop = i64::from(self.is_partial || last == 0);
            restrict_to(compiler, x, [0..=node - 1 + may_loop, node + 1..=last]);
        }
        if self.next.len() < 4 {
            // Two cycles take four nodes.
            return;
        }
        if self.is_partial {
            compiler.propagator(OneCycle::new(self.next.clone()));
        } else {
            compiler.propagator(NoShortCycle::new(self.next.clone()));
        }
        // Each size of a set of nodes is compiled apart, so there are only three.
        match self.next.len() {
            ..=64 => self.add_connectivity::<1>(compiler),
            65..=256 => self.add_connectivity::<4>(compiler),
            257..=2048 => self.add_connectivity::<32>(compiler),
            // A pass over all arcs at each node would cost more than it saves.
            _ => {}
        }
    }
}
