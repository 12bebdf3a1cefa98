//! Large schedules are declared, and expanded only for an exact search.

use arcwise::Builder;
use arcwise::expr::{alternative, cumulative_tasks, disjunctive_tasks, sequence, sequence_by, stock};
use arcwise::scheduling::Calendar;

#[test]
fn posting_adds_no_constraint_for_a_task_or_a_pair() {
    let (mut builder, count) = (Builder::new(), 600);
    let open = Calendar::new((0..1000).map(|day| day * 1440 + 480..day * 1440 + 960));
    let (mut tasks, mut options) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let task = builder.task(0..=1_000_000, 5..=2000).unwrap();
        let ways = [
            builder.optional_task(0..=1_000_000, [9]).unwrap(),
            builder.optional_task_on(0..=1_000_000, 5, &open).unwrap(),
        ];
        builder.post(alternative(task, ways)).unwrap();
        tasks.push(task);
        options.push(ways[0]);
    }
    let setups = (0..count).map(|from| (0..count).map(move |to| (from * 7 + to * 3) % 50));
    builder.post(sequence(&options, setups) & disjunctive_tasks(&tasks)).unwrap();
    builder.post(sequence_by(&options, (0..count).map(|task| task % 2), [[0, 3], [4, 0]])).unwrap();
    builder.post(cumulative_tasks(&tasks, vec![2; count], 5)).unwrap();
    builder.post(stock(tasks.iter().map(|task| task.end), vec![1; count], 0, count)).unwrap();
    assert_eq!((builder.remaining().forms().len(), builder.declarations().len()), (0, 4 * count + 5));
}
