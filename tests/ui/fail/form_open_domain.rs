use arcwise::model;

fn main() {
    let _ = model! {
        var x in 0..;
        x > 3;
    };
}
