use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        table([x, y], [[1, 2], [y, 3]]);
    };
}
