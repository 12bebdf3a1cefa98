#![deny(warnings)]
#![allow(clippy::reversed_empty_ranges, reason = "a loop that never runs is what is tested")]

use arcwise::model;

#[test]
fn the_model_compiles_without_warnings_and_is_solved() -> Result<(), arcwise::Error> {
    let (none, never) = (0, false);
    let mut model = model! {
        var x, y in 0..=5;
        var empty[none] in 0..none;
        var b: bool;
        all_different(empty);
        x < y;
        for _ in 0..none {
            y < x;
        }
        for _ in 3..3 {
            y < x;
        }
        for i in 0..2 {
            if i < 2 {
                continue;
            }
            y < x;
        }
        for _ in 0..2 {
            let _step = if never { 1 } else { break };
            y < x;
        }
        if never {
            2 * x == 7;
        }
        if b {
            x + y > 10;
        }
        x + y > 10 || y == 1;
        !(x / (y - 1) < 100);
    }?;
    assert_eq!(model.count().solutions, 1);
    Ok(())
}
