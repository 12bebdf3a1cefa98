//! Asks why a week's roster has no solution, and gets the few rules that are to blame.
//!
//! `cargo run --example impossible_roster`

use std::time::Duration;

use arcwise::model;

const NURSES: [&str; 4] = ["A", "B", "C", "D"];
const DAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
/// A nurse and a day.
const LEAVE: [(usize, usize); 4] = [(0, 1), (1, 5), (2, 2), (3, 6)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = NURSES.len();
    let mut roster = model! {
        var works[n][DAYS.len()]: bool;
        for (day, name) in DAYS.iter().enumerate() {
            #[label = "cover on {name}"]
            count(works[nurse][day] for nurse in 0..n) >= if day < 5 { 2 } else { 3 };
        }
        for (nurse, name) in NURSES.iter().enumerate() {
            #[label = "the hours of nurse {name}"]
            count(works[nurse]) <= 5;
        }
        for (nurse, day) in LEAVE {
            #[label("nurse {} is on leave on {}", NURSES[nurse], DAYS[day])]
            !works[nurse][day];
        }
        #[label = "nurse A has half the weekend off"]
        !works[0][5] || !works[0][6];
    }?;

    print!("{}", roster.search().time_limit(Duration::from_secs(10)).explain_infeasibility());
    Ok(())
}
