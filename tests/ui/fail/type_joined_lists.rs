use arcwise::model;

fn main() {
    let (low, high) = (vec![1, 2], vec![8, 9]);
    let _ = model! {
        var a[2], b[2], c[2], x in 0..9;
        all_different(a + b);
        sum(a + b + c) == 9;
        let both = a + [x];
        all_different(a + low);
        x == max(low + high);
    };
}
