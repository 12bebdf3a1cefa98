//! Ends a run early, on a signal or at the time limit.

use std::{
    process,
    sync::{Arc, Mutex, PoisonError},
    thread,
    time::Duration,
};

use arcwise_core::search::CancelToken;

use crate::output;

#[derive(Clone, Default)]
pub struct Stopper {
    pub token: CancelToken,
    /// Until the search starts nothing looks at the token, and there is nothing to lose.
    is_searching: Arc<Mutex<bool>>,
}

impl Stopper {
    pub fn start(time_limit: Option<Duration>) -> Self {
        let stopper = Self::default();
        let on_signal = stopper.clone();
        if let Err(error) = ctrlc::set_handler(move || on_signal.stop()) {
            output::log(format_args!("fzn-arcwise: warning: a signal will lose the best solution: {error}"));
        }
        if let Some(limit) = time_limit {
            let on_time = stopper.clone();
            thread::spawn(move || {
                thread::sleep(limit);
                on_time.stop();
            });
        }
        stopper
    }

    /// From now on, the search prints the outcome.
    pub fn hand_over(&self) {
        *self.is_searching.lock().unwrap_or_else(PoisonError::into_inner) = true;
    }

    fn stop(&self) {
        let is_searching = self.is_searching.lock().unwrap_or_else(PoisonError::into_inner);
        if !*is_searching {
            output::print(output::UNKNOWN);
            process::exit(0);
        }
        self.token.cancel();
    }
}
