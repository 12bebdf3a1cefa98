//! Runs each example, and checks what it prints with code that shares nothing with its model.

mod job_shop;
mod planning;
mod project;
mod puzzles;
mod run;
mod sudoku;
