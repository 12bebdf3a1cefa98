//! Models so large that a step in the square of their size would not end, or not fit in memory.

use arcwise::expr::{
    Condition, Expr, all_different, bin_packing, disjunctive, eq, ge, global_cardinality, iff, inverse,
    is_in, le, max, min, no_overlap, nvalue,
};
use arcwise::{Builder, IntVar};

const SIZE: usize = 20_000;

/// The bounds of `x` after propagation.
fn bounds_after(mut builder: Builder, condition: Condition, x: IntVar) -> (i64, i64) {
    builder.post(condition).unwrap();
    let model = builder.build(|_| ());
    let mut session = model.session();
    assert!(session.propagate());
    (session.min(x), session.max(x))
}

#[test]
fn folds_from_either_side_stay_flat() {
    let folds: [fn(Expr, IntVar) -> Expr; 3] = [
        |so_far, x| max([so_far, x.into()]),
        |so_far, x| max([x.into(), so_far]),
        |so_far, x| -min([-so_far, -x]),
    ];
    for fold in folds {
        let mut builder = Builder::new();
        let list = builder.ints(SIZE, 0..9).unwrap();
        let greatest = list.iter().copied().fold(Expr::from(0), fold);
        assert_eq!(bounds_after(builder, le(greatest, 4), list[SIZE / 2]), (0, 4));
    }
    let mut builder = Builder::new();
    let list = builder.ints(SIZE, 0..9).unwrap();
    let each = list.iter().fold(Condition::from(true), |so_far, x| ge(x, 3) & so_far);
    assert_eq!(bounds_after(builder, each, list[0]), (3, 8));
}

#[test]
fn membership_in_a_scattered_domain() {
    let values: Vec<i64> = (0..2 * SIZE as i64).map(|value| value * value).collect();
    let mut builder = Builder::new();
    let (x, is_odd) = (builder.int(&values).unwrap(), builder.bool());
    builder
        .post(iff(is_odd, is_in(x, Vec::from_iter(values.iter().copied().filter(|value| value % 2 == 1)))))
        .unwrap();
    assert_eq!(bounds_after(builder, is_odd & ge(x, 10) & le(x, 100), x), (25, 81));
}

#[test]
fn decompositions_grow_with_the_pairs_that_can_meet() {
    type Post = fn(&mut Builder, &[IntVar]) -> Condition;
    let size = SIZE / 4;
    let distinct: [Post; 5] = [
        |_, x| le(1, all_different(x)),
        |_, x| le(1, disjunctive(x, vec![1; x.len()])),
        |_, x| nvalue(x, x.len()),
        |builder, x| global_cardinality(x, 0..=x.len() as i64, builder.ints(x.len() + 1, 0..=1).unwrap()),
        |builder, x| bin_packing(x, vec![1; x.len()], builder.ints(x.len() + 1, 0..=1).unwrap()),
    ];
    for post in distinct {
        let mut builder = Builder::new();
        let list: Vec<IntVar> = (0..size).map(|first| builder.int(first..=first + 1).unwrap()).collect();
        let condition = post(&mut builder, &list);
        builder.post(condition & eq(list[0], 1)).unwrap();
        // Each item pushes the next one up.
        let last = list[size - 1];
        assert_eq!(builder.build(move |solution| solution.value(last)).solve().solution, Some(size as i64));
    }
}

#[test]
fn many_rectangles_take_no_disjunctions() {
    let mut builder = Builder::new();
    let (xs, ys) = (builder.ints(SIZE, 0..1000).unwrap(), builder.ints(SIZE, 0..1000).unwrap());
    let placed = eq(xs[0], 0) & eq(ys[0], 0) & le(ys[1], 1);
    assert_eq!(
        bounds_after(builder, no_overlap(&xs, &ys, vec![3; SIZE], vec![2; SIZE]) & placed, xs[1]),
        (3, 999)
    );
}

#[test]
fn a_long_inverse_acts_on_fixed_variables() {
    let mut builder = Builder::new();
    let mut pairs = || Vec::from_iter((0..SIZE).map(|index| builder.int(index & !1..=index | 1).unwrap()));
    let (f, g) = (pairs(), pairs());
    assert_eq!(bounds_after(builder, inverse(&f, &g) & eq(f[6], 7), g[6]), (7, 7));
}
