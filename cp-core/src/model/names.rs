//! The names of variables, for traces and search trees.

use std::{borrow::Cow, ops::Range};

use smallvec::SmallVec;

/// The names of `count` variables from `var` on, along the last axis of an array.
struct Name {
    var: usize,
    count: usize,
    text: Cow<'static, str>,
    subscripts: SmallVec<[u32; 4]>,
}

impl Name {
    fn is_followed_by(&self, var: usize, text: &str, subscripts: &[usize]) -> bool {
        var == self.var + self.count
            && subscripts.len() == self.subscripts.len()
            && subscripts.last().copied() == Some(self.count)
            && self.text == text
    }
}

/// Consecutive variables that are cells along the last axis of a named array.
#[derive(Clone)]
pub(crate) struct ArrayRow {
    pub(crate) vars: Range<usize>,
    /// The subscripts of the first.
    pub(crate) subscripts: SmallVec<[u32; 4]>,
}

/// Ascending by variable.
#[derive(Default)]
pub(super) struct Names(Vec<Name>);

impl Names {
    pub(super) fn add(&mut self, var: usize, text: Cow<'static, str>, subscripts: &[usize]) {
        let names = &mut self.0;
        match names.last_mut() {
            Some(last) if last.is_followed_by(var, &text, subscripts) => last.count += 1,
            _ => {
                let subscripts = subscripts.iter().map(|&index| index as u32).collect();
                names.insert(
                    names.partition_point(|name| name.var <= var),
                    Name { var, count: 1, text, subscripts },
                );
            }
        }
    }

    /// A variable's name, or `_7` if it has none.
    pub(super) fn get(&self, var: usize) -> String {
        let names = &self.0;
        let earlier = &names[..names.partition_point(|name| name.var <= var)];
        let Some(name) = earlier.last().filter(|name| var < name.var + name.count) else {
            return format!("_{var}");
        };
        let mut subscripts = name.subscripts.clone();
        subscripts.last_mut().into_iter().for_each(|last| *last += (var - name.var) as u32);
        subscripts.iter().fold(name.text.to_string(), |text, index| format!("{text}[{index}]"))
    }

    pub(super) fn array_rows(&self) -> Vec<ArrayRow> {
        let row = |name: &Name| ArrayRow {
            vars: name.var..name.var + name.count,
            subscripts: name.subscripts.clone(),
        };
        self.0.iter().filter(|name| !name.subscripts.is_empty()).map(row).collect()
    }

    /// Forgets the names of the variables from `count` on.
    pub(super) fn truncate(&mut self, count: usize) {
        self.0.truncate(self.0.partition_point(|name| name.var < count));
    }
}
