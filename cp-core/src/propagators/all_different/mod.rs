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
use super::encoding::add_clause;
use crate::domain::Atom;
use crate::propagation::{Compiler, Install, Mode};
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
    /// Whether the strength allows for comparing the numbers of views and values.
    pub(crate) may_count_values: bool,
}

/// The longest permutation whose values each get a clause.
const MAX_COVERED: usize = 128;

impl AllDifferent {
    /// Fails if the range has too few values. If it has none to spare, learning is told that each is taken.
    fn count_values(&self, compiler: &mut Compiler) {
        let (store, views) = (&compiler.store, &self.views);
        let (min, max) = store.hull(views.iter().copied());
        let values = max.abs_diff(min).saturating_add(1);
        if values < views.len() as u64 {
            compiler.fact(Atom::FALSE);
        } else if values == views.len() as u64
            && views.len() <= MAX_COVERED
            && compiler.mode() == Mode::Learning
        {
            (min..=max).for_each(|value| add_clause(compiler, views.iter().map(|x| x.equals(value))));
        }
    }
}

impl Install for AllDifferent {
    fn install(&self, compiler: &mut Compiler) {
        // Search would otherwise try every value of a view that is listed twice.
        let mut sorted = self.views.clone();
        sorted.sort_unstable();
        for pair in sorted.windows(2).filter(|pair| pair[0] == pair[1]) {
            compiler.fact(self.except.map_or(Atom::FALSE, |value| pair[0].equals(value)));
        }
        if self.except.is_none() && self.may_count_values {
            self.count_values(compiler);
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
