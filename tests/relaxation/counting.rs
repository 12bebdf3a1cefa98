//! Models that are infeasible by a count across many constraints.

use arcwise::expr::*;
use arcwise::{Builder, Model, Status};

use crate::NODES;

/// So many people work each day, and each works at most so many days. With integers, 0 is a day off.
fn roster([people, days, needed, most]: [usize; 4], shifts: i64) -> Model<()> {
    let mut builder = Builder::new();
    let plan: Vec<_> = (0..people).map(|_| builder.ints(days, 0..=shifts).unwrap()).collect();
    let works = |person: usize, day: usize| match shifts {
        1 => Expr::from(plan[person][day]),
        _ => ne(plan[person][day], 0).into(),
    };
    for day in 0..days {
        builder
            .post_labelled("cover", eq(sum((0..people).map(|person| works(person, day))), needed))
            .unwrap();
    }
    for person in 0..people {
        builder.post_labelled("workload", le(sum((0..days).map(|day| works(person, day))), most)).unwrap();
    }
    builder.build(|_| ())
}

#[test]
fn an_understaffed_roster_is_infeasible() {
    for sizes in [[8, 7, 6, 5], [30, 28, 19, 17]] {
        for shifts in [1, 3] {
            assert_eq!(roster(sizes, shifts).search().node_limit(NODES).solve().status, Status::Infeasible);
        }
    }
}

#[test]
fn a_roster_with_just_enough_staff_is_found() {
    assert_eq!(roster([30, 28, 15, 14], 1).search().node_limit(NODES).solve().status, Status::Feasible);
}

#[test]
fn the_diagnosis_of_a_roster_names_both_rules() {
    let diagnosis = roster([8, 7, 6, 5], 1).explain_infeasibility();
    let text = diagnosis.to_string();
    assert!(diagnosis.is_minimal && text.contains("cover") && text.contains("workload"), "{text}");
}
