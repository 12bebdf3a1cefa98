//! Checking a solution of one's own.

use arcwise::expr::{le, lt};
use arcwise::propagator::Events;
use arcwise::view::View;
use arcwise::{Builder, ErrorKind, Origin, model};

fn describe(broken: Vec<Origin>) -> Vec<String> {
    let describe = |origin: &Origin| {
        let values: String =
            origin.loop_values().map(|(name, value)| format!(", {name} = {value}")).collect();
        format!("{}{}{values}", origin.text(), origin.label().unwrap_or(""))
    };
    broken.iter().map(describe).collect()
}

#[test]
fn it_lists_the_broken_constraints_in_order() {
    let model = model! {
        var q[3] in 0..4;
        var even: bool;
        for i in 1..3 {
            q[i - 1] < q[i];
        }
        even == (sum(q) % 2 == 0);
        q[2] / q[0] <= 3;
    };
    let mut model = model.unwrap();
    let mut solution = model.solve().solution.unwrap();
    assert_eq!(model.check(&solution).unwrap(), []);
    (solution.q, solution.even) = (vec![0, 2, 2], true);
    assert_eq!(describe(model.check(&solution).unwrap()), ["q[i - 1] < q[i], i = 2", "q[2] / q[0] <= 3"]);
    solution.q[1] = 7;
    assert_eq!(
        model.check(&solution).unwrap_err().message(),
        "`q[1]` has the value 7, which is not in 0..=3"
    );
    solution.q = vec![1, 2];
    assert_eq!(model.check(&solution).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn it_searches_for_helpers_and_runs_the_users_propagators() {
    let mut builder = Builder::new();
    let (x, y) = (builder.int(0..9).unwrap(), builder.int(0..9).unwrap());
    let between = builder.helper_int(0..9).unwrap();
    builder.post_labelled("below", lt(x, between)).unwrap();
    builder.post_labelled("above", lt(between, y)).unwrap();
    let total = builder.view(x + y).unwrap();
    builder.post_labelled("total", le(total, 10)).unwrap();
    builder
        .on_change([x, y], Events::FIX, |pruner, pair, fixed| pruner.enforce(pair[fixed].differs_from(8)))
        .unwrap();
    let model = builder.build(|_| ());
    let broken = |values: [i64; 2]| describe(model.check_values([x, y].into_iter().zip(values)).unwrap());
    assert_eq!(broken([1, 3]), [""; 0]);
    assert_eq!(broken([1, 2]), ["above"]);
    assert_eq!(broken([4, 7]), ["total"]);
    assert_eq!(broken([0, 8]), [""]);
    assert_eq!(model.check_values([(x, 1)]).unwrap_err().message(), "`_2` has no value");
    assert_eq!(
        model.check_values([(x, 1), (x, 2)]).unwrap_err().message(),
        "`_1` is given two values, 1 and 2"
    );
    assert_eq!(model.check_values([(x * 2, 1)]).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(model.check_values([(x + y, 1)]).unwrap_err().kind(), ErrorKind::Invalid);
}
