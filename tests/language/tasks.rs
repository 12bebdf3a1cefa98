//! Tasks and routes.

use arcwise::{Route, Status, Task, model};

use crate::{assert_error, each};

/// For each job and step, the machines that can do it and how long each takes.
type Jobs = [Vec<Vec<(usize, u32)>>];

model! {
    predicate in_order(var steps[]: task) {
        for pair in steps.windows(2) { precedes(pair[0], pair[1]); }
    }

    model Shop(jobs: &Jobs, machines: usize, setup: u32) {
        var step[job in jobs][job.len()]: task in 0..=30;
        var on[job in jobs][options in job][&(_, length) in options]: optional task(length) in 0..=30;
        for (j, job) in jobs.iter().enumerate() {
            in_order(step[j]);
            for k in 0..job.len() { alternative(step[j][k], on[j][k]); }
        }
        for m in 0..machines {
            let here = [(j, k, a) for j in 0..jobs.len() for k in 0..jobs[j].len() for a in 0..jobs[j][k].len() if jobs[j][k][a].0 == m];
            sequence([on[j][k][a] for &(j, k, a) in &here], [[setup * (p.0 != q.0) for q in &here] for p in &here]);
        }
        minimize max(task.end for task in step.iter().flatten());
    }
}

#[test]
fn a_flexible_job_shop_with_setups() {
    let jobs = [vec![vec![(0, 3), (1, 5)], vec![(1, 2)]], vec![vec![(0, 2), (1, 2)], vec![(0, 4), (1, 6)]]];
    let mut model = Shop::model(&jobs, 2, 2).unwrap();
    let outcome = model.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(7)));
    let mut best = outcome.solution.unwrap();
    for (step, options) in best.step.iter().flatten().zip(best.on.iter().flatten()) {
        assert_eq!(options.iter().flatten().collect::<Vec<_>>(), [step]);
    }
    assert_eq!(model.check(&best), Ok(vec![]));
    assert_eq!(model.search().start_from(&best).unwrap().solutions().next().as_ref(), Some(&best));
    best.on[0][1][0] = None;
    assert_eq!(model.check(&best).unwrap()[0].text(), "alternative(step[j][k], on[j][k])");
}

#[test]
fn a_task_has_fields() {
    let model = model! {
        var bake: task(2..=3) in 0..=4;
        var glaze{_name in ["sugar"]}: optional task(1) in 0..=4;
        let last = glaze["sugar"];
        bake.duration == 3 && (last.present => last.start == bake.end);
        pub let end = bake.end;
        bake.start == 0;
    };
    let bake = Task { start: 0, end: 3, duration: 3 };
    let glazed = Some(Task { start: 3, end: 4, duration: 1 });
    assert_eq!(each(model, |s| (s.bake, s.glaze["sugar"], s.end)), [(bake, None, 3), (bake, glazed, 3)]);
    let minus = -1;
    assert_error(model! { var bake: task(minus) in 0..9; bake.end > 0; }, &["negative duration -1"]);
}

#[test]
fn tasks_share_resources_and_a_stock() {
    let mut model = model! {
        var make[3]: task(4) in 0..=20;
        var ship: task(2) in 0..=20;
        cumulative_tasks(make, [1, 1, 1], 2);
        disjunctive_tasks([make[0], ship]);
        stock([[task.end for task in make], ship.start], [2, 2, 2, -5], 0, 10);
        minimize ship.end;
    }
    .unwrap();
    assert_eq!(model.solve().objective, Some(10));
}

#[test]
fn vehicle_routing_with_time_windows() {
    let travel = [[0, 4, 5, 6], [4, 0, 2, 9], [5, 2, 0, 9], [6, 9, 9, 0]];
    let (windows, demands) = ([0..=40, 10..=20, 0..=6, 0..=30], [0, 3, 3, 4]);
    let mut model = model! {
        var tours: routes(2, travel.len());
        var arrive[window in windows] in window;
        route_loads(tours, demands, 6);
        route_times(tours, arrive, [0, 1, 1, 1], travel, 0);
        vehicle_of(tours, tours.places() - 1) == 1 && vehicles_used(tours) <= 2;
        minimize route_length(tours, travel);
    }
    .unwrap();
    let mut best = model.solve().solution.unwrap();
    assert_eq!(best.tours, [Route { stops: vec![2, 1] }, Route { stops: vec![3] }]);
    assert_eq!(model.check(&best), Ok(vec![]));
    best.tours[1].stops.push(1);
    assert!(model.check(&best).unwrap_err().to_string().contains("each place of 1..4 once"));
}

#[test]
fn without_tasks_their_words_are_the_users() {
    let (sequence, stock) = (|n: i64| n + 1, |n: i64| 2 * n);
    fn precedes(a: arcwise::IntVar, b: arcwise::IntVar) -> arcwise::expr::Condition {
        arcwise::expr::lt(a, b)
    }
    let model = model! { var x, y in 0..5; y == stock(sequence(0)); precedes(x, y); };
    assert_eq!(each(model, |s| s.x), [0, 1]);
}
