//! The kinds of neighbourhood, and the premises of a round of each.

use std::sync::Arc;

use fastrand::Rng;

use super::order::{Orders, Tasks};
use super::selection::{Selection, Selector, portion};
use super::structure::Structure;
use crate::domain::{Atom, Relation};
use crate::model::Assignment;
use crate::search::instance::Instance;
use crate::search::options::{Keep, Strategy};
use crate::search::worker::Neighbourhood;

/// Where a round frees only a small share of the variables, fixing the others is most of its work. It then fixes
/// all but a *region* that is some times larger, and several rounds inside that retain those premises.
const NESTING_SHARE: f64 = 1.0 / 24.0;
const ROUNDS_PER_REGION: usize = 4;

#[derive(Clone)]
pub(super) enum Kind {
    /// The user's closure.
    Custom(Arc<Keep>),
    /// Every decision that is not selected keeps its value.
    Values(Selection),
    /// Of those only the ones above their least value do: what is removed may be put anywhere.
    Chosen(Selection),
    Order(Tasks),
}

pub(super) struct Generator {
    instance: Arc<Instance>,
    structure: Structure,
    orders: Option<Orders>,
    /// The variables of the current region, and how many premises fix the others.
    region: Vec<u32>,
    outer_premises: usize,
    /// How many more rounds the region has.
    pub(super) rounds_left: usize,
}

impl Generator {
    pub(super) fn new(instance: &Arc<Instance>, structure: Structure, orders: Option<Orders>) -> Self {
        Self {
            instance: Arc::clone(instance),
            structure,
            orders,
            region: Vec::new(),
            outer_premises: 0,
            rounds_left: 0,
        }
    }

    /// The kinds that apply. The first is always ready.
    pub(super) fn kinds(&self) -> Vec<Kind> {
        use Selection::*;
        if let Strategy::Neighbourhoods(Some(keep)) = &self.instance.settings.strategy {
            return vec![Kind::Custom(Arc::clone(keep))];
        }
        let structure = &self.structure;
        let (has_graph, has_circuit) = (!structure.scopes.is_empty(), !structure.circuits.is_empty());
        let kinds = [
            (Kind::Values(Random), true),
            (Kind::Values(Stretch), true),
            (Kind::Values(Lines), !structure.axes.is_empty()),
            (Kind::Values(Graph), has_graph),
            (Kind::Values(Costly), has_graph && !structure.cost_parts.is_empty()),
            (Kind::Values(Constraints), has_graph),
            (Kind::Values(Values), !structure.is_boolean),
            (Kind::Values(Relaxation), true),
            (Kind::Values(Route), has_circuit),
            (Kind::Values(Vicinity), has_circuit),
            (Kind::Chosen(Random), structure.is_boolean),
            (Kind::Chosen(Constraints), structure.is_boolean && has_graph),
            (Kind::Order(Tasks::Window), self.orders.is_some()),
            (Kind::Order(Tasks::Resources), self.orders.is_some() && structure.resources.len() > 2),
            (Kind::Order(Tasks::Random), self.orders.is_some()),
        ];
        kinds
            .into_iter()
            .filter(|entry| entry.1 && !structure.decisions.is_empty())
            .map(|entry| entry.0)
            .collect()
    }

    pub(super) fn is_ready(&self, kind: &Kind) -> bool {
        !matches!(kind, Kind::Values(Selection::Relaxation)) || self.instance.exchange.point().is_some()
    }

    /// The next round. While the region has rounds left, the kind and the best solution are those of the last.
    pub(super) fn round(&mut self, kind: &Kind, share: f64, best: &[i64], rng: &mut Rng) -> Neighbourhood {
        self.orders.iter().for_each(Orders::end_round);
        // Staying near the best solution finds small improvements soonest; a fresh start finds larger ones.
        let (mut retained, mut is_guided) = (0, rng.u8(..4) > 0);
        let atoms = match (kind, &self.orders) {
            (Kind::Custom(keep), _) => {
                let atoms = keep(&Assignment(best), rng.u64(..));
                atoms.into_iter().filter(|atom| atom.index() < best.len()).collect()
            }
            (&Kind::Order(tasks), Some(orders)) => {
                // The old times would undo what the freedom of the order gains.
                is_guided = false;
                orders.start_round(&self.structure, best, tasks, share, rng)
            }
            (Kind::Order(_), None) => Vec::new(),
            (&Kind::Values(_), _) if self.rounds_left > 0 => {
                retained = self.outer_premises;
                self.within_region(best, rng)
            }
            (&Kind::Values(selection), _) if share < NESTING_SHARE => {
                let mut atoms = self.outside(selection, share * ROUNDS_PER_REGION as f64, best, rng);
                (self.outer_premises, self.rounds_left) = (atoms.len(), ROUNDS_PER_REGION);
                atoms.extend(self.within_region(best, rng));
                atoms
            }
            (&Kind::Values(selection), _) => self.outside(selection, share, best, rng),
            (&Kind::Chosen(selection), _) => {
                let mut atoms = self.outside(selection, share, best, rng);
                atoms.retain(|atom| atom.value > self.instance.problem.store.bound_of(atom.index(), 0));
                atoms
            }
        };
        Neighbourhood { retained, atoms, is_guided }
    }

    /// Selects a region, and returns the atoms that keep all outside it.
    fn outside(&mut self, selection: Selection, share: f64, best: &[i64], rng: &mut Rng) -> Vec<Atom> {
        let (structure, point) = (&self.structure, self.instance.exchange.point().unwrap_or_default());
        self.region = Selector::new(structure, best, share, rng).select(selection, &point);
        let mut is_free = vec![false; best.len()];
        self.region.iter().for_each(|&var| is_free[var as usize] = true);
        // Times and loads follow from the routes, and must be free to change with them.
        let mut kept: Vec<u32> = match selection {
            Selection::Route | Selection::Vicinity => {
                structure.circuits.iter().flatten().map(|x| x.base.index() as u32).collect()
            }
            _ => structure.decisions.clone(),
        };
        kept.retain(|&var| !is_free[var as usize]);
        // The last premises are those that get skipped, so they should differ from round to round.
        let first = rng.usize(..=kept.len());
        kept.rotate_left(first);
        // A Boolean that is true settles many that are false, which then take no decision.
        let store = &self.instance.problem.store;
        let (raised, least): (Vec<u32>, Vec<u32>) =
            kept.iter().partition(|&&var| best[var as usize] > store.bound_of(var as usize, 0));
        keep_values(raised.iter().chain(&least), best)
    }

    /// The atoms that keep all of the region but its next part.
    fn within_region(&mut self, best: &[i64], rng: &mut Rng) -> Vec<Atom> {
        let length = portion(1.0 / ROUNDS_PER_REGION as f64, self.region.len());
        let first =
            if self.rounds_left == ROUNDS_PER_REGION { 0 } else { rng.usize(..=self.region.len() - length) };
        self.rounds_left -= 1;
        keep_values(self.region[..first].iter().chain(&self.region[first + length..]), best)
    }
}

fn keep_values<'a>(vars: impl Iterator<Item = &'a u32>, best: &[i64]) -> Vec<Atom> {
    vars.map(|&var| Atom::new(var as usize, Relation::Equal, best[var as usize])).collect()
}
