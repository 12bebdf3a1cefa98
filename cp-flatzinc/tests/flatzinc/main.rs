//! Tests of the `fzn-arcwise` program, alone and under MiniZinc.

mod builtins;
mod control;
mod driver;
mod input;
mod known_answers;
mod minizinc;
mod random;
mod search;
mod sets;
mod support;
mod unbounded;
mod variables;
