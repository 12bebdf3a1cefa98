use arcwise::model;

fn main() {
    let _ = model! {
        var x in 0..=100;
        2 * x == 7;
    };
}
