use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        all_different(x, y);
        abs(x, y) == 1;
        cumulative([x, y], [1, 1]);
        min(x, y, 3) == 1;
    };
}
