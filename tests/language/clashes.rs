//! `check` names the items that clash in a broken global constraint.

use arcwise::expr::{all_different, cumulative, disjunctive, sequence};
use arcwise::routing::{Fleet, Stop, Vehicle};
use arcwise::{Builder, Origin, Route, Task, model};

use crate::Shift;

/// What `check` says of the clashes in a model's solution, once that is edited.
macro_rules! clashes {
    ({ $($body:tt)* } $($field:ident = $value:expr),*) => {{
        let mut model = model! { $($body)* }.unwrap();
        let mut solution = model.solve().solution.unwrap();
        $(solution.$field = $value;)*
        let broken = model.check(&solution).unwrap();
        Vec::from_iter(broken.iter().flat_map(Origin::clashes).map(ToString::to_string))
    }};
}

fn at(start: i64, duration: i64) -> Task {
    Task { start, end: start + duration, duration }
}

#[test]
fn equal_items_are_named_as_the_user_wrote_them() {
    assert_eq!(
        clashes!({ var x[2][3] in 0..9; all_different(x); } x = vec![vec![4, 1, 4], vec![1, 4, 0]]),
        ["x[0][1] and x[1][0] are both 1", "x[0][0], x[0][2] and x[1][1] are all 4"]
    );
    assert_eq!(
        clashes!({ var q[3] in 0..9; all_different([q[0] + 2, 2 * q[1], 5 - q[2], abs(q[2] - 5), 4]) || q[0] == 8; } q = vec![2, 2, 1]),
        ["q[0] + 2, 2 * q[1], -q[2] + 5, item 3 and item 4 are all 4"]
    );
    let duties = [("Ann", Shift::Night), ("Bo", Shift::Off), ("Cy", Shift::Night), ("Di", Shift::Off)];
    assert_eq!(
        clashes!({ var duty{name in ["Ann", "Bo", "Cy", "Di"]}: Shift; all_different_except(duty, Shift::Off); } duty = duties.into()),
        [r#"duty["Ann"] and duty["Cy"] are both Night"#]
    );
}

#[test]
fn an_origin_displays_its_clashes_and_equals_one_without() {
    let mut model = model! { var x[2][14] in 0..14; for i in 0..2 { all_different(x[i]); } }.unwrap();
    let mut solution = model.solve().solution.unwrap();
    solution.x[1] = (0..14).map(|i| i / 2).collect();
    let pairs = model.check(&solution).unwrap();
    let text = pairs[0].to_string();
    assert!(
        text.contains("`all_different(x[i])` with i = 1: x[1][0] and x[1][1] are both 0; x[1][2] and"),
        "{text}"
    );
    assert!(text.ends_with("are both 4; and 2 more"), "{text}");
    assert_eq!(
        (pairs[0].clashes()[6].positions(), &*pairs[0].clashes()[6].items()[1]),
        (&[12, 13][..], "x[1][13]")
    );
    solution.x[1] = vec![3; 14];
    let same = model.check(&solution).unwrap();
    assert!(same[0].to_string().ends_with("x[1][11] and 2 more are all 3"));
    assert_eq!((same[0].clashes()[0].items().len(), &same), (14, &pairs));
}

#[test]
fn only_a_constraint_that_ought_to_hold_has_clashes() {
    let found = clashes!({
        var x[2], y[2], z[2] in 0..3;
        var b: bool;
        (b => all_different(x)) && (!b => all_different(y)) && !all_different(z);
    } x = vec![1, 1], y = vec![2, 2], z = vec![0, 0], b = true);
    assert_eq!(found, ["x[0] and x[1] are both 1"]);
    assert!(clashes!({ var x[2] in 0..3; !all_different(x); } x = vec![0, 1]).is_empty());
}

#[test]
fn tasks_that_overlap_or_overload_are_named() {
    let plan = || vec![at(0, 4), at(6, 4), at(3, 4)];
    assert_eq!(
        clashes!({ var job[3]: task(4) in 0..=30; disjunctive_tasks(job); } job = plan()),
        ["job[0] (0..4) and job[2] (3..7) overlap", "job[2] (3..7) and job[1] (6..10) overlap"]
    );
    assert_eq!(
        clashes!({ var job[3]: task(4) in 0..=30; cumulative_tasks(job, [1, 2, 2], 3); } job = plan()),
        ["at time 6 the demand of job[1] (6..10) and job[2] (3..7) is 4, over the capacity 3"]
    );
    assert_eq!(
        clashes!({ var job[3]: optional task(4) in 0..=30; disjunctive_tasks(job); } job = vec![Some(at(0, 4)), None, Some(at(1, 4))]),
        ["job[0] (0..4) and job[2] (1..5) overlap"]
    );
    assert_eq!(
        clashes!({ var s[3] in 0..9; var on[3]: bool; cumulative_optional(s, [2, 2, 2], [1, 1, 1], on, 1); } s = vec![1, 1, 2], on = vec![true, false, true]),
        ["at time 2 the demand of s[0] (1..3) and s[2] (2..4) is 2, over the capacity 1"]
    );
    assert_eq!(
        clashes!({ var job[3]: task(4) in 0..=30; sequence(job, [[0, 1, 3], [1, 0, 1], [1, 1, 0]]); } job = vec![at(0, 4), at(11, 4), at(6, 4)]),
        ["job[0] (0..4) and job[2] (6..10) leave no room for their setup"]
    );
    assert_eq!(
        clashes!({ var t[3]: task(1) in 0..9; stock([job.start for job in t], [5, -3, -2], 0, 5); } t = vec![at(4, 1), at(2, 1), at(6, 1)]),
        ["after t[1].start at time 2 the level is -3, outside 0..=5"]
    );
}

#[test]
fn rectangles_loads_counts_and_cycles_are_named() {
    assert_eq!(
        clashes!({ var x[3], y[3] in 0..9; no_overlap(x, y, [2, 2, 2], [3, 3, 3]); } x = vec![0, 1, 1], y = vec![0, 5, 2]),
        ["(x[0], y[0]) at 0..2 by 0..3 and (x[2], y[2]) at 1..3 by 2..5 overlap"]
    );
    assert_eq!(
        clashes!({ var bin[3] in 0..2; bin_packing(bin, [2, 3, 5], [5, 5]); } bin = vec![0, 1, 1]),
        [
            "bin 0 holds 2 with bin[0], but its load is 5",
            "bin 1 holds 8 with bin[1] and bin[2], but its load is 5"
        ]
    );
    assert_eq!(
        clashes!({ var x[2] in 0..3; global_cardinality(x, [0, 1], [1, 1]); } x = vec![1, 1]),
        ["the count of 0 is 0, not 1: no item", "the count of 1 is 2, not 1: x[0] and x[1]"]
    );
    assert_eq!(
        clashes!({ var next[4] in 0..4; circuit(next); } next = vec![2, 3, 0, 1]),
        ["one of several cycles is next[0] and next[2]", "one of several cycles is next[1] and next[3]"]
    );
    let routes = vec![Route { stops: vec![2] }, Route { stops: vec![3, 1] }];
    assert_eq!(
        clashes!({ var tours: routes(2, 4); route_loads(tours, [0, 6, 4, 6], 10); } tours = routes),
        ["vehicle 1 carries 12 for place 1 and place 3, over its capacity 10"]
    );
}

/// A broken constraint has a clash, and the items of each break it on their own.
#[test]
fn the_items_of_a_clash_break_the_constraint_alone() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..400 {
        let mut numbers = |low: i64, high: i64| [(); 6].map(|()| rng.i64(low..=high));
        let (starts, lengths, demands) = (numbers(0, 14), numbers(0, 3), numbers(0, 3));
        let setups = [(); 6].map(|()| numbers(0, 2));
        let check = |items: &[usize]| {
            let mut builder = Builder::new();
            let tasks = Vec::from_iter(items.iter().map(|&i| builder.task(0..=20, [lengths[i]]).unwrap()));
            let (times, of) =
                (tasks.iter().map(|task| task.start), |list: [i64; 6]| items.iter().map(move |&i| list[i]));
            let constraint = match round % 4 {
                0 => all_different(times.clone()),
                1 => disjunctive(times.clone(), of(lengths)),
                2 => cumulative(times.clone(), of(lengths), of(demands), 3),
                _ => sequence(&tasks, items.iter().map(|&i| of(setups[i]))),
            };
            builder.post(constraint).unwrap();
            builder.build(|_| ()).check_values(times.zip(of(starts))).unwrap()
        };
        for origin in check(&[0, 1, 2, 3, 4, 5]) {
            assert!(!origin.clashes().is_empty(), "round {round}");
            assert!(
                origin.clashes().iter().all(|clash| check(clash.positions()).len() == 1),
                "round {round}"
            );
        }
    }
}

#[test]
fn the_vehicle_and_the_stop_of_a_wrong_tour_are_named() {
    let plan = |capacity: i64| {
        let fleet = Fleet::new([[0, 3], [3, 0]])
            .vehicles([capacity, 20].map(|most| Vehicle::starting_at(0).capacity([most])))
            .stops([Stop::at(1).pickup([12])]);
        model! { var plan: tours(&fleet); #[soft] plan.stop(0).vehicle == 0; }.unwrap()
    };
    let heavy = plan(12).solve().solution.unwrap();
    let broken = plan(10).check(&heavy).unwrap();
    assert!(
        broken[0].to_string().ends_with("vehicle 0 carries 12 after stop 0, over its capacity 10"),
        "{broken:?}"
    );
    assert_eq!(broken[0].clashes()[0].positions(), [0]);
}
