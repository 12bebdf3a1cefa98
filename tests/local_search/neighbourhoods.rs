//! Neighbourhoods on a model that is large enough for their rounds to be nested, and to be searched as copies.

use arcwise::Builder;
use arcwise::expr::*;
use arcwise::search::Technique;
use fastrand::Rng;

const LABELS: usize = 4;

/// Neighbours in a row differ, and a step of more than 1 between them has a price.
#[test]
fn a_long_chain_of_labels_comes_near_its_optimum() {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(0));
    let prices: Vec<[i64; LABELS]> = (0..400).map(|_| [(); LABELS].map(|()| rng.i64(0..50))).collect();
    let labels = builder.ints(prices.len(), 0..LABELS).unwrap();
    let mut parts: Vec<Expr> = prices.iter().zip(&labels).map(|(&row, &x)| element(row, x)).collect();
    for pair in labels.windows(2) {
        builder.post(ne(pair[0], pair[1])).unwrap();
        parts.push(max([abs(pair[0] - pair[1]) - 1, 0.into()]) * 5);
    }
    builder.minimize(sum(parts)).unwrap();

    let step = |from: usize, to: usize| 5 * (from.abs_diff(to) as i64 - 1);
    let totals = prices[1..].iter().fold(prices[0], |totals, row| {
        let cheapest =
            |to| (0..LABELS).filter(|&from| from != to).map(|from| totals[from] + step(from, to)).min();
        std::array::from_fn(|to| row[to] + cheapest(to).unwrap())
    });
    let optimum = totals.into_iter().min().unwrap();

    let mut model = builder.build(|_| ());
    let found = model.search().force(Technique::Neighbourhoods).node_limit(30_000).solve().objective.unwrap();
    assert!((optimum..optimum + optimum / 20).contains(&found), "{found} against {optimum}");
}
