//! What a run prints. The search and the time limit share it, so that either can end the run with the best so far.

use std::{
    mem,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use crate::{output, program::Output, statistics::Statistics};

#[derive(Clone, Default)]
pub struct Report(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    outputs: Vec<Output>,
    /// The values of the best solution, if that has yet to be printed.
    held: Option<Vec<i64>>,
    has_solution: bool,
    /// `None` unless they are to be printed.
    statistics: Option<Statistics>,
    is_finished: bool,
}

impl Report {
    pub fn new(statistics: Option<Statistics>) -> Self {
        Self(Arc::new(Mutex::new(State { statistics, ..State::default() })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_outputs(&self, outputs: Vec<Output>) {
        self.state().outputs = outputs;
    }

    pub fn update_statistics(&self, update: impl FnOnce(&mut Statistics)) {
        self.state().statistics.as_mut().map(update);
    }

    /// Prints a solution at once, or else at the end if it is the last.
    pub fn add_solution(&self, values: Vec<i64>, prints_at_once: bool) {
        let mut state = self.state();
        state.has_solution = true;
        if !prints_at_once {
            state.held = Some(values);
        } else if !state.is_finished {
            output::print(&output::solution(&state.outputs, &values));
        }
    }

    /// Prints the rest, unless that has been done, and tells whether it had to. The search `is_complete` if the
    /// model has no other solution, or no better one.
    pub fn finish(&self, is_complete: bool) -> bool {
        let mut state = self.state();
        if mem::replace(&mut state.is_finished, true) {
            return false;
        }
        state.print_held();
        output::print(match (state.has_solution, is_complete) {
            (true, true) => output::COMPLETE,
            (true, false) => "",
            (false, true) => output::UNSATISFIABLE,
            (false, false) => output::UNKNOWN,
        });
        if let Some(statistics) = &state.statistics {
            output::print(&statistics.to_string());
        }
        true
    }

    /// Ends a run that has failed: its best solution is printed, but no status.
    pub fn abandon(&self) {
        let mut state = self.state();
        if !mem::replace(&mut state.is_finished, true) {
            state.print_held();
        }
    }
}

impl State {
    fn print_held(&self) {
        if let Some(best) = &self.held {
            output::print(&output::solution(&self.outputs, best));
        }
    }
}
