//! Fleets of vehicles: `routes` with its functions, and `tours`.
//!
//! Each declares parts of a [`structures::fleet`](crate::structures::fleet) for the heuristics, has a meaning by which
//! solutions are checked, and defers its exact encoding.

mod data;
mod decided;
mod earliest;
mod encode;
mod encode_times;
mod left_out;
mod matrices;
mod meaning;
mod nodes;
mod route_constraints;
mod route_functions;
mod routes;
mod solution;
mod tours;
mod travel;
mod validate;

pub use data::{Fleet, Shipment, Stop, Vehicle};
pub use left_out::{LeftOut, Limit, Obstacle};
pub(super) use meaning::tour_faults;
pub use route_constraints::{route_loads, route_times};
pub(super) use route_functions::Lengths;
pub use route_functions::{route_length, vehicle_of, vehicles_used};
pub use routes::{Route, RoutesVar};
pub use solution::{Reload, Tour, Visit};
pub use tours::{StopVar, ToursVar, VehicleVar};
pub use travel::{Entry, NO_ROAD};
