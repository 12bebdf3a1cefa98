//! Interchangeable values and rows. Of the solutions that differ only by such a renaming, at least one is kept.

mod rows;
mod values;
