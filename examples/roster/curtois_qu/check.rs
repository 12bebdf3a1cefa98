//! Checks a roster against the contracts, and prices it, without the solver.

use super::reader::{Cover, OFF, Person, Ward};

/// The penalties for requests, for too few people and for too many, or a rule that the roster breaks.
pub fn penalties(ward: &Ward, duty: &[Vec<usize>]) -> Result<[i64; 3], String> {
    for (person, row) in ward.staff.iter().zip(duty) {
        if let Some(fault) = fault(ward, person, row) {
            return Err(format!("{} {fault}", person.name));
        }
    }
    let denied = ward.requests.iter().filter(|request| request.is_denied(duty));
    let mut penalties = [denied.map(|request| request.weight as i64).sum(), 0, 0];
    for cover in &ward.cover {
        let extra = extra_people(cover, duty);
        penalties[1] += cover.under as i64 * (-extra).max(0);
        penalties[2] += cover.over as i64 * extra.max(0);
    }
    Ok(penalties)
}

/// How many more work a shift than it needs.
pub fn extra_people(cover: &Cover, duty: &[Vec<usize>]) -> i64 {
    duty.iter().filter(|row| row[cover.day] == cover.shift).count() as i64 - cover.need as i64
}

fn fault(ward: &Ward, person: &Person, row: &[usize]) -> Option<&'static str> {
    let times = |shift| row.iter().filter(|&&other| other == shift).count();
    let minutes: u64 = row.iter().map(|&shift| ward.shifts[shift].minutes as u64).sum();
    let weekends = row.chunks(7).filter(|week| week.iter().skip(5).any(|&shift| shift != OFF)).count();
    let stretches: Vec<_> = row.chunk_by(|&a, &b| (a == OFF) == (b == OFF)).collect();
    let inner = stretches.get(1..stretches.len() - 1).unwrap_or_default();
    let is_short =
        |days: &&[usize]| days.len() < if days[0] == OFF { person.min_rest } else { person.min_run };
    let faults = [
        (person.days_off.iter().any(|&day| row[day] != OFF), "works on a day off"),
        (row.windows(2).any(|days| ward.forbidden.contains(&(days[0], days[1]))), "has too little rest"),
        (person.max_shifts.iter().any(|&(shift, most)| times(shift) > most), "works a shift too often"),
        (minutes < person.min_minutes as u64, "works too few minutes"),
        (minutes > person.max_minutes as u64, "works too many minutes"),
        (weekends > person.max_weekends, "works too many weekends"),
        (
            stretches.iter().any(|days| days[0] != OFF && days.len() > person.max_run),
            "works too long a stretch",
        ),
        (inner.iter().any(is_short), "has too short a stretch of work or rest"),
    ];
    faults.into_iter().find(|fault| fault.0).map(|fault| fault.1)
}
