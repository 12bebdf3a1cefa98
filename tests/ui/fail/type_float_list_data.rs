use arcwise::model;

fn main() {
    let sizes = [0.5_f32, 1.5];
    let _ = model! {
        var x, y in 0..=5;
        x + y in sizes;
    };
}
