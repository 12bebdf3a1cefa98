use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        q + 1 == 3;
    };
}
