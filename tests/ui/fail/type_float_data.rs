use arcwise::model;

fn main() {
    let price = 2.5_f64;
    let _ = model! {
        var x, y in 0..=5;
        x <= price * y;
    };
}
