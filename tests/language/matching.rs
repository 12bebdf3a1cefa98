//! `match` on Rust data.

use arcwise::expr::{Condition, Expr, all, le, lt};
use arcwise::{BoolVar, IntVar, model};

use crate::{assert_error, each, solutions};

#[derive(Clone, Copy)]
enum Rule {
    Before(usize, usize),
    Apart { a: usize, b: usize, gap: u32 },
    Stop,
}

#[test]
fn each_arm_of_a_statement_is_model_code() {
    let rules = [
        Rule::Before(2, 0),
        Rule::Apart { a: 0, b: 1, gap: 0 },
        Rule::Apart { a: 1, b: 2, gap: 2 },
        Rule::Stop,
        Rule::Before(0, 2),
    ];
    let model = model! {
        var x[3] in 0..3;
        for rule in &rules {
            match *rule {
                Rule::Before(a, b) => x[a] < x[b],
                Rule::Apart { a, b, gap } if gap > 0 => { x[a] != x[b]; abs(x[a] - x[b]) >= gap; }
                Rule::Stop => break,
                _ => {}
            }
        }
    };
    assert_eq!(each(model, |s| s.x), [[1, 2, 0], [2, 2, 0]]);
}

#[test]
fn an_arm_is_any_statement() {
    let count = |choice: Option<u8>| {
        let model = model! {
            var x, y in 0..3;
            match choice {
                None => x == 0 => y == 0,
                Some(0) => for v in [x, y] { v > 0; }
                Some(1 | 2) => if x > 0 { y == x } else { false }
                Some(n @ 3..=4) => match n { 3 => x + y == n, _ => () },
                Some(n) if let Some(limit) = n.checked_sub(8) => #[label = "limit"] x < limit,
                Some(_) => unreachable!(),
            };
            !(x * y == 3);
        };
        solutions(model).len()
    };
    assert_eq!([None, Some(0), Some(2), Some(3), Some(4), Some(9)].map(count), [7, 4, 2, 2, 9, 3]);
}

#[test]
fn each_arm_of_an_expression_is_model_code() {
    let (rules, small) = ([Rule::Before(1, 0), Rule::Stop], 1_usize);
    let model = model! {
        var x[2] in 0..4;
        var b: bool;
        b == all(match rule { Rule::Before(i, j) => x[i] < x[j], _ => true } for rule in rules);
        match small { 0 => x[0], _ => x[1] } * 2 == match small { 1 => small - 3, _ => 0 } + 4;
        sum(match rule { Rule::Before(i, _) => { x[i] + 1 } Rule::Stop => x[0], _ => panic!() } for rule in rules) >= 3;
        all_different(match small { 0 => [x[0]], _ => [x[0], 3] });
        x[0] in match small { 0 => [0], _ => 0..=small + 1 };
    };
    assert_eq!(each(model, |s| (s.x, s.b)), [(vec![1, 1], false), (vec![2, 1], true)]);
}

#[test]
fn arms_may_be_written_for_the_builder() {
    fn rising(list: &[IntVar]) -> Condition {
        all(list.windows(2).map(|pair| lt(pair[0], pair[1])))
    }
    fn small(x: IntVar) -> Condition {
        le(x, 1)
    }
    let count = |kind: u8| {
        let model = model! {
            var x[2] in 0..3;
            let total = x[0] + x[1];
            match kind {
                0 => rising(&x),
                1 => lt(x[0], x[1]) & le(total.clone(), 1),
                2 => true.into(),
                3 => { let mut parts = Vec::new(); for v in &x { parts.push(le(v, 0)); } all(parts) }
                _ => BoolVar::FALSE.into(),
            };
            let picked = match kind { 0 => x[0], _ => x[1] };
            let (list, limit): (Expr, i64) = match kind { 0 => (x[0] + 1, 3), _ => (x[1].into(), 3) };
            small(picked) && list <= limit;
            match kind { 0 => x[0].into(), _ => Expr::from(0) } <= 1;
        };
        solutions(model).len()
    };
    assert_eq!([0, 1, 2, 3, 4].map(count), [3, 1, 6, 1, 0]);
}

#[test]
fn arms_of_data_keep_their_rust_types() {
    let (kind, rates, sizes) = (0, [0.5, 1.5], [1_i64, 1]);
    let model = model! {
        var x in 0..9;
        if match kind { 0 => rates[0] * rates[1], _ => rates[0] } < rates[1] {
            x == match kind { 0 => sizes.iter().sum(), _ => sizes[0] };
        }
    };
    assert_eq!(each(model, |s| s.x), [2]);
}

#[test]
fn an_error_in_an_arm_names_its_statement() {
    let rule = Rule::Before(0, 3);
    let model = model! { var x[3] in 0..3; match rule { Rule::Before(i, j) => x[i] < x[j], _ => {} } };
    assert_error(model, &["`x[i] < x[j]`", "subscript 3"]);
}
