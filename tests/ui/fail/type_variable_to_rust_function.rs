use arcwise::model;

fn double(n: i64) -> i64 {
    2 * n
}

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        double(x) == y;
    };
}
