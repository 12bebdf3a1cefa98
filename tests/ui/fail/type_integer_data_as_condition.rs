use arcwise::model;

fn main() {
    let n = 3_usize;
    let _ = model! {
        var x, y in 0..=5;
        if n {
            x < y;
        }
    };
}
