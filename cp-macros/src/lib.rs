//! The model compiler of Arcwise. Depend on `arcwise` instead.
