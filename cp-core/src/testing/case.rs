//! One random case: variables, their domains, and the views that serve as arguments.

use std::{fmt, ops::RangeInclusive};

use fastrand::Rng;

use crate::domain::Domain;
use crate::model::Builder;
use crate::view::{Affine, BoolVar, IntVar, image};

/// The most assignments that brute force goes through in one case.
const MAX_ASSIGNMENTS: u64 = 600;

pub(super) struct Case {
    pub(super) seed: u64,
    pub(super) builder: Builder,
    pub(super) variables: Vec<IntVar>,
    pub(super) arguments: Vec<Affine>,
    context: String,
}

impl Case {
    pub(super) fn random(seed: u64, ranges: &[RangeInclusive<i64>]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (uses_views, repeats) = (seed % 3 == 1, seed % 5 == 4);
        let mut domains: Vec<Vec<i64>> = Vec::new();
        let mut shapes: Vec<(usize, i64, i64)> = Vec::new();
        for range in ranges {
            if repeats && !shapes.is_empty() && rng.bool() {
                let (var, factor, shift) = shapes[rng.usize(..shapes.len())];
                let shift = shift + if uses_views { rng.i64(-1..=1) } else { 0 };
                if domains[var].iter().all(|value| range.contains(&(factor * value + shift))) {
                    shapes.push((var, factor, shift));
                    continue;
                }
            }
            let anchor = rng.i64(range.clone());
            let (factor, shift) =
                if uses_views { ([1, 1, -1, -1, 2, -3][rng.usize(..6)], anchor) } else { (1, 0) };
            let (draws, mut values) =
                (if rng.u32(..8) == 0 { 0 } else { rng.u32(2..16) }, vec![(anchor - shift) / factor]);
            values.extend(
                (0..draws)
                    .map(|_| rng.i64(range.clone()) - shift)
                    .filter(|value| value % factor == 0)
                    .map(|value| value / factor),
            );
            values.sort_unstable();
            values.dedup();
            shapes.push((domains.len(), factor, shift));
            domains.push(values);
        }
        while domains.iter().fold(1_u64, |product, values| product.saturating_mul(values.len() as u64))
            > MAX_ASSIGNMENTS
        {
            let [a, b] = [(); 2].map(|()| rng.usize(..domains.len()));
            let larger = if domains[a].len() > domains[b].len() { a } else { b };
            if let len @ 2.. = domains[larger].len() {
                domains[larger].remove(rng.usize(..len));
            }
        }
        let mut builder = Builder::new();
        let mut declare = |values: Vec<i64>| {
            builder.int(Domain::from_iter(values)).expect("the harness's values are in range")
        };
        let variables: Vec<IntVar> = domains.into_iter().map(&mut declare).collect();
        let arguments = shapes
            .into_iter()
            .map(|(var, factor, shift)| Affine { base: variables[var], factor, shift })
            .collect();
        Self { seed, builder, variables, arguments, context: "Posted".to_owned() }
    }

    /// Adds a Boolean as the last argument.
    pub(super) fn add_boolean(&mut self, context: String) -> BoolVar {
        let b = self.builder.bool();
        self.arguments.push(Affine::of(b));
        self.variables.push(Affine::of(b).base);
        self.context = context;
        b
    }

    pub(super) fn repeats_a_variable(&self) -> bool {
        self.variables.len() < self.arguments.len()
    }

    /// The arguments' values for each way to give the variables values from `domains`.
    pub(super) fn assignments(&self, domains: &[Domain]) -> Vec<Vec<i64>> {
        let mut rows = vec![vec![0; self.arguments.len()]];
        for (&var, domain) in self.variables.iter().zip(domains) {
            let with_value = |row: &[i64], value: i64| {
                let cell = |(&x, &old): (&Affine, &i64)| if x.base == var { image(x, value) } else { old };
                self.arguments.iter().zip(row).map(cell).collect()
            };
            rows = rows.iter().flat_map(|row| domain.values().map(|value| with_value(row, value))).collect();
        }
        rows
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the case of seed {} ({}), with the arguments", self.seed, self.context)?;
        for x in &self.arguments {
            let (var, domain) = (x.base.index(), self.builder.problem.store.domain(x.base));
            write!(f, "\n  {} * v{var} + {}, v{var} in {domain}", x.factor, x.shift)?;
        }
        Ok(())
    }
}
