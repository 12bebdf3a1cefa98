//! A school whose lessons are those of a hidden timetable in which no teacher waits, so that the optimum is 0.

use arcwise::model;
use fastrand::Rng;

use crate::within;

const CLASSES: usize = 5;
const TEACHERS: usize = 8;
const DAYS: usize = 4;
const PERIODS: usize = 6;

/// The class and the teacher of each lesson. A class has five a day.
fn lessons() -> Vec<(usize, usize)> {
    let (mut rng, mut teachers, mut lessons) = (Rng::with_seed(1), Vec::from_iter(0..TEACHERS), Vec::new());
    for _ in 0..DAYS {
        rng.shuffle(&mut teachers);
        for period in 0..PERIODS - 1 {
            let present = &teachers[period * 3 / 4..][..CLASSES];
            lessons.extend((0..CLASSES).map(|class| (class, present[(class + 2 * period) % CLASSES])));
        }
    }
    rng.shuffle(&mut lessons);
    lessons
}

#[test]
fn teachers_hardly_wait() {
    let lessons = lessons();
    let n = lessons.len();
    let model = model! {
        var slot[n] in 0..DAYS * PERIODS;
        var room[n] in 0..CLASSES;
        all_different(slot[i] * CLASSES + room[i] for i in 0..n);
        for class in 0..CLASSES {
            let own = [slot[i] for i in 0..n if lessons[i].0 == class];
            all_different(own);
            for d in 0..DAYS { regular([any(x == d * PERIODS + p for x in own) for p in 0..PERIODS], "1+ 0*"); }
        }
        for teacher in 0..TEACHERS {
            let own = [slot[i] for i in 0..n if lessons[i].1 == teacher];
            all_different(own);
            for d in 0..DAYS {
                let busy = [any(x == d * PERIODS + p for x in own) for p in 0..PERIODS];
                for p in 1..PERIODS - 1 { #[soft(3)] busy[p] || !any(busy[0..p]) || !any(busy[p + 1..PERIODS]); }
            }
        }
        // No lesson is in the last period, which the search can tell only if the period follows the slot.
        for i in 0..n { #[soft(5)] slot[i] % PERIODS < PERIODS - 1; }
        for i in 0..n { #[soft] room[i] == lessons[i].0; }
    };
    let cost = within(&mut model.unwrap(), 200).objective.unwrap();
    assert!(cost <= 3, "{cost}");
}
