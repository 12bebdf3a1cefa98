//! Checks a finished product, without the solver.

use crate::model::Choice;
use crate::reader::{Catalogue, Logic, Test};

/// The product must follow the rules and the choices, and have only values that were shown as possible.
pub fn product(
    catalogue: &Catalogue,
    choices: &[Choice],
    possible: &[Vec<usize>],
    product: &[usize],
) -> Result<(), String> {
    let hold = |tests: &[Test]| tests.iter().all(|test| test.values.contains(&product[test.option]));
    for rule in &catalogue.rules {
        let is_met = match &rule.logic {
            Logic::Requires { given, then } => !hold(given) || hold(then),
            Logic::Never(tests) => !hold(tests),
            Logic::Table { options, rows } => rows.contains(&options.iter().map(|&at| product[at]).collect()),
        };
        if !is_met {
            return Err(format!("{}: the product breaks this rule", rule.place));
        }
    }
    if choices.iter().any(|choice| product[choice.option] != choice.value) {
        return Err("the product ignores a choice".to_owned());
    }
    if product.iter().zip(possible).any(|(value, shown)| !shown.contains(value)) {
        return Err("the product has a value that was not shown as possible".to_owned());
    }
    Ok(())
}
