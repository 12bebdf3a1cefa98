use arcwise::model;

fn main() {
    let _ = model! {
        var a, b, c in [1, 9];
        all_different([a, b, c]);
    };
}
