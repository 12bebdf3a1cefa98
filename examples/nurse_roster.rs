//! Plans two weeks of shifts that keep the rules of rest, share the nights and grant most wishes.
//!
//! `cargo run --release --example nurse_roster`

use arcwise::model;

const NURSES: [&str; 7] = ["A", "B", "C", "D", "E", "F", "G"];
const DAYS: usize = 14;
/// Off, early, late and night, which are the values 0 to 3.
const SHIFTS: [char; 4] = ['.', 'E', 'L', 'N'];
const OFF: usize = 0;
const NIGHT: usize = 3;
/// The nurses on the early, the late and the night shift.
const COVER: [usize; 3] = [2, 1, 1];
/// A nurse, and a day that they would like off.
const WISHES: [(usize, usize); 12] =
    [(0, 5), (0, 6), (1, 5), (1, 6), (2, 5), (2, 12), (3, 5), (3, 0), (4, 2), (5, 9), (6, 12), (6, 13)];

/// Runs of two to four shifts that never turn back to an earlier one, and two days off after nights.
const RHYTHM: &str = "0* ((1{2,4} | 1{1,2} 2{1,2} | 2{2,3}) 0+ | 3{2,3} 0{2,})* (1{0,3} | 2{0,2} | 3{0,2})";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = NURSES.len();
    let mut roster = model! {
        var shift[n][DAYS] in 0..SHIFTS.len();
        for day in 0..DAYS {
            global_cardinality([shift[nurse][day] for nurse in 0..n], 1..=NIGHT, COVER);
        }
        for nurse in 0..n {
            regular(shift[nurse], RHYTHM);
            count(today != OFF for today in shift[nurse]) in 7..=9;
            count(today == NIGHT for today in shift[nurse]) <= 3;
        }
        maximize count(shift[nurse][day] == OFF for (nurse, day) in WISHES);
    }?;

    let outcome = roster.solve();
    let (best, granted) = outcome.solution.zip(outcome.objective).ok_or("no roster keeps the rules")?;
    println!("        {}", ["M T W T F S S"; DAYS / 7].join(" "));
    for (name, shifts) in NURSES.iter().zip(&best.shift) {
        let marks: String = shifts.iter().flat_map(|&shift| [' ', SHIFTS[shift as usize]]).collect();
        println!("Nurse {name}{marks}");
    }
    println!("{granted} of {} wishes granted", WISHES.len());
    Ok(())
}
