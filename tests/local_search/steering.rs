//! Hints, assumptions, repeatability, and numbers at the ends of the range.

use arcwise::expr::*;
use arcwise::search::Technique;
use arcwise::{Builder, IntVar, Model, Status};

use crate::forced;

/// Numbers that differ from their neighbours and add up to a total.
fn chain(length: usize) -> (Model<Vec<i64>>, Vec<IntVar>) {
    let mut builder = Builder::new();
    let vars = builder.ints(length, 0..10).unwrap();
    vars.windows(2).for_each(|pair| builder.post(ne(pair[0], pair[1])).unwrap());
    builder.post(ge(sum(&vars), 4 * length as i64)).unwrap();
    let shown = vars.clone();
    (builder.build(move |solution| shown.iter().map(|&x| solution.value(x)).collect()), vars)
}

#[test]
fn a_broken_hint_is_repaired_near_where_it_breaks() {
    let (mut model, vars) = chain(60);
    let mut hinted: Vec<i64> = (0..60).map(|place| 4 + place % 5).collect();
    hinted[30] = hinted[31];
    let search = model.search().force(Technique::LocalSearch).hints(vars.into_iter().zip(hinted.clone()));
    let outcome = search.unwrap().solve();
    let changed =
        outcome.solution.unwrap().iter().zip(hinted).filter(|&(&value, hint)| value != hint).count();
    assert!((1..=4).contains(&changed), "{changed}");
    assert_eq!(outcome.stats.nodes, 0);
}

#[test]
fn assumptions_hold_in_its_solutions() {
    let (mut model, vars) = chain(20);
    let search =
        model.search().force(Technique::LocalSearch).assume([eq(vars[3], 7), lt(vars[8] + 5, vars[9])]);
    let values = search.unwrap().solve().solution.unwrap();
    assert!(values[3] == 7 && values[8] + 5 < values[9], "{values:?}");
}

#[test]
fn one_seed_gives_one_run() {
    let (mut model, vars) = chain(14);
    model.builder().minimize(sum(vars.iter().zip(1..).map(|(&x, weight)| x * (weight % 5 + 1)))).unwrap();
    let [first, second] = [(); 2]
        .map(|()| forced(&mut model).seed(5).presolve(false).node_limit(200).solutions().collect::<Vec<_>>());
    assert!(first.len() > 1);
    assert_eq!(first, second);
}

/// Overflow checks are on in tests, so a sum that wrapped would panic.
#[test]
fn nothing_wraps_at_the_ends_of_the_range() {
    const MOST: i64 = (1 << 62) - 1;
    for seed in 0..40 {
        let mut builder = Builder::new();
        let wide = builder.ints(3, -MOST..=MOST).unwrap();
        let [x, y] = [(); 2].map(|()| builder.int(-MOST / 8..=MOST / 8).unwrap());
        let next = builder.ints(4, 0..4).unwrap();
        builder.post(all_different(&wide)).unwrap();
        builder.post(lex_less([wide[0], x], [wide[1], y])).unwrap();
        builder.post(eq(max([wide[0], wide[1]]), wide[2]) | ge(x - y, MOST / 16)).unwrap();
        builder.post(disjunctive([x, y], [MOST / 64, MOST / 32])).unwrap();
        builder.post(circuit(&next)).unwrap();
        builder.post(le(element([-MOST, MOST, 0, 5], next[0]), abs(wide[1]))).unwrap();
        match seed % 3 {
            0 => builder.minimize(wide[0]).unwrap(),
            1 => builder.maximize(x * 3 - y * 2).unwrap(),
            _ => builder.minimize(element([MOST, -MOST, MOST, 1], next[2])).unwrap(),
        }
        let mut model = builder.build(|_| ());
        let outcome =
            forced(&mut model).presolve(false).seed(seed).node_limit(300).solution_limit(30).solve();
        assert!(matches!(outcome.status, Status::Feasible | Status::Optimal), "seed {seed}");
    }
}
