use arcwise::model;

fn main() {
    let _ = model! {
        var x[3], w[3], y, z in 0..3;
        var b: bool;
        b => { y < z };
        { x == w };
        { if y == z { 1 } else { 0 } } == 1;
        if { y < z } { b; }
        for i in 0..3 { b => { x[i] != w[i] }; }
        #[allow(identity)]
        { x[0] < x[1] };
        { y.max(z) } == 1;
        if let Some(least) = x.iter().min() { least == 0; }
    };
}
