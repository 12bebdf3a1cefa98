use arcwise::expr::eq;
use arcwise::view::Opposite;
use arcwise::{Domain, Status, model};

use crate::{Queens, Tseitin};

#[test]
fn a_configurator_needs_far_fewer_solutions_than_it_has_values() {
    let n = 300;
    let mut model = model! {
        var option[n] in 0..6;
        for i in 0..n {
            option[i] == i % 6 => option[(7 * i + 1) % n] != i % 5;
            option[i] >= 4 => option[(i + 1) % n] >= 1;
        }
        option[0] == 5 => option[1] == 2 || option[2] == 2;
        option[1] == 2 => option[2] == 2;
    }
    .unwrap();
    let option = model.vars().option;
    let possible = model.search().assume([eq(option[0], 5)]).unwrap().possible_values();
    assert!(possible.complete && possible.stats.solutions < 50, "{:?}", possible.stats);
    assert_eq!([1, 2, 150].map(|i| possible.of(option[i])), [1..=5, 2..=2, 0..=5].map(Domain::from));
    assert_eq!(possible.of(Opposite(option[1])), Domain::interval(-5, -1));
}

#[test]
fn a_wide_domain_is_not_tried_value_by_value_where_that_can_be_avoided() {
    let mut model = model! {
        #![allow(unconstrained)]
        var free, root in 0..=1_000_000_000;
        var b: bool;
        b => root == 7;
        !b => root == 999_999;
    }
    .unwrap();
    let (vars, possible) = (model.vars(), model.possible_values());
    assert_eq!(possible.of(vars.free).size(), 1_000_000_001);
    assert!(possible.of(vars.root).values().eq([7, 999_999]) && possible.of(vars.b).values().eq([0, 1]));
}

#[test]
fn a_limit_leaves_values_undecided() {
    let mut queens = Queens::model(6).unwrap();
    let (q, possible) = (queens.vars().q, queens.search().solution_limit(1).possible_values());
    assert_eq!((possible.status, possible.complete), (Status::Feasible, false));
    assert_eq!((possible.of(q[0]).size(), possible.undecided(q[0]).size()), (1, 5));
    assert_eq!(queens.possible_values().of(q[0]), Domain::interval(1, 4));
    let possible = Tseitin::model().unwrap().search().node_limit(0).possible_values();
    assert_eq!((possible.status, possible.complete), (Status::Unknown, false));
}
