//! Fleets of vehicles, and the tours that they drive.
//!
//! Describe a [`Fleet`] of [`Vehicle`]s and [`Stop`]s, declare its tours, and add any constraints and objective on the
//! expressions of [`StopVar`] and [`VehicleVar`]. A solution has a [`Tour`] for each vehicle.

pub use arcwise_core::model::{
    Entry, Fleet, LeftOut, Limit, NO_ROAD, Obstacle, Reload, Shipment, Stop, StopVar, Tour, ToursVar,
    Vehicle, VehicleVar, Visit,
};
