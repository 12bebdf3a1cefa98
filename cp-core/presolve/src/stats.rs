//! What presolve did.

use std::fmt;

/// Declares the reductions, each with the words that report it.
macro_rules! reductions {
    ($($reduction:ident $name:literal)*) => {
        #[derive(Clone, Copy)]
        pub(super) enum Reduction { $($reduction),* }

        const NAMES: &[&str] = &[$($name),*];
    };
}

reductions! {
    Fixed "fixed variables"
    Substituted "substituted variables"
    Divisibility "variables with a common step"
    Tightened "tightened coefficients"
    Guarded "large coefficients made conditions"
    Simplified "simplified functions"
    Duplicate "duplicate constraints"
    Dominated "dominated constraints"
    Equivalent "equivalent literals"
    ImpliedEquation "implied equations"
    Eliminated "eliminated variables"
    ObjectiveTerm "expanded terms of the objective"
    Probed "findings of probing"
    AtMostOne "at-most-one cliques"
    ExactlyOne "exactly-one cliques"
    AllDifferent "all-different cliques"
    Disjunctive "machines from disjunctions"
    AtomLiteral "Booleans replaced by atoms"
    FullyReified "implications made literals"
    HalfReified "half reifications"
    Dominance "variables fixed by dominance"
    ValueSymmetry "sets of interchangeable values"
    RowSymmetry "sets of interchangeable rows"
}

/// What presolve made of a model. It prints as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PresolveStats {
    /// The variables that were not fixed, before and after. Helpers count too.
    pub variables: (u64, u64),
    /// The constraints in normal form, before and after.
    pub constraints: (u64, u64),
    counts: [u32; NAMES.len()],
}

impl PresolveStats {
    pub(super) fn count(&mut self, reduction: Reduction) {
        self.counts[reduction as usize] += 1;
    }

    /// A description of each kind of reduction, and how often it was made. The kinds may change between releases.
    pub fn reductions(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        NAMES.iter().copied().zip(self.counts.map(u64::from))
    }
}

impl fmt::Display for PresolveStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { variables, constraints, .. } = self;
        write!(
            f,
            "{} variables to {}, {} constraints to {}",
            variables.0, variables.1, constraints.0, constraints.1
        )?;
        self.reductions()
            .filter(|entry| entry.1 > 0)
            .try_for_each(|(name, count)| write!(f, "; {name}: {count}"))
    }
}
