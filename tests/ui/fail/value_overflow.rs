use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        x + 9223372036854775807 > y;
        x < pow(10, 30);
        var z in 0..4611686018427387904 * 2;
    };
}
