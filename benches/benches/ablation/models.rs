//! Three models of wrapped parts, and queens in the other ways that it can be stated.

use arcwise::view::{Affine, Offset, Opposite};
use arcwise::{Model, model};

use crate::parts::{Differ, Distinct, Greatest, ZeroSum};
use crate::wrapper::Without;

const QUEENS: i64 = 10;

/// What a search of the whole model finds: its optimum, or else its number of solutions.
pub type Search = Box<dyn FnMut() -> i64>;

fn search<S: 'static>(model: Result<Model<S>, arcwise::Error>, optimizes: bool) -> Search {
    let mut model = model.expect("a well-formed model");
    Box::new(
        move || {
            if optimizes { model.solve().objective.unwrap_or(-1) } else { model.count().solutions as i64 }
        },
    )
}

/// As the macro generates it: views, and batches of rules.
pub fn generated_queens() -> Search {
    let model = model! {
        var q[QUEENS] in 0..QUEENS;
        for i in 0..QUEENS {
            for j in i + 1..QUEENS {
                q[i] != q[j];
                q[i] + i != q[j] + j;
                q[i] - i != q[j] - j;
            }
        }
        branch(q, input_order, min);
    };
    search(model, false)
}

/// With a helper variable in the place of each view.
pub fn queens_without_views() -> Search {
    let model = model! {
        var q[QUEENS], up[QUEENS], down[QUEENS] in -QUEENS..2 * QUEENS;
        for i in 0..QUEENS {
            q[i] in 0..QUEENS;
            #[domain] up[i] == q[i] + i;
            #[domain] down[i] == q[i] - i;
            for j in 0..i {
                q[i] != q[j];
                up[i] != up[j];
                down[i] != down[j];
            }
        }
        branch(q, input_order, min);
    };
    search(model, false)
}

/// With one boxed propagator for each constraint.
pub fn queens<const OFF: u8>() -> Search {
    let model = model! {
        var q[QUEENS] in 0..QUEENS;
        for i in 0..QUEENS {
            for j in i + 1..QUEENS {
                for distance in [0, i - j, j - i] {
                    post Without::<OFF, _>::new(Differ(Offset(q[i as usize], distance), q[j as usize]));
                }
            }
        }
        branch(q, input_order, min);
    };
    search(model, false)
}

pub fn golomb<const OFF: u8>() -> Search {
    let n = 8;
    let pairs: Vec<(usize, usize)> = (0..n).flat_map(|j| (0..j).map(move |i| (i, j))).collect();
    let model = model! {
        var mark[n] in 0..=n * n;
        var gap[pairs.len()] in 1..=n * n;
        mark[0] == 0;
        for (k, &(i, j)) in pairs.iter().enumerate() {
            post Without::<OFF, _>::new(ZeroSum([Affine::of(mark[i]), Affine::of(gap[k]), Affine::of(Opposite(mark[j]))]));
        }
        post Without::<OFF, _>::new(Distinct::new(gap.into_iter().map(Affine::of).collect()));
        minimize mark[n - 1];
        branch(mark, input_order, min);
    };
    search(model, true)
}

/// The ways to share out 9 units over 12 parts, of which the greatest is 4.
pub fn shares<const OFF: u8>() -> Search {
    let n = 12;
    let model = model! {
        var peak in 4..=4;
        var part[n] in 0..=9;
        var total[n + 1] in 0..=n;
        total[0] == 0 && total[n] == 9;
        for i in 0..n {
            post Without::<OFF, _>::new(ZeroSum([Affine::of(total[i]), Affine::of(part[i]), Affine::of(Opposite(total[i + 1]))]));
        }
        post Without::<OFF, _>::new(Greatest([peak].iter().chain(&part).map(|&x| Affine::of(x)).collect()));
        branch(part, input_order, split);
    };
    search(model, false)
}
