use std::collections::HashSet;

use crate::run::{assert_refuses, numbers, output};

#[test]
fn queens_do_not_attack_each_other() {
    for n in [8, 30] {
        let printed = output("queens", &[&n.to_string()]);
        let columns: Vec<_> = printed.lines().filter_map(|row| Some(row.find('Q')? / 2)).collect();
        assert_eq!(columns.len(), n);
        for (i, a) in columns.iter().enumerate() {
            for (distance, b) in (1..).zip(&columns[i + 1..]) {
                assert!(a != b && a.abs_diff(*b) != distance, "{printed}");
            }
        }
    }
}

#[test]
fn queens_are_counted() {
    assert!(output("queens", &[]).ends_with("Solutions: 92\n"));
    assert_eq!(output("queens", &["3"]), "Solutions: 0\n");
    assert_refuses("queens", &["eight"], "N must be a whole number up to 255\"");
}

#[test]
fn send_more_has_one_solution() {
    assert_eq!(output("send_more", &[]), "SEND + MORE = MONEY\n9567 + 1085 = 10652\n");
}

#[test]
fn the_shortest_ruler_of_eight_marks_is_34_long() {
    assert!(output("golomb", &["8"]).starts_with("Length 34, marks at [0, 1, 4, 9, 15, 22, 32, 34]\n"));
    assert_eq!(numbers(&output("golomb", &["3"])), [3, 0, 1, 3]);
}

#[test]
fn south_america_needs_four_colours() {
    let printed = output("map_colouring", &[]);
    assert!(printed.starts_with("4 colours are needed\n"), "{printed}");
    let colour = |country| printed.lines().position(|line| line.contains(country)).unwrap();
    // These four all border each other.
    let colours = ["Argentina", "Bolivia", "Brazil", "Paraguay"].map(colour);
    assert_eq!(HashSet::from(colours).len(), 4, "{printed}");
    assert_eq!(colours[0], 1, "the first country has the first colour");
    for (a, b) in [("Chile", "Peru"), ("Peru", "Ecuador"), ("Guyana", "Suriname"), ("Colombia", "Venezuela")]
    {
        assert_ne!(colour(a), colour(b), "{printed}");
    }
}

#[test]
fn the_nonogram_shows_just_the_sailing_boat() {
    let printed = output("nonogram", &[]).replace("██", "#").replace(" .", ".");
    let picture: Vec<_> = printed.lines().map(|line| &line[..15]).collect();
    #[rustfmt::skip]
    assert_eq!(picture, [
        ".......#.......",
        "......###......",
        ".....#####.....",
        "....##.####....",
        "...###.#####...",
        "..####.######..",
        ".#####.#######.",
        "######.########",
        ".......#.......",
        "###############",
        ".##.##.#.##.##.",
        "..###########..",
        "...#########...",
        "...............",
        "##..###..###..#",
    ]);
}
