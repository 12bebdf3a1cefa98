//! Gives each letter its own digit so that SEND + MORE = MONEY.
//!
//! `cargo run --example send_more`

use arcwise::model;

fn main() -> Result<(), arcwise::Error> {
    let mut puzzle = model! {
        var s, m in 1..=9;
        var e, n, d, o, r, y in 0..=9;
        all_different([s, e, n, d, m, o, r, y]);

        let send = 1000 * s + 100 * e + 10 * n + d;
        let more = 1000 * m + 100 * o + 10 * r + e;
        let money = 10000 * m + 1000 * o + 100 * n + 10 * e + y;
        send + more == money;
    }?;

    for x in puzzle.solutions() {
        let send = format!("{}{}{}{}", x.s, x.e, x.n, x.d);
        let more = format!("{}{}{}{}", x.m, x.o, x.r, x.e);
        let money = format!("{}{}{}{}{}", x.m, x.o, x.n, x.e, x.y);
        println!("SEND + MORE = MONEY");
        println!("{send} + {more} = {money}");
    }
    Ok(())
}
