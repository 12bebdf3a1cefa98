//! Checking values against the constraints as the user stated them.

mod clashes;

use super::stated::{self, Statements, Verdict};
use super::{Builder, Error, ErrorKind, Origin};
use crate::domain::Atom;
use crate::encode::Problem;
use crate::propagation::Owner;
use crate::view::Affine;

impl Statements {
    /// The statements that a solution of the problem's variables breaks. What it has in common with an `earlier` one,
    /// which broke none, is not checked again.
    pub(crate) fn broken_by(
        &self,
        problem: &Problem,
        solution: &[i64],
        earlier: Option<&[i64]>,
    ) -> Vec<Owner> {
        let solution = &solution[..problem.store.variable_count()];
        let changed: Option<Vec<bool>> =
            earlier.map(|earlier| solution.iter().zip(earlier).map(|(now, then)| now != then).collect());
        let mut values: Vec<_> = solution.iter().copied().map(Some).collect();
        stated::evaluate(self, problem, &mut values, changed.as_deref()).broken
    }
}

impl Builder {
    /// What an assignment makes of each statement. Values are by the variables' numbers.
    pub(crate) fn judge(&self, values: &mut [Option<i64>]) -> Verdict {
        stated::evaluate(&self.statements, &self.problem, values, None)
    }

    /// The origins of some ascending statements that the values break, with the items that clash in them.
    pub(crate) fn explain(&self, broken: &[Owner], values: &mut [Option<i64>]) -> Vec<Origin> {
        let mut origins = Vec::from_iter(broken.iter().map(|&owner| self.origin(owner)));
        self.statements.for_each_breach(broken, values, &mut |owner, breach| {
            if let Some(origin) = &mut origins[broken.partition_point(|&earlier| earlier < owner)] {
                origin.clashes.extend(clashes::clashes(self, breach));
            }
        });
        origins.into_iter().flatten().collect()
    }

    /// An error unless the variable may take the value.
    #[inline]
    pub(crate) fn check_domain(&self, var: usize, value: i64, kind: ErrorKind) -> Result<(), Error> {
        if self.problem.store.has_value(var, value) {
            Ok(())
        } else {
            Err(self.outside_domain(var, value, kind))
        }
    }

    #[cold]
    fn outside_domain(&self, var: usize, value: i64, kind: ErrorKind) -> Error {
        let (name, domain) = (self.variable_name(var), self.problem.store.domain_of(var));
        Error::new(kind, format!("`{name}` has the value {value}, which is not in {domain}"))
    }

    /// Confirms a solution that a search has found, which has a value for each variable.
    /// Only a user's own propagators are taken at their word. What it has in common with an `earlier` solution
    /// that was confirmed is not checked again.
    pub(crate) fn confirm(&self, solution: &[i64], earlier: Option<&[i64]>) -> Result<(), Error> {
        let solution = &solution[..self.problem.store.variable_count()];
        for (var, &value) in solution.iter().enumerate() {
            self.check_domain(var, value, ErrorKind::WrongSolution)?;
        }
        let broken = self.statements.broken_by(&self.problem, solution, earlier);
        let Some(origin) = broken.first().and_then(|&owner| self.origin(owner)) else {
            return Ok(());
        };
        let message = "the search reached values that break this constraint, and withheld them; \
                       this is a fault in the solver, and worth reporting";
        Err(Error::new(ErrorKind::WrongSolution, message).at(origin))
    }

    /// A digest of the variables and the constraints, which stays the same from one release to the next.
    pub(crate) fn digest(&self) -> u64 {
        self.digest_with(&[], &[]).0
    }

    /// That digest, and one as lasting of some costs and of atoms that are to hold.
    pub(crate) fn digest_with(&self, costs: &[Affine], atoms: &[Atom]) -> (u64, u64) {
        stated::digest(&self.statements, &self.problem, &self.solution_vars, (costs, atoms))
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Builder, ErrorKind, all_different, lt};

    #[test]
    fn a_wrong_solution_is_an_error_that_names_the_constraint() {
        let mut builder = Builder::new();
        let x = builder.ints(3, 0..5).unwrap();
        builder.post_labelled("apart", all_different(&x)).unwrap();
        builder.less_equal(x[0], x[1]).unwrap();
        builder.post_labelled("rising", lt(x[1], x[2])).unwrap();
        let fault = |values: [i64; 3]| {
            let solution = [&[0], &values[..]].concat();
            let [error, after_another] =
                [None, Some(&[0, 0, 1, 2][..])].map(|earlier| builder.confirm(&solution, earlier).err());
            assert_eq!(error.as_ref().map(ToString::to_string), after_another.map(|error| error.to_string()));
            let error = error?;
            assert_eq!(error.kind(), ErrorKind::WrongSolution);
            Some(
                error.origin().map_or(error.message(), |origin| origin.label().unwrap_or("typed")).to_owned(),
            )
        };
        assert_eq!(fault([0, 1, 2]), None);
        assert_eq!(fault([1, 1, 2]).unwrap(), "apart");
        assert_eq!(fault([1, 0, 2]).unwrap(), "typed");
        assert_eq!(fault([0, 2, 1]).unwrap(), "rising");
        assert_eq!(fault([0, 1, 5]).unwrap(), "`_3` has the value 5, which is not in 0..=4");
    }
}
