//! `pub let`.

use arcwise::model;

use crate::{Shift, each, solutions};

model! {
    predicate small(var x) {
        x < 1;
    }

    model Totals(weights: &[u8]) {
        var q[2] in 0..2;
        /// The weight of what is taken.
        pub let total = sum(weights[i] * q[i] for i in 0..2);
        pub let is_small: Vec<bool> = [small(x) for x in q];
        total == 3;
    }
}

#[test]
fn a_named_value_is_a_field() {
    let weights = [2_usize, 3];
    let found = solutions(model! {
        var duty[2]: Shift in [Shift::Off, Shift::Night];
        var x in 0..3;
        pub let nights = count(s == Shift::Night for s in duty);
        pub let rests = duty[0] == Shift::Off;
        pub let grid = [[x * x + i - j for j in 0..2] for i in 0..1];
        pub let off = [s == Shift::Off for s in duty];
        pub let known = weights[0] - weights[1];
        pub let copy = weights;
        pub let is_small = small(x);
        pub let same = x;
        nights == 1 && rests && grid[0][1] == 3;
    });
    let expected = "[Solution { duty: [Off, Night], x: 2, nights: 1, rests: true, grid: [[4, 3]], off: [true, false], \
                    known: -1, copy: [2, 3], is_small: false, same: 2 }]";
    assert_eq!(format!("{found:?}"), expected);
}

#[test]
fn a_field_adds_no_solutions_and_must_be_defined() {
    let model = model! { var x in 0..3; pub let share = 6 / x; };
    assert_eq!(each(model, |s| (s.x, s.share)), [(1, 6), (2, 3)]);
}

#[test]
fn a_named_model_has_such_fields_too() {
    let expected = Totals { q: vec![0, 1], total: 3, is_small: vec![true, false] };
    assert_eq!(solutions(Totals::model(&[2, 3])), std::slice::from_ref(&expected));
    // Only the variables are checked and hinted, so the other fields may be stale.
    let stale = Totals { total: 0, is_small: Vec::new(), ..expected.clone() };
    let mut model = Totals::model(&[2, 3]).unwrap();
    assert_eq!(model.check(&stale), Ok(vec![]));
    assert_eq!(model.search().start_from(&stale).unwrap().solve().solution, Some(expected));
}
