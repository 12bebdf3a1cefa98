use arcwise::model;

fn main() {
    let _ = model! {
        var t[5] in 0..100;
        for i in 0..5 {
            t[i] < t[(i + 1) % 5];
        }
    };
}
