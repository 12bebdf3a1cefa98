//! The rules are one model, built once. The choices are assumptions of each question to it.

use std::time::Duration;

use arcwise::expr::eq;
use arcwise::search::Search;
use arcwise::{Model, Status};

use crate::reader::{Catalogue, Logic};
use crate::support::cli::Result;

arcwise::model! {
    /// The position of each option's value.
    model Product(catalogue: &Catalogue) {
        var pick[option in &catalogue.options] in 0..option.values.len();
        for rule in &catalogue.rules {
            #[label("{} ({})", rule.why, rule.place)]
            match &rule.logic {
                Logic::Requires { given, then } => {
                    all(pick[test.option] in &test.values for test in given)
                        => all(pick[test.option] in &test.values for test in then);
                }
                Logic::Never(tests) => !all(pick[test.option] in &test.values for test in tests),
                Logic::Table { options, rows } => table([pick[option] for &option in options], rows),
            }
        }
    }
}

const OUT_OF_TIME: &str = "no answer was found in time; raise --time-limit";

/// An option and its value, by their positions.
#[derive(Clone, Copy)]
pub struct Choice {
    pub option: usize,
    pub value: usize,
}

pub enum Answer {
    /// For each option, the values that it has in some product.
    Possible(Vec<Vec<usize>>),
    Refused(Refusal),
}

/// Choices and rules that cannot all hold. Unless time ran out, none can be left out.
pub struct Refusal {
    pub choices: Vec<Choice>,
    pub rules: Vec<String>,
}

pub struct Configurator {
    model: Model<Product>,
    time_limit: Duration,
}

impl Configurator {
    pub fn new(catalogue: &Catalogue, time_limit: Duration) -> Result<Self> {
        Ok(Self { model: Product::model(catalogue)?, time_limit })
    }

    pub fn ask(&mut self, choices: &[Choice]) -> Result<Answer> {
        let possible = self.under(choices)?.possible_values();
        if let Some(error) = possible.error {
            return Err(error.into());
        }
        if possible.status == Status::Infeasible {
            return Ok(Answer::Refused(self.refusal(choices)?));
        }
        if !possible.complete {
            return Err(OUT_OF_TIME.into());
        }
        let values = |&pick| possible.of(pick).values().map(|value| value as usize).collect();
        Ok(Answer::Possible(self.model.vars().pick.iter().map(values).collect()))
    }

    /// A value for each option, under choices that were not refused.
    pub fn complete(&mut self, choices: &[Choice]) -> Result<Vec<usize>> {
        let product = self.under(choices)?.solve().solution.ok_or(OUT_OF_TIME)?;
        Ok(product.pick.iter().map(|&value| value as usize).collect())
    }

    fn refusal(&mut self, choices: &[Choice]) -> Result<Refusal> {
        let diagnosis = self.under(choices)?.explain_infeasibility();
        if diagnosis.status != Status::Infeasible {
            return Err(OUT_OF_TIME.into());
        }
        Ok(Refusal {
            choices: diagnosis.assumptions.iter().map(|&at| choices[at]).collect(),
            rules: diagnosis.constraints.iter().filter_map(|rule| rule.label()).map(str::to_owned).collect(),
        })
    }

    fn under(&mut self, choices: &[Choice]) -> Result<Search<'_, Product>> {
        let pick = self.model.vars().pick;
        let assumptions = choices.iter().map(|choice| eq(pick[choice.option], choice.value));
        Ok(self.model.search().time_limit(self.time_limit).assume(assumptions)?)
    }
}
