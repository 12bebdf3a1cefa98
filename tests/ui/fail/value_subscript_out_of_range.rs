use arcwise::model;

fn main() {
    let _ = model! {
        var g[3][3] in 0..9;
        g[3][0] == 1;
        g[0][-1] == 1;
        all_different(g[1][1..=3]);
    };
}
