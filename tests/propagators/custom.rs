//! Propagators and callbacks written on the public API.

use arcwise::propagator::{
    Cost, Engine, Events, Progress, Propagation, Propagator, Rev, Setup, Watch, no_reason,
};
use arcwise::testing::Harness;
use arcwise::view::{Affine, View};
use arcwise::{Builder, ErrorKind, model};

/// Some item equals 1. It watches one candidate at a time, and looks for the last one in a second stage.
#[derive(Clone)]
struct SomeOne {
    list: Vec<Affine>,
    watches: Vec<Watch>,
    first: Rev<usize>,
}

impl SomeOne {
    fn new(list: &[impl View]) -> Self {
        Self {
            list: list.iter().map(|&x| Affine::of(x)).collect(),
            watches: Vec::new(),
            first: Rev::default(),
        }
    }
}

impl Propagator for SomeOne {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.watches = self.list.iter().map(|&x| setup.watch(x, Events::ANY)).collect();
        self.first = setup.reversible(0);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let is_candidate = |engine: &E, position: usize| engine.contains(self.list[position], 1);
        let Some(first) = (engine.get(self.first)..self.list.len()).find(|&at| is_candidate(engine, at))
        else {
            return Err(engine.fail(no_reason));
        };
        engine.set(self.first, first);
        if !engine.in_second_stage() {
            return Ok(Progress::Defer(Cost::Quadratic));
        }
        let Some(second) = (first + 1..self.list.len()).find(|&at| is_candidate(engine, at)) else {
            engine.fix(self.list[first], 1, no_reason)?;
            return Ok(Progress::Subsumed);
        };
        for (position, &watch) in self.watches.iter().enumerate() {
            if position == first || position == second { engine.resume(watch) } else { engine.pause(watch) }
        }
        Ok(Progress::Fixpoint)
    }
}

#[test]
fn stages_state_and_moving_watches() {
    Harness::new(5, |v| v.contains(&1))
        .values(0..=2)
        .check(|model, x| model.post_propagator(SomeOne::new(x)));
    let mut model = model! { var q[3] in 0..3; post SomeOne::new(&q); }.unwrap();
    assert_eq!([false, true].map(|learning| model.search().learning(learning).count().solutions), [19, 19]);
}

#[test]
fn callbacks_on_fix_and_on_bounds() {
    Harness::new(2, |v| v[0] != 2 * v[1] && v[1] != 2 * v[0]).check(|model, x| {
        model.on_change(x, Events::FIX, |pruner, x, fixed| {
            pruner.enforce(x[1 - fixed].differs_from(2 * pruner.min(x[fixed])))
        })
    });
    Harness::new(2, |v| v[0] + v[1] <= 1).check(|model, x| {
        model.on_change(x, Events::MIN, |pruner, x, raised| {
            pruner.enforce(x[1 - raised].at_most(1 - pruner.min(x[raised])))
        })
    });
}

#[test]
#[should_panic(expected = "seed")]
fn the_harness_catches_a_wrong_propagator() {
    Harness::new(3, |v| v.contains(&2)).check(|model, x| model.post_propagator(SomeOne::new(x)));
}

#[test]
fn a_variable_of_another_model_is_an_error() {
    let foreign = Builder::new().ints(3, 0..3).unwrap();
    let mut builder = Builder::new();
    builder.ints(3, 0..3).unwrap();
    assert_eq!(builder.post_propagator(SomeOne::new(&foreign)).unwrap_err().kind(), ErrorKind::Foreign);
}
