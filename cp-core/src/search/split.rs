//! Independent parts of a search, as plain data.

#[cfg(feature = "serde")]
mod stored;

use std::collections::VecDeque;

use super::Search;
use crate::model::{Builder, Error, ErrorKind, Model};
use crate::view::{IntVar, View, div_floor};

/// The version of new subproblems. Version 1 has another digest, and ranges that propagation has narrowed.
const VERSION: u32 = 2;

/// A part of a model's search, to be stored or sent elsewhere and given to [`Search::subproblem`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subproblem {
    /// A digest of the model's variables and constraints. As text it survives tools that read numbers as floats.
    model: String,
    /// The position of a variable of the solution, and the least and greatest value that it may take.
    ranges: Vec<(usize, i64, i64)>,
    version: u32,
}

/// The digest as a subproblem of this version has it. From version 2 on it has a hyphen.
fn digest(builder: &Builder, version: u32) -> Option<String> {
    match version {
        1 => Some(builder.first_digest.to_string()),
        VERSION => {
            let digest = builder.digest();
            Some(format!("{:08x}-{:08x}", digest >> 32, digest as u32))
        }
        _ => None,
    }
}

impl<S> Model<S> {
    /// Divides the search into `parts` that have no solution in common and together have all.
    /// There are fewer if propagation leaves too little to divide, but always at least one.
    ///
    /// ```
    /// use arcwise::{Builder, expr::all_different};
    ///
    /// let mut builder = Builder::new();
    /// let seats = builder.ints(4, 0..4)?;
    /// builder.post(all_different(seats))?;
    /// let mut model = builder.build(|_| ());
    /// let mut total = 0;
    /// for part in model.split(5) {
    ///     total += model.search().subproblem(&part)?.count().solutions;
    /// }
    /// assert_eq!(total, 24);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    pub fn split(&self, parts: usize) -> Vec<Subproblem> {
        let (vars, mut session) = (&self.builder.solution_vars, self.session());
        let (mut open, mut done) = (VecDeque::from([Vec::new()]), Vec::new());
        while open.len() + done.len() < parts {
            let Some(ranges) = open.pop_front() else { break };
            let halves = session.scope(|session| {
                for &(position, min, max) in &ranges {
                    let var: IntVar = vars[position];
                    session.decide(var.at_least(min));
                    session.decide(var.at_most(max));
                }
                let position =
                    session.propagate().then(|| vars.iter().position(|&var| !session.is_fixed(var)))??;
                let middle = div_floor(session.min(vars[position]) + session.max(vars[position]), 2);
                // The halves cover what propagation has removed too, so that together the parts cover the declared domains.
                let latest = ranges.iter().rfind(|range| range.0 == position);
                let declared = self.builder.problem.store.bounds_of(vars[position].index());
                let [min, max] = latest.map_or(declared, |range| [range.1, range.2]);
                Some([(position, min, middle), (position, middle + 1, max)])
            });
            match halves {
                Some(halves) => open.extend(halves.map(|half| [&ranges[..], &[half]].concat())),
                None => done.push(ranges),
            }
        }
        let model = digest(&self.builder, VERSION).unwrap_or_default();
        let part = |ranges| Subproblem { model: model.clone(), ranges, version: VERSION };
        done.into_iter().chain(open).map(part).collect()
    }
}

impl<S> Search<'_, S> {
    /// Searches only one part from [`Model::split`].
    ///
    /// # Errors
    /// If the part is of another model, or from a later release.
    pub fn subproblem(mut self, part: &Subproblem) -> Result<Self, Error> {
        let (builder, foreign) = (&self.model.builder, || {
            Error::new(ErrorKind::Foreign, "this subproblem belongs to another model")
        });
        let Some(model) = digest(builder, part.version) else {
            let message =
                format!("this subproblem has version {}; this release reads 1 to {VERSION}", part.version);
            return Err(Error::new(ErrorKind::Invalid, message));
        };
        if part.model != model {
            return Err(foreign());
        }
        for &(position, min, max) in &part.ranges {
            let var = builder.solution_vars.get(position).ok_or_else(foreign)?;
            self.options.given.extend([var.at_least(min), var.at_most(max)]);
        }
        Ok(self)
    }
}
