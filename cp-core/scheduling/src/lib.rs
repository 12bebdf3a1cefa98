//! Construction, local search and bounds for schedules, for Arcwise.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]
