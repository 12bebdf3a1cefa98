use arcwise::model;

fn main() {
    let _ = model! {
        var q[2 - 3] in 0..4;
        all_different(q);
    };
}
