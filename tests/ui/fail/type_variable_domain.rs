use arcwise::model;

fn main() {
    let _ = model! {
        var n in 1..4;
        var x in 0..=n;
        x > 0;
    };
}
