//! Checks a schedule against the shop, without the solver.

use crate::model::Booking;
use crate::reader::Shop;

/// When the last step ends, or what is wrong. The bookings are in order of machine and time.
pub fn makespan(shop: &Shop, bookings: &[Booking]) -> Result<i64, String> {
    let mut by_step: Vec<_> = bookings.iter().collect();
    by_step.sort_by_key(|booking| booking.step);
    if !by_step.iter().map(|booking| booking.step).eq(shop.steps()) {
        return Err("some step does not run just once".to_owned());
    }
    let mut previous_end = 0;
    for &Booking { machine, step: (j, k), task } in by_step {
        let mode = shop.jobs[j][k].iter().find(|mode| mode.machine == machine);
        let ready = if k == 0 { 0 } else { previous_end };
        if mode.map(|mode| mode.duration as i64) != Some(task.end - task.start) || task.start < ready {
            return Err(format!("step {} of job {} starts too early or has the wrong length", k + 1, j + 1));
        }
        previous_end = task.end;
    }
    // A step of no duration does not hold its machine.
    let held: Vec<_> = bookings.iter().filter(|booking| booking.task.end > booking.task.start).collect();
    for (a, b) in held.iter().zip(held.iter().skip(1)).filter(|(a, b)| a.machine == b.machine) {
        if a.task.end + shop.setup(a.machine, a.step, b.step) as i64 > b.task.start {
            return Err(format!(
                "machine {} is not ready at {}",
                shop.first_machine + a.machine,
                b.task.start
            ));
        }
    }
    Ok(bookings.iter().map(|booking| booking.task.end).max().unwrap_or(0))
}
