//! Constraint programming with models checked and specialized at compile time.
