//! Rust data inside a model.

use std::{
    collections::{HashMap, VecDeque},
    ops::Index,
    rc::Rc,
};

use arcwise::model;

use crate::each;

#[test]
fn arithmetic_on_unsigned_data_is_mathematical() {
    let (n, i, j) = (3_usize, 1_usize, 4_u8);
    let big = u64::MAX;
    let model = model! {
        var x in -n..=n;
        var q[j - n + 1] in 0..2;
        let step = i - j;
        x + (i - n) == step + (big - (big - 1)) - 1;
        q[i - j + n] > q[j * 100 / 400];
    };
    assert_eq!(each(model, |s| (s.x, s.q)), [(-1, vec![1, 0])]);
}

#[test]
fn any_rust_expression_is_data() {
    #[derive(PartialEq)]
    enum Kind {
        Light,
        Heavy,
    }
    struct Task {
        kind: Kind,
        name: &'static str,
        weight: f64,
        slots: Vec<u8>,
    }
    const LIMIT: u16 = 40;
    let tasks = [
        Task { kind: Kind::Light, name: "a", weight: 0.5, slots: vec![1, 2] },
        Task { kind: Kind::Heavy, name: "bb", weight: 2.5, slots: vec![3, 30] },
    ];
    let model = model! {
        var x[tasks.len()] in 0..LIMIT;
        for (i, task) in tasks.iter().enumerate() {
            x[i] in task.slots;
            tasks[i].kind == Kind::Heavy => x[i] > { (task.weight * 2.0) as i64 } + (1 << 2);
            if task.name == "a" && task.weight * 2.0 < 1.5 && matches!(task.kind, Kind::Light) {
                x[i] == task.name.len() + usize::from(true) + match i { 0 => 0, _ => 9 };
            }
        }
    };
    assert_eq!(each(model, |s| s.x), [[2, 30]]);
}

#[test]
fn containers_are_subscripted_as_in_rust() {
    struct Matrix([i32; 4]);
    impl Index<(usize, usize)> for Matrix {
        type Output = i32;
        fn index(&self, (row, column): (usize, usize)) -> &i32 {
            &self.0[2 * row + column]
        }
    }
    let (by_name, by_number) = (HashMap::from([("one", 1)]), HashMap::from([(7_u8, 10)]));
    let (queue, shared, matrix) =
        (VecDeque::from([100]), Rc::<[u16]>::from([1000]), Matrix([0, 0, 10_000, 0]));
    let (key, rows): (&str, &[&[u32]]) = ("one", &[&[100_000]]);
    let model = model! {
        var x in 0..1_000_000;
        x == by_name["one"] + by_name[key] + by_number[&7] + queue[0] + shared[0] + matrix[(1, 0)] + sum(rows);
    };
    assert_eq!(each(model, |s| s.x), [111_112]);
}

#[test]
fn data_is_evaluated_once() {
    let mut calls = 0;
    let mut next = || {
        calls += 1;
        calls + 1
    };
    let model = model! { var x, y in 1..=2; next() * (x + y + 1) == 10; };
    assert_eq!(each(model, |s| (s.x, s.y)), [(2, 2)]);
    assert_eq!(calls, 1);
}

#[test]
fn a_question_mark_leaves_the_users_function() {
    fn least(text: &str) -> Result<Vec<i64>, std::num::ParseIntError> {
        Ok(each(model! { var x in 0..3; x >= text.parse::<u8>()?; }, |s| s.x))
    }
    assert_eq!(least("2"), Ok(vec![2]));
    assert!(least("two").is_err());
}

#[test]
fn a_model_borrows_nothing() {
    let model = {
        let costs = vec![4, 2];
        model! { var x in 0..2; costs[x] == 2; }
    };
    assert_eq!(std::thread::spawn(|| each(model, |s| s.x)).join().unwrap(), [1]);
}

#[test]
fn the_functions_of_the_model_also_compute_data() {
    let sizes = [2_u8, 1];
    let model = model! {
        let total = sum(sizes);
        let doubled = [2 * size for size in sizes];
        var q[total] in 0..=max(doubled);
        for i in 0..sum(sizes) {
            q[i] == min(abs(i - 5), pow(2, count(size > 0 for size in sizes))) + (i in [2]) * any(s > 9 for s in sizes);
        }
    };
    assert_eq!(each(model, |s| s.q), [[4, 4, 3]]);
}

#[test]
fn named_lists_of_data_are_computed_exactly() {
    let (n, small) = (3_usize, 200_u8);
    let model = model! {
        var x, y in -9..=999;
        let back = n - 5;
        let below = [i + back for i in 0..n];
        let pair = [n - 4, small + small];
        x == below[0] * below.len();
        y == pair[0] + sum(pair);
    };
    assert_eq!(each(model, |s| (s.x, s.y)), [(-6, 398)]);
}
