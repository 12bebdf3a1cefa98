use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 1..=10;
        214748365 * x - y >= 2147483650;
    };
}
