use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        x = 1;
        x + y;
        all_different(x, y);
        x < limit;
    };
}
