//! Draws a roster as a grid of people and days, above a row for each shift with the people too few or too many.
//! A red frame marks a request that is denied.

use super::check::extra_people;
use super::reader::{OFF, Ward};
use crate::support::picture::{LETTER, Picture, block, colour, text};

const ROW: f64 = 24.0;
const TOP: f64 = 55.0;

pub fn grid(ward: &Ward, duty: &[Vec<usize>], title: &str) -> Picture {
    let room = |name: &String| name.chars().count() as f64 * LETTER;
    let widest_shift = ward.shifts.iter().map(|shift| room(&shift.name)).fold(0.0, f64::max);
    let left = 20.0 + ward.staff.iter().map(|person| room(&person.name)).fold(widest_shift, f64::max);
    let width = (widest_shift + 6.0).max(ROW);
    let (x, y) = (|day: usize| left + day as f64 * width, |row: usize| TOP + row as f64 * ROW);
    let cell = |row: usize, day: usize| [x(day) + 1.0, y(row) + 1.0, width - 2.0, ROW - 2.0];
    let label = |row: usize, day: usize, content: &str| {
        text(x(day) + width / 2.0, y(row) + ROW / 2.0, content).set("text-anchor", "middle")
    };
    // `OFF` has the empty row between the people and the shifts.
    let row_of = |shift: usize| duty.len() + shift;

    let mut picture = Picture::new(x(ward.days) + 10.0, y(row_of(ward.shifts.len())) + 10.0, title);
    for day in 0..ward.days {
        picture.add(label(0, day, ["M", "T", "W", "T", "F", "S", "S"][day % 7]).set("y", TOP - ROW / 2.0));
    }
    for (p, (person, row)) in ward.staff.iter().zip(duty).enumerate() {
        picture.add(text(10.0, y(p) + ROW / 2.0, &person.name));
        for (day, &shift) in row.iter().enumerate() {
            let fill = if shift == OFF { "#eee".to_owned() } else { colour(shift) };
            picture.add(block(cell(p, day), &fill, &format!("{} on day {day}", person.name)));
            if shift != OFF {
                picture.add(label(p, day, &ward.shifts[shift].name));
            }
        }
    }
    for request in ward.requests.iter().filter(|request| request.is_denied(duty)) {
        let (not, shift) = (if request.is_wanted { "" } else { "not " }, &ward.shifts[request.shift].name);
        let frame = block(cell(request.person, request.day), "none", &format!("requested {not}{shift}"));
        picture.add(frame.set("stroke", "red").set("stroke-width", 2).set("pointer-events", "all"));
    }
    for (s, shift) in ward.shifts.iter().enumerate().filter(|&(s, _)| s != OFF) {
        picture.add(text(10.0, y(row_of(s)) + ROW / 2.0, &shift.name));
    }
    for cover in &ward.cover {
        let (row, extra) = (row_of(cover.shift), extra_people(cover, duty));
        let fill = ["#f9a", "#eee", "#fe9"][(extra.signum() + 1) as usize];
        picture.add(block(cell(row, cover.day), fill, &format!("day {} needs {}", cover.day, cover.need)));
        if extra != 0 {
            picture.add(label(row, cover.day, &format!("{extra:+}")));
        }
    }
    picture
}
