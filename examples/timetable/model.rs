//! The rules of the school.

use crate::reader::{DAYS, PERIODS, SLOTS, School};

/// What it costs that a teacher waits for a period, that a course has more than its share of a day, and that a lesson is
/// not in its preferred room.
pub const WAIT: i64 = 3;
pub const CROWDED_DAY: i64 = 10;
pub const OTHER_ROOM: i64 = 1;

arcwise::model! {
    /// When and where each lesson is held.
    pub model Timetable(school: &School) {
        let lessons = &school.lessons;
        let n = lessons.len();
        var slot[n] in 0..SLOTS;
        var room[lesson in lessons] in &lesson.rooms;

        #[label = "a room holds one lesson at a time"]
        all_different(slot[i] * school.rooms.len() + room[i] for i in 0..n);
        for (i, lesson) in lessons.iter().enumerate() {
            #[soft(OTHER_ROOM)] room[i] == lesson.rooms[0];
        }
        for (class, name) in school.classes.iter().enumerate() {
            let own = [slot[i] for i in 0..n if lessons[i].class == class];
            #[label = "{name} has one lesson at a time"]
            all_different(own);
            for (d, day) in DAYS.iter().enumerate() {
                #[label = "{name} starts in the first period on {day}, and has no gap"]
                regular([any(x == d * PERIODS + p for x in own) for p in 0..PERIODS], "1* 0*");
            }
        }
        for course in lessons.chunk_by(|a, b| a.course == b.course) {
            let own = [slot[i] for i in 0..n if lessons[i].course == course[0].course];
            for d in 0..DAYS.len() {
                #[soft(CROWDED_DAY)] count(x / PERIODS == d for x in own) <= course.len().div_ceil(DAYS.len());
            }
        }
        for (teacher, name) in school.teachers.iter().enumerate() {
            let own = [slot[i] for i in 0..n if lessons[i].teacher == teacher];
            #[label = "{name} gives one lesson at a time"]
            all_different(own);
            for d in 0..DAYS.len() {
                let busy = [any(x == d * PERIODS + p for x in own) for p in 0..PERIODS];
                for p in 1..PERIODS - 1 {
                    #[soft(WAIT)] busy[p] || !any(busy[0..p]) || !any(busy[p + 1..PERIODS]);
                }
            }
        }
    }
}
