//! The propagation and search engine of Arcwise. Depend on `arcwise` instead.
