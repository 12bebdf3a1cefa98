//! The names of variables, for traces and search trees.

use std::{borrow::Cow, ops::Range};

use smallvec::SmallVec;

use crate::graph::ArrayRow;

/// The names of `count` variables from `var` on, along the last axis of an array.
struct Name {
    var: usize,
    count: usize,
    text: Cow<'static, str>,
    subscripts: SmallVec<[u32; 4]>,
}

impl Name {
    #[inline]
    fn is_followed_by(&self, var: usize, text: &str, subscripts: &[usize]) -> bool {
        let step = |axis: usize| if axis + 1 == subscripts.len() { self.count } else { 0 };
        var == self.var + self.count
            && subscripts.len() == self.subscripts.len()
            && !subscripts.is_empty()
            && (0..subscripts.len())
                .all(|axis| subscripts[axis] == self.subscripts[axis] as usize + step(axis))
            && (std::ptr::eq(&*self.text, text) || self.text == text)
    }
}

#[derive(Default)]
pub(super) struct Names {
    /// Ascending by variable.
    runs: Vec<Name>,
    /// Ascending runs of variables over one enum, with the names of its variants.
    enums: Vec<(Range<usize>, &'static [&'static str])>,
}

impl Names {
    #[inline]
    pub(super) fn add(&mut self, var: usize, text: Cow<'static, str>, subscripts: &[usize]) {
        match self.runs.last_mut() {
            Some(last) if last.is_followed_by(var, &text, subscripts) => last.count += 1,
            _ => self.insert(var, text, subscripts),
        }
    }

    fn insert(&mut self, var: usize, text: Cow<'static, str>, subscripts: &[usize]) {
        let subscripts = subscripts.iter().map(|&index| index as u32).collect();
        let position = self.runs.partition_point(|name| name.var <= var);
        self.runs.insert(position, Name { var, count: 1, text, subscripts });
    }

    /// A variable's name, or `_7` if it has none.
    pub(super) fn get(&self, var: usize) -> String {
        let names = &self.runs;
        let earlier = &names[..names.partition_point(|name| name.var <= var)];
        let Some(name) = earlier.last().filter(|name| var < name.var + name.count) else {
            return format!("_{var}");
        };
        let mut subscripts = name.subscripts.clone();
        subscripts.last_mut().into_iter().for_each(|last| *last += (var - name.var) as u32);
        subscripts.iter().fold(name.text.to_string(), |text, index| format!("{text}[{index}]"))
    }

    /// Names the values of the newest variable.
    pub(super) fn add_variants(&mut self, var: usize, variants: &'static [&'static str]) {
        match self.enums.last_mut() {
            Some((vars, known)) if vars.end == var && std::ptr::eq(*known, variants) => vars.end += 1,
            _ => self.enums.push((var..var + 1, variants)),
        }
    }

    /// The name of the variant at this position, if the variable is over an enum.
    pub(super) fn variant(&self, var: usize, position: i64) -> Option<&'static str> {
        let (_, variants) = self.enums.iter().find(|(vars, _)| vars.contains(&var))?;
        variants.get(usize::try_from(position).ok()?).copied()
    }

    pub(super) fn array_rows(&self) -> Vec<ArrayRow> {
        let row = |name: &Name| ArrayRow {
            vars: name.var..name.var + name.count,
            subscripts: name.subscripts.clone(),
        };
        self.runs.iter().filter(|name| !name.subscripts.is_empty()).map(row).collect()
    }

    /// Forgets the names of the variables from `count` on.
    pub(super) fn truncate(&mut self, count: usize) {
        self.runs.truncate(self.runs.partition_point(|name| name.var < count));
        self.enums.truncate(self.enums.partition_point(|(vars, _)| vars.start < count));
        self.enums.last_mut().into_iter().for_each(|(vars, _)| vars.end = vars.end.min(count));
    }
}
