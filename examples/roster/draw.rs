//! Draws a roster as a grid of people and days. A red frame marks a broken wish from the file.

use crate::model::Roster;
use crate::reader::{Shift, Ward};
use crate::support::picture::{LETTER, Picture, block, colour, text};

const CELL: f64 = 24.0;

pub fn letter(shift: Shift) -> char {
    ['.', 'E', 'L', 'N'][shift as usize]
}

pub fn grid(ward: &Ward, roster: &Roster, title: &str) -> Picture {
    let room = |name: &String| name.chars().count() as f64 * LETTER;
    let left = 20.0 + ward.names().map(room).fold(0.0, f64::max);
    let top = 40.0 + ward.days.iter().map(|day| room(&day.name)).fold(0.0, f64::max);
    let x = |day: usize| left + day as f64 * CELL;
    let y = |person: usize| top + person as f64 * CELL;

    let mut picture = Picture::new(x(ward.days.len()) + 10.0, y(ward.staff.len()) + 10.0, title);
    for (d, day) in ward.days.iter().enumerate() {
        let upright = format!("translate({} {}) rotate(-90)", x(d) + CELL / 2.0, top - 5.0);
        picture.add(text(0.0, 0.0, &day.name).set("transform", upright));
    }
    for (p, person) in ward.staff.iter().enumerate() {
        picture.add(text(10.0, y(p) + CELL / 2.0, &person.name));
        for (d, &shift) in roster.duty[&person.name].iter().enumerate() {
            let fill = if shift == Shift::Off { "#eee".to_owned() } else { colour(shift as usize) };
            let frame = [x(d) + 1.0, y(p) + 1.0, CELL - 2.0, CELL - 2.0];
            let broken =
                person.wishes.iter().find(|wish| wish.day == d && (shift == wish.shift) != wish.is_wanted);
            picture.add(match broken {
                Some(wish) => block(frame, &fill, &format!("wished for {wish}"))
                    .set("stroke", "red")
                    .set("stroke-width", 2),
                None => block(frame, &fill, &shift.to_string()),
            });
            if shift != Shift::Off {
                picture.add(text(x(d) + 8.0, y(p) + CELL / 2.0, &letter(shift).to_string()));
            }
        }
    }
    picture
}
