//! Checks a schedule against the plant minute by minute, without the solver.

use crate::model::Booking;
use crate::reader::{Order, Plant};

/// The cost of lateness, or what is wrong. The bookings are in order of machine and time.
pub fn cost(plant: &Plant, orders: &[Order], bookings: &[Booking]) -> Result<i64, String> {
    let open_minutes = |machine: usize, from: i64, to: i64| {
        (from..to).filter(move |&minute| plant.machines[machine].open.is_open(minute))
    };
    let mut by_step = bookings.to_vec();
    by_step.sort_by_key(|booking| (booking.order, booking.step));
    let steps = orders.iter().enumerate().flat_map(|(j, order)| (0..order.steps.len()).map(move |k| (j, k)));
    if !by_step.iter().map(|booking| (booking.order, booking.step)).eq(steps) {
        return Err("some step does not run just once".to_owned());
    }
    let (mut busy, mut cost, mut ready) = (vec![0; plant.end as usize], 0, 0);
    for Booking { machine, order, step: k, task } in by_step {
        let (order, minutes) = (&orders[order], Vec::from_iter(open_minutes(machine, task.start, task.end)));
        let is_in_time = task.start >= if k == 0 { order.release } else { ready };
        let is_worked = minutes.len() as i64 == order.steps[k].work
            && (minutes.first(), minutes.last()) == (Some(&task.start), Some(&(task.end - 1)));
        if !is_in_time || !is_worked || !plant.stages[order.steps[k].stage].machines.contains(&machine) {
            return Err(format!(
                "step {} of {} is too early, or not worked as it must be",
                k + 1,
                order.name
            ));
        }
        minutes.iter().for_each(|&minute| busy[minute as usize] += plant.machines[machine].crew);
        ready = task.end;
        if k + 1 == order.steps.len() {
            cost += order.cents_per_hour * (task.end - order.due).max(0);
        }
    }
    for (a, b) in bookings.iter().zip(bookings.iter().skip(1)).filter(|(a, b)| a.machine == b.machine) {
        let setup = plant.setups[orders[a.order].family][orders[b.order].family];
        if a.task.end > b.task.start
            || (open_minutes(a.machine, a.task.end, b.task.start).count() as i64) < setup
        {
            return Err(format!(
                "{} is not ready on {}",
                plant.machines[a.machine].name,
                plant.clock.show(b.task.start)
            ));
        }
    }
    match (0..plant.end).find(|&minute| busy[minute as usize] > plant.crew.at(minute)) {
        Some(minute) => Err(format!("the crew is too small on {}", plant.clock.show(minute))),
        None => Ok(cost),
    }
}
