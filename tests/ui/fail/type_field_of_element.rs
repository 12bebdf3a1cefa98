use arcwise::model;

fn main() {
    let points = [(1, 2), (3, 4)];
    let _ = model! {
        var x in 0..2;
        points[x].0 == 3;
    };
}
