//! Random models with tasks, alternatives, machines, resources and stocks.

use fastrand::Rng;

use super::term::{Boolean, Point, RandomModel, Term, binary, combined, list, map, matrix, points, term};

const DECLARATIONS: &str =
    "var whole: task(1..=2) in 0..=4; var part[length in [1, 2]]: optional task(length) in 0..=4;
    var last: task(1) in 1..=4;";

/// The start and the duration of `whole`, and the starts of the others, with -1 for one that is absent.
pub const POINT: &str = "|s| {
    let [first, second] = [0, 1].map(|i| s.part[i].map_or(-1, |task| task.start));
    [s.whole.start, s.whole.end - s.whole.start, first, second, s.last.start]
}";

/// An absent task starts at its first time and has no duration. Any other has one.
#[derive(Clone, Copy, PartialEq)]
struct Task {
    start: i64,
    duration: i64,
}

impl Task {
    fn end(self) -> i64 {
        self.start + self.duration
    }

    fn is_present(self) -> bool {
        self.duration > 0
    }
}

pub fn model(seed: u64) -> RandomModel {
    let mut points = points([&[0, 1, 2, 3], &[1, 2], &[-1, 0, 1, 2, 3], &[-1, 0, 1, 2], &[1, 2, 3]]);
    points.retain(|point| point[0] + point[1] <= 4);
    combined(&mut Rng::with_seed(seed), DECLARATIONS, points, constraint)
}

fn task(which: usize) -> Term<Task> {
    term(["whole", "part[0]", "part[1]", "last"][which], move |point: &Point| {
        match [(point[0], point[1]), (point[2], 1), (point[3], 2), (point[4], 1)][which] {
            (-1, _) => Task { start: 0, duration: 0 },
            (start, duration) => Task { start, duration },
        }
    })
}

/// The greatest total demand of the tasks that run at one time.
fn peak(tasks: &[Task], demands: &[i64]) -> i64 {
    let at = |time: i64| {
        let running = tasks.iter().zip(demands).filter(|(task, _)| (task.start..task.end()).contains(&time));
        running.map(|(_, demand)| demand).sum()
    };
    (0..4).map(at).max().unwrap()
}

fn keeps_setups(tasks: &[Task], setups: &[Vec<i64>]) -> bool {
    let mut order: Vec<usize> = (0..tasks.len()).filter(|&i| tasks[i].is_present()).collect();
    order.sort_by_key(|&i| tasks[i].start);
    order.windows(2).all(|pair| tasks[pair[0]].end() + setups[pair[0]][pair[1]] <= tasks[pair[1]].start)
}

fn constraint(rng: &mut Rng) -> Boolean {
    let mut order = [0, 1, 2, 3];
    rng.shuffle(&mut order);
    let (a, b, count) = (task(order[0]), task(order[1]), rng.usize(2..=4));
    let tasks = list(order[..count].iter().copied().map(task).collect());
    match rng.u32(0..9) {
        0 => binary(a, b, "precedes({a}, {b})", |a, b| {
            !a.is_present() || !b.is_present() || a.end() <= b.start
        }),
        1 => {
            let options = list(order[1..count].iter().copied().map(task).collect());
            binary(list(vec![a]), options, "alternative({a}[0], {b})", |task, options| {
                let present =
                    |tasks: Vec<Task>| Vec::from_iter(tasks.into_iter().filter(|task| task.is_present()));
                present(task) == present(options)
            })
        }
        2 => term("alternative(whole, part)", |point| {
            let [whole, first, second] = [0, 1, 2].map(|which| (task(which).value)(point));
            first.is_present() != second.is_present() && (whole == first || whole == second)
        }),
        3 => map(tasks, "disjunctive_tasks({a})", |tasks, _| peak(&tasks, &[1; 4]) <= 1),
        4 => {
            let (demands, capacity) = (Vec::from_iter((0..count).map(|_| rng.i64(0..3))), rng.i64(1..4));
            let form = format!("cumulative_tasks({{a}}, {demands:?}, {capacity})");
            map(tasks, &form, move |tasks, _| peak(&tasks, &demands) <= capacity)
        }
        5 | 6 => {
            let setups = matrix(rng, count, 3);
            map(tasks, &format!("sequence({{a}}, {setups:?})"), move |tasks, _| keeps_setups(&tasks, &setups))
        }
        7 => {
            let (made, used, initial, capacity) =
                (rng.i64(1..3), rng.i64(1..3), rng.i64(0..2), rng.i64(1..4));
            let form = format!(
                "stock([{{a}}.end, {{b}}.start], [{made} * {{a}}.present, -{used} * {{b}}.present], {initial}, {capacity})"
            );
            binary(a, b, &form, move |a, b| {
                let level = |time: i64| {
                    initial + made * i64::from(a.is_present() && a.end() <= time)
                        - used * i64::from(b.is_present() && b.start <= time)
                };
                (0..=4).all(|time| (0..=capacity).contains(&level(time)))
            })
        }
        _ => binary(a, b, "{a}.present && {a}.start + {b}.duration <= {b}.end", |a, b| {
            a.is_present() && a.start + b.duration <= b.end()
        }),
    }
}
