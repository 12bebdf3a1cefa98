use arcwise::model;

fn main() {
    let _ = model! {
        var x, y in 0..=5;
        for _ in 0..2 {
            if x > 2 {
                branch([y], input_order, min);
                continue;
            }
        }
    };
}
