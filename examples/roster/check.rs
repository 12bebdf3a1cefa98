//! Checks a roster against the rules, without the solver.

use crate::model::{MOST_DAYS_IN_A_ROW, MOST_NIGHTS_IN_A_ROW, Roster};
use crate::reader::{Person, Shift, Ward};

/// The weight of the wishes that a roster breaks, or a rule that it breaks.
pub fn penalty(ward: &Ward, roster: &Roster) -> Result<i64, String> {
    for (d, day) in ward.days.iter().enumerate() {
        for &(shift, need) in &day.needs {
            if roster.duty.values().filter(|row| row[d] == shift).count() != need {
                return Err(format!("the {shift} shift of {} does not have {need} people", day.name));
            }
        }
    }
    let of = |person: &Person| {
        personal_penalty(person, &roster.duty[&person.name])
            .map_err(|fault| format!("{} {fault}", person.name))
    };
    ward.staff.iter().map(of).sum()
}

fn personal_penalty(person: &Person, row: &[Shift]) -> Result<i64, &'static str> {
    let times = |shift| row.iter().filter(|&&other| other == shift).count();
    if !(person.min_shifts..=person.max_shifts).contains(&(row.len() - times(Shift::Off))) {
        return Err("works too few or too many shifts");
    }
    if times(Shift::Night) > person.max_nights
        || row.split(|&shift| shift != Shift::Night).any(|nights| nights.len() > MOST_NIGHTS_IN_A_ROW)
    {
        return Err("works too many nights");
    }
    // Shifts are in the order of the day, so a stretch of work must never step back.
    if row
        .split(|&shift| shift == Shift::Off)
        .any(|work| work.len() > MOST_DAYS_IN_A_ROW || !work.is_sorted())
    {
        return Err("has too little rest");
    }
    let is_off: Vec<_> = row.iter().map(|&shift| shift == Shift::Off).collect();
    let mut penalty = is_off.windows(3).filter(|days| days[0] != days[1] && days[1] != days[2]).count();
    for wish in person.wishes.iter().filter(|wish| (row[wish.day] == wish.shift) != wish.is_wanted) {
        penalty += wish.weight.ok_or("is denied a wish that must be granted")?;
    }
    Ok(penalty as i64)
}
