use arcwise::model;

fn main() {
    let _ = model! {
        var n in 1..4;
        var q[n] in 0..4;
        all_different(q);
    };
}
