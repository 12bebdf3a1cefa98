use arcwise::model;

model! {
    predicate spread(var list[]) {
        list[0] + 2 <= list[1];
    }
}

fn main() {
    let _ = model! {
        var q[2] in 0..4;
        sprad(q);
    };
}
