//! Construction and local search for vehicle routes, for Arcwise.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]
