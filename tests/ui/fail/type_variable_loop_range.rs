use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        var n in 1..4;
        for i in 0..n {
            q[i] > 0;
        }
    };
}
