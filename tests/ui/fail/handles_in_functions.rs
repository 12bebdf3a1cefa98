use arcwise::model;

fn less<T: PartialOrd>(a: T, b: T) -> bool {
    a < b
}

fn main() {
    let _ = model! {
        var x[3], y in 0..3;
        sum(x.iter().filter(|v| less(**v, y))) == 1;
    };
}
