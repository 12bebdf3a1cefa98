//! What a solver said about an instance.

use crate::list::Goal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Satisfied,
    Infeasible,
    Feasible,
    Unknown,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Satisfied => "satisfied",
            Self::Infeasible => "infeasible",
            Self::Feasible => "feasible",
            Self::Unknown => "unknown",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Optimal, Self::Satisfied, Self::Infeasible, Self::Feasible, Self::Unknown];
        all.into_iter().find(|status| status.name() == name)
    }

    pub fn has_solution(self) -> bool {
        matches!(self, Self::Optimal | Self::Satisfied | Self::Feasible)
    }

    pub fn is_closed(self) -> bool {
        matches!(self, Self::Optimal | Self::Satisfied | Self::Infeasible)
    }
}

pub struct Answer {
    pub status: Status,
    pub objective: Option<i64>,
    /// The last solution, as a data file.
    pub solution: Option<String>,
}

impl Answer {
    /// Reads what MiniZinc prints under `--output-mode dzn --output-objective`.
    pub fn parse(output: &str, goal: Goal) -> Self {
        let mut answer = Self { status: Status::Unknown, objective: None, solution: None };
        let mut assignments = String::new();
        for line in output.lines() {
            match line {
                "----------" => {
                    answer.solution = Some(std::mem::take(&mut assignments));
                    answer.status = if goal == Goal::Satisfy { Status::Satisfied } else { Status::Feasible };
                }
                "==========" if goal != Goal::Satisfy => answer.status = Status::Optimal,
                "=====UNSATISFIABLE=====" => answer.status = Status::Infeasible,
                _ => match line.strip_prefix("_objective = ") {
                    Some(value) => answer.objective = value.trim_end_matches(';').parse().ok(),
                    None => assignments.extend([line, "\n"]),
                },
            }
        }
        answer
    }
}

/// The last value that a solver's output gives for a statistic.
pub fn statistic(output: &str, name: &str) -> Option<f64> {
    let prefix = format!("%%%mzn-stat: {name}=");
    output.lines().rev().find_map(|line| line.strip_prefix(&prefix)?.parse().ok())
}
