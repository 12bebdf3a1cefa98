use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        sum(q[i] for i in 0..4 if q[i] > 1) == 5;
    };
}
