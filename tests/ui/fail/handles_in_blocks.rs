use arcwise::model;

fn main() {
    let _ = model! {
        var x[3], w[3], y, z in 0..3;
        var b: bool;
        b => { y < z };
        { x == w };
        { if y == z { 1 } else { 0 } } == 1;
        let differ = |p, q| p != q;
        differ(y, z);
        let before = |i: usize| x[i] < y;
        matches!(y, v if v == z);
        { y.max(z) } == 1;
        if let Some(least) = x.iter().min() { least == 0; }
    };
}
