//! Fleets of vehicles, and the tours that they drive.
