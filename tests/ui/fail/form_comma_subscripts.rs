use arcwise::model;

fn main() {
    let _ = model! {
        var g[3][3] in 0..9;
        g[0, 1] == 3;
    };
}
