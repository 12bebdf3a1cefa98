use std::collections::HashSet;

use crate::run::{numbers, output};

#[test]
fn the_round_trip_visits_each_capital_once() {
    let printed = output("travelling_salesman", &[]);
    let (heading, legs) = printed.split_once('\n').unwrap();
    let legs: Vec<Vec<&str>> = legs.lines().map(|leg| leg.split_whitespace().collect()).collect();
    assert_eq!(legs.iter().map(|leg| leg[0]).collect::<HashSet<_>>().len(), 15);
    assert!((0..15).all(|at| legs[at][2] == legs[(at + 1) % 15][0]), "{printed}");
    assert_eq!(numbers(heading), [legs.iter().map(|leg| leg[3].parse::<usize>().unwrap()).sum::<usize>()]);
    // By dynamic programming over subsets of the cities.
    assert_eq!(numbers(heading), [9796]);
}

#[test]
fn the_roster_covers_each_shift_and_lets_nurses_rest() {
    let printed = output("nurse_roster", &[]);
    let rows: Vec<String> =
        printed.lines().filter_map(|line| Some(line.strip_prefix("Nurse ")?[1..].replace(' ', ""))).collect();
    assert_eq!(rows.len(), 7);
    for day in 0..14 {
        let mut shifts: Vec<u8> = rows.iter().map(|row| row.as_bytes()[day]).collect();
        shifts.sort_unstable();
        assert_eq!(shifts, b"...EELN", "{printed}");
    }
    for row in &rows {
        assert!(["LE", "NE", "NL", "N.E", "N.L", "N.N"].iter().all(|turn| !row.contains(turn)), "{printed}");
        assert!(row.split('.').all(|run| run.len() <= 4) && row.matches('N').count() <= 3, "{printed}");
    }
    // Four nurses want the same Saturday off, when only three can be.
    assert!(printed.ends_with("11 of 12 wishes granted\n"), "{printed}");
}

#[test]
fn the_impossible_roster_blames_just_the_weekend() {
    let printed = output("impossible_roster", &[]);
    assert!(printed.starts_with("error: no solution: these 5 constraints cannot all hold"), "{printed}");
    for part in ["cover on Saturday", "cover on Sunday", "B is on leave", "D is on leave", "half the weekend"]
    {
        assert!(printed.contains(part), "{printed}");
    }
}

#[test]
fn best_first_search_finds_the_best_knapsack() {
    assert!(output("best_first", &[]).starts_with("Profit 309 from items [0, 1, 2, 3, 5]"));
}

#[test]
fn the_bay_is_loaded_without_overstowage() {
    let printed = output("stowage", &[]);
    assert!(printed.contains("Loaded and checked 91 containers"), "{printed}");
    assert!(printed.ends_with("Overstowed: 0 (optimal)\n"), "{printed}");
}
