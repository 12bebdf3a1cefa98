use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        minimize x;
        maximize y;
    };
}
