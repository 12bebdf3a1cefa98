use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        count(q) == 2;
        any(q[i] + 1 for i in 0..4);
    };
}
