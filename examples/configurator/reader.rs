//! Reads a catalogue from TOML. The table `options` lists the values of each option. Each `[[rule]]` has a
//! `why`, for people, and one of three forms:
//!
//! - `if` and `then`: where all tests of the one hold, so must all of the other;
//! - `never`: its tests do not all hold;
//! - `options` and `rows`: those options have the values of one of the rows.
//!
//! A test is `option = "value"` or `option = ["one", "another"]`.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::support::cli;
use crate::support::source::Source;

pub struct Catalogue {
    /// In the order of the file.
    pub options: Vec<Feature>,
    pub rules: Vec<Rule>,
}

/// An option of the product.
pub struct Feature {
    pub name: String,
    pub values: Vec<String>,
}

pub struct Rule {
    pub why: String,
    /// The file and line number, as `name:12`.
    pub place: String,
    pub logic: Logic,
}

/// Options and values are given by their positions.
pub enum Logic {
    Requires { given: Vec<Test>, then: Vec<Test> },
    Never(Vec<Test>),
    Table { options: Vec<usize>, rows: Vec<Vec<usize>> },
}

/// Holds if the option has one of the values.
pub struct Test {
    pub option: usize,
    pub values: Vec<usize>,
}

type Entries = BTreeMap<String, Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    options: Entries,
    #[serde(default)]
    rule: Vec<RuleEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RuleEntry {
    why: Spanned<String>,
    #[serde(rename = "if")]
    given: Option<Entries>,
    then: Option<Entries>,
    never: Option<Entries>,
    options: Option<Spanned<Vec<String>>>,
    rows: Option<Vec<Spanned<Value>>>,
}

/// Where in the text something is wrong, and what.
type Fault = (Range<usize>, String);

pub fn catalogue(source: &Source) -> cli::Result<Catalogue> {
    let line_ends: Vec<_> = source.text.match_indices('\n').map(|(at, _)| at).collect();
    let place = |span: Range<usize>| {
        format!("{}:{}", source.name, 1 + line_ends.partition_point(|&end| end < span.start))
    };
    Ok(parse(&source.text, &place).map_err(|(span, cause)| format!("{}: {cause}", place(span)))?)
}

fn parse(text: &str, place: &dyn Fn(Range<usize>) -> String) -> Result<Catalogue, Fault> {
    if let Some(at) = text.find(char::REPLACEMENT_CHARACTER) {
        return Err((at..at, "this line is not in UTF-8; save the file as that".to_owned()));
    }
    let file: File =
        toml::from_str(text).map_err(|error| (error.span().unwrap_or(0..0), error.message().to_owned()))?;
    let mut entries: Vec<_> = file.options.into_iter().collect();
    entries.sort_by_key(|(_, values)| values.span().start);

    let mut catalogue = Catalogue { options: Vec::new(), rules: Vec::new() };
    for (name, listed) in entries {
        if !listed.get_ref().is_array() {
            let cause = format!(
                "`{name}` was taken for an option, so expected a list of values; start a note with `#`"
            );
            return Err((listed.span(), cause));
        }
        let values = names(listed.get_ref()).map_err(|cause| (listed.span(), cause))?;
        if values.is_empty() || (1..values.len()).any(|at| values[..at].contains(&values[at])) {
            return Err((listed.span(), format!("{name} needs at least one value, and none twice")));
        }
        catalogue.options.push(Feature { name, values });
    }
    for entry in file.rule {
        let logic = catalogue.logic(&entry)?;
        catalogue.rules.push(Rule { place: place(entry.why.span()), why: entry.why.into_inner(), logic });
    }
    Ok(catalogue)
}

/// The names in a list, or the one name. A number or a Boolean is named as it is written.
fn names(value: &Value) -> Result<Vec<String>, String> {
    let name = |item: &Value| match item {
        Value::String(name) => Ok(name.clone()),
        Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Ok(item.to_string()),
        _ => Err(format!("expected a name or a number, found {item}")),
    };
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(name).collect()
}

/// The position of `wanted`, or else of the only name that differs from it in case alone.
fn position<'a>(names: impl Iterator<Item = &'a String> + Clone, wanted: &str) -> Option<usize> {
    let mut alike = names.clone().enumerate().filter(|(_, name)| name.eq_ignore_ascii_case(wanted));
    let exact = names.into_iter().position(|name| name == wanted);
    exact.or_else(|| alike.next().filter(|_| alike.next().is_none()).map(|(at, _)| at))
}

impl Catalogue {
    /// The option and the value in `option = value`, or no value in `option =`.
    pub fn choice(&self, line: &str) -> Result<(usize, Option<usize>), String> {
        let (option, value) =
            line.split_once('=').ok_or(format!("expected OPTION = VALUE, found {line:?}"))?;
        let [option, value] = [option, value].map(|word| word.trim().trim_matches('"'));
        let option = self.option(option)?;
        Ok((option, if value.is_empty() { None } else { Some(self.value(option, value)?) }))
    }

    fn option(&self, name: &str) -> Result<usize, String> {
        let names = self.options.iter().map(|option| &option.name);
        position(names, name).ok_or_else(|| format!("there is no option {name:?}"))
    }

    fn value(&self, option: usize, value: &str) -> Result<usize, String> {
        let Feature { name, values } = &self.options[option];
        position(values.iter(), value)
            .ok_or_else(|| format!("{name} has no value {value:?}, only {}", values.join(", ")))
    }

    fn logic(&self, entry: &RuleEntry) -> Result<Logic, Fault> {
        match (&entry.given, &entry.then, &entry.never, &entry.options, &entry.rows) {
            (Some(given), Some(then), None, None, None) => {
                Ok(Logic::Requires { given: self.tests(given)?, then: self.tests(then)? })
            }
            (None, None, Some(never), None, None) => Ok(Logic::Never(self.tests(never)?)),
            (None, None, None, Some(columns), Some(rows)) if !columns.get_ref().is_empty() => {
                let options: Result<Vec<_>, _> =
                    columns.get_ref().iter().map(|name| self.option(name)).collect();
                let options = options.map_err(|cause| (columns.span(), cause))?;
                let read = |row: &Spanned<Value>| {
                    self.row(&options, row.get_ref()).map_err(|cause| (row.span(), cause))
                };
                let rows = rows.iter().map(read).collect::<Result<_, _>>()?;
                Ok(Logic::Table { options, rows })
            }
            _ => Err((
                entry.why.span(),
                "a rule has `if` and `then`, or `never`, or `options` and `rows`".to_owned(),
            )),
        }
    }

    fn tests(&self, entries: &Entries) -> Result<Vec<Test>, Fault> {
        let test = |name: &str, listed: &Value| -> Result<Test, String> {
            let option = self.option(name)?;
            let values =
                names(listed)?.iter().map(|value| self.value(option, value)).collect::<Result<_, _>>()?;
            Ok(Test { option, values })
        };
        entries
            .iter()
            .map(|(name, listed)| test(name, listed.get_ref()).map_err(|cause| (listed.span(), cause)))
            .collect()
    }

    fn row(&self, options: &[usize], row: &Value) -> Result<Vec<usize>, String> {
        let names = names(row)?;
        if names.len() != options.len() {
            return Err(format!("expected {} values in this row, found {}", options.len(), names.len()));
        }
        options.iter().zip(&names).map(|(&option, value)| self.value(option, value)).collect()
    }
}
