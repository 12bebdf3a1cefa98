//! The kinds of neighbourhood, and the premises of a round of each.

use std::sync::Arc;

use fastrand::Rng;

use super::incidence::Incidence;
use super::nest::{Nest, series_length};
use super::order::{Orders, Tasks};
use super::selection::{Selection, Selector};
use crate::model::Assignment;
use crate::search::instance::Instance;
use crate::search::options::{Keep, Strategy};
use crate::search::worker::Neighbourhood;

#[derive(Clone)]
pub(super) enum Kind {
    /// The user's closure.
    Custom(Arc<Keep>),
    /// Every decision that is not selected keeps its value.
    Values(Selection),
    /// Of those only the ones above their least value do: what is removed may be put anywhere.
    Chosen(Selection),
    /// As `Values`, on a copy of what is free.
    Copied(Selection),
    Order(Tasks),
}

pub(super) struct Generator {
    instance: Arc<Instance>,
    incidence: Incidence,
    orders: Option<Orders>,
    pub(super) nest: Nest,
}

impl Generator {
    pub(super) fn new(instance: &Arc<Instance>, incidence: Incidence, orders: Option<Orders>) -> Self {
        Self { instance: Arc::clone(instance), incidence, orders, nest: Nest::default() }
    }

    /// The kinds that apply. The first is always ready.
    pub(super) fn kinds(&self, may_copy: bool) -> Vec<Kind> {
        use Selection::*;
        if let Strategy::Neighbourhoods(Some(keep)) = &self.instance.settings.strategy {
            return vec![Kind::Custom(Arc::clone(keep))];
        }
        let incidence = &self.incidence;
        let (has_graph, has_circuit) = (!incidence.scopes.is_empty(), !incidence.circuits.is_empty());
        let kinds = [
            (Kind::Values(Random), true),
            (Kind::Values(Stretch), true),
            (Kind::Values(Lines), !incidence.axes.is_empty()),
            (Kind::Values(Graph), has_graph),
            (Kind::Values(Costly), has_graph && !incidence.cost_parts.is_empty()),
            (Kind::Values(Constraints), has_graph),
            (Kind::Values(Values), !incidence.is_boolean),
            (Kind::Values(Relaxation), true),
            (Kind::Values(Route), has_circuit),
            (Kind::Values(Vicinity), has_circuit),
            (Kind::Chosen(Random), incidence.is_boolean),
            (Kind::Chosen(Constraints), incidence.is_boolean && has_graph),
            (Kind::Order(Tasks::Window), self.orders.is_some()),
            (Kind::Order(Tasks::Resources), self.orders.is_some() && incidence.resources > 2),
            (Kind::Order(Tasks::Random), self.orders.is_some()),
        ];
        let mut applying = Vec::new();
        for (kind, _) in kinds.into_iter().filter(|entry| entry.1 && !incidence.decisions.is_empty()) {
            if let (Kind::Values(selection), true) = (&kind, may_copy) {
                applying.push(Kind::Copied(*selection));
            }
            applying.push(kind);
        }
        applying
    }

    /// How many rounds in a row a kind takes once it is picked; 0 if it is not ready.
    pub(super) fn series_length(&self, kind: &Kind, share: f64) -> usize {
        match kind {
            Kind::Values(Selection::Relaxation) | Kind::Copied(Selection::Relaxation)
                if self.instance.exchange.point().is_none() =>
            {
                0
            }
            Kind::Values(_) | Kind::Chosen(_) | Kind::Copied(_) => {
                series_length(share, self.incidence.decisions.len())
            }
            Kind::Custom(_) | Kind::Order(_) => 1,
        }
    }

    /// The next round. Until the nest's series is over, the kind and the best solution are those of the last.
    pub(super) fn round(&mut self, kind: &Kind, share: f64, best: &[i64], rng: &mut Rng) -> Neighbourhood {
        self.orders.iter().for_each(Orders::end_round);
        // Staying near the best solution finds small improvements soonest; a fresh start finds larger ones.
        let is_guided = rng.u8(..4) > 0;
        match (kind, &self.orders) {
            (Kind::Custom(keep), _) => {
                let mut atoms = keep(&Assignment(best), rng.u64(..));
                atoms.retain(|atom| atom.index() < best.len());
                Neighbourhood { retained: 0, atoms, is_guided }
            }
            (&Kind::Order(tasks), orders) => {
                let atoms = orders.as_ref().map(|orders| orders.start_round(best, tasks, share, rng));
                // The old times would undo what the freedom of the order gains.
                Neighbourhood { retained: 0, atoms: atoms.unwrap_or_default(), is_guided: false }
            }
            (&Kind::Values(selection) | &Kind::Chosen(selection) | &Kind::Copied(selection), _) => {
                if self.nest.is_over() {
                    self.start_series(selection, share, best, rng);
                }
                let store = &self.instance.problem.store;
                let is_held =
                    |var: usize| !matches!(kind, Kind::Chosen(_)) || best[var] > store.bound_of(var, 0);
                Neighbourhood { is_guided, ..self.nest.round(best, &is_held) }
            }
        }
    }

    fn start_series(&mut self, selection: Selection, share: f64, best: &[i64], rng: &mut Rng) {
        let (incidence, point) = (&self.incidence, self.instance.exchange.point().unwrap_or_default());
        let parts = Selector::new(incidence, best, share, rng).select(selection, &point);
        // Times and loads follow from the routes, and must be free to change with them.
        let kept: Vec<u32> = match selection {
            Selection::Route | Selection::Vicinity => {
                incidence.circuits.iter().flatten().map(|x| x.base.index() as u32).collect()
            }
            _ => incidence.decisions.clone(),
        };
        // The last premises are those that get skipped, so they should differ from series to series.
        let (before, after) = kept.split_at(rng.usize(..=kept.len()));
        // A Boolean that is true settles many that are false, which then take no decision.
        let mut lists = [Vec::new(), Vec::new()];
        for &var in after.iter().chain(before) {
            lists[usize::from(best[var as usize] <= self.instance.problem.store.bound_of(var as usize, 0))]
                .push(var);
        }
        self.nest.start(parts, lists.concat());
    }
}
