use arcwise::model;

fn main() {
    let limits = vec![1_u32, 2];
    let _ = model! {
        var x, y in 0..=5;
        x + y <= limits;
    };
}
