//! Published counts, optima and fixpoints. The failures are Gecode's on the same tree.

use arcwise::{Domain, IntVar, Model, model};

#[test]
fn queens() {
    for (n, solutions, failures) in [(12, 14_200, None), (13, 73_712, Some(683_174))] {
        let model = model! {
            var q[n] in 0..n;
            for i in 0..n {
                for j in i + 1..n {
                    q[i] != q[j];
                    q[i] + i != q[j] + j;
                    q[i] - i != q[j] - j;
                }
            }
            branch(q, input_order, min);
        };
        let count = model.unwrap().count();
        assert_eq!((count.solutions, failures.and(Some(count.stats.failures))), (solutions, failures));
    }
}

#[test]
fn costas_arrays() {
    let model = model! {
        var x[11] in 0..11;
        #[value] all_different(x);
        for gap in 1..11 {
            #[value] all_different(x[i + gap] - x[i] for i in 0..11 - gap);
        }
        branch(x, input_order, min);
    };
    let count = model.unwrap().count();
    assert_eq!((count.solutions, count.stats.failures), (4368, 439_986));
}

#[test]
fn magic_squares() {
    let model = model! {
        var cell[4][4] in 1..=16;
        all_different(cell);
        for i in 0..4 {
            sum(cell[i]) == 34;
            sum(cell[j][i] for j in 0..4) == 34;
        }
        sum(cell[i][i] for i in 0..4) == 34;
        sum(cell[i][3 - i] for i in 0..4) == 34;
    };
    assert_eq!(model.unwrap().count().solutions, 7040);
}

#[test]
fn golomb_rulers() {
    for (n, length) in [(10, 55), (11, 72)] {
        let model = model! {
            var mark[n] in 0..=n * n;
            var distance[n][n] in -n * n..=n * n;
            mark[0] == 0;
            for j in 0..n {
                for i in 0..j {
                    distance[i][j] == mark[j] - mark[i];
                    distance[i][j] >= (j - i) * (j - i + 1) / 2;
                }
            }
            #[bounds] all_different(distance[i][j] for j in 0..n for i in 0..j);
            distance[0][1] < distance[n - 2][n - 1];
            minimize mark[n - 1];
            branch(mark, input_order, min);
        };
        assert_eq!(model.unwrap().solve().objective, Some(length));
    }
}

fn fixpoint<S, const N: usize>(model: &Model<S>, vars: [IntVar; N]) -> [Domain; N] {
    let mut session = model.session();
    assert!(session.propagate());
    vars.map(|x| session.domain(x))
}

#[test]
fn propagation_alone() {
    let model = model! { var x, y, z in 1..=4; #[domain] x + y == z; y < z; x < y; }.unwrap();
    let vars = model.vars();
    assert_eq!(fixpoint(&model, [vars.x, vars.y, vars.z]), [1..=2, 2..=3, 3..=4].map(Domain::from));

    let model = model! { var x in 0..=165; var y in 0..=385; x + y == 420; }.unwrap();
    assert_eq!(fixpoint(&model, [model.vars().x, model.vars().y]), [35..=165, 255..=385].map(Domain::from));

    let model = model! { var x in [0, 4, 5, 6]; var y in 2..=5; #[bounds] x == y + 1; }.unwrap();
    assert_eq!(fixpoint(&model, [model.vars().x, model.vars().y]), [4..=6, 3..=5].map(Domain::from));

    let model = model! { var a in 0..=3; var b, c in 1..=2; #[domain] all_different([a, b, c]); }.unwrap();
    assert_eq!(fixpoint(&model, [model.vars().a]), [Domain::from([0, 3])]);
}
