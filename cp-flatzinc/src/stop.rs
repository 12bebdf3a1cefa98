//! Ends a run early, on a signal or at the time limit.

use std::{process, thread, time::Duration};

use arcwise_core::search::CancelToken;

use crate::{output, report::Report};

/// How long a search has to end by itself. Reading and laying out a model do not look at the token, so after this
/// the run is ended for them. A time limit holds within 100 ms, and freeing a large model takes much of the rest.
const GRACE: Duration = Duration::from_millis(20);

/// A token that is cancelled when the run is to end.
pub fn watch(time_limit: Option<Duration>, report: &Report) -> CancelToken {
    let token = CancelToken::new();
    let stop = {
        let (token, report) = (token.clone(), report.clone());
        move || {
            token.cancel();
            thread::sleep(GRACE);
            if report.finish(false) {
                process::exit(0);
            }
        }
    };
    if let Err(error) = ctrlc::set_handler(stop.clone()) {
        output::log(format_args!("fzn-arcwise: warning: a signal will lose the best solution: {error}"));
    }
    if let Some(limit) = time_limit {
        thread::spawn(move || {
            thread::sleep(limit);
            stop();
        });
    }
    token
}
