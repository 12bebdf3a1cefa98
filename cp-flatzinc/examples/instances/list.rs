//! The list of instances, and the results known for them.

use std::{fs, path::Path};

use crate::answer::{Answer, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Satisfy,
    Minimize,
    Maximize,
}

impl Goal {
    pub fn is_better(self, objective: Option<i64>, other: Option<i64>) -> bool {
        match (self, objective, other) {
            (Self::Minimize, Some(objective), Some(other)) => objective < other,
            (Self::Maximize, Some(objective), Some(other)) => objective > other,
            _ => false,
        }
    }
}

pub struct Instance {
    /// The model's folder, or its file if it has none; numbered if the list holds it more than once.
    pub name: String,
    /// The model and, if it has one, the data file.
    pub files: Vec<String>,
    pub goal: Goal,
    pub known_status: Status,
    pub known_objective: Option<i64>,
}

impl Instance {
    /// How the answer conflicts with what is known, if it does.
    pub fn contradiction(&self, answer: &Answer) -> Option<&'static str> {
        let (found, known) = (answer.objective, self.known_objective);
        match (answer.status, self.known_status) {
            (Status::Infeasible, known) if known.has_solution() => Some("a solution is known"),
            (found, Status::Infeasible) if found.has_solution() => Some("it is known to be infeasible"),
            (Status::Optimal, _) if self.goal.is_better(known, found) => Some("a better solution is known"),
            (_, Status::Optimal) if self.goal.is_better(found, known) => Some("it beats the known optimum"),
            _ => None,
        }
    }
}

/// Reads tab-separated columns under a header, which names `model` and `goal`, and may name `data`, `best_status`
/// and `best_objective`. `-` is an empty cell, and `#` starts a comment line.
pub fn read(path: &Path) -> Result<Vec<Instance>, String> {
    let text =
        fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    parse(&text).map_err(|(line, cause)| format!("{}:{line}: {cause}", path.display()))
}

fn parse(text: &str) -> Result<Vec<Instance>, (usize, String)> {
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
    let mut rows = lines
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
        .map(|(number, line)| (number, line.split('\t').map(str::trim).collect::<Vec<_>>()));
    let (_, header) = rows.next().ok_or((1, "the list is empty".to_owned()))?;
    let mut instances: Vec<Instance> = Vec::new();
    for (number, row) in rows {
        let cell = |name| {
            header
                .iter()
                .zip(&row)
                .find(|cell| *cell.0 == name && !matches!(*cell.1, "" | "-"))
                .map(|cell| *cell.1)
        };
        let invalid = |name: &str| (number, format!("the column `{name}` is missing or invalid"));
        let model = cell("model").ok_or_else(|| invalid("model"))?;
        let stem = model.rsplit('/').nth(1).unwrap_or(model).trim_end_matches(".mzn");
        let is_taken = instances.iter().any(|instance| instance.name == stem);
        instances.push(Instance {
            name: if is_taken { format!("{stem}@{number}") } else { stem.to_owned() },
            files: [model].into_iter().chain(cell("data")).map(str::to_owned).collect(),
            goal: match cell("goal") {
                Some("satisfy") => Goal::Satisfy,
                Some("minimize") => Goal::Minimize,
                Some("maximize") => Goal::Maximize,
                _ => return Err(invalid("goal")),
            },
            known_status: cell("best_status")
                .map_or(Some(Status::Unknown), Status::named)
                .ok_or_else(|| invalid("best_status"))?,
            known_objective: cell("best_objective")
                .map(str::parse)
                .transpose()
                .map_err(|_| invalid("best_objective"))?,
        });
    }
    Ok(instances)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_judged_against_the_known_result() {
        let list =
            "# note\nmodel\tgoal\tbest_status\tbest_objective\r\n2012/a/b.mzn\tminimize\toptimal\t7\r\n";
        let instance = &parse(list).unwrap()[0];
        assert_eq!(instance.name, "a");
        let judge = |output: &str| instance.contradiction(&Answer::parse(output, instance.goal));
        assert_eq!(judge("_objective = 7;\n----------\n==========\n"), None);
        assert_eq!(judge("_objective = 9;\n----------\n"), None);
        assert_eq!(judge("_objective = 9;\n----------\n==========\n"), Some("a better solution is known"));
        assert_eq!(judge("_objective = 6;\n----------\n"), Some("it beats the known optimum"));
        assert_eq!(judge("=====UNSATISFIABLE=====\n"), Some("a solution is known"));
    }

    #[test]
    fn a_bad_row_is_named() {
        assert_eq!(parse("model\tgoal\n\na.mzn\tminimise\n").err().unwrap().0, 3);
    }
}
