//! Checking a solution of the user's own.

use std::sync::Arc;

use super::instance::{Goal, Instance};
use super::options::Options;
use super::outcome::Stats;
use super::portfolio;
use super::worker::{NODES_PER_TURN, Pause, Turn};
use crate::model::{Builder, Error, ErrorKind, Expr, Model, Origin, Solution};
use crate::propagation::Owner;
use crate::view::{Affine, IntVar, View, image};

impl<S: Solution> Model<S> {
    /// The constraints that a solution breaks, in the order in which they were stated; none if it is right.
    /// For an `all_different`, a resource and the like, each also has the [items that clash](Origin::clashes).
    ///
    /// ```
    /// let mut model = arcwise::model! { var x, y in 0..9; x < y; x + y == 9; }?;
    /// let mut solution = model.solve().solution.unwrap();
    /// (solution.x, solution.y) = (5, 4);
    /// let broken = model.check(&solution)?;
    /// assert_eq!(broken.iter().map(|origin| origin.text()).collect::<Vec<_>>(), ["x < y"]);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the solution has another shape than the model, or a value outside its variable's domain.
    pub fn check(&self, solution: &S) -> Result<Vec<Origin>, Error> {
        let pairs = self.pairs(solution);
        match pairs.mismatches.into_iter().next() {
            Some(mismatch) => Err(Error::new(ErrorKind::Invalid, mismatch)),
            None => broken_by(&self.builder, &pairs.values),
        }
    }
}

impl<S> Model<S> {
    /// The constraints that these values break, in the order in which they were stated; none if they are a solution.
    ///
    /// Helper variables need no values: a search looks for some. If there are none, the constraints on helpers
    /// are taken in order, and each that cannot hold with those before it is listed.
    ///
    /// # Errors
    /// If a variable of the solution has no value or two, a value is outside its domain, or something is neither
    /// a variable of this model nor a view of one.
    pub fn check_values(
        &self,
        values: impl IntoIterator<Item = (impl Into<Expr>, i64)>,
    ) -> Result<Vec<Origin>, Error> {
        let message = "a value is for a variable or a view of one, not for an expression over several";
        let pair = |(x, value): (Expr, i64)| {
            Ok((x.as_view().ok_or_else(|| Error::new(ErrorKind::Invalid, message))?, value))
        };
        let pairs = values
            .into_iter()
            .map(|(x, value)| pair((x.into(), value)))
            .collect::<Result<Vec<_>, Error>>()?;
        broken_by(&self.builder, &pairs)
    }
}

/// The values by the variables' numbers.
fn assign(builder: &Builder, pairs: &[(Affine, i64)]) -> Result<Vec<Option<i64>>, Error> {
    let store = &builder.problem.store;
    let invalid = |var: usize, fault: String| {
        Error::new(ErrorKind::Invalid, format!("`{}` {fault}", builder.variable_name(var)))
    };
    let mut values = vec![None; store.variable_count()];
    values[0] = Some(0);
    for &(x, value) in pairs {
        builder.check(x)?;
        let (var, own) = (x.base.index(), x.equals(value).value);
        if (x.factor, x.shift) != (1, 0) && !store.contains(x, value) {
            return Err(invalid(var, format!("has no value at which this view of it is {value}")));
        }
        builder.check_domain(var, own, ErrorKind::Invalid)?;
        if let Some(earlier) = values[var].replace(own).filter(|&earlier| earlier != own) {
            return Err(invalid(var, format!("is given two values, {} and {value}", image(x, earlier))));
        }
    }
    match builder.solution_vars.iter().find(|var| values[var.index()].is_none()) {
        Some(var) => Err(invalid(var.index(), "has no value".to_owned())),
        None => Ok(values),
    }
}

fn broken_by(builder: &Builder, pairs: &[(Affine, i64)]) -> Result<Vec<Origin>, Error> {
    let values = assign(builder, pairs)?;
    let mut derived = values.clone();
    let mut verdict = builder.judge(&mut derived);
    if !verdict.undecided.is_empty() {
        let mut options = Options::default();
        options.settings.is_free = true;
        options.given.extend(
            values.iter().enumerate().filter_map(|(var, &value)| Some(IntVar::internal(var).equals(value?))),
        );
        let stop = Arc::default();
        let mut instance = Instance::declared(builder, &options, None, Goal::Solve, &stop, false);
        // The encoding of a fleet is quadratic, and one that the values decide needs none.
        instance.declarations = builder.undecided_parts(&derived, &verdict.undecided, &mut instance.given);
        instance.source = None;
        instance.lower(&stop);
        // What holds already may still give a helper its value, as `view` does.
        let mut is_kept = vec![true; builder.constraint_count()];
        verdict.broken.iter().chain(&verdict.undecided).for_each(|owner| is_kept[owner.0 as usize] = false);
        admit(&instance, &verdict.undecided, &mut is_kept, &mut verdict.broken);
        verdict.broken.sort_unstable();
    }
    Ok(builder.explain(&verdict.broken, &mut derived))
}

/// Keeps each of the constraints that can hold with those kept before it, by halving the list where they cannot all.
fn admit(instance: &Instance, owners: &[Owner], is_kept: &mut [bool], refused: &mut Vec<Owner>) {
    owners.iter().for_each(|owner| is_kept[owner.0 as usize] = true);
    let mut subset = instance.restricted(&|owner| is_kept[owner.0 as usize], Vec::new());
    subset.presolve(&instance.stop);
    let (mut worker, mut stats, mut pause) =
        (portfolio::assemble(&Arc::new(subset)), Stats::default(), Pause::Yield);
    while pause == Pause::Yield {
        pause = worker.resume(&Turn::without_cost(stats.nodes + NODES_PER_TURN), &mut stats);
    }
    if pause != Pause::Solution {
        owners.iter().for_each(|owner| is_kept[owner.0 as usize] = false);
        match owners {
            [only] => refused.push(*only),
            _ => owners
                .chunks(owners.len().div_ceil(2))
                .for_each(|half| admit(instance, half, is_kept, refused)),
        }
    }
}
