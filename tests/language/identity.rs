//! Rust code that asks which variables it has, and may mean just that. The compiler's warnings about it are in
//! `tests/ui/fail/warning_identity.rs`.
#![deny(deprecated)]

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::process::Command;

use arcwise::{IntVar, model};

use crate::{each, solutions};

model! {
    predicate zero_if_marked(x: &[IntVar], marked: &HashSet<IntVar>) {
        for v in x {
            #[allow(identity)]
            if { marked.contains(v) } { v == 0; }
        }
    }

    predicate others_add_up(x: &[IntVar], least: i64) {
        for a in x { sum(x.iter().filter(|b| *b != a)) >= least; }
    }

    predicate zero_if_distinct<T: PartialEq>(a: T, b: T, var x) {
        if a != b { x == 0; }
    }
}

#[test]
#[allow(deprecated)]
fn programs_that_mean_identity_run_without_saying_so() {
    let pairs = model! { var x[3] in 0..3; for a in x { for b in x { if { a != b } { a != b; } } } };
    assert_eq!(solutions(pairs).len(), 6);
    let first = model! {
        var x[2] in 0..2;
        let sorted = { let mut list = vec![x[1], x[0]]; list.sort(); list };
        sorted[0] > sorted[1];
    };
    assert_eq!(each(first, |s| s.x), [[1, 0]]);
    let mut marked = HashSet::new();
    let outside = model! {
        var x[2] in 0..2;
        marked.insert(x[1]);
        for v in x { if { marked.contains(&v) } { v == 1; } else { v == 0; } }
    };
    assert_eq!(each(outside, |s| s.x), [[0, 1]]);
    let other =
        model! { var x[2], w[1] in 0..2; for a in w { sum(x.iter().filter(|v| **v != a)) == 2; a == 0; } };
    assert_eq!(each(other, |s| s.x), [[1, 1]]);
}

#[test]
fn a_comparison_of_handles_may_select_in_any_way() {
    macro_rules! count_for_pairs {
        ($x:ident $a:ident $b:ident: $($body:tt)*) => {
            solutions(model! { #![allow(identity)] var $x[3] in 0..3; for $a in $x { for $b in $x { $($body)* } } }).len()
        };
    }
    assert_eq!(count_for_pairs!(x a b: if { a == b } {} else { a != b; }), 6);
    assert_eq!(count_for_pairs!(x a b: if { a < b } { a < b; }), 1);
    assert_eq!(count_for_pairs!(x a b: { a != b } => a != b;), 6);
    assert_eq!(count_for_pairs!(x a b: { a == b } || a != b;), 6);
    assert_eq!(count_for_pairs!(x a b: a != b || { a == b };), 6);
    assert_eq!(count_for_pairs!(x a b: !({ a != b } && a == b);), 6);
    assert_eq!(count_for_pairs!(x a b: let is_first = { a < b }; is_first => a > b;), 1);
    assert_eq!(count_for_pairs!(x a b: abs(a - b) >= { if a == b { 0 } else { 1 } };), 6);
    assert_eq!(count_for_pairs!(x a b: { a != b } * (a == b) == 0;), 6);
    assert_eq!(count_for_pairs!(x a b: match { a == b } { true => {} false => a != b }), 6);
    assert_eq!(count_for_pairs!(x a b: if { [a].contains(&b) } {} else { a != b; }), 6);
    assert_eq!(count_for_pairs!(x a b: b == x.iter().position(|v| *v == b).unwrap(); a >= 0;), 1);
}

#[test]
fn sorted_handles_and_sets_of_them_may_be_used_in_any_way() {
    let mut seen = BTreeSet::new();
    let model = model! {
        #![allow(identity)]
        var x[4] in 0..4;
        let mut falling = x.clone();
        falling.sort_unstable_by(|a, b| b.cmp(a));
        falling.first().unwrap() == 3;
        { let mut list = [x[3], x[2]]; list.sort_unstable(); list[0] } == 2;
        seen.insert(x[1]);
        let is_seen = seen.contains(&x[1]);
        x[1] == is_seen;
        let marked = { HashSet::from([x[0]]) };
        zero_if_marked(x.as_slice(), &marked);
    };
    assert_eq!(each(model, |s| s.x), [[0, 1, 2, 3]]);
}

/// Prints a warning for each of its models but the last, which the next test reads.
#[test]
fn code_out_of_sight_may_mean_identity() {
    fn sorted(mut list: Vec<IntVar>) -> Vec<IntVar> {
        list.sort();
        list
    }
    fn newest(list: &[IntVar]) -> IntVar {
        *list.iter().max().unwrap()
    }
    fn differ(a: IntVar, b: IntVar) -> bool {
        a != b
    }
    fn weigh(weights: &BTreeMap<IntVar, i64>, list: &[IntVar]) -> i64 {
        list.iter().map(|v| weights[v]).sum()
    }
    assert_eq!(each(model! { var x[2] in 0..2; sorted(x)[0] > x[1]; }, |s| s.x), [[1, 0]]);
    assert_eq!(
        each(model! { var y[2] in 0..2; let list = sorted(y); list[0] < list[1]; }, |s| s.y),
        [[0, 1]]
    );
    assert_eq!(each(model! { var x[2] in 0..2; { newest(&x) } > x[0]; }, |s| s.x), [[0, 1]]);
    let pairs = model! { var x[3] in 0..3; for a in x { for b in x { if differ(a, b) { a != b; } } } };
    assert_eq!(solutions(pairs).len(), 6);
    assert_eq!(solutions(model! { var x[2] in 0..2; zero_if_distinct(x[0], x[1], x[0]); }).len(), 2);
    let silent = model! {
        var z[2] in 0..4;
        #[allow(identity)]
        sorted(z)[0] == 1;
        #[allow(identity)]
        count(z.iter().map(|v| differ(*v, z[0]))) == z[0];
        let ordered = { z.iter().copied().zip([1, 2]).collect::<BTreeMap<_, _>>() };
        let (hashed, twin) = { (HashMap::from([(z[0], 2)]), BTreeMap::from([(z[0], z[1]), (z[1], z[0])])) };
        { weigh(&ordered, &z) } == z[1];
        sum(z.iter().map(|v| ordered[v])) == { hashed[&z[0]] } + 1;
        twin.get(&z[1]).unwrap() == 1;
        let mut once = z.clone();
        once.sort();
        once.dedup();
        all_different(once);
        others_add_up(z.as_slice(), 1);
    };
    assert_eq!(each(silent, |s| s.z), [[1, 3]]);
}

#[test]
fn code_out_of_sight_gets_one_warning_when_the_model_is_built() {
    let test = ["--exact", "identity::code_out_of_sight_may_mean_identity", "--nocapture"];
    let output = Command::new(std::env::current_exe().unwrap()).args(test).output().unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    let code = Vec::from_iter(text.lines().filter_map(|line| line.split('`').nth(1)));
    assert_eq!(code, ["sorted(x)", "sorted(y)", "{ newest(&x) }", "differ(a, b)", "a != b"], "{text}");
    assert!(text.lines().all(|line| line.contains("identity.rs:") && line.contains("`#[allow(identity)]`")));
}
