use arcwise::model;

fn main() {
    let _ = model! {
        var x in 5..=1;
        var y in 3..3;
        var z in [];
        x + y == z;
    };
}
