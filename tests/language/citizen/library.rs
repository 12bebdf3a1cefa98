//! Rules that another crate uses.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

pub use cp::{Error, model};

model! {
    /// Each item exceeds the one before by its step.
    pub predicate staircase(var items[], steps: &[u8]) {
        for i in 1..items.len() {
            items[i] == items[i - 1] + steps[i - 1];
        }
    }

    /// Start times.
    pub model Plan(steps: &[u8], horizon: usize) {
        #[serde(rename = "start")]
        var starts[steps.len() + 1] in 0..horizon;
        var late: bool;
        staircase(starts, steps);
        late == (starts[0] > 0);
        minimize max(starts);
    }
}
