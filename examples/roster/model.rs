//! The rules of the ward.

use crate::reader::{Shift, Ward};

pub const MOST_DAYS_IN_A_ROW: usize = 5;
pub const MOST_NIGHTS_IN_A_ROW: usize = 3;

arcwise::model! {
    /// Who works when.
    pub model Roster(ward: &Ward) {
        var duty{name: String in ward.names()}[ward.days.len()]: Shift;

        for (d, day) in ward.days.iter().enumerate() {
            for &(shift, need) in &day.needs {
                #[label("{} needs {need} on the {shift} shift", day.name)]
                count(row[d] == shift for row in duty) == need;
            }
        }
        for person in &ward.staff {
            let name = &person.name;
            let row = duty[name];
            #[label("{name} works at least {} shifts", person.min_shifts)]
            count(shift != Shift::Off for shift in row) >= person.min_shifts;
            #[label("{name} works at most {} shifts", person.max_shifts)]
            count(shift != Shift::Off for shift in row) <= person.max_shifts;
            #[label("{name} works at most {} nights", person.max_nights)]
            count(shift == Shift::Night for shift in row) <= person.max_nights;

            for d in 1..ward.days.len() {
                #[label("{name} rests before {}", ward.days[d].name)]
                match row[d - 1] {
                    Shift::Late => row[d] != Shift::Early,
                    Shift::Night => row[d] in [Shift::Night, Shift::Off],
                    Shift::Off | Shift::Early => {}
                }
            }
            for run in row.windows(MOST_DAYS_IN_A_ROW + 1) {
                #[label = "{name} works at most {MOST_DAYS_IN_A_ROW} days in a row"]
                any(shift == Shift::Off for shift in run);
            }
            for run in row.windows(MOST_NIGHTS_IN_A_ROW + 1) {
                #[label = "{name} works at most {MOST_NIGHTS_IN_A_ROW} nights in a row"]
                any(shift != Shift::Night for shift in run);
            }

            // Everyone wishes for work and rest to come in stretches.
            for d in 1..ward.days.len() - 1 {
                #[soft]
                #[label("{name} wishes for no lone day of work on {}", ward.days[d].name)]
                row[d - 1] != Shift::Off || row[d] == Shift::Off || row[d + 1] != Shift::Off;
                #[soft]
                #[label("{name} wishes for no lone day off on {}", ward.days[d].name)]
                row[d - 1] == Shift::Off || row[d] != Shift::Off || row[d + 1] == Shift::Off;
            }
            for wish in &person.wishes {
                let day = &ward.days[wish.day].name;
                if let Some(weight) = wish.weight {
                    #[soft(weight)]
                    #[label = "{name} wishes for \"{wish}\" on {day}"]
                    (row[wish.day] == wish.shift) == wish.is_wanted;
                } else {
                    #[label = "{name} must have \"{wish}\" on {day}"]
                    (row[wish.day] == wish.shift) == wish.is_wanted;
                }
            }
        }
    }
}
