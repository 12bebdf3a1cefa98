use arcwise::model;

fn main() {
    let _ = model! {
        var x[3], a, b, c in 0..3;
        count(x, 2) == 1;
        a == b <=> c > 1;
        sum(i in 0..3)(x[i]) == 2;
        forall(i, j in 0..3 where i < j)(x[i] != x[j]);
        let mut total = 0;
        for i in 0..3 { total += x[i]; }
        if a > 0 { total += 1; }
    };
}
