//! Tasks on calendars, and the constraints that go with them.

use arcwise::scheduling::{Calendar, Steps};
use arcwise::{Status, Task, model};

use crate::{assert_error, each, solutions};

struct Order {
    work: u32,
    family: usize,
}

#[test]
fn orders_pause_over_night_and_share_a_crew_and_a_machine() {
    let orders = vec![Order { work: 300, family: 0 }, Order { work: 200, family: 1 }];
    let (horizon, demand, family, setup) = (2400, vec![7, 8], vec![0, 1], vec![vec![0, 10], vec![30, 0]]);
    let open = Calendar::new([480..960, 1920..2400]);
    let crew = Steps::new([(0, 12), (600, 7), (840, 12)]);

    let mut model = model! {
        var op[o in &orders]: task(o.work, &open) in 0..=horizon;
        var fire: task(90) in 0..=horizon;
        within(fire, &open);
        cumulative_tasks(op, demand, &crew);
        sequence_by(op, family, setup);
    }
    .unwrap();
    let vars = model.vars().clone();
    let outcome =
        model.search().minimize(arcwise::expr::max([vars.op[0].end, vars.op[1].end])).unwrap().solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(2000)));
    let mut best = outcome.solution.unwrap();
    assert_eq!(best.op[1], Task { start: 840, end: 2000, duration: 1160 });
    assert_eq!((demand.len(), family[1], setup.len()), (2, orders[1].family, 2));

    best.op =
        vec![Task { start: 480, end: 780, duration: 300 }, Task { start: 785, end: 1945, duration: 1160 }];
    let broken = model.check(&best).unwrap();
    assert_eq!(
        Vec::from_iter(broken.iter().map(|origin| origin.clashes()[0].to_string())),
        [
            "the capacity is too low for op[1] (785..1945)",
            "op[0] (480..780) and op[1] (785..1945) leave no room for their setup"
        ]
    );
}

model! {
    predicate unbroken(var jobs[]: task, open: &Calendar) {
        for job in jobs { within(job, open); }
    }

    model Plant(orders: &[Order], shifts: &[Calendar], setups: &[Vec<u8>], crew: &Steps) {
        var on[m in 0..shifts.len()][order in orders]: optional task(order.work, shifts[m]) in 0..=30;
        var whole: task in 0..=30;
        for o in 0..orders.len() { count(row[o].present for row in on) == 1; }
        for m in 0..shifts.len() {
            sequence_while_open(on[m], orders.iter().map(|order| order.family), setups, shifts[m]);
            sequence_by(on[m], [order.family for order in orders], setups);
        }
        cumulative_tasks(on, [1 for _ in 0..shifts.len() * orders.len()], crew);
        span(whole, on);
        #[soft(100)]
        unbroken(on[0], &shifts[0]);
        pub let is_unbroken: bool = within(on[0][0], shifts[0]);
        pub let span = whole.duration;
        minimize whole.end;
    }
}

#[test]
fn calendars_stand_in_named_models_loops_and_predicates() {
    let orders = [Order { work: 3, family: 0 }, Order { work: 2, family: 1 }];
    let shifts = [Calendar::new([0..4, 10..20]), Calendar::new([(20, 30)])];
    let mut model = Plant::model(&orders, &shifts, &[vec![0, 2], vec![5, 0]], &Steps::new([(0, 1)])).unwrap();
    let outcome = model.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(13)));
    let best = outcome.solution.unwrap();
    assert_eq!(
        (best.on[0][1], best.span, best.is_unbroken),
        (Some(Task { start: 11, end: 13, duration: 2 }), 13, true)
    );
}

#[test]
fn the_constraints_are_conditions() {
    let open = Calendar::new([0..2, 3..5]);
    let outside = model! { var job: task(2) in 0..=5; !within(job, open); };
    assert_eq!(each(outside, |s| s.job.start), [1, 2]);
    let counted = model! { var job[2]: task(2) in 0..=5; count(within(each, open) for each in job) == 1; };
    assert_eq!(solutions(counted).len(), 8);
    let chosen = model! { var job: task(2) in 0..=5; if within(job, &open) { job.start > 0; } else { job.start == 1; } };
    assert_eq!(each(chosen, |s| s.job.start), [1, 3]);
}

#[test]
fn machines_keep_one_order_and_name_their_successors() {
    let mut flow = model! { var op[2][2]: task(1) in 0..=2; same_order(op); }.unwrap();
    assert_eq!(flow.count().solutions, 2);
    let mut plan = flow.solve().solution.unwrap();
    let [early, late] = [0, 1].map(|start| Task { start, end: start + 1, duration: 1 });
    plan.op = vec![vec![early, late], vec![late, early]];
    assert_eq!(
        flow.check(&plan).unwrap()[0].clashes()[0].to_string(),
        "op[1][1] (0..1) and op[1][0] (1..2) come in the other order on machine 0"
    );

    let cost = [[0, 9, 1, 0], [1, 0, 9, 0], [9, 1, 0, 5]];
    let mut changeovers = model! {
        var job[3]: task(1) in 0..=3;
        var next[3] in 0..=3;
        successors(job, next);
        job[0].start == 0;
        minimize sum(cost[i][next[i]] for i in 0..3);
    }
    .unwrap();
    assert_eq!(changeovers.solve().solution.unwrap().next, [2, 3, 1]);
}

#[test]
fn a_task_frees_a_resource_while_it_pauses() {
    let shifts = vec![Calendar::new([0..8, 24..32]), Calendar::new([(8, 24)])];
    let (crane, one) = (Steps::new([(0, 1)]), 1_u8);
    let shared = model! {
        var job[open in &shifts]: task(16, open) in 0..=32;
        var cranes in 1..=1;
        cumulative_while_open(job, [1, 1], one, shifts);
        cumulative_while_open(job, [1, 1], crane, [&shifts[0], &shifts[1]]);
        cumulative_while_open(job, [cranes, 1], cranes, shifts[0]);
    };
    assert_eq!(each(shared, |s| s.job[1].start), [8]);
    let kept =
        model! { var job[open in &shifts]: task(16, open) in 0..=32; cumulative_tasks(job, [1, 1], one); };
    assert_eq!(solutions(kept).len(), 0);
}

#[test]
fn bad_data_is_an_error_with_its_place() {
    let (open, overlapping) = (Calendar::new([(0, 9)]), Calendar::new([0..5, 3..9]));
    assert_error(
        model! { var job: task(2, &overlapping) in 0..=9; job.start > 0; },
        &["task(2, &overlapping)"],
    );
    let work = 1_usize;
    assert_error(model! { var job: task(work - 2, &open) in 0..=9; job.start > 0; }, &["-1"]);
    assert_error(
        model! { var job[2]: task(2) in 0..=9; sequence_by(job, [0, 2], [[0, 1], [1, 0]]); },
        &["sequence_by(job, [0, 2]", "family"],
    );
    assert_error(model! { var job[2]: task(2) in 0..=9; same_order(job); }, &["2 dimensions"]);
}
