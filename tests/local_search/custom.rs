//! A user's propagator, of which local search sees nothing until a proposal is confirmed.

use arcwise::expr::*;
use arcwise::propagator::{Engine, Events, Progress, Propagation, Propagator, Setup, no_reason};
use arcwise::search::Technique;
use arcwise::{Builder, IntVar, Model, Status};
use fastrand::Rng;

use crate::forced;

const VARIABLES: usize = 6;

fn is_allowed(values: &[i64]) -> bool {
    values.iter().zip(1..).map(|(value, place)| value * place * place).sum::<i64>() % 3 == 0
}

/// Looks at its variables only when all are fixed.
#[derive(Clone)]
struct Checksum(Vec<IntVar>);

impl Propagator for Checksum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.0, Events::FIX);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        match self.0.iter().map(|&x| engine.value(x)).collect::<Option<Vec<i64>>>() {
            Some(values) if !is_allowed(&values) => Err(engine.fail(no_reason)),
            _ => Ok(Progress::Fixpoint),
        }
    }
}

/// A tour, a machine or a permutation by the seed, so that each kind of method makes proposals.
fn model(seed: u64) -> Model<Vec<i64>> {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
    let vars = builder.ints(VARIABLES, 0..VARIABLES).unwrap();
    let rule = [circuit(&vars), disjunctive(&vars, [1; VARIABLES]), all_different(&vars)];
    builder.post(rule[seed as usize % 3].clone()).unwrap();
    builder.post_propagator(Checksum(vars.clone())).unwrap();
    let price = |&x: &IntVar| match seed % 3 {
        1 => x * rng.i64(1..9),
        _ => element([(); VARIABLES].map(|()| rng.i64(0..50)), x),
    };
    builder.minimize(sum(vars.iter().map(price).collect::<Vec<_>>())).unwrap();
    builder.build(move |solution| vars.iter().map(|&x| solution.value(x)).collect())
}

#[test]
fn every_solution_passes_it_and_the_optimum_is_that_of_plain_search() {
    let mut found_without_a_node = 0;
    for seed in 0..30 {
        let mut model = model(seed);
        let optimum = model.search().learning(false).solve().objective;
        assert!(forced(&mut model).seed(seed).solutions().all(|values| is_allowed(&values)), "seed {seed}");
        let outcome = forced(&mut model).seed(seed).solve();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, optimum), "seed {seed}");

        let first = model.search().force(Technique::LocalSearch).seed(seed).solution_limit(1).solve();
        assert!(is_allowed(&first.solution.unwrap()), "seed {seed}");
        found_without_a_node += usize::from(first.stats.nodes == 0);
    }
    assert!(found_without_a_node >= 10, "{found_without_a_node}");
}
