//! Arrays with a domain for each item, with rows of unequal length, and with keys.

use std::collections::{BTreeMap, HashMap};

use arcwise::{Value, model};

use crate::{Shift, assert_error, each, solutions};

#[test]
fn each_item_has_its_domain() {
    let (ready, due) = ([1_u8, 4], [2_usize, 4]);
    let options = [vec![Shift::Late], vec![Shift::Off, Shift::Night]];
    let model = model! {
        var arrive[i in 0..2], leave[i in 0..1] in ready[i]..=due[i];
        var duty[allowed in options]: Shift in allowed;
        var fixed[i in 0..2][j in 0..2] in [i - j];
        leave[0] > arrive[0] && duty[1] != Shift::Off && sum(fixed) == 0;
    };
    let expected = (vec![1, 4], vec![Shift::Late, Shift::Night], vec![vec![0, -1], vec![1, 0]]);
    assert_eq!(each(model, |s| (s.arrive, s.duty, s.fixed)), [expected]);
}

#[test]
fn rows_have_their_own_lengths() {
    let jobs = vec![vec![2, 1], vec![], vec![3]];
    let model = model! {
        var start[j in 0..jobs.len()][jobs[j].len()] in 0..=2;
        var done[job in &jobs][_step in job]: bool;
        start[0][0] + jobs[0][0] <= start[0][1];
        all_different(start);
        all(done);
        for row in start { sum(row) <= 2; }
    };
    let expected = (vec![vec![0, 2], vec![], vec![1]], vec![vec![true, true], vec![], vec![true]]);
    assert_eq!(each(model, |s| (s.start, s.done)), [expected]);
    assert_error(model! { var q[i in 0..2][i] in 0..3; q[0][0] == 1; }, &["subscript 0", "length 0"]);
    assert_error(model! { var q[i in 0..2][i - 1] in 0..3; sum(q) == 1; }, &["negative"]);
    assert_error(model! { var q[_i in 0..usize::MAX]: bool; any(q); }, &["too large"]);
}

#[test]
fn keys_are_rust_values() {
    let (names, price) =
        (["gps", "battery", "case"], HashMap::from([("gps", 5), ("battery", 2), ("case", 1)]));
    let model = model! {
        var pick{name in names}: bool;
        pick["gps"] => pick["battery"];
        sum(price[name] * x for (name, x) in pick) >= 6;
        count(pick) == 2;
        for (name, x) in pick { if name == "gps" { x; } }
        for name in pick.keys() { pick[name] => price[name] > 1; }
        any(x for x in pick) && any(pick.values()) && pick.len() == 3;
    };
    assert_eq!(
        each(model, |s| s.pick),
        [BTreeMap::from([("gps", true), ("battery", true), ("case", false)])]
    );
}

#[test]
fn the_map_owns_its_keys() {
    let model = {
        let names = vec![String::from("a"), String::from("b")];
        model! {
            var x{name in names}, y{name in &names} in 0..=name.len();
            x["a"] < x[names[1]];
            for name in &names { y[name] == x[name.as_str()]; }
            branch(x, input_order, min);
        }
    };
    assert_eq!(each(model, |s| s.y), [BTreeMap::from([("a".to_owned(), 0), ("b".to_owned(), 1)])]);
}

#[test]
fn keys_outlive_the_text_that_they_were_borrowed_from() {
    let model = {
        let text = String::from("a,b");
        let (names, price): (Vec<&str>, _) =
            (text.split(',').collect(), BTreeMap::from([("a", 2), ("b", 3)]));
        model! {
            var pick{name in names}: bool;
            var owned{name: String in text.split(',')}: bool;
            var placed{(name, place) in names.iter().zip(0..)} in [place];
            sum(price[name] * x for (name, x) in pick) == 3;
            for name in &names { owned[name] == pick[name] && placed[("b", 1)] == 1; }
        }
    };
    let found = solutions(model).remove(0);
    assert_eq!(found.pick, BTreeMap::from([("a", false), ("b", true)]));
    assert_eq!(found.owned, BTreeMap::from([("a".to_owned(), false), ("b".to_owned(), true)]));
    assert_eq!(found.placed, BTreeMap::from([(("a", 0), 0), (("b", 1), 1)]));
}

#[test]
fn a_variable_picks_what_is_needed_of_a_set_or_a_task() {
    let model = model! {
        var team[2]: set of 0..2;
        var step[length in [1, 2]]: task(length) in 0..=2;
        var x in 0..2;
        team[0] == [0] && step[0].start == 0;
        [card(s) for s in team][x] == 1 && [1 in s for s in team][x];
        pub let end = [task.end for task in step][x];
    };
    assert_eq!(each(model, |s| (s.x, s.team[1].clone(), s.end)), [(1, [1].into(), 2)]);
}

#[test]
fn keys_are_tuples_numbers_and_enums() {
    /// Neither `Debug` nor `Hash`.
    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
    struct Site(u8);
    let edges = vec![("a".to_owned(), 1_u8), ("b".to_owned(), 2)];
    let mut model = model! {
        var flow{(from, to) in &edges} in 0..=to;
        var level{year in 2024..2026_u16}[2] in 0..9;
        var staff[1]{shift in Shift::VARIANTS} in [shift.position()];
        var open{site in [Site(7)]}: bool;
        var duty: Shift;
        flow[("a", 1)] == 1;
        for (from, to) in &edges { flow[(from, to)] >= flow[edges[0]] + to - 1; }
        for year in 2024..2025 { level[year][0] == 1 && level[year + 1][flow[("a", 1)]] == 2; }
        staff[0][duty] == staff[0][Shift::Early] + 1;
        open[Site(7)];
        minimize sum(level);
    }
    .unwrap();
    let found = model.solve().solution.unwrap();
    assert_eq!(found.flow, BTreeMap::from([(edges[0].clone(), 1), (edges[1].clone(), 2)]));
    assert_eq!(found.level, BTreeMap::from([(2024, vec![1, 0]), (2025, vec![0, 2])]));
    assert_eq!((found.duty, found.staff[0][&Shift::Night], found.open[&Site(7)]), (Shift::Late, 3, true));
}

#[test]
fn a_missing_or_repeated_key_is_an_error_that_prints_it() {
    let (names, zero) = (["gps", "case", "gps"], 0_usize);
    assert_error(model! { var pick{name in names}: bool; any(pick); }, &["\"gps\"", "repeated", "`pick`"]);
    assert_error(
        model! { var pick{name in &names[..2]}: bool; pick["map"]; },
        &["`pick` has no key \"map\""],
    );
    assert_error(model! { var x{pair in [(1, 2)]}: bool; x[(2, 1)]; }, &["no key (2, 1)"]);
    assert_error(model! { var x{i in zero..3}: bool; x[zero - 1]; }, &["no key -1"]);
}

struct Catalogue {
    parts: Vec<u32>,
}

model! {
    predicate some(var list[]: bool) {
        any(list);
    }

    model Order(names: &[&str], sizes: &BTreeMap<(u8, u8), u8>, catalogue: &Catalogue) {
        var pick{name in names}: bool;
        var amount{size in sizes.keys()} in 0..=sizes[size];
        var part{part: u32 in catalogue.parts}{i in 0..names.len()}: bool;
        some(pick) && !some(part) && sum(amount) == 0;
    }

    model Any<T: Ord + Clone + Send + Sync + 'static>(keys: Vec<T>) {
        var pick{key in keys}: bool;
        all(pick);
    }
}

#[test]
fn a_named_model_knows_the_type_of_its_keys() {
    let (text, sizes) = (String::from("gps"), BTreeMap::from([((1, 2), 3)]));
    let found: Vec<Order> = solutions(Order::model(&[&text], &sizes, &Catalogue { parts: vec![9] }));
    let (pick, amount) = ([(text, true)].into(), [((1, 2), 0)].into());
    assert_eq!(found, [Order { pick, amount, part: [(9, [(0, false)].into())].into() }]);
    assert_eq!(each(Any::model(vec!['a']), |s| s.pick), [BTreeMap::from([('a', true)])]);
}

#[test]
fn an_old_solution_is_a_start_after_the_keys_have_changed() {
    let build = |names: &[&'static str]| {
        model! { var x{name in names} in 0..9; var duty: Shift; all_different(x); duty != Shift::Off; }
            .unwrap()
    };
    let mut old = build(&["a", "b"]).solve().solution.unwrap();
    (old.x, old.duty) = ([("a", 4), ("b", 7)].into(), Shift::Late);
    let mut model = build(&["c", "b"]);
    assert_eq!(model.pairs(&old).mismatches, ["`x` lacks 1 of the model's keys, and has 1 others"]);
    let new = model.search().start_from(&old).unwrap().solve().solution.unwrap();
    assert_eq!((new.x["b"], new.duty), (7, Shift::Late));
}
