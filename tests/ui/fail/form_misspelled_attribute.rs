use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        #[domian]
        all_different(q);
        #[allow(infeasable)]
        q[0] < q[1];
    };
}
