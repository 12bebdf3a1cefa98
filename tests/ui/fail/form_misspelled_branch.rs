use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        all_different(q);
        brnach(q, first_fail, min);
    };
}
