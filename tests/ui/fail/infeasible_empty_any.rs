use arcwise::model;

fn main() {
    let _ = model! {
        var x in 0..2;
        x == 1;
        any([]);
    };
}
