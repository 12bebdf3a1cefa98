use arcwise::model;

fn main() {
    let _ = model! {
        var g[3][3] in 0..9;
        var i in 0..3;
        g[0] == 2;
        g[i] == 2;
    };
}
