//! Checks a timetable against the rules, without the solver.

use std::collections::{HashMap, HashSet};

use crate::model::{CROWDED_DAY, OTHER_ROOM, Timetable, WAIT};
use crate::reader::{DAYS, PERIODS, School};

/// The cost of a timetable, or a rule that it breaks.
pub fn penalty(school: &School, timetable: &Timetable) -> Result<i64, &'static str> {
    let (mut taken, mut days, mut penalty) = (HashSet::new(), HashMap::<_, Vec<usize>>::new(), 0);
    for ((lesson, &slot), &room) in school.lessons.iter().zip(&timetable.slot).zip(&timetable.room) {
        let (slot, room) = (slot as usize, room as usize);
        for user in [("class", lesson.class), ("teacher", lesson.teacher), ("room", room)] {
            if !taken.insert((user, slot)) {
                return Err("two lessons clash");
            }
        }
        for user in [("class", lesson.class), ("teacher", lesson.teacher), ("course", lesson.course)] {
            days.entry((user, slot / PERIODS)).or_default().push(slot % PERIODS);
        }
        penalty += OTHER_ROOM * i64::from(room != lesson.rooms[0]);
    }
    for (((kind, number), _), mut periods) in days {
        periods.sort_unstable();
        let (first, end) = (periods[0], periods[periods.len() - 1] + 1);
        let share =
            school.lessons.iter().filter(|lesson| lesson.course == number).count().div_ceil(DAYS.len());
        penalty += match kind {
            "class" if end > periods.len() => return Err("a class has a gap"),
            "teacher" => WAIT * (end - first - periods.len()) as i64,
            "course" if periods.len() > share => CROWDED_DAY,
            _ => 0,
        };
    }
    Ok(penalty)
}
