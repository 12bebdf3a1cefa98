//! The language, through the real macro.

mod arrays;
mod calendars;
mod citizen;
mod clashes;
mod classics;
mod data;
mod enums;
mod expressions;
mod faults;
mod fleets;
mod globals;
mod handles;
mod identity;
mod known_answers;
mod matching;
mod pairs;
mod predicates;
mod project;
mod published;
mod random;
mod sets;
mod soft;
mod statements;
#[cfg(feature = "serde")]
mod stored;
mod tasks;
mod words;

use std::fmt::Debug;

use arcwise::{Error, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Shift {
    Off,
    Early,
    Late,
    Night,
}

/// Every solution in ascending order, on which both engines must agree.
#[track_caller]
fn solutions<S: Ord + Debug + Clone + Send + 'static>(model: Result<Model<S>, Error>) -> Vec<S> {
    let mut model = model.unwrap();
    let [plain, learned] = [false, true].map(|learning| {
        let mut found: Vec<S> = model.search().learning(learning).solutions().collect();
        found.sort();
        found
    });
    assert_eq!(plain, learned);
    plain
}

#[track_caller]
fn assert_error<S>(model: Result<Model<S>, Error>, parts: &[&str]) {
    let message = model.expect_err("an error").to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}

/// A part of every solution, in ascending order of the solutions.
#[track_caller]
fn each<S: Ord + Debug + Clone + Send + 'static, T>(
    model: Result<Model<S>, Error>,
    part: impl Fn(S) -> T,
) -> Vec<T> {
    solutions(model).into_iter().map(part).collect()
}
