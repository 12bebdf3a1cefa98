use fastrand::Rng;

use super::Case;
use crate::graph::Graph;
use crate::moves::MoveSearch;
use arcwise_core::model::{
    Builder, Expr, abs, all_different, element, eq, ge, le, ne, regular, sum, table, xor,
};

fn best_of_moves(case: &mut Case, turns: usize) -> Option<i64> {
    let mut search = MoveSearch::new(&case.outline, &[], &[], Rng::with_seed(1), false);
    case.best_of(&mut search, turns)
}

#[test]
fn only_decisions_are_searched() {
    let mut builder = Builder::new();
    let x = builder.ints(4, 0..4).unwrap();
    let [late, price] = [(); 2].map(|()| builder.int(0..50).unwrap());
    builder.post(le(x[0] + 2, x[1]) | le(x[1] + 1, x[2]) & ne(x[3], 2)).unwrap();
    builder.post(xor([le(x[0], x[3]), eq(x[1], 1), ge(x[2], 2)])).unwrap();
    builder.post(ge(late, x[0] + x[1] - 3) & ge(late, x[2] * 2 - 4)).unwrap();
    builder
        .post(table(
            [x[2], x[3], price],
            (0..16).map(|row| vec![row / 4, row % 4, row * 7 % 11]).collect::<Vec<_>>(),
        ))
        .unwrap();
    let parts = [
        abs(x[0] - x[3]),
        x[1] * x[2],
        element([3, 1, 4, 1], x[0]),
        Expr::from(le(x[1], x[2]) & eq(x[0], 1)),
    ];
    let mut case = Case::new(builder, sum(parts) + late * 3 + price);
    assert_eq!(Graph::new(&case.outline, &[]).free, x.iter().map(|x| x.index()).collect::<Vec<_>>());
    assert_eq!(best_of_moves(&mut case, 30), case.optimum());
}

#[test]
fn definitions_in_a_circle_are_checked_instead() {
    let mut builder = Builder::new();
    let x = builder.ints(3, 0..5).unwrap();
    for place in 0..3 {
        builder.post(eq(element([1, 3, 4, 0, 2], x[place]), x[(place + 1) % 3])).unwrap();
    }
    let mut case = Case::new(builder, -sum([x[0] * 5, x[1].into()]));
    assert_eq!(Graph::new(&case.outline, &[]).free.len(), 1);
    assert_eq!(best_of_moves(&mut case, 10), case.optimum());
}

#[test]
fn two_hundred_queens_are_placed() {
    let mut builder = Builder::new();
    let queens = builder.ints(200, 0..200).unwrap();
    for slope in -1..=1 {
        builder.post(all_different((0..).zip(&queens).map(|(row, &x)| x + slope * row))).unwrap();
    }
    assert_eq!(best_of_moves(&mut Case::new(builder, 0.into()), 500), Some(0));
}

#[test]
fn an_assignment_of_booleans_is_solved_by_compound_moves() {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(0));
    let x: Vec<_> = (0..49).map(|_| builder.bool()).collect();
    for line in 0..7 {
        builder.post(eq(sum(&x[7 * line..][..7]), 1) & eq(sum(x[line..].iter().step_by(7)), 1)).unwrap();
    }
    let mut case = Case::new(builder, sum(x.iter().map(|&x| Expr::from(x) * rng.i64(0..100))));
    assert_eq!(best_of_moves(&mut case, 200), case.optimum());
}

#[test]
fn a_roster_follows_its_pattern() {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(0));
    let shifts = builder.ints(14, 0..3).unwrap();
    builder.post(regular(&shifts, "(1 1 1? 0 | 2 2 0 0)*")).unwrap();
    let dislikes = shifts.iter().map(|&x| element([(); 3].map(|()| rng.i64(0..9)), x));
    let mut case = Case::new(builder, sum(dislikes));
    assert_eq!(best_of_moves(&mut case, 300), case.optimum());
}
