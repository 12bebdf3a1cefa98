//! Draws a schedule as a Gantt chart. A row for each machine shows its closed time, its steps and its setups, and a row
//! for each late order shows the time from when it was due until it is done.

use std::ops::Range;

use jiff::civil::Time;

use crate::model::{self, Booking};
use crate::reader::{Order, Plant};
use crate::support::picture::{LETTER, Picture, block, colour, text};

const WIDTH: f64 = 1300.0;
const ROW: f64 = 30.0;
const CLOSED: &str = "#e4e4e4";
const SETUP: &str = "#555";
const LATE: &str = "#d32f2f";

pub fn gantt(plant: &Plant, orders: &[Order], bookings: &[Booking], title: &str) -> Picture {
    let (clock, machines, ends) = (&plant.clock, plant.machines.len(), model::ends(orders, bookings));
    let late = Vec::from_iter((0..orders.len()).filter(|&order| ends[order] > orders[order].due));
    let names = plant
        .machines
        .iter()
        .map(|machine| &machine.name)
        .chain(late.iter().map(|&order| &orders[order].name));
    let left = 25.0 + LETTER * names.clone().map(|name| name.chars().count()).max().unwrap_or(0) as f64;
    let last = ends.iter().copied().max().unwrap_or(0).max(1);
    let x = |minute: i64| left + WIDTH * minute.clamp(0, last) as f64 / last as f64;
    let y = |row: usize| 60.0 + ROW * row as f64;
    let bar = |row: usize, minutes: Range<i64>, height: f64, fill: &str, what: &str| {
        let tip = format!("{what} from {} to {}", clock.show(minutes.start), clock.show(minutes.end));
        block(
            [x(minutes.start), y(row) + (ROW - height) / 2.0, x(minutes.end) - x(minutes.start), height],
            fill,
            &tip,
        )
    };
    let bottom = y(machines + late.len());
    let mut picture = Picture::new(left + WIDTH + 70.0, bottom + 35.0, title);
    names.enumerate().for_each(|(row, name)| picture.add(text(10.0, y(row) + ROW / 2.0, name)));

    for (row, machine) in plant.machines.iter().enumerate() {
        let mut from = 0;
        for open in
            machine.open.stretches().filter(|open| open.start < last).chain(std::iter::once(last..last))
        {
            if from < open.start {
                picture.add(bar(row, from..open.start, ROW, CLOSED, "closed"));
            }
            from = open.end;
        }
    }
    let days = std::iter::successors(Some(clock.wall(0).date()), |day| day.tomorrow().ok());
    let midnights = days.map_while(|day| Some((day, clock.minute(day, Time::MIN).ok()?)));
    for (day, minute) in midnights.take_while(|day| day.1 < last).step_by(1 + last as usize / (16 * 1440)) {
        picture.add(block([x(minute), y(0) - 18.0, 1.0, bottom - y(0) + 18.0], "#aaa", &day.to_string()));
        picture.add(text(x(minute) + 4.0, y(0) - 10.0, &day.strftime("%a %d %b").to_string()));
    }
    for (position, &Booking { machine, order, task, .. }) in bookings.iter().enumerate() {
        let (open, name) = (&plant.machines[machine].open, &orders[order].name);
        let open_parts = |minutes: Range<i64>| {
            let parts =
                open.stretches().map(move |part| part.start.max(minutes.start)..part.end.min(minutes.end));
            parts.filter(|part| !part.is_empty())
        };
        if let Some(before) = bookings[..position].last().filter(|before| before.machine == machine) {
            let setup = plant.setups[orders[before.order].family][orders[order].family];
            let ready = open.end_of(before.task.end, setup).unwrap_or(task.start);
            open_parts(before.task.end..ready)
                .for_each(|part| picture.add(bar(machine, part, 10.0, SETUP, "setup")));
        }
        // The thin bar shows through the pauses.
        picture.add(bar(machine, task.start..task.end, 4.0, &colour(order), name));
        for part in open_parts(task.start..task.end) {
            let (middle, width) = ((x(part.start) + x(part.end)) / 2.0, x(part.end) - x(part.start));
            picture.add(bar(machine, part, ROW - 6.0, &colour(order), name).set("stroke", "white"));
            if width > LETTER * name.chars().count() as f64 {
                picture.add(text(middle, y(machine) + ROW / 2.0, name).set("text-anchor", "middle"));
            }
        }
    }
    for (row, &order) in (machines..).zip(&late) {
        let minutes = ends[order] - orders[order].due;
        picture.add(bar(row, orders[order].due..ends[order], 10.0, LATE, "late"));
        picture.add(text(
            x(ends[order]) + 5.0,
            y(row) + ROW / 2.0,
            &format!("{}:{:02} h", minutes / 60, minutes % 60),
        ));
    }
    for (place, (fill, meaning)) in
        [(CLOSED, "closed"), (SETUP, "setup"), (LATE, "late")].into_iter().enumerate()
    {
        picture.add(block([left + 90.0 * place as f64, bottom + 12.0, 20.0, 10.0], fill, meaning));
        picture.add(text(left + 90.0 * place as f64 + 25.0, bottom + 17.0, meaning));
    }
    picture
}
