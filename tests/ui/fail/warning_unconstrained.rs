#![deny(warnings)]

use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        x > 1;
        branch([x, y], input_order, min);
    };
}
