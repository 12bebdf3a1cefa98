//! The contracts are rules. Requests and cover have prices.

use super::reader::{OFF, Ward};

arcwise::model! {
    /// The shift of each person on each day.
    pub model Roster(ward: &Ward) {
        let days = ward.days;
        let minutes = [shift.minutes for shift in &ward.shifts];
        var duty[ward.staff.len()][days] in 0..ward.shifts.len();

        for (p, person) in ward.staff.iter().enumerate() {
            let name = &person.name;
            let works = [duty[p][d] != OFF for d in 0..days];
            for &d in &person.days_off {
                #[label = "{name} has day {d} off"]
                !works[d];
            }
            for d in 1..days {
                #[label = "{name} rests before day {d}"]
                forbidden([duty[p][d - 1], duty[p][d]], [[a, b] for &(a, b) in &ward.forbidden]);
            }
            for &(s, most) in &person.max_shifts {
                #[label("{name} works {} at most {most} times", ward.shifts[s].name)]
                count(duty[p][d] == s for d in 0..days) <= most;
            }
            #[label("{name} works {} to {} minutes", person.min_minutes, person.max_minutes)]
            sum(minutes[duty[p][d]] for d in 0..days) in person.min_minutes..=person.max_minutes;
            for d in person.max_run..days {
                #[label("{name} works at most {} days in a row", person.max_run)]
                any(!works[e] for e in d - person.max_run..=d);
            }
            // A stretch at either end of the roster may go on beyond it, and so may be short.
            for d in 1..days {
                for e in d + 1..days.min(d + person.min_run) {
                    #[label("{name} works at least {} days in a row", person.min_run)]
                    !works[d - 1] && works[d] => works[e];
                }
                for e in d + 1..days.min(d + person.min_rest) {
                    #[label("{name} rests at least {} days in a row", person.min_rest)]
                    works[d - 1] && !works[d] => !works[e];
                }
            }
            #[label("{name} works at most {} weekends", person.max_weekends)]
            count(any(works[d] for d in saturday..days.min(saturday + 2)) for saturday in (5..days).step_by(7))
                <= person.max_weekends;
        }

        for request in &ward.requests {
            #[soft(request.weight)]
            (duty[request.person][request.day] == request.shift) == request.is_wanted;
        }
        let extra = [count(row[cover.day] == cover.shift for row in duty) - cover.need for cover in &ward.cover];
        minimize sum(
            cover.under * max(0, -extra[k]) + cover.over * max(0, extra[k]) for (k, cover) in ward.cover.iter().enumerate()
        );
    }
}

impl Roster {
    /// As `duty`, by position in the ward's shifts.
    pub fn shifts(&self) -> Vec<Vec<usize>> {
        self.duty.iter().map(|row| row.iter().map(|&shift| shift as usize).collect()).collect()
    }
}
