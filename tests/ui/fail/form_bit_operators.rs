use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        (x > 1) & (y > 1);
        x ^ 2 == y;
    };
}
