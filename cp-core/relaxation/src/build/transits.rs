//! Rows for a time or a load that builds up along a tour, and the demands that its capacity cuts need.

use super::draft::{AT_MOST_ZERO, Draft};
use crate::columns::Term;
use crate::form::Form;
use crate::model::{Dimension, Stop};
use crate::view::Affine;

const ONE: Term = Term::constant(1);

/// The parts of a [`Form::Transits`], with the term of each arc.
struct Transits<'a> {
    arcs: &'a [Vec<(u32, Term)>],
    leave: &'a [Affine],
    reach: &'a [Affine],
    steps: Option<&'a [i64]>,
}

impl Transits<'_> {
    fn step(&self, from: usize, to: usize) -> i128 {
        self.steps.map_or(0, |steps| steps[from * self.arcs.len() + to].into())
    }

    /// What a node adds between being reached and left, if that is a constant beside one variable.
    #[inline(never)]
    fn service(&self, node: usize) -> Option<i128> {
        let (leave, reach) = (self.leave[node], self.reach[node]);
        (leave.base.index() == reach.base.index() && leave.factor == reach.factor)
            .then(|| i128::from(leave.shift) - i128::from(reach.shift))
    }
}

impl Draft<'_> {
    /// Takes transits whose successors are those of a tour, so that one arc enters each node and one leaves it.
    #[inline(never)]
    pub(super) fn add_transits(&mut self, form: &Form) {
        let Form::Transits { next, leave, reach, steps } = form else { return };
        let Some(tour) = self.tour_of(next) else { return };
        let arcs = std::mem::take(&mut self.model.tours[tour].arcs);
        let transits = Transits { arcs: &arcs, leave, reach, steps: steps.as_deref() };
        self.add_total(&transits);
        self.add_windows(&transits);
        // Without steps it is a load, which the fleet gives as data, or a label that does not build up.
        let is_depot = &self.model.tours[tour].is_depot;
        let dimension =
            (steps.is_some() && !is_depot.is_empty()).then(|| self.dimension(&transits, is_depot));
        self.model.tours[tour].dimensions.extend(dimension.flatten());
        self.model.tours[tour].arcs = arcs;
    }

    #[inline(never)]
    fn extent(&self, view: Affine) -> [i128; 2] {
        [self.store.min(view).into(), self.store.max(view).into()]
    }

    /// The least and the most that a node adds between being reached and left.
    fn service_range(&self, transits: &Transits<'_>, node: usize) -> [i128; 2] {
        let (leave, reach) = (self.extent(transits.leave[node]), self.extent(transits.reach[node]));
        transits.service(node).map_or([leave[0] - reach[1], leave[1] - reach[0]], |service| [service; 2])
    }

    /// A new column would only be one more to branch on, so a bound stands in for a view that has none.
    fn term_or_bound(&mut self, view: Affine, side: usize) -> Term {
        if self.has_column(view) { self.term(view) } else { Term::constant(self.extent(view)[side] as i64) }
    }

    /// The sum of the transits of all arcs taken. A value that is carried through its node cancels, which leaves
    /// the services and the steps to be covered at the depots.
    fn add_total(&mut self, transits: &Transits<'_>) {
        let mut terms = Vec::new();
        for (from, arcs) in transits.arcs.iter().enumerate() {
            let most = self.service_range(transits, from)[1];
            match transits.service(from) {
                Some(service) => terms.push((service, ONE)),
                None => {
                    terms.push((1, self.term_or_bound(transits.leave[from], 0)));
                    terms.push((-1, self.term_or_bound(transits.reach[from], 1)));
                }
            }
            for &(to, arc) in arcs {
                terms.push((if to as usize == from { -most } else { transits.step(from, to as usize) }, arc));
            }
        }
        self.row(&terms, AT_MOST_ZERO);
    }

    /// A node is reached no sooner than the arc into it allows, and left no later than the arc out of it does.
    /// Only a value that other rows speak of gets these.
    fn add_windows(&mut self, transits: &Transits<'_>) {
        let nodes = transits.arcs.len();
        let (mut arrivals, mut departures) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        if !transits.reach.iter().chain(transits.leave).any(|&view| self.has_column(view))
            || self.should_stop()
        {
            return;
        }
        for (from, arcs) in transits.arcs.iter().enumerate() {
            for &(to, arc) in arcs {
                let (to, step) = (to as usize, transits.step(from, to as usize));
                let (leave, reach) = (self.extent(transits.leave[from]), self.extent(transits.reach[to]));
                let (mut earliest, mut latest) = (reach[0], leave[1]);
                if to != from {
                    earliest = earliest.max(leave[0] + step);
                    latest = latest.min(reach[1] - step);
                }
                arrivals[to].push((earliest, arc));
                departures[from].push((-latest, arc));
            }
        }
        for (sign, views, rows) in [(-1, transits.reach, arrivals), (1, transits.leave, departures)] {
            for (&view, mut terms) in views.iter().zip(rows) {
                if self.has_column(view) {
                    terms.push((sign, self.term(view)));
                    self.row(&terms, AT_MOST_ZERO);
                }
            }
        }
    }

    /// Each stop takes its service and the least step into it. One at which the quantity may fall counts as a depot.
    fn dimension(&self, transits: &Transits<'_>, is_depot: &[bool]) -> Option<Dimension> {
        let mut entries = vec![i128::MAX; transits.arcs.len()];
        for (from, arcs) in transits.arcs.iter().enumerate() {
            for to in arcs.iter().map(|arc| arc.0 as usize).filter(|&to| to != from) {
                entries[to] = entries[to].min(transits.step(from, to));
            }
        }
        let mut stops = Vec::new();
        for (node, &entry) in entries.iter().enumerate() {
            let service = self.service_range(transits, node)[0];
            let stop = (!is_depot[node] && service >= 0 && (0..i128::MAX).contains(&entry)).then(|| Stop {
                demand: service + entry,
                floor: self.extent(transits.reach[node])[0] - entry,
                ceiling: self.extent(transits.leave[node])[1],
            });
            stops.push(stop);
        }
        Dimension::new(stops)
    }
}
