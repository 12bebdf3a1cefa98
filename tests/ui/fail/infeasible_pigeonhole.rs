use arcwise::model;

fn main() {
    let _ = model! {
        var pigeons[9] in 1..=8;
        all_different(pigeons);
    };
}
