//! Where each constraint came from.

use std::{fmt, panic::Location, sync::Arc};

use smallvec::SmallVec;

use crate::propagation::Owner;

/// A statement of `model!`.
#[doc(hidden)]
#[derive(Debug, PartialEq, Eq)]
pub struct Site {
    file: &'static str,
    line: u32,

    text: &'static str,
    loop_names: &'static [&'static str],
}

impl Site {
    pub const fn new(
        file: &'static str,
        line: u32,
        text: &'static str,
        loop_names: &'static [&'static str],
    ) -> Self {
        Self { file, line, text, loop_names }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Statement(&'static Site),
    Call(&'static Location<'static>),
}

/// Stands for a loop variable that is no integer.
const NO_VALUE: i64 = i64::MIN;

/// The statement that the macro is at.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub(super) site: Option<&'static Site>,
    pub(super) loop_values: SmallVec<[i64; 4]>,
    pub(super) label: Option<Arc<str>>,
}

impl Place {
    #[inline]
    pub(super) fn enter(&mut self, site: &'static Site, loop_values: &[Option<i64>]) {
        (self.site, self.label) = (Some(site), None);
        self.loop_values.clear();
        for value in loop_values {
            self.loop_values.push(value.unwrap_or(NO_VALUE));
        }
    }

    #[inline]
    fn source(&self, caller: &'static Location<'static>) -> Source {
        self.site.map_or(Source::Call(caller), Source::Statement)
    }

    pub(super) fn origin(&self, caller: &'static Location<'static>) -> Origin {
        Origin {
            source: self.source(caller),
            loop_values: self.loop_values.to_vec(),
            label: self.label.clone(),
            clashes: Vec::new(),
        }
    }
}

/// Where a constraint was stated: the place, the text, its label and the values of the loops around it.
#[derive(Clone, Debug, Eq)]
pub struct Origin {
    source: Source,
    loop_values: Vec<i64>,
    label: Option<Arc<str>>,
    pub(super) clashes: Vec<Clash>,
}

/// The origins of one constraint are equal, whatever clashes in it.
impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        (self.source, &self.loop_values, &self.label) == (other.source, &other.loop_values, &other.label)
    }
}

/// Some items that together break a global constraint. It displays as a sentence.
///
/// ```
/// let mut model = arcwise::model! { var seat[3] in 0..5; all_different(seat); }?;
/// let mut plan = model.solve().solution.unwrap();
/// plan.seat = vec![4, 1, 4];
/// let broken = model.check(&plan)?;
/// let clash = &broken[0].clashes()[0];
/// assert_eq!(clash.positions(), [0, 2]);
/// assert_eq!(clash.to_string(), "seat[0] and seat[2] are both 4");
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    pub(super) positions: Vec<usize>,
    pub(super) items: Vec<String>,
    pub(super) text: String,
}

impl Clash {
    /// Where the items stand in the constraint's list. For routes these are places, and for tours stops.
    pub fn positions(&self) -> &[usize] {
        &self.positions
    }

    /// What the model calls them, such as `step[2][0]` or `q[1] + 1`. One without a name is `item 3`.
    pub fn items(&self) -> &[String] {
        &self.items
    }
}

impl fmt::Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The most clashes that an origin displays.
const SHOWN_CLASHES: usize = 5;

impl Origin {
    fn parts(&self) -> (&'static str, u32, Option<&'static Site>) {
        match self.source {
            Source::Statement(site) => (site.file, site.line, Some(site)),
            Source::Call(call) => (call.file(), call.line(), None),
        }
    }

    /// The source file.
    pub fn file(&self) -> &'static str {
        self.parts().0
    }

    /// The line, from 1.
    pub fn line(&self) -> u32 {
        self.parts().1
    }

    /// The statement's text; empty if it was posted without the macro.
    pub fn text(&self) -> &'static str {
        self.parts().2.map_or("", |site| site.text)
    }

    /// The constraint's label.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The name and value of each integer loop variable around the statement, outermost first.
    pub fn loop_values(&self) -> impl Iterator<Item = (&'static str, i64)> + '_ {
        let names = self.parts().2.map_or(&[][..], |site| site.loop_names);
        names.iter().copied().zip(self.loop_values.iter().copied()).filter(|pair| pair.1 != NO_VALUE)
    }

    /// Where [`Model::check`](super::Model::check) has found an `all_different`, a resource or the like to be broken,
    /// the items that clash in it: at most 100 groups for each such constraint. Empty otherwise.
    pub fn clashes(&self) -> &[Clash] {
        &self.clashes
    }

    /// The loop values as `i = 1, j = 2`.
    pub(crate) fn bindings(&self) -> String {
        self.loop_values().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file(), self.line())?;
        if !self.text().is_empty() {
            write!(f, ": `{}`", self.text())?;
        }
        if let Some(label) = self.label() {
            write!(f, " ({label})")?;
        }
        if self.loop_values().next().is_some() {
            write!(f, " with {}", self.bindings())?;
        }
        for (position, clash) in self.clashes.iter().enumerate().take(SHOWN_CLASHES) {
            write!(f, "{} {clash}", if position == 0 { ':' } else { ';' })?;
        }
        match self.clashes.len().saturating_sub(SHOWN_CLASHES) {
            0 => Ok(()),
            more => write!(f, "; and {more} more"),
        }
    }
}

/// The origin of every constraint, packed.
#[derive(Default)]
pub(super) struct Origins {
    /// The source, and where its loop values end.
    entries: Vec<(Source, usize)>,
    loop_values: Vec<i64>,
    labels: Vec<(Owner, Arc<str>)>,
}

impl Origins {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn push(&mut self, place: &Place, caller: &'static Location<'static>) -> Owner {
        let owner = Owner(self.entries.len() as u32);
        // They are too few for a call of `memcpy` to pay.
        for &value in &place.loop_values {
            self.loop_values.push(value);
        }
        self.entries.push((place.source(caller), self.loop_values.len()));
        if let Some(label) = &place.label {
            self.labels.push((owner, label.clone()));
        }
        owner
    }

    fn values_before(&self, count: usize) -> usize {
        count.checked_sub(1).map_or(0, |last| self.entries[last].1)
    }

    pub(super) fn get(&self, owner: Owner) -> Option<Origin> {
        let &(source, end) = self.entries.get(owner.0 as usize)?;
        let label = self
            .labels
            .binary_search_by_key(&owner, |entry| entry.0)
            .ok()
            .map(|found| self.labels[found].1.clone());
        Some(Origin {
            source,
            loop_values: self.loop_values[self.values_before(owner.0 as usize)..end].to_vec(),
            label,
            clashes: Vec::new(),
        })
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.loop_values.truncate(self.values_before(count));
        self.entries.truncate(count);
        self.labels.truncate(self.labels.partition_point(|entry| (entry.0.0 as usize) < count));
    }
}
