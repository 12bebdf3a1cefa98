use arcwise::model;

fn main() {
    let _ = model! {
        var x, y, z in 0..=1000000000000000;
        x < y;
        x + z > 5;
        y <= z;
        z <= x;
    };
}
