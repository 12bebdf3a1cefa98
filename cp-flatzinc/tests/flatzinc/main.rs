//! Tests of the `fzn-arcwise` program, alone and under MiniZinc.

mod builtins;
mod control;
mod driver;
mod input;
mod search;
mod support;
mod variables;
