use arcwise::model;

fn main() {
    let limit = Some(2);
    missing_arm(limit);
    let _ = model! {
        var x, y in 0..3;
        match limit {
            Some(n) if x > 0 => x < n,
            Some(n) => x + n,
            None => {}
        }
        match x { 0 => y == 1, _ => {} }
    };
}

fn missing_arm(limit: Option<u8>) {
    let _ = model! {
        var x in 0..3;
        match limit { Some(n) => x < n }
    };
}
