use arcwise::model;

fn main() {
    let _ = model! {
        var x;
        var y: i32;
        x < y;
    };
}
