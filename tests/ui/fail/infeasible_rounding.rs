use arcwise::model;

fn main() {
    let _ = model! {
        var x in -2..=2;
        3 * x == 2;
    };
}
