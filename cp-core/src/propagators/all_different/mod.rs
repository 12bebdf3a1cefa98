//! `all_different` beyond value strength, and with a value that may repeat.
//!
//! Each strength is staged: the value stage runs as soon as a variable is fixed, and the costly
//! stage waits in a queue until the cheaper propagators are done.

mod bounds;
mod domain;
mod except;
mod hall_intervals;
mod value_graph;
mod word_graph;

use self::{bounds::ByBounds, domain::ByDomain, except::ByValueExcept};
use super::AllDifferentByValue;
use crate::domain::Atom;
use crate::propagation::{Compiler, Install};
use crate::view::{Affine, View};

/// The sets of variables that use up as many values as they have members, and so deny them to the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HallSets {
    /// Only fixed variables: value strength.
    Singletons,
    /// Those whose values are consecutive: bounds strength.
    Intervals,
    /// Domain strength.
    All,
}

/// No two views take the same value, unless it is `except`.
pub(crate) struct AllDifferent {
    pub(crate) views: Vec<Affine>,
    pub(crate) except: Option<i64>,
    pub(crate) hall_sets: HallSets,
}

impl Install for AllDifferent {
    fn install(&self, compiler: &mut Compiler) {
        // Search would otherwise try every value of a view that is listed twice.
        let mut sorted = self.views.clone();
        sorted.sort_unstable();
        for pair in sorted.windows(2).filter(|pair| pair[0] == pair[1]) {
            compiler.fact(self.except.map_or(Atom::FALSE, |value| pair[0].equals(value)));
        }
        let views = || self.views.clone();
        match self.except {
            None => AllDifferentByValue(views()).install(compiler),
            Some(except) => compiler.propagator(ByValueExcept { views: views(), except }),
        }
        match (self.hall_sets, self.except) {
            _ if self.views.len() < 3 => {}
            (HallSets::Singletons, _) => {}
            (HallSets::Intervals, None) => compiler.propagator(ByBounds::new(views())),
            _ => compiler.propagator(ByDomain::new(views(), self.except)),
        }
    }
}
