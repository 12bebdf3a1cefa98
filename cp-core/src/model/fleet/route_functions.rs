//! The length of routes, and their vehicles, as expressions.

use std::any::Any;
use std::borrow::Borrow;
use std::sync::Arc;

use super::RoutesVar;
use super::routes::{Legs, place_of};
use crate::domain::Integer;
use crate::model::expr::SquareTable;
use crate::model::{Error, Expr, Lowering, count, element, eq, exprs, ne, sum};
use crate::structures::Declaration;
use crate::structures::fleet::Part;
use crate::view::Affine;

/// The total length of the routes, where going from place `p` to `q` adds `distances[p][q]`.
/// A vehicle that stays at the depot adds nothing.
pub fn route_length(
    routes: impl Borrow<RoutesVar>,
    distances: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
) -> Expr {
    let routes = routes.borrow();
    routes.legs("`route_length`", distances).map_or_else(Expr::invalid, |legs| length(routes, legs))
}

/// The number of vehicles that leave the depot.
pub fn vehicles_used(routes: impl Borrow<RoutesVar>) -> Expr {
    let routes = routes.borrow();
    count(
        (0..routes.vehicles())
            .map(|vehicle| ne(routes.next[routes.start_of(vehicle)], routes.end_of(vehicle))),
    )
}

/// The vehicle that visits a place other than the depot, from 0.
pub fn vehicle_of(routes: impl Borrow<RoutesVar>, place: impl Integer) -> Expr {
    let (routes, place) = (routes.borrow(), place.widen());
    match usize::try_from(place).ok().and_then(|place| routes.vehicle.get(place.checked_sub(1)?)) {
        Some(vehicle) => vehicle.into(),
        None => {
            Expr::invalid(format!("`vehicle_of` needs a place in 1..{}, but got {place}", routes.places()))
        }
    }
}

fn length(routes: &RoutesVar, legs: Arc<Legs>) -> Expr {
    Expr::lookups(exprs(&*routes.next), Arc::new(Lengths { id: routes.id(), legs }))
}

/// The distances between the nodes of some routes.
#[derive(Debug)]
pub(in crate::model) struct Lengths {
    id: usize,
    legs: Arc<Legs>,
}

impl SquareTable for Lengths {
    fn cell(&self, row: usize, column: usize) -> i64 {
        self.legs.between(row, column)
    }
}

impl Lengths {
    pub(in crate::model) fn of(table: &dyn SquareTable) -> &Self {
        let table: &dyn Any = table;
        table.downcast_ref().expect("only `route_length` makes such a table")
    }

    /// What tells it from any other in its model.
    pub(in crate::model) fn key(&self) -> [i64; 2] {
        [self.id as i64, self.legs.number as i64]
    }

    /// Bounds on the total: each customer is left for another place, and a vehicle may stay at the depot.
    pub(in crate::model) fn range(&self, nodes: usize) -> [i128; 2] {
        let extremes = &self.legs.extremes;
        let least = extremes[1..].iter().map(|leg| i128::from(leg[0])).sum();
        [least, (0..nodes).map(|node| i128::from(extremes[place_of(node, extremes.len() - 1)][1])).sum()]
    }

    /// Declares the part that gives `total` its value.
    pub(in crate::model) fn define(
        &self,
        lowering: &mut Lowering<'_>,
        next: Vec<Affine>,
        total: Affine,
    ) -> Result<(), Error> {
        let legs = Arc::clone(&self.legs);
        let part = Part::Length { id: self.id, distances: legs.matrix.clone(), total };
        lowering.defer(Declaration::Fleet(part), move |lowering| {
            let mut terms = Vec::new();
            for (from, &successor) in next.iter().enumerate() {
                if lowering.should_stop() {
                    return Ok(());
                }
                terms.push(
                    lowering.view(element((0..next.len()).map(|to| legs.between(from, to)), successor))?,
                );
            }
            lowering.post(eq(sum(terms), total))
        })
    }
}
