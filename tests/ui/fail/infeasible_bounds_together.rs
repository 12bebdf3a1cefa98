use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        var z in 0..=5;
        x >= 4;
        z != x;
        y > x;
        x + y <= 8;
    };
}
