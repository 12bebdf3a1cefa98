//! Draws a schedule as a Gantt chart, with a row for each machine, a colour for each job, and setups in grey.

use crate::model::Booking;
use crate::reader::Shop;
use crate::support::picture::{LETTER, Picture, block, colour, text};

const LEFT: f64 = 90.0;
const WIDTH: f64 = 900.0;
const ROW: f64 = 30.0;

pub fn gantt(shop: &Shop, bookings: &[Booking], makespan: i64, title: &str) -> Picture {
    let x = |time: i64| LEFT + WIDTH * time as f64 / makespan.max(1) as f64;
    let y = |machine: usize| 35.0 + ROW * machine as f64;
    let mut picture = Picture::new(LEFT + WIDTH + 40.0, y(shop.machines) + 30.0, title);
    for time in (0..=makespan).step_by(tick(makespan)) {
        picture.add(block([x(time), y(0), 1.0, y(shop.machines) - y(0)], "#ddd", &time.to_string()));
        picture.add(text(x(time), y(shop.machines) + 12.0, &time.to_string()).set("text-anchor", "middle"));
    }
    for machine in 0..shop.machines {
        picture.add(text(10.0, y(machine) + ROW / 2.0, &format!("machine {}", shop.first_machine + machine)));
    }
    let mut previous: Option<&Booking> = None;
    for booking in bookings.iter().filter(|booking| booking.task.duration > 0) {
        let &Booking { machine, step: (job, step), task } = booking;
        let (left, width, middle) = (x(task.start), x(task.end) - x(task.start), y(machine) + ROW / 2.0);
        if let Some(previous) = previous.filter(|previous| previous.machine == machine) {
            let setup = shop.setup(machine, previous.step, booking.step) as i64;
            let from = x(task.start - setup);
            picture.add(block([from, middle - 4.0, left - from, 8.0], "#888", &format!("setup of {setup}")));
        }
        let name = format!("{}.{}", job + 1, step + 1);
        let tip = format!("step {name} from {} to {}", task.start, task.end);
        picture.add(
            block([left, y(machine) + 3.0, width, ROW - 6.0], &colour(job), &tip).set("stroke", "white"),
        );
        if width > LETTER * name.len() as f64 {
            picture.add(text(left + width / 2.0, middle, &name).set("text-anchor", "middle"));
        }
        previous = Some(booking);
    }
    picture
}

/// A round distance between ticks that makes at most a dozen.
fn tick(makespan: i64) -> usize {
    let mut round = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
    round.find(|tick| makespan / tick < 12).unwrap_or(makespan) as usize
}
