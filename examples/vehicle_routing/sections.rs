//! The layout of a VRPLIB file: lines `KEY : value`, and sections of rows, each under a line `NAME_SECTION`.

use std::collections::BTreeMap;

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::numbers::words;
use crate::support::taken::TakenFor;
use crate::support::text::Line;

/// Keys that say nothing about the problem.
const LABELS: [&str; 5] = ["NAME", "COMMENT", "TYPE", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"];

/// A value from some words of a file, or why they are none.
pub type Parsed<T> = std::result::Result<T, String>;

/// Each key and section is taken out as it is read, so that what is left over was not understood.
pub struct Sections<'a> {
    /// By key, its line and its value; by name, its heading and its rows.
    keys: BTreeMap<String, (&'a Line, &'a str)>,
    sections: BTreeMap<String, (&'a Line, Vec<&'a Line>)>,
    first: &'a Line,
}

/// The name of the section that a line heads.
pub fn heading(line: &Line) -> Option<String> {
    let mut words = words(line).map(|word| word.trim_end_matches(':')).filter(|word| !word.is_empty());
    let name = words.next()?.to_uppercase().strip_suffix("_SECTION")?.to_owned();
    words.next().is_none().then_some(name)
}

impl<'a> Sections<'a> {
    /// Text before the first section is a note, unless it has the form of a key in capitals.
    pub fn new(lines: &'a [Line]) -> Result<Self> {
        let (mut file, mut current) =
            (Self { keys: BTreeMap::new(), sections: BTreeMap::new(), first: &lines[0] }, None);
        let filled = lines.iter().filter(|line| words(line).next().is_some());
        for line in
            filled.take_while(|line| !words(line).next().is_some_and(|word| word.eq_ignore_ascii_case("EOF")))
        {
            let is_blank = |c: char| c.is_whitespace() || c == ',' || c == ';';
            let pair = line
                .text
                .split_once(':')
                .map(|(key, value)| (key.trim_matches(is_blank), value.trim_matches(is_blank)));
            let is_key = |key: &str| {
                key.starts_with(char::is_alphabetic) && key.chars().all(|c| c.is_alphanumeric() || c == '_')
            };
            if let Some(name) = heading(line) {
                if file.sections.insert(name.clone(), (line, Vec::new())).is_some() {
                    return Err(line.error(format!("there is already a {name}_SECTION")));
                }
                current = Some(name);
            } else if let Some((key, value)) = pair.filter(|pair| is_key(pair.0)) {
                let key = key.to_uppercase();
                if !LABELS.contains(&key.as_str()) && file.keys.insert(key.clone(), (line, value)).is_some() {
                    return Err(line.error(format!("there is already a line for {key}")));
                }
            } else if let Some(section) = current.as_ref().and_then(|name| file.sections.get_mut(name)) {
                section.1.push(line);
            } else if words(line)
                .next()
                .is_some_and(|word| word.len() > 3 && word.chars().all(|c| c.is_uppercase() || c == '_'))
                && words(line).skip(1).map(|word| word.parse::<f64>().is_ok()).eq([true])
            {
                return Err(line.error("expected a colon between the key and its value"));
            }
        }
        Ok(file)
    }

    /// Whether the file has a key or a section of this name.
    pub fn has(&self, name: &str) -> bool {
        self.keys.contains_key(name) || self.sections.contains_key(name)
    }

    pub fn missing(&self, what: &str) -> Box<dyn std::error::Error> {
        self.first.error(format!("the file, which was taken for VRPLIB, has no {what}"))
    }

    pub fn key<T>(&mut self, key: &str, read: impl Fn(&str) -> Parsed<T>) -> Result<Option<T>> {
        let value = self.keys.remove(key).map(|(line, value)| read(value).map_err(|cause| line.error(cause)));
        value.transpose().taken_for(format_args!("the value of {key}"))
    }

    /// Passes on each word of a section, and returns its heading.
    pub fn list(&mut self, name: &str, mut take: impl FnMut(&str) -> Parsed<()>) -> Result<Option<&'a Line>> {
        let Some((heading, rows)) = self.sections.remove(name) else { return Ok(None) };
        for line in rows {
            let taken = words(line).try_for_each(&mut take).map_err(|cause| line.error(cause));
            taken.taken_for(format_args!("a row of the {name}_SECTION"))?;
        }
        Ok(Some(heading))
    }

    /// Reads a section with a row for each item: the item's number from 1, and then `fields` words, or any number of
    /// them. A key of the same name gives all items its value.
    pub fn rows<T>(
        &mut self,
        (name, fields): (&str, Option<usize>),
        items: &mut [T],
        read: impl Fn(&mut T, &[&str]) -> Parsed<()>,
    ) -> Result {
        if let Some((line, value)) =
            self.keys.remove(name).filter(|_| fields.is_none_or(|fields| fields == 1))
        {
            let taken =
                items.iter_mut().try_for_each(|item| read(item, &[value])).map_err(|cause| line.error(cause));
            taken.taken_for(format_args!("the value of {name}"))?;
        }
        let Some((heading, rows)) = self.sections.remove(name) else { return Ok(()) };
        let mut is_read = vec![false; items.len()];
        for line in rows {
            let words: Vec<&str> = words(line).collect();
            let mut take = || {
                let index = numbered(words[0], items.len())?;
                match fields {
                    Some(fields) if words.len() != fields + 1 => {
                        Err(format!("expected {} fields, found {}", fields + 1, words.len()))
                    }
                    _ if std::mem::replace(&mut is_read[index], true) => {
                        Err(format!("there is already a row {}", index + 1))
                    }
                    _ => read(&mut items[index], &words[1..]),
                }
            };
            take()
                .map_err(|cause| line.error(cause))
                .taken_for(format_args!("a row of the {name}_SECTION"))?;
        }
        match is_read.iter().position(|is_read| !is_read) {
            Some(index) => Err(heading.error(format!("the {name}_SECTION has no row {}", index + 1))),
            None => Ok(()),
        }
    }

    /// A section that has not been read may hold a rule, and so may a key in capitals whose value is a number.
    pub fn finish(mut self) -> Result {
        self.sections.remove("DISPLAY_DATA");
        if let Some((name, (heading, _))) = self.sections.first_key_value() {
            return Err(heading.error(format!("this example cannot heed a {name}_SECTION")));
        }
        let is_rule = |(key, (line, value)): &(&String, &(&Line, &str))| {
            line.text.starts_with(*key) && value.parse::<f64>().is_ok()
        };
        match self.keys.iter().find(is_rule) {
            Some((key, (line, _))) => {
                Err(line
                    .error(format!("this example cannot heed {key}; if the line is a note, put # before it")))
            }
            None => Ok(()),
        }
    }
}

/// The index of one of so many things that a file numbers from 1.
pub fn numbered(word: &str, count: usize) -> Parsed<usize> {
    let index = whole(word).ok().and_then(|number| number.checked_sub(1)).filter(|&index| index < count);
    index.ok_or_else(|| format!("expected a number from 1 to {count}, found {word:?}"))
}
