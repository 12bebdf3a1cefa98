//! What the relaxation reads of a declared fleet: its depots and loads, for capacity cuts.

use super::draft::Draft;
use crate::form::Form;
use crate::model::{Dimension, Stop};
use crate::structures::fleet::Bound;
use crate::view::Affine;

/// A fleet over the variables of a problem. Every solution respects it.
pub struct Routes {
    /// By node, its successor.
    pub(crate) next: Vec<Affine>,
    /// The variables that tell which vehicle serves a stop.
    pub(crate) vehicles: Vec<Affine>,
    /// By node, whether a trip begins there: the start of a vehicle, or a reload.
    pub(crate) is_depot: Vec<bool>,
    /// Amounts by node, and the most that they add up to on any trip.
    pub(crate) loads: Vec<(Vec<i64>, i64)>,
}

impl Routes {
    /// `None` if the fleet was only inferred, or if `map` has no counterpart for a successor.
    pub fn of(bound: &Bound<Affine>, map: &dyn Fn(Affine) -> Option<Affine>) -> Option<Self> {
        let (fleet, variables) = (Some(&bound.fleet).filter(|_| bound.is_declared)?, &bound.variables);
        let mut is_depot = Vec::from_iter(fleet.stops.iter().map(|stop| stop.reload_of.is_some()));
        is_depot.resize(fleet.node_count(), true);
        let mut loads = Vec::new();
        // Structures hold no amount beyond this, and may have cut a larger one to it.
        let limit = crate::structures::fleet::UNLIMITED;
        for dimension in 0..fleet.dimensions {
            let capacity = fleet.vehicles.iter().map(|vehicle| vehicle.capacity[dimension]).max()?;
            let stops = fleet.stops.iter().map(|stop| (stop.delivery[dimension], stop.pickup[dimension]));
            let (deliveries, pickups) = stops.unzip();
            loads.extend(
                [(deliveries, capacity), (pickups, capacity)].into_iter().filter(|_| capacity < limit),
            );
        }
        let next = variables.next.iter().map(|&x| map(x)).collect::<Option<_>>()?;
        Some(Self {
            next,
            vehicles: variables.vehicle.iter().filter_map(|&x| map(x)).collect(),
            is_depot,
            loads,
        })
    }

    /// Whether a form packs these vehicles. Nothing ties their columns to the arcs, so its rows would hardly bind.
    pub(super) fn is_packed_by(&self, form: &Form) -> bool {
        let Form::BinPacking { items, .. } = form else { return false };
        let is_own =
            |item: &(Affine, i64)| self.vehicles.iter().any(|x| x.base.index() == item.0.base.index());
        items.iter().find(|item| item.0.base.index() != 0).is_some_and(is_own)
    }
}

impl Draft<'_> {
    /// The position of the tour with these successors.
    pub(super) fn tour_of(&mut self, next: &[Affine]) -> Option<usize> {
        let arcs = next.iter().all(|&x| self.is_encoded(x)).then(|| self.arcs(next))??;
        self.model.tours.iter().position(|tour| tour.arcs == arcs)
    }

    /// Gives the fleet's tour its depots and loads, unless a stop may be left out.
    pub(super) fn add_routes(&mut self, routes: &Routes) {
        let Some(tour) = self.tour_of(&routes.next).map(|tour| &mut self.model.tours[tour]) else { return };
        if tour.is_partial {
            return;
        }
        tour.is_depot.clone_from(&routes.is_depot);
        for (amounts, capacity) in &routes.loads {
            let stop =
                |node: usize| Stop { demand: amounts[node].into(), floor: 0, ceiling: (*capacity).into() };
            let stops =
                routes.is_depot.iter().enumerate().map(|(node, &is_depot)| (!is_depot).then(|| stop(node)));
            tour.dimensions.extend(Dimension::new(stops.collect()));
        }
    }
}
