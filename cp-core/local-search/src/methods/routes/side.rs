//! The side constraints of a fleet, for its heuristic to price.

use std::rc::Rc;

use arcwise_routing::{Interest, Itinerary, Score};
use rustc_hash::FxHashMap;

use super::values::{Binding, Kind, Share, Sink, nearest};
use crate::graph::{Mark, Outline, Side};
use crate::view::{Affine, View};

/// A value outside its domain counts as one broken clause, and as one more for each such share of the domain's limit
/// by which it misses.
const MISS_STEP: f64 = 0.05;

/// What the evaluator of the forms does not keep, with the old value for a trail.
enum Change {
    Share(usize, Share),
    Miss(usize, f64),
    Arcs(usize, Vec<Affine>),
}

pub(super) struct SideConstraints {
    outline: Rc<Outline>,
    binding: Rc<Binding>,
    side: Side,
    interest: Interest,
    /// By variable: whether its value matters, and the node of the fleet that it belongs to.
    is_read: Vec<bool>,
    nodes: FxHashMap<usize, usize>,
    /// Whether any variable that all vehicles share matters, and any successor or arc.
    reads_shared: bool,
    reads_arcs: bool,
    /// By vehicle.
    shares: Vec<Share>,
    true_arcs: Vec<Vec<Affine>>,
    /// The variables whose domains the fleet's data does not keep them in, each with its violation.
    misses: FxHashMap<usize, f64>,
    trail: Vec<Change>,
    /// The state at the last commit, and the one that is saved with the length of the trail then.
    committed: Mark,
    saved: (Mark, usize),
    work: u64,
    reported_work: u64,
}

impl SideConstraints {
    /// With `is_whole`, it has all forms and the whole cost, whatever the fleet has absorbed. The domains of the
    /// `guarded` variables count as constraints. `None` if nothing depends on the fleet.
    pub(super) fn new(
        outline: &Rc<Outline>,
        binding: &Rc<Binding>,
        is_whole: bool,
        guarded: &[usize],
    ) -> Option<Self> {
        let bound = &binding.bound;
        if !is_whole
            && (!bound.is_declared
                || bound.side.is_empty() && bound.side_cost.is_empty() && guarded.is_empty())
        {
            return None;
        }
        let mut is_kept = vec![is_whole && bound.is_declared; outline.forms.len()];
        bound.side.iter().for_each(|&position| is_kept[position as usize] = true);
        let absorbed: Vec<u32> = (0..).zip(is_kept).filter(|entry| !entry.1).map(|entry| entry.0).collect();
        let mut variables = binding.variables();
        variables
            .retain(|entry| !outline.domains.is_fixed(entry.0) || guarded.contains(&entry.0.base.index()));
        let searched: Vec<usize> = variables.iter().map(|entry| entry.0.base.index()).collect();
        let side = match is_whole {
            true => Side::new(outline, &absorbed, &searched),
            false => Side::with_cost(outline, &absorbed, &searched, &bound.side_cost),
        };
        let misses: FxHashMap<usize, f64> = guarded.iter().map(|&var| (var, 0.0)).collect();
        let mut is_read = vec![false; outline.variable_count()];
        let cost =
            outline.cost.filter(|_| is_whole).into_iter().chain(bound.side_cost.iter().map(|term| term.1));
        cost.for_each(|x| is_read[x.base.index()] = true);
        variables.retain(|entry| {
            let var = entry.0.base.index();
            is_read[var] |= side.reads(var) || misses.contains_key(&var);
            is_read[var]
        });
        let stops = bound.fleet.stops.len();
        let mut interest = Interest {
            stops: vec![false; stops],
            starts: vec![false; stops],
            has_cost: if is_whole { outline.cost.is_some() } else { !bound.side_cost.is_empty() },
            has_whole_cost: is_whole,
            ..Interest::default()
        };
        for &(_, kind, node) in &variables {
            if let Some(stop) =
                node.filter(|_| matches!(kind, Kind::Assignment | Kind::Start)).filter(|&node| node < stops)
            {
                interest.stops[stop] = true;
                interest.starts[stop] |= kind == Kind::Start;
            } else {
                interest.routes = true;
            }
            interest.times |= !matches!(kind, Kind::Assignment | Kind::Route);
            interest.durations |= kind == Kind::Duration;
        }
        let vehicles = bound.fleet.vehicles.len();
        let mut own = Self {
            reads_shared: variables.iter().any(|entry| entry.2.is_none()),
            reads_arcs: !bound.is_declared || bound.variables.next.iter().any(|x| is_read[x.base.index()]),
            nodes: variables.iter().filter_map(|entry| Some((entry.0.base.index(), entry.2?))).collect(),
            outline: Rc::clone(outline),
            binding: Rc::clone(binding),
            committed: side.mark(),
            saved: (side.mark(), 0),
            side,
            interest,
            is_read,
            shares: vec![Share::new(); vehicles],
            true_arcs: vec![Vec::new(); vehicles],
            misses,
            trail: Vec::new(),
            work: 0,
            reported_work: 0,
        };
        own.clear_arcs();
        (!variables.is_empty()).then_some(own)
    }

    /// Makes the Boolean of each arc false, as no tour has been taken in.
    fn clear_arcs(&mut self) {
        let binding = Rc::clone(&self.binding);
        self.write(&mut |_, set| {
            binding.bound.circuit.iter().flat_map(|own| &own.arcs).for_each(|arc| set(arc.2, 0))
        });
        self.true_arcs.iter_mut().for_each(Vec::clear);
        arcwise_routing::Side::commit(self);
    }

    fn write(&mut self, values: &mut dyn FnMut(&Self, Sink<'_>)) {
        let mut written = smallvec::SmallVec::<[(Affine, i64); 32]>::new();
        let mut count = 0;
        values(self, &mut |x, value| {
            count += 1;
            if self.is_read[x.base.index()] {
                written.push((x, value));
            }
        });
        self.work += 30 + 5 * count + 12 * written.len() as u64;
        for (x, value) in written {
            let var = x.base.index();
            if let Some(miss) = self.misses.get_mut(&var) {
                let domains = &self.outline.domains;
                let distance = [true, false]
                    .map(|upward| nearest(domains, x, value, upward).abs_diff(value))
                    .into_iter()
                    .min();
                let step = (MISS_STEP * nearest(domains, x, value, true).abs() as f64).max(1.0);
                let new = distance
                    .filter(|&distance| distance > 0)
                    .map_or(0.0, |distance| 1.0 + distance as f64 / step);
                self.trail.push(Change::Miss(var, std::mem::replace(miss, new)));
            }
            self.side.set(var, x.at_least(value).value);
        }
    }

    fn undo_to(&mut self, mark: Mark, length: usize) {
        self.side.settle();
        self.side.undo_to(mark);
        for change in self.trail.drain(length..).rev() {
            match change {
                Change::Share(vehicle, share) => self.shares[vehicle] = share,
                Change::Miss(var, miss) => _ = self.misses.insert(var, miss),
                Change::Arcs(vehicle, arcs) => self.true_arcs[vehicle] = arcs,
            }
        }
    }

    /// Swaps the arcs of a vehicle's last tour for those of this one. An arc that has moved to another tour stays true.
    fn replace_arcs(&mut self, tour: &Itinerary) {
        let mut arcs = Vec::new();
        self.binding.write_arcs(tour, &mut |x, _| arcs.push(x));
        let old = std::mem::replace(&mut self.true_arcs[tour.vehicle], arcs);
        self.write(&mut |own, set| {
            let is_taken =
                |x: &Affine| own.true_arcs.iter().flatten().any(|other| other.base.index() == x.base.index());
            old.iter().filter(|x| !is_taken(x)).for_each(|&x| set(x, 0));
        });
        self.work += (old.len() * self.interest.stops.len()) as u64;
        self.trail.push(Change::Arcs(tour.vehicle, old));
    }
}

impl arcwise_routing::Side for SideConstraints {
    fn interest(&self) -> Interest {
        self.interest.clone()
    }

    fn set_itinerary(&mut self, tour: &Itinerary) {
        if self.binding.bound.circuit.as_ref().is_some_and(|circuit| circuit.next.is_empty()) {
            self.replace_arcs(tour);
        }
        let mut share = Share::new();
        self.write(&mut |own, set| {
            if own.reads_arcs {
                own.binding.write_arcs(tour, set);
            }
            share = own.binding.write_quantities(&own.outline.domains, tour, set);
        });
        if self.reads_shared {
            self.trail
                .push(Change::Share(tour.vehicle, std::mem::replace(&mut self.shares[tour.vehicle], share)));
        }
    }

    fn leave_out(&mut self, stop: usize) {
        self.write(&mut |own, set| own.binding.write_absent(&own.outline.domains, stop, set));
    }

    fn score(&mut self) -> Score {
        if self.reads_shared {
            self.write(&mut |own, set| own.binding.write_shared(&own.outline.domains, &own.shares, set));
            self.work += 6 * self.shares.len() as u64;
        }
        self.side.settle();
        self.work += 20 + 2 * self.misses.len() as u64;
        Score {
            cost: self.side.cost() as f64,
            violation: self.side.violation() + self.misses.values().sum::<f64>(),
        }
    }

    fn save(&mut self) {
        self.saved = (self.side.mark(), self.trail.len());
    }

    fn restore(&mut self) {
        self.undo_to(self.saved.0, self.saved.1);
    }

    fn commit(&mut self) {
        self.side.settle();
        self.side.commit();
        self.trail.clear();
        self.committed = self.side.mark();
    }

    fn revert(&mut self) {
        self.undo_to(self.committed, 0);
    }

    fn conflicts(&mut self, nodes: &mut Vec<usize>) {
        let missed = self.misses.iter().filter(|entry| *entry.1 > 0.0).map(|entry| *entry.0);
        nodes.extend(
            self.side.violated_variables().into_iter().chain(missed).filter_map(|var| self.nodes.get(&var)),
        );
    }

    fn raise_weights(&mut self) {
        self.side.raise_weights();
        self.committed = self.side.mark();
    }

    fn adopt(&mut self, solution: &[i64]) {
        self.side.load(solution);
        self.clear_arcs();
    }

    fn take_work(&mut self) -> u64 {
        let total = self.work + self.side.work();
        total - std::mem::replace(&mut self.reported_work, total)
    }
}
