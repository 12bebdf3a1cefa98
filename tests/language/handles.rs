//! Rust compares handles, not values. That must never become a model without a word, and must stay possible.
//! What the compiler refuses is in `tests/ui/fail/handles_*.rs`, and what may be meant is in `identity`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use arcwise::expr::{all, all_different, any, count, eq, if_then_else, iff, implies, lt, ne, sum};
use arcwise::view::{Affine, Offset, Opposite, Scale};
use arcwise::{BoolVar, Builder, Error, IntVar, expr::Condition, model};

use crate::{assert_error, each, solutions};

fn three() -> (Builder, [IntVar; 3], BoolVar) {
    let mut builder = Builder::new();
    let (x, b) = ([(); 3].map(|()| builder.int(0..3).unwrap()), builder.bool());
    (builder, x, b)
}

#[track_caller]
fn assert_shows(posted: Result<impl Sized, Error>, function: &str) {
    let error = posted.err().expect("an error").to_string();
    assert!(error.contains(&format!("`{function}(y, z)`")) && error.contains("handles.rs"), "{error}");
}

#[test]
fn posting_a_comparison_of_handles_is_an_error() {
    let (mut builder, [x, y, z], b) = three();
    let c = builder.bool();
    assert_shows(builder.post(y < z), "lt");
    assert_shows(builder.post(y <= z), "le");
    assert_shows(builder.post(y > z), "gt");
    assert_shows(builder.post(y >= z), "ge");
    assert_shows(builder.post(y == z), "eq");
    assert_shows(builder.post(y != z), "ne");
    assert_shows(builder.post(x < y && y < z), "lt");
    assert_shows(builder.post(y.lt(&z)), "lt");
    assert_shows(builder.post(b != c), "ne");
    assert_shows(builder.post_labelled("order", y < z), "lt");
    assert_shows(builder.literal(y < z), "lt");
    assert_shows(builder.maximize(y < z), "lt");
    assert_shows(builder.post(Affine::of(y) < Affine::of(z)), "lt");
    assert_shows(builder.post(Offset(y, 1) == Offset(z, 2)), "eq");
    assert_shows(builder.post(Opposite(y) != Opposite(z)), "ne");
    assert_shows(builder.post(Scale(y, 2) != Scale(z, 2)), "ne");
    assert_eq!(builder.build(|_| ()).count().solutions, 108);

    let mut model = model! { var y, z in 0..3; y + z > 0; }.unwrap();
    let vars = model.vars();
    assert_shows(model.post(vars.y != vars.z), "ne");
}

#[test]
fn a_comparison_of_handles_is_an_error_in_any_part_of_a_condition() {
    let (mut builder, [x, y, z], b) = three();
    assert_shows(builder.post(implies(b, x == y)), "eq");
    assert_shows(builder.post(implies(x == y, lt(y, z))), "eq");
    assert_shows(builder.post(iff(b, x < y)), "lt");
    assert_shows(builder.post(b | (x < y)), "lt");
    assert_shows(builder.post(any([x < y, y < z])), "lt");
    assert_shows(builder.post(all([x, y, z].windows(2).map(|w| w[0] < w[1]))), "lt");
    assert_shows(builder.post(eq(count([x, y].map(|v| v == z)), 1)), "eq");
    assert_shows(builder.post(eq(sum([x, y].into_iter().map(|v| v > z)), 1)), "gt");
    assert_shows(builder.post(eq(b, x < y)), "lt");
    assert_shows(builder.post(eq(x + (y == z), 1)), "eq");
    assert_shows(builder.post(eq(if_then_else(x < y, x, y), 1)), "lt");
    let named = implies(b, x != y);
    assert_shows(builder.post(named), "ne");
    let converted: Condition = (x < y).into();
    assert_shows(builder.post(converted), "lt");
    let converted = Condition::from(x > y);
    assert_shows(builder.post(converted), "gt");
    #[rustfmt::skip]
    let posted = builder.post(implies(
        b,
        x == y,
    ));
    assert_shows(posted, "eq");
}

#[test]
fn references_to_handles_are_compared_before_each_bool_of_a_loop() -> Result<(), Error> {
    let (mut builder, x, _) = three();
    for a in &x {
        for b in &x {
            if a != b {
                builder.post(true)?;
            }
            if a < b {
                builder.post(true)?;
            }
        }
    }
    assert_eq!(builder.build(|_| ()).count().solutions, 54);
    Ok(())
}

#[test]
fn handles_are_sorted_looked_up_and_told_apart_just_before_a_bool_is_posted() -> Result<(), Error> {
    for flag in [false, true] {
        let (mut builder, [x, y, z], b) = three();
        let mut list = vec![z, x, y, x];
        list.sort();
        builder.post(flag)?;
        list.dedup();
        builder.post(flag)?;
        let mut references = [&y, &x];
        references.sort();
        builder.post(flag)?;
        let (ordered, hashed) = (BTreeMap::from([(x, 1), (y, 2)]), HashMap::from([(x, 1), (y, 2)]));
        builder.post(ordered[&y] == 2)?;
        builder.post(implies(hashed.contains_key(&z), b))?;
        builder.post(list.contains(&z))?;
        assert_ne!(x, y);
        builder.post(flag)?;
        assert!(x < y);
        builder.post(implies(flag, !b))?;
        #[rustfmt::skip]
        let () = if x != y { builder.post(flag)?; };
        assert_eq!(list, [x, y, z]);
        assert_eq!(builder.build(|_| ()).count().solutions, if flag { 27 } else { 0 });
    }
    Ok(())
}

#[test]
fn handles_are_told_apart_around_a_bool_in_a_loop() -> Result<(), Error> {
    let (mut builder, x, _) = three();
    for (a, b) in x.iter().zip(&x[1..]) {
        assert_ne!(a, b);
        builder.post(false)?;
        assert_ne!(*a, *b);
    }
    let (mut builder, x, _) = three();
    for a in x {
        let flag = x.len() > 2;
        builder.post(implies(flag, all(x.into_iter().filter(|&b| b != a).map(|b| ne(a, b)))))?;
        builder.post(all(x.into_iter().filter(|&b| b != a).map(|b| implies(flag, ne(a, b)))))?;
        builder.post(all(x.map(|b| if a == b { true.into() } else { ne(a, b) })))?;
    }
    assert_eq!(builder.build(|_| ()).count().solutions, 2 * 6);
    Ok(())
}

#[test]
fn the_constant_literals_are_patterns() {
    let known = |literal| match literal {
        BoolVar::TRUE => Some(true),
        BoolVar::FALSE => Some(false),
        _ => None,
    };
    assert_eq!([!BoolVar::FALSE, BoolVar::FALSE, three().2].map(known), [Some(true), Some(false), None]);
}

#[test]
fn the_name_of_a_boolean_handle_needs_no_type_argument() {
    trait Named {
        const NAME: &str = "a handle";
    }
    impl<T: Copy> Named for T {}
    #[derive(PartialEq)]
    struct Wrapper(BoolVar);
    const ALWAYS: Wrapper = Wrapper(BoolVar::TRUE);

    let b = three().2;
    assert_eq!(
        [b].map(BoolVar::from).iter().map(BoolVar::clone).map(<BoolVar as std::ops::Not>::not).max(),
        Some(!b)
    );
    assert!(!matches!(Wrapper(b), ALWAYS) && !BoolVar::eq(&b, &BoolVar::TRUE));
    assert_eq!(BoolVar::NAME, "a handle");
    assert!(std::any::type_name::<BoolVar>().ends_with("::BoolVar"));
}

#[test]
fn a_function_that_compares_handles_for_a_bool_is_an_error() {
    fn less<T: PartialOrd>(a: T, b: T) -> bool {
        a < b
    }
    fn are_distinct(list: Vec<IntVar>) -> bool {
        list.iter().collect::<HashSet<_>>().len() == list.len()
    }
    fn rises(list: Vec<IntVar>) -> Vec<bool> {
        list.windows(2).map(|pair| pair[0] < pair[1]).collect()
    }
    let (said, differ) = (["handles, not their values"], |p, q| p != q);
    assert_error(model! { var y, z in 0..3; less(y, z); }, &["less(y, z)", said[0]]);
    assert_error(model! { var y, z in 0..3; differ(y, z) => y == 0; }, &said);
    assert_error(model! { var y, z in 0..3; { less(Affine::of(y), Affine::of(z)) }; }, &said);
    assert_error(model! { var y, z in 0..3; let is_less = less(y, z); is_less; }, &said);
    assert_error(model! { var y, z in 0..3; if less(y, z) { y == 0; } }, &said);
    assert_error(model! { var x[3], y in 0..3; count(x.iter().map(|v| less(*v, y))) == 1; }, &said);
    assert_error(
        model! { var x[3], y in 0..3; let ranks = x.iter().map(|v| u8::from(less(*v, y))); sum(ranks) == y; },
        &said,
    );
    assert_error(model! { var x[3], y in 0..3; x.iter().all(|v| less(*v, y)); }, &said);
    assert_error(model! { var x[3] in 0..3; are_distinct(x); }, &said);
    assert_error(model! { var x[3] in 0..3; all(rises(x)); }, &said);
}

#[test]
fn rust_code_may_test_lists_sort_them_and_look_variables_up() {
    fn is_long(list: &[IntVar]) -> bool {
        list.len() > 2
    }
    fn other<T: PartialEq + Copy>(pair: &[T]) -> T {
        *pair.iter().find(|&&item| item != pair[0]).unwrap()
    }
    let model = model! {
        var x[3] in 0..3;
        let once = { let mut list = vec![x[2], x[0], x[2], x[1]]; list.sort(); list.dedup(); list };
        all_different(once);
        for i in 0..3 { once[i] < 3; }
        #[allow(identity)]
        sum({ let mut list = x.clone(); list.sort_by(|a, b| b.cmp(a)); list }) == 3;
        is_long(x.as_slice()) => x[0] == 2;
        if { is_long(&x[1..]) } { x[0] == 1; }
        count(x.chunks(2).map(|part| !is_long(part))) == 2;
        all(x.chunks(1).filter(|part| is_long(part)).map(|part| eq(part[0], 7)));
        other(x.as_slice()) == 0;
        let ordered = { x.iter().copied().zip([5, 6, 7]).collect::<BTreeMap<_, _>>() };
        let hashed = { x.iter().copied().zip([5, 6, 7]).collect::<HashMap<_, _>>() };
        x[2] == { ordered[&x[2]] - hashed[&x[1]] };
    };
    assert_eq!(each(model, |s| s.x), [[2, 0, 1]]);
}

#[test]
fn maps_and_sets_of_handles_choose_what_is_stated() {
    fn is_marked(set: &HashSet<IntVar>, x: IntVar) -> bool {
        set.contains(&x)
    }
    let model = model! {
        var x[3] in 0..4;
        let set = { HashSet::from([x[0], x[1]]) };
        let tree = { x[1..].iter().copied().collect::<BTreeSet<_>>() };
        let map = { BTreeMap::from([(x[0], false), (x[2], true)]) };
        sum(x.iter().filter(|v| set.contains(v))) == 1;
        sum({ x.iter().copied().filter(|v| !is_marked(&set, *v)).collect::<Vec<_>>() }) == 3;
        sum(x.iter().filter(|v| map.contains_key(v))) == 3;
        sum(if { tree.contains(&v) } { v } else { 0 } for v in x) == 4;
        for v in x {
            if { map.contains_key(&v) && map[&v] } { v == 3; }
            if is_marked(&set, v) { v < 2; }
        }
    };
    assert_eq!(each(model, |s| s.x), [[0, 1, 3]]);
}

#[test]
fn a_list_without_its_duplicates_or_one_of_its_variables_may_be_used() {
    let model = model! {
        var x[3] in 0..4;
        let once = { let mut list = vec![x[2], x[0], x[2]]; list.sort(); list.dedup(); list };
        once[0] < once[1];
        sum(x.iter().filter(|v| **v != x[0])) == 3;
        for a in x { sum(x.iter().filter(|b| **b != a)) >= 2; }
    };
    assert_eq!(each(model, |s| s.x), [[1, 1, 2], [2, 0, 3]]);
}

#[test]
fn code_out_of_sight_that_compares_handles_is_an_error() {
    fn larger(a: IntVar, b: IntVar) -> IntVar {
        a.max(b)
    }
    fn occurrences<T: PartialEq>(list: Vec<T>, sought: T) -> usize {
        list.iter().filter(|&item| *item == sought).count()
    }
    fn before(a: IntVar, b: IntVar) -> Condition {
        (a < b).into()
    }
    let said = ["handles, not their values"];
    assert_error(model! { var y, z in 0..3; minimize larger(y, z); }, &["larger(y, z)", said[0]]);
    assert_error(model! { var y, z in 0..3; let top = { larger(y, z) }; top == 1; }, &said);
    assert_error(model! { var x[3], y in 0..3; occurrences(x, y) == 1; }, &said);
    assert_error(model! { var y, z in 0..3; if let Some(top) = Some(larger(y, z)) { top == 1; } }, &said);
    assert_error(model! { var y, z in 0..3; let differ = |p, q| p != q; differ(y, z); }, &said);
    assert_error(model! { var y, z in 0..3; matches!(y, v if v == z); }, &said);
    assert_error(
        model! { var y, z in 0..3; { match Some(y) { Some(v) if z != v => v < z, _ => true } }; },
        &said,
    );
    assert_error(model! { var y, z in 0..3; { PartialOrd::lt(&y, &z) }; }, &[said[0], "#[allow(identity)]"]);
    assert_error(model! { var y, z in 0..3; before(y, z); }, &["`lt(y, z)`"]);
}

model! {
    predicate rising(a: IntVar, list: &[IntVar]) {
        a < list[0];
        for pair in list.windows(2) {
            pair[0] < pair[1];
        }
    }

    predicate ordered<T: Ord>(a: T, b: T) {
        a < b;
    }
}

#[test]
fn handles_that_a_predicate_takes_as_data_are_variables() {
    assert_eq!(
        each(model! { var x[2], y in 0..3; rising(y, x.as_slice()); }, |s| (s.y, s.x)),
        [(0, vec![1, 2])]
    );
    assert_error(model! { var y, z in 0..3; ordered(y, z); }, &["a < b", "handles, not their values"]);
}

#[test]
fn rust_code_may_pick_arrange_and_measure_variables() {
    fn first<T: Copy>(list: &[T]) -> T {
        list[0]
    }
    #[allow(clippy::ptr_arg)]
    fn second<T: Copy>(list: &Vec<T>) -> T {
        list[1]
    }
    fn either<T>(a: T, _: T) -> T {
        a
    }
    fn distinct(list: impl IntoIterator<Item = IntVar>) -> Condition {
        all_different(list.into_iter().collect::<BTreeSet<_>>())
    }
    let weights = [3, 9, 1];
    let model = model! {
        var x[3] in 0..3;
        distinct([x[0], x[1], x[0], x[2]]);
        first(x.as_slice()) < { second(&x) };
        either(x[1], x[0]) == x.iter().zip(weights).max_by_key(|(_, weight)| *weight).unwrap().0;
        sum(x.iter().enumerate().filter(|(i, _)| *i > 0).map(|(_, v)| v)) == 3;
        let below = |a, b| lt(a, b);
        below(x[1], *x.last().unwrap());
        x.get(3).is_none() && x.iter().count() == 3;
        { assert_ne!(x[0], x[1]); true };
        { match weights.iter().max() { Some(x) => *x > 3, None => false } };
    };
    assert_eq!(each(model, |s| s.x), [[0, 1, 2]]);
}

#[test]
fn a_statement_of_plain_rust_is_run() {
    let (weights, mut log, mut terms) = ([1_i64, 2, 3], Vec::new(), Vec::new());
    let mut note = |i: usize| log.push(i);
    let model = model! {
        var x[3] in 0..2;
        let mut total = 0;
        let mut ends = vec![Vec::new()];
        for i in 0..3 {
            total += weights[i];
            terms.push(weights[i] * x[i]);
            ends[0].push(x[i]);
            note(i);
            assert!(total > 0);
            print!("");
        }
        total = 11 - total;
        sum(terms) == total;
        ends[0][0] < ends[0][2];
    };
    assert_eq!(solutions(model).into_iter().map(|s| s.x).collect::<Vec<_>>(), [[0, 1, 1]]);
    assert_eq!(log, [0, 1, 2]);
}
