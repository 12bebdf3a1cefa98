//! Objectives, assumptions and hints of one call.

use arcwise::expr::{Expr, eq, gt};
use arcwise::{ErrorKind, Status, model};

use crate::Golomb;

#[test]
fn a_search_leaves_its_model_as_it_was() {
    let mut model = model! { #![allow(unconstrained)] var x, y in 0..=3; minimize x + y; }.unwrap();
    let ((x, y), text) = ((model.vars().x, model.vars().y), model.to_string());
    for way in 0..8 {
        let search = model.search().threads(1 + way % 2);
        match way {
            0 | 1 => assert_eq!(search.then_minimize(x / y).unwrap().solve().objective, Some(1)),
            2 => assert_eq!(search.maximize(x % y).unwrap().solve().objective, Some(2)),
            3 => assert!(search.assume([gt(x / y, 1)]).unwrap().solutions().next().is_some()),
            4 => drop(search.then_maximize(x / y).unwrap()),
            5 => assert!(search.then_minimize(x / y).unwrap().hint(x + y, 1).is_err()),
            6 => assert!(search.pareto([x / y, -x]).unwrap().complete),
            _ => assert!(search.assume([eq(x * y, 5)]).unwrap().explain_infeasibility().is_minimal),
        }
        assert_eq!((model.count().solutions, model.solve().objective), (16, Some(0)), "way {way}");
        assert_eq!(model.to_string(), text);
    }
}

#[test]
fn a_call_can_have_an_objective_of_its_own() {
    let mut model = model! { var x, y in 0..=9; x + y == 10; }.unwrap();
    let (x, y) = (model.vars().x, model.vars().y);
    let outcome = model.search().maximize(x * y).unwrap().solve();
    assert_eq!((outcome.status, outcome.objective, outcome.bound), (Status::Optimal, Some(25), Some(25)));
    let outcome = model.search().minimize(x * y).unwrap().then_maximize(x).unwrap().solve();
    assert_eq!((outcome.objective, outcome.solution.unwrap().x), (Some(9), 9));
    assert_eq!((model.solve().status, model.solve().objective), (Status::Feasible, None));
}

#[test]
fn a_gap_limit_is_exact_and_claims_no_optimum() {
    // Plain search counts down from the top, and its bound stays the least value.
    let stop_at = |least: i64, gap: f64| {
        let mut model =
            model! { var x in least..=least + 40; minimize x; branch([x], input_order, max); }.unwrap();
        let outcome = model.search().gap_limit(gap).solve();
        assert_eq!(outcome.bound, Some(least));
        assert_eq!(outcome.status == Status::Optimal, outcome.objective == Some(least));
        outcome.objective.unwrap() - least
    };
    assert_eq!(
        [stop_at(100, 0.25), stop_at(100, 0.01), stop_at(-100, 0.25), stop_at(0, 0.5)],
        [25, 1, 20, 0]
    );
    assert_eq!(
        [0.0, -1.0, f64::NAN, f64::MIN_POSITIVE, f64::INFINITY].map(|gap| stop_at(100, gap)),
        [0, 0, 0, 0, 40]
    );
    // As floats, these two bounds are the same.
    assert_eq!([stop_at(1 << 60, 0.5_f64.powi(56)), stop_at((1 << 60) - 1, 0.5_f64.powi(56))], [16, 15]);
}

#[test]
fn a_gap_limit_goes_on_to_later_objectives() {
    let mut model = model! { #![allow(unconstrained)] var x, y in 100..=140; minimize x; branch([x, y], input_order, max); }.unwrap();
    let y = model.vars().y;
    let outcome = model.search().gap_limit(0.125).then_minimize(y).unwrap().solve();
    let found = outcome.solution.unwrap();
    assert_eq!((outcome.status, outcome.bound, found.x, found.y), (Status::Feasible, Some(100), 112, 112));
}

#[test]
fn the_penalty_of_soft_constraints_is_one_more_objective_of_a_front() {
    let mut model = model! {
        var x, y in 0..=2;
        x + y >= 2;
        #[soft(5)]
        x >= 2 && y >= 1;
        #[soft]
        y != 2;
    }
    .unwrap();
    let (x, y) = (model.vars().x, model.vars().y);
    let front = model.search().pareto([x, y]).unwrap();
    assert_eq!(
        (front.points, front.complete),
        ([[0, 2, 6], [1, 1, 5], [2, 0, 5], [2, 1, 0]].map(Vec::from).into(), true)
    );
    let weights =
        |broken: &Vec<arcwise::Violation>| broken.iter().map(|soft| soft.weight).collect::<Vec<_>>();
    assert_eq!(
        front.violated.iter().map(weights).collect::<Vec<_>>(),
        [vec![5, 1], vec![5], vec![5], vec![]]
    );
}

#[test]
fn a_stopped_front_is_incomplete() {
    let mut model = model! { var x, y in 0..=30; x + y >= 30; }.unwrap();
    let (x, y) = (model.vars().x, model.vars().y);
    assert_eq!(model.search().pareto([x, y]).unwrap().solutions.len(), 31);
    let front = model.search().solution_limit(4).pareto([x, y]).unwrap();
    assert_eq!((front.solutions.len(), front.complete), (4, false));
    let front = model.search().node_limit(20).pareto([x, y]).unwrap();
    assert_eq!((front.stats.nodes, front.complete), (20, false));
    assert_eq!(model.search().pareto(Vec::<Expr>::new()).unwrap_err().kind(), ErrorKind::Invalid);
    let mut ruler = Golomb::model(16).unwrap();
    let mark = ruler.vars().mark;
    let front = ruler.search().time_limit(std::time::Duration::from_millis(30)).pareto([mark[15], mark[7]]);
    assert!(!front.unwrap().complete);
}

#[test]
fn hints_of_both_kinds_give_the_first_solution() {
    let mut model = model! {
        var x[4] in 0..9;
        var b: bool;
        all_different(x);
        b => x[0] > 5;
        minimize sum(x[i] * x[i] for i in 0..4) + 3 * b;
    }
    .unwrap();
    let vars = model.vars();
    let search =
        model.search().hints(vars.x.iter().copied().zip([8, 3, 6, 5])).unwrap().hint(vars.b, true).unwrap();
    let first = search.solutions().next().unwrap();
    assert_eq!((first.x, first.b), (vec![8, 3, 6, 5], true));
    let mixed = [(Expr::from(vars.x[0]), 7), (vars.b.into(), 1), (vars.x[1].into(), 99)];
    let first = model.search().hints(mixed).unwrap().solutions().next().unwrap();
    assert_eq!((first.x[0], first.b), (7, true));
}
