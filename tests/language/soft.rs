//! Soft constraints.

use arcwise::expr::{eq, ge};
use arcwise::{Builder, ErrorKind, MAX_VALUE, Status, model};

use crate::{Shift, assert_error};

#[test]
fn the_broken_wishes_are_listed_at_their_lines() {
    let wishes = [("Ann", 0, 5_u8), ("Bo", 1, 2), ("Cy", 2, 0)];
    let line = line!() + 7;
    let mut model = model! {
        var duty[3]: Shift;
        count(s == Shift::Off for s in duty) <= 1;
        for (name, p, weight) in wishes {
            #[soft(weight)]
            #[label = "{name} is off"]
            duty[p] == Shift::Off;
        }
    }
    .unwrap();
    for learning in [false, true] {
        let outcome = model.search().learning(learning).solve();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(2)));
        assert_eq!(outcome.violated.iter().map(|broken| broken.weight).collect::<Vec<_>>(), [2, 0]);
        let place = format!(
            "soft.rs:{line}: `duty[p] == Shift::Off` (Bo is off) with p = 1, weight = 2, at a cost of 2"
        );
        assert!(outcome.violated[0].to_string().ends_with(&place), "{}", outcome.violated[0]);
    }
    assert_eq!(model.count().solutions, 27 + 3 * 9);
}

#[test]
fn penalties_join_the_objective() {
    let best = |high: bool, weight: i64| {
        let model = model! {
            var x in 0..=9;
            if high { maximize x; } else { minimize x; }
            #[soft(weight)]
            x in 4..=6;
        };
        let outcome = model.unwrap().solve();
        (outcome.objective.unwrap(), outcome.bound.unwrap(), outcome.violated.len())
    };
    assert_eq!(
        [best(false, 3), best(false, 5), best(true, 2), best(true, 4)],
        [(3, 3, 1), (4, 4, 0), (7, 7, 1), (6, 6, 0)]
    );
}

#[test]
fn penalties_join_the_objective_of_one_call() {
    let mut model = model! { var x in 0..=9; minimize x; #[soft(5)] x <= 6; }.unwrap();
    let x = model.vars().x;
    assert_eq!(model.search().maximize(x).unwrap().solve().objective, Some(6));
    assert_eq!(model.solve().objective, Some(0));
}

#[test]
fn the_attribute_covers_each_constraint_of_a_block() {
    let mut model = model! {
        var q[3] in 0..3;
        var b: bool;
        sum(q) == 0 && b;
        #[soft]
        for i in 0..3 {
            q[i] > 0;
            #[soft(10 * i)]
            if b { q[i] == 2; } else { false; }
        }
        #[soft(100)]
        all_different(q);
        #[soft(1000)]
        q[0] > 5;
    }
    .unwrap();
    let outcome = model.solve();
    assert_eq!((outcome.objective, outcome.violated.len()), (Some(1133), 8));
}

model! {
    predicate low(var list[]) {
        for x in list { x < 1; }
    }

    predicate rather_low(var list[]) {
        for x in list { #[soft(2)] x < 1; }
    }
}

#[test]
fn a_predicate_is_soft_as_a_whole_or_in_its_parts() {
    let cost = |mut model: arcwise::Model<_>| model.solve().objective;
    assert_eq!(cost(model! { var q[3] in 1..3; #[soft(7)] low(q); rather_low(q); }.unwrap()), Some(13));
    assert_error(model! { var q[3] in 1..3; !rather_low(q); }, &["soft constraint", "as a condition"]);
}

#[test]
fn a_bad_weight_is_an_error() {
    let (minus, huge) = (-1, MAX_VALUE / 6);
    assert_error(model! { var b: bool; #[soft(minus)] b; }, &["negative", "-1"]);
    assert_error(model! { var b[2]: bool; for v in b { #[soft(huge)] v; } }, &["overflow"]);
    assert_error(model! { var x in 0..huge; #[soft(huge)] x > 0; minimize x; }, &["overflow", "minimize x"]);
    let mut largest = model! { var x in -huge / 2..huge / 2; #[soft(huge)] x > 0; minimize x; }.unwrap();
    assert_eq!(largest.solve().objective, Some(1));
}

#[test]
fn a_scope_takes_soft_constraints_back() -> Result<(), arcwise::Error> {
    let mut builder = Builder::new();
    let x = builder.int(0..=9)?;
    builder.post_soft(ge(x, 7), 3)?;
    assert_eq!(builder.post_soft(ge(x, 1), -1).unwrap_err().kind(), ErrorKind::Invalid);
    let mut model = builder.build(move |found| found.value(x));
    let inside = model.scope(|model| model.builder().post_soft(eq(x, 0), 5).map(|()| model.solve()))?;
    assert_eq!((inside.solution, inside.objective, inside.violated[0].weight), (Some(0), Some(3), 3));
    let outside = model.solve();
    assert_eq!((outside.objective, outside.violated), (Some(0), vec![]));
    Ok(())
}
