//! Draws a row of buttons for each option: chosen, still possible, or ruled out.

use crate::model::Choice;
use crate::reader::Catalogue;
use crate::support::picture::{LETTER, Picture, block, colour, text};

const ROW: f64 = 28.0;

pub fn panel(catalogue: &Catalogue, choices: &[Choice], possible: &[Vec<usize>]) -> Picture {
    let options = &catalogue.options;
    let room = |name: &String| 20.0 + LETTER * name.chars().count() as f64;
    let left = options.iter().map(|option| room(&option.name)).fold(0.0, f64::max);
    let button = options.iter().flat_map(|option| &option.values).map(room).fold(0.0, f64::max);
    let columns = options.iter().map(|option| option.values.len()).max().unwrap_or(0);
    let x = |value: usize| left + button * value as f64;
    let y = |option: usize| 35.0 + ROW * option as f64;

    let title = "Blue is chosen, green is possible, grey is ruled out";
    let mut picture = Picture::new(x(columns) + 10.0, y(options.len()) + 10.0, title);
    for (at, option) in options.iter().enumerate() {
        let middle = y(at) + ROW / 2.0 - 2.0;
        picture.add(text(10.0, middle, &option.name));
        for (value, name) in option.values.iter().enumerate() {
            let (state, fill, ink) =
                if choices.iter().any(|choice| (choice.option, choice.value) == (at, value)) {
                    ("chosen", colour(4), "black")
                } else if possible[at].contains(&value) {
                    ("possible", colour(1), "black")
                } else {
                    ("ruled out", "#eee".to_owned(), "#888")
                };
            picture.add(block([x(value), y(at), button - 4.0, ROW - 4.0], &fill, state).set("rx", 4));
            picture.add(text(x(value) + 8.0, middle, name).set("fill", ink));
        }
    }
    picture
}
