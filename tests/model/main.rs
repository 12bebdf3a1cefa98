//! The model layer: presolve, the check of solutions, and stored subproblems.

mod check;
mod generator;
mod presolve;
mod subproblems;
