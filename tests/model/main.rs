//! The model layer: presolve, the check of solutions, and stored subproblems.

mod subproblems;
