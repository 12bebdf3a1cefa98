//! The declaration of a fleet's tours, and the expressions for their stops and vehicles.

use std::sync::Arc;

use super::Fleet;
use super::encode::lower_tours;
use super::meaning::Tours;
use super::nodes::constant;
use super::validate::Checked;
use crate::domain::{Domain, Integer};
use crate::model::{Builder, Condition, Error, ErrorKind, Expr};
use crate::structures::Declaration;
use crate::structures::fleet::{Part, Variables, Window};
use crate::view::{Affine, BoolVar};

/// The tours of a [`Fleet`] in one model.
///
/// Two solutions differ only if they differ in who serves which stops and reloads in which order, and not by their
/// times alone. In a solution, each time is as early as the constraints and the objective let it be.
#[derive(Clone, Debug)]
pub struct ToursVar(pub(super) Arc<Declared>);

#[derive(Debug)]
pub(super) struct Declared {
    pub(super) checked: Arc<Checked>,
    pub(super) variables: Variables<Affine>,
    /// By stop, the value of its vehicle if it is left out.
    pub(super) nowhere: Vec<i64>,
}

/// The expressions for one stop of some [tours](ToursVar).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StopVar {
    /// The vehicle that serves it. For a stop that is left out this is a number below −1 that no other stop has, so
    /// `==` on it is false and `!=` true.
    pub vehicle: Expr,
    /// When its service starts. For a stop that is left out, this is any time in its windows.
    pub start: Expr,
    /// Whether a vehicle serves it.
    pub is_visited: Condition,
}

/// The expressions for one vehicle of some [tours](ToursVar).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VehicleVar {
    /// The distance that it drives; 0 if it is not used.
    pub length: Expr,
    /// The time from its departure to its end, with all waiting and rests; 0 if it is not used.
    pub duration: Expr,
    /// When it leaves its first place; the start of its shift if it is not used.
    pub departure: Expr,
    /// When its tour is over.
    pub end: Expr,
    /// Whether it serves any stop.
    pub is_used: Condition,
}

/// The Boolean that a view of 0 and 1 is.
pub(super) fn truth(x: Affine) -> BoolVar {
    if x.base.index() == 0 { BoolVar::TRUE } else { BoolVar::of(x.base) }
}

fn position(what: &str, number: i128, count: usize) -> Result<usize, String> {
    let found = usize::try_from(number).ok().filter(|&number| number < count);
    found.ok_or_else(|| format!("`{what}` needs a {what} in 0..{count}, but got {number}"))
}

impl ToursVar {
    /// The number of stops.
    pub fn stops(&self) -> usize {
        self.0.checked.stops
    }

    /// The number of vehicles.
    pub fn vehicles(&self) -> usize {
        self.0.checked.fleet.vehicles.len()
    }

    /// The expressions for a stop. If there is no such stop, each is an error to use.
    pub fn stop(&self, stop: impl Integer) -> StopVar {
        self.stop_at(stop.widen())
    }

    fn stop_at(&self, stop: i128) -> StopVar {
        let (stop, all) = (position("stop", stop, self.stops()), &self.0.variables);
        StopVar {
            vehicle: integer(&stop, &all.vehicle),
            start: integer(&stop, &all.start),
            is_visited: condition(&stop, &all.is_visited),
        }
    }

    /// The expressions for a vehicle. If there is no such vehicle, each is an error to use.
    pub fn vehicle(&self, vehicle: impl Integer) -> VehicleVar {
        self.vehicle_at(vehicle.widen())
    }

    fn vehicle_at(&self, vehicle: i128) -> VehicleVar {
        let (vehicle, all) = (position("vehicle", vehicle, self.vehicles()), &self.0.variables);
        VehicleVar {
            length: integer(&vehicle, &all.length),
            duration: integer(&vehicle, &all.duration),
            departure: integer(&vehicle, &all.departure),
            end: integer(&vehicle, &all.finish),
            is_used: condition(&vehicle, &all.is_used),
        }
    }

    /// Names its variables for traces and errors.
    #[doc(hidden)]
    pub fn name(&self, builder: &mut Builder, name: &str) {
        let all = &self.0.variables;
        let of_stops = [
            ("next", &all.next),
            ("vehicle", &all.vehicle),
            ("is_visited", &all.is_visited),
            ("start", &all.start),
        ];
        for (field, list) in of_stops {
            for (stop, &x) in
                list[..self.stops()].iter().enumerate().filter(|entry| entry.1.base.index() != 0)
            {
                builder.name(x, format!("{name}.stop({stop}).{field}"));
            }
        }
        let first = &all.next[all.vehicle.len()..];
        for (field, list) in [
            ("first", first),
            ("is_used", &all.is_used),
            ("length", &all.length),
            ("duration", &all.duration),
            ("departure", &all.departure),
            ("end", &all.finish),
        ] {
            list.iter()
                .enumerate()
                .for_each(|(vehicle, &x)| builder.name(x, format!("{name}.vehicle({vehicle}).{field}")));
        }
    }
}

fn integer(position: &Result<usize, String>, list: &[Affine]) -> Expr {
    position.as_ref().map_or_else(Expr::invalid, |&at| list[at].into())
}

fn condition(position: &Result<usize, String>, list: &[Affine]) -> Condition {
    position.as_ref().map_or_else(Condition::invalid, |&at| truth(list[at]).into())
}

impl Builder {
    /// Declares a tour for each vehicle of a fleet. See [`Fleet`] for an example.
    ///
    /// # Errors
    /// If the fleet's data has a fault, such as a ragged matrix, a place out of range, an empty window or loads of
    /// unequal length. The error names the item.
    #[track_caller]
    pub fn tours(&mut self, fleet: &Fleet) -> Result<ToursVar, Error> {
        self.note_caller();
        let checked = Arc::clone(fleet.checked().map_err(|message| self.error(ErrorKind::Invalid, message))?);
        let rests: usize = checked.fleet.vehicles.iter().map(|vehicle| vehicle.rests.len()).sum();
        self.make_room(6 * checked.fleet.node_count() + rests)?;
        let declared = Arc::new(self.declare_tours(checked)?);
        let part =
            Part::Tours { fleet: Arc::clone(&declared.checked.fleet), variables: declared.variables.clone() };
        let own = Arc::clone(&declared);
        self.statement(|lowering| {
            lowering.defer(Declaration::Fleet(part), move |lowering| lower_tours(lowering, &own))
        })?;
        self.record_declaration("tours", Tours::arguments(&declared), Arc::new(Tours(Arc::clone(&declared))));
        Ok(ToursVar(declared))
    }

    /// Only the successors are part of a solution.
    fn declare_tours(&mut self, checked: Arc<Checked>) -> Result<Declared, Error> {
        let (fleet, mut all, mut nowhere) = (&checked.fleet, Variables::default(), Vec::new());
        let (stops, vehicles) = (fleet.stops.len() as i64, fleet.vehicles.len() as i64);
        // The number of declared variables tells the stops of different fleets apart, and is the same in any release.
        let first = (self.solution_vars.len() + self.statements.helpers().len()) as i64;
        for node in 0..fleet.node_count() {
            let successors =
                match node.checked_sub(fleet.stops.len()).map(|vehicle| fleet.end_node(vehicle) as i64) {
                    Some(end) => Domain::from_ranges([0..=checked.stops as i64 - 1, end..=end]),
                    None => Domain::interval(0, stops + vehicles - 1),
                };
            all.next.push(Affine::of(self.declare_as(&successors, false)?));
        }
        let times = |windows: &[Window]| {
            let within = windows.iter().filter_map(|window| window.intersection(checked.horizon));
            Domain::from_ranges(within.map(|window| window.earliest..=window.latest))
        };
        let mut helper = |domain: Domain| self.declare_as(&domain, true).map(Affine::of);
        for (number, stop) in (0..).zip(&fleet.stops) {
            let absent = if stop.reload_of.is_some() { -1 } else { -2 - first - number };
            let present = stop.reload_of.map_or(0..=vehicles - 1, |owner| owner as i64..=owner as i64);
            nowhere.push(absent);
            all.vehicle.push(helper(Domain::from_ranges(
                stop.is_optional.then_some(absent..=absent).into_iter().chain([present]),
            ))?);
            all.is_visited.push(if stop.is_optional { helper(Domain::interval(0, 1))? } else { constant(1) });
            all.start.push(helper(times(&stop.windows))?);
        }
        for vehicle in &fleet.vehicles {
            let width = vehicle.shift.latest.min(checked.horizon.latest) - vehicle.shift.earliest;
            all.is_used.push(helper(Domain::interval(0, 1))?);
            all.length.push(helper(Domain::interval(
                0,
                vehicle.longest_distance.min((stops + 1) * fleet.distances.largest()),
            ))?);
            all.duration.push(helper(Domain::interval(0, vehicle.longest_shift.min(width)))?);
            all.departure.push(helper(times(&[vehicle.shift]))?);
            all.finish.push(helper(times(&[vehicle.shift]))?);
            all.rests.push(
                vehicle.rests.iter().map(|rest| helper(times(&[rest.window]))).collect::<Result<_, _>>()?,
            );
        }
        Ok(Declared { checked: Arc::clone(&checked), variables: all, nowhere })
    }
}
