use arcwise::model;

fn main() {
    let _ = model! {
        var x[3], w[3], y, z in 0..3;
        x.windows(2).all(|w| w[0] < w[1]);
        minimize x.iter().max().unwrap();
        x.contains(&y);
        x.is_sorted();
        x.iter().filter(|v| **v == y).count() == 2;
        x.iter().min_by_key(|v| **v).unwrap() == 1;
        x.iter().zip(&w).any(|(a, b)| a != b);
        (0..3).map(|i| x[i]).reduce(Ord::min).unwrap() == 0;
        x.iter().collect::<std::collections::HashSet<_>>().len() == 3;
        std::cmp::max(y, z) == 2;
        [1, 2].contains(&y);
        x.iter().sum::<i64>() == 3;
        let rest = x.iter().skip(1);
        rest.min().unwrap() == 0;
    };
}
