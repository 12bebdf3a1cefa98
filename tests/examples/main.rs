//! Runs each example, and checks what it prints with code that shares nothing with its model.

mod configurator;
mod curtois_qu;
mod factory;
mod flexible_job_shop;
mod job_shop;
mod planning;
mod project;
mod puzzles;
mod roster;
mod run;
mod sudoku;
mod timetable;
mod vehicle_routing;
