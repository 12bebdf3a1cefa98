//! Rows solved under prices, for the rosters and timetables of Arcwise.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]
