//! Rules that another crate uses.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

pub use cp::{Error, model};

/// How a parcel travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, cp::Value)]
#[arcwise(crate = cp)]
pub enum Mode {
    /// Slowly.
    Road,
    /// Fast.
    Air,
}

model! {
    /// Each kind of variable.
    pub model Delivery(parcels: &[&str], limit: Option<u8>) {
        var mode{parcel in parcels}: Mode;
        var trip[i in 0..2][i]: optional task(2) in 0..=2;
        var days: set of 0..2;
        for (parcel, way) in mode {
            match way {
                Mode::Road => card(days) == 2,
                Mode::Air => trip[1][0].present,
            }
            #[soft(parcel.len())]
            way == Mode::Air;
        }
        match limit {
            Some(most) if most > 0 => card(days) <= most,
            _ => days == [],
        }
        pub let flown = sum(match way { Mode::Air => 1, Mode::Road => 0 } for way in mode);
    }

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
