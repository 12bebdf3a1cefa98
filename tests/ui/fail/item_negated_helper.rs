use arcwise::model;

model! {
    predicate even(var x) {
        var half in 0..100;
        x == 2 * half;
    }
}

fn main() {
    let _ = model! {
        var x in 0..9;
        !even(x);
    };
}
