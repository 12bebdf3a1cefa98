//! Independent parts of a search, as plain data.

use std::collections::VecDeque;

use super::Search;
use crate::model::{Error, ErrorKind, Model};
use crate::view::{IntVar, View, div_floor};

/// A part of a model's search, to be stored or sent elsewhere and given to [`Search::subproblem`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Subproblem {
    /// A digest of the model's variables and constraints. As text it survives tools that read numbers as floats.
    model: String,
    /// The position of a variable of the solution, and the least and greatest value that it may take.
    ranges: Vec<(usize, i64, i64)>,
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
                let (min, max) = (session.min(vars[position]), session.max(vars[position]));
                let middle = div_floor(min + max, 2);
                Some([(position, min, middle), (position, middle + 1, max)])
            });
            match halves {
                Some(halves) => open.extend(halves.map(|half| [&ranges[..], &[half]].concat())),
                None => done.push(ranges),
            }
        }
        done.into_iter()
            .chain(open)
            .map(|ranges| Subproblem { model: self.builder.digest.to_string(), ranges })
            .collect()
    }
}

impl<S> Search<'_, S> {
    /// Searches only one part from [`Model::split`].
    ///
    /// # Errors
    /// If the part is of another model.
    pub fn subproblem(mut self, part: &Subproblem) -> Result<Self, Error> {
        let (builder, foreign) = (&self.model.builder, || {
            Error::new(ErrorKind::Foreign, "this subproblem belongs to another model")
        });
        if part.model != builder.digest.to_string() {
            return Err(foreign());
        }
        for &(position, min, max) in &part.ranges {
            let var = builder.solution_vars.get(position).ok_or_else(foreign)?;
            self.options.given.extend([var.at_least(min), var.at_most(max)]);
        }
        Ok(self)
    }
}
