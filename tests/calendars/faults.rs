//! Bad data gives an error or a diagnosis that names it.

use arcwise::expr::{
    Condition, cumulative_tasks, cumulative_while_open, same_order, sequence_by, sequence_while_open,
    successors, within,
};
use arcwise::scheduling::{Calendar, Steps};
use arcwise::{Builder, Status, TaskVar};

fn assert_fault(condition: impl Fn([TaskVar; 2]) -> Condition, message: &str) {
    let mut builder = Builder::new();
    let tasks = [(); 2].map(|()| builder.task(0..=100, [5]).unwrap());
    let error = builder.post(condition(tasks)).unwrap_err();
    assert!(error.message().contains(message), "{error}");
}

#[test]
fn a_faulty_calendar_is_an_error_wherever_it_is_used() {
    for (stretches, message) in [
        (vec![(20, 30), (0, 10), (25, 40)], "stretches 0 (20..30) and 2 (25..40) of the calendar overlap"),
        (vec![(0, 10), (0, 10)], "stretches 0 (0..10) and 1 (0..10) of the calendar overlap"),
        (vec![(0, 10), (22, 6)], "stretch 1 (22..6) of the calendar ends before it starts"),
    ] {
        let open = Calendar::new(&stretches);
        assert_eq!(Builder::new().task_on(0..=100, 5, &open).unwrap_err().message(), message);
        assert_eq!(Builder::new().optional_task_on(0..=100, 0, &open).unwrap_err().message(), message);
        assert_fault(|tasks| within(tasks[0], &open), message);
        assert_fault(|tasks| !sequence_while_open(tasks, [0, 0], [[1]], &open), message);
        assert_fault(|tasks| cumulative_while_open(tasks, [1, 1], 1, [&Calendar::default(), &open]), message);
    }
}

#[test]
fn stretches_may_touch_be_empty_or_have_no_end() {
    let open = Calendar::new([10..20, 15..15, 0..10, 40..i64::MAX, i64::MIN..-5]);
    assert_eq!(open.stretches().nth(1), Some(0..20));
    let mut builder = Builder::new();
    let (long, unbroken) =
        (builder.task_on(0..=1_i64 << 60, 1_i64 << 59, &open).unwrap(), builder.task(0..=99, [18]).unwrap());
    builder.post(within(unbroken, &open)).unwrap();
    builder.minimize(long.end + unbroken.end).unwrap();
    let best = builder.build(|_| ()).solve();
    assert_eq!((best.status, best.objective), (Status::Optimal, Some((1 << 59) + 20 + 18)));
}

#[test]
fn faulty_steps_families_and_lists_are_errors() {
    let steps = |changes: [(i64, i64); 2]| move |tasks| cumulative_tasks(tasks, [1, 1], Steps::new(changes));
    assert_fault(steps([(0, 3), (0, 4)]), "step 1 is at 0, after one at 0");
    assert_fault(steps([(0, 3), (9, -1)]), "step 1 has the level -1");
    assert_fault(
        |tasks| cumulative_tasks(tasks, [1], Steps::new([(0, 1)])),
        "lists of one length, but got 2 and 1",
    );
    let setups = [[0, 1], [1, 0]];
    assert_fault(|tasks| sequence_by(tasks, [0, 2], setups), "task 1 of `sequence_by` has the family 2");
    assert_fault(|tasks| sequence_by(tasks, [-1, 0], setups), "task 0 of `sequence_by` has the family -1");
    assert_fault(|tasks| sequence_by(tasks, [0], setups), "a family for each of 2 tasks, but got 1");
    assert_fault(|tasks| sequence_by(tasks, [0, 0], [[0, 1]]), "row 0 has length 2");
    assert_fault(|tasks| sequence_by(tasks, [0, 1], [[0, 1], [-3, 0]]), "has -3 at [1][0]");
    assert_fault(|tasks| cumulative_while_open(tasks, [1, 1], 1, [Calendar::default()]), "but got 2 and 1");
    assert_fault(|tasks| successors(tasks, [1]), "lists of one length");
    assert_fault(|tasks| same_order([&tasks[..], &tasks[1..]]), "lists of one length");
    assert!(
        Builder::new()
            .task_on(0..9, -2, &Calendar::default())
            .unwrap_err()
            .message()
            .contains("negative work -2")
    );
}

#[test]
fn more_work_than_a_calendar_has_is_named_in_the_diagnosis() {
    let (mut builder, open) = (Builder::new(), Calendar::new([480..960, 1920..2400]));
    let spare = builder.optional_task_on(0..=2000, 600, &open).unwrap();
    let mut model = builder.build(move |found| found.optional_task(spare));
    assert_eq!(Vec::from_iter(model.solutions()), [None]);
    model.builder().task_on(0..=2000, 600, &open).unwrap();
    assert_eq!(model.solve().status, Status::Infeasible);
    let diagnosis = model.explain_infeasibility().to_string();
    assert!(
        diagnosis.contains("600 of work, but its calendar is open for only 560 between 0 and 2000"),
        "{diagnosis}"
    );
}

#[test]
fn a_task_without_work_takes_an_open_moment() {
    let mut builder = Builder::new();
    let task = builder.task_on(0..=9, 0, &Calendar::new([2..4, 9..12])).unwrap();
    let mut found = Vec::from_iter(
        builder.build(move |found| found.task(task)).solutions().map(|task| (task.start, task.end)),
    );
    found.sort_unstable();
    assert_eq!(found, [(2, 2), (3, 3), (9, 9)]);
}
