//! The roster example for a web worker: the same reader, model and check, with messages to the page for output.

#[path = "../../../examples/roster/check.rs"]
mod check;
#[path = "../../../examples/roster/model.rs"]
mod model;
#[path = "../../../examples/roster/reader/mod.rs"]
mod reader;
#[path = "../../../examples/support"]
mod support {
    pub mod cli {
        pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
    }
    pub mod number;
    pub mod source;
    pub mod taken;
}

use std::time::Duration;

use arcwise::Status;
use arcwise::search::Report;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use model::Roster;
use reader::{Person, Ward};
use support::cli::Result;
use support::source::Source;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(json: &str);
}

fn post(message: &Value) {
    post_message(&message.to_string());
}

/// Searches for the best roster of a ward, given as CSV. It posts each better roster, its progress and its verdict as JSON.
#[wasm_bindgen]
pub fn solve(csv: &str, seconds: f64) {
    post(&match search(csv, seconds) {
        Ok(verdict) => json!({ "kind": "end", "text": verdict }),
        Err(error) => json!({ "kind": "error", "text": error.to_string() }),
    });
}

fn search(csv: &str, seconds: f64) -> Result<String> {
    let limit =
        Duration::try_from_secs_f64(seconds).map_err(|_| "the time limit must be a number of seconds")?;
    let ward = reader::ward(&Source::open(None, ("ward", csv))?)?;
    let mut model = Roster::model(&ward)?;
    let progress = |report: &Report| post(&json!({ "kind": "progress", "text": report.to_string() }));
    // All cores are asked for, as a native program would. A browser gives one.
    let mut rosters = model.search().threads(0).time_limit(limit).progress(progress).solutions();
    for roster in &mut rosters {
        let penalty = check::penalty(&ward, &roster)?;
        let days: Vec<_> = ward.days.iter().map(|day| &day.name).collect();
        let people: Vec<_> = ward.staff.iter().map(|person| row(&ward, &roster, person)).collect();
        post(&json!({ "kind": "roster", "penalty": penalty, "days": days, "people": people }));
    }
    let status = rosters.error().map_or(Ok(rosters.status()), |error| Err(error.clone()))?;
    drop(rosters);
    Ok(match status {
        Status::Optimal => "This roster is the best there is.".to_owned(),
        Status::Feasible => "The time is up. There may be a better roster.".to_owned(),
        Status::Unknown => "The time is up, and no roster was found.".to_owned(),
        Status::Infeasible => {
            format!("There is no roster.\n\n{}", model.search().time_limit(limit).explain_infeasibility())
        }
    })
}

/// A person's shifts, each with the wish that it breaks, if any.
fn row(ward: &Ward, roster: &Roster, person: &Person) -> Value {
    let cell = |day: usize| {
        let shift = roster.duty[&person.name][day];
        let broken =
            person.wishes.iter().find(|wish| wish.day == day && (shift == wish.shift) != wish.is_wanted);
        json!({ "shift": shift.to_string(), "broken": broken.map(ToString::to_string) })
    };
    json!({ "name": person.name, "cells": (0..ward.days.len()).map(cell).collect::<Vec<_>>() })
}
